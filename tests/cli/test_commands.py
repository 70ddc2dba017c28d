import json
import os
import signal
import subprocess
import sys
import time

import pytest
from PySide6.QtGui import QImage

import qviz
from qviz.model.catalog import built_ins
from tests.helpers import run_python

MODEL = """
title = "[bold]mine\\u001b[0m"
[nodes.in]
type = "source"
jobs = [[0, 5], [1, 3], [2, 1]]
to = "=q"
[nodes."=q"]
type = "station"
capacity = 2
"""
HEADLESS = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "QT_QPA_PLATFORM"}


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "model.toml"
    path.write_text(MODEL)
    return path


def test_run_prints_the_librarys_results(qviz_command):
    ran = qviz_command(
        "run", "M/M/1", "--set", "lambda=0.5", "--until", "1 h", "--seed", 3, "--json"
    )
    simulation = qviz.Simulation(qviz.load("M/M/1", {"lambda": 0.5}), seed=3)
    simulation.run(until=3600)
    assert (ran.status, ran.err) == (0, "")
    assert json.loads(ran.out) == simulation.results().to_dict()


def test_an_end_on_the_command_line_replaces_the_models(qviz_command):
    results = json.loads(
        qviz_command("run", "overload", "--events", 5000, "--warmup", 400, "--json").out
    )
    assert (results["events"], results["since"]) == (5000, 400)
    assert results["time"] > 1500


def test_theory_has_the_same_shape_as_run(qviz_command):
    theory = json.loads(qviz_command("theory", "mm1k", "--json").out)
    run = json.loads(qviz_command("run", "mm1k", "--events", 10, "--json").out)
    assert theory.keys() == run.keys()
    assert theory["nodes"]["port"].keys() == run["nodes"]["port"].keys()
    blocking = theory["nodes"]["port"]["blocking"]
    assert (blocking["value"], blocking["verdict"], blocking["formula"]) == (None, None, "M/M/1/K")
    assert "5.081 %" in qviz_command("theory", "mm1k").out


def test_list(qviz_command):
    assert set(built_ins()) <= set(qviz_command("list").out.split())


def test_trace(qviz_command, path):
    lines = qviz_command("trace", path).out.splitlines()
    assert [line.split()[1] for line in lines] == ["0", "1", "2", "5", "8"]
    assert len(qviz_command("trace", "M/M/1", "--events", 7).out.splitlines()) == 7
    assert len(qviz_command("trace", "mm1").out.splitlines()) == 50


def test_records_and_titles_stay_text(qviz_command, path, tmp_path):
    ran = qviz_command("run", path, "--records", tmp_path / "visits.csv")
    assert ran.out.startswith("[bold]mine�[0m")
    assert (tmp_path / "visits.csv").read_text().splitlines() == [
        "job,class,node,arrived,started,left,outcome",
        "3,in,'=q,2.0,,2.0,blocked",
        "1,in,'=q,0.0,0.0,5.0,served",
        "2,in,'=q,1.0,5.0,8.0,served",
    ]
    assert qviz_command("run", path, "--records", path).status == 2
    assert path.read_text() == MODEL


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run nowhere.toml", "no such file"),
        ("run M/M/1 --set lambda=-1", "above 0"),
        ("run M/M/1 --set lambda=nan", "NaN"),
        ("run M/M/1 --set lambda", "NAME=VALUE"),
        ("run M/M/1 --until 5kbit", "--until: wrong unit"),
        ("run M/M/1 --until inf", "finite"),
        ("run M/M/1 --events 1.5", "--events: must be a whole number"),
        ("run M/M/1 --seed x", "--seed"),
        ("run mm1 --until 5 --warmup 6", "leaves nothing"),
        ("run mm1 --records no/such/folder.csv", "cannot write"),
        ("rnu mm1", "Did you mean 'run'"),
        ("render mm1 --out x.bmp", "must end in"),
        ("render mm1 --out x.png --size big", "--size"),
        ("render mm1 --out x.png --at -1", "--at"),
        ("render mm1 --out x.png --theme drak", "Did you mean 'dark'"),
    ],
)
def test_bad_input_is_one_line_and_status_2(qviz_command, arguments, cause):
    ran = qviz_command(*arguments.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert cause in ran.err


def test_stalled_time_is_status_3(qviz_command, path):
    path.write_text(MODEL + 'service = 0\nto = "=q"')
    ran = qviz_command("run", path, "--json")
    assert ran.status == 3
    assert "stalled" in ran.err
    assert "'=q'" in json.loads(ran.out)["warnings"][0]


def test_validate_passes_a_right_formula_and_catches_a_wrong_one(qviz_command, monkeypatch):
    ran = qviz_command("validate", "md1", "--events", 150_000)
    assert ran.status == 0
    assert "0 are too early to tell, 0 disagree" in ran.out
    # The well-known misprint: the squared mean in place of the second moment.
    monkeypatch.setattr(
        "qviz.theory.formulas.mg1.pollaczek_khinchine", lambda a, s, _: a * s * s / (2 - 2 * a * s)
    )
    ran = qviz_command("validate", "mg1", "--set", "scv=0.5", "--events", 150_000)
    assert ran.status == 1
    assert "mg1: queue.wait is" in ran.out


def test_validate_finds_no_fault_in_any_built_in(qviz_command):
    ran = qviz_command("validate", "--events", 40_000)
    assert ran.status == 0, ran.out
    assert set(built_ins()) <= set(ran.out.split())


def test_deadlock_is_status_3(qviz_command):
    ran = qviz_command("run", "gridlock", "--set", "second=3")
    assert ran.status == 3
    assert "left → right → left" in ran.err or "right → left → right" in ran.err


def test_only_drawing_loads_qt():
    script = (
        "import sys, qviz.cli\n"
        "try: qviz.cli.main(['run', 'mm1', '--events', '9'])\n"
        "finally: print([name for name in sys.modules if 'PySide' in name or 'pyqtgraph' in name])"
    )
    assert run_python("-c", script).stdout.splitlines()[-1] == "[]"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_with_no_display_the_window_points_to_run():
    ran = run_python("-m", "qviz", env=HEADLESS)
    assert ran.returncode == 2
    assert "no display" in ran.stderr
    assert "qviz run" in ran.stderr


@pytest.mark.parametrize(("flags", "dark"), [([], False), (["--window", "--theme", "dark"], True)])
def test_render_needs_no_display(tmp_path, flags, dark):
    out = tmp_path / "picture.png"
    arguments = ["render", "erlang-b", "--at", "20", "--size", "1200x700", "--out", out, *flags]
    ran = run_python("-m", "qviz", *arguments, env=HEADLESS)
    assert (ran.returncode, ran.stderr) == (0, "")
    image = QImage(str(out))
    assert (image.width(), image.height()) == (1200, 700)
    colours = {image.pixelColor(x, y).name() for x in range(0, 1200, 5) for y in range(700)}
    assert ({"#12171e", "#56b4e9"} if dark else {"#ffffff", "#0072b2"}) <= colours


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_keeps_the_results_so_far(tmp_path):
    command = [sys.executable, "-m", "qviz", "run", "mm1", "--until", "1e9", "--json", "--records"]
    with subprocess.Popen([*command, tmp_path / "r.csv"], stdout=subprocess.PIPE) as process:
        while process.poll() is None and not any(f.stat().st_size for f in tmp_path.iterdir()):
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        results = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == 130
    rows = len((tmp_path / "r.csv").read_text().splitlines()) - 1
    assert rows == results["nodes"]["queue"]["departed"]["value"] > 0


def test_break_reports_the_state_and_saves_a_moment(qviz_command, tmp_path):
    moment = tmp_path / "moment.toml"
    ran = qviz_command("run", "mm1k", "--break", "port.blocked > 0", "--json", "--moment", moment)
    results = json.loads(ran.out)
    stop = results["break"]
    assert (stop["event"], stop["state"]["port"]["in_system"]) == (results["events"], 10)
    assert stop["sentence"].endswith("is blocked.")
    again = json.loads(qviz_command("run", moment, "--json").out)
    assert (again["fingerprint"], again["warnings"]) == (results["fingerprint"], [])
    assert "Stopped at event 5," in qviz_command("run", "mm1k", "--break", "event == 5").out
    assert (
        json.loads(qviz_command("run", "by-hand", "--break", "job == 9", "--json").out)["break"]
        is None
    )
    assert qviz_command("run", "mm1k", "--break", "prot.blocked > 0").status == 2


def test_a_network_leads_with_its_bottleneck_and_a_few_rows(qviz_command):
    short = qviz_command("run", "jackson", "--until", 20_000, "--metric", "disk.idle").out
    whole = qviz_command("run", "jackson", "--until", 20_000, "--all").out
    assert short.splitlines()[4].startswith("The bottleneck is ")
    assert len(short.splitlines()) < 0.6 * len(whole.splitlines())
    assert (short.count("Time empty"), "sojourn_p99" in short, "sojourn_p99" in whole) == (
        1,
        False,
        True,
    )
