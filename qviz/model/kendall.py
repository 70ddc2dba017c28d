"""Kendall's notation, such as M/M/3/10, as the text of a model file."""

from __future__ import annotations

import re

from qviz.model.errors import ModelError

_NOTATION = re.compile(
    r"(?P<gaps>[A-Z]{1,2}\d{0,6})/(?P<service>[A-Z]{1,2}\d{0,6})/(?P<servers>[^/.-]{1,12})"
    r"(?:/(?P<capacity>[^/.-]{1,12}))?(?:-(?P<discipline>\w+))?",
    re.IGNORECASE | re.ASCII,
)


def is_kendall(text: str) -> bool:
    return _NOTATION.fullmatch(text) is not None


def kendall_text(notation: str) -> str:
    """A model whose parameters are `lambda` and `mu`, loaded to 80 % at first."""
    parts = _NOTATION.fullmatch(notation)
    assert parts is not None
    servers = _count(parts["servers"], "the number of servers")
    capacity = _count(parts["capacity"] or "inf", "the capacity")
    arrival_rate = 4.0 if servers == "inf" else round(0.8 * int(servers), 6)
    title = notation.upper().replace("INF", "∞")
    return f'''title = "{title}"

[parameters]
lambda = {{ value = {arrival_rate}, help = "Arrivals a second" }}
mu = {{ value = 1.0, help = "Services a second, for each server" }}

[nodes.arrivals]
type = "source"
interarrival = "{_distribution(parts["gaps"], "lambda")}"
to = "queue"

[nodes.queue]
type = "station"
servers = "{servers}"
capacity = "{capacity}"
service = "{_distribution(parts["service"], "mu")}"
discipline = "{(parts["discipline"] or "fifo").lower()}"
to = "out"

[nodes.out]
type = "sink"
'''


def _count(text: str, what: str) -> str:
    if text.lower() in ("inf", "∞"):
        return "inf"
    if not (text.isascii() and text.isdigit() and int(text) > 0):
        raise ModelError(f"{what} must be a whole number from 1, or inf, not {text!r}")
    return str(int(text))


def _distribution(symbol: str, rate: str) -> str:
    symbol = symbol.upper()
    if symbol == "M":
        return f"exponential(rate = {rate})"
    if symbol == "D":
        return f"1 / {rate}"
    if re.fullmatch(r"E\d+", symbol):
        return f"erlang({int(symbol[1:])}, mean = 1 / {rate})"
    raise ModelError(
        f"{symbol!r} does not name one distribution. Use M, D, or E and a number of phases, such "
        "as E3; for any other, write a model file"
    )
