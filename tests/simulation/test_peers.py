"""The same jobs, and the same models, through other people's simulators."""

import ciw
import numpy as np
import pytest
import simpy
from scipy import stats

from tests.helpers import exp, listed, model, poisson, simulate, source, station, times_of


@pytest.mark.parametrize(("servers", "capacity"), [(1, "inf"), (3, 5), (4, 4)])
def test_simpy_gives_each_job_the_same_departure(servers, capacity):
    random = np.random.default_rng(1)
    jobs = np.column_stack(
        [np.cumsum(random.exponential(1.1, 1000)), random.gamma(2, servers / 2, 1000)]
    )
    env, left = simpy.Environment(), {}
    desk = simpy.Resource(env, servers)

    def visit(arrival, service):
        yield env.timeout(arrival)
        if desk.count + len(desk.queue) < float(capacity):
            with desk.request() as turn:
                yield turn
                yield env.timeout(service)
            left[arrival] = env.now

    for job in jobs:
        env.process(visit(*job))
    env.run()
    ours = times_of("served", listed(jobs.tolist(), servers=servers, capacity=capacity))
    assert ours == pytest.approx([left[arrival] for arrival in sorted(left)], rel=1e-12)


D = ciw.dists
NO_FORMULA = {
    "E2/U/3/6": (
        {
            "in": source(interarrival="erlang(2, 1)"),
            "q": station("uniform(1, 4.6)", servers=3, capacity=6),
        },
        {
            "arrival_distributions": [D.Gamma(2, 0.5)],
            "service_distributions": [D.Uniform(1, 4.6)],
            "number_of_servers": [3],
            "queue_capacities": [3],
        },
    ),
    "blocking after service": (
        {
            "in": poisson(0.55),
            "q": station(exp(1), to="b"),
            "b": station("uniform(0.2, 1.8)", capacity=2, when_full="hold"),
        },
        {
            "arrival_distributions": [D.Exponential(0.55), None],
            "service_distributions": [D.Exponential(1), D.Uniform(0.2, 1.8)],
            "number_of_servers": [1, 1],
            "queue_capacities": [float("inf"), 1],
            "routing": [[0.0, 1.0], [0.0, 0.0]],
        },
    ),
    "uniform patience": (
        {"in": poisson(2), "q": station("erlang(2, 1)", servers=2, patience="uniform(0, 3)")},
        {
            "arrival_distributions": [D.Exponential(2)],
            "service_distributions": [D.Gamma(2, 0.5)],
            "number_of_servers": [2],
            "reneging_time_distributions": [D.Uniform(0, 3)],
        },
    ),
    "feedback without exponentials": (
        {
            "in": source(interarrival="uniform(0, 4)"),
            "q": station("uniform(0.5, 1.3)", to={"b": 0.4}),
            "b": station(0.9, to="q"),
        },
        {
            "arrival_distributions": [D.Uniform(0, 4), None],
            "service_distributions": [D.Uniform(0.5, 1.3), D.Deterministic(0.9)],
            "number_of_servers": [1, 1],
            "routing": [[0.0, 0.4], [1.0, 0.0]],
        },
    ),
    "batches, last in first out": (
        {
            "in": source(interarrival="uniform(1, 3)", batch=3),
            "q": station("erlang(3, 1.2)", servers=2, capacity=7, discipline="lifo"),
        },
        {
            "arrival_distributions": [D.Uniform(1, 3)],
            "batching_distributions": [D.Deterministic(3)],
            "service_distributions": [D.Gamma(3, 0.4)],
            "number_of_servers": [2],
            "queue_capacities": [5],
            "service_disciplines": [ciw.disciplines.LIFO],
        },
    ),
}


@pytest.mark.parametrize("name", NO_FORMULA)
def test_ciw_agrees_where_there_is_no_formula(name):
    """Welch's test on eight runs of each, of the time in system and the throughput at `q`."""
    nodes, network = NO_FORMULA[name]
    warmup, until = 200, 4200
    ours, theirs = [], []
    for seed in range(8):
        q = simulate(model(nodes, run={"warmup": warmup, "until": until}), seed)["q"]
        assert q["sojourn"]["theory_kind"] != "exact"
        ours.append((q["sojourn"]["value"], q["departed"]["value"]))
        ciw.seed(seed)
        peer = ciw.Simulation(ciw.create_network(**network))
        peer.simulate_until_max_time(until)
        visits = [
            r for r in peer.get_all_records(["service"]) if r.node == 1 and r.exit_date > warmup
        ]
        theirs.append((np.mean([r.exit_date - r.arrival_date for r in visits]), len(visits)))
    assert (stats.ttest_ind(ours, theirs, equal_var=False).pvalue > 1e-4).all()
    assert (stats.sem(ours) < 0.05 * np.mean(ours, axis=0)).all()
