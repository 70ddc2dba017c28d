"""Reads text however it was saved, and writes it without risk to what was there."""

from __future__ import annotations

import codecs
import os
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from qviz.model.errors import ModelError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gb18030", "cp949", "cp950"]


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text, with plain newlines and composed accents."""
    try:
        if path.exists() and not path.is_file() and not path.is_fifo():
            raise ModelError("this is not a file", file=str(path))
        with path.open("rb") as stream:
            data = stream.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        if isinstance(error, ModelError):
            raise
        raise ModelError(f"cannot read this file: {_reason(error)}", file=str(path)) from None
    if len(data) > max_bytes:
        raise ModelError(f"the file is larger than {max_bytes // 10**6} MB", file=str(path))
    encoding = encoding_of(data)
    if encoding is None:
        raise ModelError("this is not a text file; save it as plain text in UTF-8", file=str(path))
    text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text)


def encoding_of(data: bytes) -> str | None:
    """Of a file that starts with these bytes; None if it is not text."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    head = data[:1000]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return _code_page(data) if encoding == "utf-8" and b"\0" not in data else None
    return None if "\0" in text else encoding


def _code_page(data: bytes) -> str | None:
    """Western text has a few accents among ASCII letters; other scripts have runs of them."""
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
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"cannot write this file: {_reason(error)}", file=str(path)) from None
