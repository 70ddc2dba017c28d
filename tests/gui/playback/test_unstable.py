from PySide6.QtCore import Qt

import qviz
from qviz.gui.playback.transport import Mode


def test_a_queue_that_would_fill_the_memory_pauses_with_a_banner(show, monkeypatch):
    monkeypatch.setattr("qviz.kernel.kernel.MAX_JOBS_PRESENT", 1000)
    ui = show(qviz.load("M/M/1", {"lambda": 100}).with_run(until=1e9))
    ui.press(Qt.Key.Key_F7)
    ui.wait(ui.window.banner.isVisible)
    assert "1,000 jobs are present" in ui.window.banner.label.text()
    assert ui.playback.mode is Mode.PAUSED
