import numpy as np
import pytest
from scipy import integrate, linalg, stats

import qviz
from qviz.experiments.ensemble import Ensemble
from qviz.simulation.narration.visits import staircases, visits_to
from qviz.simulation.simulation import timeline_of
from qviz.theory.chains.transients import chain_at, delay_density, departures_are_poisson, transient
from qviz.theory.matching.matcher import analyse
from tests.helpers import exp, model, moves_of, poisson, simulate, station

CHAINS = [("mm1", "queue"), ("mm1k", "port"), ("mmmk", "shop"), ("erlang-a", "operators")]
CHAINS += [("balking", "stall"), ("small-trunk", "line")]


@pytest.mark.parametrize(("name", "node"), CHAINS)
def test_the_rates_on_the_arrows_balance_the_steady_shares(name, node):
    system = qviz.load(name)
    chain, shares = chain_at(system, node), analyse(system)[node].states
    for n in range(3):
        assert shares[n] * chain.joining(n) == pytest.approx(shares[n + 1] * chain.leaving(n + 1))


@pytest.mark.parametrize(
    ("name", "node", "why"),
    [
        ("md1", "queue", "exponential service"),
        ("dm1", "port", "gaps"),
        ("red", "port", "more than"),
    ],
)
def test_other_queues_say_why_they_are_no_chain(name, node, why):
    assert why in chain_at(qviz.load(name), node)


def test_the_transient_of_infinitely_many_servers_has_a_closed_form():
    solved = transient(model({"in": poisson(3), "q": station(exp(2), servers="inf")}), "q", 30)
    assert solved.means == pytest.approx(6 * (1 - np.exp(-solved.times / 2)), abs=1e-7)
    assert solved.means[-1] > 0.98 * 6


def test_the_transient_is_the_matrix_exponential():
    system = model({"in": poisson(1.5), "q": station(exp(1), capacity=4, initial=2)})
    rates = np.diag([1.5] * 4, 1) + np.diag([1.0] * 4, -1)
    rates -= np.diag(rates.sum(axis=1))
    solved = transient(system, "q", 12)
    assert solved.means == pytest.approx(
        [linalg.expm(rates * t)[2] @ range(5) for t in solved.times]
    )


def test_behind_another_queue_arrivals_are_not_poisson_from_the_start():
    assert "first instant" in transient(qviz.load("tandem"), "second", 10)


def test_many_runs_bear_out_the_transient():
    system = qviz.load("mm1k")
    solved = transient(system, "port", 9)
    ensemble = Ensemble(system, "port", solved.times)
    for _ in ensemble.grow(300):
        pass
    mean, half = ensemble.estimate()
    widening = stats.t.ppf(1 - 0.001 / 2 / 8, 299) / stats.t.ppf(0.975, 299)  # 99.9 % for all eight
    assert (abs(mean - solved.means) <= widening * half + 1e-12).all()
    assert half.max() < 0.12 * solved.means[-1]


@pytest.mark.parametrize(
    ("name", "node"),
    [("mm1", "queue"), ("mm1k", "port"), ("mmm", "operators"), ("mmmk", "shop"), ("dm1", "port")],
)
def test_a_delay_density_has_theorys_mean_and_the_simulators_median(name, node):
    system = qviz.load(name)
    mean = analyse(system)[node]["sojourn"].value
    times = np.linspace(0, 25 * mean, 2001)
    density = delay_density(system, node, times)
    assert integrate.simpson(density, x=times) == pytest.approx(1, abs=1e-5)
    assert integrate.simpson(density * times, x=times) == pytest.approx(mean, rel=1e-4)
    shares = []
    for seed in range(8):
        simulation = qviz.Simulation(system.with_run(until=None, warmup=100 * mean), seed=seed)
        simulation.run(events=12_000)
        edges, seen = timeline_of(simulation).world.nodes[node].reading().delays
        cut = np.searchsorted(edges, mean / 2)
        below = np.interp(
            edges[cut], times, integrate.cumulative_simpson(density, x=times, initial=0)
        )
        shares.append(seen[:cut].sum() - below)
    assert stats.ttest_1samp(shares, 0).pvalue > 0.001


@pytest.mark.parametrize("name", ["md1", "mg1", "gg1"])
def test_no_density_is_claimed_without_exponential_service(name):
    assert delay_density(qviz.load(name), "queue", np.linspace(0, 5, 9)) is None


def test_burke_needs_exponential_service_no_loss_and_a_stable_queue():
    holds = [("mm1", "queue"), ("mmm", "operators"), ("mginf", "gallery"), ("ps", "server")]
    fails = [("md1", "queue"), ("mm1k", "port"), ("dm1", "port"), ("erlang-a", "operators")]
    assert all(departures_are_poisson(qviz.load(name), node) for name, node in holds)
    assert not any(departures_are_poisson(qviz.load(name), node) for name, node in fails)
    assert not departures_are_poisson(qviz.load("mm1", {"lambda": 1.2}), "queue")


@pytest.mark.parametrize(
    ("name", "node"),
    [
        *CHAINS,
        *[("srpt", "server"), ("ps", "server"), ("round-robin", "server"), ("noisy-link", "radio")],
        *[("four-delays", "link"), ("production-line", "drill"), ("jackson", "processor")],
        *[("polling-gated", "ring"), ("batches", "port"), ("machine-repair", "workshop")],
    ],
)
def test_the_area_between_the_staircases_is_the_measured_number_present(name, node):
    system = qviz.load(name)
    simulation = qviz.Simulation(system)
    simulation.run(events=600)
    place, now = timeline_of(simulation).world.nodes[node], simulation.now
    places = {node, *system.nodes[node].parts(node)}
    visits = visits_to(places, moves_of(system, events=600))
    stairs = staircases(visits, -1.0, place.gauges()["in_system"](), 10_000)
    area = sum(now - t for t in stairs.arrivals) - sum(now - t for t in stairs.departures)
    assert stairs.present == 0
    assert area / now == pytest.approx(simulate(system, events=600)[node]["in_system"]["value"])
