"""Reads what a column's heading says: what the column means, and its unit."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from qviz.model.traces.cells.value_parsing import TIME_UNIT_WORDS

_SIZE_UNITS = {
    "bit": "bit bits",
    "B": "b byte bytes octets",
    "kbit": "kbit kbits",
    "kB": "kb kbytes kilobytes",
    "Mbit": "mbit mbits",
    "MB": "mb mbytes megabytes",
    "GB": "gb gigabytes",
    "1024 B": "kib",
    "1048576 B": "mib",
}
_TIME_UNIT_OF, _SIZE_UNIT_OF = (
    {word: unit for unit, words in units.items() for word in words.split()}
    for units in (TIME_UNIT_WORDS, _SIZE_UNITS)
)
_PACKET_BYTES = re.compile(r"\w+(\.\w+)*\.(cap_)?len(gth)?")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\d_A-Z]+")
_BRACKETED = re.compile(r"[(\[]\s*(?:in )?([^\W\d]+)\.?\s*[)\]]|(?<=\w) */ *(s|ms|min|h)$")
_ROW_NUMBERS = {"", "#", "no", "no.", "nr", "id", "index", "job", "row", "frame.number"}

# The first meaning that fits is taken. Each pattern is of whole words, set apart by spaces.
_MEANINGS = {
    "other": r".*\b(per|rate|type|mean|avg|average|total|scheduled|planned|expected|estimated"
    r"|requested|deadline|due|birth|dob|remaining|idle)\b.*|(q|queue) (length|size|len)",
    "counter": r"(.* )?(id|no|nr|num|number|index|idx|seq)|unnamed",
    "gap": r".*\b(inter ?arrivals?\w*|iat|gaps?|delta|headway|between|since (prev\w*|last))\b.*",
    "end": r".*\b(end(s|ed|time)?|finish\w*|depart\w*|exit|complet\w+|stop(time)?|disch\w*|left"
    r"|leave|drop ?off|(check|clock|log) ?out|closed|resolved|disconnect\w*|done|ende|fin)\b.*"
    r"|(time )?out|out ?time",
    "start": r".*\b(start(s|ed|time)?|beg[iau]nn?s?|answer(ed)?|seen|pick ?up|début|inicio)\b.*",
    "wait": r".*\b(wait\w*|queue?ing|(q|queue) (time|duration)|in queue"
    r"|warte\w*|attente|espera)\b.*",
    "arrival": r".*\b(arr|arriv\w+|submit\w*|received|created|entry|entered|check ?in|admit\w*"
    r"|admission|opened|ankunft\w*|llegada)\b.*|(time )?in|in ?time",
    "service": r".*\b(serv|service\w*|ser time|dur|\w*duration|holding|stay|los|run ?time"
    r"|processing|handl(e|ing)|talk|work|burst|exec\w*|call length"
    r"|\w*dauer|durée|duración|servicio)\b.*",
    "time": r"(frame |event |request |call |log |ws col )?((time|timestamp|stamp|ts|t|when|at|date"
    r"|datetime|clock|epoch|unix|relative|utc|local|iso|of|day|zeit|uhrzeit|datum|heure|hora"
    r"|fecha|cls) ?)+",
    "size": r".*\b(size|len|length)\b.*",
}
_DATE = re.compile(r"(.* )?(?<!of )(date|day|datum|tag|jour|fecha)")


class Heading(NamedTuple):
    """What a heading says. `meaning` is one of `_MEANINGS`, "unit" if it is only that, or empty."""

    meaning: str
    time_unit: str | None = None
    size_unit: str | None = None
    is_date: bool = False


@lru_cache(maxsize=1024)
def read_heading(text: str) -> Heading:
    text = text[:200].strip()
    if text.casefold() in _ROW_NUMBERS:
        return Heading("counter")
    if _PACKET_BYTES.fullmatch(text):
        return Heading("size", size_unit="B")
    bracketed = _BRACKETED.search(text)
    plain = re.sub(r"[(\[].*", "", text) or text
    words = [
        word.lower() for word in _WORD.findall(re.sub(r"(?<![a-z])([kKMG]i?)B", r" \1b", plain))
    ]
    is_date = bool(_DATE.fullmatch(" ".join(words)))
    if bracketed:
        unit = (bracketed[1] or bracketed[2]).lower()
    elif words and not is_date and (len(words) > 1 or len(words[0]) > 1):
        unit = next((word for word in words if word in ("bytes", "bits")), words[-1])
        unit = "" if unit in ("b", "d") else unit  # as likely to be one of a, b, c and d
    else:
        unit = ""
    time_unit, size_unit = _TIME_UNIT_OF.get(unit), _SIZE_UNIT_OF.get(unit)
    if time_unit or size_unit:
        words = [word for word in words if word != unit]
        words = words[:-1] if words[-1:] == ["in"] and len(words) > 1 else words
    phrase = " ".join(words)
    meaning = next((name for name, fits in _MEANINGS.items() if re.fullmatch(fits, phrase)), "")
    if "per" in words or re.search(r"(bit|byte|B)s?/s", text):
        return Heading("other")
    if size_unit and meaning in ("", "size", "arrival", "end"):
        meaning = "size"
    elif time_unit and (meaning == "size" or not phrase):
        meaning = "service" if phrase else "unit"
    return Heading(meaning, time_unit, size_unit, is_date)
