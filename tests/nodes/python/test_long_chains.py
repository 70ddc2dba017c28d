"""Chains that hand a job on within one event, up to the most nodes that a model may have."""

import pytest

import qviz
from qviz.model.network.assembly import MAX_NODES
from qviz.simulation.history.checkpoints import freeze
from qviz.simulation.simulation import world_of
from tests.helpers import SINK, moves_of, source, station


class Pass(qviz.Node):
    def receive(self, job):
        self.send(job)


class Pairs(qviz.Node):
    def start(self):
        self.held = []

    def receive(self, job):
        self.held.append(job)
        if len(self.held) == 2:
            while self.held:
                self.send(self.held.pop(0))


def python(to, kind=Pass):
    return {"type": "python", "class": kind, "to": to}


def router(*to, policy="shortest-queue"):
    return {"type": "router", "to": list(to), "policy": policy}


def full(overflow):
    """Its first job stays for the whole run."""
    return station(1000, capacity=1, initial=1, overflow=overflow)


LINKS = {
    "python": [python],
    "routers": [router],
    "routers with two ways": [lambda to: router(to, "out") if to != "out" else router(to)],
    "mixed": [python, router, lambda to: router(to, policy="random")],
    "overflows": [python, full, router],
}


def chain(kind, length):
    """Jobs come at 1, 2 and 3, and pass through `length` nodes to a sink."""
    names, links = [*(f"n{at}" for at in range(length)), "out"], LINKS[kind]
    nodes = {names[at]: links[at % len(links)](names[at + 1]) for at in range(length)}
    arrivals = source("n0", jobs=[[1, 1], [2, 1], [3, 1]])
    return qviz.load({"nodes": {"in": arrivals, **nodes, "out": SINK}})


@pytest.mark.parametrize("kind", LINKS)
def test_a_long_chain_passes_each_job_in_one_event_and_steps_back(kind):
    length = 1200 if kind == "overflows" else MAX_NODES - 2  # so many initial jobs load slowly
    simulation = qviz.Simulation(chain(kind, length))
    simulation.run(events=2)
    before = simulation.fingerprint
    assert simulation.step().kind == "arrival"
    assert (simulation.now, world_of(simulation).nodes["out"].absorbed) == (3, 3)
    simulation.back()
    assert (simulation.fingerprint, world_of(simulation).nodes["out"].absorbed) == (before, 2)


@pytest.mark.parametrize("kind", LINKS)
def test_a_long_chain_carries_on_from_a_checkpoint(kind):
    simulation = qviz.Simulation(chain(kind, 240 if kind == "overflows" else 600))
    simulation.run(events=1)
    world = freeze(world_of(simulation)).thaw()
    world.replay(3)
    assert world.nodes["out"].absorbed == 3


def test_the_sentence_for_a_long_way_names_only_its_ends():
    assert str(qviz.Simulation(chain("python", 600)).step()) == (
        "Job 1 arrives at n0, is let through at once, goes on to n1, is let through at once, "
        "passes through 597 more nodes, goes on to n599, is let through at once and leaves."
    )


def test_each_job_goes_as_far_as_it_can_before_the_next_is_sent():
    nodes = {"in": source("a", jobs=[1, 2]), "a": python("b", Pairs), "b": python("c")}
    moves = moves_of(qviz.load({"nodes": nodes | {"c": python("out"), "out": SINK}}))
    sent = [f"{m.job}{m.target}" for m in moves if m.what == "sent" and m.node != "in"]
    assert sent == ["1b", "1c", "1out", "2b", "2c", "2out"]


def test_a_job_that_python_nodes_bring_back_to_the_station_that_refused_it_is_lost():
    nodes = {"in": source("a", jobs=[1, 2]), "a": python("q"), "q": full("r"), "r": router("b")}
    system = qviz.load({"nodes": nodes | {"b": python("c"), "c": python("q")}})
    ends = [(m.time, m.what) for m in moves_of(system, until=5) if m.node == "q" and m.time]
    assert ends == [(t, what) for t in (1, 2) for what in ("blocked", "sent", "exited")]


def test_the_shortest_queue_is_found_beyond_other_routers():
    nodes = {
        "in": source("top", jobs=[[time, 100] for time in range(1, 7)]),
        "top": router("left", "c"),
        "left": router("inner", "b"),
        "inner": router("a"),
        **{name: station() for name in "abc"},
    }
    moves = moves_of(qviz.load({"nodes": nodes}), until=10)
    assert [m.node for m in moves if m.what in ("started", "queued")] == list("abcabc")
