"""Writes the model in which fitted distributions take the place of a trace."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

import tomlkit

from qviz.experiments.fitting.fits import Fit
from qviz.model.loading import load_text
from qviz.model.model import Model, Origin
from qviz.model.network.traffic import origins, sources
from qviz.model.traces.summary import HOUR, DailyRates
from qviz.model.values.display import amount, counted, number
from qviz.model.values.time_of_day import DAY, TimeOfDay
from qviz.model.values.units import BIT_RATE, TIME, Dimension

Fits = Mapping[str, Fit]
_SERVICE_KEYS = {
    "station": "service",
    "polling": "service",
    "trunk": "holding",
    "cellular": "holding",
}
_JOBS, _MOST_DAYS = 100_000, 100
FIRST_LOAD = 0.8
"""The load for which a new model's station is sized."""


class FittedModel(NamedTuple):
    """A model that uses fitted distributions, and remarks for whoever asked for it."""

    text: str  # of a valid model
    remarks: list[str]  # what was lost or assumed


def written(value: float, dimension: Dimension, digits: int = 3) -> str:
    """An amount as a model file has it."""
    return amount(value, dimension, digits).replace(",", "")


def new_model(file_name: str, fits: Fits, daily: DailyRates | None = None) -> FittedModel:
    """A source, a station that can keep up with it, and a sink."""
    gap = 1 / daily.rates.max() if daily else fits["interarrival"].distribution.mean
    source = {key: fit.text for key, fit in fits.items() if key != "service"}
    station: dict[str, object]
    if "service" in fits:
        offered = fits["service"].distribution.mean / gap
        servers = 1 if offered < 1 else math.ceil(offered / FIRST_LOAD)
        station = {"servers": servers, "service": fits["service"].text}
        remark = (
            f"The station is given {counted(servers, 'server')}, "
            f"for a load of {number(offered / servers)}."
        )
    elif "size" in fits and (size := fits["size"].distribution.mean):
        station = {"rate": written(size / gap / FIRST_LOAD, BIT_RATE)}
        remark = f"The station's rate is not from the data: it is set for a load of {FIRST_LOAD}."
    else:
        station = {"service": f"exponential(mean = {written(gap * FIRST_LOAD, TIME)})"}
        remark = f"Service is not from the data: it is exponential, for a load of {FIRST_LOAD}."
    run = {"until": written(gap * _JOBS, TIME, 2)}
    if daily:
        days = min(math.ceil(_JOBS / (daily.rates.sum() * HOUR)), _MOST_DAYS)
        remark = f"{remark[:-1]} in the busiest hour."
        run = {"until": f"{days} d", "period": "1 h"}
    text = tomlkit.dumps(
        {
            "title": f"Fitted to {file_name}",
            "notes": remark,
            "run": run,
            "nodes": {
                "arrivals": {"type": "source", **source, "to": "queue"},
                "queue": {"type": "station", **station, "to": "out"},
                "out": {"type": "sink"},
            },
        }
    )
    remarks = [remark]
    if daily:
        document = tomlkit.parse(text)
        remarks.append(_follow_hours(document, "arrivals", daily, "00:00"))
        text = tomlkit.dumps(document)
    load_text(text, Origin("the fitted model"))
    return FittedModel(text, remarks)


def _follow_hours(document: Any, source: str, daily: DailyRates, clock: str) -> str:
    """Gives a source Poisson arrivals at each hour's rate, and returns a remark."""
    name, steps = "arrival_rate", tomlkit.array().multiline(True)
    while name in document.setdefault("parameters", tomlkit.table(is_super_table=True)):
        name += "_2"
    rates = [f"{float(f'{rate * HOUR:.4g}'):.12g} /h" for rate in daily.rates]
    steps.extend(
        [f"{hour:02}:00", rate]
        for hour, rate in enumerate(rates)
        if rates[hour - 1 : hour] != [rate]
    )
    document["parameters"][name] = {"schedule": steps, "repeat": "1 d"}
    document["nodes"][source]["interarrival"] = f"exponential(rate = {name})"
    document.setdefault("run", tomlkit.table()).setdefault("clock", clock)
    return (
        f"Arrivals are Poisson, at each hour's mean rate over {counted(daily.days, 'day')}. Every "
        "day is alike, and an hour that the trace does not cover has none."
    )


def without_trace(
    model: Model, name: str, fits: Fits, daily: DailyRates | None = None
) -> FittedModel:
    """The model's own text, with one source's trace replaced."""
    spec = sources(model.nodes)[name]
    assert spec.trace is not None
    text = model.origin.text or tomlkit.dumps(model.document)
    document = _with_gaps(text, name, fits["interarrival"].text)
    remarks = []
    if daily and spec.trace.reading:
        began = TimeOfDay((spec.trace.reading.clock or 0) % DAY).reading(-spec.start, day=False)
        remarks.append(_follow_hours(document, name, daily, began))
    if spec.trace.priorities:
        remarks.append("The trace's priorities are lost.")
    if "size" in fits:
        document["nodes"][name]["size"] = fits["size"].text
    if "service" in fits:
        remarks += _give_service(document["nodes"], model, name, fits["service"].text)
    if len(fits) > 1:
        remarks.append("Any link between a job's gap and its work is lost.")
    if spec.trace.classes:
        remarks.append(_merge_classes(document["nodes"], model, name, spec.trace.classes))
    if not document.get("run", {}).keys() & {"until", "events", "precision"}:
        until = written(spec.start + spec.trace.times[-1], TIME)
        document.setdefault("run", tomlkit.table())["until"] = until
        remarks.append(f"The run ends at {until}, as the trace did.")
    if model.notes or model.lesson:
        remarks.append("The model's notes are kept, and may still speak of the trace.")
    document.pop("moment", None)
    text = tomlkit.dumps(document)
    load_text(text, Origin("the fitted model", path=model.origin.path))
    return FittedModel(text, remarks)


def _with_gaps(text: str, name: str, gaps: str) -> Any:
    """The document with `trace` turned into `interarrival`. tomlkit cannot rename a key."""
    marker = "gaps"
    while marker in text:
        marker += "_"
    document: Any = tomlkit.parse(text)
    document["nodes"][name]["trace"] = marker
    key = rf"""["']?trace["']?(\s*=\s*)"{marker}\""""
    return tomlkit.parse(re.sub(key, rf'interarrival\1"{gaps}"', tomlkit.dumps(document)))


def _give_service(tables: Any, model: Model, source: str, service: str) -> list[str]:
    remarks, served = [], 0
    for name, spec in model.nodes.items():
        key, senders = _SERVICE_KEYS.get(spec.type), {t.origin for t in model.traffic(name)}
        if key and source in senders and not {key, "rate"} & tables[name].keys():
            tables[name][key] = service
            served += 1
            if len(senders) > 1:
                remarks.append(f"At {name!r}, other sources' jobs get the fitted service too.")
    if served > 1:
        remarks.append("A job's service time is drawn anew at each station.")
    return remarks if served else ["No station uses the trace's service times."]


def _merge_classes(tables: Any, model: Model, source: str, classes: tuple[str, ...]) -> str:
    """Makes a trace's classes one: the commonest, if other nodes name them. Returns a remark."""
    commonest = Counter(classes).most_common(1)[0][0]
    gone = set(classes) - {t.job_class for t in origins(model.nodes) if t.origin != source}
    naming = [
        (table, key)
        for table in tables.values()
        for key in ("service", "weights", "by_class")
        if isinstance(table.get(key), Mapping)
    ]
    if not naming:
        return "The trace's classes are lost: its jobs become one class."
    tables[source]["class"] = commonest
    for table, key in naming:
        for job_class in (gone - {commonest}) & table[key].keys():
            del table[key][job_class]
        if not table[key] and key == "weights":
            del table[key]
    return f"The trace's classes are lost: every job becomes {commonest!r}, the commonest."
