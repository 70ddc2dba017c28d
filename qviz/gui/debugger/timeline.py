"""A job's journey, as a sentence and a timeline of its waiting and its service."""

from __future__ import annotations

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.labels import wrapped
from qviz.gui.canvas.pen import Pen, shortened, text_width
from qviz.gui.debugger.following import FollowedJob
from qviz.gui.plots.axes import Axes, AxesStyle
from qviz.gui.plots.painting import Picture
from qviz.gui.theme import Theme, blend
from qviz.model.values.display import clock_scale, unit_for
from qviz.simulation.narration.journey import WAITS, Journey, Leg, why_it_waited
from qviz.simulation.pace import time_unit

_TEXT, _LINE, _LEAST_PITCH, _MOST_PITCH = 13, 17, 16, 34
_MOST_VISITS = 24
_STYLE = AxesStyle(text=11, x_gap=50, y_pitch=13, margins=(8, 4, 24, 22))


class JourneyTimeline(Picture):
    """A row for each node that the followed job has been at. Waits are pale, and service solid."""

    def __init__(self, followed: FollowedJob, theme: Theme) -> None:
        super().__init__("Journey", theme)
        self.followed, self.playback = followed, followed.playback
        self.sentence = ""
        self.bars: list[tuple[Box, Leg]] = []

    def refresh(self, theme: Theme, place: str) -> None:
        """The sentence is about the job's wait at `place`, if it had one."""
        journey, self.theme = self.followed.journey, theme
        self.sentence = (
            why_it_waited(journey, self.playback.model, place) if journey else self.followed.excuse
        )
        self.setAccessibleDescription(self.sentence)
        self.update()

    def paint(self, pen: Pen, whole: Box) -> None:
        journey, self.bars = self.followed.journey, []
        lines = wrapped(self.sentence, _TEXT, whole.width - 16)
        shade = self.theme.ink if journey else self.theme.muted
        for row, line in enumerate(lines):
            pen.text((8, 14 + row * _LINE), line, _TEXT, shade, align=0)
        area = _STYLE.area(whole._replace(top=8 + len(lines) * _LINE))
        if journey and journey.legs and area.height >= _LEAST_PITCH:
            self._paint_rows(pen, area, journey)

    def _paint_rows(self, pen: Pen, area: Box, journey: Journey) -> None:
        model, theme = self.playback.model, self.theme
        legs = _latest(journey, int(area.height // _LEAST_PITCH))
        names = {each.node: shortened(model.label(each.node), 16) for each in legs}
        pitch = min(area.height / len(names), _MOST_PITCH)
        left = area.left + max(text_width(name, 12) for name in names.values()) + 8
        area = area._replace(left=left, bottom=area.top + pitch * len(names))
        axes = Axes(pen, area, (legs[0].start, legs[-1].end), (0, 1), _STYLE)
        unit = clock_scale(self.playback.run.now, self.playback.pace)
        for at in axes.draw_clock_axis(model.clock, unit):
            pen.line([(at, area.top), (at, area.bottom)], theme.border, 1)
        tops = {node: area.top + row * pitch for row, node in enumerate(names)}
        for node, name in names.items():
            pen.text((left - 8, tops[node] + pitch / 2), name, 12, theme.ink, align=1)
        for each in legs:
            start, end = axes.at(each.start, 0)[0], axes.at(each.end, 0)[0]
            top = tops[each.node]
            self.bars.append((Box(start, top + 2, max(end, start + 2), top + pitch - 2), each))
        self._paint_bars(pen, model.classes.index(journey.job_class))

    def _paint_bars(self, pen: Pen, kind: int) -> None:
        theme, model = self.theme, self.playback.model
        scale = unit_for(time_unit(model), max(each.length for _, each in self.bars))
        for box, each in self.bars:
            waits = each.kind in WAITS
            if waits:
                pen.box(box, blend(theme.surface, theme.warm, 0.16), theme.warm, 3, width=1)
            else:
                pen.box(box, theme.shade(kind), None, 3)
            name = each.name and shortened(model.label(each.name), 16)
            what = WAITS[each.kind][0].format(name=name) if waits else each.kind
            length = scale.show(each.length, trim=True)
            texts = (f"{what}, {length}", length, "")
            text = next(t for t in texts if not t or text_width(t, 11) + 6 < box.width)
            pen.text(box.centre, text, 11, theme.ink if waits else theme.on_accent)


def _latest(journey: Journey, most_rows: int) -> list[Leg]:
    """The latest legs, of no more nodes and visits than there is room for."""
    nodes, visits, kept = set[str](), set[tuple[str, float]](), []
    for each in reversed(journey.legs):
        nodes.add(each.node)
        visits.add((each.node, each.arrived))
        if len(nodes) > most_rows or len(visits) > _MOST_VISITS:
            break
        kept.append(each)
    return kept[::-1]
