"""Switches lessons, edits, rewinds and sweeps for a long time, and watches the memory (on Linux).

python tests/benchmarks/soak.py [MINUTES]
"""

import gc
import os
import random
import sys
import time
from itertools import cycle
from pathlib import Path

from smoothness import open_window, spin

from qviz.gui.playback.transport import Mode
from qviz.gui.shell.application import application, dispose
from qviz.model.catalog import built_ins


def megabytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") / 1e6


def visit(window, name, pick):
    press = {key: action.trigger for key, action in window.commands.items()}
    window.opener.open(name)
    window.readouts.plots.tabs.setCurrentIndex(pick.randrange(7))
    window.readouts.tabs.setCurrentIndex(pick.randrange(6))
    spin(0.3)
    window.playback.set_mode(Mode.EXPRESS)
    spin(0.1)
    for command in ("back", "back", "start", "step", "edit", "next_node", "duplicate", "undo"):
        press[command]()
        spin(0.08)
    press["play"]()
    spin(0.3)
    if window.playback.model.sweep:
        window.commands["sweep"].trigger()
        window.sweep.run()
        spin(1.5)
        window.sweep.cancel()
        window.commands["sweep"].trigger()


def main():
    minutes, faults = float(sys.argv[1]) if sys.argv[1:] else 20, []
    application()
    sys.excepthook = lambda *fault: (faults.append(fault[1]), sys.__excepthook__(*fault))
    window, pick, end = open_window(), random.Random(1), time.monotonic() + 60 * minutes
    for count, name in enumerate(cycle(built_ins())):
        if count % len(built_ins()) == 0:
            print(f"{count} lessons: {megabytes():.0f} MB", flush=True)
        if time.monotonic() > end:
            break
        visit(window, name, pick)
    print(f"{count} lessons in {minutes:g} minutes, with {len(faults)} exceptions")
    closed = window.close()
    dispose(window)
    return 0 if closed and not faults else 1


if __name__ == "__main__":
    sys.exit(main())
