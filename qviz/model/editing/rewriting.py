"""Changes one key of a TOML text, keeping its comments, order and spacing.

tomlkit counts the comment above a table as part of the table before. So whole lines are added and
removed here, where that reads back as intended, and tomlkit does the rest.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit

from qviz.model.errors import ModelError
from qviz.model.files.toml import parse_toml

Path = tuple[str, ...]


def literal(value: object) -> str:
    """A value as TOML text, as it would stand after an equals sign."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_dotted((key,))} = {literal(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    anything: Any = value
    return str(tomlkit.item(anything).as_string())


def typed_value(text: str) -> object:
    """What to write for something typed in a box: a number, list or table if it is one."""
    if re.fullmatch(r"-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?", text) or text[:1] in ("[", "{"):
        with suppress(ModelError):  # else it is kept as text, and marked as any mistake is
            return parse_toml(f"value = {text}")[0]["value"]
    return text


def _dotted(path: Path) -> str:
    return ".".join(tomlkit.key(part).as_string() for part in path)


def value_at(document: object, path: Path) -> Any:
    for part in path:
        document = document.get(part) if isinstance(document, Mapping) else None
    return document


def _parsed(text: str) -> dict[str, Any] | None:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return None


def _tables(lines: list[str]) -> list[tuple[Path, range]]:
    """Each table's lines, from its header to its last key."""
    starts: list[tuple[Path, int]] = [((), 0)]
    for number, line in enumerate(lines):
        header: Any = _parsed(line) if line.lstrip().startswith("[") else None
        path: Path = ()
        while header and isinstance(header, dict):
            ((part, header),) = header.items()
            path += (part,)
        starts += [(path, number)] * bool(path)
    found = []
    for (path, start), (_, end) in zip(starts, [*starts[1:], ((), len(lines))], strict=True):
        while end > start and re.fullmatch(r"\s*(#.*)?", lines[end - 1]):
            end -= 1
        found.append((path, range(start, end)))
    return found


def _parent_table(document: Any, path: Path, new: Any = dict) -> Any:
    for part in path[:-1]:
        if part not in document:
            document[part] = new()
        document = document[part]
        if not isinstance(document, Mapping):
            raise ModelError(f"{part!r} is not a table; mend that in the text first")
    return document


def put(text: str, path: Path, value: object, *, table: bool = False) -> str:
    """Sets one key. With `table`, a new mapping gets a header of its own."""
    wanted, lines = tomllib.loads(text), text.rstrip("\n").split("\n")
    known = path[-1] in _parent_table(wanted, path)
    _parent_table(wanted, path)[path[-1]] = value
    tables = _tables(lines)
    if not known:
        own = next((span for name, span in tables if name == path[:-1]), None)
        if own is not None and not table:
            at, added = own.stop, [f"{_dotted(path[-1:])} = {literal(value)}"]
        else:
            keys = value if table and isinstance(value, Mapping) else {path[-1]: value}
            kin = [span.stop for name, span in tables if name[:1] == path[:1]]
            top = tables[0][1].stop  # 0 if there is no key there; a heading comment must stay first
            last = path[0] == "nodes" or (not top and text.lstrip().startswith("#"))
            at = max(kin, default=len(lines) if last else top)
            added = ["", f"[{_dotted(path if table else path[:-1])}]"]
            added += [f"{_dotted((key,))} = {literal(item)}" for key, item in keys.items()]
        candidate = "\n".join([*lines[:at], *added, *lines[at:], ""]).lstrip("\n")
        if _parsed(candidate) == wanted:
            return candidate
    document = tomlkit.parse(text)
    _parent_table(document, path, tomlkit.table)[path[-1]] = tomlkit.value(literal(value))
    return _verified(tomlkit.dumps(document), wanted)


def drop(text: str, path: Path) -> str:
    wanted, lines = tomllib.loads(text), text.split("\n")
    if value_at(wanted, path) is None:
        return text
    del _parent_table(wanted, path)[path[-1]]
    gone = {n for name, span in _tables(lines) if name[: len(path)] == path for n in span}
    gone |= {n + 1 for n in gone if n + 2 < len(lines) and not lines[n + 1].strip()}
    candidate = "\n".join(line for number, line in enumerate(lines) if number not in gone)
    if _without_empty(_parsed(candidate)) == _without_empty(wanted):
        return candidate
    document = tomlkit.parse(text)
    del _parent_table(document, path)[path[-1]]
    return _verified(tomlkit.dumps(document), wanted)


def rename(text: str, path: Path, name: str) -> str:
    wanted, lines, new = tomllib.loads(text), text.split("\n"), (*path[:-1], name)
    value = _parent_table(wanted, path)[name] = _parent_table(wanted, path).pop(path[-1])
    for table, span in _tables(lines):
        if table[: len(path)] == path:
            comment = re.search(r"\](\s*#.*)?$", lines[span.start].rstrip())
            header = f"[{_dotted(new + table[len(path) :])}]"
            lines[span.start] = header + ((comment and comment[1]) or "")
    candidate = "\n".join(lines)
    return candidate if _parsed(candidate) == wanted else put(drop(text, path), new, value)


def cut_down(text: str, array: str, left: Mapping[int, Mapping[str, object]], why: str) -> str:
    """Replaces some tables of an array, such as [[changes]], by what is `left` of each.

    An empty one is removed. The old lines stay as comments, below one that says `why`.
    """
    wanted, lines = tomllib.loads(text), text.split("\n")
    old = wanted.pop(array)
    if new := [each for at, table in enumerate(old) if (each := left.get(at, table))]:
        wanted[array] = new
    tables = [(name, span) for name, span in _tables(lines) if name[:1] == (array,)]
    at = -1
    for name, span in tables:
        at += name == (array,)
        if at in left:
            for number in span:
                lines[number] = f"# {lines[number]}".rstrip()
        if at in left and name == (array,):
            keys = [f"{_dotted((key,))} = {literal(value)}" for key, value in left[at].items()]
            rest = [f"[[{array}]]", *keys, ""] * bool(keys)
            lines[span.start] = "\n".join([*rest, f"# {why}", lines[span.start]])
    if _parsed(candidate := "\n".join(lines)) == wanted:
        return candidate
    text = put(text, (array,), new) if new else drop(text, (array,))  # it has no headers
    return f"{text.rstrip()}\n\n# {why}\n" + "".join(f"# {literal(old[at])}\n" for at in left)


def _without_empty(document: dict[str, Any] | None) -> object:
    return document and {key: value for key, value in document.items() if value != {}}


def _verified(text: str, wanted: dict[str, Any]) -> str:
    if _without_empty(_parsed(text)) != _without_empty(wanted):
        raise ModelError("this change cannot be made without harm to the text; type it there")
    return text
