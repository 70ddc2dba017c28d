import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qviz.kernel.event import ARRIVAL, DEPARTURE
from qviz.kernel.fingerprint import Fingerprint
from qviz.kernel.kernel import Kernel
from qviz.kernel.node import Node
from qviz.kernel.observer import EffectLog
from qviz.kernel.streams import Stream
from qviz.model.distributions.families import exponential


class Recorder(Node):
    def __init__(self):
        super().__init__(Kernel(1), "recorder")
        self.fired = []

    def fire(self, event):
        self.fired.append(event)

    def after(self, delay, kind=ARRIVAL):
        return self.kernel.schedule(delay, kind, self, None)


def test_departures_go_first_and_otherwise_the_first_scheduled():
    node = Recorder()
    late, a, b = node.after(2), node.after(1), node.after(1)
    departure = node.after(1, DEPARTURE)
    assert node.kernel.pending() == [departure, a, b, late]
    node.kernel.run(math.inf, 10)
    assert node.fired == [departure, a, b, late]


@given(st.lists(st.tuples(st.integers(0, 9), st.sampled_from([ARRIVAL, DEPARTURE])), max_size=200))
def test_the_heap_fires_events_as_a_stable_sort_would(plan):
    node = Recorder()
    events = [node.after(delay, kind) for delay, kind in plan]
    node.kernel.run(math.inf, len(plan))
    assert node.fired == sorted(events, key=lambda event: (event.time, event.kind == ARRIVAL))


def test_cancelled_events_never_fire_count_or_show():
    node, plain = Recorder(), Recorder()
    kept = node.after(5)
    plain.after(5)
    for delay in range(10_000):
        node.kernel.cancel(node.after(delay))
    assert node.kernel.pending() == [kept]
    assert len(node.kernel.events) < 200
    for each in (node, plain):
        each.kernel.run(math.inf, 10)
    assert (node.fired, node.kernel.count, node.kernel.now) == ([kept], 1, 5)
    assert node.kernel.fingerprint.value() == plain.kernel.fingerprint.value()


@pytest.mark.parametrize(("step", "steps", "total"), [(0.1, 10_000, 1000), (1 / 3, 3000, 1000)])
def test_rounding_does_not_build_up(step, steps, total):
    node = Recorder()
    for count in range(steps):
        node.after(step)
        node.kernel.run(math.inf, count + 1)
    assert node.kernel.now == total


@given(st.lists(st.floats(0, 1e20), min_size=1, max_size=30))
def test_time_never_runs_back(delays):
    node = Recorder()
    for count, delay in enumerate(delays):
        node.after(delay)
        node.kernel.run(math.inf, count + 1)
    times = [event.time for event in node.fired]
    assert times == sorted(times)
    assert times[-1] == pytest.approx(math.fsum(delays), rel=1e-12, abs=1e-250)


def test_the_fingerprint_minds_order_but_not_where_it_was_folded():
    def of(*blocks):
        fingerprint = Fingerprint()
        for block in blocks:
            for time in block:
                fingerprint.journal.append(time, 0, 0)
            fingerprint.fold()
        return fingerprint.value()

    assert of([1, 2, 3, 4]) == of([1], [], [2, 3, 4])
    assert len({of([1, 2, 3, 4]), of([3, 4, 1, 2]), of([1, 2, 3, 4, 0]), of([])}) == 4


def test_streams_differ_by_seed_node_and_purpose():
    def first(*key):
        return Stream(*key, exponential(mean=1.0), EffectLog()).draw()

    keys = [(1, "a", "b"), (2, "a", "b"), (1, "b", "b"), (1, "a", "c"), (1, "ab", "")]
    assert len({first(*key) for key in keys}) == len(keys)
    assert first(*keys[0]) == first(*keys[0])
