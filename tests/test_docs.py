"""The manual's examples run as written, and its links and menu paths lead somewhere."""

import re
import shlex
import shutil

import pytest

import qviz
from qviz.gui.context.commands import MENUS
from tests.helpers import ROOT, run_python

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    ran = run_python("-m", *shlex.split(line, comments=True), cwd=tmp_path)
    assert ran.returncode == 0, ran.stderr


def prose(page):
    """The page without its blocks of code."""
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), (path, anchor)


def test_menu_paths_exist_with_the_keys_given():
    keys = {"File > Open recent": ()}  # a submenu, which the window adds
    for menu, commands in MENUS.items():
        for command in filter(None, commands):
            keys[f"{menu} > {command.text}".replace("&", "").rstrip("…")] = command.keys
    longest_first = "|".join(map(re.escape, sorted(keys, key=len, reverse=True)))
    known = re.compile(rf"({longest_first})\b(?: \((.+?)\))?")
    text = " ".join(word for page in PAGES for word in prose(page).split())
    mentions = [text[at.start() :][:80] for at in re.finditer(r"\b[A-Z][a-z]+ > [A-Z]", text)]
    assert mentions
    for mention in mentions:
        found = known.match(mention)
        assert found, mention
        assert found[2] is None or found[2] in keys[found[1]], mention
