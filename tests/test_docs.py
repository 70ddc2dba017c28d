"""The examples in the manual run as written."""

import re
import shlex

import pytest

import qviz
from tests.helpers import ROOT, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language):
    pattern = re.compile(f"```{language}\n(.*?)```", re.DOTALL)
    return [block for page in PAGES for block in pattern.findall(page.read_text(encoding="utf-8"))]


@pytest.mark.parametrize("text", examples("toml"), ids=lambda text: text[:20])
def test_models(text, tmp_path):
    (tmp_path / "model.toml").write_text(text, encoding="utf-8")
    simulation = qviz.Simulation(qviz.load(tmp_path / "model.toml"))
    simulation.run(events=100)
    assert simulation.event_count > 0


@pytest.mark.parametrize("code", examples("python"), ids=lambda code: code[:20])
def test_python(code, tmp_path):
    ran = run_python("-c", code, cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr


@pytest.mark.parametrize(
    "line",
    re.findall(
        r"^qviz (?:list|run|theory|trace|render|sweep|compare|solve)\b.*",
        "".join(examples("sh")),
        re.M,
    ),
)
def test_commands(line, tmp_path):
    ran = run_python("-m", *shlex.split(line, comments=True), cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
