"""The one error that bad input raises, and help in wording it."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

Key = tuple[str | int, ...]


class ModelError(ValueError):
    """Bad input. The text names the file, the line or key, the cause and the likely fix."""

    def __init__(
        self, cause: str, key: Key = (), file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.key = key
        self.file = file
        self.line = line
        self.cause_without_settings: str | None = None

    def blame_settings(self, settings: str) -> None:
        """Adds to the cause the parameter values that brought it about."""
        self.cause_without_settings = self.cause
        self.cause += f" (with {settings})"

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else ""]))
        return ": ".join(filter(None, [place, dotted(self.key), self.cause]))


class NeedsRestart(ModelError):
    """A sound value, for a key that cannot change once a run has started."""


class NotWhole(ModelError):
    """A value that had to be a whole number, and is not."""


class DividesByZero(ModelError):
    """An expression that divides by zero."""


def dotted(key: Key) -> str:
    """A key as the user would write it, with list items counted from 1."""
    parts = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)
    return "".join(parts).removeprefix(".")


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(word.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    if not by_folded:
        return "There are none."
    listed = list(by_folded.values())
    return f"Choose from: {', '.join(listed[:24])}{', …' if len(listed) > 24 else '.'}"


def quoted(value: object) -> str:
    """The user's value, short enough to sit in a message."""
    text = str(value).lower() if isinstance(value, bool) else repr(value)
    return text if len(text) <= 70 else f"{text[:66]}…"
