# cython: boundscheck=False, wraparound=False, initializedcheck=False, nonecheck=False
"""Random numbers: one stream for each node and purpose, so that nodes never disturb each other."""

from __future__ import annotations

import hashlib

import numpy as np

from qviz.kernel.observer import EffectLog
from qviz.kernel.vector import Vector
from qviz.model.distributions.definitions import Distribution

_FIRST_BLOCK = 16
_LARGEST_BLOCK = 512


class Stream:
    """Draws from one distribution. Blocks grow, so that a stream little used stays small."""

    __slots__ = ("block", "distribution", "effects", "generator", "label", "used")

    def __init__(
        self, seed: int, node: str, purpose: str, distribution: Distribution, effects: EffectLog
    ) -> None:
        self.label, self.effects = (node, purpose), effects
        digest = hashlib.sha256(f"{node}\0{purpose}".encode()).digest()
        sequence = np.random.SeedSequence(seed, spawn_key=(int.from_bytes(digest[:16], "little"),))
        self.generator = np.random.Generator(np.random.PCG64(sequence))
        self.distribution = distribution
        self.block, self.used = Vector(0), 0

    def draw(self) -> float:
        if self.used == self.block.size:
            self._refill()
        value = self.block.cells[self.used]
        self.used += 1
        if self.effects.draws is not None:
            self.effects.draws.append((*self.label, value))
        return value

    def _refill(self) -> None:
        size = min(2 * self.block.size or _FIRST_BLOCK, _LARGEST_BLOCK)
        values = self.distribution.sample(self.generator, size)
        if size != self.block.size:
            self.block = Vector(size)
        self.block.array[:], self.used = values, 0

    def retune(self, distribution: Distribution) -> None:
        """Draws from `distribution` from now on."""
        if distribution != self.distribution:
            self.distribution = distribution
            self.block, self.used = Vector(0), 0
