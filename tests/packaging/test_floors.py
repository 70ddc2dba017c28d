"""The pins with which the release check tries the lowest declared versions."""

import runpy
import tomllib
from importlib.metadata import version
from zipfile import ZipFile

import pytest
from packaging.requirements import Requirement

from tests.helpers import ROOT

floors = runpy.run_path(str(ROOT / "packaging" / "floors.py"))
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
DECLARED = [*PROJECT["dependencies"], *EXTRAS["cluster"], *EXTRAS["video"]]


@pytest.mark.parametrize("declared", DECLARED)
def test_every_dependency_has_a_floor_that_it_allows(declared):
    requirement = Requirement(declared)
    name, floor = floors["at_floor"](declared).split("==")
    assert (Requirement(name).name, floor in requirement.specifier) == (requirement.name, True)


@pytest.mark.parametrize(
    ("name", "broken"),
    [
        ("PySide6-Essentials", ["6.7.0", "6.8.2", "6.9.1", "6.12.0"]),
        ("tomlkit", ["0.13.0", "0.13.1", "0.13.2", "0.15.0"]),
    ],
)
def test_versions_known_to_fail_are_refused(name, broken):
    [requirement] = (each for each in map(Requirement, DECLARED) if each.name == name)
    assert list(requirement.specifier.filter([*broken, version(name)])) == [version(name)]


def test_a_wheel_is_pinned_with_only_the_extras_asked_for(tmp_path):
    requirements = ["a!=2.1,<3,>=2.0", "b[c]>=1.5; extra == 'video'", "d; extra == 'dev'"]
    with ZipFile(wheel := tmp_path / "x.whl", "w") as archive:
        lines = "".join(f"Requires-Dist: {each}\n" for each in requirements)
        archive.writestr("x-1.dist-info/METADATA", lines)
    assert floors["floors_of_wheel"](wheel, ["video"]) == ["a==2.0", "b[c]==1.5"]
    with pytest.raises(floors["NoFloor"], match="declares no lowest version"):
        floors["floors_of_wheel"](wheel, ["dev"])
