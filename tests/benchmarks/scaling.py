"""How the cost of an event grows with the size of a model, and memory with the length of a run.

python tests/benchmarks/scaling.py
"""

import math
import statistics
import subprocess
import sys
import time

import memory
from growth import CASES, SETTLING_TURNS

import qviz
from qviz.simulation.simulation import without_history


def compare(title, make, sizes, events):
    """A machine's speed drifts, so each turn of the large model is set against the small one's
    just before it, and the median is taken."""
    simulations = [without_history(make(size)) for size in sizes]
    for simulation in simulations:
        simulation.run(events=SETTLING_TURNS * events)
    turns = [[cost(simulation, events) for simulation in simulations] for _ in range(21)]
    small, large = (statistics.median(costs) for costs in zip(*turns, strict=True))
    low, middle, high = statistics.quantiles(second / first for first, second in turns)
    print(
        f"{title:18} {small:5.2f} µs with {sizes[0]}, {large:5.2f} µs with {sizes[1]:,}: "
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
    for title, case in CASES.items():
        compare(title, *case)


if __name__ == "__main__":
    if sys.argv[1:]:
        simulation = without_history(qviz.load("M/M/1"))
        simulation.run(events=sys.argv[1])
        simulation.results()
        print(memory.peak_megabytes())
    else:
        main()
