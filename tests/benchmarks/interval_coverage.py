"""How often a shown interval misses theory, over 200 seeds. Prints the table for the manual."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from tests.simulation.results.coverage_cases import cases, coverage

SEEDS = range(1, 201)
LENGTHS = (60, 600, 2_400, 6_000, 24_000, 60_000, 240_000)


def cell(metrics):
    """For `in_system`, seeds settled and seeds that miss; then the most misses of any metric."""
    own, worst = metrics["q.in_system"], max(count["misses"] for count in metrics.values())
    settled, misses, worst = (100 * n / len(SEEDS) for n in (own["settled"], own["misses"], worst))
    return f"{settled:g} / {misses:g} / {worst:g}" if settled else f"– / – / {worst:g}"


if __name__ == "__main__":
    print("| Model |", " | ".join(f"{length:,}" for length in LENGTHS), "|")
    print("|---" * (len(LENGTHS) + 1) + "|")
    most = 0
    for title, case in cases().items():
        counts = coverage(case, SEEDS, LENGTHS).values()
        print(f"| {title} |", " | ".join(map(cell, counts)), "|", flush=True)
        most = max(most, *(count["disagrees"] for each in counts for count in each.values()))
    print(f'The most seeds that said "disagrees" of any one metric: {most}')
