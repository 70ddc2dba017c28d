"""Puts compiled modules in place of their source, if they were made from that very source.

The build leaves them in a folder of their own, `qviz_compiled`, where Python would never find them
by itself. So a stale one cannot shadow a file that has been edited.
"""

from __future__ import annotations

import hashlib
import os
import sys
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import find_spec, spec_from_file_location
from pathlib import Path

FOLDER = "qviz_compiled"
_PACKAGE = Path(__file__).resolve().parent.parent


def sources() -> list[Path]:
    """The files that are compiled: each `.pxd`, and the module whose types it declares."""
    declared = sorted(_PACKAGE.rglob("*.pxd"), key=Path.as_posix)
    return [path for pxd in declared for path in (pxd.with_suffix(".py"), pxd)]


def digest() -> str:
    """One hash of all the sources, since each relies on the layout of the others' classes."""
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in sources())).hexdigest()[:16]


class _Finder:
    def __init__(self, files: dict[str, Path]) -> None:
        self.files = files

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return spec_from_file_location(name, self.files[name]) if name in self.files else None


def use_extensions() -> bool:
    """Makes imports find the compiled modules, and says whether there are any."""
    found = None if os.environ.get("QVIZ_INTERPRETED") else find_spec(FOLDER)
    if found is None:
        return False
    suffix, made_from = EXTENSION_SUFFIXES[0], digest()
    files = {
        file.name.removesuffix(suffix): file
        for folder in found.submodule_search_locations or ()
        for file in Path(folder, made_from).glob(f"*{suffix}")
    }
    if files:
        sys.meta_path.insert(0, _Finder(files))
    return bool(files)
