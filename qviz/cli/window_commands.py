"""The commands that draw: the window and render. Qt is loaded only once one of them runs."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Annotated

import typer

from qviz.cli import INTERRUPTED, options
from qviz.cli.outputs import check_outputs
from qviz.cli.progress import counting, run_with_progress
from qviz.cli.tables import warn
from qviz.gui.export.film_plan import DEFAULT_SECONDS, SIDES, STILLS, FilmPlan
from qviz.gui.preflight import prepare_qt
from qviz.model.catalog import FIRST_MODEL
from qviz.model.errors import ModelError, suggest
from qviz.model.lecture import is_lecture, read_lecture
from qviz.simulation.moments import arrive_at_moment, moment_goal
from qviz.simulation.simulation import Simulation, goal_of, timeline_of


def window(
    model: Annotated[str, typer.Argument(metavar="[MODEL]", help=options.MODEL_HELP)] = FIRST_MODEL,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    seed: options.Seed = None,
) -> None:
    """Open the window. This is what `qviz [MODEL]` does. MODEL may also be a lecture."""
    if lecture := Path(model) if is_lecture(model) else None:
        if settings or seed:
            raise ModelError("--set and --seed are for a model; a lecture's slides have their own")
        read_lecture(lecture)  # so that a mistake in it is told here
        model = FIRST_MODEL
    loaded = options.load_model(model, settings, allow_python, seed=seed, runs=False, pin=True)
    prepare_qt(needs_display=True)
    from qviz.gui.shell.application import open_window

    raise typer.Exit(open_window(loaded, lecture))


def render(
    model: options.ModelName,
    out: Annotated[Path, options.flag("FILE", "A .png, .svg, .gif or .mp4 to write.")],
    at: Annotated[
        str | None, options.flag("T", "The simulated time to show, or to film from.")
    ] = None,
    whole_window: Annotated[
        bool, typer.Option("--window", help="Draw the whole window, not only the canvas.")
    ] = False,
    size: Annotated[str, options.flag("WxH", "In pixels.")] = "1600x900",
    theme: Annotated[str, options.flag("light|dark", "The colours.")] = "light",
    seconds: Annotated[
        str | None, options.flag("N", "How long a film plays; 10 if absent.")
    ] = None,
    speed: Annotated[
        str | None, options.flag("X", "A film's speed, as in the window; 1 if absent.")
    ] = None,
    settings: options.Settings = None,
    allow_python: options.AllowPython = False,
    seed: options.Seed = None,
) -> None:
    """Draw a model at one moment, or film it, with no display."""
    loaded = options.load_model(model, settings, allow_python, seed=seed)
    sides = re.fullmatch(r"(\d{1,5})[xX×](\d{1,5})", size.strip())
    if not sides or any(int(side) not in SIDES for side in sides.groups()):
        raise ModelError(f"--size takes WIDTHxHEIGHT, each from 200 to 8000 pixels, not {size!r}")
    if theme.lower() not in ("light", "dark"):
        raise ModelError(f"--theme: {theme!r} is not known. {suggest(theme, ['light', 'dark'])}")
    if out.suffix.lower() in STILLS and (seconds, speed) != (None, None):
        raise ModelError("--seconds and --speed are for a .gif or an .mp4", file=str(out))
    plan = FilmPlan(
        out.suffix.lower(),
        (int(sides[1]), int(sides[2])),
        whole_window,
        _number("--seconds", seconds, DEFAULT_SECONDS),
        _number("--speed", speed, 1.0),
    )
    plan.check()
    check_outputs(loaded, [out])
    options.print_override_notes(loaded)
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
        warn(warning)
    from qviz.gui.shell.render import render as draw

    with counting("frames", plan.frames) as progress:
        if not draw(loaded, simulation, out, plan, theme.lower(), progress):
            raise typer.Exit(INTERRUPTED)
    if fault := timeline_of(simulation).fault:  # the film shows it, and the status tells of it
        raise fault


def _number(flag: str, text: str | None, absent: float) -> float:
    try:
        return absent if text is None else float(text)
    except ValueError:
        raise ModelError(f"{flag} takes a plain number, such as 2.5, not {text!r}") from None
