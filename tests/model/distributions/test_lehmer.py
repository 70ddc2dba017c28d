import math

import numpy as np
import pytest

from qviz.model.distributions.lehmer import Lehmer, full_period_multipliers, longest_period
from qviz.model.errors import ModelError

PRIME = 2**31 - 1


def walk(a, m, x):
    """Every state in order, and where the cycle begins."""
    seen = {}
    while x not in seen:
        seen[x], x = len(seen), a * x % m
    return list(seen), seen[x]


@pytest.mark.parametrize(("a", "state"), [(16807, 1043618065), (48271, 399268537)])
def test_the_ten_thousandth_state(a, state):
    lehmer = Lehmer(a, PRIME)
    assert lehmer.state(10_000) == lehmer.states(10_001)[-1] == state
    assert lehmer.full


def test_full_period_multipliers():
    assert [a for a in range(1, 13) if Lehmer(a, 13).full] == [2, 6, 7, 11]
    assert full_period_multipliers(PRIME) == 534_600_000


def test_randu():
    randu = Lehmer(65539, 2**31)
    assert (randu.period, randu.full, randu.layers(3)) == (2**29, False, 15)
    assert randu.lattice_normal(3) in ((9, -6, 1), (-9, 6, -1))
    assert [x for x in range(12) if randu.visits(x)] == [1, 3, 9, 11]


@pytest.mark.parametrize("m", [*range(2, 41), 63, 64, 91, 100, 120])
def test_every_small_generator_against_walking_it(m):
    periods = []
    for a in range(1, m):
        for start in {1, m // 2, max(m // 3, 1), m - 1}:
            lehmer, (states, lead_in) = Lehmer(a, m, start), walk(a, m, start)
            assert (lehmer.lead_in, lehmer.period) == (lead_in, len(states) - lead_in)
            assert lehmer.dies == (0 in states)
            assert [x for x in range(m) if lehmer.visits(x)] == sorted(states)
        periods.append(Lehmer(a, m).period * (not Lehmer(a, m).dies))
        assert Lehmer(a, m).full == (sorted(walk(a, m, 1)[0]) == list(range(1, m)))
    assert longest_period(m) == max(periods)
    assert full_period_multipliers(m) == periods.count(m - 1)


@pytest.mark.parametrize("m", [13, 64, 100, 101])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_lattice_against_searching_it(m, dimensions):
    grid = np.indices([25] * dimensions).reshape(dimensions, -1).T - 12
    for a in range(1, m):
        lehmer = Lehmer(a, m)
        normal = lehmer.lattice_normal(dimensions)
        fitting = grid[(grid @ a ** np.arange(dimensions) % m == 0) & grid.any(axis=1)]
        assert math.hypot(*normal) == pytest.approx(np.linalg.norm(fitting, axis=1).min())
        runs = np.lib.stride_tricks.sliding_window_view(lehmer.states(m + 3), dimensions)
        levels = set((runs.astype(int) @ normal).tolist())
        assert all(level % m == 0 for level in levels)
        assert len(levels) <= lehmer.layers(dimensions)


@pytest.mark.parametrize("a", [1, 3, 23, 400])
def test_the_corner_holds_every_pair_in_it(a):
    side, x, y = Lehmer(a, 401).corner(50)
    pairs = [(n, a * n % 401) for n in range(1, side) if a * n % 401 < side]
    assert list(zip(x.tolist(), y.tolist(), strict=True)) == pairs
    assert len(pairs) <= 50


def test_too_large_a_modulus_is_refused():
    with pytest.raises(ModelError, match=r"from 2 to 2\^32"):
        Lehmer(3, 2**32 + 1)
