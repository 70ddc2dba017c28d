"""Gathers the commands, and turns errors into messages and exit statuses."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from typing import Annotated

import typer

from qviz.cli import (
    BAD_INPUT,
    STOPPED,
    compare_command,
    inspect_command,
    run_command,
    sweep_commands,
    text_commands,
    validate_command,
    window_commands,
)
from qviz.cli.encoding import use_fallbacks
from qviz.cli.tables import warn
from qviz.gui.preflight import CannotDraw
from qviz.kernel import COMPILED
from qviz.kernel.faults import RunStopped
from qviz.model.catalog import built_ins
from qviz.model.errors import ModelError
from qviz.model.version import VERSION

COMMANDS: dict[str, Callable[..., None]] = {
    "window": window_commands.window,
    "list": text_commands.list_models,
    "run": run_command.run,
    "theory": text_commands.theory,
    "trace": text_commands.trace,
    "inspect": inspect_command.inspect,
    "schema": text_commands.schema,
    "sweep": sweep_commands.sweep,
    "compare": compare_command.compare,
    "solve": sweep_commands.solve,
    "validate": validate_command.validate,
    "render": window_commands.render,
}

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name, _command in COMMANDS.items():
    app.command(_name)(_command)


@app.callback(invoke_without_command=True)
def _root(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """See and understand queues. `qviz [MODEL]` opens the window; nothing else needs a display."""
    if version:
        kernel = "compiled" if COMPILED else "interpreted"
        print(f"qviz {VERSION} ({kernel})")
        raise typer.Exit


def _with_command(arguments: list[str]) -> list[str]:
    """The arguments, with `window` put first if they name no command."""
    first = arguments[0] if arguments else ""
    if first in (*COMMANDS, "-h", "--help", "--version"):
        return arguments
    is_model = first.lower() in built_ins() or os.path.exists(first)
    if not is_model and (meant := get_close_matches(first, COMMANDS, n=1, cutoff=0.65)):
        raise ModelError(f"{first!r} is no command or model. Did you mean {meant[0]!r}?")
    return ["window", *arguments]


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        use_fallbacks(stream)
    try:
        app(_with_command(list(sys.argv[1:] if arguments is None else arguments)), prog_name="qviz")
    except (ModelError, CannotDraw, RunStopped) as error:
        warn(str(error))
        sys.exit(STOPPED if isinstance(error, RunStopped) else BAD_INPUT)
