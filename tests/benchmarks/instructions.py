"""How the work of an event grows with the size of a model, in instructions counted by Valgrind.

    python tests/benchmarks/instructions.py ["busy servers" nodes ...]

Unlike time, this does not depend on the processor's cache, or on who else is using it.
"""

import math
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from growth import CASES, SETTLING_TURNS

from qviz.simulation.simulation import without_history

TURNS = 2


def run(title, size):
    """A child that exits at once leaves behind the count so far."""
    make, _, events = CASES[title]
    simulation = without_history(make(size))
    simulation.run(events=SETTLING_TURNS * events)
    if not os.fork():
        os._exit(0)
    os.wait()
    simulation.run(events=TURNS * events)
    os._exit(0)


def instructions(title, size):
    with TemporaryDirectory() as folder:
        tool = ["--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={folder}/%p"]
        subprocess.run(
            ["valgrind", *tool, sys.executable, __file__, "--run", title, str(size)],
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # idle threads spin, and would count
            capture_output=True,
            check=True,
        )
        totals = sorted(int(file.read_text().split()[-1]) for file in Path(folder).iterdir())
    return (totals[-1] - totals[-2]) / (TURNS * CASES[title][2])


def main(titles):
    if not shutil.which("valgrind"):
        sys.exit("this benchmark needs Valgrind")
    for title in titles or CASES:
        sizes = CASES[title][1]
        with ThreadPoolExecutor() as pool:
            small, large = pool.map(instructions, [title] * 2, sizes)
        print(
            f"{title:18} {small:7,.0f} with {sizes[0]}, {large:7,.0f} with {sizes[1]:,}: "
            f"{large / small:.2f}×, where log n allows {math.log(sizes[1], sizes[0]):.2f}×"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--run"]:
        run(sys.argv[2], int(sys.argv[3]))
    main(sys.argv[1:])
