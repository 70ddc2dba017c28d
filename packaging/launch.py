#!/usr/bin/env python3
"""Runs qviz from a checkout, on a machine that has only Python.

    python3 packaging/launch.py [ARGUMENTS]         qviz; with no arguments, the window
    python3 packaging/launch.py test [ARGUMENTS]    pytest

The first run makes a virtual environment in .venv, or wherever QVIZ_ENV says, and compiles the
kernel into it.
"""

from __future__ import annotations

try:
    import hashlib
    import os
    import runpy
    import shutil
    import signal
    import subprocess
    import sys
    import sysconfig
    from pathlib import Path
except KeyboardInterrupt:
    raise SystemExit(130) from None

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = Path(os.environ.get("QVIZ_ENV") or ROOT / ".venv").absolute()
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
NEEDS_NO_QT = {"list", "run", "theory", "trace", "validate", "-h", "--help", "--version"}


class LaunchError(Exception):
    pass


def say(text: str) -> None:
    print(f"qviz: {text}", file=sys.stderr, flush=True)


def succeeds(*command: str | Path, **environment: str) -> bool:
    """Runs a set-up step. Its output goes to standard error, to keep `--json` clean.

    Ctrl-C reaches the step too. What it says after that, such as a traceback, is not passed on.
    """
    try:
        step = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=os.environ | environment
        )
    except OSError:
        return False
    with step:
        assert step.stdout is not None
        try:
            while said := os.read(step.stdout.fileno(), 4096):
                sys.stderr.buffer.write(said)
                sys.stderr.flush()
        except KeyboardInterrupt:
            try:
                step.communicate(timeout=10)  # time to clean up after itself
            except subprocess.TimeoutExpired:
                step.terminate()
            raise
    return not step.returncode


def install_debian_packages(packages: list[str]) -> bool:
    """Only root on Debian or its kin gets them installed unasked."""
    if not (hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get")):
        return False
    say(f"installing system packages: {' '.join(packages)}")
    succeeds("apt-get", "update", "-qq")
    install = ("apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages)
    return succeeds(*install, DEBIAN_FRONTEND="noninteractive")


def provide_qt_libraries(*, testing: bool) -> None:
    """Where they cannot be installed, qviz itself says which are missing when it needs them."""
    preflight = runpy.run_path(str(ROOT / "qviz" / "gui" / "preflight.py"))
    missing = preflight["missing_packages"](x11=not testing and bool(os.environ.get("DISPLAY")))
    if missing and not install_debian_packages(missing) and testing:
        raise LaunchError(preflight["install_advice"](missing))


def make_environment() -> None:
    if ENVIRONMENT.exists() and any(ENVIRONMENT.iterdir()):
        if not (ENVIRONMENT / "pyvenv.cfg").exists():
            raise LaunchError(f"{ENVIRONMENT} is not a virtual environment; set QVIZ_ENV elsewhere")
        if subprocess.getstatusoutput(f'"{PYTHON}" -m pip --version')[0] == 0:
            return
    say(f"making an environment in {ENVIRONMENT}")
    create = (sys.executable, "-m", "venv", "--clear", ENVIRONMENT)
    package = f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"
    if not (succeeds(*create) or (install_debian_packages([package]) and succeeds(*create))):
        raise LaunchError(
            f"could not make an environment in {ENVIRONMENT}. Set QVIZ_ENV to a folder that you "
            f"can write to or, on Debian or Ubuntu, run:\n  sudo apt-get install {package}"
        )


def provide_compiler() -> None:
    """Without one, qviz still runs."""
    compiler = (os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc").split()[0]
    missing = [] if shutil.which(compiler) else ["gcc", "libc6-dev"]
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        missing.append(f"python{sys.version_info[0]}.{sys.version_info[1]}-dev")
    if missing and sys.platform == "linux" and not install_debian_packages(missing):
        say(
            "the kernel cannot be compiled here, so runs will be slower. On Debian or Ubuntu, run"
            f"\n  sudo apt-get install {' '.join(missing)}\nand then delete {ENVIRONMENT}"
        )


def installation_digest() -> str:
    """It covers all that an installation is made from."""
    kernel = runpy.run_path(str(ROOT / "qviz" / "kernel" / "extensions.py"))["digest"]()
    files = ("pyproject.toml", "packaging/build_hook.py", "packaging/compile_kernel.py")
    parts = [bytes(ROOT), kernel.encode(), *((ROOT / file).read_bytes() for file in files)]
    return hashlib.sha256(b"".join(parts)).hexdigest()


def provide_packages(*, testing: bool) -> None:
    """Installs once, and again only if dependencies or compiled files change, or the tree moves."""
    wanted = installation_digest()
    stamp = ENVIRONMENT / "qviz-installed"
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if wanted in installed and ("dev" in installed or not testing):
        return
    make_environment()
    compiling = os.environ.get("QVIZ_COMPILE", "1")
    if compiling != "0":
        provide_compiler()
    say("installing Python packages and building the kernel, which takes a minute or two")
    target = f"{ROOT}[dev]" if testing else str(ROOT)
    install = ("install", "-q", "--disable-pip-version-check", "-e", target)
    if not succeeds(PYTHON, "-m", "pip", *install, QVIZ_COMPILE=compiling):
        raise LaunchError("pip could not install the packages; its reason is above")
    stamp.write_text(f"{wanted} {'dev' if testing else ''}")


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 (any Python may run this file)
        raise LaunchError(f"Python 3.11 or later is needed; this is {sys.version.split()[0]}")
    testing = arguments[:1] == ["test"]
    if not NEEDS_NO_QT.intersection(arguments[:1]):
        provide_qt_libraries(testing=testing)
    provide_packages(testing=testing)
    if testing:
        os.chdir(ROOT)
        command = [
            str(PYTHON),
            "-m",
            "pytest",
            *(arguments[1:] or ["-q", "-n", "auto", "--dist", "worksteal"]),
        ]
    else:
        command = [str(PYTHON), "-P", "-m", "qviz", *arguments]
        os.environ["QVIZ_LAUNCHER"] = f"{Path(sys.executable).stem} {sys.argv[0]}"
    if os.name != "nt":
        if not testing:  # Ctrl-C waits while Python starts, until qviz is ready for it
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (LaunchError, OSError) as error:
        say(str(error))
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
