"""The floor of each dependency: the lowest version that qviz declares it can use."""

from __future__ import annotations

import re
from collections.abc import Collection
from email import message_from_bytes
from pathlib import Path
from zipfile import ZipFile


class NoFloor(Exception):
    """A dependency allows any old version, so nothing can check that claim."""


def at_floor(requirement: str) -> str:
    """The requirement pinned to its floor: `rich<15,>=13.7` gives `rich==13.7`."""
    found = re.match(r"([\w.-]+(?:\[.*?\])?)[^;]*?>=\s*([\w.]+)", requirement)
    if found is None:
        raise NoFloor(f"{requirement} declares no lowest version; give it one with >=")
    return f"{found[1]}=={found[2]}"


def floors_of_wheel(wheel: Path, extras: Collection[str]) -> list[str]:
    """A pin for each dependency of a wheel, and of these extras of it."""
    with ZipFile(wheel) as archive:
        [name] = (name for name in archive.namelist() if name.endswith(".dist-info/METADATA"))
        requirements = message_from_bytes(archive.read(name)).get_all("Requires-Dist", [])
    return [
        at_floor(requirement)
        for requirement in requirements
        if not (extra := re.search(r"extra == .([\w-]+)", requirement)) or extra[1] in extras
    ]
