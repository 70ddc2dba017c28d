"""The formulas, against published values and exact arithmetic."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import special, stats

from qviz.model.distributions.families import constant, exponential
from qviz.theory.chains.birth_death import BirthDeathChain
from qviz.theory.formulas import markov
from qviz.theory.formulas.closed_networks import closed_network
from qviz.theory.formulas.gm1 import gm1
from qviz.theory.formulas.mg1 import mg1_states, mg1k_states
from qviz.theory.formulas.polling import PollingSystem, branching_waits
from qviz.theory.formulas.quadrature import points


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


def test_mg1k_with_exponential_service_is_mm1k():
    for rho, capacity in [(0.3, 25), (1, 10), (1.5, 25)]:
        expected = markov.mmmk(rho, 1, capacity).states
        states = mg1k_states(rho, 1.0, points(exponential(mean=1.0)), capacity)
        assert states == pytest.approx(expected, rel=1e-6, abs=0)


def test_dm1_has_its_known_root():
    sigma = gm1(points(constant(2.0)), 0.5, 1).wait_probability
    assert sigma == pytest.approx(-special.lambertw(-2 * math.exp(-2)).real / 2)


def test_erlang_a_with_patience_equal_to_service_is_poisson():
    steady, _ = BirthDeathChain(5, 1, 3, lambda n: 0, lambda n: 0, patience=1).solve()
    assert steady.states[:20] == pytest.approx(stats.poisson(5).pmf(np.arange(20)))
    assert steady.served + steady.abandonment == pytest.approx(1)


def test_discouraged_arrivals_are_poisson():
    steady, _ = BirthDeathChain(2, 1, 1, lambda n: 0, lambda n: n / (n + 1)).solve()
    assert steady.states[:10] == pytest.approx(stats.poisson(2).pmf(np.arange(10)))


def test_convolution_gives_the_values_of_mean_value_analysis():
    """Load-dependent MVA, in exact fractions, where floats would lose every digit."""
    demands, servers, jobs = [Fraction(8), Fraction(1), Fraction(3, 4)], [math.inf, 4, 1], 60
    states = [[Fraction(1)] for _ in demands]
    for n in range(1, jobs + 1):
        terms = [
            [d * p / min(j, m) for j, p in enumerate(own, 1)]
            for d, m, own in zip(demands, servers, states, strict=True)
        ]
        pace = n / sum(j * term for own in terms for j, term in enumerate(own, 1))
        states = [[1 - pace * sum(own), *(pace * term for term in own)] for own in terms]
    ours, marginals, _ = closed_network([float(d) for d in demands], servers, jobs)
    assert ours == pytest.approx(pace)
    for got, expected in zip(marginals, states, strict=True):
        assert got == pytest.approx([float(p) for p in expected], rel=1e-9, abs=0)


@pytest.mark.parametrize("exhaustive", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_uneven_polling_obeys_the_pseudo_conservation_law(seed, exhaustive):
    """Boxma and Groenendijk's law fixes Σρᵢ·Wᵢ."""
    rates, services, scvs, moves, variances = np.random.default_rng(seed).uniform(0.05, 0.6, (5, 6))
    ring = PollingSystem(rates, services, services**2 * (1 + scvs), moves, variances)
    loads, rho, s = rates * services, ring.load, moves.sum()
    law = (
        rho * (rates @ ring.second_moments) / (2 * (1 - rho))
        + rho * (variances.sum() + s**2) / (2 * s)
        + s * (rho**2 - loads @ loads) / (2 * (1 - rho))
        + (0 if exhaustive else s * (loads @ loads) / (1 - rho))
    )
    assert loads @ branching_waits(ring, exhaustive=exhaustive) == pytest.approx(law)
