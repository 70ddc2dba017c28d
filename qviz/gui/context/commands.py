"""Every action, declared once with its menu, key, tooltip and icon."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import NamedTuple

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from qviz.gui.playback.transport import RUNNING, Mode
from qviz.gui.theme import Theme


class Command(NamedTuple):
    """The declaration of one menu item."""

    name: str
    text: str
    keys: tuple[str, ...]
    tip: str
    icon: str = ""
    checkable: bool = False


MENUS: dict[str, list[Command | None]] = {
    "&File": [
        Command("new", "&New", ("Ctrl+N",), "Build a model, from nothing or a starting point"),
        Command("open", "&Open…", ("Ctrl+O",), "Open a model file"),
        Command("notation", "Open &Kendall's notation…", ("Ctrl+K",), "Such as M/M/3/10"),
        None,
        Command("save", "&Save", ("Ctrl+S",), "Save the model as it is written"),
        Command("save_as", "Save &as…", ("Ctrl+Shift+S",), "Save the model, with the slider moves"),
        Command(
            "moment", "Save this &moment…", ("Ctrl+M",), "Save a file that opens at this event"
        ),
        Command("report", "&Lab report…", ("Ctrl+P",), "Save a page of the model and its results"),
        Command("results", "Export &results…", ("Ctrl+Shift+R",), "Save tables or plots"),
        Command("paths", "&Export paths…", ("Ctrl+Shift+E",), "Save mobiles' paths so far"),
        Command("film", "Export &picture or film…", ("Ctrl+I",), "Save as PNG, SVG, GIF or MP4"),
        None,
        Command("quit", "&Quit", ("Ctrl+Q",), "Close the window"),
    ],
    "&Edit": [
        Command("edit", "&Edit", ("F3",), "Open or leave the editor", "mdi6.pencil", True),
        None,
        Command("undo", "&Undo", ("Ctrl+Z",), "Undo an edit"),
        Command("redo", "&Redo", ("Ctrl+Shift+Z",), "Make it again"),
        None,
        Command("rename", "Re&name", ("F2",), "Rename a node, or type a link's share"),
        Command("duplicate", "Du&plicate", ("Ctrl+Shift+D",), "Copy the selected node"),
        Command("delete", "&Delete", ("Del",), "Remove the selected node or link"),
    ],
    "&Model": [
        Command("reload", "&Reload", ("Ctrl+L",), "Read the model again, with its own values"),
        Command("seed", "&Seed…", ("Ctrl+E",), "Start again with other random numbers"),
        Command(
            "sweep", "S&weep", ("Ctrl+T",), "Plot over a parameter", "mdi6.chart-scatter-plot", True
        ),
        Command(
            "scenarios", "S&cenarios", ("Ctrl+Shift+T",), "Compare named settings", checkable=True
        ),
        Command("solve", "Sol&ve…", ("Ctrl+G",), "Find what meets a target"),
        Command("data", "&Fit a trace…", ("Ctrl+Shift+F",), "Fit distributions to recorded data"),
        Command("pair", "Side &by side…", ("Ctrl+Y",), "Play two models on the same arrivals"),
        Command("next_node", "Select &next node", ("N",), "Show another node's plots and results"),
    ],
    "&Run": [
        Command("reset", "&Reset", ("Ctrl+R",), "Start a new run", "mdi6.restart"),
        Command("back", "&Back", ("Left", "Shift+F4"), "Undo one event", "mdi6.step-backward"),
        Command("step", "&Step", ("F4", "Right"), "Fire one event", "mdi6.step-forward"),
        Command("play", "&Play", ("F5", "Space"), "Animate, or pause", "mdi6.play", True),
        Command("fast", "&Fast", ("F6",), "Show only the state", "mdi6.fast-forward", True),
        Command("express", "&Express", ("F7",), "Run flat out", "mdi6.lightning-bolt", True),
        Command("converge", "&Converge", ("C",), "Speed up smoothly from Play to Express"),
        Command("stop", "S&top", ("F8",), "Pause the run", "mdi6.pause"),
        Command("until", "Run &until…", ("Ctrl+F5",), "Run flat out to a given time"),
        None,
        Command("start", "Go to the start", ("Ctrl+Home",), "Go back to time 0, keeping this run"),
        Command("end", "Go to the latest", ("Ctrl+End",), "Go to the furthest moment seen"),
        Command("breakpoints", "Brea&kpoints…", ("Ctrl+B", "F9"), "Stop where a condition holds"),
        Command("find", "Find the &last time", ("Shift+F9",), "Go back to where a breakpoint held"),
        None,
        Command("faster", "Speed up", ("]",), "Double the speed"),
        Command("slower", "Slow down", ("[",), "Halve the speed"),
    ],
    "&View": [
        Command("fit", "&Fit", ("F",), "Fill the canvas with the model"),
        Command("zoom_in", "Zoom &in", ("Ctrl++", "Ctrl+="), "Enlarge the model"),
        Command("zoom_out", "Zoom &out", ("Ctrl+-",), "Shrink the model"),
        None,
        Command("present", "&Present", ("F11",), "Fill the screen, in large type", checkable=True),
        Command("next_plot", "&Next plot", ("P",), "Show the next plot, while presenting"),
        Command("onward", "Next &step of the lesson", ("PgDown",), "Go on, while presenting"),
        Command("backward", "Step &before", ("PgUp",), "Go back a step, while presenting"),
        None,
        Command("dark", "&Dark", ("Ctrl+D",), "Switch between light and dark", checkable=True),
        Command("layout", "&Reset layout", ("Ctrl+0",), "Put the panels back"),
        Command("dismiss", "Dismiss &message", ("Esc",), "Close the banner, and stop presenting"),
        None,
    ],
    "&Course": [
        Command("search", "&Search lessons", ("Ctrl+F",), "Find a lesson by its words"),
        Command("course", "Open a &folder…", ("Ctrl+Shift+O",), "List your own models as a course"),
        Command("no_course", "&Close the folder", ("Ctrl+Shift+W",), "List only the built-ins"),
        Command("lecture", "L&ecture…", ("Ctrl+Shift+M",), "Put lessons and moments in order"),
        None,
        Command(
            "predict",
            "&Predict first",
            ("Ctrl+Shift+P",),
            "Hide theory and results",
            checkable=True,
        ),
        Command("reveal", "&Reveal", ("F12",), "Show theory and results"),
        None,
        Command("lab", "Randomness &lab", ("Ctrl+Shift+L",), "Sample distributions and generators"),
    ],
    "&Help": [
        Command("keys", "&Keys", ("F1",), "List every key"),
        Command("about", "&About qviz", ("Shift+F1",), "Show the version"),
    ],
}
COMMANDS = [command for entries in MENUS.values() for command in entries if command]
_ON_THE_RUN = (
    *("reset", "back", "step", "play", "fast", "express", "until", "start", "end", "find"),
    *("breakpoints", "seed", "solve", "pair", "present", "moment", "results", "paths", "film"),
    *("converge", "lecture", "report"),
)
CLICKER = {"step": "PgDown", "back": "PgUp"}  # the keys that a slide clicker sends


def _borrowed(names: str) -> list[Command | None]:
    commands = {command.name: command for command in COMMANDS}
    return [
        commands[name]._replace(keys=(*commands[name].keys, *filter(None, [CLICKER.get(name)])))
        for name in names.split()
    ]


PAIR_MENUS: dict[str, list[Command | None]] = {
    "&Pair": [
        Command("servers", "&One fast server against two slow", ("Ctrl+1",), "M/M/1 and M/M/2"),
        Command("sharing", "F&IFO against processor sharing", ("Ctrl+2",), "Short and long jobs"),
        None,
        Command(
            "built_in", "The main model against a &built-in…", ("Ctrl+3",), "Pick from the list"
        ),
        Command("file", "The main model against a &file…", ("Ctrl+O",), "Open a model file"),
        None,
        Command("close", "&Close", ("Ctrl+W",), "Go back to the main window"),
    ],
    "&Run": _borrowed("reset back step play fast express stop faster slower"),
    "&View": _borrowed("fit present next_plot reveal dismiss"),
}


class Commands(dict[str, QAction]):
    """A window's actions by name, set out in its menus. Each feature binds its own."""

    def __init__(self, window: QMainWindow, declared: Mapping[str, list[Command | None]]) -> None:
        self.guard: Callable[[], bool] = lambda: True  # whether a command on the run may go ahead
        self.menus: dict[str, QMenu] = {}
        for title, entries in declared.items():
            self.menus[title] = menu = window.menuBar().addMenu(title)
            menu.setToolTipsVisible(True)
            for command in entries:
                if command is None:
                    menu.addSeparator()
                    continue
                self[command.name] = action = menu.addAction(command.text)
                action.setShortcuts([QKeySequence(key) for key in command.keys])
                action.setToolTip(f"{command.tip} ({' or '.join(command.keys)})")
                action.setCheckable(command.checkable)
        window.addActions(list(self.values()))  # so that keys work while the menus are hidden

    def bind(self, **handlers: Callable[[], object]) -> None:
        for name, handler in handlers.items():
            self[name].triggered.connect(lambda _=False, n=name, h=handler: self._call(n, h))

    def _call(self, name: str, handler: Callable[[], object]) -> None:
        if name not in _ON_THE_RUN or self.guard():
            handler()
        elif self[name].isCheckable():
            self[name].toggle()  # back to how it was before it was pressed

    def show_mode(self, mode: Mode) -> None:
        for each in RUNNING:
            self[each.value].setChecked(mode is each)
        self["stop"].setEnabled(mode is not Mode.PAUSED)

    def paint_icons(self, theme: Theme) -> None:
        import qtawesome

        colours = {"color": theme.ink, "color_on": theme.accent, "color_disabled": theme.line}
        for command in COMMANDS:
            if command.icon and command.name in self:
                self[command.name].setIcon(qtawesome.icon(command.icon, **colours))


def keys_table() -> str:
    rows = (
        f"<tr><td><b>{' or '.join(command.keys)}</b>&nbsp;&nbsp;</td><td>{command.tip}</td></tr>"
        for command in COMMANDS
    )
    mouse = "The wheel zooms, dragging pans, and a click on a node plots it."
    return f"<table>{''.join(rows)}</table><p>{mouse}</p>"
