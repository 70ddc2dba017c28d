"""The words round the picture: the title, and a sentence about what is happening."""

from __future__ import annotations

import math

from qviz.gui.canvas.geometry import Box, centred
from qviz.gui.canvas.labels import Sentence, wrapped
from qviz.gui.canvas.pen import Pen, fitted_size, text_width
from qviz.gui.canvas.scene import Scene
from qviz.gui.playback.playback import Playback
from qviz.gui.playback.transport import Mode
from qviz.model.values.display import number

_READING_SECONDS = 1.2
_RECENT, _MOST_LABELLED = 25, 3
_OF_MODES = {
    Mode.EXPRESS: "Express: running flat out.",
    Mode.FAST: "Fast: showing the state only.",
    Mode.SEEK: "Replaying…",
}


class Captions:
    """Draws the heading above the picture and the sentence below it."""

    def __init__(self, playback: Playback) -> None:
        self.playback = playback
        self.fixed = ""  # for a still picture, which has no event to tell of
        self.show_clock = False  # where there is no toolbar to show it
        self.title_shade: int | None = None  # which of the theme's series, if not its ink
        self.forget()

    def forget(self) -> None:
        self._said, self._since = Sentence(), -math.inf

    def sentence(self, scene: Scene) -> Sentence:
        playback, run = self.playback, self.playback.run
        if self.fixed:
            return Sentence(self.fixed)
        if playback.ramp and playback.mode in (Mode.PLAY, Mode.FAST):
            return Sentence(f"Speeding up: ×{number(playback.rate / playback.pace, 1, trim=True)}")
        if playback.mode in _OF_MODES:
            return Sentence(_OF_MODES[playback.mode])
        if fault := run.fault:
            cause = str(fault) if fault.__cause__ else str(fault).partition(". ")[0]
            return Sentence(f"⚠ {cause[:1].upper()}{cause[1:]}.")
        if playback.mode is Mode.PLAY:
            remark = scene.remark(run)
            return Sentence(remark[1], [remark[0]]) if remark else self._readable_sentence(scene)
        if playback.last_event:
            return self._of_event(run.event_count)
        if run.event_count or (self.show_clock and playback.predicting):
            return Sentence()
        play, step = ("Space", "→") if self.show_clock else ("Play", "Step")
        return Sentence(f"Press {play} to watch, or {step} for one event at a time.")

    def _of_event(self, count: int) -> Sentence:
        journal = self.playback.journal
        moves = journal.moves_of_event(count)
        jobs = list(dict.fromkeys(move.job for move in moves if move.job))
        return Sentence(str(journal.sentences[count]), jobs[:_MOST_LABELLED], moves)

    def _readable_sentence(self, scene: Scene) -> Sentence:
        """The latest sentence about a job in sight, kept up for long enough to be read."""
        playback, count = self.playback, self.playback.run.event_count
        known = [n for n in range(count, count - _RECENT, -1) if n in playback.journal.sentences]
        if not known:
            self._said = Sentence()
        elif playback.wall_time() - self._since > _READING_SECONDS:
            known.sort(key=lambda n: playback.journal.sentences[n].job is None)
            in_sight = (s for s in map(self._of_event, known) if scene.shows(s, playback.run))
            if (sentence := next(in_sight, self._said)).text != self._said.text:
                self._said, self._since = sentence, playback.wall_time()
        return self._said

    def paint_heading(self, pen: Pen, area: Box, size: int, title: str) -> None:
        """Draws the title, and at its right the clock and when the counts began, as they fit."""
        theme, playback, run = pen.theme, self.playback, self.playback.run
        title, y = " ".join(title.split()), area.centre[1]
        since = f"counts since {playback.time_text(run.since, -2)}" if run.since else ""
        notes = " · ".join(filter(None, [since, playback.clock_text() * self.show_clock]))
        pen.text((area.right, y), notes, theme.least_text + 1, theme.muted, align=1)
        room = area.width - (text_width(notes, theme.least_text + 1) + size) * bool(notes)
        size = max(fitted_size(title, 1.15 * size, room, bold=True), theme.least_text)
        while text_width(title, size, True) > room and len(title) > 2:
            title = f"{title[: min(len(title) - 2, 200)]}…"
        shade = theme.ink if self.title_shade is None else theme.series[self.title_shade]
        pen.text((area.left, y), title, size, shade, bold=True, align=0)

    def paint_sentence(self, pen: Pen, area: Box, size: int, text: str) -> None:
        """Draws the sentence in two lines, or in three of smaller type."""
        theme, parts = pen.theme, text.split(". ")
        least = min(size, theme.least_text)
        most = int(area.height / least / 1.2)
        while len(parts) > 1 and len(wrapped(text, least, area.width)) > most:
            parts = parts[: min(len(parts) - 1, 8)]
            text = ". ".join([*parts, "The log has the rest."])
        for smaller in range(size, least - 1, -1):
            lines = wrapped(text, smaller, area.width)
            room = max(int(area.height / smaller / 1.2), 1)
            if len(lines) <= room:
                break
        else:
            lines[room - 1 :] = [f"{lines[room - 1][:-2]}…"]
        shade = theme.bad if self.playback.run.fault else theme.ink
        for line, y in zip(lines, centred(len(lines), 1.2 * smaller), strict=True):
            pen.text((area.centre[0], area.centre[1] + y), line, smaller, shade)
