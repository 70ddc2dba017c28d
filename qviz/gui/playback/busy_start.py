"""Takes a lesson past its first empty moments, to one that shows a queue."""

from __future__ import annotations

from contextlib import suppress

from qviz.simulation.run import Goal, Run, RunStopped
from qviz.simulation.simulation import planned_goal
from qviz.theory.matching.matcher import analyse

_FILLING, _LOOKING = 30, 150  # in seconds of play
_MOST_EVENTS, _MOST_AMONG_CELLS = 6000, 1200


def go_to_a_busy_moment(run: Run, pace: float) -> None:
    """Advances a new run to an early moment that is busier than most, but not the busiest.

    It stays well before the model's end and its first change, which the class should see.
    """
    model = run.model
    until = min([planned_goal(model).until / 4, *(change.at / 2 for change in model.changes)])
    last = min(_MOST_EVENTS, planned_goal(model).last // 4)
    services = (analyse(model)[name]["service"].value or 0.0 for name in analyse(model))
    start = min(max(_FILLING * pace, 3 * max(services, default=0.0)), until / 2)
    if any(spec.type == "cellular" for spec in model.nodes.values()):  # every moment is alike
        run.advance(Goal(start, min(last, _MOST_AMONG_CELLS)))
        return
    trial, crowds = run.copy(), []
    with suppress(RunStopped):
        for step in range(_LOOKING):
            trial.advance(Goal(time := start + step * pace, last))
            if time > until or trial.event_count >= last:
                break
            crowds.append((sum(map(trial.population, trial.places)), -time))
    if crowds:
        run.advance(Goal(-sorted(crowds)[int(0.85 * len(crowds))][1]))
