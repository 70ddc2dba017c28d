"""Several settings of one model, each run one or more times, on as many workers as there are."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import product
from operator import itemgetter
from typing import Any

from qviz.experiments.packages import Package
from qviz.experiments.replications import combined
from qviz.experiments.workers import ClusterWorkers, LocalWorkers, Tasks, cancelled
from qviz.kernel.faults import RunStopped
from qviz.model.errors import ModelError
from qviz.model.model import Model, Settings, describe_settings
from qviz.model.schema import MAX_SEED
from qviz.simulation.results.results import Results
from qviz.simulation.simulation import (
    advance,
    goals_of,
    goals_until_settled,
    whole_number,
    without_history,
)

MAX_RUNS = 100_000
CANCELLED = "cancelled"
_SLICE = 100_000  # between slices a worker's other threads, such as its heartbeat, get a turn


@dataclass
class BatchCase:
    """One setting of the parameters, with its runs so far and, at the end, their results."""

    settings: Settings
    runs: dict[int, Results] = field(default_factory=dict)  # by replication
    results: Results | None = None
    problem: BaseException | None = None

    def combined(self, replications: Iterable[int] | None = None) -> Results:
        """The combined results of those replications, or else of all that have finished."""
        chosen = self.runs if replications is None else replications
        return combined([self.runs[r] for r in sorted(chosen)])

    @property
    def why_missing(self) -> str:
        if self.problem is None:
            return CANCELLED
        if isinstance(self.problem, ModelError | RunStopped):
            return str(self.problem)
        return f"{type(self.problem).__name__}: {self.problem}"


def missing_lines(cases: Sequence[BatchCase]) -> list[str]:
    """Every case without results, a line for each cause."""
    causes: dict[str, list[str]] = {}
    for case in cases:
        if case.results is None:
            causes.setdefault(case.why_missing, []).append(describe_settings(case.settings))
    return [f"{'; '.join(names)}: {cause}" for cause, names in causes.items()]


def run_case(package: Package, settings: Settings, seed: int, settle: bool) -> dict[str, Any]:
    """Makes one run, on a worker. Returns its results' fields, less the model, to save space."""
    with package.opened() as model:
        simulation = without_history(model.with_settings(settings), seed)
        for goal in (goals_until_settled if settle else goals_of)(simulation):
            while not advance(simulation, goal, _SLICE):
                if cancelled():
                    raise RunStopped(CANCELLED)
        results = simulation.results()
        return {f.name: getattr(results, f.name) for f in fields(results) if f.name != "model"}


class Batch:
    """Runs replications of several cases in parallel, and gathers their results.

    Replication r of every case has the model's seed plus r. So cases share their random numbers,
    and results do not depend on who ran what. Cases finish in turn, unless `interleaved`.
    With `settle`, each run goes on past the model's end until its intervals have settled.
    """

    def __init__(
        self,
        model: Model,
        settings: Sequence[Settings],
        replications: object = 1,
        workers: object = None,
        scheduler: str | None = None,
        *,
        interleaved: bool = False,
        settle: bool = False,
    ) -> None:
        self.model, self.cases = model, [BatchCase(each) for each in settings]
        self.replications = whole_number("replications", replications, 1, MAX_RUNS // len(settings))
        count = None if workers is None else whole_number("workers", workers, 1, 256)
        self._models = self._case_models()
        keys = list(product(self._models, range(self.replications)))
        if interleaved:
            keys.sort(key=itemgetter(1))
        tasks: Tasks = {
            (at, r): (
                self.cases[at].settings,
                (self._models[at].run.seed + r) % (MAX_SEED + 1),
                settle,
            )
            for at, r in keys
        }
        self.total, self.finished = len(tasks), 0
        self._workers = (
            LocalWorkers(run_case, tasks, model, count)
            if scheduler is None
            else ClusterWorkers(run_case, tasks, model, scheduler)
        )

    def _case_models(self) -> dict[int, Model]:
        """Each case's model. A bad setting fails its own case; only if all are bad is it raised."""
        models = {}
        for index, case in enumerate(self.cases):
            try:
                models[index] = self.model.with_settings(case.settings)
            except ModelError as error:
                case.problem = error
        if not models and (problem := self.cases[0].problem):
            raise problem
        return models

    @property
    def done(self) -> bool:
        return self._workers.done

    def collect(self) -> bool:
        """Takes in whatever has finished, without waiting. Says whether anything had."""
        outcomes = self._workers.collect()
        for (index, replication), outcome in outcomes.items():
            case, model = self.cases[index], self._models[index]
            self.finished += 1
            if isinstance(outcome, BaseException):
                case.problem = case.problem or outcome
                continue
            applied = (change for change in model.changes if change.at <= outcome["since"])
            case.runs[replication] = Results(model.after_all(applied), **outcome)
            if len(case.runs) == self.replications:
                case.results = case.combined()
        return bool(outcomes)

    def wait(self, carry_on: Callable[[Batch], bool] = lambda _: True) -> None:
        """Collects until all is done, `carry_on` says no, or Ctrl-C. What has finished is kept."""
        try:
            while not self.done and carry_on(self):
                if not self.collect():
                    time.sleep(0.01)
        except KeyboardInterrupt:
            pass
        finally:
            self.close()

    def close(self) -> None:
        """Stops the workers. A case that was cut short keeps the runs it has, and says so."""
        self._workers.close()
        for case in self.cases:
            if case.runs and not (case.results or case.problem):
                results = case.combined()
                note = f"Only {len(case.runs)} of {self.replications} replications finished."
                case.results = replace(results, warnings=(note, *results.warnings))
