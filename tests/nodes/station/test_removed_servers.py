"""Removed servers finish their jobs, and no job is displaced unless another takes its server."""

import random

import pytest

import qviz
from qviz.simulation.simulation import watching, world_of
from tests.helpers import model, moves_of, source, station, times_of


def desk(routine, urgent, changes, servers=3, after=None, **keys):
    nodes = {
        "routine": source(jobs=routine, priority=2),
        "urgent": source(jobs=urgent),
        "q": station(servers="m", **{"discipline": "preemptive", **keys}),
    }
    planned = [{"at": at, "set": {"m": count}} for at, count in changes.items()]
    return model(nodes | (after or {}), parameters={"m": servers}, changes=planned)


def spells(system, what):
    return [(m.time, m.job) for m in moves_of(system) if m.what == what and m.node == "q"]


def test_an_arrival_that_would_get_no_server_displaces_nobody():
    system = desk([[0, 10], [0, 10]], [[0, 10], [2, 1]], {1: 1})
    assert times_of("served", system) == [10, 10, 10, 11]
    assert spells(system, "preempted") == []


@pytest.mark.parametrize("discipline", ["preemptive", "srpt"])
def test_an_urgent_arrival_displaces_only_one_job(discipline):
    """Job 3 gives way at 2, and resumes at 6, when the removed servers have finished."""
    system = desk([[0, 4], [0, 6], [0, 20]], [[2, 1]], {1: 1}, discipline=discipline)
    assert times_of("served", system) == [4, 6, 24, 3]
    assert spells(system, "preempted") == [(2, 3)]


@pytest.mark.parametrize("discipline", ["preemptive", "srpt"])
def test_a_waiting_urgent_job_displaces_another_when_its_turn_comes(discipline):
    """Job 2 deserves the one server until 2.5. Job 4 then takes that of job 3."""
    system = desk([[0, 10], [0, 10]], [[0, 2.5], [2, 1]], {1: 1}, discipline=discipline)
    assert times_of("served", system) == [10, 2.5, 17.5, 3.5]
    assert spells(system, "preempted") == [(2.5, 3)]


def test_displaced_jobs_resume_as_soon_as_servers_are_given_back():
    system = desk([[0, 10]] * 3, [[2, 1], [2, 1]], {1: 1, 5: 3})
    assert times_of("served", system) == [10, 12, 13, 3, 4]


def test_a_held_job_keeps_its_removed_server_until_it_is_let_in():
    """Job 2 is held from 2 until job 1 leaves `next` at 6. Only then can job 4 displace job 3."""
    after = {"next": station(5, capacity=1, when_full="hold")}
    system = desk([[0, 1], [0, 2], [0, 20]], [[3, 1]], {1.5: 1}, after=after, to="next")
    assert spells(system, "preempted") == [(6, 3)]
    assert spells(system, "started")[3] == (6, 4)


def test_removed_servers_finish_their_jobs_under_round_robin():
    """Job 1 leaves at 3, and from then on jobs 2 and 3 take turns at the one server."""
    system = desk([[0, 3], [0, 6]], [[1.5, 2]], {1: 1}, servers=2, discipline="rr", quantum=2)
    assert times_of("served", system) == [3, 8, 6]
    assert spells(system, "preempted") == [(4, 2)]


def test_a_full_station_turns_an_urgent_job_away():
    system = desk([[0, 5], [0, 5]], [[1, 1]], {}, servers=1, capacity=2)
    assert (spells(system, "blocked"), spells(system, "preempted")) == ([(1, 3)], [])
    assert times_of("served", system) == [5, 10]


@pytest.mark.parametrize("discipline", ["preemptive", "srpt", "rr"])
@pytest.mark.parametrize("seed", range(25))
def test_every_preemption_gives_a_server_and_none_is_overdue(discipline, seed):
    rng = random.Random(seed)

    def jobs(count, longest):
        return sorted([rng.randrange(60), rng.randint(1, longest)] for _ in range(count))

    routine, urgent = jobs(20, 14), jobs(15, 4)
    changes = {rng.randrange(1, 70): rng.randint(1, 5) for _ in range(8)}
    keys = {"quantum": 2} if discipline == "rr" else {}
    if seed % 2:
        keys |= {"after": {"next": station(2, capacity=1, when_full="hold")}, "to": "next"}
    simulation = qviz.Simulation(desk(routine, urgent, changes, 5, discipline=discipline, **keys))
    world, moves = world_of(simulation), []
    node = world.nodes["q"]
    servers, rule = node.servers, node.preemption
    with watching(simulation, moves.append):
        while simulation.step():
            if world.kernel.next_time() > simulation.now and node.line.jobs:
                assert node.busy >= servers.count
                if discipline != "rr":
                    best = min(map(rule.rank, node.line.jobs))
                    weaker = sum(rule.running_rank(e) > best for e in filter(None, servers.serving))
                    assert node.busy - weaker >= servers.count
    moves = [move for move in moves if move.node == "q"]
    since, worked = {}, dict.fromkeys(range(1, 36), 0)
    for move, following in zip(moves, [*moves[1:], None], strict=True):
        if move.what == "preempted":
            assert (following.what, following.event) == ("started", move.event)
            assert following.job != move.job
        if move.what == "started":
            since[move.job] = move.time
        elif move.what in ("preempted", "held", "served") and move.job in since:
            worked[move.job] += move.time - since.pop(move.job)
    assert sorted(worked.values()) == sorted(work for _, work in routine + urgent)
