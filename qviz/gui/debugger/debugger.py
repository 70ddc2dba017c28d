"""Breakpoints as the window offers them: a dialog, menus on the canvas, and marks on nodes."""

from __future__ import annotations

from PySide6.QtCore import QObject, QPoint, QPointF, Qt
from PySide6.QtWidgets import QMenu, QWidget

from qviz.gui.canvas.view import Canvas
from qviz.gui.debugger.breakpoints import BreakpointDialog
from qviz.gui.focus import Focus
from qviz.gui.playback.playback import Playback
from qviz.gui.widgets import popup_menu

_OFFERED = ("arrival", "departure", "block", "abandonment", "preemption", "poll", "handoff", "drop")


class Debugger(QObject):
    """Joins the breakpoint dialog to the canvas's context menu and its marks."""

    def __init__(self, playback: Playback, canvas: Canvas, parent: QWidget) -> None:
        super().__init__(parent)
        self.playback, self.canvas = playback, canvas
        self.dialog = BreakpointDialog(playback, parent)
        self.dialog.changed.connect(self._mark_nodes)
        canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        canvas.customContextMenuRequested.connect(self._offer)

    def show_dialog(self, text: str = "") -> None:
        self.dialog.show()
        self.dialog.activateWindow()
        self.dialog.box.setFocus()
        if text:
            self.dialog.box.setText(text)

    def find_last(self) -> None:
        """Goes back to where any breakpoint last held; with none, opens the dialog."""
        if conditions := self.playback.conditions:
            grouped = [f"({text})" for text in conditions] if len(conditions) > 1 else conditions
            self.playback.find_last(" or ".join(grouped))
        else:
            self.show_dialog()

    def _mark_nodes(self) -> None:
        valid = (text for text in self.playback.conditions if not self.dialog.problem_with(text))
        self.canvas.marks.breakpoints = {
            place for text in valid for place in self.playback.run.check_condition(text)
        }
        self.canvas.update()

    def _suggestions(self, focus: Focus) -> list[str]:
        if focus.kind == "job":
            return [f"job == {focus.number}"]
        name, run = focus.name, self.playback.run
        counts, words = run.counts(name), run.vocabulary()
        events = [f"{name}.{what}" for what in _OFFERED if what not in counts]
        crowding = [
            f"{name}.{term} >= {max(counts[term] + 1, 5):.0f}"
            for term in ("in_queue", "in_system")
            if term in counts
        ]
        return [event for event in events if event in words] + crowding[:1]

    def _offer(self, at: QPoint) -> None:
        focus = self.canvas.focus_at(QPointF(at))
        menu, suggestions = popup_menu(self.canvas), self._suggestions(focus) if focus else []
        earlier = QMenu("Go back to the last", menu)
        for text in suggestions:
            action = menu.addAction(f"Break on {text}".replace("&", "&&"))
            action.setCheckable(True)
            action.setChecked(text in self.playback.conditions)
            action.toggled.connect(
                lambda on, t=text: (self.dialog.add if on else self.dialog.discard)(t)
            )
            search = earlier.addAction(text.replace("&", "&&"))
            search.triggered.connect(lambda _=False, t=text: self.playback.find_last(t))
        if suggestions:
            menu.addSeparator()
            menu.addMenu(earlier)
        start = f"{focus.name}." if focus and focus.kind == "node" else ""
        menu.addAction("Breakpoints…").triggered.connect(lambda: self.show_dialog(start))
        menu.popup(self.canvas.mapToGlobal(at))
