"""Classes are described and have names of their own, and folders stay small."""

import ast
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest

import qviz

ROOT = Path(qviz.__file__).parent
MOST_MODULES = 17
# What a user's Python node sees has the same names as the kernel's own classes.
DEFINED_TWICE = {
    "Node": ["kernel/node.py", "model/python/node.py"],
    "Job": ["kernel/job.py", "model/python/node.py"],
}
FOLDERS = sorted({path.parent.relative_to(ROOT).as_posix() for path in ROOT.rglob("*.py")})


def modules_in(folder):
    return sorted((ROOT / folder).glob("*.py"))


@cache
def public_classes(folder):
    """Pairs of a file's name and a class that is defined in it."""
    return [
        (path.relative_to(ROOT).as_posix(), node)
        for path in modules_in(folder)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    ]


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_public_class_has_a_docstring(folder):
    bare = [
        f"{file}: {node.name}"
        for file, node in public_classes(folder)
        if not ast.get_docstring(node)
    ]
    assert bare == []


def test_no_public_class_name_is_defined_twice():
    files = defaultdict(list)
    for folder in FOLDERS:
        for file, node in public_classes(folder):
            files[node.name].append(file)
    repeated = {name: found for name, found in files.items() if len(found) > 1}
    assert {
        name: found for name, found in repeated.items() if found != DEFINED_TWICE.get(name)
    } == {}


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_folder_can_be_read_at_a_glance(folder):
    assert len([path for path in modules_in(folder) if path.stem != "__init__"]) <= MOST_MODULES
