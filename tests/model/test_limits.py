import gzip
import re
from pkgutil import resolve_name

import pytest

import qviz
from qviz.model.files.text_files import read_text, streaming_text
from qviz.model.files.toml import parse_toml
from qviz.model.values.ranges import read_vary
from tests.helpers import ROOT, model, source, station

CONSTANTS = {
    "Bytes in a model file": "model.network.assembly:MAX_MODEL_BYTES",
    "Tables in a model file": "model.files.toml:MAX_TABLES",
    "Parts of a dotted key": "model.files.toml:MAX_KEY_PARTS",
    "Nodes": "model.network.assembly:MAX_NODES",
    "Nesting of boxes": "model.network.assembly:MAX_DEPTH",
    "Copies in all": "model.network.structure:MAX_COPIES_IN_ALL",
    "Copies of a source": "model.schema.source:MAX_COPIES",
    "Mean jobs in a batch": "model.schema.source:MAX_BATCH",
    "Servers": "model.schema.base:MAX_SERVERS",
    "Capacity": "model.schema.base:MAX_CAPACITY",
    "Queues of a polling station": "model.schema.polling:MAX_QUEUES",
    "Overflows in a chain": "model.network.structure:MAX_OVERFLOWS",
    "Cells": "model.schema.cellular:MAX_CELLS",
    "Steps in a schedule": "model.schedules.schedule:MAX_STEPS",
    "Periods in a run": "model.schedules.periods:MAX_PERIODS",
    "Pools that one station uses": "model.schema.pool:MAX_POOLS_AT_A_STATION",
    "Units in a pool": "model.schema.base:MAX_SERVERS",
    "Servers that can fail": "model.schema.station_checks:MAX_FAILING_SERVERS",
    "Distributions in a sum": "model.distributions.reading:MOST_TERMS",
    "Mobiles": "model.movement.paths:MAX_MOBILES",
    "Characters in an expression": "model.values.syntax:MAX_LENGTH",
    "Nesting of an expression": "model.values.syntax:MAX_DEPTH",
    "Bytes in a trace": "model.traces.formats.table:MAX_TRACE_BYTES",
    "Lines in a trace": "model.traces.formats.table:MAX_TRACE_LINES",
    "Classes in a trace": "model.traces.columns:MAX_CLASSES",
    "Bytes in a packet capture": "model.traces.formats.captures:MAX_CAPTURE_BYTES",
    "Bytes that a workbook unpacks to": "model.traces.formats.workbook_limits:MAX_UNPACKED",
    "Cells that a sheet spans": "model.traces.formats.workbook_limits:MAX_CELLS",
    "Samples in a movement file": "model.movement.paths:MAX_SAMPLES",
    "Times that a gzipped movement file may expand": "model.files.text_files:MAX_EXPANSION",
    "Files in a course": "model.course:MOST_LESSONS",
    "Slides in a lecture": "model.lecture.MOST_SLIDES",
    "Points in a sweep": "model.values.ranges:MAX_POINTS",
    "Runs in a sweep": "experiments.batches:MAX_RUNS",
    "Events at one instant": "kernel.kernel:MAX_EVENTS_AT_ONE_INSTANT",
    "Jobs present": "kernel.kernel:MAX_JOBS_PRESENT",
}


def test_the_manual_states_each_limit_as_it_is():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = dict(re.findall(r"^\| ([^,|]+)[^|]* \| ([\d,]+) \|$", page, re.M))
    assert stated == {what: f"{resolve_name(f'qviz.{at}'):,}" for what, at in CONSTANTS.items()}


@pytest.mark.parametrize(
    ("arriving", "serving", "cause"),
    [
        ({"copies": 10**9}, {}, "copies: must be at most 100,000"),
        ({"batch": 10**9}, {}, "up to 1,000,000"),
        ({}, {"servers": 10**9}, "servers: must be at most 1,000,000"),
        ({}, {"capacity": 10**9}, "capacity: must be at most 10,000,000"),
        ({}, {"service": "9^9^9"}, "too large"),
        ({}, {"service": "1+" * 50_000 + "1"}, "at most 100,000 characters"),
        ({}, {"service": "(" * 41 + "1" + ")" * 41}, "nested more than 40 deep"),
    ],
)
def test_a_value_past_its_limit(arriving, serving, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        model({"in": source(interarrival=1, **arriving), "q": station(1) | serving})


def test_too_many_nodes_or_mobiles():
    with pytest.raises(qviz.ModelError, match="at most 5,000 nodes"):
        model({f"n{number}": {"type": "sink"} for number in range(5001)})
    with pytest.raises(qviz.ModelError, match="users: must be at most 100,000"):
        model({"city": {"type": "cellular", "rows": 2, "columns": 2, "users": 10**9}})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n" + "a." * 100 + "a = 1", "line 2: a key may have at most 100 parts"),
        ("a = {" + '"b" . ' * 100 + "c = 1}", "at most 100 parts"),
        ("[[a]]\n" * 50_001, "at most 50,000 tables, not 50,001"),
        ("a = " + "[" * 10_000, "nested too deeply"),
    ],
    ids=["key", "inline key", "tables", "arrays"],
)
def test_toml_that_would_be_slow_to_parse(text, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        parse_toml(text)


@pytest.mark.parametrize(("text", "cause"), [("0:1e9:1", "10,000 points"), ("0:1:inf", "never")])
def test_a_range_without_end(text, cause):
    with pytest.raises(qviz.ModelError, match=cause):
        read_vary({"mu": text}, qviz.load("M/M/1").parameters)


def test_a_gzip_file_that_expands_without_end(tmp_path):
    path = tmp_path / "endless.gz"
    path.write_bytes(gzip.compress(b"0,a,1,2\n" * 2**17) * 1000)
    with pytest.raises(qviz.ModelError, match="larger than 10 MB"):
        qviz.load(path)
    with pytest.raises(qviz.ModelError, match="more than 1,000 lines"):
        read_text(path, 10**9, 1000)
    with pytest.raises(qviz.ModelError, match="expands more than 100"), streaming_text(path):
        pass
