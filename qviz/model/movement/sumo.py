"""SUMO's floating-car data, as XML or as a table. Both are read as streams."""

from __future__ import annotations

import csv
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from xml.parsers import expat

from qviz.model.errors import ModelError
from qviz.model.movement.paths import SampleBuffer, finite
from qviz.model.traces.cells.value_parsing import (
    decimal_mark,
    is_date_time,
    read_date_time,
    read_number,
)

_KINDS = ("vehicle", "person")
_MOST_OTHERS = 200_000  # other elements in one time step; the parser holds each that is open
_HEADINGS = {
    "time": ("timestep_time", "time", "timestep", "t"),
    "id": ("id", "mobile", "node", "name"),
    "x": ("x", "lon", "longitude"),
    "y": ("y", "lat", "latitude"),
    "speed": ("speed",),
}


def _name(kind: str, identity: str) -> str:
    """A mobile's name. SUMO lets a person and a vehicle have the same id."""
    identity = unicodedata.normalize("NFC", identity)
    return f"person {identity}" if kind == "person" else identity


def read_xml(chunks: Iterable[str], samples: SampleBuffer, date_order: str | None) -> None:
    parser = expat.ParserCreate()
    time: float | None = None
    others = 0

    def element(tag: str, attributes: dict[str, str]) -> None:
        nonlocal time, others
        if not (tag.islower() and "".join(attributes).islower()):
            tag, attributes = tag.lower(), {key.lower(): text for key, text in attributes.items()}
        if tag == "timestep":
            time, others = _seconds(attributes.get("time", ""), date_order), 0
        elif tag in _KINDS:
            if time is None or "id" not in attributes:
                raise ModelError(
                    f"this is not floating-car data: a {tag} needs an id and a timestep"
                )
            x, y = (
                finite(attributes.get(key), f"{tag} {attributes['id']!r}, {key}") for key in "xy"
            )
            speed = finite(attributes["speed"], "speed") if "speed" in attributes else math.nan
            samples.add(_name(tag, attributes["id"]), time, x, y, speed)
        elif (others := others + 1) > _MOST_OTHERS:
            raise ModelError("this is not floating-car data: it goes on and on without a timestep")

    def comment(text: str) -> None:
        if re.search(r'fcd-output\.geo\s+value="true"', text):
            samples.in_degrees = True

    def entity(*_: object) -> None:
        raise ModelError("this file declares an XML entity, which is refused as unsafe")

    parser.StartElementHandler, parser.CommentHandler = element, comment
    parser.EntityDeclHandler = entity
    try:
        for chunk in chunks:
            parser.Parse(chunk)
        parser.Parse("", True)
    except expat.ExpatError as error:
        cut = error.code in (3, 5)  # no element found; unclosed token
        cause = "it ends too soon; was it cut short?" if cut else expat.ErrorString(error.code)
        raise ModelError(f"this is not well-formed XML: {cause}", line=error.lineno) from None
    except ModelError as error:
        error.line = parser.CurrentLineNumber
        raise


def _seconds(text: str, date_order: str | None) -> float:
    """Reads a time. With --human-readable-time, SUMO writes [days:]hours:minutes:seconds."""
    if text.strip("0123456789:.,") and is_date_time(text):
        return float(read_date_time(text, date_order))
    parts = [_number(part, "time") for part in text.split(":")][::-1]
    return sum(part * size for part, size in zip(parts, (1, 60, 3600, 86_400), strict=False))


def _number(text: str, what: str) -> float:
    """Reads a number, in which a lone comma or point is the decimal mark."""
    try:
        return finite(text.replace(",", "."), what)
    except ModelError:
        with suppress(ModelError):
            text = str(read_number(text, decimal_mark([text], ",")))
        return finite(text, what)


def _heading(cell: str) -> str:
    return re.sub(r"[ -]", "_", cell.strip().strip('"').lower())


def is_header(line: str) -> bool:
    return any(_heading(cell) in _HEADINGS["time"] for cell in re.split("[;,\t|]", line))


def has_positions(line: str) -> bool:
    """Whether it is a header with a time, an id, an x and a y."""
    names = {re.sub("^(vehicle|person)_", "", _heading(c)) for c in re.split("[;,\t|]", line)}
    return all(names & {*_HEADINGS[key]} for key in ("time", "id", "x", "y"))


class _SharedColumns:
    """Tells persons from vehicles in SUMO's own CSV, which puts both in one set of columns.

    Only vehicles have a lane. Where none has, as in a mesoscopic run, their types tell them apart.
    """

    def __init__(self, headings: list[str], kind: str, samples: SampleBuffer) -> None:
        self.kind, self.samples = kind, samples
        names = (f"{kind}_lane", f"{kind}_type")
        self.lane, self.type = (headings.index(n) if n in headings else None for n in names)
        self.any_lane, self.person_types = False, set[str]()
        self.time, self.present = "", dict[str, dict[str | None, list[str]]]()

    def name(self, row: list[str], cells: list[str]) -> str:
        """A name for now: the id alone if the row has a lane, and otherwise with its type."""
        if cells[0] != self.time:
            self.time, self.present = cells[0], {}
        own_type = None if _cell(row, self.lane) else _cell(row, self.type)
        self.any_lane |= own_type is None
        namesakes = self.present.setdefault(cells[1], {})
        if own_type is not None and namesakes and own_type not in namesakes:
            self.person_types.add(own_type)  # SUMO writes its vehicles first
        if namesakes.setdefault(own_type, cells) != cells and own_type == "":
            raise ModelError(
                f"{cells[1]!r} is in two places at once, so it may be a vehicle and a person. Have "
                "SUMO write XML, or include lane or type in --fcd-output.attributes"
            )
        return cells[1] if own_type is None else f"{cells[1]}\0{own_type}"

    def settle_names(self) -> None:
        """Gives each the name that it has in XML."""
        numbers: dict[str, int] = {}
        for name, number in self.samples.numbers.items():
            identity, laneless, own_type = name.partition("\0")
            walks = self.any_lane or own_type in self.person_types or "PED" in own_type
            walks = walks or (self.kind == "person" and not own_type)
            final = _name("person" if laneless and walks else "vehicle", identity)
            numbers[f"{final} ({number})" if final in numbers else final] = number
        self.samples.numbers = numbers


def read_table(lines: Iterator[str], samples: SampleBuffer, date_order: str | None) -> None:
    above, header = next((n, line) for n, line in enumerate(lines, 1) if is_header(line))
    delimiter = max(";,\t|", key=header.count)
    headings = [_heading(cell) for cell in header.split(delimiter)]

    def column(key: str, kind: str = "") -> int | None:
        names = (f"{kind}_{name}".lstrip("_") for name in _HEADINGS[key])
        return next((headings.index(name) for name in names if name in headings), None)

    time = column("time")
    groups = {
        kind: [column(key, kind) for key in ("id", "x", "y", "speed")] for kind in (*_KINDS, "")
    }
    groups = {kind: columns for kind, columns in groups.items() if None not in columns[:3]}
    if not groups:
        raise ModelError("the header needs an id, an x and a y, such as vehicle_id", line=above)
    if {"lon", "longitude"} & set(headings):
        samples.in_degrees = True
    only = next(iter(groups)) if len(groups) == 1 else ""
    shared = _SharedColumns(headings, only, samples) if only else None
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            if any(cell.strip() for cell in row[len(headings) :]):
                raise ModelError(f"this row has {len(row)} columns, and the header {len(headings)}")
            for kind, columns in groups.items():
                cells = [_cell(row, index) for index in (time, *columns)]
                if shared and cells[1]:
                    _add(samples, "", [cells[0], shared.name(row, cells), *cells[2:]], date_order)
                else:
                    _add(samples, kind, cells, date_order)
    except csv.Error as error:
        raise ModelError(str(error), line=above + reader.line_num) from None
    except ModelError as error:
        error.line = above + reader.line_num
        raise
    if shared:
        shared.settle_names()


def _cell(row: list[str], index: int | None) -> str:
    return row[index].strip() if index is not None and index < len(row) else ""


def _add(samples: SampleBuffer, kind: str, cells: list[str], date_order: str | None) -> None:
    time, identity, x, y, speed = cells
    if identity:
        known = _number(speed, "speed") if speed else math.nan
        seconds = _seconds(time, date_order)
        samples.add(_name(kind, identity), seconds, _number(x, "x"), _number(y, "y"), known)
    elif x or y:
        raise ModelError("this row has a position but no id")
    elif time:
        _seconds(time, date_order)  # a time step with nobody in it
