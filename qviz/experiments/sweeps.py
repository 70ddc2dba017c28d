"""A model over a grid of one or two parameters."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np

from qviz.experiments.batches import Batch, BatchCase
from qviz.experiments.exports import Point, export_sweep, provenance
from qviz.experiments.metric_choice import split_metric
from qviz.model.errors import ModelError
from qviz.model.model import Model, describe_settings, require_model
from qviz.model.values.display import counted, instant, scale_for
from qviz.model.values.ranges import Vary, read_vary
from qviz.simulation.results.results import FORMAT
from qviz.simulation.results.run_length import SETTLED_PRECISION, can_run_on
from qviz.simulation.results.settling import times_as_long
from qviz.simulation.results.wording import row_text, shared_scale
from qviz.simulation.simulation import DEFAULT_EVENTS

_CURVE_POINTS = 72


@dataclass(frozen=True)
class Sweep:
    """The results of a model at each combination of the varied values."""

    model: Model
    vary: Vary
    cases: list[BatchCase]
    settle: bool = False

    @property
    def finished(self) -> list[Point]:
        """The settings and results of each point that has results."""
        return [(case.settings, case.results) for case in self.cases if case.results]

    @property
    def missing(self) -> list[str]:
        return [
            f"{describe_settings(c.settings)}: {c.why_missing}" for c in self.cases if not c.results
        ]

    @property
    def notes(self) -> list[str]:
        """The warnings of the runs, each once, with the points that it is true of."""
        finished, first = self.finished, self.model.override_notes()
        points: dict[str, list[str]] = {}
        for settings, results in finished:
            for warning in results.warnings:
                if warning not in first:
                    points.setdefault(warning, []).append(describe_settings(settings))
        notes = first + [
            warning if len(names) == len(finished) else f"At {'; '.join(names)}: {warning}"
            for warning, names in points.items()
        ]
        short = [(max(r.unsettled)[0], each) for each, r in finished if r.unsettled]
        if short:
            length, settings = max(short, key=itemgetter(0))
            notes.append(
                f"At {len(short)} of {counted(len(finished), 'point')} the runs are too short for "
                "some intervals to be believed, so they are not shown. The slowest, "
                f"{describe_settings(settings)}, needs roughly {times_as_long(length)}."
            )
        return notes

    @property
    def method(self) -> str:
        """How each point was measured, in a sentence."""
        runs = max((results.replications for _, results in self.finished), default=1)
        run = self.model.run
        warmup = "a warm-up chosen by MSER-5" if run.settling is None else ""
        warmup = f"a warm-up of {instant(run.warmup)}" if run.warmup else warmup
        end = planned_end(self.model)
        if self.settle and can_run_on(self.model):
            tight = f"settled to ± {100 * SETTLED_PRECISION:g} %"
            end = end and f"{end} and then until {tight}, for at most {DEFAULT_EVENTS:,} events"
        parts = [counted(runs, "run"), end, warmup and f"after {warmup}"]
        return f"Each point is {', '.join(filter(None, parts))}."

    @property
    def caption(self) -> str:
        """The text under a plot of it: the method, and how many points are missing."""
        missing = f" Missing: {len(self.missing)} of {counted(len(self.cases), 'point')}."
        return self.method + missing * bool(self.missing)

    def table(self, name: str) -> tuple[list[str], list[list[str]]]:
        """The headings and rows of one metric at each point. Each column has one unit."""
        place, metric = split_metric(self.model, name)
        points = [(s, r.nodes[place].rows[metric]) for s, r in self.finished if place in r.nodes]
        if not points:
            return [], []
        unit, parameters = shared_scale(row for _, row in points), self.model.parameters
        scales = {
            each: scale_for(
                max(filter(math.isfinite, values), default=0), parameters[each].quantity.written
            )
            for each, values in self.vary.items()
        }
        headings = [scale.heading(each) for each, scale in scales.items()]
        headings += [unit.heading("Simulated ± 95 %"), unit.heading("Theory"), "Verdict"]
        return headings, [
            [
                *(s.bare.show(float(str(settings[n])), 6, trim=True) for n, s in scales.items()),
                *row_text(row, unit.bare)[1:],
            ]
            for settings, row in points
        ]

    def to_dict(self) -> dict[str, Any]:
        def plain(case: BatchCase) -> dict[str, object]:
            return {name: None if v == math.inf else v for name, v in case.settings.items()}

        return {
            "format": FORMAT,
            **provenance(self.model),
            "vary": list(self.vary),
            "warnings": self.notes,
            "points": [{"set": plain(c), **c.results.to_dict()} for c in self.cases if c.results],
            "missing": [
                {"set": plain(c), "reason": c.why_missing} for c in self.cases if not c.results
            ],
        }

    def export(self, path: str | os.PathLike[str]) -> None:
        """Writes a .csv, .json or .sca file."""
        varied = list(self.vary)
        export_sweep(Path(path), self.model, varied, self.finished, self.to_dict, self.missing)


def planned_end(model: Model) -> str:
    """A run's end in words, such as "until 1,000 s"; nothing where the model sets no end."""
    run = model.run
    ends = [
        f"± {100 * run.precision:g} %" if run.precision else "",
        "" if run.until is None else instant(run.until),
        "" if run.events is None else counted(run.events, "event"),
    ]
    return f"until {' or '.join(filter(None, ends))}" if any(ends) else ""


def start_sweep(
    model: Model,
    vary: Mapping[str, object] | None,
    replications: object = 1,
    workers: object = None,
    scheduler: str | None = None,
    *,
    settle: bool = False,
) -> tuple[Sweep, Batch]:
    """Starts a sweep, which fills in as its batch is collected. `vary` defaults to [sweep]."""
    values = read_vary(vary or (model.sweep.vary if model.sweep else {}), model.parameters)
    settings = [
        dict(zip(values, map(_tidy, point), strict=True)) for point in product(*values.values())
    ]
    model = model.varying(values)
    batch = Batch(model, settings, replications, workers, scheduler, settle=settle)
    fixed = {name: value for name, value in model.settings.items() if name not in values}
    return Sweep(replace(model, settings=fixed), values, batch.cases, settle), batch


def _tidy(value: float) -> float:
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def sweep(
    model: Model,
    vary: Mapping[str, object] | None = None,
    *,
    until: float | str | None = None,
    events: int | None = None,
    precision: float | None = None,
    warmup: float | str | None = None,
    seed: int | None = None,
    replications: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    settle: bool = False,
) -> Sweep:
    """Runs a model at every combination of the values in `vary`, in parallel.

    A point that fails, or that Ctrl-C cuts off, is listed in the result's `missing`. Changes that
    would override a varied or set value are left out, and the result's `notes` say so.
    With `settle`, each run goes on past its end until its intervals have settled, within a cap.
    """
    require_model(model)
    model.require_consent()
    model = model.with_plan(
        until=until, events=events, precision=precision, warmup=warmup, seed=seed
    )
    result, batch = start_sweep(model, vary, replications, workers, scheduler, settle=settle)
    batch.wait()
    return result


def theory_curve(result: Sweep, others: Mapping[str, object]) -> Iterator[tuple[float, Model]]:
    """Models at closely spaced values of the first parameter, with the second set by `others`."""
    name, values = next(iter(result.vary.items()))
    finite = [value for value in values if math.isfinite(value)] or [0.0]
    xs = np.linspace(min(finite), max(finite), _CURVE_POINTS)
    for x in np.unique(xs.round() if result.model.is_whole(name) else xs).tolist():
        try:
            model = result.model.with_settings({**others, name: x})
        except ModelError:
            continue
        yield x, model.after_all(model.changes)
