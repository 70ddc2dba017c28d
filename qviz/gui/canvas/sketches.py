"""Small pictures of distributions, and their names."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from qviz.gui.canvas.geometry import Box
from qviz.gui.canvas.pen import Pen
from qviz.gui.theme import blend
from qviz.model.distributions import continuous, discrete, estimates
from qviz.model.distributions.definitions import Distribution
from qviz.model.distributions.sums import Sum

_REACH, _SLICES = 3.5, 42  # in means; the same for every sketch, so that they can be compared
_NAMES = {
    continuous.Weibull: "Weibull",
    continuous.Pareto: "Pareto",
    continuous.TruncatedNormal: "normal",
    estimates.Pert: "PERT",
    discrete.Poisson: "Poisson",
    discrete.Choice: "listed values",
}


def family_name(distribution: Distribution) -> str:
    """The distribution's name, as a textbook has it."""
    if isinstance(distribution, continuous.Gamma) and distribution.shape.is_integer():
        return f"Erlang-{distribution.shape:.0f}"
    if isinstance(distribution, Sum) and len(distribution.terms) == 1:
        return "shifted " * bool(distribution.shift) + family_name(distribution.terms[0][1])
    return _NAMES.get(type(distribution), type(distribution).__name__.lower())


@lru_cache(maxsize=256)
def _heights(distribution: Distribution) -> list[float]:
    """The chance of each slice, as a share of the likeliest's."""
    edges = np.linspace(0, _REACH * (distribution.mean or 1.0), _SLICES + 1)[1:] * (1 + 1e-9)
    chances = np.nan_to_num(np.diff(distribution.cdf(edges), prepend=0.0))
    return list((chances / (chances.max() or 1.0)).tolist())


def paint_sketch(pen: Pen, box: Box, distribution: Distribution) -> None:
    """Draws a density from 0 to a few times its mean. A value that recurs is a spike."""
    theme, heights = pen.theme, _heights(distribution)
    tops = [
        (box.left + box.width * at / (_SLICES - 1), box.bottom - box.height * height)
        for at, height in enumerate(heights)
    ]
    base = [(box.right, box.bottom), (box.left, box.bottom)]
    if distribution.discrete:
        for x, y in (top for top in tops if top[1] < box.bottom - 0.5):
            pen.line([(x, box.bottom), (x, y)], theme.ink, 2.4)
    else:
        pen.polygon([*tops, *base], blend(theme.surface, theme.line, 0.35))
        pen.line(tops, theme.ink, 1.4)
    pen.line(base, theme.line, 1)
