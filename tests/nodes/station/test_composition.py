"""Lines and preemption rules combine in ways that no built-in discipline uses."""

import random

import pytest

from qviz.model import schema
from qviz.nodes.behaviours import SHARED_SERVICE
from qviz.nodes.station import queues
from qviz.nodes.station.disciplines import DISCIPLINES, Discipline
from qviz.nodes.station.preemption import ByQuantum, ByRank, ByRemainingWork
from tests.helpers import listed, model, moves_of, source, station, times_of


@pytest.fixture
def composed(monkeypatch):
    """Puts a row in place of round robin's, and returns the keys that choose it."""

    def keys(line, rule):
        monkeypatch.setitem(DISCIPLINES, "rr", Discipline(line, rule))
        return {"discipline": "rr", "quantum": 1}

    return keys


def test_every_discipline_of_the_format_is_in_one_table():
    assert sorted([*DISCIPLINES, *SHARED_SERVICE]) == sorted(schema.station.DISCIPLINES)


def test_a_stack_with_preemption_by_rank_serves_the_newest_at_once(composed):
    """Job 3 runs from 2 to 3, job 2 then has 2 left, and job 1 has 3."""
    system = listed([[0, 4], [1, 3], [2, 1]], **composed(queues.LifoQueue, ByRank))
    assert times_of("served", system) == [8, 5, 3]
    assert times_of("preempted", system) == [1, 2]


def test_a_priority_line_with_a_quantum_preempts_only_between_quanta(composed):
    """The urgent job comes at 0.5, gets the server at 1, and keeps it for both its quanta."""
    nodes = {
        "routine": source(jobs=[[0, 3]], priority=2),
        "urgent": source(jobs=[[0.5, 2]]),
        "q": station(**composed(queues.PriorityQueue, ByQuantum)),
    }
    assert times_of("served", model(nodes)) == [5, 3]


@pytest.mark.parametrize("rule", [ByRank, ByRemainingWork, ByQuantum])
@pytest.mark.parametrize(
    "line", [queues.FifoQueue, queues.LifoQueue, queues.RandomQueue, queues.ShortestJobQueue]
)
def test_each_job_gets_exactly_its_work_while_servers_come_and_go(composed, line, rule):
    rng = random.Random(1)
    jobs = sorted([rng.randrange(60), rng.randint(1, 9)] for _ in range(30))
    changes = [{"at": at, "set": {"m": rng.randint(1, 4)}} for at in range(5, 70, 7)]
    tables = {"parameters": {"m": 3}, "changes": changes}
    worked = [0] * len(jobs)
    for move in moves_of(listed(jobs, tables, servers="m", **composed(line, rule))):
        sign = {"started": -1, "preempted": 1, "served": 1}.get(move.what, 0)
        worked[move.job - 1] += sign * move.time
    assert worked == [work for _, work in jobs]
