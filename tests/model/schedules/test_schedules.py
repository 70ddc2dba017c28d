"""Reading schedules, times of day and the new values, and results by period."""

import pytest
import tomlkit

import qviz
from qviz.experiments.packages import pack
from qviz.model.files.saving import save
from tests.helpers import (
    SINK,
    exp,
    listed,
    model,
    poisson,
    pool,
    schedule,
    simulate,
    source,
    station,
    times_of,
)

HOUR = 3600


def rostered(roster, run=None, **parameters):
    tables = {"parameters": {"m": roster, **parameters}, "run": run or {}}
    return listed([[0, 1]], tables, servers="m")


def staff(system, *hours, node="q"):
    return [system.timetable.nodes_at(hour * HOUR)[node].servers for hour in hours]


@pytest.mark.parametrize(
    ("roster", "clock", "hours", "expected"),
    [
        (schedule(("08:00", 3), ("17:00", 1)), None, (0, 8, 17, 33), [3, 3, 1, 1]),
        (schedule(("08:00", 3), ("17:00", 1), repeat="1 d"), None, (0, 8, 17, 33), [1, 3, 1, 3]),
        (schedule(("08:00", 3), ("17:00", 1), repeat="1 d"), "09:00", (0, 8, 23), [3, 1, 3]),
        (schedule(("8:00 am", 3), ("5:00 pm", 1)), "12:00", (0, 5), [3, 1]),
        (schedule(("22:00", 3), ("06:00", 1)), "20:00", (2, 9.9, 10), [3, 3, 1]),
        (schedule(("1 h", 2), ("2 * k * 1 h", "k + m0")), None, (0, 3.9, 4), [2, 2, 7]),
        (
            schedule(("Mon 08:00", 2), ("17:00", 1), ("Sat 00:00", 0), repeat="7 d"),
            "Fri 12:00",
            (0, 12, 68, 77),
            [1, 0, 2, 1],
        ),
    ],
)
def test_the_value_at_a_time(roster, clock, hours, expected):
    assert staff(rostered(roster, {"clock": clock} if clock else {}, k=2, m0=5), *hours) == expected


def test_steps_that_repeat_tie_as_they_do_on_paper():
    """The server is on for the first 0.1 s of each 0.3 s, however many have passed."""
    tables = {"parameters": {"m": schedule((0, 1), (0.1, 0), repeat=0.3)}}
    system = listed([[0, 100]], tables, servers="m", at_shift_end="resume")
    assert times_of("served", system) == [pytest.approx(299.8, abs=1e-9)]


FILES = {
    "time,staff\n08:00,3\n11:30,6\n": {},
    "\ufeffHour;Staff\r\n8;3\r\n11,5;6\r\n": {"time_unit": "h"},
    "note\tfrom\tn\nx\t2024-03-04 08:00\t3\ny\t2024-03-04 11:30\t6\n": {
        "time": "from",
        "value": "n",
    },
    "day,staff\nMon 08:00,3\nMon 11:30,2 * 3\n": {},
    "at,staff\n8 h,3\n690 min,6\n": {},
}


@pytest.mark.parametrize("text", FILES)
def test_a_file_gives_the_same_steps_and_goes_with_the_model(text, tmp_path):
    (tmp_path / "roster.csv").write_bytes(text.encode())
    nodes = {"in": source(jobs=[[0, 1]]), "q": station(servers="m")}
    roster = {"schedule": {"file": "roster.csv", **FILES[text]}}
    (tmp_path / "m.toml").write_text(tomlkit.dumps({"parameters": {"m": roster}, "nodes": nodes}))
    system = qviz.load(tmp_path / "m.toml")
    (tmp_path / "away").mkdir()
    save(system, [], tmp_path / "away" / "m.toml")
    with pack(system, with_files=True).opened() as packed:
        for each in (system, packed, qviz.load(tmp_path / "away" / "m.toml")):
            assert staff(each, 9, 11.4, 11.5) == [3, 3, 6]


def test_a_missing_value_is_not_taken_for_arithmetic(tmp_path):
    (path := tmp_path / "roster.csv").write_text("time,staff\n08:00,3\n11:30,N/A\n")
    with pytest.raises(qviz.ModelError, match=r"line 3: .* 'N/A' is not a number"):
        rostered({"schedule": {"file": str(path)}})


def test_a_bad_row_is_named_by_its_line(tmp_path):
    (path := tmp_path / "roster.csv").write_text("time,staff\n08:00,3\n11:30,6\n10:00,2\n")
    with pytest.raises(qviz.ModelError, match=r"roster.csv, line 4: this step is earlier"):
        rostered({"schedule": {"file": str(path)}})


@pytest.mark.parametrize(
    ("roster", "message"),
    [
        (schedule(("12:00", 1), ("08:00", 2)), r"m.schedule\[2\]: this step is earlier than"),
        (schedule((5, 1), (5, 2)), "at the same time as"),
        (schedule((0, 1), (30, 2), repeat=20), r"schedule\[2\]: this step is beyond the repeat"),
        (schedule(("25:00", 1)), "a clock never reads"),
        (schedule(("Funday 08:00", 1)), "not a day of the week"),
        (schedule((0, 1), (5,)), r"a step is \[when, value\]"),
        (schedule(), "expected steps"),
        (schedule((0, "1 s"), (5, "2 /h")), "do not mix"),
        (schedule((0, "m")), "in terms of itself"),
        (
            schedule((0, 1), ("09:00", 2.5)),
            r"q.servers: must be a whole.*Day 1, 09:00.*schedule of m",
        ),
        (schedule((0, 0), (5, 0)), "q.servers: .*'q' never opens"),
        (0, "q.servers: .*'q' never opens"),
        ({"value": 1, "repeat": 5}, "only a 'schedule' can repeat"),
        (schedule(*((at, 1) for at in range(100_001))), "at most 100,000 steps"),
    ],
)
def test_a_bad_schedule(roster, message):
    with pytest.raises(qviz.ModelError, match=message):
        rostered(roster)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"needs": {"p": 3}},
            "q.needs: a job needs 3 of the pool 'p', which never has more than 2",
        ),
        ({"needs": "p", "takes": {"p": 2}}, "needs 3 of the pool"),
        ({"needs": "pp"}, "q.needs: there is no pool 'pp'. Did you mean 'p'"),
        ({"frees": "p"}, "no station takes 'p'"),
        ({"to": "p"}, "jobs do not go to a pool"),
        ({"initial": "day"}, "q.initial: .*cannot follow a schedule"),
        ({"batch": 2, "discipline": "srpt"}, "q.batch: 'srpt' interrupts"),
        ({"batch": 5, "capacity": 3}, "q.batch: a batch needs 5"),
        ({"needs": "p", "discipline": "ps"}, "q.needs: under 'ps'"),
        ({"speed": [1, 2], "servers": 3}, "3 servers but 2 speeds"),
        ({"speed": "n - 1"}, "at n = 1"),
        ({"failures": {"up": 1, "repair": 1}, "servers": "inf"}, "q.failures"),
        ({"priorities": {"in": 1}}, "'fifo' takes no notice of priorities"),
        ({"becomes": {"a": 0.5}}, "Shares go under the class that changes"),
        ({"service": "5 - uniform(0, 1)"}, "could be negative"),
        ({"service": "uniform(0, 1) * uniform(0, 1)"}, "nothing else can be done"),
        ({"service": "1 bit + exponential(mean = 1)"}, "wrong unit"),
        ({"service": "triangular(1, 5, 2)"}, "high must be at least the mode"),
        ({"service": "exponential(rate = 0)"}, "rate must be above 0"),
    ],
)
def test_a_station_with_no_meaning(keys, message):
    nodes = {"in": poisson(1), "q": station(1) | keys, "p": pool(2)}
    with pytest.raises(qviz.ModelError, match=message):
        model(nodes, parameters={"day": schedule((0, 1), (5, 2))})


@pytest.mark.parametrize(
    ("text", "mean", "variance", "letter"),
    [
        ("1 min + exponential(mean = 2 min)", 180, 14_400, "G"),
        ("2 * exponential(mean = 3)", 6, 36, "M"),
        ("exponential(mean = 3) + exponential(mean = 3)", 6, 18, "E2"),
        ("(uniform(0, 6) + 2) / 2", 2.5, 0.75, "G"),
        ("poisson(3) * 2 ms", 0.006, 12e-6, "G"),
        ("50 % * pert(0, 3, 6)", 1.5, 9 / 28, "G"),
    ],
)
def test_sums_and_multiples(text, mean, variance, letter):
    law = model({"in": poisson(1), "q": station(text)}).nodes["q"].service
    assert (law.mean, law.variance, law.letter) == (
        pytest.approx(mean),
        pytest.approx(variance),
        letter,
    )


def test_percentages():
    nodes = {"in": poisson(1, {"q": "30 %"}), "q": station(1, error_rate="p", balk="n * 5%")}
    system = model(nodes, parameters={"p": "2.5 %"})
    assert (system.nodes["in"].to, system.nodes["q"].error_rate) == ((("q", 0.3),), 0.025)


@pytest.mark.parametrize("gaps", ["exponential(rate = r)", "exponential(mean = 1 / r)", "1 / r"])
def test_a_rate_of_0_stops_arrivals_in_changes_too(gaps):
    changes = [{"at": 100, "set": {"r": 1}}, {"at": 200, "set": {"r": 0}}]
    system = model(
        {"in": source(interarrival=gaps), "q": station(0)}, parameters={"r": 0}, changes=changes
    )
    times = times_of("served", system)
    assert 100 < min(times) < max(times) <= 200


def test_a_gap_of_0_is_not_taken_for_a_rate_of_0():
    with pytest.raises(qviz.ModelError, match="divides by zero"):
        model({"in": poisson("1 / gap"), "q": SINK}, parameters={"gap": 0})


def test_a_step_keeps_neither_a_finished_run_alive_nor_restarts_statistics():
    simulation = qviz.Simulation(rostered(schedule((0, 1), (0.5, 2), repeat=0.7)))
    simulation.run()
    results = simulation.results().to_dict()
    assert (results["time"], results["since"], results["warnings"]) == (1, 0, [])


def test_a_slider_scales_the_day_and_a_setting_replaces_it(tmp_path):
    tables = {"parameters": {"m": schedule((0, "k"), (HOUR, "2 * k")), "k": 1}}
    simulation = qviz.Simulation(listed([[0, 1]], tables, servers="m"))
    simulation.run(until=2 * HOUR)
    simulation.change({"k": 3})
    assert simulation.run(events=1, stop_when="q.on_duty != 6") is False
    system = qviz.load({"nodes": {"q": station(1, servers="m", initial=1)}, **tables}, {"m": 5})
    save(system, [], tmp_path / "m.toml")
    assert staff(qviz.load(tmp_path / "m.toml"), 0, 2) == [5, 5]
    assert staff(system.with_settings({"m": schedule((0, 7), (HOUR, 8))}), 0, 2) == [7, 8]


def test_schedules_and_pools_work_in_and_through_boxes(tmp_path):
    inner = {"in": poisson(1), "q": station(1, servers="m + k", needs="p"), "p": pool(9)}
    roster = schedule(("00:00", 1), ("09:00", 2))
    (tmp_path / "inner.toml").write_text(
        tomlkit.dumps({"parameters": {"m": roster, "k": 0}, "nodes": inner})
    )
    box = {"type": "model", "file": str(tmp_path / "inner.toml"), "set": {"k": "more"}}
    system = model(
        {"b": box}, parameters={"more": schedule((0, 0), ("2 h", 4))}, run={"clock": "08:00"}
    )
    assert staff(system, 0, 1, 2, node="b.q") == [1, 2, 6]
    assert simulate(system, until=100)["b.p"]["in_use"]["value"] > 0


def by_period(system, metric, node="q", **end):
    simulation = qviz.Simulation(system)
    simulation.run(**end)
    return [p["nodes"][node][metric]["value"] for p in simulation.results().to_dict()["periods"]]


def test_a_job_counts_in_the_period_in_which_it_arrived():
    """The third gives up at 13, and the fourth comes just as the second period begins."""
    system = listed(
        [[1, 4], [4, 10], [8, 1], [10, 2]], {"run": {"period": 10}}, patience=5, target=2
    )
    expected = {
        "arrived": [3, 1, 0],
        "abandoned": [1, 0, 0],
        "wait": [0.5, 5, None],
        "max_wait": [1, 5, None],
        "in_system": [1.2, 1.5, 0],
        "utilization": [0.9, 0.7, 0],
        "service_level": [2 / 3, 0, None],
        "max_in_system": [2, 3, 0],
        "sojourn_p50": [4, 7, None],
    }
    for metric, values in expected.items():
        assert by_period(system, metric, until=25) == pytest.approx(values), metric


def test_like_periods_are_pooled_under_a_repeat():
    tables = {"parameters": {"m": schedule((0, 2), (10, 1), repeat=20)}, "run": {"period": 10}}
    system = listed([[1, 4], [12, 2], [21, 6], [1001, 2]], tables, servers="m")
    assert by_period(system, "arrived", until=2000) == [3, 1]
    assert by_period(system, "utilization", until=2000) == pytest.approx([12 / 2000, 2 / 1000])


@pytest.mark.parametrize("name", ["polling-gated", "handoff", "fork-join", "noisy-link", "gps"])
def test_one_period_that_covers_the_run_gives_the_runs_own_results(name):
    system = qviz.load(name)
    simulation = qviz.Simulation(system.with_run(period=1e12, warmup=None))
    simulation.run(events=1500)
    results = simulation.results().to_dict()
    [period] = results["periods"]
    for node, own in results["nodes"].items():
        assert period["nodes"][node].keys() == own.keys()
        for metric in own.keys() - {"classes", "speed", "crossing_rate", "mobiles"}:
            rel = 0.016 if "_p" in metric else 1e-9  # the width of a histogram's bucket
            assert period["nodes"][node][metric]["value"] == pytest.approx(
                own[metric]["value"], rel=rel
            )


def test_too_many_periods():
    with pytest.raises(qviz.ModelError, match="period: a run may have at most 10,000 periods"):
        model({"in": poisson(1), "q": station(exp(1))}, run={"period": 1, "until": 20_000})


def test_a_step_is_told_in_the_unit_in_which_it_was_written():
    simulation = qviz.Simulation(qviz.load("call-centre"))
    simulation.run(until=4 * 3600 - 1e-6)
    assert str(simulation.step()) == "It is 12:00: calls is now 90 /h."


def with_roster(roster, **run):
    nodes = {"in": source(interarrival=600), "q": station(1, servers="m")}
    return model(nodes, parameters={"m": roster}, run=run)


@pytest.mark.parametrize(
    ("roster", "cure"),
    [
        (schedule(("8:00", 1), ("12:00", 2), ("1:00", 1), repeat="1 d"), '"1:00 pm"'),
        (schedule(("Sun 22:00", 1), ("Mon 09:00", 0), repeat="7 d"), "a night shift is"),
        (schedule(("Mon", 1), ("Sat", 0), repeat="7 d"), '"Mon 08:00"'),
        (schedule(("08:00", 1), ("17:00", 0), repeat="weekly"), '"7 d"'),
    ],
)
def test_a_refusal_gives_the_cure(roster, cure):
    with pytest.raises(qviz.ModelError, match=cure):
        with_roster(roster, clock="08:00")


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        (schedule((8, 1), (17, 0), repeat="1 d"), "are read as seconds"),
        (schedule(("Mon 08:00", 1), ("Mon 17:00", 0), repeat="1 d"), "on other days too"),
        (schedule(("08:00", 1), ("17:00", 2)), "only on the first day"),
    ],
)
def test_a_likely_slip_is_warned_of(roster, words):
    [caution] = with_roster(roster, until="5 d").cautions()
    assert words in caution


def test_a_whole_hour_needs_no_minutes():
    system = with_roster(schedule(("8 am", 1), ("5 p.m.", 0), repeat="1 d"), until="5 d")
    assert system.parameters["m"].schedule.times == (8 * 3600, 17 * 3600)
    assert not system.cautions()
