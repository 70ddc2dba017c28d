"""`qviz inspect` says how a file would be read, and its line reads it in that way."""

import json

import pytest

from tests.model.traces.test_formats import SAMPLES


def test_the_line_that_it_prints_runs(qviz_command, tmp_path):
    (log := tmp_path / "[red]my log.csv").write_text(
        'who,"stay ""x"" (min)",arrival\na,30,9:00\nb,30,9:10\n'
    )
    read = json.loads(qviz_command("inspect", log, "--json").out)
    assert [(each["role"], each["unit"]) for each in read["columns"]] == [
        (None, None),
        ("service", "min"),
        ("time", "time of day"),
    ]
    assert [read[key] for key in ("jobs", "span", "mean_gap", "mean_service")] == [
        2,
        600,
        600,
        1800,
    ]
    printed = qviz_command("inspect", log).out
    assert "2 jobs over 10 min, mean gap 10 min, mean service 30 min." in printed
    assert printed.endswith(f"\n{read['trace']}\n")
    nodes = f'[nodes.in]\ntype = "source"\n{read["trace"]}\nto = "q"\n[nodes.q]\ntype = "station"\n'
    (tmp_path / "m.toml").write_text(nodes)
    ran = json.loads(qviz_command("run", tmp_path / "m.toml", "--json").out)
    assert ran["nodes"]["q"]["wait"]["value"] == 600
    assert "arrival time from 'arrival' (time of day)" in " ".join(
        qviz_command("run", tmp_path / "m.toml").out.split()
    )


def test_a_movement_file(qviz_command):
    read = json.loads(qviz_command("inspect", SAMPLES / "town.csv.gz", "--json").out)
    assert [read[key] for key in ("kind", "mobiles", "start", "span")] == [
        "movement",
        6,
        25_200,
        95,
    ]


def test_an_unclear_file_shows_its_columns_and_names_the_key(qviz_command, tmp_path):
    (log := tmp_path / "log").write_text("id,foo\n1,5\n2,9\n")
    ran = qviz_command("inspect", log)
    assert (ran.status, "5 · 9" in ran.out, 'time = "foo"' in ran.err) == (2, True, True)


@pytest.mark.parametrize("name", ["cut.pcap", "calls.xlsx", "nginx.log", "town.xml.gz"])
def test_data_given_as_a_model_is_pointed_to_inspect(qviz_command, name):
    assert "this is data, not a model" in qviz_command("run", SAMPLES / name).err


def test_a_chosen_sheet_goes_into_the_line(qviz_command):
    assert (
        'sheet = "calls"' in qviz_command("inspect", SAMPLES / "calls.ods", "--sheet", "calls").out
    )
