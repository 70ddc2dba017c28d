"""Each number in a built-in lesson is computed, declared by its model, or checked here."""

import math
import re
from fractions import Fraction

import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.model.distributions.lehmer import Lehmer, full_period_multipliers
from qviz.theory.quoting import BLANK, filled, quote, worked
from tests.helpers import (
    SINK,
    exp,
    model,
    outside_data,
    poisson,
    simulate,
    source,
    station,
    times_of,
)

NUMBER = re.compile(r"(?<![\w/.])\d[\d,]*(?:\.\d+)?(?![\w.,]*\w)")
CHECKED_BELOW = {"byte-buffer": {4, 6.5, 9, 11.5, 6, 13}, "trace": {18.593993, 25.718844}}
CHECKED_BELOW["pareto"] = {2}
CHECKED_BELOW["lehmer"] = {534600000, 399268537, 1043618065, 16807, 13, 6, 7, 11}
WORKED_PROBLEMS = [
    ("restaurant", None, "register.in_system + tables.in_system", 75),
    ("restaurant", 0, "register.sojourn / 1 min", 1.389),
    ("mm1", 2, "queue.wait", 2.2231),
    ("mm1", 2, "queue.sojourn", 3.9231),
    ("mm1", 2, "queue.in_system", 1.3077),
    ("mmm", None, "operators.wait / 1 min", 0.6667),
    ("mmm", 0, "operators.wait / 1 min", 0.0909),
    ("small-trunk", 0, "line.blocking", 0.2),
    ("small-trunk", 1, "line.blocking", 0.0625),
    ("erlang-b", 0, "trunk.blocking", 0.0859945456849),
    ("erlang-b", 1, "trunk.blocking", 0.00364929369),
    ("erlang-b", 2, "trunk.blocking", 0.00793656325),
    ("md1", None, "queue.in_system", 2.4),
    ("link", 1, "port.in_system", 19),
    ("link", 2, "(rho - 1) * C / L * 1000 s / 2", 50_000),
    ("mm1k", None, "port.blocking", 0.0508137),
    ("mm1k", 0, "port.in_system", 5),
    ("mm1k", 1, "port.in_system", 23.0007),
    ("mm1k", 1, "port.blocking", 0.333342),
    ("synchronised", None, "port.in_system", 25.25),
    ("synchronised", 0, "sources * port.service", 0.001),
    ("polling-limited", None, "ring.wait", 2.588235),
    ("polling-gated", None, "ring.wait", 2.2),
    ("polling-exhaustive", None, "ring.wait", 2.05),
    ("jackson", 0, "cache.in_system", 0.4286),
    ("jackson", 0, "disk.in_system", 1.5),
    ("handoff", None, "city.crossing_rate", 0.022053),
]


def numbers(text):
    return {float(found.replace(",", "")) for found in NUMBER.findall(text)}


def tried(name, attempt=None):
    lesson = qviz.load(name)
    return (
        lesson if attempt is None else lesson.with_settings(lesson.lesson.tries[attempt].settings)
    )


@pytest.mark.parametrize(("name", "attempt", "blank", "published"), WORKED_PROBLEMS)
def test_a_worked_problem_is_a_lesson(name, attempt, blank, published):
    lesson = tried(name, attempt)
    quoted = lesson.lesson.formula + "".join(each.says for each in lesson.lesson.tries)
    assert f"<<{blank.removesuffix(' / 1 min')}" in quoted
    places = len(str(published).partition(".")[2])
    assert quote(lesson, blank).value == pytest.approx(published, abs=0.51 * 10**-places, rel=1e-9)


@pytest.mark.parametrize("name", built_ins())
def test_a_lesson_is_whole_and_its_plain_numbers_are_its_models(name):
    lesson = (system := qviz.load(name)).lesson
    assert lesson.question.endswith("?")
    assert 2 <= len(lesson.tries) <= 3
    declared = {0, 1} | CHECKED_BELOW.get(name, set())
    declared |= numbers(
        system.origin.text.partition("[parameters]")[2].partition("[lesson]")[0].replace(",", " ")
    )
    assert numbers(BLANK.sub("", lesson.question + " " + system.notes)) <= declared
    for each in lesson.tries:
        own = numbers(str(each.settings).replace(",", " "))
        assert numbers(each.label) <= own | {0}
        assert numbers(BLANK.sub("", each.says)) <= own | declared
        assert "?" not in filled(system.with_settings(each.settings), each.says)


def arithmetic(latex):
    """The value of a worked expression, read from its LaTeX."""
    group = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
    text = re.sub(r"\\,\\text\{([^{}]*)\}", lambda found: f"*{UNITS[found[1]]}", latex)
    text = re.sub(r"([\d.]+\*[\d.]+)", r"(\1)", text)
    text = re.sub(
        r"\\sum_\{k=0\}\^" + group + r"(.*)\}\s*$", r"sum(\2 for k in range(int(\1)+1))}", text
    )
    text = re.sub(r"\\binom" + group + group, r"comb(int(\1),int(\2))", text)
    text = re.sub(r"\^\{([^{}]*)\}", r"**(\1)", text)
    text = re.sub(r"\\sqrt" + group, r"sqrt(\1)", text)
    text = re.sub(r"\\frac" + group + group, r"((\1)/(\2))", text)
    text = re.sub(r"(k|\d+|F\('[\d.]+'\))!", r"Fraction(factorial(int(\1)))", text)
    for old, new in {r"\times": "*", r"\pi": "pi", r"\ln": "log", r"\,": "", "\n": " "}.items():
        text = text.replace(old, new)
    return float(eval(text, {**vars(math), "F": exact, "Fraction": Fraction}))


def exact(text):
    return int(float(text)) if float(text).is_integer() else Fraction(text)


UNITS = {"s": 1, "/s": 1, "m": 1, "m/s": 1, "ms": 1e-3, "B": 8, "Mbit/s": 1e6}
UNITS |= {"min": 60, "h": 3600, "/h": 1 / 3600}
NO_SUM_TO_CHECK = {"balking", "red", "sjf", "trace", "gauss-markov"}


WORKED = [
    n for n in built_ins() if n not in NO_SUM_TO_CHECK and "<<" in qviz.load(n).lesson.formula
]


@pytest.mark.parametrize("name", WORKED)
def test_a_formulas_working_comes_to_theorys_value_wherever_it_is_shown(name):
    system, checked = qviz.load(name), 0
    settings = [{}, *(each.settings for each in system.lesson.tries)]
    sliders = [p for p in system.parameters.values() if not p.follows]
    settings += [{p.name: end} for p in sliders for end in (p.low, p.high)]
    for each in (each for each in settings if each.get("circuits", 0) < 5000):
        changed = system.with_settings(each)
        latex, _ = worked(changed, system.lesson.formula, lambda q: f"F('{q.value!r}')")
        if sides := [arithmetic(s) for s in re.split(r"(?<!k)=|\\approx", latex) if "F('" in s]:
            assert [sides[0]] == pytest.approx(sides[1:], rel=2e-5, abs=1e-12), each
            checked += 1
    assert checked > 2


def test_the_byte_buffers_numbers():
    system = qviz.load("byte-buffer")
    port = simulate(system)["port"]
    left = times_of("served", system, "port")
    assert [time - 1.5 * n for n, time in enumerate(left, 1)][:4] == [4, 6.5, 9, 11.5]
    assert (port["blocked"]["value"], port["arrived"]["value"]) == (6, 13)


def test_the_trace_lessons_numbers():
    q = simulate(model({"in": source(trace=str(outside_data("ssq1.dat"))), "q": station()}))["q"]
    assert {round(q[each]["value"], 6) for each in ("wait", "sojourn")} == CHECKED_BELOW["trace"]


def test_the_shape_at_which_pareto_gaps_lose_their_variance():
    gaps = [qviz.load("pareto", {"shape": a}).nodes["hosts"].interarrival for a in (2, 2.01)]
    assert [math.isfinite(each.variance) for each in gaps] == [False, True]


def test_the_lehmer_lessons_numbers():
    states = {Lehmer(multiplier).state(10_000) for multiplier in (16807, 48271)}
    full = {multiplier for multiplier in range(2, 13) if Lehmer(multiplier, 13).full}
    found = {full_period_multipliers(2**31 - 1), *states, *full}
    assert found == CHECKED_BELOW["lehmer"] - {16807, 13} | {2}


def queue(rate):
    return model({"in": poisson(rate), "q": station(exp(1), to="out"), "out": SINK})


def test_a_formula_that_fails_loses_its_working():
    formula = r"N = \frac{\rho}{1-\rho} = \frac{<<q.utilization | 1>>}{1} = <<q.in_system>>"
    assert worked(queue(0.5), formula) == (r"N = \frac{\rho}{1-\rho} = \frac{0.5}{1} = 1", "")
    latex, why = worked(queue(2), formula)
    assert latex.strip() == r"N = \frac{\rho}{1-\rho}"
    assert why


def test_only_a_real_division_by_zero_loses_the_working():
    latex, why = worked(queue(0.5), "x = y = <<1 / 0>>")
    assert (latex.strip(), why) == ("x = y", "The formula does not hold for these values.")
    with pytest.raises(qviz.ModelError):
        worked(queue(0.5), "x = y = <<divides by zero>>")


def test_an_approximate_value_says_so():
    assert (
        filled(qviz.load("ggm"), "<<queue.wait>>, <<queue.utilization>>") == "about 4.045 s, 80 %"
    )


@pytest.mark.parametrize(
    ("blank", "cause"),
    [
        ("p.wait", "no node 'p'"),
        ("q.wiat", "Did you mean 'wait'"),
        ("q[x].wait", "no class 'x'"),
        ("q.wait | furlong", "no unit"),
        ("q.wait | bit", "time"),
        ("2 +", "in <<2 \\+>>"),
        ("", "in <<>>"),
    ],
)
def test_a_bad_blank_is_named(blank, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        quote(queue(0.5), blank)


@pytest.mark.parametrize(
    ("lesson", "cause"),
    [
        ({"view": "state"}, "Did you mean 'states'"),
        ({"node": "p"}, "no node 'p'"),
        ({"try": [{"label": "x", "set": {"rho": 1}}]}, "no parameter 'rho'"),
        ({"try": [{"set": {}}]}, "'label' is missing"),
        ({"try": "x"}, "lesson.try"),
    ],
)
def test_a_bad_lesson_is_refused(lesson, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        model({"in": poisson(1), "q": station(exp(1))}, lesson=lesson)
