"""Packet captures, as pcap or pcapng. Only each packet's time and length on the wire are read.

dpkt's reader gives the bytes that were kept rather than that length, and rounds the times.
"""

from __future__ import annotations

import io
import struct
from array import array
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import ClassVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from qviz.model.errors import ModelError
from qviz.model.files.text_files import opened
from qviz.model.traces.formats.table import MAX_TRACE_LINES, ROWS_SAMPLED, Cells, DataTable, Texts

MAX_CAPTURE_BYTES = 8_000_000_000
PCAPNG = b"\n\r\r\n"
# By its first bytes: the byte order, nanoseconds to a tick, and the length of a packet's header.
PCAP = {
    bytes.fromhex(magic)[::way]: (order, tick, header)
    for magic, tick, header in (("a1b2c3d4", 1000, 16), ("a1b23c4d", 1, 16), ("a1b2cd34", 1000, 24))
    for order, way in ((">", 1), ("<", -1))
}
_LARGEST_BLOCK, _PIECE, _SECOND = 2**24, 2**20, 10**9
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6
_RESOLUTION, _OFFSET = 9, 14  # options of an interface


class Capture(DataTable):
    """A row for each packet. Its time is in seconds since 1970."""

    own_columns: ClassVar = {"time": "time", "size": "length"}
    by_position, row_word = False, "packet"

    def __init__(self, path: Path) -> None:
        self._times, self._lengths, self._interfaces = array("q"), array("q"), array("q")
        if path.stat().st_size > MAX_CAPTURE_BYTES:
            raise ModelError(f"the capture is larger than {MAX_CAPTURE_BYTES // 10**9} GB")
        with opened(path, may_be_large=True) as stream:
            magic = stream.read(4)
            self.format = "pcapng capture" if magic == PCAPNG else "pcap capture"
            try:
                left = (
                    self._read_pcapng(stream) if magic == PCAPNG else self._read_pcap(stream, magic)
                )
            except (struct.error, IndexError, OverflowError, KeyError):
                raise self._damaged() from None
        if not self._times:
            raise ModelError("this capture has no packets")
        columns = [self._texts(column, ROWS_SAMPLED).astype(str).tolist() for column in range(3)]
        super().__init__(["time", "length", "interface"], list(zip(*columns, strict=True)))
        self.notes += ["It was cut short within its last packet, which is left out."] * bool(left)

    def _damaged(self) -> ModelError:
        return ModelError(f"this capture is damaged after packet {len(self._times):,}")

    def _more(self, stream: io.BufferedIOBase, blocks: int = 0) -> bytes:
        if max(len(self._times), blocks // 2) > MAX_TRACE_LINES:
            raise ModelError(f"the capture has more than {MAX_TRACE_LINES:,} packets")
        return stream.read(_PIECE)

    def _read_pcap(self, stream: io.BufferedIOBase, magic: bytes) -> int:
        """Reads every packet, and returns how many bytes were left over."""
        (order, tick, header), data, at = PCAP[magic], b"", 0
        kept_at = struct.Struct(f"{order}8xI").unpack_from
        stream.read(20)
        while piece := self._more(stream):
            data, at, starts = data[at:] + piece, 0, []
            last, kept = len(data) - header, 0
            while at <= last and at + (kept := kept_at(data, at)[0]) <= last:
                starts.append(at)
                at += header + kept
            if starts:
                heads = sliding_window_view(np.frombuffer(data, np.uint8), 16)[starts]
                seconds, ticks, _, lengths = heads.view(f"{order}u4").astype(np.int64).T
                sound = len(starts) if lengths.all() else int(lengths.argmin())
                self._times.frombytes((seconds * _SECOND + ticks * tick)[:sound].tobytes())
                self._lengths.frombytes(lengths[:sound].tobytes())
            if kept > _LARGEST_BLOCK or (starts and sound < len(starts)):
                raise self._damaged()
        self._interfaces = array("q", bytes(8 * len(self._times)))
        return len(data) - at

    def _read_pcapng(self, stream: io.BufferedIOBase) -> int:
        data, at, order, blocks, clocks = PCAPNG, 0, "<", 0, list[tuple[int, int]]()
        while piece := self._more(stream, blocks):
            data, at = data[at:] + piece, 0
            while (at := self._read_packets(data, at, order, clocks)) + 12 <= len(data):
                if data.startswith(PCAPNG, at):  # a section, with its own order and interfaces
                    order, clocks = "<" if data[at + 8] == 0x4D else ">", []
                kind, size = struct.unpack_from(f"{order}2I", data, at)
                if not 12 <= size <= _LARGEST_BLOCK or size % 4:
                    raise self._damaged()
                if at + size > len(data):
                    break
                if kind == _PACKET:  # too short to be one
                    raise self._damaged()
                if kind == _OLD_PACKET:
                    interface, high, low, _, length = struct.unpack_from(
                        f"{order}H2x4I", data, at + 8
                    )
                    ticks, offset = clocks[interface]
                    self._times.append((high << 32 | low) * _SECOND // ticks + offset * _SECOND)
                    self._lengths.append(length)
                    self._interfaces.append(interface)
                elif kind == _INTERFACE:
                    clocks.append(_clock(data[at + 16 : at + size - 4], order))
                elif kind == _SIMPLE_PACKET:
                    raise ModelError("this capture has packets with no times")
                at, blocks = at + size, blocks + 1
        return len(data) - at

    def _read_packets(self, data: bytes, at: int, order: str, clocks: list[tuple[int, int]]) -> int:
        """Reads the whole packet blocks that follow one another from here. Returns their end."""
        head, starts, end = struct.Struct(f"{order}2I").unpack_from, [], len(data)
        while at + 32 <= end:
            kind, size = head(data, at)
            if kind != _PACKET or not 32 <= size <= _LARGEST_BLOCK or size % 4 or at + size > end:
                break
            starts.append(at)
            at += size
        if starts:
            heads = sliding_window_view(np.frombuffer(data, np.uint8), 28)[starts]
            _, _, interfaces, highs, lows, _, lengths = heads.view(f"{order}u4").astype(np.uint64).T
            stamps = zip(
                (highs << np.uint64(32) | lows).tolist(),
                map(clocks.__getitem__, interfaces.tolist()),
                strict=True,
            )
            self._times.extend(
                [t * _SECOND // ticks + offset * _SECOND for t, (ticks, offset) in stamps]
            )
            self._lengths.frombytes(lengths.tobytes())
            self._interfaces.frombytes(interfaces.tobytes())
        return at

    def _texts(self, column: int, most: int | None = None) -> Texts:
        if column > 2:
            raise ModelError(f"there is no column {column + 1}: a capture has 3")
        values = np.frombuffer((self._times, self._lengths, self._interfaces)[column], np.int64)[
            :most
        ]
        if column:
            return values.astype(f"S{len(str(values.max()))}")
        if values.min() < 0:
            raise self._damaged()
        digits = np.full((len(values), 20), ord("."), np.uint8)
        for at in (*range(19, 10, -1), *range(9, -1, -1)):
            values, digit = np.divmod(values, 10)
            digits[:, at] = digit + ord("0")
        return digits.view("S20").ravel()

    def read(self, wanted: Sequence[int]) -> Cells:
        columns = {column: self._texts(column) for column in wanted}
        return Cells(np.arange(1, len(self._times) + 1), columns)


def _clock(options: bytes, order: str) -> tuple[int, int]:
    """An interface's ticks to a second, and the seconds that it adds to each time."""
    ticks, offset = 10**6, 0
    for code, value in _options(options, order):
        if code == _RESOLUTION:
            ticks = (2 if value[0] & 0x80 else 10) ** (value[0] & 0x7F)
        elif code == _OFFSET:
            [offset] = struct.unpack(f"{order}q", value)
    return ticks, offset


def _options(data: bytes, order: str) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 4 <= len(data):
        code, size = struct.unpack_from(f"{order}2H", data, at)
        yield code, data[at + 4 : at + 4 + size]
        at += 4 + size + -size % 4
