import csv
import json
import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from xml.etree import ElementTree

import psutil
import pytest
from PySide6.QtGui import QImage

from tests.helpers import half_width, run_python

NASTY = """
title = "<script>alert(1)</script>"
[parameters]
S = 3
[nodes.in]
type = "source"
jobs = [0, 1]
to = "=my <b>q"
[nodes."=my <b>q"]
type = "station"
service = "S"
"""


def test_a_sweep_writes_tidy_csv_and_scalars(qviz_command, tmp_path):
    out, sca = tmp_path / "lab.csv", tmp_path / "lab.sca"
    ran = qviz_command(
        "sweep",
        "mm1k",
        "--vary",
        "rho=0.9,1",
        "--until",
        1,
        "--out",
        out,
        "--export",
        sca,
        "--replications",
        2,
    )
    assert (ran.status, " 5.081 " in ran.out) == (0, True)
    rows = list(csv.DictReader(out.read_text().splitlines()))
    assert list(rows[0]) == [
        "rho",
        "node",
        "metric",
        "value",
        "ci_low",
        "ci_high",
        "theory",
        "model",
        "seed",
        "version",
        "theory_kind",
        "settings",
        "replications",
        "since",
        "time",
        "settled",
    ]
    [row] = [
        row
        for row in rows
        if (row["rho"], row["node"], row["metric"]) == ("1", "port", "in_system")
    ]
    assert (float(row["theory"]), row["model"], row["seed"]) == (pytest.approx(5), "mm1k.toml", "1")
    lines = [shlex.split(line) for line in sca.read_text().splitlines() if line]
    assert (lines[0], lines[1][0]) == (["version", "3"], "run")
    assert [line for line in lines if line[0] == "itervar"] == [
        ["itervar", "rho", "0.9"],
        ["itervar", "rho", "1"],
    ]
    assert ["scalar", "port", "in_system", row["value"]] in lines


def test_exports_of_one_run_keep_names_as_text(tmp_path):
    (tmp_path / "m.toml").write_text(NASTY)
    kinds = ("csv", "json", "vec", "html", "png", "svg", "pdf")
    ran = run_python(
        "-m", "qviz", "run", "m.toml", *(f"--export=out.{kind}" for kind in kinds), cwd=tmp_path
    )
    assert (ran.returncode, ran.stderr) == (0, "")
    made = {kind: (tmp_path / f"out.{kind}").read_bytes() for kind in kinds}
    assert b"\n'=my <b>q,in_system," in made["csv"]
    assert json.loads(made["json"])["source"] == NASTY
    assert b"<b>" not in made["html"]
    assert b"<script" not in made["html"]
    assert made["html"].count(b"data:image/png") == 2
    assert "m.toml, seed 1, qviz" in "".join(ElementTree.fromstring(made["svg"]).itertext())
    assert "seed 1" in QImage(str(tmp_path / "out.png")).text("Description")
    assert made["pdf"].startswith(b"%PDF")
    vectors = made["vec"].decode().split("\n\n")[1].splitlines()
    assert shlex.split(vectors[0]) == ["vector", "0", "=my <b>q", "in_system", "TV"]
    assert [line[2:] for line in vectors if line.startswith("0 ")] == [
        "0 0",
        "0 1",
        "1 2",
        "3 1",
        "6 0",
    ]
    assert [line[2:] for line in vectors if line.startswith("2 ")] == ["3 0.0", "6 2.0"]


def test_common_random_numbers_sharpen_a_comparison(qviz_command):
    arguments = ["M/M/1", "--until", 2000, "--json", "--replications", 10]
    wait = json.loads(
        qviz_command("compare", *arguments, "--a", "lambda=0.5", "--b", "lambda=0.51").out
    )["nodes"]["queue"]["wait"]
    alone = json.loads(qviz_command("run", *arguments, "--set", "lambda=0.5").out)["nodes"][
        "queue"
    ]["wait"]
    half = (wait["ci"][1] - wait["ci"][0]) / 2
    assert wait["a"] == alone["value"]
    assert wait["difference"] == pytest.approx(1 / 0.49 - 2, abs=3.9 * half)  # t(9), 99.999 %
    assert half < half_width(alone) / 3


def test_a_sweep_passes_on_the_warnings_of_its_runs(qviz_command):
    flags = "--vary lambda=0.5 --events 3000 --precision 0.001 --warmup auto --replications 4"
    out = qviz_command("sweep", "mm1", *flags.split()).out
    assert (out.count("Note: MSER-5 chose"), out.count("Note:") > 1) == (1, True)


def test_a_sweep_with_nothing_to_show_spares_an_earlier_file(qviz_command, tmp_path):
    out = tmp_path / "lab.csv"
    out.write_text("earlier")
    ran = qviz_command("sweep", "mm1", "--vary=lambda=2,3", "--precision=0.1", "--out", out)
    assert (ran.status, out.read_text()) == (2, "earlier")
    assert "missing lambda = 2; lambda = 3: " in ran.err


def test_solve(qviz_command):
    ran = qviz_command(
        "solve", "small-trunk", "--for", "circuits", "--target", "line.blocking < 0.1", "--json"
    )
    assert json.loads(ran.out)["value"] == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sweep mm1", "one or two parameters"),
        ("sweep mm1k --vary K=0", "at least 1"),
        ("sweep mm1k --metric port.blok", "Did you mean"),
        ("sweep mm1k --out no/where.csv", "cannot write"),
        ("sweep mm1k --plot lab.csv", "must end in"),
        ("sweep mm1k --workers 0", "workers: must be at least 1"),
        ("run mm1 --precision 5", "--precision"),
        ("run mm1 --replications 2 --records r.csv", "--records follows a single local run"),
        ("run mm1 --replications 2 --check-length", "--check-length follows"),
        ("compare mmm --a m=2 --b m=3 --export c.png", "must end in"),
        ("compare mm1", "two settings"),
        ("compare mmm --a m=2 --b m=2.0", "two settings"),
        ("compare mmm --a m=2 --b m=3 --replications 1.0", "2 or more"),
    ],
)
def test_bad_input(qviz_command, arguments, cause):
    ran = qviz_command(*arguments.split())
    assert (ran.status, cause in ran.err) == (2, True), ran.err


def test_exports_say_what_was_set_what_is_approximate_and_what_is_missing(qviz_command, tmp_path):
    """The varied parameter is also set, to a value that no point uses."""
    (tmp_path / "m.toml").write_text(
        '[parameters]\nvalue = 1\nS = 1\n[nodes.in]\ntype = "source"\nto = "q"\n'
        'interarrival = "uniform(0, 4)"\n[nodes.q]\ntype = "station"\nservers = "value"\n'
        'service = "uniform(0, S)"\n'
    )
    flags = "--vary value=0,1 --set value=7 --set S=2 --until 50 --warmup 5 --replications 2"
    files = {kind: tmp_path / f"out.{kind}" for kind in ("csv", "sca", "svg", "html")}
    exports = [f"--export={path}" for path in files.values()]
    ran = run_python("-m", "qviz", "sweep", "m.toml", *flags.split(), *exports, cwd=tmp_path)
    assert (ran.returncode, "missing value = 0" in ran.stderr) == (2, True), ran.stderr
    made = {kind: path.read_text(encoding="utf-8") for kind, path in files.items()}
    row = next(row for row in csv.DictReader(made["csv"].splitlines()) if row["metric"] == "wait")
    facts = ("set.value", "theory_kind", "settings", "replications", "since", "time")
    assert [row[key] for key in facts] == ["1", "approximate", "S = 2", "2", "5.0", "50.0"]
    assert f"wait:theory {row['theory']}\nattr kind approximate\n" in made["sca"]
    assert made["sca"].startswith("version 3\n# missing value = 0: ")
    assert "Missing: 1 of 2 points." in made["svg"]
    assert all("m.toml (S = 2), seed 1" in made[kind] for kind in ("svg", "html"))


def test_a_comparison_is_exported(qviz_command, tmp_path):
    flags = "mmm --a m=2 --b m=3 --events 2000 --replications 3 --json"
    exports = [f"--export={tmp_path / name}" for name in ("c.csv", "c.json")]
    printed = json.loads(qviz_command("compare", *flags.split(), *exports).out)
    assert printed.items() <= json.loads((tmp_path / "c.json").read_text()).items()
    rows = csv.DictReader((tmp_path / "c.csv").read_text().splitlines())
    row = next(row for row in rows if row["metric"] == "wait")
    wait = printed["nodes"][row["node"]]["wait"]
    assert [float(row[key]) for key in ("difference", "ci_low", "ci_high")] == [
        wait["difference"],
        *wait["ci"],
    ]
    assert (row["settings_b"], row["model"], row["seed"]) == ("m = 3", "mmm.toml", "1")


def test_a_comparison_cut_short_keeps_its_finished_pairs(qviz_command, monkeypatch):
    def until_five_runs(batch):
        batch.wait(lambda _: batch.finished < 5)
        return False

    monkeypatch.setattr("qviz.cli.compare_command.wait_with_progress", until_five_runs)
    flags = ["mmm", "--a=m=2", "--b=m=3", "--events=20000", "--workers=1", "--json"]
    ran = qviz_command("compare", *flags, "--replications=500")
    pairs = json.loads(ran.out)["replications"]
    assert (ran.status, f"missing {500 - pairs} of 500 pairs" in ran.err) == (130, True)
    monkeypatch.undo()
    assert ran.out == qviz_command("compare", *flags, f"--replications={pairs}").out


@contextmanager
def long_sweep(out):
    """The second point would take hours. Once a worker has spent a while, the first is done."""
    flags = ["--vary=lambda=1e-9,1", "--until=1e10", "--workers=1", "--out", out]
    command = [sys.executable, "-m", "qviz", "sweep", "M/M/inf", *flags]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as process:
        family = []
        while process.poll() is None and not any(each.cpu_times().user > 3 for each in family):
            time.sleep(0.1)
            family = psutil.Process(process.pid).children(recursive=True)
        yield process
    _, alive = psutil.wait_procs(family, timeout=10)
    alive = [each for each in alive if each.status() != psutil.STATUS_ZOMBIE]
    for each in alive:
        each.kill()
    assert alive == []


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
@pytest.mark.parametrize("how", ["Ctrl-C", "kill"])
def test_ctrl_c_keeps_finished_points_and_leaves_no_process(tmp_path, how):
    out = tmp_path / "lab.csv"
    with long_sweep(out) as process:
        os.killpg(process.pid, signal.SIGINT) if how == "Ctrl-C" else process.terminate()
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (130, "qviz: missing lambda = 1: cancelled\n")
    assert {row["lambda"] for row in csv.DictReader(out.read_text().splitlines())} == {"1e-09"}


@pytest.mark.skipif(os.name == "nt", reason="workers cannot tell there")
def test_workers_end_with_a_command_that_is_killed(tmp_path):
    with long_sweep(tmp_path / "lab.csv") as process:
        process.kill()
    assert process.returncode == -signal.SIGKILL
