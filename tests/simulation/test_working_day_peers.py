"""Rosters, pools and their like through SimPy, job for job, and through Ciw, in the mean."""

import ciw
import numpy as np
import pytest
import simpy
from scipy import stats

from tests.helpers import (
    exp,
    listed,
    model,
    poisson,
    pool,
    schedule,
    simulate,
    source,
    station,
    times_of,
)


def random_jobs(seed, gap, service, count=400):
    rng = np.random.default_rng(seed)
    return np.column_stack(
        [np.cumsum(rng.exponential(gap, count)), rng.gamma(2, service / 2, count)]
    ).tolist()


def through_simpy(env, visit, jobs):
    """When each job leaves. `visit` is its process, given the rest of its row."""
    left = {}

    def run(number, arrival, *rest):
        yield env.timeout(arrival)
        yield from visit(*rest)
        left[number] = env.now

    for number, job in enumerate(jobs):
        env.process(run(number, *job))
    while len(left) < len(jobs):
        env.step()
    return pytest.approx([left[number] for number in range(len(jobs))], rel=1e-10)


def test_simpy_agrees_on_a_nurse_shared_by_two_steps():
    env, jobs = simpy.Environment(), random_jobs(1, 2, 1)
    nurses, doctor = simpy.Resource(env, 2), simpy.Resource(env, 1)

    def visit(work):
        for resource, time in ((nurses, work), (doctor, 1.3), (nurses, 2.1)):
            with resource.request() as turn:
                yield turn
                yield env.timeout(time)

    nodes = {
        "in": source(jobs=jobs),
        "q": station(needs="nurses", to="doctor"),
        "doctor": station(1.3, to="dressing"),
        "dressing": station(2.1, needs="nurses"),
        "nurses": pool(2),
    }
    assert times_of("served", model(nodes), "dressing") == through_simpy(env, visit, jobs)


def test_simpy_agrees_on_beds_that_are_kept_through_surgery_and_recovery():
    env, jobs = simpy.Environment(), random_jobs(2, 1.5, 3)
    beds, theatre = simpy.Resource(env, 4), simpy.Resource(env, 1)

    def visit(stay):
        with beds.request() as bed:
            yield bed
            yield env.timeout(0.3)
            with theatre.request() as turn:
                yield turn
                yield env.timeout(1.1)
            yield env.timeout(stay)

    nodes = {
        "in": source(jobs=jobs),
        "q": station(0.3, takes="beds", to="theatre"),
        "theatre": station(1.1, to="ward"),
        "ward": station(servers="inf", frees="beds"),
        "beds": pool(4),
    }
    assert times_of("served", model(nodes), "ward") == through_simpy(env, visit, jobs)


def test_simpy_agrees_on_jobs_that_need_different_numbers_of_cores():
    env = simpy.Environment()
    cores = simpy.Container(env, 4, init=4)
    jobs = sorted([*job, units] for units in (1, 3) for job in random_jobs(units, 1.5, 1))

    def visit(work, units):
        yield cores.get(units)
        yield env.timeout(work)
        yield cores.put(units)

    nodes = {"cores": pool(4), "out": {"type": "sink"}}
    for units in (1, 3):
        nodes[f"in{units}"] = source(f"q{units}", jobs=[job[:2] for job in jobs if job[2] == units])
        nodes[f"q{units}"] = station(needs={"cores": units}, to="out")
    assert times_of("absorbed", model(nodes), "out") == through_simpy(env, visit, jobs)


def test_simpy_agrees_on_a_machine_that_a_repair_preempts():
    env, jobs = simpy.Environment(), random_jobs(3, 2, 1)
    queue, machine = simpy.Resource(env), simpy.PreemptiveResource(env)

    def fail():
        while True:
            yield env.timeout(4.3)
            with machine.request(priority=-1) as turn:
                yield turn
                yield env.timeout(1.7)

    def visit(work):
        with queue.request() as place:
            yield place
            while work:
                with machine.request() as turn:
                    yield turn
                    began = env.now
                    try:
                        yield env.timeout(work)
                        work = 0
                    except simpy.Interrupt:
                        work -= env.now - began

    env.process(fail())
    ours = times_of("served", listed(jobs, failures={"up": 4.3, "repair": 1.7}))
    assert ours == through_simpy(env, visit, jobs)


def test_simpy_agrees_on_an_oven_that_takes_three_at_a_time():
    env, jobs = simpy.Environment(), random_jobs(4, 1, 2.2, count=399)
    tray = simpy.Store(env)

    def oven():
        while True:
            load = []
            for _ in range(3):
                load.append((yield tray.get()))
            yield env.timeout(load[0][0])
            for _, done in load:
                done.succeed()

    def visit(work):
        tray.put((work, done := env.event()))
        yield done

    env.process(oven())
    assert times_of("served", listed(jobs, batch=3)) == through_simpy(env, visit, jobs)


D, UNTIL, RUNS = ciw.dists, 600, 12
ROSTER = {"m": schedule((0, 2), (6, 0), repeat=10)}


def rostered(how):
    roster = ciw.Schedule([2, 0], [6, 10], preemption=False if how == "finish" else how)
    network = {
        "arrival_distributions": [D.Exponential(0.5)],
        "service_distributions": [D.Uniform(0.5, 2.5)],
        "number_of_servers": [roster],
    }
    q = station("uniform(0.5, 2.5)", servers="m", at_shift_end=how)
    return model({"in": poisson(0.5), "q": q}, parameters=ROSTER), lambda: network


CIW = {
    **{f"a roster, {how}": rostered(how) for how in ("finish", "resume", "restart")},
    "a daily rush": (
        model(
            {"in": poisson("r"), "q": station("triangular(0, 0.5, 2)")},
            parameters={"r": schedule((0, 0.4), (10, 1.8), (15, 0), repeat=20)},
        ),
        lambda: {
            "arrival_distributions": [D.PoissonIntervals([0.4, 1.8, 0], [10, 15, 20], UNTIL)],
            "service_distributions": [D.Triangular(0, 0.5, 2)],
            "number_of_servers": [1],
        },
    ),
    "a change of class": (
        model(
            {
                "a": poisson(0.5, "first"),
                "first": station(exp(1), becomes={"a": {"b": "30 %"}}, to="q"),
                "q": station({"a": 0.5, "b": 3}, discipline="priority", priorities={"b": 1}),
            }
        ),
        lambda: {
            "arrival_distributions": {"a": [D.Exponential(0.5), None], "b": [None, None]},
            "service_distributions": {
                name: [D.Exponential(1), D.Deterministic(time)]
                for name, time in (("a", 0.5), ("b", 3))
            },
            "number_of_servers": [1, 1],
            "routing": {name: [[0.0, 1.0], [0.0, 0.0]] for name in "ab"},
            "priority_classes": {"a": 0, "b": 1},
            "class_change_matrices": [
                {"a": {"a": 0.7, "b": 0.3}, "b": {"a": 0.0, "b": 1.0}},
                {"a": {"a": 1.0, "b": 0.0}, "b": {"a": 0.0, "b": 1.0}},
            ],
        },
    ),
}


@pytest.mark.parametrize("name", CIW)
def test_ciw_agrees_on_the_mean_time_in_the_last_station(name):
    """Welch's test at 1 in 100,000. The 95 % interval of the difference must be narrow, too."""
    system, network = CIW[name]

    def theirs(seed):
        ciw.seed(seed)
        simulation = ciw.Simulation(built := ciw.create_network(**network()))
        simulation.simulate_until_max_time(UNTIL)
        records = simulation.get_all_records(only=["service"])
        return np.mean(
            [r.exit_date - r.arrival_date for r in records if r.node == built.number_of_nodes]
        )

    ours = [
        simulate(system, seed, until=UNTIL)["q"]["sojourn"]["value"] for seed in range(4 * RUNS)
    ]
    test = stats.ttest_ind(ours, [theirs(seed) for seed in range(RUNS)], equal_var=False)
    assert test.pvalue > 1e-5
    assert np.ptp(test.confidence_interval()) / 2 < np.mean(ours) / 6
