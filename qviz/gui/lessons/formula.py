"""A typeset formula."""

from __future__ import annotations

from functools import lru_cache

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QSizePolicy, QWidget

from qviz.model.errors import ModelError

_LONGEST = 600


@lru_cache(maxsize=16)
def typeset(latex: str, size: int, colour: str) -> bytes:
    """Sets LaTeX as SVG outlines, which need no font."""
    from ziamath.config import config  # slow to import, and not needed for the first frame
    from ziamath.zmath import Latex

    if len(latex) > _LONGEST:
        raise ModelError(f"a formula may have at most {_LONGEST} characters")
    config.svg2 = False
    try:
        return str(Latex(latex, size=size, color=colour).svg()).encode()
    except Exception as error:  # the typesetter has no error class of its own
        raise ModelError(f"this is not LaTeX that can be set ({type(error).__name__})") from None


class Formula(QWidget):
    """A widget that shows LaTeX, shrunk to fit its width."""

    def __init__(self, *, centred: bool = False) -> None:
        super().__init__()
        self.setAccessibleName("Formula")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._svg, self._centred, self.blank = QSvgRenderer(self), centred, False

    def set_latex(self, latex: str, size: int, colour: str) -> None:
        self.hide()
        if latex.strip():
            self._svg.load(typeset(latex, size, colour))
            self.setAccessibleDescription(latex)
            self.updateGeometry()
            self.show()
            self.update()

    def set_blank(self, blank: bool) -> None:
        self.blank = blank
        self.update()

    def sizeHint(self) -> QSize:
        return self._svg.defaultSize().expandedTo(QSize(0, 0))

    def paintEvent(self, event: QPaintEvent) -> None:
        natural = self._svg.viewBoxF().size()
        size = natural * min(self.width() / max(natural.width(), 1), 1)
        left = (self.width() - size.width()) / 2 * self._centred
        top = (self.height() - size.height()) / 2
        if not self.blank:
            with QPainter(self) as painter:
                self._svg.render(painter, QRectF(left, top, size.width(), size.height()))
