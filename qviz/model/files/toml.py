"""Parses TOML, and finds the line on which a key stands."""

from __future__ import annotations

import re
import tomllib
from collections import Counter

from qviz.model.errors import Key, ModelError
from qviz.model.files.casing import in_lower_case

MAX_TABLES = 50_000
MAX_KEY_PARTS = 100

_LOCATION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")
_PART = r"""(?:[\w-]+|"[^"\n]*"|'[^'\n]*')"""
_DOTTED = rf"{_PART}(?:\s*\.\s*{_PART})*"
_HEADER = re.compile(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]\]?\s*(?:#.*)?$")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")
_BARE_KEY = re.compile(r"(?<![\w-])[\w-]++(?=\s*[=.\]])")
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+(?>{_PART})[ \t]*+){{{MAX_KEY_PARTS}}}")
_TABLE = re.compile(r"""\n[ \t]*+\[\[?[ \t]*+(?:[^\W\d]|["'])""")
_MAX_REPAIRS = 500
_MOST_REREAD = 1_500_000  # characters; each repair parses the text again


def parse_toml(text: str) -> tuple[dict[str, object], str]:
    """The document, and its text made strict.

    TOML wants a key such as `λ` in quotes. People do not write it so, and there is only one
    thing that it can mean, so each is quoted where the parser stumbles on it. Likewise for the
    no-break spaces and code fences that come with text copied from a web page.
    """
    _refuse_slow(text)
    for _ in range(min(_MAX_REPAIRS, 4 + _MOST_REREAD // (len(text) + 1))):
        try:
            return in_lower_case(tomllib.loads(text), text)
        except RecursionError:
            raise ModelError("this is not valid TOML: it is nested too deeply") from None
        except ValueError as error:
            message = str(error)
        lines = text.split("\n")
        location = _LOCATION.search(message)
        at_end = (len(text.rstrip().split("\n")), 0)
        line, column = (int(location[1]), int(location[2])) if location and location[1] else at_end
        repaired = _repair(lines[line - 1], column - 1)
        if repaired is None:
            raise ModelError(_explain(_LOCATION.sub("", message), lines[line - 1]), line=line)
        lines[line - 1] = repaired
        text = "\n".join(lines)
    raise ModelError("this is not valid TOML: quote keys that are not ASCII, and use plain spaces")


def _refuse_slow(text: str) -> None:
    """Refuses at once what the parser would take many seconds over, to no purpose."""
    if found := _LONG_KEY.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise ModelError(f"a key may have at most {MAX_KEY_PARTS} parts", line=line)
    if (tables := len(_TABLE.findall(f"\n{text}"))) > MAX_TABLES:
        raise ModelError(f"a model may have at most {MAX_TABLES:,} tables, not {tables:,}")


def _repair(line: str, column: int) -> str | None:
    if re.fullmatch(r"```\w*\s*", line):
        return ""
    if spaces := re.match("[\xa0\u202f]+", line[max(column, 0) :]):
        return line[:column] + " " + line[column + spaces.end() :]
    for word in _BARE_KEY.finditer(line):
        if word.start() <= column < word.end() and not word[0].isascii():
            return f'{line[: word.start()]}"{word[0]}"{line[word.end() :]}'
    return None


def _explain(message: str, line: str) -> str:
    cause = f"this is not valid TOML: {message[0].lower()}{message[1:]}"
    if re.search("[“”‘’]", line):
        return f'{cause}. Use straight quotes, "like these"'
    if re.search(r"=\s*[+-]?\d+,\d+\s*$", line):
        return f"{cause}. Write numbers with a decimal point and no commas"
    if message.startswith(("Invalid value", "Expected newline", "Unclosed inline")):
        return f'{cause}. Names, expressions and values with units need quotes: "2 ms"'
    if message.startswith(("Cannot overwrite", "Cannot declare")):
        return f"{cause}. The same key or table appears twice"
    return cause


def line_of(text: str, key: Key) -> int | None:
    """The line that best matches `key`: its own, or that of the nearest table holding it."""
    best, best_length = None, 0
    table: Key = ()
    arrays: Counter[Key] = Counter()
    in_string = False
    for number, line in enumerate(text.split("\n"), 1):
        here: Key = ()
        if not in_string and (header := _HEADER.match(line)):
            table = _split(header[2])
            if header[1] == "[[":
                arrays[table] += 1
                table = (*table, arrays[table] - 1)
            here = table
        elif not in_string and (assignment := _ASSIGNMENT.match(line)):
            here = table + _split(assignment[1])
        in_string ^= (line.count('"""') + line.count("'''")) % 2 == 1
        length = min(len(here), len(key))
        if length > best_length and here[:length] == key[:length]:
            best, best_length = number, length
    return best


def _split(dotted: str) -> Key:
    return tuple(part.strip("\"'") for part in re.findall(_PART, dotted))
