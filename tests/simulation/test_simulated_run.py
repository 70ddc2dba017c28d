import gc
import types

import pytest

import qviz
from qviz.kernel.event import Event
from qviz.kernel.job import Job
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.model.errors import ModelError
from qviz.simulation.history.timeline import Timeline
from qviz.simulation.run import Goal
from qviz.simulation.simulated_run import start_run

CODE = (type, types.ModuleType, types.FunctionType)


def run_of(name, events=0):
    run = start_run(qviz.load(name))
    run.advance(Goal(last=events))
    return run


def reachable(root):
    """Every object that `root` holds, however deeply."""
    found, waiting = {}, [root]
    while waiting:
        value = waiting.pop()
        if id(value) not in found and not isinstance(value, CODE):
            found[id(value)] = value
            waiting += gc.get_referents(value)
    return found.values()


@pytest.mark.parametrize("name", ["mmmk", "erlang-b", "polling-gated", "handoff"])
def test_a_run_hands_out_nothing_of_the_simulator(name):
    run = run_of(name, 200)
    handed_out = [
        run.step(with_effects=True),
        run.pending(10),
        run.recall(50, 5),
        run.measure(run.places),
        run.results(),
        run.epochs,
        run.places,
        [(run.counts(place), run.snapshot(place), run.facts(place)) for place in run.places],
    ]
    hidden = (Kernel, Timeline, Node, Event, Job)
    assert [each for each in reachable(handed_out) if isinstance(each, hidden)] == []


def test_seeking_in_slices_reaches_the_same_state():
    run, direct = run_of("mm1", 3000), run_of("mm1", 1234)
    slices = 1
    while not run.seek(Goal(last=1234), 100):
        slices += 1
    assert slices > 10
    assert run.results().to_dict() == direct.results().to_dict()
    assert run.furthest.last == 3000


def test_a_step_names_the_pending_events_that_it_scheduled():
    run = run_of("mm1")
    step = run.step(with_effects=True)
    pending, total = run.pending(10)
    assert (step.number, total) == (1, 2)
    assert set(step.effects.scheduled) == {key for key, _ in pending}
    assert run.step().effects is None


def test_a_run_stops_at_a_pending_event_and_refuses_one_that_has_fired():
    run = run_of("mm1", 1)
    key, event = run.pending(10)[0][-1]
    watch = run.watch([], key)
    with watch.armed():
        run.advance(Goal(last=1000))
    assert (watch.hit, run.now) == ("", event.time)
    with pytest.raises(KeyError):
        run.watch([], key)


def test_a_condition_is_checked_and_names_its_places():
    run = run_of("M/M/1")
    assert set(run.check_condition("queue.in_queue >= 3")) == {"queue"}
    with pytest.raises(ModelError, match="no node 'quue'"):
        run.check_condition("quue.in_queue >= 3")


def test_only_places_with_results_are_measured():
    run = run_of("M/M/1", 100)
    measured = run.measure([*run.places, "nowhere"])
    assert measured.keys() == run.results().nodes.keys()
    assert measured["queue"].results.rows == run.results().nodes["queue"].rows


def test_a_change_is_kept_by_a_repeat_and_not_shared_with_a_copy():
    run = run_of("mm1", 100)
    twin = run.copy()
    name = next(iter(run.model.parameters))
    settings = {name: run.model.parameters[name].value / 2}
    run.change(settings)
    run.advance(Goal(last=300))
    again = run.repeat()
    again.run(events=300)
    assert again.fingerprint == run.results().fingerprint
    assert (run.slider_settings, len(run.epochs)) == (settings, 1)
    assert (twin.slider_settings, twin.event_count) == ({}, 100)
