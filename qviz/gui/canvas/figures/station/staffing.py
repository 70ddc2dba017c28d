"""The words beneath a station about its roster, pools, failures, speeds, batches and target."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from qviz.gui.canvas.figures.figure import NodeToDraw
from qviz.gui.canvas.labels import Phrase, live
from qviz.gui.canvas.pen import shortened
from qviz.gui.canvas.style import Detail
from qviz.gui.theme import Theme
from qviz.model.schema import StationSpec
from qviz.model.schema.by_number import LoadDependentSpeed
from qviz.model.snapshots import StationSnapshot
from qviz.model.values.display import duration, number


def _pools(subject: NodeToDraw, units: Mapping[str, int]) -> str:
    label = subject.model.label
    parts = (f"{n} " * (n != 1) + shortened(label(pool), 14) for pool, n in units.items())
    return " and ".join(parts)


def _clause(subject: NodeToDraw, verb: str, units: Mapping[str, int] | None) -> str:
    return f"{verb} {_pools(subject, units)}" if units else ""


def _wants(subject: NodeToDraw) -> str:
    """What a job must have of the pools, such as "needs nurse, takes bed"."""
    varies = not {"needs", "takes"}.isdisjoint(subject.varies)
    clauses = (
        _clause(subject, verb, dict.fromkeys(units, 1) if varies else units)
        for verb, units in (("needs", subject.spec.needs), ("takes", subject.spec.takes))
        if units
    )
    return ", ".join(clauses)


def _life(subject: NodeToDraw) -> str:
    """How long a server lasts between failures; "" if it never fails."""
    if not (failures := subject.spec.failures):
        return ""
    return (
        "may fail" if "failures" in subject.varies else f"fails after ~{duration(failures.up.mean)}"
    )


def facts(subject: NodeToDraw) -> list[Phrase]:
    """What is always so of its servers."""
    spec: StationSpec = subject.spec
    words = {"frees": _clause(subject, "frees", dict.fromkeys(spec.frees, 1))}
    if batch := spec.batch:
        most = (
            ""
            if batch.max == batch.min
            else " or more"
            if batch.max == math.inf
            else f" to {batch.max:,}"
        )
        late = "" if batch.timeout is None else f", or fewer after {duration(batch.timeout)}"
        words["batch"] = f"{batch.min:,}{most} at a time{late}"
    if isinstance(spec.speed, tuple):
        words["speed"] = shortened(f"speeds {', '.join(number(s, trim=True) for s in spec.speed)}")
    elif isinstance(spec.speed, float) and spec.speed != 1:
        words["speed"] = f"speed ×{number(spec.speed, trim=True)}"
    if spec.changeover:
        words["changeover"] = f"changeover {duration(spec.changeover.mean)}"
    return [Phrase(text) for key, text in words.items() if key not in subject.varies]


def lines(subject: NodeToDraw) -> list[Phrase]:
    """The lines that change, for `state` to fill in."""
    spec: StationSpec = subject.spec
    widest = max((_pools(subject, {pool: 1}) for pool in spec.units), key=len, default="")
    varying_speed = isinstance(spec.speed, LoadDependentSpeed) or (
        "speed" in subject.varies and not isinstance(spec.speed, tuple)
    )
    reserved = [
        live("duty", "000 on duty" * ("servers" in subject.varies or not spec.servers)),
        live("lacking", widest and max(f"waits for {widest}", _wants(subject), key=len)),
        live("repair", _life(subject) and max("00 under repair", _life(subject), key=len)),
        live("speed", "speed ×0.00" * varying_speed),
    ]
    if spec.target is not None and not subject.style.concealed:
        reserved.append(live("target", f"000 % within {duration(spec.target)}", Detail.STATE))
    return [line for line in reserved if line.text]


def state(
    subject: NodeToDraw, snapshot: StationSnapshot, theme: Theme
) -> Iterator[tuple[str, str, str]]:
    """The key, the words and the colour of each of those lines."""
    spec: StationSpec = subject.spec
    on_duty, down = snapshot.on_duty, len(snapshot.repairs)
    yield (
        ("duty", f"{on_duty:,.0f} on duty", theme.ink)
        if on_duty
        else ("duty", "closed", theme.warm)
    )
    if snapshot.lacking:
        yield "lacking", f"waits for {_pools(subject, {snapshot.lacking[0]: 1})}", theme.warm
    else:
        yield "lacking", _wants(subject), theme.ink
    if down:
        yield "repair", f"{down} under repair" if spec.servers > 1 else "under repair", theme.bad
    else:
        yield "repair", _life(subject), theme.ink
    yield "speed", f"speed ×{number(snapshot.speed, trim=True)}", theme.ink
    if snapshot.service_level is not None and spec.target is not None:
        within = "on time" if "target" in subject.varies else f"within {duration(spec.target)}"
        yield "target", f"{100 * snapshot.service_level:.0f} % {within}", theme.ink
