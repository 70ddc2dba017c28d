"""The arguments that several commands share, and how they become a model."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from qviz.cli.tables import warn
from qviz.model.errors import ModelError
from qviz.model.loading import load
from qviz.model.model import Model

MODEL_HELP = "A model file, a name from `qviz list`, or Kendall's notation such as M/M/1."

ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=MODEL_HELP, show_default=False)]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter. Repeatable."),
]
Until = Annotated[
    str | None, typer.Option(metavar="T", help='End at this time, such as 1000 or "2 h".')
]
Events = Annotated[str | None, typer.Option(metavar="N", help="End after this many events.")]
Warmup = Annotated[
    str | None, typer.Option(metavar="T", help='When statistics restart, or "auto".')
]
Seed = Annotated[str | None, typer.Option(metavar="S", help="Pick the random numbers.")]
Precision = Annotated[
    str | None,
    typer.Option(metavar="SHARE", help="End once intervals are this tight, such as 0.01."),
]
Replications = Annotated[
    str, typer.Option(metavar="R", help="Independent runs, combined with Student's t.")
]
Workers = Annotated[
    str | None, typer.Option(metavar="N", help="Local processes; one a core if absent.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Exports = Annotated[
    list[Path] | None,
    typer.Option("--export", metavar="FILE", help="Write results, plots or a report. Repeatable."),
]
Metrics = Annotated[
    list[str] | None,
    typer.Option("--metric", metavar="NODE.METRIC", help="What to plot. Repeatable."),
]
AllowPython = Annotated[
    bool, typer.Option("--allow-python", help="Let the model run the Python files that it names.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]


class RunFlags(NamedTuple):
    """The flags that take the place of keys in a model's [run] table."""

    until: str | None = None
    events: str | None = None
    warmup: str | None = None
    seed: str | None = None
    precision: str | None = None


def load_model(
    name: str,
    settings: list[str] | None,
    allow_python: bool,
    flags: RunFlags,
    *,
    runs: bool = True,
    pin: bool = False,
) -> Model:
    """Loads a model as the arguments say. One that `runs` needs consent for any Python in it.

    With `pin`, the settings hold throughout the run, whatever the model's changes say.
    """
    loader = _load_pinned if pin else load
    model = loader(name, pairs("--set", settings), allow_python=allow_python)
    if runs:
        model.require_consent()
    given = {
        key: int(text) if text and text.isascii() and text.isdigit() and len(text) < 30 else text
        for key, text in flags._asdict().items()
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
