"""How the cost of an event grows with the number of jobs present.

python tests/benchmarks/scaling.py
"""

import time

import qviz
from qviz.model.model import Origin, build_model

EVENTS = 100_000


def cost(discipline, jobs):
    """Microseconds an event, with that many jobs always present."""
    crowd = {"type": "source", "interarrival": 0, "limit": jobs // 4, "to": "q"}
    nodes = dict.fromkeys("abcd", crowd)
    nodes["q"] = {
        "type": "station",
        "service": "exponential(mean = 1)",
        "discipline": discipline,
        "to": "q",
    }
    simulation = qviz.Simulation(build_model({"nodes": nodes}, Origin("benchmark")))
    simulation.run(events=jobs)
    best = float("inf")
    for _ in range(3):
        start = time.process_time()
        simulation.run(events=EVENTS)
        best = min(best, time.process_time() - start)
    return 1e6 * best / EVENTS


def main():
    for discipline in ("fifo", "ps", "gps", "wfq"):
        few, many = cost(discipline, 100), cost(discipline, 100_000)
        print(
            f"{discipline:5} {few:5.1f} µs with 100, {many:5.1f} µs with 100,000: {many / few:.2f}×"
        )


if __name__ == "__main__":
    main()
