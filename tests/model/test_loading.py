import pytest

import qviz
from qviz import ModelError
from qviz.model.catalog import RESOURCES, built_ins
from qviz.model.files.saving import save
from qviz.model.files.text_files import replacing
from qviz.simulation.simulation import timeline_of

TEXT = """\
title = "Café"  # a comment
notes = '''
[nodes.port]
capacity = "not this one"
'''

[parameters]
rho = { value = 0.9, min = 0.1, max = 1.5, help = "Offered load" }
K = 10
L = "2000 bit"
C = "1 Mbit/s"

[run]
until = "1 s"

[nodes.hosts]
type = "source"
interarrival = "exponential(rate = rho * C / L)"
size = "exponential(mean = L)"
to = "port"

[nodes.port]
type = "station"
rate = "C"
capacity = "K"
to = "out"

[nodes.out]
type = "sink"

[[changes]]
at = "0.5 s"
set = { rho = 1.2 }
"""


@pytest.fixture
def load(tmp_path):
    def load(text=TEXT, parameters=None, encoding="utf-8"):
        path = tmp_path / "my modèl.toml"
        path.write_bytes(text.encode(encoding))
        return qviz.load(path, parameters)

    return load


def fingerprint(model, **end):
    simulation = qviz.Simulation(model)
    simulation.run(**end)
    return simulation.fingerprint


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(load, encoding, newline):
    model = load(TEXT.replace("\n", newline), encoding=encoding)
    assert model.title == "Café"
    assert fingerprint(model) == fingerprint(load())


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('capacity = "K"', 'capacty = "K"', 25, ["nodes.port.capacty", "Did you mean 'capacity'"]),
        ('to = "port"', 'to = "prot"', 20, ["no node 'prot'", "Did you mean 'port'"]),
        ('"station"', '"staton"', 23, ["Did you mean 'station'"]),
        ('type = "sink"', "", 28, ["'type' is missing"]),
        ('rate = "C"', "rate = -5", 24, ["above 0, not -5"]),
        ('rate = "C"', "rate = nan", 24, ["NaN"]),
        ('rate = "C"', 'rate = "3 ms"', 24, ["wrong unit", "bit rate"]),
        ('rate = "C"', "rate = 1 Mbit/s", 24, ["not valid TOML", "need quotes"]),
        ('rate = "C"', "", 22, ["needs 'service' or 'rate'"]),
        ('rate = "C"', 'rate = "C"\nservers = 11', 26, ["at least 11"]),
        ('size = "exponential(mean = L)"', "", 24, ["have no size"]),
        ('to = "out"', "to = { out = 0.7, port = 0.6 }", 26, ["add up to 1.3"]),
        ('to = "out"', "to = { out = 1.5 }", 26, ["to.out", "from 0 to 1"]),
        ('to = "out"', 'to = "hosts"', 26, ["cannot receive"]),
        ("K = 10", "K = 2.5", 25, ["whole number"]),
        ("K = 10", 'K = "K + 1"', 9, ["in terms of itself"]),
        ("K = 10", "K = 10\nK = 11", 10, ["twice"]),
        ("[parameters]", "[paramters]", 7, ["Did you mean 'parameters'"]),
        ("{ rho = 1.2 }", "{ roh = 1.2 }", 33, ["changes[1].set", "Did you mean 'rho'"]),
        ("{ rho = 1.2 }", "{ rho = -1 }", 18, ["above 0", "with rho = -1"]),
        ('title = "Café"', "format = 2", 1, ["newer qviz"]),
        ('"exponential(rate = rho * C / L)"', "0", 18, ["nodes.hosts", "gap of 0"]),
        ('until = "1 s"', "until = 1\nwarmup = 2", 15, ["leaves nothing"]),
    ],
)
def test_bad_input_gets_one_message_with_file_and_place(load, old, new, line, words):
    with pytest.raises(ModelError) as caught:
        load(TEXT.replace(old, new))
    message = str(caught.value)
    assert f"my modèl.toml, line {line}: " in message
    assert all(word in message for word in words), message
    assert "\n" not in message


def test_text_copied_from_a_web_page(load):
    copied = "```toml\n" + TEXT.replace(" = ", "\xa0=\xa0") + "```\n"
    assert fingerprint(load(copied)) == fingerprint(load())


def test_what_is_not_a_model_is_refused(tmp_path, load):
    (tmp_path / "picture.toml").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    for name, cause in [
        (tmp_path / "picture.toml", "not a text file"),
        (tmp_path / "pitcure.toml", "Did you mean 'picture.toml'"),
        (tmp_path, "not a file"),
        ("erlangb", "Did you mean 'erlang-b'"),
        ("M/G/1", "does not name one distribution"),
        ("M/M/0", "whole number from 1"),
        ("M/M/3/2", "at least 3"),
    ]:
        with pytest.raises(ModelError, match=cause):
            qviz.load(name)
    with pytest.raises(ModelError, match="no nodes"):
        load("")


def test_settings_replace_values_and_keep_their_units(load):
    model = load(parameters={"C": 2e6, "L": "100 B"})
    assert model.nodes["hosts"].interarrival.mean == pytest.approx(800 / 0.9 / 2e6)
    with pytest.raises(ModelError, match=r"wrong unit.*with L = 3 s"):
        load(parameters={"L": "3 s"})
    with pytest.raises(ModelError, match="Did you mean 'rho'"):
        load(parameters={"roh": 1})


def test_greek_names_need_no_quotes(load):
    model = load(TEXT.replace("rho", "λ"), {"lambda": 0.5})
    assert model.parameters["λ"].value == 0.5
    assert model.changes[0].settings == {"λ": 1.2}


def test_kendall_notation():
    queue = qviz.load("m/e3/2/10", {"λ": 1, "mu": "4 /s"}).nodes["queue"]
    assert (queue.servers, queue.capacity) == (2, 10)
    assert (queue.service.mean, queue.service.scv) == pytest.approx((0.25, 1 / 3))


def test_every_built_in_is_listed():
    assert set(built_ins()) == {path.stem for path in (RESOURCES / "models").glob("*.toml")}


def test_a_saved_run_repeats_and_keeps_its_comments(load, tmp_path):
    model = load(parameters={"K": 5})
    simulation = qviz.Simulation(model)
    simulation.run(events=100)
    simulation.change({"C": "2 Mbit/s"})
    simulation.run(until=0.7)
    simulation.change({"rho": 0.3})
    simulation.run()
    path = tmp_path / "saved.toml"
    save(model, timeline_of(simulation).live, path)
    assert "# a comment" in path.read_text(encoding="utf-8")
    assert fingerprint(qviz.load(path)) == simulation.fingerprint


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.csv"
    path.write_text("old")

    def fill_the_disk():
        with replacing(path) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    with pytest.raises(ModelError, match="no space left"):
        fill_the_disk()
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept.csv", "old")]


def test_keys_may_be_in_any_case_and_names_stay_as_typed(tmp_path):
    (path := tmp_path / "m.toml").write_text(
        'Title = "Type A"  # Title\n[PARAMETERS]\nK = { Value = 3, MAX = 9 }\n'
        '[Nodes.In]\nType = "Source"\nInterArrival = 1\nTO = { Port = 1 }\n'
        '[Nodes.Port]\nTYPE = "station"\nService = { In = 2 }\nCapacity = "K"\n'
        "[[Changes]]\nAt = 5\nSet = { K = 4 }\n"
    )
    system = qviz.load(path)
    assert (system.title, system.nodes["Port"].capacity) == ("Type A", 3)
    assert system.changes[0].settings == {"K": 4}
    assert system.origin.text.startswith('title = "Type A"  # Title')


def test_copies_are_limited_over_all_sources():
    many = {"type": "source", "interarrival": 1, "copies": 100_000}
    with pytest.raises(qviz.ModelError, match="copies in all"):
        qviz.load({"nodes": {f"s{n}": many for n in range(11)}})
