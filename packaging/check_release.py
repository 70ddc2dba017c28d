#!/usr/bin/env python3
"""Tries what packaging/release.py made, as a user would, away from the checkout. Linux only.

    python3 packaging/check_release.py FILE... [--python PYTHON] [--pictures FOLDER] [--no-lowest]

Each FILE is a wheel, an sdist or a bundle's archive. A bundle needs Xvfb, xdotool, strace and
ImageMagick. A wheel is tried twice: with the newest versions of its dependencies, and with the
lowest that it declares.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tarfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from floors import NoFloor, floors_of_wheel
from release import ROOT, environment, install

PATIENCE = 180  # seconds, for any one step
TOOLS = ("Xvfb", "xdotool", "strace", "import")
SWEEP = ("sweep", "mm1k", "--vary", "rho=0.5:1.0:0.1", "--until", "2")
LAZY_WINDOWS = {"Randomness lab": "ctrl+shift+l", "From data to model": "ctrl+shift+f"}
TEST_TOOLS = ("ciw", "hypothesis", "jsonschema", "pytest", "pytest-qt", "simpy")
READ_BY_TESTS = ("docs", "examples", "packaging", "resources", "tests")
_OF_PYTHON = re.compile(r"libpython|site-packages|dist-packages|/lib/python\d|/bin/python")


class Failed(Exception):
    pass


def expect(holds: object, claim: str, detail: object = "") -> None:
    if not holds:
        raise Failed(f"{claim}\n{detail}")
    print(f"  ok  {claim}", flush=True)


def wait_for(find: Callable[[], object], what: str) -> object:
    end = time.monotonic() + PATIENCE
    while not (found := find()):
        if time.monotonic() > end:
            raise Failed(f"{what} did not appear")
        time.sleep(0.3)
    return found


def opened_files(log: str) -> set[str]:
    """From strace's record of the calls that succeeded."""
    return {os.path.normpath(name) for name in re.findall(r'\((?:AT_FDCWD, )?"(/[^"]*)"', log)}


def borrowed(files: set[str], bundle: Path) -> list[str]:
    """Those that belong to some Python other than the bundle's."""
    outside = (file for file in files if not Path(file).is_relative_to(bundle))
    return sorted(filter(_OF_PYTHON.search, outside))


@contextmanager
def started(*command: str, **options: object) -> Iterator[subprocess.Popen]:
    with subprocess.Popen(command, start_new_session=True, text=True, **options) as process:
        try:
            yield process
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGTERM)


class Program:
    """A qviz that runs in an empty home, with no variables but HOME and PATH."""

    def __init__(self, path: Path, scratch: Path, *, bundled: bool) -> None:
        self.home, self.log = scratch / "home of Zoë", scratch / "calls"
        self.home.mkdir()
        self.variables = {"HOME": str(self.home), "PATH": "" if bundled else os.defpath}
        self.command = [str(path)]
        if bundled:
            options = ["-fzqqA", "--seccomp-bpf", "-e", "openat,execve", "-s", "200"]
            self.command[:0] = [shutil.which("strace"), *options, "-o", str(self.log)]

    def run(self, *arguments: str) -> str:
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with started(*self.command, *arguments, env=self.variables, cwd=self.home, **pipes) as ran:
            output, errors = ran.communicate(timeout=PATIENCE)
        if ran.returncode or "Traceback" in errors:
            raise Failed(f"qviz {' '.join(arguments)} gave status {ran.returncode}\n{errors}")
        return output

    def has_opened(self, word: str) -> bool:
        return any(word in file for file in opened_files(self.log.read_text()))


def check_commands(qviz: Program) -> None:
    version = qviz.run("--version").strip()
    expect(version.endswith("(compiled)"), "the kernel is compiled", version)
    expect("street-grid" in qviz.run("list"), "lists the built-in models")
    results = json.loads(qviz.run("run", "street-grid", "--events", "2000", "--json"))
    expect(results, "runs a model that reads a data file")
    for workers in "12":
        qviz.run(*SWEEP, "--workers", workers, "--out", f"{workers}.csv")
    one, two = ((qviz.home / f"{workers}.csv").read_text() for workers in "12")
    expect(one == two and one.count("\n") > 6, "a sweep is the same on one worker and two", two)
    qviz.run("render", "mm1k", "--seconds", "1", "--size", "640x360", "--out", "film.gif")
    film = (qviz.home / "film.gif").read_bytes()
    expect(film.startswith(b"GIF89a") and film.count(b"\x21\xf9\x04") > 5, "renders a moving GIF")


@contextmanager
def screen(display: str | None) -> Iterator[str]:
    options = ("-displayfd", "1", "-screen", "0", "1600x930x24", "-nolisten", "tcp", "-noreset")
    with started("Xvfb", *filter(None, [display]), *options, stdout=subprocess.PIPE) as server:
        if not (number := server.stdout.readline().strip()):
            raise Failed("Xvfb did not start")
        yield f":{number}"


def check_window(qviz: Program, display: str, pictures: Path) -> None:
    def tool(*command: str) -> str:
        variables = os.environ | {"DISPLAY": display}
        ran = subprocess.run(command, env=variables, capture_output=True, timeout=PATIENCE)
        return ran.stdout.decode().strip()

    def show(title: str) -> str:
        def find() -> str:
            if process.poll() is not None or "Traceback" in errors.read_text():
                raise Failed(f"the window failed\n{errors.read_text()}")
            return tool("xdotool", "search", "--onlyvisible", "--name", title)

        window = str(wait_for(find, title)).split()[0]
        time.sleep(4)  # to be painted
        tool("import", "-window", "root", str(pictures / f"{title}.png"))
        expect(find(), f"opens the window {title!r}")
        return window

    def press(window: str, keys: str) -> None:
        tool("xdotool", "windowfocus", "--sync", window, "sleep", "0.5", "key", keys)

    errors, variables = qviz.home / "errors", qviz.variables | {"DISPLAY": display}
    with (
        errors.open("w") as stream,
        started(
            *qviz.command, "trace.toml", env=variables, cwd=qviz.home, stderr=stream
        ) as process,
    ):
        main = show("qviz")
        for name in ("STIXTwoMath", "unimathsymbols", "qtawesome/fonts"):
            expect(wait_for(lambda name=name: qviz.has_opened(name), name), f"reads {name}")
        for title, keys in LAZY_WINDOWS.items():
            press(main, keys)
            press(show(title), "Escape")
        press(main, "ctrl+q")
        status = process.wait(PATIENCE)
    said = errors.read_text()
    expect(status == 0 and "Traceback" not in said, "quits cleanly", said)


def check_bundle(archive: Path, scratch: Path, display: str | None, pictures: Path) -> None:
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        raise Failed(f"these programs are needed: {', '.join(missing)}")
    with tarfile.open(archive) as packed:
        packed.extractall(scratch / "my programs", filter="data")
    bundle = scratch / "my programs" / "qviz"
    qviz = Program(bundle / "qviz", scratch, bundled=True)
    check_commands(qviz)
    workers = set(re.findall(r'"--process-name", "([^"]+)"', qviz.log.read_text()))
    expect(len(workers) > 1, "the sweep had several worker processes", workers)
    for name in ("trace.toml", "requests.csv"):
        shutil.copy(bundle / "_internal/qviz/resources/models" / name, qviz.home)
    with screen(display) as display:
        check_window(qviz, display, pictures)
    expect(qviz.has_opened(f"{bundle}/_internal/libpython"), "runs on its own Python")
    strays = borrowed(opened_files(qviz.log.read_text()), bundle)
    expect(not strays, "opens no file of any other Python", strays)

    unwanted = re.compile(r"ffmpeg|^dask|^distributed$|readline.*\.so|libgdbm")
    strays = [file for file in bundle.rglob("*") if unwanted.search(file.name)]
    expect(not strays, "holds no ffmpeg, Dask, readline or gdbm", strays)
    notices = (bundle / "NOTICES.txt").read_text(encoding="utf-8").lower()
    wanted = ("\npyside6", "\nscipy ", "\npython 3", "font: stix", "text: lgpl-3.0", "libxcb")
    expect(all(each in notices for each in wanted), "has its notices")
    menu = qviz.variables | {"PATH": os.defpath}
    subprocess.run([bundle / "add-to-menu"], env=menu, check=True, capture_output=True)
    entry = (qviz.home / ".local/share/applications/qviz.desktop").read_text()
    expect(f'Exec="{bundle}/qviz" %f' in entry, "adds itself to the menu", entry)


def check_package(package: Path, scratch: Path, python: str) -> None:
    inside = environment(scratch / "env", package, python=python)
    check_commands(Program(inside.with_name("qviz"), scratch, bundled=False))


def check_lowest_versions(wheel: Path, scratch: Path, python: str) -> None:
    """Checks the commands, the drawing and the tests, with every dependency at its floor."""
    scratch.mkdir()
    pins = floors_of_wheel(wheel, extras=("cluster", "video"))
    print(f"{wheel.name}, with {' '.join(pins)}", flush=True)
    inside = environment(scratch / "env", wheel, *pins, python=python)
    qviz = Program(inside.with_name("qviz"), scratch, bundled=False)
    check_commands(qviz)
    check_drawing(qviz)
    install(inside, *TEST_TOOLS, *pins)  # named again, so that no tool can raise them
    check_tests(inside, scratch / "copy")


def check_drawing(qviz: Program) -> None:
    qviz.run("render", "erlang-b", "--window", "--at", "20", "--out", "window.png")
    expect((qviz.home / "window.png").read_bytes().startswith(b"\x89PNG"), "draws the window")
    qviz.run("run", "mm1k", "--until", "1", "--export", "report.html")
    expect("<img" in (qviz.home / "report.html").read_text("utf-8"), "draws a report")


def check_tests(python: Path, copy: Path) -> None:
    """Runs the tests on the qviz that `python` has, in a copy of the checkout with no source."""
    for name in READ_BY_TESTS:
        shutil.copytree(ROOT / name, copy / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("LICENSE", "README.md", "pyproject.toml"):
        shutil.copy(ROOT / name, copy)
    command = (python, "-m", "pytest", "-q", "--ignore", "tests/packaging")  # those need the source
    expect(not subprocess.call(command, cwd=copy), "passes the tests")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--python", default=sys.executable, help="installs a wheel or an sdist")
    parser.add_argument("--pictures", type=Path, help="keeps the bundle's screenshots")
    parser.add_argument("--display", help="for Xvfb, such as :7; a free one if absent")
    parser.add_argument("--no-lowest", action="store_true", help="skips the lowest versions")
    options = parser.parse_args()
    for file in map(Path.absolute, options.files):
        print(file.name, flush=True)
        with TemporaryDirectory(prefix="qviz-check-") as name:
            scratch = Path(name).resolve()
            if "-linux-" in file.name:
                pictures = (options.pictures or scratch).absolute()
                pictures.mkdir(parents=True, exist_ok=True)
                check_bundle(file, scratch, options.display, pictures)
            else:
                check_package(file, scratch, options.python)
            if file.suffix == ".whl" and not options.no_lowest:
                check_lowest_versions(file, scratch / "lowest", options.python)


if __name__ == "__main__":
    try:
        main()
    except (Failed, NoFloor, OSError, subprocess.SubprocessError) as error:
        sys.exit(f"FAILED  {error}")
