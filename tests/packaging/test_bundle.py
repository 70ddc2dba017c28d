"""The parts of the bundle's recipe that can be tried without building it."""

import os
import runpy
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

import pytest

from tests.helpers import ROOT

BUNDLE = ROOT / "packaging" / "bundle"
helper = runpy.run_path(str(BUNDLE / "entry.py"))["helper"]
notices = runpy.run_path(str(BUNDLE / "notices.py"))["notices"]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="it concerns the Linux bundle")


@pytest.mark.parametrize("verbose", ["0", "False"])
def test_the_resource_tracker_is_recognised(verbose):
    code = f"from loky.backend.resource_tracker import main; main(7, {verbose})"
    assert helper(["-B", "-c", code]).args == ("loky.backend.resource_tracker", 7, False)


def test_workers_are_recognised():
    assert helper(["-m", "loky.backend.popen_loky_posix", "--pipe", "9"]).args == (["--pipe", "9"],)
    assert helper(["--multiprocessing-fork", "9"]).args[:2] == ("loky.backend.popen_loky_win32", 9)


@pytest.mark.parametrize("line", [[], ["run", "mm1"], ["-m", "pip"], ["-c", "print(1)"]])
def test_other_command_lines_are_left_to_qviz(line):
    assert helper(line) is None


def test_notices_cover_what_is_bundled_and_no_more():
    ziamath = distribution("ziamath")
    text = notices([Path(ziamath.locate_file("ziamath/fonts/STIXTwoMath-Regular.ttf"))])
    assert f"\nziamath {ziamath.version}\n" in text
    assert "STIX Fonts Project Authors" in text
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in text
    assert "\nscipy " not in text


@linux_only
def test_a_library_of_unknown_origin_stops_the_build(tmp_path):
    (tmp_path / "libstray.so").touch()
    with pytest.raises(LookupError, match="libstray"):
        notices([tmp_path / "libstray.so"])


@linux_only
def test_the_menu_entry_names_the_folder_it_was_added_from(tmp_path):
    folder = tmp_path / "100% $mine"
    folder.mkdir()
    for file in (
        BUNDLE / "add-to-menu",
        BUNDLE / "qviz.desktop",
        ROOT / "resources/icons/qviz.svg",
    ):
        shutil.copy(file, folder)
    variables = {"PATH": os.environ["PATH"], "XDG_DATA_HOME": str(tmp_path)}
    subprocess.run([folder / "add-to-menu"], env=variables, check=True, timeout=20)
    lines = (tmp_path / "applications" / "qviz.desktop").read_text().splitlines()
    commands = [line for line in lines if line.startswith("Exec=")]
    assert commands == [rf'Exec="{tmp_path}/100%% \\$mine/qviz" %f']
    assert (tmp_path / "icons/hicolor/scalable/apps/qviz.svg").is_file()
