"""Named settings of one model, run on common random numbers and compared with the first."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from qviz.experiments.batches import Batch, BatchCase
from qviz.experiments.comparison import Comparison, Difference
from qviz.experiments.exports import provenance, write_json, write_rows
from qviz.experiments.metric_choice import split_metric
from qviz.experiments.sweeps import planned_end
from qviz.model.errors import ModelError
from qviz.model.files.text_files import writing
from qviz.model.model import Model, Settings
from qviz.model.values.display import PERCENT, Scale, counted, duration
from qviz.simulation.results.results import FORMAT, Results, Row, is_a_day
from qviz.simulation.results.run_length import can_run_on, times_to_settle
from qviz.simulation.results.settling import rounded_up
from qviz.simulation.results.wording import row_text, shared_scale, with_error
from qviz.simulation.writers.records import as_text

_RUNS, RUNS_OF_A_DAY = 10, 30
_LEAST_EVENTS, MOST_EVENTS_A_RUN = 10_000, 200_000


def difference_heading(unit: Scale, words: str = "Difference") -> str:
    return f"{words} (% points)" if unit == PERCENT else unit.heading(words)


class Outcome(NamedTuple):
    """One metric in one scenario, and how it differs from the first scenario's."""

    name: str
    row: Row | None
    difference: Difference | None

    @property
    def verdict(self) -> str:
        difference = self.difference
        if self.row and self.row.theory_kind == "unstable":
            return "unstable"
        if difference is None or difference.change.value is None:
            return ""
        if difference.unstable:
            return "the first is unstable"
        if difference.significant:
            return "lower" if difference.change.value < 0 else "higher"
        if not difference.change.value and not difference.change.error:
            return "the same in every run"
        return "no clear difference" if difference.change.settled else "too early"

    def texts(self, unit: Scale) -> list[str]:
        """Its value and its difference. Neither is given where it only reflects a run's length."""
        if self.row is None or self.row.theory_kind == "unstable":
            return ["unstable" if self.row else "–", ""]
        value, difference = row_text(self.row, unit).simulated, self.difference
        if difference is None or difference.unstable or difference.change.value is None:
            return [value, ""]
        change, half = difference.change.value, difference.change.half_width
        if not difference.change.settled or not change:
            size = unit.show(abs(change))
        else:
            size = with_error(abs(change), half, unit)
        return [value, f"{'−' if change < 0 else '+' if change else ''}{size}"]


@dataclass(frozen=True)
class ScenarioResults:
    """Each scenario's runs, which had the same seeds and the same length."""

    model: Model
    cases: Mapping[str, BatchCase]

    @cached_property
    def comparisons(self) -> dict[str, Comparison]:
        """Of each later scenario with the first, where both have results."""
        (_, first), *rest = self.cases.items()
        pairs = {name: Comparison(self.model, first, case) for name, case in rest}
        return {name: each for name, each in pairs.items() if each.pairs >= 2}

    @property
    def finished(self) -> dict[str, Results]:
        return {name: case.results for name, case in self.cases.items() if case.results}

    @property
    def varied(self) -> list[str]:
        return list(dict.fromkeys(name for case in self.cases.values() for name in case.settings))

    @property
    def method(self) -> str:
        runs = max((results.replications for results in self.finished.values()), default=0)
        until = self.model.run.until
        end = (
            f"of {duration(until)}"
            if until and not self.model.run.events
            else planned_end(self.model)
        )
        return (
            f"Each scenario has {counted(runs, 'run')}{end and f' {end}'}, on the same random "
            f"numbers. Differences are from “{next(iter(self.cases))}”, with 95 % intervals."
        )

    @property
    def notes(self) -> list[str]:
        """Why any scenario is missing, and the warnings of the runs, each once."""
        names: dict[str, list[str]] = {}
        for name, results in (finished := self.finished).items():
            for note in results.notes:
                names.setdefault(note, []).append(f"“{name}”")
        missing = [
            f"“{name}” has no results: {case.why_missing}."
            for name, case in self.cases.items()
            if not case.results
        ]
        return missing + [
            note if len(own) == len(finished) else f"In {', '.join(own)}: {note}"
            for note, own in names.items()
        ]

    def outcomes(self, name: str) -> tuple[Scale, list[Outcome]]:
        """A metric such as `doctor.wait` in each scenario, and one unit for it."""
        (place, metric), found = split_metric(self.model, name), []
        for scenario, case in self.cases.items():
            node = case.results.nodes.get(place) if case.results else None
            every = self.comparisons[scenario].differences if scenario in self.comparisons else ()
            own = (each for each in every if (each.place, each.a.metric) == (place, metric))
            found.append(
                Outcome(scenario, node.rows.get(metric) if node else None, next(own, None))
            )
        rows = [each.row for each in found if each.row]
        return shared_scale(rows) if rows else Scale(), found

    def table(self, name: str) -> tuple[list[str], list[list[str]]]:
        """The headings and rows of one metric in each scenario."""
        unit, outcomes = self.outcomes(name)
        headings = [unit.heading("Simulated ± 95 %"), difference_heading(unit), "Verdict"]
        rows = [[each.name, *each.texts(unit.bare), each.verdict] for each in outcomes]
        return ["Scenario", *headings], rows

    def to_dict(self) -> dict[str, Any]:
        scenarios: list[dict[str, Any]] = [
            {"name": name, "set": self.cases[name].settings, **results.to_dict()}
            | {"differences": own.to_dict()["nodes"] if (own := self.comparisons.get(name)) else {}}
            for name, results in self.finished.items()
        ]
        about = {"format": FORMAT, **provenance(self.model), "baseline": next(iter(self.cases))}
        return {**about, "warnings": self.notes, "scenarios": scenarios}

    def export(self, path: Path) -> None:
        """Writes a .json file, or else CSV with a row for each difference."""
        with writing(path) as stream:
            if path.suffix.lower() == ".json":
                write_json(stream, self.model, self.to_dict())
                return
            rows = [
                {"scenario": as_text(name), **comparison.csv_row(each)}
                for name, comparison in self.comparisons.items()
                for each in comparison.differences
            ]
            write_rows(stream, rows)


class ScenarioRunner:
    """Runs scenarios. With `settle`, it runs them all again for longer until they have settled."""

    def __init__(
        self,
        model: Model,
        scenarios: Mapping[str, Settings],
        replications: object = None,
        workers: object = None,
        scheduler: str | None = None,
        *,
        settle: bool = True,
    ) -> None:
        if len(scenarios) < 2:
            raise ModelError("it takes two scenarios or more to compare them")
        self.scenarios, self._workers = scenarios, (workers, scheduler)
        model = model.varying(name for settings in scenarios.values() for name in settings)
        run, self._settle = model.run, settle and can_run_on(model)
        usual = RUNS_OF_A_DAY if is_a_day(model) and run.until else _RUNS
        self._replications = usual if replications is None else replications
        endless = not (run.until or run.events or model.runs_dry)
        if (self._settle and not (run.warmup or model.changes)) or (settle and endless):
            model = model.with_plan(events=_LEAST_EVENTS if self._settle else MOST_EVENTS_A_RUN)
        self.results: ScenarioResults | None = None  # of the longest runs that have finished
        self._start(model)

    def _start(self, model: Model) -> None:
        settings = list(self.scenarios.values())
        self.batch = Batch(model, settings, self._replications, *self._workers, interleaved=True)
        if self.batch.replications < 2:
            self.batch.close()
            raise ModelError("an interval for the difference takes 2 or more replications")

    @property
    def done(self) -> bool:
        return self.batch.done

    def collect(self) -> bool:
        """Takes in whatever has finished, without waiting. Says whether anything had."""
        changed = self.batch.collect()
        if changed and self.batch.done:
            self._take_results()
            if until := self._longer_end():
                self._start(self.batch.model.with_plan(until=until))
        return changed

    def _take_results(self) -> None:
        self.batch.close()
        cases = dict(zip(self.scenarios, self.batch.cases, strict=True))
        self.results = ScenarioResults(self.batch.model, cases)

    def _longer_end(self) -> float | None:
        """When the next, longer runs should end; None if there should be none."""
        finished = list(self.results.finished.values()) if self.results else []
        if not (self._settle and finished):
            return None
        run, length = self.batch.model.run, min(each.time or 0.0 for each in finished)
        if any((each.since or 0) < run.warmup for each in finished):
            return 2 * run.warmup
        rate = max((each.events or 0) / each.replications / (each.time or 1) for each in finished)
        room = MOST_EVENTS_A_RUN / max(rate * length, 1)
        times = max(times_to_settle(each, room) for each in finished)
        if times > 1 and room >= 1.5:
            return rounded_up(min(max(times, 2), 0.9 * room) * length) or None
        return rounded_up(length) if run.events and length else None  # so that all end together

    def close(self) -> None:
        """Stops the runs. It keeps the last round that finished, or else what it has of this."""
        self._take_results() if self.results is None else self.batch.close()

    def wait(self, carry_on: Callable[[Batch], bool]) -> bool:
        """Collects until all is done or `carry_on` says no, and says which."""
        try:
            while not self.done and carry_on(self.batch):
                if not self.collect():
                    time.sleep(0.01)
            return self.done
        finally:
            self.close()
