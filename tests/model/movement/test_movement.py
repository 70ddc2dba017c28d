import gzip
import re

import numpy as np
import pytest

import qviz
from qviz.model.movement.reading import read_movement
from qviz.simulation.simulation import world_of
from qviz.simulation.writers.paths import writing_paths
from tests.helpers import exp, model, moves_of, outside_data, simulate

XML = """<?xml version="1.0" encoding="UTF-8"?>
<fcd-export>
  <timestep time="0"><vehicle id="a" x="0" y="0" speed="10"/></timestep>
  <timestep time="10"><vehicle id="a" x="100" y="0"/><person id="a" x="300" y="40"/></timestep>
  <timestep time="0:0:40"><vehicle id="a" x="400" y="0"/><person id="a" x="300" y="10"/></timestep>
</fcd-export>
"""
CSV = """timestep_time;vehicle_id;vehicle_x;vehicle_y;person_id;person_x;person_y
0;a;0;0;;;
5;;;;;;
10;a;100,0;0;;;
10;;;;a;300;40
40;a;400;0;a;300;10
"""


@pytest.fixture
def file(tmp_path):
    def file(text, encoding="utf-8", zipped=False):
        path = tmp_path / f"movement{len(list(tmp_path.iterdir()))}"
        path.write_bytes(gzip.compress(text.encode(encoding)) if zipped else text.encode(encoding))
        return path

    return file


def town(path, **keys):
    return model(
        {"town": {"type": "cellular", "mobility": {"model": "trace", "file": str(path)}, **keys}}
    )


def waypoints(paths, mobile):
    rows = slice(*paths.starts[mobile : mobile + 2])
    return np.column_stack([paths.times[rows], paths.positions[rows] - paths.positions.min(axis=0)])


@pytest.mark.parametrize("text", [XML, CSV, CSV.replace("\n", "\r\n")])
@pytest.mark.parametrize(
    ("encoding", "zipped"), [("utf-8-sig", False), ("utf-16", False), ("utf-8", True)]
)
def test_floating_car_data(file, text, encoding, zipped):
    paths = read_movement(file(text, encoding, zipped), None)
    assert paths.names == ("a", "person a")
    assert waypoints(paths, 0).tolist() == [[0, 0, 0], [10, 100, 0], [40, 400, 0]]
    assert waypoints(paths, 1).tolist() == [[10, 300, 40], [40, 300, 10]]


def test_ns2_orders_take_over_from_each_other(file):
    text = """# made by setdest
$node_(0) set X_ 0.0
$node_(0) set Y_ 0.0
$node_(0) set Z_ 0.0
$god_ set-dist 0 1 1
$ns_ at 2.0 "$node_(0) setdest 100.0 0.0 10.0"
$ns_ at 7.0 "$node_(0) setdest 50.0 30.0 3.0"
"""
    assert waypoints(read_movement(file(text), None), 0).tolist() == [
        [0, 0, 0],
        [2, 0, 0],
        [7, 50, 0],
        [17, 50, 30],
    ]


@pytest.mark.parametrize("text", ["0 0 0 10 30 40\n0 5 5\n", "#3D\n0 0 0 9 10 30 40 9\n0 5 5 9\n"])
def test_bonnmotion(file, text):
    paths = read_movement(file(text), None)
    assert [waypoints(paths, n).tolist() for n in (0, 1)] == [
        [[0, 0, 0], [10, 30, 40]],
        [[0, 5, 5], [10, 5, 5]],
    ]


def test_mobiles_enter_cross_and_leave_on_time(file):
    system = town(file(XML), layout="square", rows=1, columns=3, radius=70, idle=1, holding=100)
    moves = [(m.time, m.what, m.node) for m in moves_of(system) if m.job == 1]
    assert moves[:4] == [
        (1, "started", "town.1"),
        (13, "handoff", "town.2"),
        (27, "handoff", "town.3"),
        (40, "served", "town.3"),
    ]
    results = simulate(system)["town"]
    assert (results["mobiles"]["value"], results["speed"]["value"]) == (2, pytest.approx(430 / 70))


def test_cells_that_are_too_small_for_the_trace(file):
    with pytest.raises(qviz.ModelError, match="trace spans 400 by 40 m"):
        town(file(XML), rows=1, columns=1, radius=50)
    assert town(file(XML), radius=50).nodes["town"].grid.columns == 5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            '<!DOCTYPE a [<!ENTITY b "c">]>\n<fcd-export/>',
            "line 1: this file declares an XML entity",
        ),
        (XML[:150], "cut short"),
        (XML.replace('x="100"', 'x="far"'), "line 4: vehicle 'a', x: 'far' is not a number"),
        (XML.replace(' y="0" speed', " speed"), "line 3: vehicle 'a', y is missing"),
        ('<routes><vehicle id="a" depart="0"/></routes>', "not floating-car data"),
        ("<fcd-export/>", "no vehicles"),
        ("<a>" * 200_001, "without a timestep"),
        (CSV.replace("0;a;0;0", "0;a;nan;0"), "line 2: x: 'nan' is not a number"),
        (CSV.replace("0;a;0;0", "0;;0;0"), "line 2: this row has a position but no id"),
        ("time,east,north\n1,2,3\n", "needs an id"),
        ("$node_(0) set X_ 1\n$node_(0) fly\n", "line 2: expected"),
        ('$ns_ at 1 "$node_(0) setdest 1 1 1"\n', "no starting place"),
        (
            '$node_(0) set X_ 1\n$node_(0) set Y_ 1\n$ns_ at 0 "$node_(0) setdest 0 0 1e-320"',
            "never arrive",
        ),
        ("0 1 2 3 4\n", "line 1: there are 5 numbers"),
        ("Dear diary\n", "not movement that qviz knows"),
    ],
    ids=lambda each: each[:25],
)
def test_a_malformed_trace_names_its_cause(file, text, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        town(file(text))


def test_a_damaged_or_endless_gzip_file(file, monkeypatch):
    cut = file(XML, zipped=True)
    cut.write_bytes(cut.read_bytes()[:-12])
    with pytest.raises(qviz.ModelError, match="cannot read this file"):
        town(cut)
    monkeypatch.setattr("qviz.model.movement.reading._MOST_WASTED", 200_000)
    with pytest.raises(qviz.ModelError, match="goes on and on"):
        town(file("<fcd-export>" + " " * 500_000, zipped=True))


@pytest.mark.parametrize("suffix", [".csv", ".tcl"])
@pytest.mark.parametrize("name", ["gauss-markov", "random-waypoint"])
def test_exported_paths_read_back_as_the_same_motion(tmp_path, name, suffix):
    system, path = qviz.load(name, {"users": 9}), tmp_path / f"paths{suffix}"
    exported, watched = qviz.Simulation(system), qviz.Simulation(system)
    with writing_paths(exported, path):
        exported.run(until=200)
    paths, fleet, errors = (
        read_movement(path, None),
        world_of(watched).nodes["field"].movement.fleet,
        [],
    )
    for time in np.arange(0.37, 200, 3.1):
        watched.run(until=time)
        for mobile in range(9):
            times, *axes = waypoints(paths, mobile).T
            errors.append(
                np.subtract(
                    [np.interp(time, times, axis) for axis in axes], fleet.position(mobile, time)
                )
            )
    assert np.ptp(errors, axis=0).max() < 0.05  # a wrap is read back as a move of 1 ms
    watched.run(until=200)
    assert watched.fingerprint == exported.fingerprint


def test_the_xml_and_the_csv_of_one_run_give_one_result():
    names = ("fcd_cross3ltl.xml", "fcd_cross3ltl.xml2csv.csv")
    runs = [
        qviz.Simulation(town(outside_data(n), channels=1, idle=exp(3), holding=exp(5)))
        for n in names
    ]
    for run in runs:
        run.run()
    first, second = (run.results().to_dict() for run in runs)
    assert first == second
    assert (first["nodes"]["town"]["mobiles"]["value"], first["time"]) == (8, 119)


@pytest.mark.parametrize("header", [True, False])
def test_longitude_and_latitude_become_metres(file, header):
    """The distances must come out as the speeds that SUMO recorded, which it has in metres."""
    text = outside_data("fcd_geo.xml").read_text()
    recorded = np.mean([float(speed) for speed in re.findall(r'speed="([\d.]+)"', text)])
    results = simulate(town(file(text if header else re.sub("(?s)<!--.*?-->", "", text))))["town"]
    assert results["mobiles"]["value"] == 2
    assert results["speed"]["value"] == pytest.approx(recorded, rel=0.02)


@pytest.mark.parametrize(
    "times", [("1700000000", "1700000010"), ("2024-01-01 10:00:00", "2024-01-01 10:00:10")]
)
def test_dates_count_from_the_earliest(file, times):
    paths = read_movement(file("time,id,x,y\n{},a,0,0\n{},a,500,0\n".format(*times)), None)
    assert paths.times.tolist() == [0, 10]


def test_instant_moves_draw_a_warning(file):
    assert "1 instant moves" in town(file("0 0 0 5 9 9 5 90 90 9 95 95\n")).cautions()[0]
