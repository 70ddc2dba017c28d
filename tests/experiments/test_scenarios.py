"""Scenarios, runs that go on until they have settled, and the metrics that are shown at first."""

import csv
import json

import pytest

import qviz
from qviz.experiments.metric_choice import default_metrics
from qviz.experiments.scenarios import ScenarioRunner
from qviz.simulation.simulation import DEFAULT_EVENTS, advance, goals_until_settled
from tests.helpers import ROOT, SINK, exp, model, poisson, source, station


def clinic(**tables):
    nodes = {
        "a": poisson("rate", "triage"),
        "triage": station(exp(0.5), to="doctor"),
        "doctor": station(exp("visit"), servers="doctors", to="home"),
        "home": SINK,
    }
    parameters = {"doctors": 2, "rate": 1, "visit": "1.2 * pace", "pace": 1, "unused": 1}
    return model(nodes, parameters=parameters, **tables)


def test_scenarios_share_their_random_numbers_and_settle_on_theory():
    scenarios = {"now": {}, "same": {"unused": 2}, "three": {"doctors": 3}, "one": {"doctors": 1}}
    runner = ScenarioRunner(clinic(run={"until": 30}), scenarios | {"bad": {"doctors": 1.5}})
    assert runner.wait(lambda _: True)
    results = runner.results
    verdicts = {
        name: [each.verdict for each in results.outcomes(name)[1]]
        for name in ("triage.wait", "doctor.wait")
    }
    assert verdicts == {
        "triage.wait": ["", *["the same in every run"] * 3, ""],
        "doctor.wait": ["", "the same in every run", "lower", "unstable", ""],
    }
    difference = results.outcomes("doctor.wait")[1][2].difference
    true = difference.b.theory - difference.a.theory
    assert abs(difference.change.value - true) < difference.change.t[1] * difference.change.error
    assert results.notes[0].startswith("“bad” has no results")


@pytest.mark.parametrize(
    ("scenarios", "cause"),
    [
        ({"a": {"doctor": 3}}, "Did you mean 'doctors'"),
        ({"doctors": 3}, "give each a name"),
        ([{"name": "a"}], "give each a name"),
        ({str(n): {} for n in range(13)}, "at most 12"),
    ],
)
def test_bad_scenarios_are_refused(scenarios, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        clinic(scenarios=scenarios)


def test_the_command_compares_a_models_scenarios(tmp_path, capsys):
    from qviz.cli import main

    table, surgery = tmp_path / "out.csv", str(ROOT / "examples" / "surgery.toml")
    with pytest.raises(SystemExit) as ended:
        main(["compare", surgery, "--json", "--replications", "10", "--export", str(table)])
    printed = json.loads(capsys.readouterr().out)
    assert (ended.value.code or 0, printed["baseline"]) == (0, "As it is")
    first, nurse, _ = printed["scenarios"]
    waits = [each["nodes"]["triage"]["wait"]["value"] for each in (first, nurse)]
    difference = nurse["differences"]["triage"]["wait"]["difference"]
    assert (nurse["set"], nurse["time"]) == ({"nurses": 2}, 86_400)
    assert difference == pytest.approx(waits[1] - waits[0])
    rows = {
        (r["scenario"], r["node"], r["metric"]): r
        for r in csv.DictReader(table.read_text("utf-8").splitlines())
    }
    assert float(rows["A second nurse", "triage", "wait"]["difference"]) == difference


def settled(system):
    simulation = qviz.Simulation(system)
    for goal in goals_until_settled(simulation):
        advance(simulation, goal)
    return simulation


def test_a_short_run_goes_on_until_it_has_settled():
    simulation = settled(clinic(run={"until": 33}))
    assert simulation.event_count < DEFAULT_EVENTS
    assert simulation.results().nodes["doctor"].rows["wait"].verdict == "agrees"


def test_one_that_cannot_settle_stops_at_the_cap_and_says_so():
    simulation = settled(model({"a": poisson(0.995), "q": station(exp(1))}, run={"until": 33}))
    assert simulation.event_count == DEFAULT_EVENTS
    assert "too short" in simulation.results().notes[-1]


def test_a_day_or_a_list_of_jobs_is_not_run_further():
    assert settled(qviz.load(ROOT / "examples" / "surgery.toml")).now == 86_400
    listed = model({"a": source(jobs=[[0, 1], [50, 1]]), "q": station()}, run={"until": 10})
    assert settled(listed).now == 10


@pytest.mark.parametrize(
    ("varied", "node"),
    [("doctors", "doctor"), ("pace", "doctor"), ("rate", "doctor"), ("unused", "triage")],
)
def test_the_metrics_are_of_the_node_that_is_affected(varied, node):
    assert default_metrics(clinic(), [varied]) == [f"{node}.wait", f"{node}.utilization"]
