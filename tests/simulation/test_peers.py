"""The same jobs through other people's simulators."""

import numpy as np
import pytest
import simpy

from tests.helpers import listed, outside_data, simulate, times_of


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


def test_leemis_and_parks_thousand_jobs():
    q = simulate(listed(np.loadtxt(outside_data("ssq1.dat")).tolist()))["q"]
    assert q["departed"]["value"] == 1000
    assert (q["wait"]["value"], q["sojourn"]["value"]) == pytest.approx(
        (18.593993, 25.718844), abs=1e-6
    )
