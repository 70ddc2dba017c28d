import itertools
import math

import numpy as np
import pytest

import qviz
from qviz.kernel.lehmer_streams import Uniforms
from qviz.model.distributions.lehmer import Lehmer
from qviz.model.files.saving import save
from qviz.simulation.history.checkpoints import freeze
from qviz.simulation.moments import save_moment
from qviz.simulation.world import World
from tests.helpers import (
    assert_bears_out_theory,
    exp,
    model,
    moves_of,
    poisson,
    simulate,
    source,
    station,
    times_of,
)

SMALL = {"generator": "lehmer(multiplier = 6, modulus = 13)"}  # 6 10 8 9 2 12 7 3 5 4 11 1


def mm1(generator="lehmer"):
    return qviz.load("M/M/1", {"lambda": 0.5, "mu": 1}).with_run(generator=generator)


def fingerprint(system, events=300):
    simulation = qviz.Simulation(system)
    simulation.run(events=events)
    return simulation.fingerprint


def test_the_manuals_trace():
    nodes = {"in": source(interarrival="uniform(0, 13)", limit=4), "q": station("uniform(0, 13)")}
    system = model(nodes, run=SMALL)
    assert times_of("created", system, "in") == pytest.approx([6, 16, 25, 37])
    assert times_of("served", system) == pytest.approx([14, 18, 32, 40])


def test_constants_take_no_uniform_and_routes_take_one():
    nodes = {"in": source({"a": 0.5, "b": 0.5}, interarrival=1, limit=6)}
    system = model(nodes | {"a": station(0.5), "b": station(0.5)}, run=SMALL)
    assert "".join(m.node for m in moves_of(system) if m.what == "served") == "abbbab"


def test_a_students_own_program_gives_the_same_departures():
    state = 12345

    def exponential(mean):
        nonlocal state
        state = 16807 * state % (2**31 - 1)
        return -mean * math.log(1 - state / (2**31 - 1))

    arrival, free, departures = exponential(2), 0, []
    for _ in range(200):
        gap = exponential(2)
        free = max(free, arrival) + exponential(1.5)
        departures.append(free)
        arrival += gap
    run = {"generator": "lehmer(multiplier = 16807, start = 12345)"}
    system = model({"in": poisson(0.5), "q": station(exp(1.5))}, run=run)
    assert times_of("served", system, events=600)[:200] == pytest.approx(departures, rel=1e-11)


@pytest.mark.parametrize("service", [exp(1), "erlang(3, 1)"])
def test_it_agrees_with_theory(service):
    system = model({"in": poisson(0.5), "q": station(service)}, run={"generator": "lehmer"})
    assert_bears_out_theory(simulate(system, events=60_000))


def test_back_and_seek_replay_exactly():
    simulation = qviz.Simulation(mm1())
    for _ in range(6):
        simulation.run(events=2500)
    end = simulation.fingerprint
    simulation.back(10)
    assert simulation.fingerprint == fingerprint(mm1(), 14_990)
    simulation.seek(event=300)
    assert simulation.fingerprint == fingerprint(mm1()) != fingerprint(mm1(None))
    simulation.seek(event=15_000)
    assert simulation.fingerprint == end


def test_a_checkpoint_keeps_one_shared_sequence():
    world = World(mm1(), 1)
    world.replay(100)
    copy = freeze(world).thaw()
    for each in (world, copy):
        each.replay(300)
    assert copy.kernel.now == world.kernel.now


def test_it_survives_saving_and_moments(tmp_path):
    system = mm1("lehmer(multiplier = 16807, start = 7)")
    save(system, [], tmp_path / "saved.toml")
    assert fingerprint(qviz.load(tmp_path / "saved.toml")) == fingerprint(system)
    simulation = qviz.Simulation(system, seed=5)
    simulation.run(events=300)
    save_moment(simulation, [], tmp_path / "moment.toml")
    assert fingerprint(qviz.load(tmp_path / "moment.toml")) == simulation.fingerprint


def test_it_survives_sweeps_and_replications():
    system = mm1().with_plan(events=300)
    swept = qviz.sweep(system, {"lambda": [0.3, 0.6]}, replications=2, workers=2)
    assert not swept.missing
    for case in swept.cases:
        settings, results = case.settings, case.results
        alone = [simulate(system.with_settings(settings), seed, events=300) for seed in (1, 2)]
        name = next(name for name in alone[0] if "sojourn" in alone[0][name])
        expected = np.mean([nodes[name]["sojourn"]["value"] for nodes in alone])
        assert results.to_dict()["nodes"][name]["sojourn"]["value"] == pytest.approx(expected)


def test_the_seeds_of_replications_are_uncorrelated():
    count = 5000
    sequences = [Uniforms(Lehmer(), seed) for seed in range(1, 7)]
    rows = [[each.take() for _ in range(count)] for each in sequences]
    for first, second in itertools.combinations(rows, 2):
        assert abs(np.corrcoef(first, second)[0, 1]) < 4.42 / math.sqrt(count)  # 99.999 %


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mersenne", "is not known"),
        (16807, "expected text"),
        ("lehmer(6, 13)", "needs its keyword"),
        ("lehmer(a = 6)", "no argument 'a'"),
        ("lehmer(start = 1, start = 2)", "given twice"),
        ("lehmer(start = 0.5)", "whole number"),
        ("lehmer(start = inf)", "whole number"),
        ("lehmer(start = 0)", "start must be from 1"),
        ("lehmer(modulus = 13)", "needs a multiplier"),
        ("lehmer(multiplier = 3, modulus = 2^48)", "from 2 to 2"),
        ("lehmer(multiplier = 6, modulus = 64)", "falls to 0 at step 6"),
    ],
)
def test_bad_generators_are_named(text, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        mm1(text)


def test_the_generator_cannot_change_in_mid_run():
    simulation = qviz.Simulation(qviz.load("lehmer"))
    simulation.run(events=10)
    with pytest.raises(qviz.ModelError, match="cannot change during a run"):
        simulation.change({"a": 16807})
