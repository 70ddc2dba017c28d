"""The arguments that several commands share, and how they become a model."""

from __future__ import annotations

from typing import Annotated

import typer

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
Warmup = Annotated[str | None, typer.Option(metavar="T", help="Restart statistics at this time.")]
Seed = Annotated[str | None, typer.Option(metavar="S", help="Pick the random numbers.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]


def load_model(name: str, settings: list[str] | None, **run: str | None) -> Model:
    """The model, with `run` flags in place of its own. An end given here replaces both of its."""
    model = load(name, dict(map(_setting, settings or [])))
    given: dict[str, object] = {
        key: int(text) if text.isascii() and text.isdigit() and len(text) < 30 else text
        for key, text in run.items()
        if text is not None
    }
    if given.keys() & {"until", "events"}:
        given = {"until": None, "events": None} | given
    try:
        return model.with_run(**given) if given else model
    except ModelError as error:
        raise ModelError(f"--{error.key[0]}: {error.cause}") from None


def _setting(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name.strip() or not value.strip():
        raise ModelError(f"--set takes NAME=VALUE, such as --set rho=0.9, not {text!r}")
    return name.strip(), value.strip()
