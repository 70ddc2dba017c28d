"""Conditions such as `port.in_queue >= 20 and time > 5 s`, checked after each event."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from qviz.kernel.event import STEP, Event
from qviz.kernel.observer import Move
from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.fields import Instant
from qviz.model.metrics import METRICS
from qviz.model.model import Model
from qviz.model.schema.base import owner
from qviz.model.values.expressions import evaluate
from qviz.model.values.parameters import scope_of
from qviz.model.values.syntax import (
    MAX_LENGTH,
    FunctionCall,
    Name,
    Negative,
    OperatorChain,
    Parser,
    Tree,
    names_in,
    normal_name,
)
from qviz.model.values.time_of_day import CLOCK_READING
from qviz.model.values.units import NUMBER, TIME
from qviz.simulation.debugging.durations import duration_words, durations
from qviz.simulation.world import World

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_COMPARISONS |= {"==": operator.eq, "=": operator.eq, "!=": operator.ne}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: a / b if b else float("nan"),
}
_WORDS = ("time", "event", "job")
_OF_WHOLE_NODES = ("move", "crossing", "waypoint")  # events that belong to no one part
_ENTRIES = ("queued", "blocked", "balked", "absorbed")

_AT_A_NODE = (*_ENTRIES, "started", "served", "abandoned", "preempted", "handoff")

Value = Callable[[], float]


def event_words(model: Model, place: str) -> list[str]:
    """The words for what can happen at a place, such as "arrival"."""
    spec, whole = model.spec(place), place in model.nodes
    every = dict.fromkeys(
        [*spec.events, *spec.moves, *["step"] * (place in model.timetable.varying)]
    )
    return [what for what in every if whole or what not in _OF_WHOLE_NODES]


def vocabulary(world: World) -> list[str]:
    """Every name that a condition may use."""
    terms = [
        f"{name}.{term}"
        for name, node in world.nodes.items()
        for term in dict.fromkeys(
            [*node.gauges(), *event_words(world.model, name), *duration_words(world.model, name)]
        )
    ]
    return [*terms, *_WORDS]


@dataclass
class Latest:
    """The event that has just fired, and its moves if any condition needs them."""

    event: Event | None = None
    moves: list[Move] = field(default_factory=list)
    matched: Move | None = None  # the last that a test was looking for

    def has(self, moves: Iterator[Move]) -> bool:
        """Whether there is any of these moves. The first is kept as `matched`."""
        found = next(moves, None)
        self.matched = found or self.matched
        return found is not None


class _ConditionParser(Parser):
    """Adds comparisons, `and`, `or` and `not` to the grammar of values."""

    def error(self, cause: str) -> ModelError:
        return ModelError(cause)  # `Condition` quotes the user's text; this one has stand-ins

    def top(self) -> Tree:
        return self.chain(lambda: self.chain(self.negation, "and"), "or")

    def negation(self) -> Tree:
        negated = False
        while self.take("not"):
            negated = not negated
        tree = self.chain(self.sum, *_COMPARISONS)
        return FunctionCall("not", (tree,), ()) if negated else tree


class Condition:
    """A condition, made ready to be tested in one world.

    It has one test for each side of an `or`, and says of each whether it is momentary: about an
    event, rather than a state.
    """

    def __init__(self, text: str, world: World, latest: Latest) -> None:
        self.text, self.world, self.latest = text, world, latest
        self._momentary = self.needs_moves = self._names_a_schedule = False
        self.tests: list[tuple[Value, bool]] = []
        self.places: list[str] = []
        self._places_by_test: list[list[str]] = []
        self._terms: dict[str, tuple[str, str]] = {}
        self._duration = 0.0  # the job's wait, sojourn or delay that is being compared
        try:
            for side in _sides(self._parse()):
                self._momentary, named = False, len(self.places)
                self.tests.append((self._truth(side), self._momentary))
                self._places_by_test.append(self.places[named:])
        except ModelError as error:
            cause = re.sub(r"_term\d+", lambda key: ".".join(self._terms[key[0]]), error.cause)
            raise ModelError(f"in the condition {quoted(text)}: {cause}") from None

    def subject(self) -> tuple[str, int]:
        """The place and the job that have made it hold; empty and 0 where there is none."""
        latest, places = self.latest, self.places
        for (test, _), named in zip(self.tests, self._places_by_test, strict=True):
            latest.matched = None
            if test():
                places = named
                break
        if matched := latest.matched:
            visited = [
                m.node for m in latest.moves if m.job == matched.job and m.what in _AT_A_NODE
            ]
            return next(iter(places or visited[::-1]), matched.node), matched.job
        for place in places:
            here = self._within(place)
            if own := [move for move in latest.moves if move.job and move.node in here]:
                return place, next((m for m in own[::-1] if m.what in _ENTRIES), own[0]).job
        return next(iter(places), ""), 0

    def _parse(self) -> Tree:
        if not isinstance(self.text, str) or len(self.text) > MAX_LENGTH // 50:
            raise ModelError("expected a line of text, such as 'port.in_queue >= 20'")

        def stand_in(found: re.Match[str]) -> str:
            key = f"_term{len(self._terms)}"
            self._terms[key] = (found[1], found[2])
            return key

        def in_seconds(found: re.Match[str]) -> str:
            return f"{Instant().read(found[0], self.world.model.context)!r} s"

        text = re.sub(
            rf"(?i)\b(?:(?:mon|tue|wed|thu|fri|sat|sun)\w* +)?{CLOCK_READING}",
            in_seconds,
            self.text,
        )
        names = "|".join(map(re.escape, sorted(self.world.nodes, key=len, reverse=True)))
        dotted = rf"(?<![\w.])({names}|[^\W\d][\w.]*?)\.([^\W\d]\w*)"
        return _ConditionParser(re.sub(dotted, stand_in, text)).whole()

    def _truth(self, tree: Tree) -> Value:
        match tree:
            case OperatorChain(first, rest) if rest[0][0] in ("and", "or"):
                parts = [self._truth(part) for part in (first, *(part for _, part in rest))]
                combine = all if rest[0][0] == "and" else any
                return lambda: combine(part() for part in parts)
            case OperatorChain(first, rest) if rest[0][0] in _COMPARISONS:
                lefts = (first, *(part for _, part in rest))
                tests = [
                    self._comparison(a, sign, b) for a, (sign, b) in zip(lefts, rest, strict=False)
                ]
                return tests[0] if len(tests) == 1 else lambda: all(test() for test in tests)
            case FunctionCall("not", (inner,)):
                holds = self._truth(inner)
                return lambda: not holds()
            case Name(key) if key in self._terms and self._gauge(key) is None:
                return self._event_test(*self._terms[key])
        self._number(tree)
        raise ModelError("this is a number, not a condition; compare it with something, as in >= 1")

    def _comparison(self, left: Tree, sign: str, right: Tree) -> Value:
        compare, latest = _COMPARISONS[sign], self.latest
        if right == Name("job"):
            left, right, compare = right, left, lambda a, b: _COMPARISONS[sign](b, a)
        timed = bool({"time", "t"} & {*names_in(left), *names_in(right)})
        if left == Name("job"):
            self._momentary = self.needs_moves = True
            wanted = self._number(right)
            return lambda: latest.has(m for m in latest.moves if m.job and compare(m.job, wanted()))
        if timed and sign in ("=", "=="):
            raise ModelError("an event seldom falls on an exact time; write time >= …")
        keys = dict.fromkeys([*names_in(left), *names_in(right)])
        ended = {self._terms[key] for key in keys if self._is_duration(key)}
        timed |= bool(ended)
        self._momentary |= sign in ("=", "==") and Name("event") in (left, right)
        varying = {normal_name(n) for n, p in self.world.model.parameters.items() if p.follows}
        self._names_a_schedule = bool(varying & {*names_in(left), *names_in(right)})
        a, b = self._number(left, timed), self._number(right, timed)
        if ended:
            return self._for_any_job(ended, lambda: compare(a(), b()))
        return lambda: compare(a(), b())

    def _is_duration(self, key: str) -> bool:
        """Whether a name stands for a term such as `q.wait`."""
        place, term = self._terms.get(key, ("", ""))
        node = self.world.nodes.get(place)
        words = duration_words(self.world.model, place) if node else []
        return node is not None and term in words and term not in node.gauges()

    def _for_any_job(self, terms: set[tuple[str, str]], test: Value) -> Value:
        """A test that holds if it does for any job whose duration has just ended."""
        if len(terms) > 1:
            raise ModelError("a comparison may have only one wait, sojourn or delay")
        [(place, word)], latest = terms, self.latest
        here = self._within(place)
        self._momentary = self.needs_moves = True

        def holds(duration: float) -> float:
            self._duration = duration
            return test()

        return lambda: latest.has(
            m for m, time in durations(word, latest.moves, here) if holds(time)
        )

    def _within(self, place: str) -> set[str]:
        """A place, and any parts of it."""
        nodes = self.world.model.nodes
        return {name for name in self.world.nodes if place in (name, owner(nodes, name))}

    def _number(self, tree: Tree, timed: bool = False) -> Value:
        kernel, scope = self.world.kernel, scope_of(self.world.model.parameters)
        live = {*self._terms, *_WORDS} | ({"t"} - scope.keys())
        for name in set(names_in(tree)) - live - scope.keys() - {"inf", "s", "min", "h"}:
            own = [term for term in vocabulary(self.world) if term.rpartition(".")[0] == name]
            hint = (
                f"Add what of it, as in {own[0]}."
                if own
                else suggest(name, [*vocabulary(self.world), *scope])
            )
            raise ModelError(f"{name!r} has no value. {hint}")
        if not live & set(names_in(tree)):
            return self._fixed(tree, timed)
        match tree:
            case Name("time" | "t"):
                return lambda: kernel.now
            case Name("event"):
                return lambda: kernel.count
            case Name(key) if key in self._terms and (gauge := self._gauge(key)):
                return gauge
            case Negative(inner):
                value = self._number(inner, timed)
                return lambda: -value()
            case OperatorChain(first, rest) if rest[0][0] in _ARITHMETIC:
                start = self._number(first, timed)
                steps = [(_ARITHMETIC[sign], self._number(part, timed)) for sign, part in rest]
                return partial(_calculate, start, steps)
        raise ModelError(
            "counts can be added, subtracted, multiplied and divided; events and 'job' cannot"
        )

    def _fixed(self, tree: Tree, timed: bool) -> Value:
        """A value that depends only on parameters, worked out again only when they change."""
        world = self.world
        known: dict[object, float] = {}
        follows = self._names_a_schedule

        def value() -> float:
            state = (world.model, world.stepper.next)
            if state not in known:
                quantity = evaluate(tree, world.stepper.scope())
                unit = TIME if timed else quantity.written if follows else NUMBER
                known.clear()
                known[state] = quantity.expect(NUMBER if quantity.fits(NUMBER) else unit)
            return known[state]

        value()
        return value

    def _gauge(self, key: str) -> Value | None:
        """The gauge that a term such as `port.in_queue` names; None if it names an event."""
        place, term = self._terms[key]
        if place not in self.world.nodes:
            raise ModelError(f"there is no node {place!r}. {suggest(place, self.world.nodes)}")
        gauges, words = self.world.nodes[place].gauges(), event_words(self.world.model, place)
        if self._is_duration(key):
            gauges = {**gauges, term: lambda: self._duration}
        if term not in (*gauges, *words):
            estimate = " It is an estimate, which has no value at one event." * (term in METRICS)
            raise ModelError(
                f"{place!r} has no {term!r}.{estimate} {suggest(term, [*gauges, *words])}"
            )
        self.places.append(place)
        return gauges.get(term)

    def _event_test(self, place: str, what: str) -> Value:
        latest, world, nodes = self.latest, self.world, self.world.model.nodes
        here = self._within(place)
        self._momentary = True
        spec, whole = world.model.spec(place), place in nodes
        wanted = "served" if what == "departure" and not whole else spec.moves.get(what)
        if what == "step":
            stepper = world.stepper
            return lambda: bool(
                latest.event and latest.event.kind == STEP and place in stepper.altered
            )
        if wanted:
            self.needs_moves = True
            kind, _, how = wanted.partition(":")
            return lambda: latest.has(
                move
                for move in latest.moves
                if move.what == kind and move.node in here and how in ("", move.target)
            )
        if what == "arrival" and spec.receives:
            self.needs_moves = True
            return lambda: latest.has(move for move in latest.moves if _enters(move, here))
        self.needs_moves |= not whole

        def happened() -> bool:
            name = "" if latest.event is None else world.kernel.node_of(latest.event).name
            if latest.event is None or name not in (here if whole else world.nodes):
                return False
            at_the_place = whole or any(move.node == place for move in latest.moves)
            return at_the_place and world.nodes[name].kind_name(latest.event) == what

        return happened


def _sides(tree: Tree) -> list[Tree]:
    if isinstance(tree, OperatorChain) and tree.rest[0][0] == "or":
        return [
            side for part in (tree.first, *(part for _, part in tree.rest)) for side in _sides(part)
        ]
    return [tree]


def _enters(move: Move, here: set[str]) -> bool:
    at_once = (
        move.what in ("started", "changeover")
        and move.arrived == move.time
        and move.target != "again"
    )
    return move.node in here and (move.what in _ENTRIES or at_once)


def _calculate(start: Value, steps: list[tuple[Callable[[float, float], float], Value]]) -> float:
    result = start()
    for operation, operand in steps:
        result = operation(result, operand())
    return result
