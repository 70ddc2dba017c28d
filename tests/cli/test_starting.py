"""Ctrl-C during start-up gives status 130 and no traceback, so little is loaded before `main`."""

import os
import signal
import sys
import threading
import tomllib
from pathlib import Path

import pytest

import qviz
from qviz.cli.interrupts import quiet_interrupt
from tests.helpers import ROOT, run_python

posix_only = pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
SCRIPT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]["qviz"]
LAUNCHER, BUNDLE = ROOT / "packaging" / "launch.py", ROOT / "packaging" / "bundle" / "entry.py"
QUIET = (130, "pressed\n", "")


@pytest.fixture
def interrupted(tmp_path):
    def run(point, entry, *arguments, how="raises"):
        places = {"XDG_CONFIG_HOME": str(tmp_path), "QVIZ_ENV": str(tmp_path / "env")}
        driver = Path(__file__).with_name("interrupting.py")
        ran = run_python(driver, point, how, entry, *arguments, env=os.environ | places)
        return ran.returncode, ran.stdout, ran.stderr

    return run


def test_nothing_is_loaded_before_main():
    script = (
        "import sys; old = {*sys.modules}; import qviz.cli; print(sorted({*sys.modules} - old))"
    )
    path = str(Path(qviz.__file__).parent.parent)
    ran = run_python("-S", "-c", script, env=os.environ | {"PYTHONPATH": path})
    assert ran.stdout == "['qviz', 'qviz.cli']\n"


@pytest.mark.parametrize("name", qviz.__all__)
def test_any_public_name_can_be_the_first_used(name):
    ran = run_python("-c", f"import qviz; print({name!r} in dir(qviz)); from qviz import {name}")
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "True\n", "")


def test_a_name_that_is_not_public_is_an_attribute_error():
    with pytest.raises(AttributeError, match="'qviz' has no attribute 'lod'"):
        qviz.lod  # noqa: B018


@posix_only
@pytest.mark.parametrize("entry", [SCRIPT, "qviz", BUNDLE], ids=["script", "module", "bundle"])
@pytest.mark.parametrize("point", ["qviz.cli.interrupts", "qviz.cli.app", "typer", "numpy"])
def test_while_the_commands_load(interrupted, entry, point):
    assert interrupted(point, entry, "list") == QUIET


@posix_only
@pytest.mark.parametrize(
    ("entry", "point"),
    [("qviz", "qviz.cli"), (BUNDLE, "multiprocessing"), (BUNDLE, "qviz"), (LAUNCHER, "subprocess")],
)
def test_in_the_first_lines_of_an_entry(interrupted, entry, point):
    assert interrupted(point, entry, "list") == QUIET


@posix_only
@pytest.mark.parametrize(
    ("point", "how"),
    [
        ("numpy", "disguises"),
        ("numpy", "drops"),
        ("build_model()", "raises"),
        ("build_model()", "disguises"),
        ("build_model()", "drops"),
        ("shiboken6", "disguises"),
        ("application()", "raises"),
    ],
)
def test_whatever_a_library_does_with_the_exception(interrupted, point, how):
    assert interrupted(point, "qviz", "mm1", how=how) == QUIET


@posix_only
def test_while_the_window_is_built(interrupted):
    """From here on the signal itself ends the process, which a shell reports as 130."""
    assert interrupted("MainWindow.__init__()", "qviz") == (-signal.SIGINT, "pressed\n", "")


@posix_only
def test_the_launcher_keeps_back_the_traceback_of_a_set_up_step():
    step = (
        "import os, signal; signal.signal(2, signal.default_int_handler)\n"
        "os.kill(os.getppid(), 2); os.kill(os.getpid(), 2)"
    )
    script = (
        "import runpy, signal, sys; signal.signal(2, signal.default_int_handler)\n"
        f"succeeds = runpy.run_path({str(LAUNCHER)!r})['succeeds']\n"
        "print(succeeds(sys.executable, '-c', 'print(1); exit(1)'))\n"
        f"try: succeeds(sys.executable, '-c', {step!r})\n"
        "except KeyboardInterrupt: print('interrupted')"
    )
    ran = run_python("-c", script)
    assert (ran.stdout, ran.stderr) == ("False\ninterrupted\n", "1\n")


@posix_only
def test_ctrl_c_waits_while_the_launcher_starts_python():
    script = f"""
import os, runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
names, execv = runpy.run_path({str(LAUNCHER)!r})["main"].__globals__, os.execv
names.update(PYTHON=sys.executable, provide_packages=lambda testing: None)
os.execv = lambda *command: (signal.raise_signal(signal.SIGINT), execv(*command))
names["main"](["list"])
"""
    ran = run_python("-c", script)
    assert (ran.returncode, ran.stdout, ran.stderr) == (130, "", "")


@pytest.mark.parametrize("handler", [signal.default_int_handler, signal.SIG_IGN])
def test_a_caller_gets_its_own_handlers_back(handler):
    earlier, hook = signal.signal(signal.SIGINT, handler), sys.unraisablehook
    try:
        with quiet_interrupt():
            ignored = signal.getsignal(signal.SIGINT) is signal.SIG_IGN
        assert (signal.getsignal(signal.SIGINT), sys.unraisablehook) == (handler, hook)
        assert ignored == (handler is signal.SIG_IGN)
    finally:
        signal.signal(signal.SIGINT, earlier)


def test_a_command_can_run_in_another_thread(qviz_command):
    ran = []
    thread = threading.Thread(target=lambda: ran.append(qviz_command("--version")))
    thread.start()
    thread.join()
    assert ran[0].out.startswith(f"qviz {qviz.__version__} ")
