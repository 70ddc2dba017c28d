"""The formulas, against published values and exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest

from qviz.model.families import constant, exponential
from qviz.theory import markov
from qviz.theory.mg1 import mg1_states
from qviz.theory.quadrature import points


@pytest.mark.parametrize(
    ("load", "circuits", "blocking"),
    [
        (1, 2, 0.2),
        (1, 3, 0.0625),
        (17 * 1.3, 25, 0.0859945456849),
        (950, 1000, 0.00364929369),
        (10_000, 10_000, 0.00793656325),
    ],
)
def test_erlang_b(load, circuits, blocking):
    assert markov.erlang_b(load, circuits) == pytest.approx(blocking, rel=2e-9)
    assert markov.mmmk(load, circuits, circuits).blocking == pytest.approx(blocking, rel=2e-9)


@pytest.mark.parametrize(("load", "servers"), [(1, 2), (7, 9), (290, 300)])
def test_mmm_matches_the_textbook_sum_in_fractions(load, servers):
    terms = [Fraction(load) ** n / math.factorial(n) for n in range(servers + 1)]
    tail = terms[-1] / (1 - Fraction(load, servers))
    p0 = 1 / (sum(terms[:-1]) + tail)
    steady = markov.mmm(load, servers)
    assert (steady.idle, steady.wait_probability) == pytest.approx(
        (p0, p0 * tail), rel=1e-11, abs=0
    )
    assert steady.states[servers + 2] == pytest.approx(p0 * terms[-1] * (load / servers) ** 2)


def test_ten_thousand_servers():
    steady = markov.mmm(9900, 10_000)
    assert steady.wait_probability == pytest.approx(0.2234, abs=1e-3)  # Halfin and Whitt, β = 1
    assert steady.states.sum() == pytest.approx(1)
    assert steady.states @ np.arange(len(steady.states)) == pytest.approx(9900 + steady.in_queue)


@pytest.mark.parametrize("rho", [1 - 1e-13, 1, 1 + 1e-13])
def test_a_finite_queue_is_smooth_through_a_load_of_one(rho):
    assert markov.mmmk(rho, 1, 10).states == pytest.approx(np.full(11, 1 / 11))


def test_a_long_overloaded_buffer_does_not_overflow():
    assert markov.mmmk(1.5, 1, 1_000_000).blocking == pytest.approx(1 / 3)


def test_mg1_states():
    geometric = 0.2 * 0.8 ** np.arange(200)
    assert mg1_states(0.8, 1, points(exponential(mean=1.0))) == pytest.approx(geometric, rel=1e-7)
    md1 = mg1_states(0.8, 1, points(constant(1.0)))
    assert md1[1:3] == pytest.approx(
        [0.2 * math.expm1(0.8), 0.2 * (math.exp(1.6) - 1.8 * math.exp(0.8))]
    )
    assert md1 @ np.arange(200) == pytest.approx(2.4)
