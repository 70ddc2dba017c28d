"""A working day on the command line, as its page in the manual shows it."""

import csv
import json
import re

from tests.helpers import ROOT

SURGERY = ROOT / "examples" / "surgery.toml"


def test_the_manuals_table_is_what_the_command_gives(qviz_command):
    ran = qviz_command("run", SURGERY, "--replications", 200, "--workers", 1, "--json")
    periods = json.loads(ran.out)["periods"]
    page = (ROOT / "docs" / "working-day.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| (\d\d):00 \| (\d+) ± (\d+) %", page)
    assert rows
    for hour, level, half in rows:
        own = periods[int(hour) - 8]["nodes"]["doctor"]["service_level"]
        assert own["settled"]
        assert abs(100 * own["value"] - int(level)) <= int(half)


def test_periods_are_headed_by_the_clock_and_said_to_be_pooled_only_if_they_are(qviz_command):
    one, two = (qviz_command("run", SURGERY, "--until", f"{days} d").out for days in (1, 2))
    assert re.search(r"^13:00 ", one, re.M)
    assert ("are pooled" in one, "are pooled" in two) == (False, True)


def test_a_trace_gives_times_of_day(qviz_command):
    assert re.match(r" +1 +Day 1, 08:\d\d:\d\d  arrival", qviz_command("trace", SURGERY).out)


def test_rounding_is_no_difference_between_two_settings(qviz_command):
    ran = qviz_command("compare", SURGERY, "--a", "extra=0", "--b", "extra=1", "--json")
    service = json.loads(ran.out)["nodes"]["triage"]["service"]
    assert (service["difference"], service["ci"]) == (0, [0, 0])


def test_a_csv_file_has_the_periods_of_the_json_after_the_whole_run(qviz_command, tmp_path):
    ran = qviz_command("run", SURGERY, "--json", "--export", path := tmp_path / "day.csv")
    with path.open(encoding="utf-8") as stream:
        rows = [row for row in csv.DictReader(stream) if row["metric"] == "arrived"]
    whole, *hours = (row for row in rows if row["node"] == "doctor")
    periods = json.loads(ran.out)["periods"]
    assert whole["period_start"] == ""
    assert [(float(row["period_start"]), int(row["value"])) for row in hours] == [
        (period["start"], period["nodes"]["doctor"]["arrived"]["value"]) for period in periods
    ]


def test_a_breakpoint_is_reported_by_the_clock(qviz_command):
    assert ", Day 1, 12:30:00, on" in qviz_command("run", SURGERY, "--break", "doctor.step").out
