"""The memory that an overloaded queue has taken when it is stopped. Needs Linux.

python tests/benchmarks/unstable.py [window]
"""

import os
import resource
import sys
import time

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import qviz


def headless(model):
    try:
        qviz.Simulation(model).run()
    except qviz.RunStopped as fault:
        return str(fault)
    raise SystemExit("the run was not stopped")


def in_window(model):
    from PySide6.QtCore import QEventLoop, QSettings

    from qviz.gui.playback.transport import Mode
    from qviz.gui.shell.application import application, dispose
    from qviz.gui.shell.window import MainWindow
    from qviz.gui.theme import LIGHT

    application()
    window = MainWindow(model, LIGHT, QSettings("", QSettings.Format.IniFormat))
    window.show()
    loop = QEventLoop()
    window.playback.failed.connect(loop.quit)
    window.playback.set_mode(Mode.EXPRESS)
    loop.exec()
    message = window.banner.label.text()
    dispose(window)
    return message


if __name__ == "__main__":
    overloaded = qviz.load("M/M/1", {"lambda": 100, "mu": 1}).with_run(until=1e9)
    print((in_window if "window" in sys.argv else headless)(overloaded))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(f"{megabytes:.0f} MB after {time.process_time():.0f} s of processor time")
