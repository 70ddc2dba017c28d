"""Whatever a parser is given, it returns something sound or raises `ModelError`."""

import gzip
import math
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qviz
from qviz.model.catalog import built_ins
from qviz.model.fields import Context
from qviz.model.files.toml import parse_toml
from qviz.model.model import Origin, build_model
from qviz.model.movement.reading import read_movement
from qviz.model.traces.trace_file import TraceFile
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.ranges import MAX_POINTS, read_vary

EXAMPLES = settings(max_examples=100)
NUMBERS = ["0", "1", "-1", "2.5", "1e308", "1e-320", "1e999", "inf", "nan", "9^9^9", "1 ms"]
CELLS = [
    *NUMBERS,
    *[
        "",
        '"',
        "1,5",
        "1.234,5",
        "²",
        "٣",
        "#N/A",
        "a",
        "24:00",
        "99:99:99",
        "0:0:1",
        "03/04/2024",
        "31.02.2024",
        "0000-00-00",
    ],
    *["2024-03-14 09:05", "Mar Mar 2024", "14 Mar 9999 1:00 PM +99", "Thu Mar 14 09:05:00 2024"],
]
MODELS = [each.path for each in built_ins().values()]
MOVEMENT = [
    "time,id,x,y,speed\n0,a,0,0,1\n{},a,{},{},1\n",
    '<f><timestep time="{}"><vehicle id="a" x="{}" y="{}"/></timestep></f>',
    '$node_(0) set X_ 1\n$node_(0) set Y_ 1\n$ns_ at {} "$node_(0) setdest {} 0 {}"\n',
    "0 0 0 {} {} {}\n",
]

cells = st.sampled_from(CELLS) | st.integers(0, 99).map(str)
values = st.recursive(
    st.sampled_from([*NUMBERS, "", "exponential(0)", "out", 10**400, -1, 0, True]) | st.floats(),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["value", "to", "file", "type"]), inner, max_size=2)
    ),
    max_leaves=3,
)
arithmetic = st.recursive(
    st.sampled_from([*NUMBERS, "2 bit", "3 /s", "x"]) | st.text(max_size=3),
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "log", "exp", "min", "-"]), inner)
    ),
    max_leaves=5,
)
tables = st.builds(
    lambda header, rows, delimiter: "\n".join(delimiter.join(row) for row in [header, *rows]),
    st.sampled_from([[], ["time", "service"], ["No.", "Time", "Length"], ["sep=\0"], ['sep="']]),
    st.lists(st.lists(cells, min_size=1, max_size=3), max_size=3),
    st.sampled_from(",;\t |"),
)


def encoded(texts):
    whole = st.builds(str.encode, texts, st.sampled_from(["utf-8", "utf-16"]))
    return st.one_of(
        whole, whole.map(gzip.compress), whole.map(lambda data: data[:-1]), st.binary()
    )


def outcome(read, *arguments):
    """None for a refusal, which must give a cause."""
    try:
        return read(*arguments)
    except qviz.ModelError as error:
        cause = error.cause
    assert cause
    return None


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder, numbers = tmp_path_factory.mktemp("inputs"), count()

    def saved(data):
        (path := folder / str(next(numbers))).write_bytes(data)
        return path

    return saved


def places(holder):
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        yield holder, key
        if isinstance(value, dict | list):
            yield from places(value)


@EXAMPLES
@given(st.sampled_from(MODELS), st.integers(0, 999), values)
def test_a_model_with_any_value_anywhere(path, where, value):
    document, _ = parse_toml(path.read_text(encoding="utf-8"))
    everywhere = list(places(document))
    holder, key = everywhere[where % len(everywhere)]
    holder[key] = value
    model = outcome(build_model, document, Origin("test", path=path))
    assert model is None or model.nodes


@EXAMPLES
@given(st.sampled_from(MODELS), st.integers(0, 9999), st.integers(0, 30), st.binary(max_size=4))
def test_a_model_with_any_damage(saved, path, where, lost, gained):
    data = path.read_bytes()
    at = where % len(data)
    model = outcome(qviz.load, saved(data[:at] + gained + data[at + lost :]))
    assert model is None or model.nodes


@EXAMPLES
@given(arithmetic)
def test_any_expression(text):
    quantity = outcome(lambda: evaluate(as_tree(text), {}))
    assert quantity is None or not math.isnan(quantity.value)


@EXAMPLES
@given(st.lists(st.sampled_from(NUMBERS), min_size=3, max_size=3), st.sampled_from(":,"))
def test_any_range(numbers, mark):
    vary = outcome(read_vary, {"mu": mark.join(numbers)}, qviz.load("M/M/1").parameters)
    assert vary is None or 1 <= len(vary["mu"]) <= MAX_POINTS


@EXAMPLES
@given(encoded(tables))
def test_any_trace(saved, data):
    jobs = outcome(TraceFile().read, str(saved(data)), Context({}))
    if jobs is not None:
        assert list(jobs.times) == sorted(jobs.times)
        assert all(0 <= value < math.inf for value in (*jobs.times, *(jobs.services or ())))


@EXAMPLES
@given(encoded(st.builds(str.format, st.sampled_from(MOVEMENT), cells, cells, cells)))
def test_any_movement(saved, data):
    paths = outcome(read_movement, saved(data), None)
    assert paths is None or np.isfinite([*paths.times, *paths.positions.flat]).all()
