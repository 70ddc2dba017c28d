"""Little's law: arrivals and departures as staircases, and the area between them."""

from __future__ import annotations

from qviz.gui.canvas.geometry import Box, Point
from qviz.gui.canvas.pen import Pen
from qviz.gui.lessons.teaching_view import SelectedNode, TeachingView, time_axes
from qviz.gui.theme import blend
from qviz.model.values.display import amount, clock_scale, duration, number
from qviz.model.values.units import RATE
from qviz.simulation.narration.visits import staircases

_STEPS = 44


class LittlesLaw(TeachingView):
    """The view that draws cumulative arrivals and departures, and compares N with λT."""

    title = "Little's law"

    def study(self, subject: SelectedNode) -> str:
        playback, rows = subject.playback, subject.node.rows
        self.stairs = (
            None if subject.too_fast else staircases(*subject.visits(400), subject.present, _STEPS)
        )
        self.now, self.pace = playback.run.now, playback.pace
        present, rate, stay, product = (
            rows[metric].estimate.value
            for metric in ("in_system", "throughput", "sojourn", "little")
        )
        self.sums = ("N = –" if present is None else f"N = {number(present)}", "λT = –")
        if rate is not None and stay is not None and product is not None:
            working = f"λT = {amount(rate, RATE)} × {duration(stay)} = {number(product)}"
            self.sums = (self.sums[0], working)
        self.note = subject.too_fast or "Read upward, the area is N × time; across, jobs × T."
        if "abandoned" in rows and getattr(subject.model.spec(subject.name), "patience", None):
            self.note += " λT counts only served jobs, so it omits those who gave up."
        return ""

    def draw(self, pen: Pen, box: Box) -> None:
        theme, stairs = pen.theme, self.stairs
        for x, text, align in ((box.left, self.sums[0], 0), (box.right, self.sums[1], 1)):
            pen.text((x, box.top + 8), text, 13, theme.ink, align=align)
        if stairs is None:
            return
        end = max(self.now, stairs.start + 5 * self.pace)
        top = max(stairs.present + len(stairs.arrivals), 4) * 1.06
        below_sums, unit = box._replace(top=box.top + 18), clock_scale(end, self.pace)
        axes = time_axes(pen, below_sums, (stairs.start, end), top, unit, whole=True)

        def steps(height: int, times: list[float]) -> list[Point]:
            corners = [axes.at(stairs.start, height)]
            for count, time in enumerate(times, height):
                corners += [axes.at(time, count), axes.at(time, count + 1)]
            return [*corners, axes.at(self.now, height + len(times))]

        above, below = steps(stairs.present, stairs.arrivals), steps(0, stairs.departures)
        pen.polygon(above + below[::-1], blend(theme.surface, theme.accent, 0.22))
        pen.line(below, theme.good, 2)
        pen.line(above, theme.accent, 2)
        area = axes.area
        pen.text((area.left + 8, area.top + 9), "arrivals", 12, theme.accent, bold=True, align=0)
        pen.text((area.right, area.bottom - 10), "departures", 12, theme.good, bold=True, align=1)
