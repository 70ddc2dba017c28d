"""The service time of a job picked at random from those that reach a node."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qviz.model.distributions.definitions import Distribution
from qviz.theory.formulas.quadrature import Points, points


@dataclass(frozen=True)
class Part:
    """The jobs of one source: their share, and a service time of `distribution` × `scale`."""

    share: float
    distribution: Distribution
    scale: float = 1.0

    @property
    def mean(self) -> float:
        return self.distribution.mean * self.scale

    @property
    def second_moment(self) -> float:
        return self.distribution.second_moment * self.scale**2


@dataclass(frozen=True)
class Work:
    """The service time of a job picked at random from all that come: a mixture of parts."""

    parts: Mapping[str, Part]

    @property
    def mean(self) -> float:
        return math.fsum(part.share * part.mean for part in self.parts.values())

    @property
    def second_moment(self) -> float:
        return math.fsum(part.share * part.second_moment for part in self.parts.values())

    @property
    def letter(self) -> str:
        """Kendall's symbol. A mixture of unlike parts is general, even if each is exponential."""
        letters = {part.distribution.letter for part in self.parts.values()}
        mean = self.mean
        alike = all(math.isclose(part.mean, mean, rel_tol=1e-12) for part in self.parts.values())
        return letters.pop() if alike and len(letters) == 1 else "G"

    def points(self) -> Points | None:
        shares: dict[tuple[Distribution, float], float] = {}
        for part in self.parts.values():
            key = (part.distribution, part.scale)
            shares[key] = shares.get(key, 0.0) + part.share
        values, weights = [], []
        for (distribution, scale), share in shares.items():
            own = points(distribution)
            if own is None:
                return None
            values.append(own[0] * scale)
            weights.append(own[1] * share)
        return np.concatenate(values), np.concatenate(weights)
