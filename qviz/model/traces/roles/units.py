"""Chooses the unit of each column that is read: from a key, its heading, or a like column."""

from __future__ import annotations

from collections.abc import Mapping

from qviz.model.fields import Context
from qviz.model.traces.cells.contents import Kind
from qviz.model.traces.columns import UnitOrAmount
from qviz.model.traces.roles.clues import ColumnClues
from qviz.model.traces.trace_spec import TraceSpec
from qviz.model.values.units import SIZE, TIME

_OF_TWO_PARTS = {"mm:ss": "min", "min:sec": "min", "h:mm": "h", "h:min": "h"}


def units_of(
    columns: Mapping[str, tuple[int, ...]],
    known: Mapping[str, float],
    clues: ColumnClues,
    spec: TraceSpec,
) -> dict[str, float]:
    """By role, in seconds or bits. A role is left out if nothing gives its unit."""
    keys = {"size": spec.size_unit, "service": spec.service_unit, "wait": None}
    units = {}
    for role in columns.keys() - {"class", "priority"}:
        unit = keys.get(role, spec.time_unit) or _in_heading(role, columns[role][-1], clues)
        if unit := unit or known.get(role):
            units[role] = unit
    leading = units.get("time") or units.get("gap")
    like = {"start": leading, "end": units.get("start") or leading}
    like["wait"] = spec.service_unit or (units.get("service") if "service" in columns else leading)
    return {role: unit for role, unit in like.items() if unit and role in columns} | units


def _in_heading(role: str, column: int, clues: ColumnClues) -> float | None:
    heading, text = clues.heading(column), clues.table.heading(column)
    if role == "size":
        name = "B" if clues.table.own_columns.get(role) == text else heading.size_unit
    elif role in ("service", "wait", "gap") and clues.kinds[column : column + 1] != [Kind.NUMBER]:
        forms = (unit for form, unit in _OF_TWO_PARTS.items() if form in text.lower())
        name = heading.time_unit or next(forms, None)
    else:
        name = heading.time_unit
    return UnitOrAmount(SIZE if role == "size" else TIME).read(name, Context({})) if name else None
