import copy
import random

import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.nodes.behaviours import BEHAVIOURS
from qviz.nodes.station.disciplines import DISCIPLINES, Discipline
from qviz.nodes.station.queues import FifoQueue
from qviz.nodes.station.station import Station
from qviz.simulation.history import checkpoints
from qviz.simulation.moments import arrive_at_moment, moment_goal, save_moment
from qviz.simulation.narration.story import spells_at
from qviz.simulation.simulation import advance, timeline_of
from tests.helpers import listed, model, moves_of, source, station


@pytest.fixture(autouse=True)
def frequent_checkpoints(monkeypatch):
    for name, value in {
        "_STRIDE": 128,
        "_MOST_EVENTS_APART": 256,
        "_WORK_FOR_EACH_COST": 0,
    }.items():
        monkeypatch.setattr(f"qviz.simulation.history.timeline.{name}", value)


def state(simulation):
    return simulation.results().to_dict(), simulation.pending(20)


@pytest.mark.parametrize("name", built_ins())
def test_any_way_of_reaching_an_event_gives_the_straight_run(name):
    system, rng = qviz.load(name), random.Random(name)
    wandering = qviz.Simulation(system, seed=3)
    for _ in range(25):
        rng.choice(
            [
                wandering.step,
                wandering.back,
                lambda: wandering.run(events=rng.randrange(700)),
                lambda: wandering.back(rng.randrange(400)),
                lambda: wandering.seek(event=rng.randrange(2500)),
                lambda: wandering.seek(time=wandering.now * rng.uniform(0, 1.2)),
            ]
        )()
    wandering.seek(event=wandering.event_count)
    straight = qviz.Simulation(system, seed=3)
    straight.run(events=wandering.event_count)
    assert state(wandering) == state(straight)


def test_going_forward_again_repeats_the_slider_changes():
    simulation = qviz.Simulation(qviz.load("M/M/1").with_run(warmup=50))
    for rate in (1.3, 0.4):
        simulation.run(events=700)
        simulation.change({"lambda": rate})
    simulation.run(events=700)
    before, count = state(simulation), simulation.event_count
    for event in (1000, 3, 0):
        simulation.seek(event=event)
        simulation.run(events=count - event)
        assert state(simulation) == before


def test_a_change_in_the_past_starts_a_new_future():
    rewound, direct = (qviz.Simulation(qviz.load("M/M/1")) for _ in range(2))
    rewound.run(events=2000)
    rewound.change({"lambda": 1.5})
    rewound.run(events=2000)
    old_end = rewound.now
    rewound.seek(event=1000)
    direct.run(events=1000)
    for simulation in (rewound, direct):
        simulation.change({"mu": 2})
        simulation.run(events=4000)
        simulation.back(500)
    assert state(rewound) == state(direct)
    assert timeline_of(rewound).replaced_epochs[-1].end == old_end


def test_events_that_only_mark_time_can_be_revisited():
    simulation = qviz.Simulation(listed([[0, 1]], monitor=2))
    simulation.run(until=21)
    simulation.back(2)
    assert (simulation.now, simulation.step().time) == (16, 18)


def test_history_stays_within_its_budget(monkeypatch):
    monkeypatch.setattr(checkpoints, "BUDGET", 2_000_000)
    monkeypatch.setattr(checkpoints, "MOST_JOBS", 3000)
    simulation = qviz.Simulation(qviz.load("M/M/1", {"lambda": 2}))
    simulation.run(events=15_000)
    fingerprint, kept = simulation.fingerprint, timeline_of(simulation).checkpoints.kept
    assert len(kept) > 1
    assert sum(len(each.state) for each in kept) <= 2_000_000
    simulation.back()
    simulation.step()
    assert simulation.fingerprint == fingerprint


def by_hand():
    return qviz.Simulation(
        listed([[1, 4], [2, 3], [3, 1], [3.5, 1], [20, 1], [21, 5], [22, 1]], capacity=3)
    )


@pytest.mark.parametrize(
    ("condition", "events"),
    [
        ("q.in_queue >= 1", [2, 11]),
        ("q.blocked > 0", [4]),
        ("q.block", [4]),
        ("q.departure and time > 10 s", [9, 12, 13]),
        ("q.arrival and not q.block and t < 10", [1, 2, 3]),
        ("in.arrival and q.in_system == 1", [1, 8, 10]),
        ("job == 2", [2, 5, 6]),
        ("event = 7 or time >= 22000 ms", [7, 11]),
        ("(q.arrived - q.departed) * 2 ≥ 8", [4]),
        ("1 < q.in_system < 3", [2, 5, 11]),
    ],
)
def test_a_breakpoint_stops_on_each_exact_event(condition, events):
    simulation, stops = by_hand(), []
    while simulation.run(stop_when=condition):
        stops.append(simulation.event_count)
    assert stops == events


def test_searching_backwards():
    simulation, found = by_hand(), []
    simulation.run()
    while simulation.back_to("q.in_queue >= 1"):
        found.append(simulation.event_count)
    assert found == [11, 5, 2]
    assert simulation.event_count == 2


def test_a_search_crosses_checkpoints():
    forward, stops = qviz.Simulation(qviz.load("mm1k")), []
    while forward.run(events=20_000 - forward.event_count, stop_when="port.block"):
        stops.append(forward.event_count)
    for expected in stops[:-6:-1]:
        assert forward.back_to("port.block")
        assert forward.event_count == expected
    assert forward.back_to("port.blocked > 0")
    assert forward.event_count == stops[0]


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ("qq.in_queue > 1", "no node 'qq'. Did you mean 'q'"),
        ("q.inqueue > 1", "Did you mean 'in_queue'"),
        ("q.utilization > 1", "It is an estimate"),
        ("q.in_queue", "a number, not a condition"),
        ("q > 1", "as in q.in_system"),
        ("q.in_queue >", "it ends where"),
        ("q.in_queue > 1 q.busy", "q.busy"),
        ("q.departure > 1", "cannot"),
        ("time == 5", "write time >="),
        ("time > 5 kbit", "wrong unit"),
        ("", "it ends where"),
    ],
)
def test_a_bad_condition_is_explained(condition, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        by_hand().run(stop_when=condition)


def test_one_can_step_back_from_a_deadlock():
    simulation = qviz.Simulation(qviz.load("gridlock", {"second": 3}))
    with pytest.raises(qviz.RunStopped, match="deadlock"):
        simulation.run()
    simulation.back()
    assert (simulation.event_count, simulation.results().to_dict()["warnings"]) == (1, [])
    with pytest.raises(qviz.RunStopped, match="deadlock"):
        simulation.step()


class Faulty(FifoQueue):
    def push(self, job):
        return 1 / 0


class Counting(Station):
    __slots__ = ("__dict__", "in_a_slot")

    def start(self):
        self.in_a_slot, self.in_a_dict = 0, []

    def enter(self, job):
        self.in_a_slot += 1
        self.in_a_dict.append(job.number)
        super().enter(job)


def test_a_python_node_keeps_its_own_attributes_through_a_copy(monkeypatch):
    monkeypatch.setitem(BEHAVIOURS, "station", Counting)
    simulation = qviz.Simulation(qviz.load("M/M/1", {"lambda": 3}))
    simulation.run(events=20_000)
    world = timeline_of(simulation).world
    queue = world.nodes["queue"]
    assert len(queue.line.jobs) > 5000
    for twin in (checkpoints.freeze(world).thaw(), copy.deepcopy(world)):
        copied = twin.nodes["queue"]
        assert copied.in_a_slot == world.kernel.jobs_made
        assert copied.in_a_dict == queue.in_a_dict
        assert [job.number for job in copied.line.jobs] == [job.number for job in queue.line.jobs]


def test_an_exception_in_a_node_stops_at_its_event(monkeypatch):
    monkeypatch.setitem(DISCIPLINES, "fifo", Discipline(Faulty))
    simulation = by_hand()
    with pytest.raises(
        qviz.RunStopped, match=r"event 2, .* raised ZeroDivisionError.*test_history.py"
    ):
        simulation.run()
    simulation.back()
    assert simulation.now == 1


@pytest.mark.parametrize("edit", ["", "value = 0.8"])
def test_a_saved_moment_reopens_or_warns(tmp_path, edit):
    simulation, path = qviz.Simulation(qviz.load("M/M/1"), seed=9), tmp_path / "moment.toml"
    simulation.run(events=300)
    simulation.change({"mu": 3})
    simulation.run(until=500)
    save_moment(simulation, ["queue.in_queue >= 4"], path)
    if edit:
        path.write_text(
            path.read_text(encoding="utf-8").replace(edit, "value = 0.7"), encoding="utf-8"
        )
    again = qviz.Simulation(qviz.load(path))
    advance(again, moment_goal(again))
    warning = arrive_at_moment(again)
    assert again.event_count == simulation.event_count
    assert ("not the run that was saved" in warning) == bool(edit)
    assert (state(again) == state(simulation)) == (not edit)


def test_the_spells_of_the_gantt_chart():
    nodes = {"high": source(jobs=[[2, 2]]), "low": source(jobs=[[0, 5], [1, 1]], priority=1)}
    moves = moves_of(model(nodes | {"q": station(discipline="preemptive")}))
    spells = [(s.job, s.start, s.end) for s in spells_at({"q"}, moves, numbered=True)]
    assert spells == [(1, 0, 2), (3, 2, 4), (1, 4, 7), (2, 7, 8)]


@pytest.mark.parametrize(
    ("name", "place", "what"), [("handoff", "city.7", "call"), ("polling-gated", "ring.2", "poll")]
)
def test_an_event_at_a_part_is_at_that_part(name, place, what):
    simulation = qviz.Simulation(qviz.load(name))
    assert simulation.run(stop_when=f"{place}.{what}")
    simulation.back()
    assert place in str(simulation.step())
