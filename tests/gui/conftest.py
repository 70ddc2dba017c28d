import numpy as np
import pytest
from PySide6.QtCore import QPointF, QSettings, Qt
from PySide6.QtGui import QColor, QImage

import qviz
from qviz.gui.shell.application import application, dispose
from qviz.gui.shell.window import MainWindow
from qviz.gui.theme import LIGHT
from qviz.simulation.simulation import world_of


class Driver:
    """Works a real window with mouse and keys, and looks at its pixels."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.playback, self.canvas, self.readouts = window.playback, window.canvas, window.readouts

    @property
    def simulation(self):
        return self.playback.run.simulation

    @property
    def world(self):
        """The simulator's own state, against which to check what the window shows."""
        return world_of(self.simulation)

    @property
    def sentence(self):
        return self.canvas.captions.sentence(self.canvas.scene).text

    def click(self, command):
        button = self.window.toolbar.widgetForAction(self.window.commands[command])
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)

    def press(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.qtbot.keyClick(self.canvas, key, modifier)

    def type_into(self, box, text):
        box.selectAll()
        self.qtbot.keyClicks(box, text)
        self.qtbot.keyClick(box, Qt.Key.Key_Return)

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=30_000)

    def settle(self):
        self.wait(
            lambda: (
                self.canvas.sprites.at_rest
                and not self.readouts._due.isActive()
                and not self.canvas._recalling.isActive()
            )
        )

    def on_screen(self, node, point=None):
        figure = self.canvas.scene.figures[node]
        x, y = figure.body.centre if point is None else point
        scene_point = QPointF(figure.origin[0] + x, figure.origin[1] + y)
        return self.canvas.transform().map(scene_point).toPoint()

    def pixels(self, widget, colour):
        """How many of a widget's pixels have nearly this colour."""
        image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
        rgb = np.frombuffer(image.constBits(), np.uint8).reshape(-1, 4)[:, :3].astype(int)
        return int((np.abs(rgb - QColor(colour).getRgb()[:3]).max(axis=1) < 12).sum())


@pytest.fixture
def show(qtbot, tmp_path):
    windows = []

    def show(model="mm1", parameters=None):
        application()
        settings = QSettings(str(tmp_path / "settings.ini"), QSettings.Format.IniFormat)
        model = qviz.load(model, parameters) if isinstance(model, str) else model
        window = MainWindow(model, LIGHT, settings)
        windows.append(window)
        window.resize(1366, 768)
        window.docks.restore(settings)
        with qtbot.waitActive(window):
            window.show()
            window.activateWindow()
        return Driver(qtbot, window)

    yield show
    for window in windows:
        window.editor_controller.draft.saved = (
            window.editor_controller.draft.text
        )  # or closing would wait for an answer
        window.close()
        dispose(window)
