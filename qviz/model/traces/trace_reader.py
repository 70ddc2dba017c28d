"""Turns the rows of a trace's table into jobs, and records how."""

from __future__ import annotations

import copy
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.fields import under
from qviz.model.traces import instants
from qviz.model.traces.cells import value_parsing
from qviz.model.traces.cells.bulk_parsing import Flags, Floats
from qviz.model.traces.cells.contents import Kind
from qviz.model.traces.columns import ColumnReader
from qviz.model.traces.formats.table import ROWS_SAMPLED, DataTable
from qviz.model.traces.instants import Instants, kind_in, read_instants
from qviz.model.traces.reading import ROLES, UNIT_KEYS, ColumnUse, Doubt, TraceReading, key_text
from qviz.model.traces.roles.choosing import RoleChooser
from qviz.model.traces.roles.doubts import Evidence, doubts_about
from qviz.model.traces.trace_spec import TraceSpec
from qviz.model.values.display import counted, listed
from qviz.model.values.time_of_day import DAY
from qviz.model.values.units import SIZE, TIME, UNITS, Dimension

_LINES_LISTED, _MOST_TOTALS, _LARGEST_PRIORITY = 5, 10, 10**9
_TOTAL = re.compile(
    r"(?i)(grand )?(totals?|sum(me)?|σ|averages?|avg|mean|median|gesamt|mittelwert|moyenne)\W*"
)


def unit_text(unit: float, dimension: Dimension) -> str:
    """A unit as a model would give it: "min", or "0.02 s"."""
    alike = (
        name
        for name, own in UNITS.items()
        if own.dimension == dimension and own.multiplier / own.divisor == unit
    )
    return next(alike, f"{unit:.15g} {'s' if dimension == TIME else 'bit'}")


class TraceReader:
    """Reads a trace's table once. `forms` gathers how each role's column was written."""

    def __init__(self, path: Path, table: DataTable, spec: TraceSpec) -> None:
        self.table, self.spec, self.forms = table, spec, dict[str, str]()
        try:
            self.roles = roles = RoleChooser(table, spec).choose()
        except ModelError as error:
            error.file = None if error.key else str(path)
            raise
        self.where = {under("where", self._column_for, name): own for name, own in spec.where}
        used = [column for columns in roles.columns.values() for column in columns]
        wanted = [*used, *self.where, *([] if roles.unused_date is None else [roles.unused_date])]
        labelled = 0 not in wanted and _may_have_totals(table)
        skips = spec.bad_rows == "skip"
        self.reader = ColumnReader(path, table, spec, wanted + [0] * labelled, skips=skips)
        if labelled:
            self._reject_totals()

    def _reject_totals(self) -> None:
        """Rejects the last rows if the first column, which is not used, shows them to be sums."""
        rows = len(self.reader.lines)
        for row in range(max(rows - _MOST_TOTALS, 1), rows):
            if _TOTAL.fullmatch(label := self.reader.text(0, row)):
                self.reader.reject(
                    0, row, ModelError(f"{quoted(label)} marks a summary, not a job")
                )

    def _column_for(self, name: str) -> int:
        numbered = (
            name.isdecimal() and len(name) < 9 and int(name) and name not in self.table.header
        )
        return self.table.column(int(name) if numbered else name)

    def read(self) -> tuple[dict[str, Any], TraceReading]:
        """Each of `Arrivals`' columns, as an array in order of time; and how they were read."""
        reader, roles = self.reader, self.roles
        gaps = self._times_from_gaps() if "gap" in roles else None
        if self.where:
            reader.keep(matching := self._matching())
            gaps = None if gaps is None else gaps[matching]
        arrivals = self._instants() if gaps is None else gaps
        columns = self._other_columns(arrivals)
        waits = self._recorded_waits(arrivals)
        if reader.bad:
            if not (sound := ~np.isin(reader.lines, list(reader.bad))).any():
                raise reader.error(
                    f"no row can be read: {reader.bad[line := min(reader.bad)]}", line
                )
            reader.keep(sound)
            arrivals, columns = arrivals[sound], {key: own[sound] for key, own in columns.items()}
            waits = None if waits is None else waits[sound]
        dated = arrivals if isinstance(arrivals, Instants) else None
        times = arrivals.from_first() if isinstance(arrivals, Instants) else arrivals
        self._refuse_midnight(dated, times)
        evidence = Evidence(
            reader, self.spec, self.forms, roles, dated, times, columns.get("services")
        )
        reading = self._reading(dated, [*self._left_out(), *doubts_about(evidence)])
        if waits is not None and not np.isnan(waits).all():
            most = (
                _most_at_once(times + waits, columns["services"]) if "services" in columns else None
            )
            reading = replace(reading, recorded_wait=float(np.nanmean(waits)), most_in_service=most)
        order = slice(None) if (np.diff(times) >= 0).all() else np.argsort(times, kind="stable")
        return {key: own[order] for key, own in {"times": times, **columns}.items()}, reading

    def _matching(self) -> Flags:
        rows = np.ones(len(self.reader.lines), bool)
        for column, values in self.where.items():
            cells, own = self.reader.cells[column], np.zeros_like(rows)
            texts = [cell.decode(errors="replace") for cell in dict.fromkeys(cells.tolist())]
            for value in values:
                if not (alike := [text.encode() for text in texts if _matches(text, value)]):
                    hint = suggest(str(value), texts[:2000])
                    cause = f"no row has {quoted(value)} in {self.table.describe(column)}. {hint}"
                    raise ModelError(cause, ("where",))
                own |= np.isin(cells, alike)
            rows &= own
        if not rows.any():
            raise ModelError("no row matches all of these", ("where",))
        return rows

    def _times_from_gaps(self) -> Floats:
        reader, column, unit = self.reader, self.roles["gap"], self.roles.units.get("gap", 1.0)
        if reader.text(column).lower() in ("", "nan", "na", "-"):  # no row comes before the first
            reader.cells[column][0] = b"0:00:00" if self._has_own_units(column) else b"0"
        if self._has_own_units(column):
            self.forms["gap"] = Kind.DURATION.value
            return reader.exact_durations(column, unit, "time_unit").running_total().floats()
        gaps = reader.exact_numbers(column)
        if gaps.whole.sum(dtype=float) > 9e18:
            raise reader.error(f"{self.table.describe(column)}: these gaps are too large")
        return gaps.running_total().floats(unit)

    def _instants(self) -> Instants | Floats:
        """The arrivals: as seconds, if they are plain numbers that nothing is measured from."""
        roles = self.roles
        columns, unit = roles.columns["time"], roles.units.get("time")
        if len(columns) == 1 and "start" not in roles and "end" not in roles:
            times = instants.plain_times(self.reader, columns[0], unit)
            if times is not None:
                return times
        return self._instants_of("time", self.reader, None)

    def _instants_of(self, role: str, reader: ColumnReader, like: Instants | None) -> Instants:
        roles = self.roles
        found = read_instants(reader, roles.columns[role], roles.units.get(role), like)
        if found.form == instants.UNIX:
            self.forms[role] = f"{found.form}, {unit_text(found.unit, TIME)}"
        elif found.form == instants.DATED and len(roles.columns[role]) == 1:
            self.forms[role] = kind_in(reader, roles[role]).value.replace(
                Kind.NUMBER.value, found.form
            )
        elif found.form:
            self.forms[role] = found.form
        elif self._has_own_units(roles[role]):
            self.forms[role] = Kind.DURATION.value
        return found

    def _has_own_units(self, column: int) -> bool:
        return kind_in(self.reader, column) in (Kind.CLOCK, Kind.DURATION)

    def _lengths(self, role: str, reader: ColumnReader) -> Floats:
        column, unit = self.roles[role], self.roles.units.get(role, 1.0)
        dated = kind_in(reader, column) in (Kind.DATE, Kind.DATE_TIME)
        if role == "service" and (dated or reader.text(column).lower().endswith(("am", "pm"))):
            raise reader.error(
                f"{self.table.describe(column)} holds instants, not lengths of time. If service "
                f"ended then, write {key_text('end', self.table.name_of(column))}"
            )
        if not self._has_own_units(column):
            return reader.amounts(column, unit)
        self.forms[role] = Kind.DURATION.value
        return reader.exact_durations(column, unit, "service_unit").floats()

    def _other_columns(self, arrivals: Instants | Floats) -> dict[str, Any]:
        reader, roles, columns = self.reader, self.roles, dict[str, Any]()
        if "service" in roles:
            columns["services"] = self._lengths("service", reader)
        elif "end" in roles:
            columns["services"] = self._from_start_to_end(arrivals)
        if "size" in roles:
            optional = "size" in roles.chosen and "services" in columns
            own = self._lenient() if optional else reader
            columns["sizes"] = own.amounts(roles["size"], roles.units.get("size", 1.0))
            if optional and own.bad:  # nobody asked for it, so it must not stop the rest
                del columns["sizes"], roles.columns["size"]
        if "class" in roles:
            columns["classes"] = np.array(reader.names(roles["class"]), object)
        if "priority" in roles:
            columns["priorities"] = np.array(reader.coded(roles["priority"], _priority_in), object)
        return columns

    def _from_start_to_end(self, arrivals: Instants | Floats) -> Floats:
        reader, like = self.reader, arrivals if isinstance(arrivals, Instants) else None
        start = self._instants_of("start", reader, like) if "start" in self.roles else like
        if start is None:
            raise ModelError("with 'gap', an 'end' needs a 'start'", ("end",))
        end = self._instants_of("end", reader, like or start)
        if (end.form == instants.PLAIN) != (start.form == instants.PLAIN) or {
            start.form,
            end.form,
        } == {instants.UNIX, instants.DATED}:
            cause = "is not written in the same way as the time at which service starts"
            raise reader.error(f"{self.table.describe(self.roles['end'])} {cause}")
        services = end.since(start)
        for row in np.flatnonzero(services < 0).tolist():
            ended = quoted(reader.text(self.roles["end"], row))
            reader.reject(self.roles["end"], row, ModelError(f"{ended} is before the start"))
        return services

    def _lenient(self) -> ColumnReader:
        """A reader of the same rows, whose bad cells harm nothing else."""
        reader = copy.copy(self.reader)
        reader.skips, reader.bad = True, {}
        return reader

    def _recorded_waits(self, arrivals: Instants | Floats) -> Floats | None:
        """Each row's own wait, or NaN where it has none. These are only compared with."""
        reader, roles = self._lenient(), self.roles
        try:
            if "wait" in roles:
                waits = self._lengths("wait", reader)
            elif "start" in roles and isinstance(arrivals, Instants):
                waits = self._instants_of("start", reader, arrivals).since(arrivals)
            else:
                return None
        except ModelError:
            if "wait" in roles and "wait" not in roles.chosen:
                raise
            roles.columns.pop("wait", None)
            return None
        waits[np.isin(reader.lines, list(reader.bad)) | (waits < 0)] = np.nan
        if np.isnan(waits).all():
            roles.columns.pop("wait", None)
            return None
        if "end" not in roles and "wait" in roles:
            roles.columns.pop("start", None)
        return waits

    def _refuse_midnight(self, arrivals: Instants | None, times: Floats) -> None:
        """Refuses undated times that run in order but for one great step back, as at midnight."""
        if not (arrivals and arrivals.is_clock):
            return
        back = np.flatnonzero((steps := np.diff(times)) < 0)
        if len(back) == 1 and steps[back[0]] < -DAY / 2 and self.roles.unused_date is None:
            cause = "the times seem to cross midnight here; give each its date"
            raise self.reader.error(cause, int(self.reader.lines[back[0] + 1]))

    def _left_out(self) -> list[Doubt]:
        notes, bad, word = list(self.table.notes), self.reader.bad, self.table.row_word
        if bad:
            lines = [f"{line:,}" for line in sorted(bad)]
            notes.append(
                f"Left out {counted(len(bad), 'row')} that could not be read: "
                f"{word}{'s' * (len(bad) > 1)} {listed(lines, _LINES_LISTED)}. "
                f"In {word} {lines[0]}, {bad[min(bad)]}."
            )
        return [Doubt("time", note) for note in notes]

    def _reading(self, arrivals: Instants | None, doubts: list[Doubt]) -> TraceReading:
        roles, table, spec = self.roles, self.table, self.spec
        uses, keys = list[ColumnUse](), dict[str, object]()
        for role in filter(roles.__contains__, ROLES):
            dimension, names = (
                SIZE if role == "size" else TIME,
                list(map(table.name_of, roles.columns[role])),
            )
            unit = unit_text(roles.units.get(role, 1.0), dimension)
            shown = "" if role in ("class", "priority") else self.forms.get(role, unit)
            forms = [shown] if len(names) == 1 else [Kind.DATE.value, Kind.CLOCK.value]
            assumed = bool(shown) and role not in {*roles.units, *self.forms, *table.own_columns}
            places = zip(roles.columns[role], names, forms, strict=True)
            uses += [ColumnUse(role, *place, assumed) for place in places]
            keys[role] = names if len(names) > 1 else names[0]
            if role in UNIT_KEYS and role in roles.units:
                keys[UNIT_KEYS[role]] = unit
        given = {"sheet": spec.sheet, "decimal": spec.decimal, "date_order": spec.date_order}
        given |= {"bad_rows": "skip" if self.reader.skips else None}
        keys |= {key: value for key, value in given.items() if value is not None}
        if spec.where:
            keys["where"] = {
                name: list(own) if len(own) > 1 else own[0] for name, own in spec.where
            }
        return TraceReading(
            self.reader.path.name,
            table.format,
            len(self.reader.lines),
            tuple(uses),
            keys,
            frozenset(roles.chosen),
            tuple(doubts),
            len(self.reader.bad),
            arrivals.clock_at_first() if arrivals else None,
            bool(arrivals and arrivals.form in (instants.DATED, instants.UNIX)),
        )


def _may_have_totals(table: DataTable) -> bool:
    """Whether it is worth reading the first column for them: the table is short, or numbered."""
    short = len(table.sample) < ROWS_SAMPLED
    return table.by_position and (short or all(map(str.isdecimal, table.sampled(0))))


def _most_at_once(starts: Floats, services: Floats) -> int:
    """The most services that overlap. Each is trimmed a little, as a log's times are rounded."""
    known, trim = ~np.isnan(starts), 0.01 * float(np.median(services)) + 1e-9
    begun, ended = np.sort(starts[known]), np.sort((starts + services)[known] - trim)
    return max(int((np.arange(1, len(begun) + 1) - ended.searchsorted(begun, "right")).max()), 1)


def _matches(text: str, value: str | float) -> bool:
    if isinstance(value, str):
        return text.casefold() == value.strip().casefold()
    return value_parsing.is_number(text, ",") and float(text.replace(",", ".")) == value


def _priority_in(text: str) -> int:
    number = value_parsing.read_number(text, "," if "," in text else ".")
    if abs(number) > _LARGEST_PRIORITY or number % 1:
        raise ModelError(f"{quoted(text)} is not a priority, which is a whole number")
    return int(number)
