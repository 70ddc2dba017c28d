"""Chooses each column's role and unit: from the keys, the headings, the contents, and the order."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from qviz.model.errors import ModelError
from qviz.model.fields import under
from qviz.model.traces.cells import contents
from qviz.model.traces.cells.contents import INSTANTS, LENGTHS, Kind
from qviz.model.traces.formats.table import DataTable
from qviz.model.traces.reading import key_text
from qviz.model.traces.roles.clues import ColumnClues
from qviz.model.traces.roles.units import units_of
from qviz.model.traces.trace_spec import TraceSpec
from qviz.model.values.display import listed

_NOT_TIMES = ("counter", "gap", "service", "wait", "size")


@dataclass
class Roles:
    """The columns of each role. An instant may have two: a date, and then a time of day."""

    columns: dict[str, tuple[int, ...]]
    units: dict[str, float] = field(default_factory=dict)  # where a key or a heading gives one
    chosen: set[str] = field(default_factory=set)  # the roles that no key named
    by_position: set[str] = field(default_factory=set)  # of those, the ones with no other clue
    unused_date: int | None = None

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def __getitem__(self, role: str) -> int:
        return self.columns[role][-1]


class RoleChooser:
    """Fills in the roles that a trace's keys leave out, and refuses where that would be a guess."""

    def __init__(self, table: DataTable, spec: TraceSpec) -> None:
        self.table, self.spec = table, spec
        self.clues = clues = ColumnClues(table, spec)
        self.all, self.kinds, self.heading = clues.all, clues.kinds, clues.heading
        named = spec.named_columns().items()
        self.roles = Roles(
            {role: tuple(under(role, table.column, n) for n in names) for role, names in named}
        )

    def choose(self) -> Roles:
        roles, spec = self.roles, self.spec
        only_named = len(spec.time) == 1 or any(r in roles for r in ("service", "size", "class"))
        for role, heading in self.table.own_columns.items():
            replaced = {"time": "gap", "service": "end"}.get(role, role) in roles
            if role not in roles and not replaced and (role == "time" or not only_named):
                self._give(role, self.table.column(heading))
        fixed = bool(self.table.own_columns)
        if "time" not in roles and "gap" not in roles:
            self._choose_time()
        if not only_named and not fixed:
            self._choose_service()
            self._choose_size()
            self._choose_wait()
        if "start" in roles and "time" in roles and roles["start"] == roles["time"]:
            del roles.columns["start"]
        if len(roles.columns.get("time", ())) == 1 and self.clues.needs_a_date(roles["time"]):
            roles.unused_date = next(iter(self._dates()), None)
        self._add_dates()
        self._infer_service_unit()
        roles.units = units_of(roles.columns, roles.units, self.clues, spec)
        return roles

    def _add_dates(self) -> None:
        """Joins a start or an end that is a time of day to a date that has the like heading."""
        for role in ("start", "end"):
            own = self.roles.columns.get(role, ())
            dates = (
                self._headed(role, [Kind.DATE])
                if len(self.roles.columns.get("time", ())) == 2
                else []
            )
            if len(own) == len(dates) == 1 and self.clues.needs_a_date(own[0]):
                self.roles.columns[role] = (dates[0], own[0])

    def _give(self, role: str, *columns: int, by_position: bool = False) -> None:
        self.roles.columns[role] = columns
        self.roles.chosen.add(role)
        self.roles.by_position |= {role} if by_position else set()

    def _free(self, kinds: Sequence[Kind]) -> list[int]:
        taken = {column for columns in self.roles.columns.values() for column in columns}
        return [
            column for column in self.all if column not in taken and self.kinds[column] in kinds
        ]

    def _headed(self, meaning: str, kinds: Sequence[Kind]) -> list[int]:
        return [column for column in self._free(kinds) if self.heading(column).meaning == meaning]

    def _one_of(self, columns: Sequence[int], role: str, what: str) -> int:
        if len(columns) == 1:
            return columns[0]
        names = listed([self.table.describe(column) for column in columns], 4)
        raise ModelError(
            f"{names} could each be {what}; say which, such as {self._key(role, columns[0])}"
            + ", and name any other columns that you need" * (role in ("time", "service"))
        )

    def _key(self, role: str, column: int) -> str:
        return key_text(role, self.table.name_of(column))

    def _dates(self) -> list[int]:
        """The free columns that hold a date alone, or the number of a day."""
        return [
            column
            for column in self._free([Kind.DATE, Kind.NUMBER, Kind.DATE_TIME])
            if self.heading(column).meaning not in ("other", "end") and self.clues.is_date(column)
        ]

    def _choose_time(self) -> None:
        dates, column = self._dates(), self._time_column()
        if column is None:
            return
        dates = [date for date in dates if date != column]
        if dates and self.clues.needs_a_date(column, unasked=True):
            alike = [d for d in dates if self.heading(d).meaning == self.heading(column).meaning]
            named = [date for date in alike or dates if self.kinds[date] is not Kind.NUMBER]
            if len(dates := named or alike or dates) > 1:
                both = [self.table.name_of(dates[0]), self.table.name_of(column)]
                raise ModelError(
                    f"{listed([self.table.describe(date) for date in dates], 4)} could each be the "
                    f"date of arrival; say which, such as {key_text('time', both)}"
                )
            self._give("time", dates[0], column)
        else:
            headed = self.heading(column).meaning in ("arrival", "time", "start")
            self._give("time", column, by_position=not headed)

    def _time_column(self) -> int | None:
        """The column of arrival times; or None, once a column of gaps has been chosen instead."""
        kinds, dates = (*INSTANTS, Kind.DURATION, Kind.NUMBER), self._dates()
        timed = any(
            self.clues.is_time_of_day(c) and self.heading(c).meaning not in _NOT_TIMES
            for c in self.all
        )

        def headed(meaning: str) -> list[int]:
            found = self._headed(meaning, kinds)
            found = [c for c in found if c not in dates] or ([] if timed else found)
            return [c for c in found if self.kinds[c] is not Kind.NUMBER or not c] or found

        if arrivals := headed("arrival"):
            return 0 if 0 in arrivals else self._one_of(arrivals, "time", "the arrival time")
        times, gaps = headed("time"), self._headed("gap", LENGTHS)
        rising = [c for c in times if self.clues.rises(c)]
        if 0 in times or (
            self._first_is_time() and not gaps and (self.table.width == 2 or not rising)
        ):
            return 0
        if times and (rising or not gaps):
            from_tshark = all(self.table.heading(c).startswith("frame.") for c in times)
            return (
                times[0]
                if from_tshark
                else self._one_of(rising or times, "time", "the arrival time")
            )
        if gaps:
            self._give("gap", self._one_of(gaps, "gap", "the gap between arrivals"))
            return None
        starts = headed("start")
        if "start" in self.roles and not starts:
            return self.roles["start"]
        if len(starts) == 2 and "answer" in self.table.heading(starts[1]).lower():
            return starts[0]  # a call starts, and then waits to be answered
        unheaded = [c for c in self._headed("", INSTANTS) if not (timed and c in dates)]
        if self._counts_rows() or self.heading(0).meaning == "counter":
            unheaded += filter(self.clues.is_unix_time, self._headed("", [Kind.NUMBER]))
        if found := starts or unheaded:
            return 0 if 0 in found else self._one_of(found, "time", "the arrival time")
        return self._first_column()

    def _first_is_time(self) -> bool:
        """Whether the first column can be taken for the times, though no heading says so."""
        dated = (
            self._dates() or self._headed("start", INSTANTS) or self._headed("", [Kind.DATE_TIME])
        )
        return (
            self.table.by_position
            and not (dated and self.clues.is_whole(0))  # those may well be ids
            and self.heading(0).meaning in ("", "unit", "start")
            and 0 in self._free([Kind.NUMBER, Kind.CLOCK, Kind.DATE_TIME])
            and 0 not in self._dates()
            and self.clues.rises(0)
            and not self._counts_rows()
        )

    def _counts_rows(self) -> bool:
        return contents.count_rows(self.table.sampled(0))

    def _first_column(self) -> int:
        meaning, table = self.heading(0).meaning, self.table
        others = [c for c in self._free([Kind.NUMBER, *INSTANTS]) if c]
        unfit = meaning in _NOT_TIMES and table.width > 1
        if table.by_position and not unfit and not (self.kinds[0] is Kind.TEXT and others):
            return 0
        likely = [c for c in others if self.clues.rises(c)] or others or [min(1, table.width - 1)]
        seems = f"{table.describe(0)} seems to number the rows"
        raise ModelError(
            f"{seems if meaning == 'counter' else 'no heading says when each job arrives'}; say "
            f"which column has the arrival times, such as {self._key('time', likely[0])}, or the "
            "gaps between them, with gap ="
        )

    def _following(self) -> int | None:
        """The column after the times, if they come first: where service times usually are."""
        leading = self.roles.columns.get("time") or self.roles.columns["gap"]
        first = sorted(leading) == list(range(len(leading))) and self.table.by_position
        return len(leading) if first and len(leading) in self._free(list(Kind)) else None

    def _choose_service(self) -> None:
        roles, following = self.roles, self._following()
        arrival = roles.columns.get("time", [None])[-1]
        alike = (
            [Kind.NUMBER] if arrival is None or not self.clues.is_instant(arrival) else [*INSTANTS]
        )
        alike += [Kind.NUMBER] * (arrival is not None and self.clues.is_time_of_day(arrival))
        starts = [] if "start" in roles or arrival is None else self._headed("start", alike)
        ends, services = self._headed("end", alike), self._headed("service", LENGTHS)
        ends = [end for end in ends if arrival is None or not self.clues.is_smaller(end, arrival)]
        if "end" not in roles and "start" not in roles:
            if services and (len(services) == 1 or not ends or following in services):
                service = following if following in services else None
                self._give(
                    "service", service or self._one_of(services, "service", "the service time")
                )
                if len(starts) == 1:
                    self._give("start", starts[0])
                return
            if (
                following is not None
                and self.spec.service_unit
                and self.kinds[following] is Kind.NUMBER
            ):
                self._give("service", following)
                return
        if "end" not in roles and ends and (arrival is not None or "start" in roles):
            self._give("end", self._one_of(self._fullest(ends), "end", "the end of service"))
        if "end" in roles:
            if starts:
                self._give(
                    "start", self._one_of(self._fullest(starts), "start", "the start of service")
                )
        elif len(bare := services or self._headed("unit", LENGTHS)) == 1:
            self._give("service", bare[0])
        elif following is not None:
            self._take_as_service(following)

    def _infer_service_unit(self) -> None:
        """Takes the unit of bare service times from the start and the end that they lie between."""
        own, ends = self.roles.columns, self._fullest(self._headed("end", INSTANTS))
        starts = own.get("start") or self._headed("start", INSTANTS) or own.get("time")
        if "service" in own and starts and ends:
            unit = self.clues.unit_between(self.roles["service"], starts[-1], ends[0])
            self.roles.units |= {"service": unit} if unit else {}

    def _fullest(self, columns: list[int]) -> list[int]:
        """The columns, less those that have only a date if others have a time."""
        timed = [column for column in columns if self.kinds[column] is not Kind.DATE]
        return timed or columns

    def _take_as_service(self, column: int) -> None:
        heading, kind = self.heading(column), self.kinds[column]
        if kind in (Kind.DATE_TIME, Kind.DATE) and not heading.meaning:
            raise ModelError(
                f"{self.table.describe(column)} holds dates too. If service ended then, add "
                f"{self._key('end', column)}; if not, add {self._key('time', 0)}"
            )
        unsized = heading.meaning == "size" and not heading.size_unit  # perhaps a job's, in time
        if kind in LENGTHS and (unsized or heading.meaning in ("", "time", "unit", "other", "end")):
            self._give("service", column, by_position=True)

    def _choose_wait(self) -> None:
        """A column of waits; but a start is surer than bare numbers, whose unit is not known."""
        if "wait" not in self.roles and len(waits := self._headed("wait", LENGTHS)) == 1:
            bare = self.kinds[waits[0]] is Kind.NUMBER and not self.heading(waits[0]).time_unit
            if not (bare and "start" in self.roles and "time" in self.roles):
                self._give("wait", waits[0])

    def _choose_size(self) -> None:
        roles = self.roles
        sizes = self._headed("size", [Kind.NUMBER])
        whole = [column for column in sizes if self.table.heading(column) == "frame.len"]
        if len(sizes := whole or sizes) == 1:
            self._give("size", sizes[0])
        elif "service" in roles.by_position and self.heading(roles["service"]).meaning == "size":
            self._give("size", roles["service"])
        elif "service" in roles.by_position and self.clues.is_tshark_export():
            self._give("size", roles["service"], by_position=True)
            roles.units["size"] = 8.0
