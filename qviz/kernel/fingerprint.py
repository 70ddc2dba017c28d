"""A running hash of the events that have fired."""

from __future__ import annotations

import numpy as np

from qviz.kernel.row_buffer import RowBuffer

BLOCK = 4096
"""The most events that may be journalled between two folds."""

_MODULUS = 2**64
_BASE = 0x9E3779B97F4A7C15
_MIXER = np.uint64(0xBF58476D1CE4E5B9)
_POWERS = np.cumprod(np.array([1] + [_BASE] * 2 * BLOCK, dtype=np.uint64))


class Fingerprint:
    """The hash h ← h·B + mix(word) mod 2⁶⁴, over two words for each event.

    The journal's row for an event is its time, its tag and its job's number. The first word is the
    time's bits; the second has the number in its high half and the tag in its low half.
    A polynomial hash can be taken a block at a time, and does not depend on where blocks end.
    """

    __slots__ = ("folded", "journal")

    def __init__(self) -> None:
        self.folded = 0xCBF29CE484222325
        self.journal = RowBuffer()

    def value(self) -> int:
        times, tags, jobs = self.journal.rows().T
        words = np.empty(2 * len(times), dtype=np.uint64)
        words[::2] = times.view(np.uint64)
        words[1::2] = (jobs.astype(np.int64) << 32 | tags.astype(np.int64)).view(np.uint64)
        mixed = (words ^ (words >> np.uint64(31))) * _MIXER
        mixed ^= mixed >> np.uint64(29)
        block = mixed[::-1] @ _POWERS[: len(words)]
        return (self.folded * int(_POWERS[len(words)]) + int(block)) % _MODULUS

    def fold(self) -> None:
        """Takes the journal into the hash, and empties it."""
        self.folded = self.value()
        self.journal.clear()
