"""The values that a parameter's slider offers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from qviz.model.model import Model
from qviz.model.values.display import PERCENT, Scale, readable_scale, scale_for, unit_scale
from qviz.model.values.parameters import Parameter
from qviz.model.values.units import NUMBER, RATE, Dimension

_LEAST_SHARE = 0.15  # of a shared track


@dataclass(frozen=True)
class SliderRange:
    """A slider's stops, on round numbers of the unit that its parameter was written in."""

    scale: Scale
    low: float  # this and the next two are in that unit
    high: float
    step: float
    base: float = 0.0
    dimension: Dimension = NUMBER
    span: tuple[float, float] | None = None  # of the whole track, if it is shared with others

    @property
    def first(self) -> int:
        return math.floor(((self.span or (self.low,))[0] - self.base) / self.step + 1e-9)

    @property
    def stops(self) -> int:
        end = self.span[1] if self.span else self.high
        return min(math.ceil((end - self.base) / self.step - 1e-9) - self.first, 10**9)

    def position(self, value: float) -> int:
        shown = min(max(value / self.scale.size, self.low), self.high)
        return min(round((shown - self.base) / self.step) - self.first, self.stops)

    def setting(self, position: int) -> float | str:
        """What a model file would say for this position."""
        shown = min(max(self.base + (self.first + position) * self.step, self.low), self.high)
        text = f"{shown:.12g}"
        if self.scale.name:
            return self.scale.label(text)
        return int(text) if text.lstrip("-").isdigit() else float(text)

    def shown_scale(self, value: float) -> Scale:
        """The slider's unit, unless the value is too far from it to be read there."""
        return readable_scale(self.scale, value, self.dimension)

    def text(self, value: float) -> str:
        if not math.isfinite(value):
            return "inf"
        return self.shown_scale(value).show(value, 4, trim=True).replace(",", "")


def slider_range(model: Model, parameter: Parameter) -> SliderRange:
    """The range that the model gives a parameter, or else from near 0 to twice its value."""
    unit, dimension = parameter.unit, parameter.quantity.written
    scale = unit_scale(unit) if unit else scale_for(parameter.value, dimension)
    scale = PERCENT if parameter.text.rstrip().endswith("%") and dimension == NUMBER else scale
    value = parameter.value / scale.size if math.isfinite(parameter.value) else 50.0
    whole = model.is_whole(parameter.name)
    reach = max(abs(value), 5.0 if whole else 0.0) or 1.0
    high = value + reach if parameter.high is None else parameter.high / scale.size
    usual_low = min(value, 1.0) if whole else value / 10 if value >= 0 else 2 * value
    low = min(usual_low, high) if parameter.low is None else parameter.low / scale.size
    high = max(high, low + (reach if parameter.high is None else 0))
    if parameter.step is not None:
        return SliderRange(scale, low, high, parameter.step / scale.size, low, dimension)
    step = 10.0 ** math.floor(math.log10((high - low or 1.0) / 30))
    return SliderRange(scale, low, high, max(step, 1.0) if whole else step, 0.0, dimension)


def slider_ranges(model: Model) -> dict[str, SliderRange]:
    """Every slider's range. Like quantities share a track, so that the greater is to the right."""
    steady = {name: each for name, each in model.parameters.items() if not each.follows}
    ranges = {name: slider_range(model, each) for name, each in steady.items()}
    groups: dict[object, list[str]] = {}
    for name, parameter in steady.items():
        dimension = RATE if parameter.symbol in ("λ", "μ") else parameter.quantity.written
        if dimension != NUMBER:
            groups.setdefault(dimension, []).append(name)
    for names in groups.values():
        spans = {
            n: (ranges[n].low * ranges[n].scale.size, ranges[n].high * ranges[n].scale.size)
            for n in names
        }
        for alike in _overlapping(spans):
            low, high = min(spans[n][0] for n in alike), max(spans[n][1] for n in alike)
            for name in alike:
                size = ranges[name].scale.size
                ranges[name] = replace(ranges[name], span=(low / size, high / size))
    return ranges


def _overlapping(spans: Mapping[str, tuple[float, float]]) -> list[list[str]]:
    """Groups of spans that each take up a fair part of the widest in their group."""
    groups: list[list[str]] = []
    for name in sorted(spans, key=lambda each: spans[each][0] - spans[each][1]):
        low, high = spans[name]
        for group in groups:
            first, last = spans[group[0]]
            if min(high, last) - max(low, first) >= _LEAST_SHARE * (last - first):
                group.append(name)
                break
        else:
            groups.append([name])
    return groups
