"""How the cost of an event grows with the size of a model, and memory with the length of a run.

python tests/benchmarks/scaling.py
"""

import math
import subprocess
import sys
import time

import memory
from with_qviz import ring

import qviz
from qviz.model.model import Origin, build_model
from qviz.simulation.simulation import without_history


def crowd(jobs, **keys):
    """That many jobs, which go round one station for ever."""
    source = {"type": "source", "interarrival": 0, "limit": jobs // 4, "to": "q"}
    nodes = dict.fromkeys("abcd", source)
    nodes["q"] = {"type": "station", "service": "exponential(mean = 1)", "to": "q", **keys}
    return build_model({"nodes": nodes}, Origin("benchmark"))


def compare(title, make, sizes, events):
    """The best of five turns each, after as many events again to settle."""
    simulations = [without_history(make(size)) for size in sizes]
    best = [math.inf, math.inf]
    for turn in range(6):
        for at, simulation in enumerate(simulations):
            start = time.process_time()
            simulation.run(events=events)
            if turn:
                best[at] = min(best[at], 1e6 * (time.process_time() - start) / events)
    print(
        f"{title:15} {best[0]:5.2f} µs with {sizes[0]}, {best[1]:5.2f} µs with {sizes[1]:,}: "
        f"{best[1] / best[0]:.2f}×, where log n allows {math.log(sizes[1], sizes[0]):.2f}×"
    )


def peak_megabytes(events):
    """In a process of its own."""
    return float(subprocess.check_output([sys.executable, __file__, str(events)]))


def main():
    for events in (10**7, 10**8):
        print(f"M/M/1, {events:,} events: {peak_megabytes(events):.1f} MB at the peak")
    for most in (10_000, 100_000):
        compare("pending events", lambda n: crowd(n, servers="inf"), (100, most), 500_000)
    compare("nodes", ring, (10, 1000), 4_000_000)
    for name in ("fifo", "ps", "gps", "wfq"):
        compare(f"jobs, {name}", lambda n, d=name: crowd(n, discipline=d), (100, 100_000), 100_000)


if __name__ == "__main__":
    if sys.argv[1:]:
        simulation = without_history(qviz.load("M/M/1"))
        simulation.run(events=sys.argv[1])
        simulation.results()
        print(memory.peak_megabytes())
    else:
        main()
