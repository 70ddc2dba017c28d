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


def test_an_unstable_queue_keeps_its_plots_and_its_peak_in_sight(show):
    ui = show("mm1")
    ui.playback.change({"lambda": 1.5})
    charts = ui.readouts.plots.charts
    for until in (50, 300, 5000):
        ui.simulation.run(until=until)
        ui.readouts.refresh()
        assert [chart.heading.choice for chart in charts] == ["in_system", "sojourn", "utilization"]
        assert charts[0].peaks.getData()[1].max() < charts[0].plot.viewRange()[1][1]
