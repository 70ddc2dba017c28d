"""A value that is varied or set wins over the model's changes, or a note says that it does not."""

import json

import pytest

import qviz
from qviz.experiments.dimensioning import solve
from qviz.experiments.packages import pack
from qviz.experiments.sweeps import theory_curve
from qviz.model.files.saving import save
from qviz.simulation.moments import save_moment
from qviz.simulation.simulation import timeline_of
from tests.cli.conftest import qviz_command  # noqa: F401

STEADY = """
[parameters]
doctors = 2  # on duty
pace = "10 /h"

[nodes.patients]
type = "source"
interarrival = "exponential(rate = pace)"
to = "clinic"

[nodes.clinic]
type = "station"
servers = "doctors"
service = "exponential(mean = 10 min)"
"""
CLINIC = STEADY + "\n[[changes]]\nat = 2300\nset = { doctors = 3 }\n"
LOADED = """
[parameters]
rho = 0.5
mu = "1 /s"
lambda = "rho * mu"

[nodes.in]
type = "source"
interarrival = "exponential(rate = lambda)"
to = "q"

[nodes.q]
type = "station"
service = "exponential(rate = mu)"

[[changes]]
at = 10
set = { "λ" = "0.9 /s" }
"""
LEFT_OUT = (
    "The change of doctors at 2,300 s is left out, so as not to override the value chosen for "
    "doctors."
)
WAIT_FOR_TWO, WAIT_FOR_THREE = 15000 / 11, 18750 / 139  # Erlang C, in seconds


@pytest.fixture
def file(tmp_path):
    def write(text, name="model.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def command(request):
    return request.getfixturevalue("qviz_command")


def fingerprint(model, until=20_000):
    simulation = qviz.Simulation(model)
    simulation.run(until=until)
    return simulation.fingerprint


def planned(model):
    return [(change.at, dict(change.settings)) for change in model.changes]


def test_each_point_of_a_sweep_is_the_run_without_the_change(file):
    result = qviz.sweep(qviz.load(file(CLINIC)), {"doctors": "1:3:1"}, until=20_000, workers=1)
    content, steady = result.to_dict(), file(STEADY, "steady.toml")
    waits = [point["nodes"]["clinic"]["wait"] for point in content["points"]]
    assert waits[0]["theory_kind"] == "unstable"
    assert [w["theory"] for w in waits[1:]] == pytest.approx([WAIT_FOR_TWO, WAIT_FOR_THREE])
    assert [point["fingerprint"] for point in content["points"]] == [
        fingerprint(qviz.load(steady, {"doctors": count})) for count in (1, 2, 3)
    ]
    assert LEFT_OUT in content["warnings"]
    assert all(LEFT_OUT in point["warnings"] for point in content["points"])
    assert [m.parameters["doctors"].value for _, m in theory_curve(result, {})] == [1, 2, 3]


def test_a_set_value_wins_in_the_models_own_sweep(file, command):
    path = file(CLINIC + '[sweep]\nvary = { pace = "5 /h" }\n')
    arguments = ("sweep", path, "--set", "doctors=1", "--until", 5000, "--workers", 1)
    [point] = json.loads(command(*arguments, "--json").out)["points"]
    assert point["nodes"]["clinic"]["sojourn"]["theory"] == pytest.approx(3600)  # M/M/1
    assert f"Note: {LEFT_OUT}" in " ".join(command(*arguments).out.split())


def test_both_sides_of_a_comparison_keep_their_values(file, command):
    flags = ("--b", "doctors=3", "--until", 9000, "--replications", 2, "--workers", 1)
    content = json.loads(command("compare", file(CLINIC), *flags, "--json").out)
    difference = content["nodes"]["clinic"]["wait"]["theory"]
    assert difference == pytest.approx(WAIT_FOR_THREE - WAIT_FOR_TWO)
    assert LEFT_OUT in content["warnings"]
    assert LEFT_OUT in " ".join(command("compare", file(CLINIC), *flags).out.split())


def test_solve_finds_the_value_that_a_change_would_hide(file, command):
    answer = solve(qviz.load(file(CLINIC)), "doctors", "clinic.wait < 30 min")
    assert (answer.trial.value, answer.warnings) == (2, [LEFT_OUT])
    flags = ("--for", "pace", "--target", "clinic.utilization < 0.5", "--set", "doctors=1")
    content = json.loads(command("solve", file(CLINIC), *flags, "--json").out)
    assert content["value"] == pytest.approx(3 / 3600)
    assert content["warnings"] == [LEFT_OUT]


def test_a_change_that_is_left_out_cannot_make_a_setting_invalid(file, command):
    path = file(CLINIC.replace("servers =", 'capacity = "pace * 1 h"\nservers ='))
    flags = ("--for", "doctors", "--target", "clinic.blocking < 0.9", "--set", "pace=2 /h")
    assert command("solve", path, *flags).status == 2  # three doctors need three places
    assert command("solve", path, *flags, "--set", "doctors=1").status == 0


@pytest.mark.parametrize(
    "arguments",
    [
        ("run", "--until", 5000),
        ("run", "--until", 5000, "--replications", 2, "--workers", 1),
        ("theory",),
        ("trace",),
        ("validate", "--events", 2000),
    ],
)
def test_a_plain_run_keeps_the_change_and_says_so(file, command, arguments):
    done = command(arguments[0], file(CLINIC), "--set", "doctors=1", *arguments[1:])
    note = "holds only until 2,300 s, when a change overrides it with doctors = 3."
    assert f"The value set for doctors {note}" in " ".join((done.out + done.err).split())


def test_loading_with_parameters_leaves_the_run_as_the_file_has_it(file):
    model = qviz.load(file(CLINIC), {"doctors": 1})
    declared = qviz.load(file(CLINIC.replace("doctors = 2", "doctors = 1"), "one.toml"))
    assert fingerprint(model) == fingerprint(declared)
    assert (len(model.cautions()), declared.cautions()) == (1, [])
    assert model.with_run(until=2000).cautions() == []  # the run ends first


def test_changes_to_other_parameters_stay(file):
    model = qviz.load(file(CLINIC.replace("doctors = 3", 'doctors = 3, pace = "5 /h"')))
    varied = model.varying(["doctors"])
    assert planned(varied) == [(2300, {"pace": "5 /h"})]
    with pack(varied, with_files=True).opened() as rebuilt:  # as on a cluster
        assert (planned(rebuilt), rebuilt.cautions()) == (planned(varied), [LEFT_OUT])


def test_a_change_that_replaces_a_formula_is_left_out(file):
    result = qviz.sweep(qviz.load(file(LOADED)), {"rho": [0.2, 0.6]}, until=50, workers=1)
    points = result.to_dict()["points"]
    assert [p["nodes"]["q"]["utilization"]["theory"] for p in points] == pytest.approx([0.2, 0.6])
    assert result.notes[0].startswith("The change of lambda at 10 s is left out")


def test_a_change_stays_while_the_varied_value_still_acts(file):
    model = qviz.load(file(LOADED)).varying(["mu"])
    assert planned(model) == [(10, {"lambda": "0.9 /s"})]
    assert model.cautions() == ["The change at 10 s sets lambda, which then no longer follows mu."]
    doubled = qviz.load(file(LOADED.replace('"0.9 /s"', '"2 * rho * mu"'))).varying(["rho"])
    assert (planned(doubled), doubled.cautions()) == ([(10, {"lambda": "2 * rho * mu"})], [])


def test_a_varied_value_wins_over_a_setting_that_would_cut_it_off(file):
    model = qviz.load(file(LOADED), {"lambda": 0.7}).varying(["rho"]).with_settings({"rho": 0.1})
    assert (model.parameters["lambda"].value, planned(model)) == (0.1, [])
    assert "The value given to lambda is left out, so that lambda follows rho." in model.cautions()


def test_the_public_change_gives_way_to_a_later_one_and_a_pinned_change_does_not(file):
    ends = []
    for pin in (False, True):
        simulation = qviz.Simulation(qviz.load(file(CLINIC)))
        simulation.run(until=1000)
        if pin:
            timeline_of(simulation).change({"doctors": 4}, pin=True)
        else:
            simulation.change({"doctors": 4})
        simulation.run(until=5000)
        content = simulation.results().to_dict()
        ends.append((content["parameters"]["doctors"], LEFT_OUT in content["warnings"]))
    assert ends == [(3, False), (4, True)]


def test_a_new_future_brings_back_the_change_that_the_old_one_left_out(file):
    simulation = qviz.Simulation(qviz.load(file(CLINIC)))
    timeline = timeline_of(simulation)
    simulation.run(until=1000)
    timeline.change({"doctors": 4}, pin=True)
    simulation.run(until=3000)
    timeline.change({"pace": "9 /h"}, pin=True)
    assert (timeline.planned, timeline.override_notes()) == ([], [LEFT_OUT])
    simulation.seek(time=500)
    timeline.change({"pace": "8 /h"}, pin=True)
    assert ([c.at for c in timeline.planned], timeline.override_notes()) == ([2300], [])


def test_a_pinned_change_gives_back_a_formula_that_was_replaced(file):
    simulation = qviz.Simulation(qviz.load(file(LOADED)))
    simulation.run(until=20)
    timeline_of(simulation).change({"rho": 0.25}, pin=True)
    assert simulation.results().to_dict()["parameters"]["lambda"] == 0.25


CHANGES = {
    "headers": STEADY
    + """
# the first
[[changes]]
at = 500
set = { doctors = 1 }

# the second
[[changes]]
at = 4000  # lunch
[changes.set]
doctors = 3
pace = "5 /h"

# the third
[[changes]]
at = 3000
set = { doctors = 5 }

# the end
[run]
seed = 4
""",
    "inline": """# the first
changes = [{ at = 500, set = { doctors = 1 } }, { at = 4000, set = { doctors = 3, pace = "5 /h" } }]
"""
    + STEADY,
}


@pytest.mark.parametrize("form", CHANGES)
@pytest.mark.parametrize("moved_at", [None, 100, 1000, 3500, 4000])
def test_a_saved_run_with_a_pinned_value_repeats(file, tmp_path, form, moved_at):
    model = qviz.load(file(CHANGES[form]))
    simulation = qviz.Simulation(model if moved_at else model.pinned({"doctors": "4"}))
    if moved_at:
        simulation.run(until=moved_at)
        timeline_of(simulation).change({"doctors": 4}, pin=True)
    simulation.run(until=20_000)
    assert simulation.results().to_dict()["parameters"] == {"doctors": 4, "pace": 5 / 3600}
    save_moment(simulation, [], saved := tmp_path / "saved.toml")
    assert fingerprint(qviz.load(saved)) == simulation.fingerprint
    text = saved.read_text(encoding="utf-8")
    for line in CHANGES[form].splitlines():
        assert "".join(line.partition("#")[1:]) in text
    assert "doctors = 3" in text  # if only as a comment
    end = simulation.fingerprint
    simulation.seek(event=0)
    simulation.run(until=20_000)
    assert simulation.fingerprint == end


@pytest.mark.parametrize(
    ("value", "written"), [(2 / 3600, '"2 /h"'), ("0.001", '"3.6 /h"'), ("1 /min", '"1 /min"')]
)
def test_a_saved_setting_keeps_its_unit(file, tmp_path, value, written):
    model = qviz.load(file(STEADY), {"pace": value})
    save(model, [], saved := tmp_path / "saved.toml")
    assert saved.read_text(encoding="utf-8") == STEADY.replace('"10 /h"', written)
    assert fingerprint(qviz.load(saved)) == fingerprint(model)
