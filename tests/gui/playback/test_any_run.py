"""The window works through the `Run` protocol alone."""

import pytest

import qviz
from qviz.gui.playback.transport import Mode
from qviz.gui.theme import LIGHT
from qviz.model.errors import ModelError
from qviz.simulation.run import Capability, Run
from qviz.simulation.simulated_run import start_run
from tests.gui.driving import cells

PROTOCOL = {name for name in vars(Run) if not name.startswith("_")}
NEEDS = {
    Capability.SLIDERS: {"slider_settings", "change"},
    Capability.EDITING: {"save", "save_moment", "moment_goal", "arrive_at_moment", "repeat"},
}


def bare_run(model, capabilities):
    """A run with no attribute but those of the protocol that its capabilities allow."""
    run = start_run(model)
    allowed = PROTOCOL.difference(*(NEEDS[each] for each in NEEDS if each not in capabilities))

    class BareRun:
        def __getattr__(self, name):
            if name not in allowed:
                raise AttributeError(name)
            return capabilities if name == "capabilities" else getattr(run, name)

    return BareRun()


def show_bare(show, name, capabilities):
    model = qviz.load(name).with_run(events=2000)
    ui = show(model)
    ui.playback.load(model, bare_run(model, capabilities))
    return ui, ui.playback.run


def pause(ui):
    ui.wait(lambda: ui.playback.mode is Mode.PAUSED)
    ui.settle()


@pytest.mark.parametrize("capabilities", [~Capability(0), Capability(0)], ids=["all", "none"])
def test_the_window_plays_steps_back_and_plots(show, capabilities):
    ui, run = show_bare(show, "mmmk", capabilities)
    readouts = ui.readouts
    ui.playback.begin()
    ui.wait(lambda: run.event_count > 0)
    ui.click("express")
    pause(ui)
    assert run.event_count == 2000
    before = cells(readouts.results.table)
    ui.click("step")
    pause(ui)
    assert cells(readouts.results.table) != before
    ui.click("back")
    pause(ui)
    assert (run.event_count, cells(readouts.results.table)) == (2000, before)
    assert readouts.plots.charts[1].readout.text().startswith(before[0][1])
    assert ui.pixels(readouts.plots.charts[0], LIGHT.accent) > 50
    for page in (
        readouts.events,
        readouts.log,
        readouts.inspector_page,
        readouts.waits,
        readouts.gantt,
    ):
        readouts.tabs.setCurrentWidget(page)
    assert cells(readouts.events.table)[0][0].startswith("▶ next")
    assert any(row[0] == "▶ 2,000" for row in cells(readouts.log.table))
    assert len(cells(readouts.inspector)) > 3
    assert readouts.gantt.spells
    assert not ui.canvas.grab().isNull()


def test_the_window_offers_only_what_a_run_can_do(show):
    ui, _ = show_bare(show, "mm1", Capability(0))
    assert ui.readouts.results.table.isColumnHidden(2)
    assert not ui.window.parameters.isEnabled()
    assert not any(ui.window.commands[name].isEnabled() for name in ("edit", "sweep", "moment"))
    with pytest.raises(ModelError, match="cannot be changed"):
        ui.playback.change({"rho": 0.5})
    ui.playback.load(ui.playback.model)
    assert not ui.readouts.results.table.isColumnHidden(2)
    assert ui.window.parameters.isEnabled()
    assert all(ui.window.commands[name].isEnabled() for name in ("edit", "sweep", "moment"))
