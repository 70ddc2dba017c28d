"""Frames a second with 1,000 mobiles on 36 cells, and the cost of ten times as many.

python tests/benchmarks/mobiles.py
"""

import os
import statistics
import time
from itertools import pairwise

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, QSettings, QTimer

import qviz
from qviz.gui.playback.transport import Mode
from qviz.gui.shell.application import application, dispose
from qviz.gui.shell.window import MainWindow
from qviz.gui.theme import LIGHT
from qviz.model.model import Origin, build_model

SECONDS = 10


def city(users):
    moving = {"alpha": 0.85, "speed": 15, "speed_sd": 4, "direction_sd": "40 deg"}
    calls = {"holding": "exponential(mean = 2 min)", "idle": "exponential(mean = 5 min)"}
    node = {"type": "cellular", "rows": 6, "columns": 6, "users": users, "channels": users // 80}
    return build_model(
        {"nodes": {"city": node | calls | {"mobility": moving}}}, Origin("benchmark")
    )


def headless(users):
    best = float("inf")
    for _ in range(3):
        start = time.process_time()
        qviz.Simulation(city(users)).run(until=300)
        best = min(best, time.process_time() - start)
    return best


def frame_times():
    """Of the whole window at 1600×900, playing in real time with its plots live."""
    application()
    window = MainWindow(city(1000), LIGHT, QSettings("", QSettings.Format.IniFormat))
    window.resize(1600, 900)
    window.docks.reset()
    window.show()
    window.playback.run.simulation.run(until=400)
    painted, paint = [], window.canvas._paint_words
    window.canvas._paint_words = lambda *given: (
        paint(*given),
        painted.append(time.perf_counter()),
    )
    window.playback.set_mode(Mode.PLAY)
    loop = QEventLoop()
    QTimer.singleShot(1000 * SECONDS, loop.quit)
    loop.exec()
    dispose(window)
    return [after - before for before, after in pairwise(painted)]


def main():
    gaps = frame_times()
    print(
        f"{len(gaps) / sum(gaps):.0f} frames a second; "
        f"median {1000 * statistics.median(gaps):.0f} ms, longest {1000 * max(gaps):.0f} ms"
    )
    few, many = headless(1000), headless(10_000)
    print(
        f"300 s headless: {few:.2f} s for 1,000 mobiles, {many:.2f} s for 10,000: {many / few:.1f}×"
    )


if __name__ == "__main__":
    main()
