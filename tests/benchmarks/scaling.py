"""How the cost of an event grows with the size of a model, and memory with the length of a run.

python tests/benchmarks/scaling.py
"""

import math
import statistics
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


def impatient(jobs):
    """About that many wait, each with a timer. Half of them give up, and half are served."""
    source = {"type": "source", "interarrival": "exponential(mean = 0.5)", "to": "q"}
    patience = f"exponential(mean = {jobs})"
    station = {"type": "station", "service": "exponential(mean = 1)", "patience": patience}
    return build_model({"nodes": {"in": source, "q": station}}, Origin("benchmark"))


def sources(copies):
    gap = f"exponential(mean = {copies})"
    source = {"type": "source", "interarrival": gap, "copies": copies, "to": "q"}
    station = {"type": "station", "service": "exponential(mean = 0.5)"}
    return build_model({"nodes": {"in": source, "q": station}}, Origin("benchmark"))


def in_flight(jobs):
    return crowd(jobs, service=0, propagation="exponential(mean = 1)")


def displacing(servers):
    """Every server is always busy, so each arrival looks for a job to displace."""
    return crowd(servers + 40, servers=servers, discipline="srpt")


def monitored(size):
    """Nearly every event is a monitor's look, after which the run asks whether it is spent."""
    source = {"type": "source", "interarrival": "exponential(mean = 10)", "to": "q0"}
    station = {"type": "station", "service": 1, "monitor": "exponential(mean = 1)"}
    nodes = {f"q{number}": station | {"to": f"q{number + 1}"} for number in range(size)}
    nodes |= {"in": source | {"to": f"q{size - 1}"}, f"q{size}": {"type": "sink"}}
    return build_model({"nodes": nodes}, Origin("benchmark"))


def compare(title, make, sizes, events):
    """The two take turns, after six turns to settle. A machine's speed drifts, so each turn of the
    large model is set against the small one's just before it, and the median is taken."""
    simulations = [without_history(make(size)) for size in sizes]
    turns = [[cost(simulation, events) for simulation in simulations] for _ in range(6 + 21)][6:]
    small, large = (statistics.median(costs) for costs in zip(*turns, strict=True))
    low, middle, high = statistics.quantiles(second / first for first, second in turns)
    print(
        f"{title:22} {small:5.2f} µs with {sizes[0]}, {large:5.2f} µs with {sizes[1]:,}: "
        f"{middle:.2f}× (quartiles {low:.2f}, {high:.2f}), "
        f"where log n allows {math.log(sizes[1], sizes[0]):.2f}×"
    )


def cost(simulation, events):
    """Microseconds of processor time for each event."""
    start = time.process_time()
    simulation.run(events=events)
    return 1e6 * (time.process_time() - start) / events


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
