"""Every colour, font and spacing, in light and dark."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, lru_cache

from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

from qviz.model.catalog import RESOURCES


@dataclass(frozen=True)
class Theme:
    """Colours and sizes. The series follow Okabe and Ito, so colour-blind viewers can read them."""

    name: str
    window: str
    surface: str
    fill: str
    border: str
    line: str
    ink: str
    muted: str
    accent: str
    on_accent: str
    tint: str
    theory: str
    good: str
    bad: str
    warm: str  # for what is busiest
    series: tuple[str, ...]
    gap: int = 8
    text_size: int = 13
    stroke: float = 1.0  # what the widths of lines are multiplied by

    @property
    def least_text(self) -> int:
        """The size below which a label is left out."""
        return self.text_size - 2

    def waited(self, kind: int, share: float) -> str:
        """A class's colour for a job that has had `share` of a long wait. It deepens with that."""
        step = round(16 * min(share, 1.0)) / 16
        if step < 0.5:
            return blend(self.surface, self.shade(kind), 0.25 + 1.5 * step)
        return blend(self.shade(kind), self.ink, 1.4 * (step - 0.5))

    def shade(self, kind: int) -> str:
        """The colour of a class of jobs, or of a series, by its number."""
        return self.series[kind % len(self.series)]

    def enlarged(self, factor: float) -> Theme:
        """The same colours, with type and lines so many times their usual size."""
        usual = THEMES[self.name]
        large = replace(usual, text_size=round(usual.text_size * factor), stroke=factor)
        return usual if large == usual else large


LIGHT = Theme(
    name="light",
    window="#f1f3f6",
    surface="#ffffff",
    fill="#f5f7fa",
    border="#d6dbe2",
    line="#7c8896",
    ink="#1c2530",
    muted="#5b6775",
    accent="#0072b2",
    on_accent="#ffffff",
    tint="#dcecf7",
    theory="#9c5c00",
    good="#007a59",
    bad="#cf2f1c",
    warm="#c2500a",
    series=("#0072b2", "#c77c00", "#008a65", "#b8558f", "#4b5563", "#2b9bd7"),
)
DARK = Theme(
    name="dark",
    window="#1c222b",
    surface="#12171e",
    fill="#1d2530",
    border="#323c49",
    line="#7b8898",
    ink="#e6ebf1",
    muted="#9aa7b6",
    accent="#56b4e9",
    on_accent="#0b1117",
    tint="#1b364a",
    theory="#f0b030",
    good="#3cc9a0",
    bad="#ff6f5e",
    warm="#ff9447",
    series=("#56b4e9", "#e69f00", "#2fc59b", "#dd8fbb", "#c5ced9", "#f0e442"),
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}


def colour(name: str, opacity: float = 1.0) -> QColor:
    shade = QColor(name)
    shade.setAlphaF(opacity)
    return shade


@lru_cache(maxsize=1024)
def blend(first: str, second: str, share: float) -> str:
    """The colour that is `share` of the way from one to the other."""
    ends = [[int(name[at : at + 2], 16) for at in (1, 3, 5)] for name in (first, second)]
    return "#" + "".join(f"{round(a + (b - a) * share):02x}" for a, b in zip(*ends, strict=True))


@cache
def font(pixels: int, *, bold: bool = False) -> QFont:
    """The system's font, with digits of equal width so that changing numbers hold still."""
    face = QFont(QApplication.font())
    face.setPixelSize(pixels)
    face.setBold(bold)
    face.setFeature(QFont.Tag("tnum"), 1)
    face.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return face


def palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    colours = QPalette(QColor(theme.window), QColor(theme.window))
    for roles, name in (
        ((role.Base, role.ToolTipBase), theme.surface),
        ((role.AlternateBase,), theme.fill),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), theme.ink),
        ((role.PlaceholderText,), theme.muted),
        ((role.Highlight, role.Link, role.Accent), theme.accent),
        ((role.HighlightedText,), theme.on_accent),
    ):
        for each in roles:
            colours.setColor(each, QColor(name))
    for each in (role.WindowText, role.Text, role.ButtonText):
        colours.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.line))
    return colours


def style_sheet(t: Theme) -> str:
    icons = (RESOURCES / "icons").as_posix()
    return f"""
    QMainWindow::separator {{ background: {t.window}; width: 5px; height: 5px; }}
    QMainWindow::separator:hover {{ background: {t.tint}; }}
    QMenuBar {{ background: {t.window}; }}
    QMenuBar::item:selected {{ background: {t.tint}; color: {t.ink}; }}
    QToolBar {{ background: {t.window}; border: 0; border-bottom: 1px solid {t.border};
        padding: 3px 6px; spacing: 3px; }}
    QToolButton {{ border: 1px solid transparent; border-radius: 6px; padding: 4px 7px; }}
    QToolButton:hover, QToolButton:focus {{ border-color: {t.line}; }}
    QToolButton:checked, QToolButton:pressed {{ background: {t.tint}; border-color: {t.accent}; }}
    QDockWidget {{ color: {t.muted}; font-weight: bold;
        titlebar-close-icon: url("{icons}/close.svg");
        titlebar-normal-icon: url("{icons}/float.svg"); }}
    QDockWidget::title {{ background: {t.window}; padding: 5px {t.gap}px; }}
    QTreeView, QTextBrowser, QScrollArea, #panel {{ background: {t.surface}; border: 0; }}
    QTreeView {{ outline: 0; }}
    QTreeView::item {{ padding: 2px 4px; }}
    QTreeView::item:selected {{ background: {t.tint}; color: {t.ink}; }}
    QTreeView::item:focus {{ border-left: 2px solid {t.accent}; padding-left: 2px; }}
    QHeaderView::section {{ background: {t.surface}; color: {t.muted}; border: 0;
        border-bottom: 1px solid {t.border}; padding: 3px 7px; }}
    QTabWidget::pane {{ border: 0; }}
    QTabBar::tab {{ background: {t.window}; color: {t.muted}; padding: 5px 12px;
        border-bottom: 2px solid transparent; }}
    QTabBar::tab:selected {{ color: {t.ink}; border-bottom-color: {t.accent}; }}
    QTabBar::tab:focus {{ background: {t.tint}; }}
    QLineEdit {{ background: {t.fill}; border: 1px solid {t.border}; border-radius: 4px;
        padding: 1px 4px; }}
    QLineEdit:focus {{ border-color: {t.accent}; }}
    QCheckBox::indicator:unchecked {{ background: {t.fill}; border: 1px solid {t.line};
        border-radius: 2px; width: 12px; height: 12px; }}
    QSlider {{ min-height: 20px; }}
    QSlider::groove:horizontal {{ background: {t.border}; height: 4px; border-radius: 2px; }}
    QSlider::sub-page:horizontal {{ background: {t.accent}; border-radius: 2px; }}
    QSlider::handle:horizontal {{ background: {t.surface}; border: 2px solid {t.accent};
        width: 12px; margin: -6px 0; border-radius: 8px; }}
    QSlider::handle:horizontal:focus {{ background: {t.accent}; }}
    QScrollBar {{ background: {t.surface}; }}
    QScrollBar:vertical {{ width: 10px; }}
    QScrollBar:horizontal {{ height: 10px; }}
    QScrollBar::handle {{ background: {t.border}; border-radius: 3px; margin: 2px;
        min-height: 24px; min-width: 6px; }}
    QScrollBar::handle:hover {{ background: {t.line}; }}
    QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
    QScrollBar::add-page, QScrollBar::sub-page {{ background: none; }}
    #muted {{ color: {t.muted}; }}
    #problem {{ color: {t.bad}; }}
    #chooser {{ font-weight: bold; padding: 1px 4px; }}
    #chooser::menu-indicator {{ image: none; }}
    #banner QLabel {{ font-size: {t.text_size}px; }}
    #banner {{ background: {t.tint}; border-left: 4px solid {t.accent}; }}
    #banner[error="true"] {{ background: {t.fill}; border: 1px solid {t.bad};
        border-left: 4px solid {t.bad}; }}
    """
