"""The format's own keys may be typed in any case. The names that a user chose stay as they are."""

from __future__ import annotations

import re
import tomllib
from contextlib import suppress
from typing import Any

_OWN_KEYS = re.compile(
    r"|run|moment|sweep|changes|lesson|lesson/try|parameters/\*(/schedule)?"
    r"|nodes/\*(/(mobility|trace|red|failures|batch))?"
)
_NAMED = ("nodes", "parameters")
_STRINGS = (r'""".*?"""', r"'''.*?'''", r'"(?:[^"\\\n]|\\.)*"', r"'[^'\n]*'", r"#[^\n]*")
_STRING_OR_KEY = re.compile("|".join([*_STRINGS, r"([\w-]+)"]), re.DOTALL)


def _folded(value: Any, path: str, changed: set[str], depth: int = 0) -> Any:
    if isinstance(value, list) and path in ("changes", "lesson/try"):
        return [_folded(item, path, changed, depth + 1) for item in value]
    if not isinstance(value, dict) or depth > 4:
        return value
    if path in _NAMED:
        return {key: _folded(item, f"{path}/*", changed, depth + 1) for key, item in value.items()}
    if not _OWN_KEYS.fullmatch(path):
        return value
    folded = {}
    for given, item in value.items():
        key = given if given.lower() in value or given.lower() in folded else given.lower()
        changed |= {given} - {key}
        folded[key] = _folded(item, f"{path}/{key}".lstrip("/"), changed, depth + 1)
    return folded


def in_lower_case(document: dict[str, object], text: str) -> tuple[dict[str, object], str]:
    """The document and its text with the format's keys in lower case, if that is safe to do."""
    changed: set[str] = set()
    folded = _folded(document, "", changed)
    if not changed:
        return document, text
    lowered = _STRING_OR_KEY.sub(lambda hit: hit[0].lower() if hit[1] in changed else hit[0], text)
    with suppress(tomllib.TOMLDecodeError):
        if tomllib.loads(lowered) == folded:
            return folded, lowered
    return document, text
