"""How often the interval of one period misses its true value.

python tests/benchmarks/period_coverage.py
"""

import numpy as np

import qviz
from qviz.simulation.results.periods import combined_periods
from qviz.simulation.simulation import without_history

TRUE_MEANS = np.array([0.523062, 18.887755, 8.446122])  # from the Chapman-Kolmogorov equations
RUNS = 12_000
RUSH = {
    "parameters": {"rate": {"schedule": [[0, 0.5], [60, 2.5], [120, 0.5]]}},
    "run": {"period": 60, "until": 180},
    "nodes": {
        "in": {"type": "source", "interarrival": "exponential(rate = rate)", "to": "q"},
        "q": {"type": "station", "servers": 2, "service": "exponential(mean = 1)"},
    },
}


def periods_of(model, seed):
    simulation = without_history(model, seed)
    simulation.run()
    return simulation.results().periods


def main():
    model = qviz.load(RUSH)
    runs = [periods_of(model, seed) for seed in range(1, RUNS + 1)]
    for size in (10, 30):
        groups = (combined_periods(runs[at : at + size]) for at in range(0, RUNS, size))
        series = [group.series(("q", None), "in_system") for group in groups]
        low, high, settled = (np.array(own)[:, :3] for own in list(zip(*series, strict=True))[1:])
        missed = settled & ((low > TRUE_MEANS) | (high < TRUE_MEANS))
        print(f"{size} replications, % missed in each period: {100 * np.mean(missed, 0).round(3)}")


if __name__ == "__main__":
    main()
