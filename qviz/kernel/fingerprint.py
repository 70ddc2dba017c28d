"""A running hash of the events that have fired."""

from __future__ import annotations

import struct

import numpy as np

BLOCK = 4096
"""The most events that may be noted between two folds."""

pack_event = struct.Struct("=dQ").pack

_MODULUS = 2**64
_BASE = 0x9E3779B97F4A7C15
_MIXER = np.uint64(0xBF58476D1CE4E5B9)
_POWERS = np.cumprod(np.array([1] + [_BASE] * 2 * BLOCK, dtype=np.uint64))


class Fingerprint:
    """h ← h·B + mix(word) mod 2⁶⁴, over each event's time and tag.

    A polynomial hash can be taken a block at a time, and does not depend on where blocks end.
    """

    __slots__ = ("folded", "words")

    def __init__(self) -> None:
        self.folded = 0xCBF29CE484222325
        self.words = bytearray()

    def value(self) -> int:
        words = np.frombuffer(bytes(self.words), dtype=np.uint64)
        mixed = (words ^ (words >> np.uint64(31))) * _MIXER
        mixed ^= mixed >> np.uint64(29)
        block = (mixed[::-1] * _POWERS[: len(words)]).sum(dtype=np.uint64)
        return (self.folded * int(_POWERS[len(words)]) + int(block)) % _MODULUS

    def fold(self) -> None:
        self.folded = self.value()
        self.words.clear()
