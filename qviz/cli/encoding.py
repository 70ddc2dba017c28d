"""Spells in ASCII whatever an output's encoding lacks, as a Windows code page lacks ρ and →."""

from __future__ import annotations

import codecs
import io
import re
import unicodedata
from typing import TextIO

_FALLBACK = "qviz-ascii-fallback"
_TRUE_ASCII = "qviz_ascii"  # Typer takes a stream named "ascii" for a mistake, and writes UTF-8

_SPELLINGS = {
    "+/-": "±",
    "-": "−–‐‑─╌━",
    "--": "—",
    "*": "·•●◆∙⋅",
    "x": "×✕✗",
    "/": "÷⁄∕",
    "~": "≈∼≃",
    "!=": "≠",
    "==": "≡",
    "<=": "≤",
    ">=": "≥",
    "<<": "≪",
    ">>": "≫",
    "<": "‹≺",
    ">": "›▶≻",
    "->": "→",
    "<-": "←",
    "<->": "↔",
    "=>": "⇒⇉",
    "v": "▾",
    "...": "…⋯",
    "'": "‘’′",
    '"': "“”„«»″",
    "!": "⚠",
    "?": "�",
    "inf": "∞",
    "sqrt": "√",
    "sum": "∑",
    "deg": "°",
    "_bar": "\N{COMBINING MACRON}",
    "ok": "✓",
    "loop": "↻",
    "mu": "µ",  # the micro sign, which is not the Greek letter
    "lambda": "λ",  # which Unicode spells without its b
    "Lambda": "Λ",
    "EUR": "€",
    "GBP": "£",
}
_SYMBOLS = {symbol: text for text, symbols in _SPELLINGS.items() for symbol in symbols}

# How the letters of a word are written, where taking off an accent is not enough.
_ALPHABETS = {
    "ßæœøłđðþı": "ss ae oe o l d d th i",
    "αβγδεζηθικλμνξοπρσςτυφχψω": "a v g d e z i th i k l m n x o p r s s t y f ch ps o",
    "абвгдежзиклмнопрстуфхцчш": "a b v g d e zh z i k l m n o p r s t u f kh ts ch sh",
    "щъыьэюяієґјљњћђџ": "shch ' y ' e yu ya i ye g j lj nj c dj dz",
}
_LETTERS = {
    letter: text
    for letters, texts in _ALPHABETS.items()
    for letter, text in zip(letters, texts.split(), strict=True)
}
_GREEK_WORD = re.compile(r"[Ά-ώ]{4}|[Ά-ώ]?[ά-ΰϊ-ώ]|[Ά-ώ]ς")
_SCRIPT_MARKS = {"<super>": "^", "<sub>": "_"}


def _script_mark(character: str) -> str:
    """`^` for a superscript, `_` for a subscript, and otherwise nothing."""
    kind = unicodedata.decomposition(character).partition(" ")[0] if character else ""
    return _SCRIPT_MARKS.get(kind, "")


def _letter(character: str) -> str:
    """Spells a character on its own. One with no spelling gets its number, as Python writes it."""
    if character.isascii():
        return character
    if unicodedata.combining(character):
        return ""
    if character in _SYMBOLS and character.lower() not in _LETTERS:
        return _SYMBOLS[character]
    if text := _LETTERS.get(character.lower()):
        return text.capitalize() if character.isupper() else text
    parts = unicodedata.normalize("NFKD", character)
    if parts != character and "\\" not in (text := "".join(map(_letter, parts))):
        return text
    return character.encode("ascii", "backslashreplace").decode()


def _symbol(character: str) -> str | None:
    """A sign's spelling, or a Greek letter's name."""
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if character in _SYMBOLS or greek is None:
        return _SYMBOLS.get(character)
    return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()


def _spelling(text: str, at: int) -> str:
    """Spells the character at this index, in the light of those beside it."""
    before, character, after = text[max(at - 1, 0) : at], text[at], text[at + 1 : at + 2]
    if character in "μµ" and re.match(r"[sm]\b", text[at + 1 : at + 3]):
        return "u"
    if mark := _script_mark(character):
        return mark * (_script_mark(before) != mark) + _letter(character)
    in_word = _GREEK_WORD.search(text, max(at - 3, 0), at + 4) and character.lower() in _LETTERS
    if in_word or (symbol := _symbol(character)) is None:
        return _letter(character)
    if len(symbol) == 1 or not symbol.isalpha():
        return symbol
    joins_before = before.isalpha() and _symbol(before) is None  # a symbol brings its own space
    joins_after = after.isalpha() and not _script_mark(after)
    return " " * joins_before + symbol + " " * joins_after


def _fall_back(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    spellings = (_spelling(error.object, at) for at in range(error.start, error.end))
    return "".join(spellings), error.end


def _find_true_ascii(name: str) -> codecs.CodecInfo | None:
    if name != _TRUE_ASCII:
        return None
    codec = codecs.lookup("ascii")
    return codecs.CodecInfo(
        codec.encode,
        codec.decode,
        incrementalencoder=codec.incrementalencoder,
        incrementaldecoder=codec.incrementaldecoder,
        name=name,
    )


codecs.register(_find_true_ascii)
codecs.register_error(_FALLBACK, _fall_back)


def use_fallbacks(stream: TextIO) -> None:
    """From now on the stream spells out what it cannot encode."""
    if isinstance(stream, io.TextIOWrapper):
        is_ascii = codecs.lookup(stream.encoding).name == "ascii"
        stream.reconfigure(encoding=_TRUE_ASCII if is_ascii else None, errors=_FALLBACK)


def encodable(text: str, stream: TextIO) -> str:
    """The text as the stream will show it."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, _FALLBACK).decode(encoding)
