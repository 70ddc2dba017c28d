"""Random numbers: one stream for each node and purpose, so that nodes never disturb each other."""

from __future__ import annotations

import hashlib

import numpy as np

from qviz.kernel.observer import Tap
from qviz.model.distributions import Distribution

_FIRST_BLOCK = 16
_LARGEST_BLOCK = 512


class Stream:
    """Draws from one distribution. Blocks grow, so that a stream little used stays small."""

    __slots__ = ("block_size", "distribution", "generator", "label", "ready", "tap")

    def __init__(
        self, seed: int, node: str, purpose: str, distribution: Distribution, tap: Tap
    ) -> None:
        self.label, self.tap = (node, purpose), tap
        digest = hashlib.sha256(f"{node}\0{purpose}".encode()).digest()
        sequence = np.random.SeedSequence(seed, spawn_key=(int.from_bytes(digest[:16], "little"),))
        self.generator = np.random.Generator(np.random.PCG64(sequence))
        self.distribution = distribution
        self.block_size = _FIRST_BLOCK
        self.ready: list[float] = []

    def draw(self) -> float:
        if not self.ready:
            self.ready = self.distribution.sample(self.generator, self.block_size)[::-1].tolist()
            self.block_size = min(2 * self.block_size, _LARGEST_BLOCK)
        if self.tap.draws is not None:
            self.tap.draws.append((*self.label, self.ready[-1]))
        return self.ready.pop()

    def retune(self, distribution: Distribution) -> None:
        if distribution != self.distribution:
            self.distribution = distribution
            self.block_size = _FIRST_BLOCK
            self.ready = []
