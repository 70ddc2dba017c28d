"""A checked, immutable description of a system."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from pathlib import Path

from qviz.model.changes import Change, Settings, by_declared_name, read_changes
from qviz.model.distributions.definitions import Distribution
from qviz.model.errors import ModelError, NeedsRestart, NotWhole, quoted, suggest
from qviz.model.fields import Context, Text, under
from qviz.model.metrics import METRICS
from qviz.model.network.assembly import Assembly, FileCache, check_document
from qviz.model.network.restructuring import restructured
from qviz.model.network.traffic import (
    Traffic,
    all_classes,
    late_start,
    may_keep,
    runs_dry,
    sources,
    traffic_at,
)
from qviz.model.origin import Origin
from qviz.model.overrides import Dependencies, Override, Pins, override_notes, without_overrides
from qviz.model.schedules.checks import check_working_day, schedule_cautions, shift_cautions
from qviz.model.schedules.periods import MAX_PERIODS, Periods, periods_of
from qviz.model.schedules.reading import is_schedule
from qviz.model.schedules.timetable import Timetable
from qviz.model.schema import BoxSpec, CellularSpec, NodeSpec, PythonSpec, RunSpec
from qviz.model.schema.base import owner
from qviz.model.schema.lesson import BARS, VIEWS, LessonSpec
from qviz.model.schema.run import MomentSpec, SweepSpec, read_scenarios
from qviz.model.schema.source import is_silent
from qviz.model.tables import SomeTable, as_table, read_table
from qviz.model.values import display
from qviz.model.values.parameters import Parameter, read_parameters, scope_at, scope_of
from qviz.model.values.ranges import read_vary
from qviz.model.values.syntax import normal_name
from qviz.model.values.time_of_day import TimeOfDay, read_time_of_day

__all__ = ["Change", "Model", "Origin", "Settings", "build_model", "describe_settings"]

_FINEST_PACE = 0.1  # seconds between events, below which a time of day would hardly move
_ENDS = {"until", "events", "precision"}


@dataclass(frozen=True, eq=False)
class Model:
    """A checked, immutable description of a system: its nodes, parameters and plan for a run."""

    title: str
    notes: str
    noun: str
    parameters: Mapping[str, Parameter]
    nodes: Mapping[str, NodeSpec]  # flat: what a box holds is here as `box.node`
    run: RunSpec
    changes: tuple[Change, ...]
    moment: MomentSpec | None
    sweep: SweepSpec | None
    scenarios: Mapping[str, Settings]  # by name; the first is the one compared with
    lesson: LessonSpec | None
    settings: Settings
    origin: Origin = field(repr=False)
    document: Mapping[str, object] = field(repr=False)
    assembly: Assembly = field(repr=False)
    timetable: Timetable = field(repr=False)  # `nodes` and `parameters` are as at its time 0
    changed: bool = False  # it holds from part-way through a run
    pins: Pins = field(default_factory=Pins)
    overrides: tuple[Override, ...] = ()  # of its settings; `changes` lacks those of pinned ones
    restructured: frozenset[str] = frozenset()  # the nodes that any change so far altered in kind

    def with_settings(self, settings: Settings) -> Model:
        """This model with some parameters set anew from the start."""
        return build_model(self.document, self.origin, {**self.settings, **settings}, self.pins)

    def pinned(self, settings: Settings, varied: Iterable[str] = ()) -> Model:
        """As `with_settings`, but these values, and any later given to `varied`, hold throughout.

        Changes and earlier settings that would override them are left out, with a note.
        """
        with self.origin.blamed():
            named = by_declared_name(settings, self.parameters)
            names = [*named, *by_declared_name(dict.fromkeys(varied), self.parameters)]
        if not names:
            return self
        restored = self.dependencies.to_restore(names, self.settings)
        kept = {key: value for key, value in self.settings.items() if key not in restored}
        pinned = dict.fromkeys([*self.pins.names, *names])
        following = {**self.pins.restored, **restored}
        pins = Pins(
            tuple(name for name in pinned if name not in restored),
            {key: name for key, name in following.items() if key not in names},
        )
        return build_model(self.document, self.origin, {**kept, **named}, pins)

    def varying(self, names: Iterable[str]) -> Model:
        """This model with its settings and the named parameters pinned, ready for an experiment."""
        return self.pinned(self.settings).pinned({}, names)

    @cached_property
    def dependencies(self) -> Dependencies:
        return Dependencies(self.parameters, self.document.get("nodes", {}))

    def override_notes(self) -> list[str]:
        """A note on each value that was set or varied, and that a change also sets."""
        end = math.inf if self.run.until is None else self.run.until
        relevant = (o for o in self.overrides if o.change.at <= end or o.name in self.pins.names)
        return list(override_notes(relevant, self.pins))

    def after(self, settings: Settings) -> Model:
        """The model that holds once a change has set some parameters."""
        with self.origin.blamed():
            named = by_declared_name(settings, self.parameters)
            try:
                return _build(self.document, self.origin, {**self.settings, **named}, self)
            except ModelError as error:
                error.blame_settings(describe_settings(named))
                raise

    def with_run(self, **keys: object) -> Model:
        """This model with some keys of [run] replaced; None removes one."""
        table = {**as_table(self.document.get("run", {})), **keys}
        table = {key: value for key, value in table.items() if value is not None}
        run = _read_run(table, self.timetable)
        return replace(self, run=run, document={**self.document, "run": table})

    @property
    def context(self) -> Context:
        """What a value may refer to, such as one given on the command line."""
        return self.timetable.context

    @property
    def clock(self) -> TimeOfDay | None:
        """The time of day at time 0, if the model speaks of times of day."""
        return self.timetable.clock

    def time_text(self, time: float, pace: float, finer: int = 0, now: float | None = None) -> str:
        """A time of the run as its clock shows it: as a time of day, if the model has those."""
        if self.clock is None or pace < _FINEST_PACE or not math.isfinite(time):
            return display.clock(time, pace, finer, now)
        return self.clock.reading(time, seconds=finer >= 0)

    @cached_property
    def periods(self) -> Periods | None:
        """The periods by which results are also given, if the model asks for them."""
        return periods_of(self.run.period, self.timetable.cycle) if self.run.period else None

    @cached_property
    def runs_dry(self) -> bool:
        """Whether every job is sure to be made and to leave in the end."""
        lasting = self.timetable.lasting_states
        restarts = any(getattr(s, "at_shift_end", "") == "restart" for s in self.nodes.values())
        if restarts and self.timetable.longest_cycle:  # a job may be longer than any shift
            return False
        silent = [n for n in sources(self.nodes) if all(map(is_silent, lasting(n)))]
        return runs_dry(self.nodes, () if self.changes else silent)

    def with_plan(self, **keys: object) -> Model:
        """As `with_run`, but None changes nothing, and any end given replaces all of its own."""
        given = {key: value for key, value in keys.items() if value is not None}
        ends = dict.fromkeys(_ENDS) if given.keys() & _ENDS else {}
        return self.with_run(**ends | given) if given else self

    def is_whole(self, name: str) -> bool:
        """Whether a parameter must be a whole number, as a count of servers must."""
        value = self.parameters[name].value
        value = value if math.isfinite(value) else 50.0
        try:
            return value.is_integer() and not self.with_settings({name: value + 0.37})
        except ModelError as error:
            return isinstance(error, NotWhole)

    @property
    def name(self) -> str:
        return self.origin.path.name if self.origin.path else self.origin.name

    def after_all(self, changes: Iterable[Change]) -> Model:
        model = self
        for change in changes:
            model = model.after(change.settings)
        return model

    def __deepcopy__(self, memo: object) -> Model:
        return self

    def spec(self, place: str) -> NodeSpec:
        """The spec of a node, or of the node that a place such as `ring.2` is part of."""
        return self.nodes[owner(self.nodes, place)]

    def label(self, place: str) -> str:
        if place in self.boxes:
            outer, _, name = place.rpartition(".")
            return (outer and f"{self.label(outer)}.") + (self.boxes[place].label or name)
        name = owner(self.nodes, place)
        return (self.nodes[name].label or name) + place.removeprefix(name)

    def traffic(self, place: str) -> list[Traffic]:
        return self._traffic[owner(self.nodes, place)]

    @cached_property
    def _traffic(self) -> dict[str, list[Traffic]]:
        return traffic_at(self.nodes)

    @cached_property
    def fullest(self) -> Mapping[str, NodeSpec]:
        """Each node as it is when its schedule gives it the most: servers, units or arrivals."""
        states = self.timetable.states
        return {name: max(states(name), key=attrgetter("extent")) for name in self.nodes}

    @cached_property
    def keeping(self) -> dict[str, set[str]]:
        """For each pool that jobs take, the nodes to which one can come while it keeps units."""
        taken = (
            pool for spec in self.nodes.values() for pool in getattr(spec, "takes", None) or ()
        )
        return {pool: may_keep(self.nodes, pool) for pool in dict.fromkeys(taken)}

    @cached_property
    def classes(self) -> list[str]:
        return all_classes(self.nodes)

    def values_at(self, time: float) -> dict[str, float]:
        """Each parameter's value at a time of the run, which matters if it follows a schedule."""
        scope = scope_at(self.parameters, self.timetable.choices_at(time))
        return {name: scope[normal_name(name)].value for name in self.parameters}

    def cautions(self) -> list[str]:
        """Warnings about what is legal, but is unlikely to be what the author meant."""
        nodes = self.nodes
        of_nodes = [text for name in nodes for text in nodes[name].cautions_among(name, nodes)]
        constants = [
            f"At {name!r}, {key} = {value!r} is a constant, e to that power. For the distribution, "
            "write exponential(mean = …)."
            for name, table in self.assembly.tables.items()
            for key, value in table.items()
            if isinstance(value, str)
            and re.fullmatch(r"\s*exp\s*\([^()]*\)\s*", value)
            and isinstance(getattr(self.written[name], key, None), Distribution | tuple)
        ]
        of_schedules = schedule_cautions(self.parameters, self.run.until)
        of_schedules += shift_cautions(self.timetable) * (not self.changes)
        for name, spec in nodes.items():
            if isinstance(spec, CellularSpec) and spec.paths:
                of_nodes += spec.paths.cautions_on_start(name, self.run.settling, self.run.until)
        return self.override_notes() + self.assembly.cautions + of_nodes + constants + of_schedules

    @property
    def named_files(self) -> dict[str, Path]:
        """The traces, models and code that the model reads, by the names that it gives them."""
        return self.assembly.files

    @property
    def written(self) -> Mapping[str, NodeSpec]:
        """Every node and box by its full name, as its own file has it."""
        return self.assembly.written

    @cached_property
    def idle_until(self) -> float:
        """The time before which nothing can happen, where a movement file begins late; or 0."""
        return late_start(self.nodes)

    @cached_property
    def boxes(self) -> dict[str, BoxSpec]:
        return {name: spec for name, spec in self.written.items() if isinstance(spec, BoxSpec)}

    @cached_property
    def unconsented(self) -> list[Path]:
        """The Python files that it may not run yet. It can be drawn and analysed without them."""
        codes = (spec.code for spec in self.nodes.values() if isinstance(spec, PythonSpec))
        return list(dict.fromkeys(c.path.resolve() for c in codes if c.path and not c.loaded))

    def require_consent(self) -> None:
        if self.unconsented:
            raise ModelError(
                f"this model runs Python code from {', '.join(map(str, self.unconsented))}. If you "
                "trust it, add --allow-python, or in Python pass allow_python=True to qviz.load",
                file=self.origin.name,
            )

    @property
    def files(self) -> list[Path]:
        """Every file that the model reads, its own included."""
        return list(dict.fromkeys(filter(None, [self.origin.path, *self.named_files.values()])))


def describe_settings(settings: Settings) -> str:
    shown = {name: "a schedule" if is_schedule(v) else v for name, v in settings.items()}
    return ", ".join(f"{name} = {value}" for name, value in shown.items())


def build_model(
    document: object, origin: Origin, settings: Settings | None = None, pins: Pins | None = None
) -> Model:
    """Checks a whole description, including every state that its changes lead to."""
    with origin.blamed():
        table = as_table(document)
        declared = under("parameters", as_table, table.get("parameters", {}))
        named = by_declared_name(settings or {}, declared)
        with _blaming_settings(named, table, origin):
            model = _build(table, origin, named)
        model = _with_pins(model, pins or Pins())
        stages = [model]
        for change in model.changes:
            stages.append(stages[-1].after(change.settings))
        with _blaming_settings(named, table, origin):
            check_working_day([stage.timetable for stage in stages])
    return model


def _with_pins(model: Model, pins: Pins) -> Model:
    """Leaves out the changes that override pinned values, and notes those that override others."""
    find = model.dependencies.overrides
    of_pinned = find(pins.names, model.settings, model.changes)
    changes = tuple(without_overrides(model.changes, of_pinned))
    of_others = find([n for n in model.settings if n not in pins.names], model.settings, changes)
    return replace(model, changes=changes, pins=pins, overrides=(*of_pinned, *of_others))


@contextmanager
def _blaming_settings(
    settings: Settings, document: Mapping[str, object], origin: Origin
) -> Iterator[None]:
    """Names the settings in an error that the description does not have without them."""
    try:
        yield
    except ModelError as error:
        if settings and not _same_error(error, document, origin):
            error.blame_settings(describe_settings(settings))
        raise


def _same_error(error: ModelError, document: Mapping[str, object], origin: Origin) -> bool:
    """Whether the description fails in the same way with no settings, and so is at fault."""
    try:
        check_working_day([_build(document, origin, {}).timetable])
    except ModelError as unset:
        return (unset.key, unset.cause) == (error.key, error.cause)
    return False


def _build(
    document: Mapping[str, object], origin: Origin, settings: Settings, running: Model | None = None
) -> Model:
    """Reads a description. A model that is already `running` keeps its end, warm-up and changes."""
    check_document(document)
    folder = origin.path and origin.path.parent
    context = Context({}, folder, origin.files, origin.classes, _clock(document))
    declared = document.get("parameters", {})
    parameters = under("parameters", read_parameters, declared, settings, context)
    context = replace(context, scope=scope_of(parameters))
    file_cache = running.assembly.file_cache if running else FileCache()
    assembly = under("nodes", Assembly, document.get("nodes", {}), context, origin, file_cache)
    assembly.add_files(parameters)
    nodes, timetable = assembly.nodes, Timetable(parameters, assembly, context)
    if running is not None:
        if running.run.generator is not None:
            given = {"generator": as_table(document["run"])["generator"]}
            if under("run", read_table, RunSpec, given, context).generator != running.run.generator:
                raise NeedsRestart("this cannot change during a run", ("run", "generator"))
        for name, spec in nodes.items():
            for key in spec.fixed:
                if getattr(spec, key) != getattr(running.nodes[name], key):
                    raise NeedsRestart("this cannot change during a run", ("nodes", name, key))
        return replace(
            running,
            parameters=parameters,
            nodes=nodes,
            settings=settings,
            assembly=assembly,
            timetable=timetable,
            changed=True,
            restructured=running.restructured | restructured(running.nodes, nodes),
        )
    if sweep := _optional("sweep", SweepSpec, document, context):
        under("sweep", under, "vary", read_vary, sweep.vary, parameters)
    lesson = _optional("lesson", LessonSpec, document, context)
    if lesson and lesson.node and lesson.node not in nodes:
        hint = suggest(lesson.node, nodes)
        raise ModelError(f"there is no node {lesson.node!r}. {hint}", ("lesson", "node"))
    if lesson and lesson.plot:
        _check_plot(lesson.plot, [nodes[lesson.node]] if lesson.node else nodes.values())
    untitled = origin.path.stem if origin.path else origin.name
    return Model(
        title=under("title", Text().read, document.get("title", untitled), context),
        notes=under("notes", Text().read, document.get("notes", ""), context),
        noun=under("noun", Text().read, document.get("noun", ""), context).strip()
        or ("call" if any(spec.type == "cellular" for spec in nodes.values()) else "job"),
        parameters=parameters,
        nodes=nodes,
        run=under("run", _read_run, document.get("run", {}), timetable),
        changes=under("changes", read_changes, document.get("changes", []), parameters, context),
        moment=_optional("moment", MomentSpec, document, context),
        sweep=sweep,
        scenarios=under("scenarios", read_scenarios, document.get("scenarios", {}), context),
        lesson=lesson,
        settings=settings,
        origin=origin,
        document=document,
        assembly=assembly,
        timetable=timetable,
    )


def _read_run(table: object, timetable: Timetable) -> RunSpec:
    run = read_table(RunSpec, table, timetable.context)
    start = late_start(timetable.assembly.nodes)
    if start and "settling" not in run.model_fields_set and start < (run.until or math.inf):
        run = run.model_copy(update={"settling": start})
    if not (run.period and run.until) or periods_of(run.period, timetable.cycle).pooled:
        return run
    if (count := math.ceil(run.until / run.period - 1e-9)) > MAX_PERIODS:
        cause = f"a run may have at most {MAX_PERIODS:,} periods, not {count:,}"
        raise ModelError(f"{cause}; make them longer, or the run shorter", ("period",))
    return run


def _clock(document: Mapping[str, object]) -> TimeOfDay | None:
    """The run's `clock`, which must be known before anything that gives a time of day."""
    run = under("run", as_table, document.get("run", {}))
    return under("run", under, "clock", read_time_of_day, run["clock"]) if "clock" in run else None


def _check_plot(plot: str, specs: Collection[NodeSpec]) -> None:
    metrics = [name for spec in specs for name in spec.metric_names() if not METRICS[name].observed]
    known = [*dict.fromkeys(metrics), *BARS, *VIEWS]
    if plot not in known and not any(isinstance(spec, PythonSpec) for spec in specs):
        raise ModelError(f"there is no plot {plot!r}. {suggest(plot, known)}", ("lesson", "plot"))


def _optional(
    key: str, spec: type[SomeTable], document: Mapping[str, object], context: Context
) -> SomeTable | None:
    return under(key, read_table, spec, document[key], context) if key in document else None


def require_model(value: object) -> None:
    """Refuses an argument of the library's that should have been a model."""
    if not isinstance(value, Model):
        raise ModelError(f"expected a model from qviz.load(), not {quoted(value)}")
