"""A record of how a trace was read, which results and `qviz inspect` show."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import tomlkit

from qviz.model.values.display import counted

ROLES = {
    "time": "arrival time",
    "gap": "gap",
    "service": "service time",
    "start": "start of service",
    "end": "end of service",
    "wait": "recorded wait",
    "size": "size",
    "class": "class",
    "priority": "priority",
}
"""What each role is called, by its key."""
UNIT_KEYS = {
    "time": "time_unit",
    "gap": "time_unit",
    "service": "service_unit",
    "size": "size_unit",
}


def key_text(key: str, value: object) -> str:
    """A key and its value, as a model file has them."""
    if not isinstance(value, Mapping):
        return f"{tomlkit.key(key).as_string()} = {tomlkit.item(value).as_string()}"
    return f"{key} = {{ {', '.join(key_text(*pair) for pair in value.items())} }}"


class ColumnUse(NamedTuple):
    """A column that was read. `unit` may be a form, such as "time of day", or else empty."""

    role: str
    place: int  # from 0
    name: str | int  # as a model would give it
    unit: str
    assumed: bool = False  # whether that unit is only the default

    @property
    def unit_text(self) -> str:
        return self.unit + ", assumed" * self.assumed

    def __str__(self) -> str:
        column = f"column {self.name}" if isinstance(self.name, int) else repr(self.name[:60])
        return f"{column} ({self.unit_text})" if self.unit else column


class Doubt(NamedTuple):
    """A warning that a reading may be wrong, and the role that it concerns."""

    role: str
    text: str


@dataclass(frozen=True)
class TraceReading:
    """A trace's format, the columns that were used, and what was left out or is in doubt."""

    file: str
    format: str
    rows: int  # that became jobs
    uses: tuple[ColumnUse, ...]
    keys: Mapping[str, object]  # that would read it in the same way, with nothing left to choose
    chosen: frozenset[str]  # the roles that no key named
    doubts: tuple[Doubt, ...]
    skipped: int = 0
    clock: float | None = None  # at time 0: seconds from midnight, on a Monday if `dated`
    dated: bool = False
    recorded_wait: float | None = None  # the mean
    most_in_service: int | None = None  # at once, going by the recorded waits

    @property
    def sentence(self) -> str:
        parts = [
            f"{name} from {' and '.join(own)}"
            for role, name in ROLES.items()
            if (own := [str(use) for use in self.uses if use.role == role])
        ]
        where = self.keys.get("where")
        only = f", {key_text('where', where)}" if where else ""
        return (
            f"{self.file} ({self.format}{only}), {counted(self.rows, 'row')}: {'; '.join(parts)}."
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "file": self.file,
            "format": self.format,
            "jobs": self.rows,
            "columns": [
                {
                    "column": use.place + 1,
                    "heading": use.name if isinstance(use.name, str) else None,
                    "role": use.role,
                    "unit": use.unit or None,
                }
                for use in self.uses
            ],
            "skipped": self.skipped,
            "recorded_wait": self.recorded_wait,
        }
