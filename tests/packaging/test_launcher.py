import os
import runpy

import pytest

from qviz.gui import preflight
from tests.helpers import ROOT, copy_of_checkout, run_python

LAUNCHER = ROOT / "packaging" / "launch.py"


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    """The launcher's globals, with the commands that it would run noted instead."""
    monkeypatch.setenv("QVIZ_ENV", str(tmp_path / "env"))
    names = runpy.run_path(str(LAUNCHER))["main"].__globals__
    names["ran"] = []

    def succeeds(*command, **_):
        names["ran"].append(" ".join(map(str, command)))
        names["PYTHON"].parent.mkdir(parents=True, exist_ok=True)
        names["PYTHON"].touch()
        (names["ENVIRONMENT"] / "pyvenv.cfg").touch()
        return True

    names["succeeds"] = succeeds
    return names


def test_the_environment_is_made_once(launcher):
    for testing in (False, False, True, True, False):
        launcher["provide_packages"](testing=testing)
    installs = [command for command in launcher["ran"] if "pip install" in command]
    assert [command.endswith("[dev]") for command in installs] == [False, True]


def test_editing_a_compiled_file_builds_again_and_editing_another_does_not(launcher, tmp_path):
    launcher["ROOT"] = root = copy_of_checkout(tmp_path / "checkout")
    builds = []
    for edited in (
        "nodes/station/station.py",
        "nodes/polling.py",
        "nodes/station/station.py",
        "kernel/job.pxd",
    ):
        with open(root / "qviz" / edited, "a") as file:
            file.write("# edited\n")
        launcher["provide_packages"](testing=False)
        builds.append(sum("pip install" in command for command in launcher["ran"]))
    assert builds == [1, 1, 2, 3]


@pytest.mark.parametrize("user", [0, 1000])
def test_only_root_gets_libraries_installed(launcher, monkeypatch, user):
    def missing(_):
        raise OSError

    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setattr("ctypes.CDLL", missing)
    monkeypatch.setattr("os.geteuid", lambda: user, raising=False)
    monkeypatch.setattr("shutil.which", lambda name: name)
    if user:
        with pytest.raises(launcher["LaunchError"], match="sudo apt-get install libegl1"):
            launcher["provide_qt_libraries"](testing=True)
        assert launcher["ran"] == []
    else:
        launcher["provide_qt_libraries"](testing=True)
        assert "libegl1" in launcher["ran"][-1]


def test_a_missing_library_is_named_before_qt_can_abort(monkeypatch):
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setattr(preflight, "_loads", lambda library: "cursor" not in library)
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", "unused")
    with pytest.raises(preflight.CannotDraw, match="sudo apt-get install libxcb-cursor0\n"):
        preflight.prepare_qt(needs_display=True)


def test_a_folder_that_is_not_an_environment_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    ran = run_python("-I", "-S", LAUNCHER, "list", env=os.environ | {"QVIZ_ENV": str(tmp_path)})
    assert ran.returncode == 2
    assert "not a virtual environment" in ran.stderr
    assert (tmp_path / "thesis.tex").read_text() == "mine"
