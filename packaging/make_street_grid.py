"""Writes the synthetic trace that the street-grid model plays, in SUMO's floating-car format.

python3 packaging/make_street_grid.py
"""

import gzip
import math
import random
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

BLOCK, ACROSS, UP = 250, 8, 4
CARS, LAST_ENTRY, STEP = 170, 600, 2
LANE = 7  # metres to the right of the middle of the street
OUT = Path(__file__).resolve().parent.parent / "resources" / "models" / "street-grid.xml.gz"


def route(rng):
    """Junctions from one edge of the town until the car drives out again."""
    dx, dy = rng.choice([(1, 0), (-1, 0), (0, 1), (0, -1)])
    x = rng.randint(0, ACROSS) if dy else (0 if dx > 0 else ACROSS)
    y = rng.randint(0, UP) if dx else (0 if dy > 0 else UP)
    while 0 <= x <= ACROSS and 0 <= y <= UP:
        yield x * BLOCK, y * BLOCK
        x, y = x + dx, y + dy
        turns = [(dx, dy)] * 4 + [(-dy, dx), (dy, -dx)]
        inside = [(a, b) for a, b in turns if 0 <= x + a <= ACROSS and 0 <= y + b <= UP]
        dx, dy = rng.choice(inside if inside and rng.random() < 0.7 else turns)


def drive(rng):
    """A position and a speed at each step."""
    junctions, cruise = list(route(rng)), rng.uniform(9, 15)
    for (x0, y0), (x1, y1) in pairwise(junctions):
        east, north = (x1 - x0) / BLOCK, (y1 - y0) / BLOCK
        steps = math.ceil(BLOCK / (cruise * rng.uniform(0.85, 1.15) * STEP))
        waits = rng.choice([0, 0, 0, 3, 7])
        for step in [0] * waits + list(range(steps)):
            along = BLOCK * step / steps
            speed = BLOCK / steps / STEP if step or not waits else 0.0
            yield x0 + east * along + north * LANE, y0 + north * along - east * LANE, speed


def main():
    rng, steps = random.Random(1), defaultdict(list)
    for car in range(CARS):
        start = 0 if car < 25 else rng.randrange(LAST_ENTRY // STEP)
        for step, (x, y, speed) in enumerate(drive(rng), start):
            steps[step].append(
                f'<vehicle id="car{car}" x="{x:.0f}" y="{y:.0f}" speed="{speed:.0f}"/>'
            )
    body = "".join(
        f'<timestep time="{step * STEP}">\n' + "\n".join(steps[step]) + "\n</timestep>\n"
        for step in sorted(steps)
    )
    OUT.write_bytes(gzip.compress(f"<fcd-export>\n{body}</fcd-export>\n".encode(), mtime=0))


if __name__ == "__main__":
    main()
