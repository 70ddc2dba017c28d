"""The commands that draw: the window and render. Qt is loaded only once one of them runs."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from qviz.cli import options
from qviz.cli.outputs import check_outputs
from qviz.cli.progress import INTERRUPTED, run_with_progress
from qviz.gui.preflight import prepare_qt
from qviz.model.catalog import FIRST_MODEL
from qviz.model.errors import ModelError, suggest
from qviz.simulation.moments import arrive_at_moment, moment_goal
from qviz.simulation.simulation import Simulation, goal_of

_SIDES = range(200, 8001)


def window(
    model: Annotated[str, typer.Argument(metavar="[MODEL]", help=options.MODEL_HELP)] = FIRST_MODEL,
    settings: options.Settings = None,
    seed: options.Seed = None,
) -> None:
    """Open the window. This is what `qviz [MODEL]` does."""
    loaded = options.load_model(model, settings, seed=seed)
    prepare_qt(needs_display=True)
    from qviz.gui.application import open_window

    raise typer.Exit(open_window(loaded))


def render(
    model: options.ModelName,
    out: Annotated[Path, typer.Option(metavar="FILE.png", help="The picture to write.")],
    at: Annotated[str | None, typer.Option(metavar="T", help="The simulated time to show.")] = None,
    whole_window: Annotated[
        bool, typer.Option("--window", help="Draw the whole window, not only the canvas.")
    ] = False,
    size: Annotated[str, typer.Option(metavar="WxH", help="In pixels.")] = "1600x900",
    theme: Annotated[str, typer.Option(metavar="light|dark", help="The colours.")] = "light",
    settings: options.Settings = None,
    seed: options.Seed = None,
) -> None:
    """Draw a model at one moment, with no display."""
    loaded = options.load_model(model, settings, seed=seed)
    sides = re.fullmatch(r"(\d{1,5})[xX×](\d{1,5})", size.strip())
    if not sides or any(int(side) not in _SIDES for side in sides.groups()):
        raise ModelError(f"--size takes WIDTHxHEIGHT, each from 200 to 8000 pixels, not {size!r}")
    if theme.lower() not in ("light", "dark"):
        raise ModelError(f"--theme: {theme!r} is not known. {suggest(theme, ['light', 'dark'])}")
    if out.suffix.lower() != ".png":
        raise ModelError("the picture's name must end in .png", file=str(out))
    check_outputs(loaded, [out])
    simulation = Simulation(loaded)
    try:
        saved = moment_goal(simulation) if at is None else None
        goal = saved or goal_of(simulation, until=at or 0)
    except ModelError as error:
        raise ModelError(f"--at: {error.cause}") from None
    prepare_qt(needs_display=False)
    if not run_with_progress(simulation, goal):
        raise typer.Exit(INTERRUPTED)
    if saved and (warning := arrive_at_moment(simulation)):
        print(f"qviz: {warning}", file=sys.stderr)
    from qviz.gui.render import render_picture

    pixels = int(sides[1]), int(sides[2])
    render_picture(loaded, simulation, out, pixels, theme.lower(), whole_window=whole_window)
