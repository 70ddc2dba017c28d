"""Writes a dict as the TOML of a model file, so that it can be shown and saved like any other."""

from __future__ import annotations

import inspect
import json
import os
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from qviz.model.errors import Key, ModelError, quoted
from qviz.model.fields import under
from qviz.model.tables import as_table

_DEEPEST = 8


class TomlWriter:
    """Writes TOML. A class becomes `file.py:Name`, and `classes` says which that stands for."""

    def __init__(self) -> None:
        self.classes: dict[str, type] = {}

    def text(self, document: object) -> str:
        return "\n".join(self._section(document, ())).strip() + "\n"

    def _section(self, value: object, path: Key) -> list[str]:
        """A table's lines. Top-level tables and nodes have a heading; deeper ones are inline."""
        own: list[str] = []
        below: list[str] = []
        for key, item in as_table(value).items():
            if isinstance(item, Mapping) and path in ((), ("nodes",)):
                below += under(key, self._section, item, (*path, key))
            elif not path and isinstance(item, list | tuple) and key == "changes":
                for at, each in enumerate(item):
                    lines = under(key, under, at, self._section, each, (key, at))
                    below += ["", "[[changes]]", *lines[2:]]
            elif item is not None:
                own.append(f"{_key(key)} = {under(key, self._value, item, 0)}")
        heading = ["", f"[{'.'.join(_key(str(part)) for part in path)}]"]
        return (heading if path and (own or not below) else []) + own + below

    def _value(self, value: object, depth: int) -> str:
        if depth > _DEEPEST:
            raise ModelError("this is nested too deeply, or holds itself")
        match value.tolist() if isinstance(value, np.ndarray | np.generic) else value:
            case bool(truth):
                return str(truth).lower()
            case int(number) | float(number):
                return repr(number)
            case str(text):
                return _string(text)
            case os.PathLike() as path:
                return _string(Path(path).as_posix())
            case type() as kind:
                return _string(self._name(kind))
            case Mapping() as table:
                pairs = (
                    f"{_key(key)} = {under(key, self._value, item, depth + 1)}"
                    for key, item in as_table(table).items()
                    if item is not None
                )
                return f"{{ {', '.join(pairs)} }}"
            case list(items) | tuple(items):
                each = (under(at, self._value, item, depth + 1) for at, item in enumerate(items))
                return f"[{', '.join(each)}]"
        raise ModelError(f"expected a number, text, a list or a dict, not {quoted(value)}")

    def _name(self, kind: type) -> str:
        try:
            file = Path(inspect.getfile(kind)).absolute().as_posix()
        except (OSError, TypeError):  # it was typed at a prompt
            file = "unsaved.py"
        name = f"{file}:{kind.__name__}"
        while self.classes.setdefault(name, kind) is not kind:
            name += "_"
        return name


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _string(key)
