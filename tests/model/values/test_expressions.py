import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qviz import ModelError
from qviz.model.distributions.reading import read_distribution
from qviz.model.values import units
from qviz.model.values.display import clock, duration, number
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.parameters import read_parameters, scope_of

SCOPE = scope_of(
    read_parameters(
        {"lambda": "5 /min", "C": "1 Mbit/s", "L": "2000 bit", "n": 2000, "µ": 2, "m": 3}, {}
    )
)


def value(text, dimension=units.NUMBER, scope=SCOPE):
    return evaluate(as_tree(text), scope).expect(dimension)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2 * 3", 7),
        ("2 ^ 3 ^ 2", 512),
        ("-2 ** 2", -4),
        ("2 ^ -1", 0.5),
        ("8 / 4 / 2", 1),
        ("10 − 3 - 2", 5),
        ("sqrt(16) + log(exp(2)) + min(4, 1, 3) + max(1, 2)", 9),
        ("μ * µ", 4),
        ("1_000 + .5e1", 1005),
        ("+".join(["1"] * 5000), 5000),
    ],
    ids=lambda each: str(each)[:20],
)
def test_arithmetic(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "dimension", "expected"),
    [
        ("9 ms", units.TIME, 0.009),
        ("3µs + 3 us", units.TIME, 6e-6),
        ("1 d + 1 h + 1 min", units.TIME, 90060),
        ("1 / lambda", units.TIME, 12),
        ("1 / 2 ms", units.RATE, 500),
        ("30/min", units.RATE, 0.5),
        ("n /h", units.RATE, 2000 / 3600),
        ("0.9 * C / L", units.RATE, 450),
        ("C / n", units.RATE, 500),
        ("n / C", units.TIME, 0.002),
        ("1.5 kB", units.SIZE, 12000),
        ("(1 + 1) Gbps", units.BIT_RATE, 2e9),
        ("3 kbit / s", units.BIT_RATE, 3000),
        ("3 kbit /s", units.BIT_RATE, 3000),
        ("m m", units.LENGTH, 3),
        ("36 km/h", units.SPEED, 10),
        ("180 deg", units.ANGLE, math.pi),
    ],
)
def test_units(text, dimension, expected):
    assert value(text, dimension) == expected


def test_a_parameter_may_share_a_units_name():
    scope = scope_of(read_parameters({"s": 4, "B": 8}, {}))
    assert [value(text, scope=scope) for text in ("1/s", "1 / s", "B/s")] == [0.25, 0.25, 2]
    assert value("2 /s", units.RATE, scope) == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("5 kbit", "a time.*is needed, but this is a size"),
        ("2 * 5 kbit", "wrong unit"),
        ("0.9 * C / L", "this is a rate"),
        ("1 s + 1 m", "do not mix"),
        ("5 sec", "Did you mean 's'"),
        ("10 Mb/s", "Did you mean 'Mbit'"),
        ("2 lambda", "to multiply"),
        ("lamda", "Did you mean 'lambda'"),
        ("1 / 0", "divides by zero"),
        ("9^9^9", "too large"),
        ("nan", "NaN"),
        ("min(1, inf - inf)", "NaN"),
        ("sqrt(-1)", "negative"),
        ("log(0)", "above 0"),
        ("0,5", "decimal point"),
        ("(1", "it ends where"),
        ("", "it ends where"),
        ("(" * 500 + "1" + ")" * 500, "nested"),
        ("__import__('os')", "cannot read"),
        (True, "expected a number"),
        (10**400, "too large"),
    ],
    ids=lambda each: str(each)[:20],
)
def test_bad_values_name_their_cause(text, cause):
    with pytest.raises(ModelError, match=cause):
        value(text, units.TIME)


NUMBERS = "0 1 2.5 1e308 1e-320 inf nan + - * / ^ ( ) [ ] , = s ms /min bit L C lambda mean rate"
CALLS = "sqrt( log( exp( min( exponential( weibull( choice( pareto( normal( gamma("
WORDS = f"{NUMBERS} {CALLS}".split()


@given(st.lists(st.sampled_from(WORDS), max_size=9).map(" ".join) | st.text(max_size=12))
def test_any_text_gives_a_distribution_or_our_own_error(text):
    try:
        distribution = read_distribution(text, units.TIME, SCOPE)
    except ModelError:
        return
    assert 0 <= distribution.mean < math.inf


def test_numbers_read_well():
    assert [duration(t) for t in (0.0024, 1.5, 300, 2e-7)] == ["2.4 ms", "1.5 s", "5 min", "200 ns"]
    assert [number(x) for x in (4, 999.6, 12345.6, 1.234e-9)] == [
        "4.00",
        "1,000",
        "12,346",
        "1.23e-09",
    ]
    assert clock(412.0712, 1.0) == "412.07 s"
