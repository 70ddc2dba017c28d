"""Lays a scene out for a canvas, with as much detail as leaves its text readable."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

from qviz.gui.canvas.scene import Scene
from qviz.gui.canvas.style import Detail, SceneStyle

# Sizes of text, in the units of the scene. The larger the text, the smaller the figures beside it.
_COMFORTABLE, _LARGEST_WITH_COUNTS, _LARGEST = 14.5, 24.0, 40.0
_WORTH_DETAIL = 1.17  # by how much the figures may shrink, to make room for more words
_MOST_FIGURES = 40


def zoom_to_fit(scene: Scene, width: float, height: float) -> float:
    return min(width / scene.bounds.width, height / scene.bounds.height)


def fitted_scene(
    make: Callable[[SceneStyle], Scene],
    style: SceneStyle,
    width: float,
    height: float,
    least: float,
) -> Scene:
    """The scene whose text, once it is fitted to that size, is at least `least` pixels high.

    Text is enlarged beside the figures, and then detail is left out. If even names do not fit,
    the canvas leaves them out until it is zoomed in.
    """
    style = replace(style, aspect=width / height)

    def readable(detail: Detail, text: float, largest: float) -> Scene | None:
        while text <= largest:
            scene = make(replace(style, text=text, detail=detail))
            needed = least / zoom_to_fit(scene, width, height)
            if needed <= text or len(scene.figures) > _MOST_FIGURES:
                return scene
            larger = math.ceil(2 * (needed + 0.4 * (needed - text))) / 2
            text = min(larger, largest) if needed <= largest else larger
        return None

    if scene := readable(Detail.SKETCHES, style.text, _COMFORTABLE):
        return scene
    if plain := readable(Detail.STATE, 13.0, _LARGEST_WITH_COUNTS):
        text, largest = plain.style.text, _WORTH_DETAIL * plain.style.text
        return (
            readable(Detail.SKETCHES, text, largest)
            or readable(Detail.FACTS, text, largest)
            or plain
        )
    return readable(Detail.NAMES, 20.0, _LARGEST) or make(
        replace(style, text=16.0, detail=Detail.NAMES)
    )
