"""Finds the text that a widget draws, by way of SVG, and checks that it can be read."""

import html
import re
from itertools import combinations
from typing import NamedTuple

import pyqtgraph as pg
from PySide6.QtCore import QPoint, QRectF
from PySide6.QtGui import QFontMetricsF, QRegion, QTransform
from PySide6.QtWidgets import QAbstractButton, QLabel, QLineEdit, QWidget

from qviz.gui.canvas.view import Canvas
from qviz.gui.export.pictures import picture_bytes
from qviz.gui.lessons.formula import Formula
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import font
from qviz.gui.widgets import ElidedLabel

_TOKEN = re.compile(r'transform="matrix\(([^)]*)\)"|<text ([^>]*)>([^<]*)</text>')
_WITH_MANY = (Canvas, Picture, pg.PlotWidget)
_WITH_TEXT = (*_WITH_MANY, QLabel, ElidedLabel, QAbstractButton, QLineEdit)


class Label(NamedTuple):
    text: str
    ink: QRectF  # in the widget's pixels
    size: float


def labels_of(widget):
    dots = [
        item
        for item in (widget.scene().items() if isinstance(widget, pg.PlotWidget) else ())
        if isinstance(item, pg.ScatterPlotItem | pg.PlotCurveItem) and item.isVisible()
    ]
    for item in dots:  # they have no text, and are slow to write
        item.hide()
    children = (
        QWidget.RenderFlag.DrawChildren
        if isinstance(widget, pg.PlotWidget)
        else QWidget.RenderFlag(0)
    )
    size = (widget.width(), widget.height())
    svg = picture_bytes(
        ".svg", size, lambda p: QWidget.render(widget, p, QPoint(), QRegion(), children), ""
    )
    for item in dots:
        item.show()
    found, transform = [], QTransform()
    for matrix, attributes, text in _TOKEN.findall(svg.decode()):
        if matrix:
            transform = QTransform(*map(float, matrix.split(",")))
        elif text.strip():
            keys, text = dict(re.findall(r'([\w-]+)="([^"]*)"', attributes)), html.unescape(text)
            pixels = float(keys["font-size"])
            metrics = QFontMetricsF(font(round(pixels), bold=int(keys["font-weight"]) > 500))
            ink = metrics.tightBoundingRect(text).translated(float(keys["x"]), float(keys["y"]))
            found.append(Label(text, transform.mapRect(ink), pixels * abs(transform.m22())))
    return found


def in_sight(widget):
    face = widget.viewport() if isinstance(widget, pg.PlotWidget) else widget
    return not face.visibleRegion().isEmpty()


def widgets_with_text(root):
    every = [root, *root.findChildren(QWidget)]
    return [w for w in every if isinstance(w, _WITH_TEXT) and w.isVisible() and in_sight(w)]


def words_in(root):
    return " ".join(label.text for widget in widgets_with_text(root) for label in labels_of(widget))


def faults_in(root, least):
    """What is wrong with the text on show: too small, cut off, or on top of other text."""
    faults = []
    for widget in widgets_with_text(root):
        labels, bounds = labels_of(widget), QRectF(widget.rect()).adjusted(-1.5, -1.5, 1.5, 1.5)
        faults += [f"small: {a.text!r} at {a.size:.1f}" for a in labels if a.size < least - 0.05]
        faults += [f"clipped: {a.text!r}" for a in labels if not bounds.contains(a.ink)]
        faults += [f"cut short: {a.text!r}" for a in labels if re.search(r"\w ?[.,]?…$", a.text)]
        faults += [
            f"overlap: {a.text!r}, {b.text!r}"
            for a, b in combinations(labels * isinstance(widget, _WITH_MANY), 2)
            if a.ink.adjusted(1, 0, -1, 0).intersects(b.ink)  # letters of one word may touch
        ]
        if (
            isinstance(widget, QLabel)
            and widget.wordWrap()
            and widget.heightForWidth(widget.width()) > widget.height()
        ):
            faults.append(f"clipped: {widget.text()!r}")
    for formula in root.findChildren(Formula):
        if formula.isVisible() and formula.sizeHint().width() > 1.3 * formula.width():
            faults.append(f"small: {formula.accessibleDescription()!r}")
    return faults
