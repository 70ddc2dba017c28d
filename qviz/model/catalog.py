"""The built-in models, and where the shipped resources are."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel holds the resources inside the package; a checkout has them beside it.
RESOURCES = next(
    folder for folder in (_PACKAGE / "resources", _PACKAGE.parent / "resources") if folder.is_dir()
)
FIRST_MODEL = "mm1"


@dataclass(frozen=True)
class BuiltIn:
    """A model that ships with qviz."""

    name: str
    group: str
    path: Path

    @property
    def title(self) -> str:
        return str(tomllib.loads(self.path.read_text(encoding="utf-8"))["title"])


@cache
def built_ins() -> dict[str, BuiltIn]:
    """The built-in models by name, in teaching order."""
    folder = RESOURCES / "models"
    groups = tomllib.loads((RESOURCES / "catalog.toml").read_text(encoding="utf-8"))
    return {
        name: BuiltIn(name, group, folder / f"{name}.toml")
        for group, names in groups.items()
        for name in names
    }
