"""With thousands of events pending, most wait in the reserve. That must change no order."""

import gc
import heapq
import math
import pickle
import random

import pytest

import qviz
from qviz.kernel import COMPILED
from qviz.kernel.event import ARRIVAL, DEPARTURE, POLL, firing_order
from qviz.kernel.event_list import CROWDED
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from tests.helpers import assert_near, exp, model, poisson, simulate, station

MANY = 4 * CROWDED
DELAYS = {
    "exponential": lambda rng, n: rng.expovariate(1),
    "few ties": lambda rng, n: rng.randrange(500) / 10,
    "many ties": lambda rng, n: rng.randrange(3),
    "one instant": lambda rng, n: 0,
    "rising": lambda rng, n: n,
    "falling": lambda rng, n: 1e6 / (n + 1),
    "near and far": lambda rng, n: rng.random() + (1e9 if n < MANY or n % 16 == 0 else 0),
    "heavy tail": lambda rng, n: rng.paretovariate(0.5),
}


class Checker(Node):
    """Keeps the same events in a `heapq`, and checks each against it as it fires."""

    def __init__(self):
        super().__init__(Kernel(1), "checker")
        self.expected, self.live = [], {}

    def add(self, delay, kind=ARRIVAL):
        event = self.kernel.schedule(delay, kind, self, None)
        heapq.heappush(self.expected, firing_order(event))
        self.live[event.order] = event

    def cancel(self, order):
        if order in self.live:
            self.kernel.cancel(self.live.pop(order))

    def fire(self, event):
        while (first := heapq.heappop(self.expected))[2] not in self.live:
            pass
        assert firing_order(event) == first
        assert self.live.pop(event.order) is event

    def advance(self, events):
        self.kernel.run(math.inf, self.kernel.count + events)


@pytest.mark.parametrize("delays", DELAYS)
def test_events_fire_in_order_as_the_list_grows_holds_and_drains(delays):
    rng, node, made = random.Random(1), Checker(), 0
    for added, cancelled, fired in [
        (9, 0, 1),
        (2, 0, 2),
        (2, 1, 1),
        (0, 9, 0),
        (9, 0, 2),
        (1, 0, 9),
    ]:
        for _ in range(MANY // 8):
            for _ in range(added):
                node.add(DELAYS[delays](rng, made), rng.choice([ARRIVAL, DEPARTURE, POLL]))
                made += 1
            for _ in range(cancelled):
                node.cancel(rng.randint(1, made))
            node.advance(fired)
        kernel = node.kernel
        assert kernel.pending() == sorted(node.live.values(), key=firing_order)
        assert len(kernel.events) - kernel.cancelled == len(node.live)
        node = pickle.loads(pickle.dumps(node))
    node.advance(made)
    assert not node.live
    assert node.kernel.next_event() is None


def test_the_heap_itself_stays_small():
    rng, node = random.Random(1), Checker()
    for _ in range(10 * CROWDED):
        node.add(rng.expovariate(1))
    for _ in range(10 * CROWDED):
        node.add(rng.expovariate(1))
        node.advance(1)
        assert node.kernel.events.size <= CROWDED


def crowd():
    return model({"in": poisson(MANY), "q": station(exp(1), servers="inf")}, run={"warmup": 12})


def test_a_crowd_agrees_with_theory():
    assert_near(simulate(crowd(), until=40)["q"]["sojourn"], 1)


def test_going_back_in_a_crowd_replays_exactly():
    simulation = qviz.Simulation(crowd())
    simulation.run(events=60_000)
    due, fingerprint = simulation.pending(), simulation.fingerprint
    assert len(due) > 2 * CROWDED
    simulation.run(events=40_000)
    simulation.back(40_000)
    assert (simulation.pending(), simulation.fingerprint) == (due, fingerprint)


def test_pending_events_do_not_keep_a_finished_run_alive():
    def kernels():
        gc.collect()
        return sum(isinstance(each, Kernel) for each in gc.get_objects())

    before, simulation = kernels(), qviz.Simulation(qviz.load("erlang-a"))
    simulation.run(events=1000)
    assert gc.is_tracked(simulation._world.kernel.next_event()) != COMPILED
    assert kernels() > before
    del simulation
    assert kernels() <= before
