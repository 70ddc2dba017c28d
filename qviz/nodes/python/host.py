"""Hosts a user's `qviz.Node`: keeps its jobs, timers and statistics, and reports its faults."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from numbers import Real

from qviz.kernel.event import DEPARTURE, TRANSFER, Event
from qviz.kernel.faults import RunStopped
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.observer import Move
from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.families import LARGEST
from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.model import Model
from qviz.model.network.traffic import measured_classes
from qviz.model.python import node as api
from qviz.model.python.importing import what_was_raised
from qviz.model.schema import PythonSpec
from qviz.model.snapshots import Fact, Snapshot
from qviz.model.values.display import Scale, duration_in
from qviz.nodes.base import Gauges, ModelNode
from qviz.nodes.python.copying import state_of, uncopyable
from qviz.nodes.python.delivery import Delivery
from qviz.nodes.python.snapshot import python_facts, python_snapshot
from qviz.nodes.routing import UNIT_UNIFORM, Route, discard
from qviz.stats.level import BLOCKED, OTHER, QUEUED, RENEGED, SERVED_AT_ONCE, backdate_abandonment
from qviz.stats.meter import Meter
from qviz.stats.readings import Reading, mean_amount
from qviz.stats.tally import Tally

TIMER = DEPARTURE
"""The kind of a timer's event. Like a completion, it fires before any arrival at its instant."""

_CALLS_ALL_CHECKED = 64  # after these, state is checked each time that the calls double
_CLAUSES = {
    "queued": "is held{}",
    "served": "is let through{} {}",
    "blocked": "is dropped{}",
    "abandoned": "is dropped{} {}",
}


class _Settings(dict[str, float]):
    def __missing__(self, name: str) -> float:
        raise KeyError(f"the node's 'set' has no {name!r}; it has {', '.join(self) or 'nothing'}")


class PythonHost(ModelNode):
    """Runs a user's node class.

    Jobs go on only once the user's method has returned, so that it is never re-entered.
    """

    spec: PythonSpec
    behaviour: api.Node

    def __init__(self, kernel: Kernel, name: str, model: Model) -> None:
        model.require_consent()
        super().__init__(kernel, name, model)
        self.held: dict[int, Job] = {}
        self.arriving: Job | None = None  # not yet counted, since it may be refused
        self.outbox: list[Job] = []
        self.sending = self.started = False
        other = next((n for n in reversed(kernel.nodes[:-1]) if isinstance(n, PythonHost)), None)
        self.delivery: Delivery = other.delivery if other else Delivery(model)
        self.overflowing: list[int] | None = None  # stations whose overflow can reach it at once
        self.timers: dict[api.Timer, Event] = {}
        self.due: dict[int, tuple[api.Timer, float]] = {}  # by event, with when each was set
        self.calls = 0
        self.meter = Meter(0.0, self.periods)
        self.by_class = {
            each: Meter(0.0, self.periods) for each in measured_classes(model.traffic(name))
        }

    def configure(self, spec: PythonSpec) -> None:
        self.spec, self.route = spec, Route(self, spec.to)
        self.values = {
            key: value.mean if isinstance(value, Distribution) else value
            for key, value in spec.settings.items()
        }
        if self.started:
            self._call(self.behaviour.changed)

    def start(self) -> None:
        self.restart_statistics()
        self._call(self._begin)
        self.started = True

    def _begin(self) -> None:
        kind = self.spec.code.loaded
        assert kind is not None
        self.behaviour = object.__new__(kind)
        self.behaviour._qviz = self
        kind.__init__(self.behaviour)
        self.behaviour.start()

    def receive(self, job: Job) -> None:
        if self.sending:  # it has come straight back, and takes its turn as an event
            self.kernel.schedule(0.0, TRANSFER, self, job)
            return
        job.arrived, job.started, job.service = self.kernel.now, -1.0, 0.0
        self.arriving = job
        seen = api.Job(job.number, job.job_class, job.size, job.priority, job.born, job.arrived)
        self._call(self.behaviour.receive, seen)

    def fire(self, event: Event) -> None:
        timer, _ = self.due.pop(event.order)
        del self.timers[timer]
        self.report_text(timer_sentence(timer, "{}"))
        self._call(self.behaviour.wake, timer)

    def _call(self, method: Callable[..., object], *arguments: object) -> None:
        try:
            result = method(*arguments)
        except (Exception, SystemExit) as error:
            self._admit()
            module = getattr(self.spec.code.loaded, "__module__", "")
            raise self._fault(what_was_raised(error, module)) from error
        self._admit()
        if hasattr(result, "close") and hasattr(result, "throw"):
            raise self._fault("met a method with yield or async; to wait, use schedule()")
        self.calls += 1
        checking = self.calls <= _CALLS_ALL_CHECKED or self.calls.bit_count() == 1
        if checking and (cause := uncopyable(self.behaviour)):
            raise self._fault(f"found that {cause}")
        if self.outbox:
            jobs, self.outbox = self.outbox, []
            self.delivery.send(self, jobs)

    def _fault(self, words: str) -> Exception:
        if not self.started:
            return ModelError(f"starting {self.spec.code.name} {words}", ("nodes", self.name))
        return RunStopped(f"event {self.kernel.count:,}, at {self.name!r}, {words}", (self.name,))

    def _meters(self, job: Job) -> list[Meter]:
        return [self.meter, self.by_class[job.job_class]] if self.by_class else [self.meter]

    def _count(self, job: Job, change: int, mark: int) -> None:
        for meter in self._meters(job):
            meter.change(self.kernel.now, change, 0, mark)

    def _arrive(self, job: Job, change: int, mark: int) -> None:
        self.arriving = None
        self.arrived += 1
        self._count(job, change, mark)

    def _admit(self) -> None:
        if (job := self.arriving) is not None:
            self._arrive(job, 1, QUEUED)
            self.report("queued", job, present=len(self.held))
            self.held[job.number] = job

    def _own(self, job: api.Job) -> Job:
        if not isinstance(job, api.Job):
            raise TypeError(f"expected a job, not {quoted(job)}")
        if self.arriving is not None and self.arriving.number == job.number:
            return self.arriving
        if job.number not in self.held:
            raise ValueError(f"job {job.number} is not here; it has been sent or dropped")
        return self.held[job.number]

    # What `qviz.Node` offers.

    def now(self) -> float:
        return self.kernel.now

    def settings(self) -> Mapping[str, float]:
        return _Settings(self.values)

    def send(self, job: api.Job) -> None:
        own = self._own(job)
        if own is self.arriving:  # it passes through, and is never present
            self._arrive(own, 0, SERVED_AT_ONCE)
            self.report("queued", own, present=len(self.held), target="through")
        else:
            del self.held[own.number]
            self._count(own, -1, OTHER)
        self.departed += 1
        for meter in self._meters(own):
            meter.visits.record(self.kernel.now, own.arrived, 0.0)
        self.report("served", own)
        self.outbox.append(own)

    def drop(self, job: api.Job) -> None:
        own = self._own(job)
        if own is self.arriving:
            self._arrive(own, 0, BLOCKED)
            self.blocked += 1
            self.report("blocked", own, present=len(self.held))
        else:
            del self.held[own.number]
            self.abandoned += 1
            self._count(own, -1, RENEGED)
            for meter in self._meters(own):
                backdate_abandonment(meter.level, own.arrived)
            self.report("abandoned", own)
        discard(own)

    def schedule(self, delay: float, job: api.Job | None, name: str) -> api.Timer:
        own = None if job is None else self._own(job)
        event = self.kernel.schedule(_amount("a delay", delay), TIMER, self, own)
        timer = api.Timer(str(name), event.time, job)
        self.timers[timer], self.due[event.order] = event, (timer, self.kernel.now)
        return timer

    def cancel(self, timer: api.Timer | None) -> None:
        if not isinstance(timer, api.Timer | None):
            raise TypeError(f"expected a timer from schedule(), not {quoted(timer)}")
        if timer is not None and (event := self.timers.pop(timer, None)) is not None:
            del self.due[event.order]
            self.kernel.cancel(event)

    def draw(self, setting: str) -> float:
        value = self.spec.settings.get(setting)
        if isinstance(value, Distribution):
            return self.stream(f"setting {setting}", value).draw()
        return self.settings()[setting]

    def random(self) -> float:
        return self.stream("random", UNIT_UNIFORM).draw()

    def record(self, metric: str, value: float) -> None:
        if metric not in self.tallies:
            hint = suggest(str(metric), self.tallies)
            raise ValueError(f"{metric!r} is not in the class's list of metrics. {hint}")
        self.tallies[metric].record(self.kernel.now, self.kernel.now, _amount("a value", value))

    # What the simulation asks.

    def population(self) -> int:
        return len(self.held)

    def gauges(self) -> Gauges:
        """The usual counts, and each of the user's attributes that is a number."""
        taken, state = {*self.spec.events, *self.spec.moves}, state_of(self.behaviour)
        numbers = (key for key, value in state.items() if isinstance(value, int | float))
        return {name: partial(self._number, name) for name in numbers if name not in taken} | {
            "in_system": lambda: len(self.held),
            "arrived": lambda: self.arrived,
            "departed": lambda: self.departed,
            "blocked": lambda: self.blocked,
            "abandoned": lambda: self.abandoned,
        }

    def _number(self, name: str) -> float:
        value = getattr(self.behaviour, name, None)
        return value if isinstance(value, int | float) else math.nan

    def describe(self, move: Move, at: str, model: Model, unit: Scale) -> list[str]:
        if move.what not in _CLAUSES:
            return super().describe(move, at, model, unit)
        stay = move.time - move.arrived
        when = f"after {duration_in(unit, stay)}" if stay else "at once"
        return [] if move.target == "through" else [_CLAUSES[move.what].format(at, when)]

    def describe_pending(self, event: Event, model: Model) -> str:
        if due := self.due.get(event.order):
            return timer_sentence(due[0], model.label(self.name))
        return super().describe_pending(event, model)

    def kind_name(self, event: Event) -> str:
        return "timer" if event.kind == TIMER else super().kind_name(event)

    def restart_statistics(self) -> None:
        self.arrived = self.departed = self.blocked = self.abandoned = 0
        self.tallies = {
            metric: Tally(self.kernel.now, self.periods) for metric in self.spec.own_metrics
        }
        for meter in (self.meter, *self.by_class.values()):
            meter.restart(self.kernel.now)

    def reading(self) -> Reading:
        now = self.kernel.now
        reading = self.meter.reading(math.inf, now)
        for name, meter in self.by_class.items():
            reading.classes[name] = meter.reading(math.inf, now)
        for metric, tally in self.tallies.items():
            reading.ratios[metric] = mean_amount(tally, now)
        return reading

    def snapshot(self) -> Snapshot:
        return python_snapshot(self)

    def facts(self) -> Iterable[Fact]:
        return python_facts(self)


def timer_sentence(timer: api.Timer, place: str) -> str:
    which = "A timer" if timer.name == "timer" else f"The timer {timer.name!r}"
    return f"{which} goes off at {place}."


def _amount(what: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= LARGEST:
        raise ValueError(f"{what} must be a finite number, 0 or more, not {quoted(value)}")
    return float(value)
