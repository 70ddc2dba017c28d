"""What going back costs, in time and in memory.

python tests/benchmarks/history.py
"""

import statistics
import subprocess
import sys
import time

import memory

import qviz
from qviz.simulation.simulation import without_history

MAKERS = {"with": qviz.Simulation, "without": without_history}


def seconds(work, *arguments, **keywords):
    start = time.process_time()
    work(*arguments, **keywords)
    return time.process_time() - start


def peak_megabytes(history, rate, events):
    """In a process of its own."""
    command = [sys.executable, __file__, history, str(rate), str(events)]
    return float(subprocess.check_output(command))


def main():
    kept, plain = (make(qviz.load("M/M/1")) for make in MAKERS.values())
    ratios = [
        seconds(kept.run, events=500_000) / seconds(plain.run, events=500_000) for _ in range(20)
    ]
    print(f"history slows a run by {statistics.median(ratios) - 1:.1%}")
    yardstick = seconds(plain.run, events=500_000) / 10
    first = []
    for _ in range(10):
        kept.run(events=107_000)
        first.append(seconds(kept.back) / yardstick)
    print(f"a step back after ten million events: at most {max(first):.2f} of running 50,000")
    more = [1000 * seconds(kept.back) for _ in range(300)]
    print(f"the next 300: median {statistics.median(more):.1f} ms, longest {max(more):.1f} ms")
    for name, rate in (("stable", 0.8), ("unstable", 1.2)):
        extra = peak_megabytes("with", rate, 10**7) - peak_megabytes("without", rate, 10**7)
        print(f"{name}, ten million events: history adds {extra:.0f} MB to the peak")


if __name__ == "__main__":
    if sys.argv[1:]:
        MAKERS[sys.argv[1]](qviz.load("M/M/1", {"lambda": sys.argv[2]})).run(events=sys.argv[3])
        print(memory.peak_megabytes())
    else:
        main()
