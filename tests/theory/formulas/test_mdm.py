"""M/D/m, against its chain stepped to equilibrium, Pollaczek-Khinchine, and the simulator."""

import numpy as np
import pytest
from scipy.stats import poisson as poisson_law

import qviz
from qviz.theory.formulas.mdm import MOST_SERVERS, by_roots, by_series, mdm
from tests.helpers import model, poisson, station


def figures(steady):
    return steady.in_queue, steady.idle, steady.wait_probability


@pytest.mark.parametrize(("load", "servers"), [(1, 2), (1.6, 2), (4, 5), (0.01, 3), (18, 20)])
def test_it_is_the_equilibrium_of_the_number_present(load, servers):
    arrivals = shares = poisson_law.pmf(states := np.arange(300), load)
    for _ in range(2000):
        left = np.append(shares[: servers + 1].sum(), shares[servers + 1 :])
        shares = np.convolve(left, arrivals)[: len(states)]
    expected = (shares @ np.maximum(states - servers, 0), shares[0], shares[servers:].sum())
    assert figures(mdm(load, servers)) == pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("load", "servers"), [(0.95, 1), (1.9, 2), (49.2, 50), (0.996 * MOST_SERVERS, MOST_SERVERS)]
)
def test_its_two_methods_agree_under_heavy_load(load, servers):
    assert figures(by_roots(load, servers)) == pytest.approx(
        figures(by_series(load, servers, 40_000)), rel=1e-7
    )


@pytest.mark.parametrize("load", [0.001, 0.8, 0.999999])
def test_one_server_is_pollaczek_khinchine(load):
    assert figures(mdm(load, 1)) == pytest.approx((load**2 / (2 * (1 - load)), 1 - load, load))


def test_the_simulator_agrees():
    simulation = qviz.Simulation(model({"in": poisson(2.1), "q": station(1, servers=3)}))
    simulation.run(events=400_000)
    rows = simulation.results().nodes["q"].rows
    for metric in ("wait", "idle", "wait_probability"):
        assert (rows[metric].theory_kind, rows[metric].verdict) == ("exact", "agrees")
