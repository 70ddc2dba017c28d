"""The window at 1600×900 in software, beside a bare pyqtgraph window. All times are processor time.

python tests/benchmarks/smoothness.py [MODEL ...]
"""

import os
import resource
import statistics
import subprocess
import sys
import time
from itertools import pairwise

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
from PySide6.QtCore import QEventLoop, QSettings, QTimer

import qviz
from qviz.gui.playback.transport import Mode
from qviz.gui.shell.application import application, dispose
from qviz.gui.shell.window import MainWindow
from qviz.gui.theme import LIGHT
from qviz.model.catalog import built_ins

FIRST_FRAME = """
import os, sys
from qviz.gui.canvas.view import Canvas
paint = Canvas.paintEvent
Canvas.paintEvent = lambda *arguments: (paint(*arguments), os._exit(0))
from qviz.cli.app import main
main()
"""


def spin(seconds):
    """Runs the event loop, and returns the longest that it was kept from a timer."""
    loop, beats, heart = QEventLoop(), [time.thread_time()], QTimer(interval=4)
    heart.timeout.connect(lambda: beats.append(time.thread_time()))
    heart.start()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()
    return max(b - a for a, b in pairwise([*beats, time.thread_time()]))


def median_gap(stamps):
    return statistics.median(b - a for a, b in pairwise(stamps)) if len(stamps) > 1 else 0.0


def baseline():
    import pyqtgraph as pg

    bare, stamps, noise = pg.GraphicsLayoutWidget(size=(1600, 900)), [], np.random.default_rng(1)
    curves = [bare.addPlot(row=row, col=0).plot() for row in range(3)]
    bare.show()
    for _ in range(150):
        for curve in curves:
            curve.setData(np.cumsum(noise.normal(size=1000)))
        application().processEvents()
        stamps.append(time.thread_time())
    dispose(bare)
    return median_gap(stamps)


def open_window():
    window = MainWindow(qviz.load("M/M/1"), LIGHT, QSettings("", QSettings.Format.IniFormat))
    window.resize(1600, 900)
    window.docks.reset()
    window.show()
    spin(1.5)
    return window


def frames(window, names, bare):
    stamps, paint = [], window.canvas._paint_words
    window.canvas._paint_words = lambda *given: (paint(*given), stamps.append(time.thread_time()))
    costs, stalls = {}, {}
    for name in names:
        window.opener.open(name)
        spin(0.15)
        stamps.clear()
        stalls[name, "play"] = spin(0.5)
        costs[name] = median_gap(stamps) / bare
        for mode in (Mode.FAST, Mode.EXPRESS):
            window.playback.set_mode(mode)
            stalls[name, mode.value] = spin(0.4)
    dearest = sorted(costs, key=costs.get)[:-4:-1]
    print(f"Median frame, of the baseline's {1000 * bare:.1f} ms: ", end="")
    print(f"typically {statistics.median(costs.values()):.2f}×; dearest", end=" ")
    print(", ".join(f"{name} {costs[name]:.2f}×" for name in dearest))
    longest = sorted(stalls, key=stalls.get, reverse=True)
    print(
        f"{sum(each > 0.1 for each in stalls.values())} of {len(stalls)} stall past 100 ms:",
        end=" ",
    )
    print(", ".join(f"{' '.join(key)} {1000 * stalls[key]:.0f} ms" for key in longest[:8]))


def express(window):
    endless = qviz.load("mm1").with_run(until=None)
    window.playback.load(endless)
    window.readouts.plots.open_view("")
    window.readouts.tabs.setCurrentWidget(window.readouts.results)
    window.playback.set_mode(Mode.EXPRESS)
    start = time.thread_time()
    spin(4)
    seen, events = time.thread_time() - start, window.playback.run.event_count
    window.playback.set_mode(Mode.PAUSED)
    start = time.thread_time()
    qviz.Simulation(endless).run(events=events)
    print(f"Express has {(time.thread_time() - start) / seen:.0%} of the headless speed")


def paused():
    spin(1.5)
    loop, start = QEventLoop(), time.process_time()
    QTimer.singleShot(3000, loop.quit)
    loop.exec()
    print(f"Paused, it uses {(time.process_time() - start) / 3:.2%} of a processor")


def child_time(code):
    def once():
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    return min(once() for _ in range(3))


def main():
    application()
    bare, window = baseline(), open_window()
    frames(window, sys.argv[1:] or built_ins(), bare)
    express(window)
    paused()
    dispose(window)
    first = child_time(FIRST_FRAME)
    imports = child_time("import PySide6.QtWidgets, pyqtgraph, os; os._exit(0)")
    print(f"The first frame takes {first:.2f} s, {first / imports:.1f}× importing Qt and pyqtgraph")


if __name__ == "__main__":
    main()
