"""Exported movement, as the real ns-2 and ns-3 follow it. Debian has them as ns2 and libns3-dev."""

import io
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import qviz
from qviz.model.catalog import built_ins
from qviz.model.movement.reading import read_movement
from qviz.nodes.cellular.network import Cellular
from qviz.simulation.simulation import world_of
from qviz.simulation.writers.ns2 import Ns2Writer
from qviz.simulation.writers.paths import writing_paths
from tests.helpers import exp, model, poisson

PROGRAMS = Path(__file__).with_name("ns")
TOLERANCE = 1e-3  # metres


def need(present, tool):
    if not present:
        assert not os.environ.get("QVIZ_EXPECT_NS"), f"{tool} is not installed"
        pytest.skip(f"{tool} is not installed")


def positions_from(*command):
    ran = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=120)
    assert ran.returncode == 0, ran.stderr[-2000:]
    return np.array(re.findall(r"^at (\S+) (\S+)$", ran.stdout, re.MULTILINE), float)


def stated(path):
    """The number of nodes, and the field's width and height, from the file's comments."""
    text = path.read_text()
    size = re.match(r"# .*load_flatgrid (\d+) (\d+)", text).groups()
    return tuple(map(int, (re.search(r"# Nodes: (\d+)\n\Z", text)[1], *size)))


@pytest.fixture(scope="module", params=["ns-2", "ns-3"])
def follow(request, tmp_path_factory):
    """A function that gives every node's position at each time, in one of the tools."""
    if request.param == "ns-2":
        need(shutil.which("ns"), "ns-2")
        command, facts = ("ns", PROGRAMS / "positions.tcl"), 3
    else:
        need(shutil.which("g++") and Path("/usr/include/ns3").is_dir(), "ns-3")
        command, facts = (tmp_path_factory.mktemp("ns3") / "positions",), 1
        libraries = ("-lns3-mobility", "-lns3-network", "-lns3-core")
        source = PROGRAMS / "positions.cc"
        subprocess.run(["g++", "-std=c++20", source, "-o", *command, *libraries], check=True)
    return lambda path, times: positions_from(
        *command, path, *stated(path)[:facts], *times
    ).reshape(len(times), -1, 2)


def field(mobility, **keys):
    usual = {"type": "cellular", "rows": 2, "columns": 3, "radius": 100, "users": 8}
    return usual | {"mobility": mobility} | keys


def wandering(border, **keys):
    usual = {"model": "gauss-markov", "speed": 20, "speed_sd": 5, "direction_sd": "40 deg"}
    return usual | {"border": border} | keys


def straight(border, **keys):
    return wandering(border, alpha=1, speed_sd=0, direction_sd=0, **keys)


@dataclass
class Case:
    nodes: dict
    until: float = 200
    tables: dict | None = None


CASES = {
    f"{layout}-{border}": Case({"f": field(wandering(border), layout=layout)})
    for layout in ("hex", "square")
    for border in ("wrap", "reflect", "steer")
} | {
    "one-cell": Case({"f": field(straight("wrap"), layout="square", rows=1, columns=1)}),
    "due-west": Case({"f": field(straight("wrap", direction="180 deg"), layout="square")}),
    "pauses": Case({"f": field({"model": "random-waypoint", "speed": 20, "pause": exp(9)})}),
    "late-mobiles": Case(
        {"in": poisson(0.3, "f"), "f": field(wandering("wrap"), users=0, holding=exp(40))}
    ),
    "two-fields": Case(
        {"f": field(wandering("wrap")), "g": field(wandering("reflect"), rows=5, columns=1)}
    ),
    "a-change": Case(
        {"f": field(wandering("wrap", speed="v"))},
        tables={"parameters": {"v": 20}, "changes": [{"at": 50.5, "set": {"v": 3}}]},
    ),
    "close-orders": Case({"f": field(wandering("wrap", interval=3e-6), radius=0.01)}, until=0.004),
    "crawling": Case({"f": field(wandering("wrap", speed=1e-5, speed_sd=0))}),
    "four-months": Case(
        {"f": field(wandering("wrap", speed=0.01, speed_sd=0, interval=1e4))}, until=1e7
    ),
}


def true_positions(system, times):
    """For each time, where the mobiles that exist are, by their node and number."""
    run, found = qviz.Simulation(system), []
    for time in times:
        run.run(until=time)
        fleets = {
            name: node.movement.fleet
            for name, node in world_of(run).nodes.items()
            if isinstance(node, Cellular)
        }
        found.append(
            {
                (name, int(fleet.number[slot])): fleet.position(slot, time)
                for name, fleet in fleets.items()
                for slot in fleet.slots()
            }
        )
    return found


def export(system, until, path):
    run = qviz.Simulation(system)
    with writing_paths(run, path):
        run.run(until=until)
    return path


def worst_error(follow, system, until, path, looks=40):
    """In metres, over every mobile at every look, save one that is then in the midst of a wrap."""
    times = [round(until * (look + 0.37) / looks, 9) for look in range(looks)]
    truths, followed = true_positions(system, times), follow(export(system, until, path), times)
    fields = list(dict.fromkeys(name for truth in truths for name, _ in truth))
    first = {
        name: sum(system.nodes[each].users for each in fields[:at])
        for at, name in enumerate(fields)
    }
    wraps = re.findall(r'at (\S+) "\$node_\((\d+)\).*instant', path.read_text())
    when, who = np.array(wraps, float).reshape(-1, 2).T
    return max(
        np.hypot(*(places[first[name] + number - 1] - place))
        for time, truth, places in zip(times, truths, followed, strict=True)
        for flying in [who[abs(when - time) < 30e-6]]
        for (name, number), place in truth.items()
        if first[name] + number - 1 not in flying
    )


CELLULAR = [
    name
    for name in built_ins()
    if any(spec.type == "cellular" for spec in qviz.load(name).nodes.values())
]


@pytest.mark.parametrize("name", CELLULAR)
def test_the_built_ins_are_placed_rightly(follow, name, tmp_path):
    assert worst_error(follow, qviz.load(name), 100, tmp_path / "paths.tcl") < TOLERANCE


@pytest.mark.parametrize("name", CASES)
def test_every_kind_of_movement_is_placed_rightly(follow, name, tmp_path):
    case = CASES[name]
    system = model(case.nodes, **case.tables or {})
    assert worst_error(follow, system, case.until, tmp_path / "paths.tcl") < TOLERANCE


def test_a_trace_with_jumps_and_a_late_start_is_placed_rightly(follow, tmp_path):
    rows = ["0,a,0,0", "5,a,90,0", "5,a,0,90", "5,a,90,90", "20,a,0,0", "7,b,5,5", "20,b,60,5"]
    (tmp_path / "trace.csv").write_text("\n".join(["time,id,x,y", *rows]))
    mobility = {"model": "trace", "file": str(tmp_path / "trace.csv")}
    system = model({"f": {"type": "cellular", "mobility": mobility}})
    assert worst_error(follow, system, 19, tmp_path / "paths.tcl") < TOLERANCE


@pytest.mark.parametrize("start", [0, 999_999.999_99, 1e6, 3e8])
def test_points_on_the_border_and_at_one_instant(follow, start, tmp_path):
    points = [(0, 0, 0), (0, 500, 0), (8, 500, 300), (8, 0, 300), (8 + 1e-9, -1e-9, 0), (16, 0, 0)]
    with (path := tmp_path / "paths.tcl").open("w") as stream:
        writer = Ns2Writer(stream, (500, 300))
        for time, x, y in [*points, (16, 500.000_001, 300)]:
            writer.add("a", start + time, x, y)
        writer.finish()
    places = follow(path, [start + 4, start + 12, start + 17])[:, 0]
    assert places[0] == pytest.approx([500, 150], abs=0.1)  # a late jump takes 4 ms from its leg
    assert places[1:].ravel() == pytest.approx([0, 0, 500, 300], abs=TOLERANCE)


def test_a_wrap_is_a_flight_that_ends_before_the_next_order():
    writer = Ns2Writer(stream := io.StringIO(), (99.5, 50))
    for point in [(0, 90, 5), (1, 99.5, 5), (1, 0, 5), (2.00002, 8.000001, 5)]:
        writer.add("a", *point)
    lines = stream.getvalue().splitlines()
    assert lines[0] == "# In ns-2, use load_flatgrid 100 50, or larger."
    orders = [re.findall(r" (\d[\d.e-]*)", line) for line in lines[4:]]
    assert np.array(orders, float) == pytest.approx(
        np.array([[0, 99.5, 5, 9.5], [1, 1e-6, 5, 99.5e5], [1.00002, 8.000001, 5, 8]])
    )


@pytest.mark.parametrize(
    "wrap",
    [
        '$ns_ at 1 "$node_(0) set X_ 0"\n$ns_ at 1 "$node_(0) set Y_ 9"',
        '$ns_ at 1 "$node_(0) setdest 0 9 1e7" ;# qviz: instant',
    ],
)
def test_qviz_reads_either_form_of_wrap_as_an_instant_move(wrap, tmp_path):
    (path := tmp_path / "paths.tcl").write_text(
        '$node_(0) set X_ 90\n$node_(0) set Y_ 5\n$ns_ at 0 "$node_(0) setdest 100 5 10"\n'
        f'{wrap}\n$ns_ at 2 "$node_(0) setdest 10 9 10"\n'
    )
    paths = read_movement(path, None)
    assert (paths.jumps, paths.times.tolist()) == (1, [0, 1, 1.001, 2, 3])
    assert (paths.positions + np.array([50, 7])).tolist() == [
        [90, 5],
        [100, 5],
        [0, 9],
        [0, 9],
        [10, 9],
    ]


def test_an_export_has_the_same_wraps_in_both_formats(tmp_path):
    system = model(CASES["square-wrap"].nodes)
    tcl, csv = (
        read_movement(export(system, 200, tmp_path / f"p.{k}"), None) for k in ("tcl", "csv")
    )
    assert tcl.jumps == csv.jumps > 20
