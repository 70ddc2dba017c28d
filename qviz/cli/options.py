"""The arguments that several commands share, and how they become a model."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from qviz.cli.tables import warn
from qviz.model.errors import ModelError
from qviz.model.loading import load
from qviz.model.model import Model

MODEL_HELP = "A model file, a name from `qviz list`, or Kendall's notation such as M/M/1."


def flag(metavar: str, text: str, *names: str) -> Any:
    """A flag that takes a value, with its help. It is named for its argument, or by `names`."""
    return typer.Option(*names, metavar=metavar, help=text)


ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=MODEL_HELP, show_default=False)]
Settings = Annotated[list[str] | None, flag("NAME=VALUE", "Set a parameter. Repeatable.", "--set")]
Until = Annotated[str | None, flag("T", 'End at this time, such as 1000 or "2 h".')]
Events = Annotated[str | None, flag("N", "End after this many events.")]
Warmup = Annotated[str | None, flag("T", 'When statistics restart, or "auto".')]
Seed = Annotated[str | None, flag("S", "Pick the random numbers.")]
Precision = Annotated[str | None, flag("SHARE", "End once intervals are this tight, such as 0.01.")]
Replications = Annotated[str, flag("R", "Independent runs, combined with Student's t.")]
Workers = Annotated[str | None, flag("N", "Local processes; one a core if absent.")]
Scheduler = Annotated[str | None, flag("ADDRESS", "Run on this Dask cluster.")]
Exports = Annotated[
    list[Path] | None, flag("FILE", "Write results, plots or a report. Repeatable.", "--export")
]
Metrics = Annotated[list[str] | None, flag("NODE.METRIC", "What to plot. Repeatable.", "--metric")]
AllowPython = Annotated[
    bool, typer.Option("--allow-python", help="Let the model run the Python files that it names.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]


def load_model(
    name: str,
    settings: list[str] | None,
    allow_python: bool,
    *,
    runs: bool = True,
    pin: bool = False,
    **flags: str | None,
) -> Model:
    """Loads a model as the arguments say. One that `runs` needs consent for any Python in it.

    `flags` take the place of keys in its [run] table.
    With `pin`, the settings hold throughout the run, whatever the model's changes say.
    """
    loader = _load_pinned if pin else load
    model = loader(name, pairs("--set", settings), allow_python=allow_python)
    if runs:
        model.require_consent()
    given = {
        key: int(text) if text and text.isascii() and text.isdigit() and len(text) < 30 else text
        for key, text in flags.items()
    }
    try:
        return model.with_plan(**given)
    except ModelError as error:
        raise ModelError(f"--{error.key[0]}: {error.cause}") from None


def _load_pinned(name: str, settings: dict[str, str], *, allow_python: bool) -> Model:
    try:
        return load(name, settings, allow_python=allow_python).pinned(settings)
    except ModelError:
        with suppress(ModelError):  # the fault may lie with a change that pinning leaves out
            return load(name, {}, allow_python=allow_python).pinned(settings)
        raise


def print_override_notes(model: Model) -> None:
    """Says which planned changes override a setting, for a command that prints no results."""
    for note in model.override_notes():
        warn(note)


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    """Reads the NAME=VALUE arguments of a repeatable flag."""
    found = {}
    for text in texts or ():
        name, _, value = text.partition("=")
        if not name.strip() or not value.strip():
            raise ModelError(f"{flag} takes NAME=VALUE, such as {flag} rho=0.9, not {text!r}")
        found[name.strip()] = value.strip()
    return found
