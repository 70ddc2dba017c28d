"""Writes a first model for a file of data: one that replays it."""

from __future__ import annotations

import math
from pathlib import Path

from qviz.experiments.fitting.fitted_models import FIRST_LOAD, FittedModel, written
from qviz.model.traces.arrivals import Arrivals
from qviz.model.traces.reading import key_text
from qviz.model.traces.summary import HOUR, daily_rates, summary_of
from qviz.model.values.display import counted
from qviz.model.values.time_of_day import DAY, TimeOfDay
from qviz.model.values.units import BIT_RATE, TIME

_MOST_SERVERS, _FINEST_FOR_A_CLOCK = 10_000, 600


def replay_model(arrivals: Arrivals) -> FittedModel:
    """A source that replays the trace, a station with a slider for its capacity, and a sink."""
    assert arrivals.path is not None
    assert arrivals.reading is not None
    reading, (parameter, station, remark) = arrivals.reading, _station_for(arrivals)
    station += ['discipline = "priority"'] * bool(arrivals.priorities)
    lines = [key_text("title", arrivals.path.name), key_text("notes", remark)]
    lines += ["", "[parameters]", parameter]
    if reading.clock is not None and arrivals.times[-1] >= _FINEST_FOR_A_CLOCK:
        weekday, seconds = divmod(reading.clock, DAY)
        clock = TimeOfDay(seconds, int(weekday)).reading(0, day=reading.dated)
        lines += ["", "[run]", key_text("clock", clock)]
        lines += ['period = "1 h"'] * (3 * HOUR <= arrivals.times[-1] <= 7 * DAY)
    trace = key_text("trace", {"file": arrivals.path.as_posix(), **reading.keys})
    lines += ["", "[nodes.arrivals]", 'type = "source"', trace, 'to = "queue"']
    lines += ["", "[nodes.queue]", 'type = "station"', *station, 'to = "out"']
    return FittedModel("\n".join([*lines, "", "[nodes.out]", 'type = "sink"', ""]), [remark])


def _station_for(arrivals: Arrivals) -> tuple[str, list[str], str]:
    """The lines of its parameter and of its keys, and a remark on what was assumed."""
    assert arrivals.reading is not None
    summary, daily = summary_of(arrivals), daily_rates(arrivals)
    rate, load = 1 / (summary.mean_gap or 1.0), f"for a load of {FIRST_LOAD}"
    if daily and daily.vary:
        rate, load = max(rate, float(daily.rates.max())), f"{load} in the busiest hour"
    if summary.mean_service is not None:
        offered, seen = rate * summary.mean_service, arrivals.reading.most_in_service
        servers = min(seen or max(math.ceil(offered / FIRST_LOAD), 1), _MOST_SERVERS)
        why = (
            "the most that the file shows in service at once" if seen else f"enough {load} or less"
        )
        slider = key_text("servers", {"value": servers, "min": 1, "max": 2 * servers + 2})
        return (
            slider,
            ['servers = "servers"'],
            f"The station has {counted(servers, 'server')}: {why}.",
        )
    if summary.mean_size:
        speed = key_text("speed", written(rate * summary.mean_size / FIRST_LOAD, BIT_RATE, 2))
        return (
            speed,
            ['rate = "speed"'],
            f"The station's rate is not from the file: it is set {load}.",
        )
    mean = key_text("service", written(FIRST_LOAD / rate, TIME, 2))
    remark = f"Service is not from the file: it is exponential, {load}."
    return mean, ['service = "exponential(mean = service)"'], remark


def movement_model(path: Path) -> str:
    """The text of a model in which the file's mobiles make calls."""
    mobility = key_text("mobility", {"model": "trace", "file": path.as_posix()})
    calls = ['idle = "exponential(mean = 2 min)"', 'holding = "exponential(mean = 1 min)"']
    notes = 'notes = "The movement is from the file. The cells and the calls are not."'
    node = ["[nodes.cells]", 'type = "cellular"', "channels = 10", *calls, mobility]
    return "\n".join([key_text("title", path.name), notes, "", *node, ""])
