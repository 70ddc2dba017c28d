"""Reads text however it was saved, and writes it without risk to what was there."""

from __future__ import annotations

import codecs
import gzip
import io
import os
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from qviz.model.errors import ModelError

MAX_EXPANSION = 100
"""How many times its own size a gzip file may unpack to, if it is read as a stream."""

_PIECE = 2**20
_PIECES_JUDGED = 32
_STRAY_BYTES = "qviz-stray-bytes"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950"]
_NOT_TEXT = "this is not a text file; save it as plain text in UTF-8"
_ADVICE = {
    **dict.fromkeys(
        [b"BZh", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!", b"\x04\x22\x4d\x18"],
        "this file is compressed in a way that qviz cannot read; unpack it first",
    ),
    b"PAR1": "this is a Parquet file; save it as CSV",
    b"SQLite format": "this is a database; export one of its tables as CSV",
    b"%PDF": "this is a PDF document; get its table as a workbook or as CSV",
}


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Decodes a byte that the file's encoding lacks as Western text, its likeliest origin."""
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_STRAY_BYTES, _as_western)


class TextFile:
    """A file's text, with plain newlines and composed accents. Only its bytes are held."""

    def __init__(self, path: Path, max_bytes: int, max_lines: int | None = None) -> None:
        self._data = data = bytearray()
        feeds = returns = 0
        with opened(path) as stream:
            while piece := stream.read(_PIECE):
                data += piece
                if len(data) > max_bytes:
                    raise ModelError(f"the file is larger than {max_bytes // 10**6} MB")
                if max_lines is not None:
                    feeds, returns = feeds + piece.count(b"\n"), returns + piece.count(b"\r")
                    if max(feeds, returns) > max_lines:
                        raise ModelError(f"the file has more than {max_lines:,} lines")
            self._encoding = "utf-8" if data.isascii() and 0 not in data else _encoding(data)

    def has(self, letter: str) -> bool:
        """Whether an ASCII letter may be in it."""
        return letter.encode() in self._data

    def pieces(self) -> Iterator[str]:
        """The text in pieces of whole lines. Only the last may lack its final newline."""
        decoder = codecs.getincrementaldecoder(self._encoding)(_STRAY_BYTES)
        lines, rest = io.IncrementalNewlineDecoder(decoder, translate=True), list[str]()
        for start in range(0, len(self._data), _PIECE):
            last = start + _PIECE >= len(self._data)
            text = lines.decode(self._data[start : start + _PIECE], last)
            text = text if start else text.lstrip("\ufeff")
            cut = len(text) if last else text.rfind("\n") + 1
            if cut or last:
                whole, rest = "".join([*rest, text[:cut]]), []
                yield unicodedata.normalize("NFC", whole.rstrip("\x1a") if last else whole)
            rest.append(text[cut:])


def read_text(path: Path, max_bytes: int, max_lines: int | None = None) -> str:
    return "".join(TextFile(path, max_bytes, max_lines).pieces())


@contextmanager
def streaming_text(path: Path) -> Iterator[TextIO]:
    """Opens a file too large to hold. A `ModelError` raised while it is open gains its name."""
    with opened(path, may_be_large=True) as stream:
        encoding = _encoding(stream.read(_PIECE))
        stream.seek(0)
        with io.TextIOWrapper(stream, encoding, _STRAY_BYTES) as text:
            yield text


@contextmanager
def opened(
    path: Path, *, may_be_large: bool = False
) -> Iterator[io.BufferedReader | gzip.GzipFile]:
    """Opens a file's bytes, unpacked if it is gzipped. An error while it is open gains its name."""
    try:
        if path.exists() and not path.is_file() and not path.is_fifo():
            raise ModelError("this is not a file")
        with path.open("rb") as raw:
            packed = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else None
            if packed and may_be_large:
                _refuse_endless(packed)
            yield packed or raw
    except ModelError as error:
        error.file = str(path)
        raise
    except (OSError, ValueError, EOFError, zlib.error) as error:
        raise ModelError(f"cannot read this file: {_reason(error)}", file=str(path)) from None


def _refuse_endless(stream: gzip.GzipFile) -> None:
    """Refuses a file that expands too much. Unpacking is quick, so this comes before parsing."""
    packed = 0
    while all(stream.read(_PIECE) for _ in range(_PIECES_JUDGED)):
        before, packed = packed, os.lseek(stream.fileno(), 0, os.SEEK_CUR)
        if (packed - before) * MAX_EXPANSION < _PIECE * _PIECES_JUDGED:
            raise ModelError(
                f"this gzip file expands more than {MAX_EXPANSION} times, and may never end; "
                "if it is sound, unpack it first"
            )
    stream.seek(0)


def _encoding(data: bytes | bytearray) -> str:
    """The encoding of a file that starts with these bytes."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:1000]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        if "\0" not in codecs.getincrementaldecoder(encoding)().decode(data):
            return encoding
    except UnicodeDecodeError:
        if encoding == "utf-8" and b"\0" not in data:
            if _mostly_utf8(data):
                return encoding
            if page := _code_page(bytes(data)):
                return page
    raise ModelError(
        next((why for mark, why in _ADVICE.items() if data.startswith(mark)), _NOT_TEXT)
    )


def _mostly_utf8(data: bytes | bytearray) -> bool:
    """Whether most of it is valid UTF-8, which text in a code page seldom is by chance."""
    text = data.decode("utf-8", "replace")
    strays = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - strays >= 2 * strays


def _code_page(data: bytes) -> str | None:
    """Guesses a code page. Western text has lone accents; other scripts have runs of high bytes."""
    if b"\1\1\1\1" not in data.translate(bytes(128) + b"\1" * 128):
        try:
            data.decode("cp1252")
            return "cp1252"
        except UnicodeDecodeError:
            pass
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=["cp1252", *_CODE_PAGES]).best()
    return None if best is None else best.encoding


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()


def refuse_to_overwrite(inputs: Iterable[Path], output: Path) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise ModelError("the model reads this file; name another", file=str(output))


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a scratch file to write, which takes the place of `path` only once it is whole."""
    try:
        if path.exists() and not path.is_file():  # a pipe or a device is written to, not replaced
            if path.is_dir():
                raise ModelError("this is a folder; name a file", file=str(path))
            yield path
            return
        target = path.resolve()
        if target.exists() and not os.access(target, os.W_OK):
            raise ModelError("cannot write this file: it is read-only", file=str(path))
        scratch = target.with_name(f".{os.getpid()}.{target.name}")
        scratch.touch()
        try:
            yield scratch
            with scratch.open("rb+") as written:  # a full disk may show only now
                os.fsync(written.fileno())
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"cannot write this file: {_reason(error)}", file=str(path)) from None


@contextmanager
def writing(path: Path) -> Iterator[TextIO]:
    """As `replacing`, for UTF-8 text whose line endings are left as written."""
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        yield stream
