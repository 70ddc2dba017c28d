"""Where the bundle starts.

loky starts its helpers by running `sys.executable` as if it were Python. In the bundle that is this
program, so it recognises those command lines.
"""

from __future__ import annotations

try:
    import multiprocessing
    import os
    import re
    import runpy
    import sys
    from collections.abc import Callable
    from functools import partial
    from importlib import import_module
except KeyboardInterrupt:
    raise SystemExit(130) from None

_WORKER = "loky.backend.popen_loky_posix"
_TRACKER = re.compile(
    r"from (loky\.backend\.resource_tracker) import main; main\((\d+), (\d+|True|False)\)"
)


def _posix_worker(arguments: list[str]) -> None:
    sys.argv[1:] = arguments
    runpy.run_module(_WORKER, run_name="__main__")


def _call_main(module: str, *arguments: int) -> None:
    import_module(module).main(*arguments)


def helper(arguments: list[str]) -> Callable[[], None] | None:
    """What to run in place of qviz, if this process is one of loky's."""
    match arguments:
        case ["-m", module, *rest] if module == _WORKER:
            return partial(_posix_worker, rest)
        case ["--multiprocessing-fork", handle] if handle.isdecimal():
            return partial(_call_main, "loky.backend.popen_loky_win32", int(handle), os.getppid())
        case [*_, "-c", code] if found := _TRACKER.fullmatch(code):
            return partial(_call_main, found[1], int(found[2]), found[3] not in ("0", "False"))
    return None


def main() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # a Windows program with no console
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
    if run := helper(sys.argv[1:]):
        run()
        return
    multiprocessing.freeze_support()  # the standard library has a tracker of its own

    from qviz.cli import main as command

    command()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
