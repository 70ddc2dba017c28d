"""The grammar of values: text to a tree. Nothing here evaluates anything.

sum     = product (("+" | "-") product)*
product = signed (("*" | "/") signed)*
signed  = ("+" | "-") signed | atom [unit | "%"] [("^" | "**") signed]
atom    = number | name | name "(" arguments ")" | "(" sum ")" | "[" sums "]"
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.values.units import HUNDREDTH, UNITS, Unit

MAX_LENGTH = 100_000
MAX_DEPTH = 40


@dataclass(frozen=True)
class Name:
    """A name in an expression, such as that of a parameter."""

    text: str


@dataclass(frozen=True)
class WithUnit:
    """A value that is followed by a unit, such as `2 ms`."""

    operand: Tree
    unit: Unit


@dataclass(frozen=True)
class OperatorChain:
    """Operators applied left to right. Flat, so that a long sum is not a deep tree."""

    first: Tree
    rest: tuple[tuple[str, Tree], ...]


@dataclass(frozen=True)
class Negative:
    """A value with a minus sign before it."""

    operand: Tree


@dataclass(frozen=True)
class FunctionCall:
    """A function or a distribution, with its arguments."""

    function: str
    positional: tuple[Tree, ...]
    named: tuple[tuple[str, Tree], ...]


@dataclass(frozen=True)
class Items:
    """A list in square brackets."""

    items: tuple[Tree, ...]


Tree = float | Name | WithUnit | OperatorChain | Negative | FunctionCall | Items

_TOKEN = re.compile(
    r"""\s*(?:
      (?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    | (?P<rate>(?<=\s)/(?:s|min|h|d|ms|us|μs|ns)\b)
    | (?P<name>(?:[kMG]?(?:bit|B)/s|m/s|km/h)\b|[^\W\d]\w*)
    | (?P<symbol>\*\*|[<>=!]=|[<>]|[-+*/^()\[\],=])
    | (?P<other>\S))""",
    re.VERBOSE,
)
_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "≥": ">=", "≤": "<=", "≠": "!=", "²": "^2", "³": "^3"}
)
_UNIT_SPELLINGS = {
    **dict.fromkeys(["sec", "secs", "second", "seconds"], "s"),
    **dict.fromkeys(["hr", "hour", "hours"], "h"),
    **dict.fromkeys(["byte", "bytes"], "B"),
    **dict.fromkeys(["day", "days"], "d"),
    **dict.fromkeys(["minute", "minutes"], "min"),
}


class _Token(NamedTuple):
    kind: str
    text: str


_END = _Token("end", "")
_SLASH = _Token("symbol", "/")


def normal_name(name: str) -> str:
    """One spelling for look-alikes, such as the micro sign and the Greek mu."""
    return unicodedata.normalize("NFKC", name)


@lru_cache(maxsize=4096)
def parse(text: str) -> Tree:
    if len(text) > MAX_LENGTH:
        raise ModelError(f"an expression may have at most {MAX_LENGTH:,} characters")
    return Parser(text).whole()


def names_in(tree: Tree) -> Iterator[str]:
    match tree:
        case Name(text):
            yield text
        case WithUnit(operand) | Negative(operand):
            yield from names_in(operand)
        case OperatorChain(first, rest):
            for part in (first, *(operand for _, operand in rest)):
                yield from names_in(part)
        case FunctionCall(_, positional, named):
            for part in (*positional, *(argument for _, argument in named)):
                yield from names_in(part)
        case Items(items):
            for part in items:
                yield from names_in(part)


def names_read(value: object) -> set[str]:
    """The names in the expressions of a TOML value, however deep in its lists and tables."""
    if isinstance(value, Mapping | list | tuple):
        items = value.values() if isinstance(value, Mapping) else value
        return {name for item in items for name in names_read(item)}
    try:
        return set(names_in(parse(value))) if isinstance(value, str) else set()
    except ModelError:  # it is no expression, as a file's name is not
        return set()


class Parser:
    """Parses one text by recursive descent, in the grammar at the top of this file."""

    def __init__(self, text: str) -> None:
        self.text = text
        matches = _TOKEN.finditer(normal_name(text.translate(_TYPOGRAPHY)).rstrip())
        self.tokens = [_Token(m.lastgroup or "", m.group().strip()) for m in matches]
        self.at = 0
        self.depth = 0

    def whole(self) -> Tree:
        tree = self.top()
        if self.peek().text == ",":
            raise self.error("write numbers with a decimal point and no commas")
        if self.peek() is not _END:
            raise self.unexpected("an operator")
        return tree

    def peek(self, ahead: int = 0) -> _Token:
        at = self.at + ahead
        return self.tokens[at] if at < len(self.tokens) else _END

    def take(self, *symbols: str) -> str | None:
        text = self.peek().text
        if text not in symbols:
            return None
        self.at += 1
        return text

    def error(self, cause: str) -> ModelError:
        return ModelError(f"cannot read {quoted(self.text)}: {cause}")

    def unexpected(self, wanted: str) -> ModelError:
        found = "it ends" if self.peek() is _END else f"found {self.peek().text!r}"
        return self.error(f"{found} where {wanted} should be")

    def chain(self, operand: Callable[[], Tree], *operators: str) -> Tree:
        first = operand()
        rest = []
        while operator := self.take(*operators):
            rest.append((operator, operand()))
        return OperatorChain(first, tuple(rest)) if rest else first

    def top(self) -> Tree:
        """What a whole text, or a pair of brackets, holds."""
        return self.sum()

    def sum(self) -> Tree:
        return self.chain(lambda: self.chain(self.signed, "*", "/"), "+", "-")

    def signed(self) -> Tree:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.error(f"it is nested more than {MAX_DEPTH} deep")
        tree: Tree
        if sign := self.take("+", "-"):
            tree = Negative(self.signed()) if sign == "-" else self.signed()
        else:
            tree = self.unit(self.atom())
            if self.take("^", "**"):
                tree = OperatorChain(tree, (("^", self.signed()),))
        self.depth -= 1
        return tree

    def unit(self, operand: Tree) -> Tree:
        if self.take("%"):
            return WithUnit(operand, HUNDREDTH)
        while self.peek().kind in ("name", "rate") and self.peek().text not in ("and", "or"):
            token = self.peek()
            if token.text not in UNITS:
                meant = _UNIT_SPELLINGS.get(token.text.lower(), token.text)
                hint = suggest(re.sub("^([kKmMgG]?)b$", r"\1bit", meant), UNITS)
                raise self.error(f"{token.text!r} is not a unit (to multiply, write *). {hint}")
            if isinstance(operand, WithUnit) and token.kind == "rate":
                self.tokens[self.at : self.at + 1] = [_SLASH, _Token("name", token.text[1:])]
                break
            if isinstance(operand, WithUnit):
                raise self.unexpected("an operator")
            self.at += 1
            operand = WithUnit(operand, UNITS[token.text])
        return operand

    def atom(self) -> Tree:
        token = self.peek()
        if token.kind == "number":
            self.at += 1
            return float(token.text)
        if token.kind == "name":
            self.at += 1
            if self.take("("):
                return self.call(token.text.lower())
            if "/" in token.text:  # parameters that only look like a unit, such as B/s
                top, bottom = token.text.split("/")
                self.tokens[self.at : self.at] = [_SLASH, _Token("name", bottom)]
                return Name(top)
            return Name(token.text)
        if self.take("("):
            tree = self.top()
            self.close(")")
            return tree
        if self.take("["):
            return Items(tuple(self.sum() for _ in self.separated("]")))
        raise self.unexpected("a number or a name")

    def call(self, function: str) -> FunctionCall:
        positional, named = [], []
        for _ in self.separated(")"):
            if self.peek().kind == "name" and self.peek(1).text == "=":
                keyword = self.peek().text.lower()
                self.at += 2
                named.append((keyword, self.sum()))
            else:
                positional.append(self.sum())
        return FunctionCall(function, tuple(positional), tuple(named))

    def separated(self, closing: str) -> Iterator[None]:
        """Yields once before each comma-separated item, for the caller to parse it."""
        while self.peek().text != closing:
            yield
            if not self.take(","):
                break
        self.close(closing)

    def close(self, bracket: str) -> None:
        if not self.take(bracket):
            raise self.unexpected(repr(bracket))
