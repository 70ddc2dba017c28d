"""Nodes written in Python, and the token bucket that is their worked example."""

import copy
import shutil

import numpy as np
import pytest

import qviz
from qviz.experiments.packages import pack
from qviz.model.files.saving import save
from qviz.simulation.history.checkpoints import freeze
from qviz.simulation.simulation import world_of
from tests.helpers import ROOT, SINK, exp, moves_of, poisson, predict, simulate, source, station

EXAMPLES = ROOT / "examples"
BUCKET = f"{EXAMPLES / 'token_bucket.py'}:TokenBucket"


def through(kind, arrivals=None, tables=None, to="out", **settings):
    node = {"type": "python", "class": kind, "set": settings, "to": to}
    nodes = {"in": arrivals or source(interarrival=1), "q": node, "out": SINK}
    return qviz.load({"nodes": nodes, **(tables or {})}, allow_python=kind == BUCKET)


def shaper(**parameters):
    return qviz.load(EXAMPLES / "shaper.toml", parameters, allow_python=True)


def releases(model, **end):
    moves = moves_of(model, **end)
    return [m.time for m in moves if m.what == "served" and m.node in ("q", "shaper")]


def at(*times):
    return source(jobs=[[time, 0] for time in times])


class Delay(qviz.Node):
    metrics = ("drawn",)

    def receive(self, job):
        delay = self.draw("delay")
        self.record("drawn", delay)
        self.schedule(delay, job)

    def wake(self, timer):
        self.send(timer.job)


class Pass(qviz.Node):
    def receive(self, job):
        self.send(job)


def test_token_bucket_by_hand():
    """Two go at once; a token comes every 2 s; by 9 s there are 2.5, cut to 2."""
    model = through(BUCKET, at(0, 0, 0, 1, 9, 9.5, 10), rate=0.5, depth=2)
    assert releases(model) == [0, 0, 2, 4, 9, 9.5, 11]
    results = simulate(model)["q"]
    assert results["sojourn"]["value"] == pytest.approx((2 + 3 + 1) / 7)
    assert results["in_system"]["value"] == pytest.approx((2 + 3 + 1) / 11)
    assert results["tokens_found"]["value"] == pytest.approx((2 + 1 + 0.5 + 2 + 1.25 + 0.5) / 7)


def test_a_change_of_rate_keeps_the_tokens_earned():
    tables = {"parameters": {"r": 0.5}, "changes": [{"at": 1, "set": {"r": 2}}]}
    model = through(BUCKET, at(0, 0, 0), tables, rate="r", depth=1)
    assert releases(model) == [0, 1.25, 1.75]


def test_token_bucket_meets_its_bound_and_no_more():
    times = np.array(releases(shaper(rate=0.9, depth=4), until=1500))
    first, last = np.triu_indices(len(times))
    assert len(times) > 800
    assert (last - first + 1 - 0.9 * (times[last] - times[first])).max() == pytest.approx(4)


def test_a_python_delay_is_an_infinite_server_queue():
    rows = simulate(through(Delay, poisson(2), delay=exp("1.5 s")), until=8000)["q"]
    for metric, truth in (("in_system", 3), ("sojourn", 1.5), ("drawn", 1.5)):
        low, high = rows[metric]["ci"]
        assert abs(rows[metric]["value"] - truth) < high - low, metric


def test_drops_and_cancelled_timers():
    class Latest(qviz.Node):
        """Keeps one job for 3 s. An odd job takes its place, and an even one is refused."""

        timer = None

        def receive(self, job):
            if job.number % 2 == 0:
                return self.drop(job)
            if self.timer:
                self.drop(self.timer.job)
            self.cancel(self.timer)
            self.timer = self.schedule(3, job, name="hold")
            return None

        def wake(self, timer):
            self.send(timer.job)

    simulation = qviz.Simulation(through(Latest, at(1, 2, 3)))
    simulation.run(events=3)
    assert [(e.time, e.kind, e.job) for e in simulation.pending()] == [(6, "timer", 3)]
    assert "'hold' goes off at q. Job 3 is let through at q after 3 s" in str(simulation.step())
    rows = simulation.results().to_dict()["nodes"]["q"]
    assert [rows[m]["value"] for m in ("arrived", "blocked", "abandoned", "departed")] == [
        3,
        1,
        1,
        1,
    ]


def test_checkpoints_and_copies_carry_on_alike():
    class Local(Delay):
        __slots__ = ("seen",)

        def __init__(self):
            self.seen = []

        def receive(self, job):
            self.seen.append(self.random())
            super().receive(job)

    for model in (shaper(), through(Local, poisson(2), delay=exp(1))):
        simulation = qviz.Simulation(model)
        simulation.run(events=700)
        twin, thawed = copy.deepcopy(simulation), freeze(world_of(simulation)).thaw()
        simulation.run(events=800)
        twin.run(events=800)
        thawed.replay(1500)
        ahead = simulation.results().to_dict()
        assert twin.results().to_dict() == ahead
        assert f"{thawed.kernel.fingerprint.value():016x}" == simulation.fingerprint
        simulation.back(30)
        simulation.back(30)
        simulation.run(events=60)
        assert simulation.results().to_dict() == ahead


def test_breakpoints_see_counts_timers_and_attributes():
    model = through(BUCKET, at(0, 0, 0, 1), rate=0.5, depth=2)
    stops = {"q.tokens < 1": 0, "q.in_system >= 2": 1, "q.timer": 2, "q.departure and t > 2": 4}
    for condition, time in stops.items():
        simulation = qviz.Simulation(model)
        assert simulation.run(stop_when=condition)
        assert simulation.now == time


def test_an_exception_stops_at_its_event_and_shows_the_line():
    class Faulty(qviz.Node):
        def receive(self, job):
            self.share = 1 / (3 - job.number)

    simulation = qviz.Simulation(through(Faulty))
    line = r"event 3, at 'q', raised ZeroDivisionError.*test_python.py, line \d+: self.share = 1 /"
    with pytest.raises(qviz.RunStopped, match=line):
        simulation.run(until=10)
    simulation.back()
    assert simulation.results().to_dict()["nodes"]["q"]["arrived"]["value"] == 2


@pytest.mark.parametrize(
    ("receive", "message"),
    [
        (lambda self, job: setattr(self, "ids", (n for n in "ab")), "self.ids cannot be copied"),
        (lambda self, job: [self.send(job), self.send(job)], "job 1 is not here.*test_python.py"),
        (lambda self, job: self.schedule(-1), "a delay must be"),
        (lambda self, job: self.schedule(1), "needs a method wake"),
        (lambda self, job: self.record("x", 1), "not in the class's list"),
        (lambda self, job: self.settings["rate"], "has no 'rate'"),
        (lambda self, job: (yield), "use schedule"),
    ],
)
def test_mistakes_in_a_run(receive, message):
    model = through(type("Mine", (qviz.Node,), {"receive": receive}))
    with pytest.raises(qviz.RunStopped, match=message):
        qviz.Simulation(model).run(until=5)


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        (dict, "subclass of qviz.Node"),
        (type("Idle", (qviz.Node,), {}), "needs a method receive"),
        (type("Shared", (Pass,), {"jobs": []}), "every run would share it"),
        (type("Clash", (Pass,), {"metrics": ["wait"]}), "its own metric 'wait'"),
        (type("Early", (Pass,), {"start": lambda self: 1 / 0}), "starting Early raised Zero"),
        ("nothing.py:Name", "there is no file"),
        ("Name", "file.py:Name"),
    ],
)
def test_mistakes_before_a_run(kind, message):
    with pytest.raises(qviz.ModelError, match=message):
        qviz.Simulation(through(kind))


def test_a_job_sent_straight_back_takes_an_event_each_time():
    simulation = qviz.Simulation(through(Pass, at(1), to="q"))
    simulation.run(events=3000)
    assert (simulation.now, simulation.event_count) == (1, 3000)


@pytest.mark.parametrize("onward", ["out", {"after": 0.5, "code": 0.2}])
def test_theory_holds_upstream_and_cannot_know_downstream(onward):
    nodes = {
        "in": poisson(0.5),
        "q": station(exp(1), to="code"),
        "code": {"type": "python", "class": Pass, "to": "after"},
        "after": station(exp(1), to=onward),
        "out": SINK,
    }
    theory = predict(qviz.load({"nodes": nodes}))
    assert theory["q"]["in_system"]["theory"] == pytest.approx(1)
    assert theory["after"]["in_system"]["theory"] is None
    assert "'code' is Python code" in theory["after"]["in_system"]["reason"]


def test_sweeps_run_files_and_classes_in_other_processes():
    class Local(Delay):
        pass

    given = through(
        Local, poisson(1), {"parameters": {"rate": 1}}, delay="exponential(rate = rate)"
    )
    for model, node, metric in ((shaper(), "shaper", "tokens_found"), (given, "q", "drawn")):
        swept = qviz.sweep(model, {"rate": [1, 2]}, until=200, workers=2)
        assert not swept.missing
        alone = simulate(model.with_settings({"rate": 2}), until=200)[node][metric]["value"]
        assert repr(alone) in repr(swept.to_dict())


def test_code_travels_and_a_run_ignores_later_edits(tmp_path):
    folder = shutil.copytree(EXAMPLES, tmp_path / "own")
    model = qviz.load(folder / "shaper.toml", allow_python=True)
    expected, package = simulate(model, until=50), pack(model, with_files=True)
    save(model, [], tmp_path / "saved.toml")
    assert simulate(qviz.load(tmp_path / "saved.toml", allow_python=True), until=50) == expected
    simulation = qviz.Simulation(model)
    (folder / "token_bucket.py").write_text("def broken(:\n")
    simulation.change({"rate": 2})
    with pytest.raises(qviz.ModelError, match=r"SyntaxError.*line 1"):
        qviz.load(folder / "shaper.toml", allow_python=True)
    (folder / "token_bucket.py").write_text("import qviz\n", encoding="utf-16")
    with pytest.raises(qviz.ModelError, match="save it as UTF-8"):
        qviz.load(folder / "shaper.toml", allow_python=True)
    shutil.rmtree(folder)
    with package.opened() as copied:
        assert simulate(copied, until=50) == expected
