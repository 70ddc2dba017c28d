"""Random mixtures of every feature with every discipline keep the books, and replay exactly."""

import json
import random
from collections import Counter

import pytest

import qviz
from qviz.model.schema.station import DISCIPLINES
from qviz.simulation.simulated_run import SimulatedRun
from qviz.simulation.simulation import timeline_of, watching, world_of
from tests.helpers import SINK, exp, model, pool, schedule, source, station

SHIFT_ENDS = ["finish", "resume", "restart"]
MOST_EVENTS = 4000
ENDS = ("absorbed", "exited", "lost", "abandoned", "balked", "blocked")


def random_station(rng, order, to):
    one = order in ("gps", "fq", "wfq", "tdm")
    times = [1, exp(1), "triangular(0, 1, 2)", "choice([0, 1, 2])"]
    options = {
        "servers": ["one"] if one else ["staff", "staff", "one", 2],
        "at_shift_end": SHIFT_ENDS,
        "failures": [
            {"up": rng.choice([4, exp(5)]), "repair": rng.choice(times), "clock": c}
            for c in ("time", "busy")
        ],
        "speed": [2, "pace", "1 + n / 4", [1.5] if one else [2, 1, 0.5]],
        "batch": [2, {"max": 3}, {"min": 2, "max": 4, "timeout": 1}],
        "changeover": [0.5, exp(0.3)],
        "needs": [{"nurse": 1}, {"nurse": 2}, {"nurse": 1, "bed": 1}],
        "takes": [{"bed": 1}, {"bed": 2}],
        "frees": [["bed"]],
        "becomes": ["b", {"a": {"b": 0.5}, "b": "a"}],
        "priorities": [{"a": 3}],
        "target": [0, 1],
        "capacity": [3, 6],
        "when_full": ["displace", "displace", "hold"],
        "patience": [3, exp(5)],
        "initial": [{"a": 1, "b": 2}],
        "error_rate": [0.1],
    }
    keys = {key: rng.choice(values) for key, values in options.items() if rng.random() < 0.35}
    extra = {"quantum": 0.5} if order in ("rr", "tdm") else {}
    extra |= {"weights": {"a": 2}} if order in ("wfq", "gps", "accumulating") else {}
    return station(rng.choice(times), discipline=order, to=to, **keys, **extra)


def random_model(seed):
    """A refusal must name a key. That key is then left out, until the model has a meaning."""
    rng, orders = random.Random(seed), list(DISCIPLINES)
    gaps = rng.choice(["exponential(rate = rate)", "0.4 / rate"])
    nodes = {
        "a": source("x", interarrival=gaps, limit=25),
        "b": source(rng.choice("xy"), interarrival=rng.choice([2, exp(2)]), priority=1, stop=40),
        "x": random_station(rng, orders[seed % len(orders)], {"y": 0.8}),
        "y": random_station(rng, rng.choice(orders), {"x": rng.choice([0, 0.2]), "out": 0.6}),
        "nurse": pool(rng.choice([2, "staff"]), at_shift_end=rng.choice(SHIFT_ENDS)),
        "bed": pool(rng.choice([3, 6, "staff + 2"])),
        "out": SINK,
    }
    parameters = {
        "rate": schedule((0, 0.4), (7, 0.8), (12, 0), repeat=16),
        "staff": schedule((0, 2), (5, 3), (9, 1), (11, 0), repeat=14),
        "one": schedule((0, 1), (10, 0), repeat=13),
        "pace": schedule((0, 1), (3, 2), repeat=5),
    }
    while True:
        try:
            return model(nodes, parameters=parameters, run={"period": 7})
        except qviz.ModelError as error:
            del nodes[error.key[1]][error.key[2]]


class Books:
    """What the moves say of each job and each pool, which must agree with the nodes' own counts."""

    def __init__(self, simulation):
        self.simulation, self.world = simulation, world_of(simulation)
        self.gone, self.time = Counter(), 0.0
        self.late = {}  # by node: the number on duty, and the jobs begun since then in overtime

    def __call__(self, move):
        assert move.time >= self.time
        self.time = move.time
        self.gone[move.job] += move.what in ENDS
        spec = self.world.model.timetable.nodes_at(move.time)[move.node]
        node = self.world.nodes[move.node]
        if move.what == "granted":
            assert node.in_use <= spec.size, "a unit was lent off duty"
        if move.node in ("x", "y") and spec.discipline not in ("ps", "gps"):
            self.check_shift(move, node, spec)

    def check_shift(self, move, node, spec):
        """Servers that are alike have no names, so count the jobs that begin during overtime."""
        count, late = self.late.get(move.node, (None, None))
        late = late if count == spec.servers else set()
        self.late[move.node] = (spec.servers, late)
        fresh = move.what == "changeover" or (move.what == "started" and not spec.changeover)
        if move.what in ("served", "lost", "preempted"):
            late.discard(move.job)
        elif fresh and move.target == "" and (spec.failures or isinstance(spec.speed, tuple)):
            assert move.server < spec.servers
        elif fresh and move.target == "" and node.servers.busy > spec.servers:
            late.add(move.job)
            assert spec.discipline in ("preemptive", "lifo-preemptive", "srpt")
            assert len(late) <= spec.servers, "a server took a job off duty"

    def check(self):
        world, kernel = self.world, self.world.kernel
        moving = sum(e.pending and e.kind == 3 for e in kernel.events)
        assert max(self.gone.values(), default=0) <= 1
        assert kernel.jobs_made == self.gone.total() + sum(world.populations().values()) + moving
        for name in ("nurse", "bed"):
            own = world.nodes[name]
            holders = [*own.users.items(), *own.keepers.items()]
            assert own.in_use == sum(units for _, (units, _) in holders)
            assert not any(self.gone[job.number] for job, _ in holders)
            assert all(own.station(at).servers.has(job) for job, (_, at) in own.users.items())
        for node in (world.nodes["x"], world.nodes["y"]):
            assert 0 <= node.busy <= node.present
            if node.spec.at_shift_end != "finish":
                assert node.servers.surplus()[1] == 0, "a server works off duty"


def check(seed):
    simulation = qviz.Simulation(system := random_model(seed))
    books, run, stopped = Books(simulation), SimulatedRun(simulation), False
    with watching(simulation, books):
        try:
            while simulation.event_count < MOST_EVENTS and (event := simulation.step()):
                assert str(event).endswith(".")
                books.check()
                if simulation.event_count % 40 == 0:
                    assert all(run.snapshot(name) and run.facts(name) for name in ("x", "nurse"))
                if simulation.event_count == 80:
                    timeline_of(simulation).checkpoints.take(books.world)
        except qviz.RunStopped as fault:
            stopped = str(fault)
    assert not stopped or stopped.startswith("deadlock")
    results = simulation.results().to_dict()
    json.dumps(results, allow_nan=False)
    unfilled = any(getattr(spec, "batch", None) for spec in system.nodes.values())
    if simulation.event_count == MOST_EVENTS:  # a job longer than any shift restarts for ever
        assert unfilled or not system.runs_dry
    elif not stopped:
        for name in ("x", "y"):
            own, periods = results["nodes"][name], [p["nodes"][name] for p in results["periods"]]
            for count in ("arrived", "departed", "blocked", "abandoned"):
                assert sum(period[count]["value"] for period in periods) == own[count]["value"]
        assert unfilled or not any(books.world.populations().values()), "jobs are stuck"
        assert unfilled or books.world.nodes["bed"].in_use == 0
    event = simulation.event_count * 3 // 4
    simulation.seek(event)
    again = qviz.Simulation(system)
    again.run(events=event)
    assert simulation.results().to_dict() == again.results().to_dict()


@pytest.mark.parametrize("seed", [*range(6 * len(DISCIPLINES)), 937, 1162])
def test_jobs_and_units_are_conserved_shifts_are_kept_and_replay_is_exact(seed):
    check(seed)
