"""Output in a Windows code page, or in ASCII, stays readable and aligned."""

import ast
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import qviz
from qviz.cli import main
from qviz.cli.app import COMMANDS
from qviz.cli.encoding import encodable
from qviz.cli.tables import console, plain, table
from qviz.model.catalog import built_ins
from tests.helpers import ROOT

ENCODINGS = ["ascii", "cp1252", "cp437", "cp932"]


def stream_in(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)


def shown(stream):
    return stream.buffer.getvalue().decode(stream.encoding)


@pytest.fixture
def printed(monkeypatch):
    """A function that gives all that a command prints, on both streams, in an encoding."""

    def run(encoding, *arguments):
        with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
            patch.setattr("sys.stdout", out := stream_in(encoding))
            patch.setattr("sys.stderr", err := stream_in(encoding))
            main(arguments)
        return shown(out) + shown(err)

    return run


def own_characters():
    texts = [file.read_text("utf-8") for file in (ROOT / "resources").rglob("*.toml")]
    for file in Path(qviz.__file__).parent.rglob("*.py"):
        nodes = ast.walk(ast.parse(file.read_text("utf-8")))
        constants = (node.value for node in nodes if isinstance(node, ast.Constant))
        texts += [each for each in constants if isinstance(each, str)]
    return {character for character in "".join(texts) if character.isprintable()}


def test_every_character_of_qviz_has_a_spelling():
    """For one that lacks it, add a spelling to qviz/cli/encoding.py."""
    foreign = {each for each in own_characters() if not each.isascii()} - {"�"}
    spellings = {each: encodable(each, stream_in("ascii")) for each in foreign}
    assert set("ρμ±→") <= foreign
    assert [each for each, text in spellings.items() if not text or {*text} & {*"?\\"}] == []


@pytest.mark.parametrize(
    ("text", "spelled"),
    [
        ("235 μs ± 4 µs", "235 us +/- 4 us"),
        ("ρ = λ/μ ≈ 0.8", "rho = lambda/mu ~ 0.8"),
        ("a → b, ∞", "a -> b, inf"),
        ("λE[S²] / 2(1 − ρ)", "lambda E[S^2] / 2(1 - rho)"),
        ("cμ, λμ, ρ², Σλᵢ", "c mu, lambda mu, rho^2, Sigma lambda_i"),
        ("10⁻¹², sₙ₋₁, x̄", "10^-12, s_n-1, x_bar"),
        ("Zoë’s café, Straße, Łódź", "Zoe's cafe, Strasse, Lodz"),
        ("Очередь, Ουρά, πύλη", "Ochered', Oyra, pyli"),
        ("队列 ½", "\\u961f\\u5217 1/2"),
    ],
)
def test_spellings(text, spelled):
    assert encodable(text, stream_in("ascii")) == spelled


def test_what_an_encoding_has_is_kept():
    assert encodable("Zoë ± ρ", stream_in("cp1252")) == "Zoë ± rho"
    assert encodable("队 ρ \udcff", stream_in("utf-8")) == "队 ρ \\udcff"


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_columns_line_up_even_when_too_narrow(monkeypatch, encoding):
    monkeypatch.setattr("sys.stdout", out := stream_in(encoding))
    rows = table("λ ± ρ", "Name", "#")
    rows.add_row("235 μs ± ∞", plain("Straße → ⁴", "bold"), "#")
    rows.add_row("1", "x" * 200, "#")
    console().print(rows)
    marked = [line for line in shown(out).splitlines() if "#" in line]
    assert len(marked) == 3
    assert len({line.index("#") for line in marked}) == 1


@pytest.mark.parametrize("name", built_ins())
def test_no_built_in_loses_a_character_in_ascii(printed, name):
    for command in (["theory", name], ["run", name, "--events", "300"], ["trace", name]):
        text = printed("ascii", *command)
        assert text.strip()
        assert not re.search(r"\\[xuU][0-9a-f]{2}|\?\w|[ (]\?", text)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_help_and_mistakes_are_in_the_encoding(printed, encoding):
    for command in COMMANDS:
        assert printed(encoding, command, "--help").startswith(f"Usage: qviz {command}")
    assert "'Lodz'" in printed(encoding, "run", "mm1", "--set", "Łodź=1")
    assert "--Lodz" in printed(encoding, "run", "mm1", "--Łodź")


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_piped_command_on_both_streams(encoding):
    def run(*arguments):
        variables = os.environ | {"PYTHONIOENCODING": encoding}
        command = [sys.executable, "-m", "qviz", *arguments]
        return subprocess.run(command, env=variables, capture_output=True, encoding=encoding)

    assert re.search(r"\d us\b", run("theory", "M/M/1", "--set", "mu=5000").stdout)
    assert "left -> right" in run("run", "gridlock", "--set", "second=3").stderr
