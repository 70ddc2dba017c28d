"""Jobs a second on M/M/1 at ρ = 0.8, beside SimPy in the same run.

python tests/benchmarks/speed.py
"""

import random
import time

import simpy

import qviz

JOBS = 300_000
ROUNDS = 5


def with_qviz():
    """Every statistic is on, and the results are worked out."""
    simulation = qviz.Simulation(qviz.load("M/M/1", {"lambda": 0.8, "mu": 1}))
    simulation.run(until=JOBS / 0.8)
    return simulation.results().to_dict()["nodes"]["queue"]["departed"]["value"]


def with_simpy(arrive):
    """Its only statistic is the sum of the times in system."""
    env, gap, totals = simpy.Environment(), random.Random(1).expovariate, [0, 0.0]
    admit = arrive(env, gap, totals)

    def source():
        while True:
            yield env.timeout(gap(0.8))
            admit(env.now)

    env.process(source())
    env.run(until=JOBS / 0.8)
    return totals[0]


def store(env, gap, totals):
    """One server process takes jobs from a Store."""
    queue = simpy.Store(env)

    def server():
        while True:
            arrived = yield queue.get()
            yield env.timeout(gap(1.0))
            totals[0] += 1
            totals[1] += env.now - arrived

    env.process(server())
    return queue.put


def resource(env, gap, totals):
    """A process for each job asks for a Resource, as in SimPy's tutorial."""
    server = simpy.Resource(env)

    def job(arrived):
        with server.request() as turn:
            yield turn
            yield env.timeout(gap(1.0))
        totals[0] += 1
        totals[1] += env.now - arrived

    return lambda now: env.process(job(now))


def main():
    contenders = {
        "qviz": with_qviz,
        "SimPy, Store": lambda: with_simpy(store),
        "SimPy, Resource": lambda: with_simpy(resource),
    }
    best = dict.fromkeys(contenders, 0.0)
    for _ in range(ROUNDS):
        for name, run in contenders.items():
            start = time.process_time()
            jobs = run()
            best[name] = max(best[name], jobs / (time.process_time() - start))
    for name, speed in best.items():
        print(f"{name:16} {speed:10,.0f} jobs/s   qviz is {best['qviz'] / speed:.2f}× this")


if __name__ == "__main__":
    main()
