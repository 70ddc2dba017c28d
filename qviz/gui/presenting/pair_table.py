"""The figures that both sides have, and a table of them beside theory."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen, shortened
from qviz.gui.plots.painting import Picture
from qviz.gui.plots.series import Stretch, history_of
from qviz.gui.theme import Theme
from qviz.model.metrics import METRICS
from qviz.model.model import Model, describe_settings
from qviz.model.schema import SinkSpec
from qviz.simulation.results.results import Row
from qviz.simulation.results.wording import row_text, telling_rows, with_error
from qviz.simulation.run import Run
from qviz.stats.intervals import paired_difference
from qviz.theory.matching.matcher import analyse

SHADES = (2, 3)  # of the theme's series; the first two are for classes of job
_KEY_METRICS = (
    *("sojourn", "delay", "wait", "blocking", "dropping", "abandonment", "loss", "in_system"),
    *("utilization", "throughput", "crossing_rate"),
)
_MOST_CLASSES, _MOST_ROWS = 3, 6


class Measure(NamedTuple):
    """One figure on one side, and its history."""

    row: Row
    stretches: list[Stretch]


Figures = dict[str, tuple[Measure, Measure]]


def first_places(models: Sequence[Model]) -> list[str]:
    """The station where each model has just one; else the sinks, for the whole journey."""
    sinks = [_measured(model, sinks=True) for model in models]
    others = [_measured(model, sinks=False) for model in models]
    if all(sinks) and any(len(names) != 1 for names in others):
        return [names[0] for names in sinks]
    return [next(iter(first + second), "") for first, second in zip(others, sinks, strict=True)]


def _measured(model: Model, *, sinks: bool) -> list[str]:
    whole = (name for name in analyse(model) if name in model.nodes)
    return [name for name in whole if isinstance(model.nodes[name], SinkSpec) == sinks]


def common_figures(runs: Sequence[Run], places: Sequence[str]) -> Figures:
    """The figures that both sides have, by title, if they are worth showing on either."""
    (left, ours), (right, theirs) = (_measures(*each) for each in zip(runs, places, strict=True))
    return {
        t: (left[t], right[t]) for t in left if t in right and left[t].row.metric in ours | theirs
    }


def _measures(run: Run, place: str) -> tuple[dict[str, Measure], set[str]]:
    """The key figures of a place by title, and which of its metrics are worth showing."""
    if (measured := run.measure([place]).get(place)) is None:
        return {}, set()
    node, found = measured.results, {}
    for metric in (m for m in _KEY_METRICS if m in node.rows and m in measured.reading.ratios):
        history = history_of(run, place, measured, metric)
        found[METRICS[metric].title] = Measure(node.rows[metric], history)
        if metric in ("sojourn", "delay") and 1 < len(node.classes) <= _MOST_CLASSES:
            short = "T" if metric == "sojourn" else "Delay"
            for name, own in node.classes.items():
                history = history_of(run, place, measured, metric, name)
                found[f"{short}, class {name}"] = Measure(own.rows[metric], history)
    return found, {row.metric for row in telling_rows(node)}


def side_names(models: Sequence[Model]) -> list[str]:
    """Short names that tell the two models apart: from their titles, or else their settings."""
    titles = [shortened(model.title, 26) for model in models]
    settings = [shortened(describe_settings(model.settings) or "as saved", 26) for model in models]
    return next(names for names in (titles, settings, ["left", "right"]) if names[0] != names[1])


def difference_text(measures: Sequence[Measure], names: Sequence[str]) -> str:
    """The second side's estimate less the first's, with an interval where one can be believed."""
    (a, first), (b, second) = ((each.row, each.stretches[-1].reading) for each in measures)
    if a.estimate.value is None or b.estimate.value is None:
        return ""
    value, metric = b.estimate.value - a.estimate.value, METRICS[a.metric]
    half, remark = None, "too early for an interval"
    if "unstable" in (a.theory_kind, b.theory_kind):
        remark = "no interval, as a queue is unstable"
    elif len(first.edges) != len(second.edges) or not np.allclose(
        first.edges, second.edges, 1e-9, 0
    ):
        remark = "no interval, as they were measured over different times"
    elif a.estimate.settled and b.estimate.settled:
        half = paired_difference(first.ratios[a.metric], second.ratios[b.metric]).half_width
        remark = "paired, 95 %"
    scale = metric.scale(max(a.estimate.value, b.estimate.value))
    size = with_error(abs(value), half, scale) if half else scale.show(abs(value), 3)
    return f"{names[1]} minus {names[0]}: {'−' if value < 0 else '+'}{size} ({remark})."


class FigureTable(Picture):
    """The table of both sides' figures, in type as large as its room allows."""

    def __init__(self, theme: Theme) -> None:
        super().__init__("Key figures", theme)
        self.setToolTip("Estimates ± 95 %.  ✓ agrees with theory,  … too early,  ✗ disagrees")
        self.setMinimumSize(300, 150)
        self.names: Sequence[str] = ("", "")
        self.rows: list[tuple[str, tuple[Row, Row]]] = []

    def show_figures(self, figures: Figures, names: Sequence[str]) -> None:
        self.rows = [(title, (a.row, b.row)) for title, (a, b) in figures.items()][:_MOST_ROWS]
        self.names = names
        self.update()

    def paint(self, pen: Pen, whole: Box) -> None:
        theme, width, height = self.theme, self.width(), self.height()
        line = height / (max(len(self.rows), 4) + 2.2)
        size = max(round(min(width / 45, line / 1.7)), 6)
        if not self.rows:
            words = "These nodes have no figure in common. Click others."
            pen.text(whole.centre, words, size, theme.muted)
            return
        for index, (title, _) in enumerate(self.rows):
            y = (index + 2.4) * line
            if index % 2 == 0:
                pen.bar(Box(0, y - line / 2, width, y + line / 2), theme.fill)
            pen.text((size, y), shortened(title, 22), size, theme.ink, align=0, room=0.25 * width)
        for side in (0, 1):
            self._paint_side(pen, side, (0.28 + 0.36 * side) * width, 0.34 * width, line, size)

    def _paint_side(
        self, pen: Pen, side: int, left: float, width: float, line: float, size: int
    ) -> None:
        theme = self.theme
        shade, small = theme.series[SHADES[side]], max(round(0.85 * size), min(size, 16))
        pen.text(
            (left + width / 2, 0.55 * line), self.names[side], size, shade, bold=True, room=width
        )
        pen.line([(left, line), (left + width, line)], shade, 2)
        simulated, theory = left + 0.56 * width, left + 0.92 * width
        pen.text((simulated, 1.45 * line), "simulated", small, theme.muted, align=1)
        pen.text((theory, 1.45 * line), "theory", small, theme.muted, align=1)
        for index, (_, rows) in enumerate(self.rows):
            y, text = (index + 2.4) * line, row_text(rows[side])
            pen.text((simulated, y), text.simulated, size, theme.ink, align=1, room=0.56 * width)
            pen.text(
                (theory, y), text.theory or "none", size, theme.theory, align=1, room=0.33 * width
            )
            verdict = {"agrees": theme.good, "disagrees": theme.bad}.get(rows[side].verdict or "")
            pen.text((left + 0.98 * width, y), text.verdict[:1], small, verdict or theme.muted)
