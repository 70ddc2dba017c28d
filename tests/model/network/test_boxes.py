"""Models nested as boxes."""

import shutil
from unittest.mock import Mock

import pytest

import qviz
from qviz.experiments.packages import pack
from qviz.model.files.dicts import TomlWriter
from qviz.model.files.saving import save
from qviz.model.network import assembly
from tests.helpers import ROOT, SINK, exp, model, poisson, predict, simulate, source, station

PATH = ROOT / "examples" / "path.toml"
PLAIN = {"in": poisson(1), "q": station(exp(0.5), to="out"), "out": SINK}


def box(file, **keys):
    return {"type": "model", "file": f"{file}.toml", **keys}


@pytest.fixture
def write(tmp_path):
    def write(name, nodes, **tables):
        path = tmp_path / f"{name}.toml"
        path.parent.mkdir(exist_ok=True)
        path.write_text(TomlWriter().text({"nodes": nodes, **tables}), encoding="utf-8")
        return path

    return write


def test_theory_is_that_of_the_flat_model_and_the_run_agrees():
    means = {"access.lookup": 0.3, "access.link": 0.5, "core.lookup": 0.3, "core.link": 0.25}
    flat = {f"n{at}": station(exp(mean), to=f"n{at + 1}") for at, mean in enumerate(means.values())}
    expected = predict(model({"in": poisson(1, "n0"), **flat, "n4": SINK}))
    nested = qviz.load(PATH, {"mu": 2})
    assert list(predict(nested)) == [*means, "out"]
    assert list(predict(nested).values()) == list(expected.values())
    delay = simulate(nested, until=15_000)["out"]["delay"]
    assert delay["theory"] == pytest.approx(sum(1 / (1 / mean - 1) for mean in means.values()))
    assert abs(delay["value"] - delay["theory"]) < delay["ci"][1] - delay["ci"][0]


def test_a_run_without_chance_is_exactly_the_flat_one(write):
    arrivals = {"jobs": [[0, 3], [1, 1], [1.5, 2], [9, 1]]}
    write("inner", {"in": source(**arrivals), "q": station(capacity=2, to="out"), "out": SINK})
    after = {"last": station(2, to="out"), "out": SINK}
    nested = write("outer", {"in": source("a", **arrivals), "a": box("inner", to="last"), **after})
    flat = model({"in": source(**arrivals), "q": station(capacity=2, to="last"), **after})
    runs = [simulate(qviz.load(nested)), simulate(flat)]
    values = [[{m: r["value"] for m, r in rows.items()} for rows in run.values()] for run in runs]
    assert values[0] == values[1]
    assert runs[0]["a.q"]["blocked"]["value"] == 1


def test_sliders_breakpoints_and_history_reach_in():
    simulation = qviz.Simulation(qviz.load(PATH))
    assert simulation.run(stop_when="access.link.in_system >= 4")
    count, fingerprint = simulation.event_count, simulation.fingerprint
    simulation.change({"mu": 2})
    simulation.run(events=300)
    results = simulation.results()
    assert results.to_dict()["nodes"]["core.link"]["utilization"]["theory"] == pytest.approx(0.25)
    assert "core.link.sojourn" in dict(results.leading_rows())
    simulation.seek(event=count)
    assert simulation.fingerprint == fingerprint


def test_ways_in_and_out(write):
    write("plain", PLAIN)
    write("open", {"in": poisson(1), "q": station(exp(0.1), to={"q": 0.5})})
    write("two", {**PLAIN, "cross": poisson(0.25, "r"), "r": station(1, to="gone"), "gone": SINK})
    write("middle", {"own": box("plain")})
    nodes = {
        "alone": box("plain"),
        "feeder": box("plain", to={"sinkless": 0.5}),
        "sinkless": box("open", to="chosen"),
        "chosen": box("two", entry="in", exit="out", to="deep"),
        "deep": box("middle", to="out"),
        "out": SINK,
    }
    theory = predict(qviz.load(write("outer", nodes)))
    assert {name: rows["throughput"]["theory"] for name, rows in theory.items()} == pytest.approx(
        {"alone.q": 1, "alone.out": 1, "feeder.q": 1, "sinkless.q": 1, "chosen.q": 0.5}
        | {"chosen.r": 0.25, "chosen.gone": 0.25, "deep.own.q": 0.5, "out": 0.5}
    )


def test_tables_by_class_follow_their_sources(write):
    write("inner", {"a": poisson(0.1), "b": poisson(0.2), "q": station({"a": 1, "b": 2})})
    theory = predict(qviz.load(write("outer", {"x": box("inner")})))
    assert theory["x.q"]["utilization"]["theory"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (box("outer"), "outer.toml includes itself: outer.toml → outer.toml"),
        (box("back"), "includes itself: outer.toml → back.toml → outer.toml"),
        (box("absent"), "nodes.x.file: there is no file"),
        (box("plain", set={"muu": 1}), "nodes.x.set.muu: .*Did you mean 'mu'"),
        (box("plain", set={"mu": "2 s"}), "nodes.x.set.mu: .*a rate"),
        (box("plain", set={"mu": -1}), r"plain.toml, line \d+: .*in the box 'x', where mu = -1"),
        (box("two"), "2 sources, so 'entry' must say"),
        (box("two", entry="in", to="x"), "2 sinks, so 'exit' must say"),
        (box("wire", to="x"), "round through boxes for ever"),
        (box("sized"), r"outer.toml, line 6: nodes.x.q.rate: .*have no size"),
    ],
)
def test_bad_boxes(write, keys, message):
    write("plain", {**PLAIN, "q": station("exponential(rate = mu)")}, parameters={"mu": "1 /s"})
    write("back", {"y": box("outer")})
    write("two", {**PLAIN, "more": poisson(1), "gone": SINK})
    write("wire", {"in": poisson(1, "out"), "out": SINK})
    write("sized", {"in": poisson(1, size=8), "q": station(rate=10)})
    with pytest.raises(qviz.ModelError, match=message):
        qviz.load(write("outer", {"in": poisson(1, "x"), "x": keys}))


@pytest.mark.parametrize(
    ("depth", "width", "message"), [(9, 1, "at most 8 deep"), (8, 30, "at most 5,000 nodes")]
)
def test_limits_are_met_before_all_is_read(write, monkeypatch, depth, width, message):
    path = write("0", PLAIN)
    for level in range(depth):
        path = write(f"{level + 1}", {f"b{n}": box(level) for n in range(width)})
    reads = Mock(wraps=assembly.read_node)
    monkeypatch.setattr(assembly, "read_node", reads)
    with pytest.raises(qviz.ModelError, match=message):
        qviz.load(path)
    assert 0 < reads.call_count <= assembly.MAX_NODES


def test_included_files_are_listed_saved_and_sent(write, tmp_path):
    for folder, time in (("a", 1), ("b", 2)):
        write(f"{folder}/inner", {"in": source(trace="jobs.csv"), "q": station()})
        (tmp_path / folder / "jobs.csv").write_text(f"0,{time}\n5,{time}\n")
    outer = qviz.load(write("a/outer", {"x": box("inner"), "y": box("../b/inner")}))
    expected, package = simulate(outer), pack(outer, with_files=True)
    assert [expected[name]["sojourn"]["value"] for name in ("x.q", "y.q")] == [1, 2]
    assert sorted(p.name for p in outer.files) == [
        *["inner.toml"] * 2,
        *["jobs.csv"] * 2,
        "outer.toml",
    ]
    save(outer, [], tmp_path / "saved.toml")
    assert simulate(qviz.load(tmp_path / "saved.toml")) == expected
    with pytest.raises(qviz.ModelError):
        save(outer, [], tmp_path / "a" / "inner.toml")
    for folder in "ab":
        shutil.rmtree(tmp_path / folder)
    with package.opened() as copied:
        assert simulate(copied) == expected
