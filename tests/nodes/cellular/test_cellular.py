import math

import numpy as np
import pytest
from scipy import stats

import qviz
from qviz.model.movement.grid import WALL, Grid
from qviz.nodes.cellular.mobility import shortest_turn
from qviz.simulation.simulation import world_of
from tests.helpers import (
    SINK,
    assert_bears_out_theory,
    assert_near,
    exp,
    model,
    moves_of,
    poisson,
    predict,
    simulate,
)


def city(sources=None, **keys):
    return model((sources or {}) | {"city": {"type": "cellular", **keys}})


def gauss_markov(**keys):
    return {"model": "gauss-markov", "alpha": 0.8, "speed": 15, **keys}


def start(system):
    simulation = qviz.Simulation(system)
    return simulation, world_of(simulation).nodes["city"].movement


def test_the_crossing_rate_of_hexagons():
    system = city(
        users=120,
        radius=500,
        mobility=gauss_markov(direction_sd="30 deg", interval=5, border="wrap"),
    )
    nodes = simulate(system, until=15_000)
    rate = nodes["city"]["crossing_rate"]
    assert (rate["theory"], rate["theory_kind"]) == (pytest.approx(0.022053, abs=1e-6), "exact")
    assert_near(rate, 0.022053, widest=0.02)
    assert_bears_out_theory(nodes)


def test_speeds_are_stationary_with_correlation_alpha_to_the_k():
    users, alpha, deviation = 20_000, 0.7, 4
    simulation, movement = start(
        city(users=users, radius="1000 km", mobility=gauss_markov(alpha=alpha, speed_sd=deviation))
    )
    simulation.run(until=13)
    history = movement.fleet.history[movement.fleet.slots()]
    assert stats.kstest(history[:, 0], stats.norm(15, deviation).cdf).pvalue > 1e-4
    band = 4.5 / math.sqrt(users)  # the standard error of a correlation is at most 1/√n
    assert np.corrcoef(history.T)[0] == pytest.approx(alpha ** np.arange(13), abs=band)
    assert movement.statistics.profile.autocorrelation() == pytest.approx(
        alpha ** np.arange(13), abs=2 * band
    )


def one_mobile(place, degrees, layout="square", cell=0, **mobility):
    """It goes at 10 m/s in cells of radius 50 m, starting at `place` about a cell's centre."""
    keys = {"alpha": 1, "speed": 10, "direction": f"{degrees} deg", "interval": 100} | mobility
    simulation, movement = start(
        city(users=1, layout=layout, rows=2, columns=3, radius=50, mobility=gauss_markov(**keys))
    )
    for event, _ in movement.due.values():
        movement.kernel.cancel(event)
    movement.fleet.cell[0], movement.fleet.offset[0] = cell, place
    movement._plan(np.array([0]))
    return simulation, movement.fleet


def test_the_heading_turns_the_short_way_round():
    simulation, fleet = one_mobile((0, 0), 0, alpha=0.5, interval=0.1)
    fleet.heading[0] = math.radians(350)
    simulation.run(until=0.1)
    assert math.degrees(fleet.heading[0]) % 360 == pytest.approx(355)
    assert fleet.offset[0] == pytest.approx(
        [math.cos(math.radians(350)), math.sin(math.radians(350))]
    )


def test_each_crossing_within_one_interval_is_an_event_at_its_exact_time():
    simulation, _ = one_mobile((20, 0), 0, border="wrap")
    events = [simulation.step() for _ in range(4)]
    assert [(event.time, event.kind) for event in events] == [
        (t, "crossing") for t in (3, 13, 23, 33)
    ]
    assert str(events[2]) == "Mobile 1 crosses from city.3 into city.1."


def test_a_reflection_mirrors_the_mean_heading_too():
    simulation, fleet = one_mobile((0, 0), 150, border="reflect")
    simulation.step()
    assert np.degrees([fleet.heading[0], fleet.mean_heading[0]]) == pytest.approx([30, 30])


@pytest.mark.parametrize("layout", ["hex", "square"])
@pytest.mark.parametrize("border", ["wrap", "reflect", "steer"])
def test_no_edge_or_corner_loses_a_mobile_or_holds_it(layout, border):
    """From the centre of every cell, straight at each of its sides and each of its corners."""
    sides = 6 if layout == "hex" else 4
    for cell in range(6):
        for step in range(2 * sides):
            simulation, fleet = one_mobile(
                (0, 0), step * 180 / sides, layout, cell, border=border, interval=3
            )
            places = []
            for time in range(1, 40):
                simulation.run(until=time)
                places.append(fleet.position(0, time))
                offset = np.subtract(places[-1], fleet.grid.centres[fleet.cell[0]])
                assert (fleet.grid.normals @ offset).max() <= fleet.grid.apothem + 1e-9
            assert simulation.event_count < 60
            assert np.ptp(places[-12:], axis=0).max() > 25


@pytest.mark.parametrize(
    "mobility",
    [
        gauss_markov(speed=5, speed_sd=20, direction_sd=2, border=border)
        for border in ("wrap", "reflect", "steer")
    ]
    + [{"model": "random-waypoint", "speed": "uniform(5, 40)", "pause": exp(2)}],
)
def test_a_crowd_stays_in_its_cells(mobility):
    simulation, movement = start(city(users=200, rows=2, columns=2, radius=60, mobility=mobility))
    fleet = movement.fleet
    for time in np.arange(0.3, 60, 1.7):
        simulation.run(until=time)
        slots = fleet.slots()
        assert [fleet.grid.cell_at(*xy) for xy in fleet.positions(slots, time)] == fleet.cell[
            slots
        ].tolist()
    assert np.abs(shortest_turn(fleet.heading)).max() <= math.pi


def test_steering_keeps_mobiles_off_the_walls():
    def bounces(border):
        moving = gauss_markov(direction_sd=0.3, border=border)
        return sum(
            "turns back" in m.target
            for m in moves_of(city(users=30, rows=2, columns=2, mobility=moving), until=1000)
        )

    assert bounces("steer") < bounces("reflect") / 10


@pytest.mark.parametrize("hexagonal", [True, False])
@pytest.mark.parametrize("wraps", [True, False])
def test_neighbours_are_mutual(hexagonal, wraps):
    grid = Grid(hexagonal, 4, 3, 10, wraps)
    for cell, row in enumerate(grid.neighbours):
        for side, other in enumerate(row):
            assert other != WALL or not wraps
            if other != WALL:
                assert grid.neighbours[other][(side + grid.sides // 2) % grid.sides] == cell
            if other != WALL and not wraps:
                assert grid.centres[other] - grid.centres[cell] == pytest.approx(
                    2 * grid.apothem * grid.normals[side]
                )


def test_with_nobody_moving_each_cell_is_erlang_b_less_its_guard_channels():
    system = city({"in": poisson(4, "city")}, rows=2, columns=2, channels=4, guard=1, holding=1)
    nodes = simulate(system, events=60_000)
    for place in ("city", "city.3"):
        assert nodes[place]["blocking"]["theory"] == pytest.approx(0.0625)
    assert_bears_out_theory(nodes)


def test_engset():
    """Three users on two channels, idle as long as they talk: a caller sees 1 : 2 : 1."""
    system = city(rows=1, columns=2, users=6, channels=2, holding="uniform(0, 2)", idle=exp(1))
    nodes = simulate(system, events=60_000)
    assert nodes["city.1"]["blocking"]["theory"] == pytest.approx(0.25)
    assert_bears_out_theory(nodes)


def test_guard_channels_trade_blocking_for_dropping_and_theory_is_approximate():
    plain, guarded = (
        simulate(qviz.load("handoff", {"guard": g}), until=4000)["city"] for g in (0, 2)
    )
    assert guarded["dropping"]["ci"][1] < plain["dropping"]["ci"][0]
    assert guarded["blocking"]["ci"][0] > plain["blocking"]["ci"][1]
    assert {guarded[m]["theory_kind"] for m in ("blocking", "dropping")} == {"approximate"}


def test_the_fixed_point_becomes_erlang_b_as_mobiles_slow_down():
    system = city(
        {"in": poisson(16, "city")}, channels=3, holding=1, mobility=gauss_markov(speed=1e-9)
    )
    assert predict(system)["city"]["blocking"]["theory"] == pytest.approx(0.0625)


def test_every_call_is_accounted_for_overall_and_by_cell():
    keys = {"rows": 2, "columns": 2, "radius": 100, "channels": 3, "holding": exp(20), "to": "out"}
    system = city(
        {"in": poisson(0.5, "city", limit=1500), "out": SINK}, **keys, mobility=gauss_markov()
    )
    nodes = simulate(system)
    whole = {metric: entry["value"] for metric, entry in nodes["city"].items()}
    assert (
        whole["blocked"] + whole["dropped"] + nodes["out"]["arrived"]["value"]
        == whole["mobiles"]
        == 1500
    )
    assert whole["dropping"] == whole["dropped"] / (1500 - whole["blocked"])
    assert whole["handoff_failure"] == whole["dropped"] / (whole["dropped"] + whole["handoffs"])
    for metric in ("arrived", "blocked", "handoffs", "dropped"):
        assert sum(nodes[f"city.{n}"][metric]["value"] for n in range(1, 5)) == whole[metric] > 0


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        (
            {"mobility": gauss_markov(alpha=1.2)},
            r"mobility.alpha: must be from 0 \(no memory\) to 1",
        ),
        ({"channels": 2, "guard": 3}, "3 guard channels, but only 2 channels"),
        ({"rows": 3, "mobility": gauss_markov(border="wrap")}, "even number of rows"),
        ({"mobility": {"model": "gauss-marcov"}}, "Did you mean 'gauss-markov'"),
        ({"mobility": gauss_markov(speed="3 s")}, "a speed"),
        ({"idle": 5}, "need a 'holding'"),
        ({"rows": 100, "columns": 100}, "at most 900 cells"),
        ({"mobility": {"model": "trace", "file": "nowhere.xml"}}, "there is no file 'nowhere.xml'"),
    ],
)
def test_bad_descriptions(keys, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        city(users=5, **keys)


def test_calls_that_enter_unevenly_have_no_exact_crossing_rate():
    system = city({"in": poisson(1, "city.1")}, holding=exp(60), mobility=gauss_markov())
    assert predict(system)["city"]["crossing_rate"]["theory_kind"] == "approximate"


def test_with_no_forgetting_a_new_speed_is_never_taken_up():
    system = qviz.load("gauss-markov", {"alpha": 1, "spread": 0}).after({"speed": 0})
    assert predict(system)["field"]["speed"]["theory_kind"] == "approximate"
