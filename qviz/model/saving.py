"""Writes a model back to a file, keeping the comments and order of its text."""

from __future__ import annotations

from collections.abc import MutableMapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from qviz.model.files import replacing
from qviz.model.model import Change, Model


def save(model: Model, changes: Sequence[Change], path: Path) -> None:
    """Saves the model as it is set, with `changes` after its own, so that a run can be repeated."""
    document: Any = tomlkit.parse(model.origin.text)
    for name, value in model.settings.items():
        declared = document["parameters"]
        if isinstance(declared[name], MutableMapping):
            declared[name]["value"] = value
        else:
            declared[name] = value
    run: Any = model.document.get("run", {})
    for key, value in run.items():
        if document.setdefault("run", tomlkit.table()).get(key) != value:
            document["run"][key] = value
    for change in changes:
        settings = tomlkit.inline_table()
        settings.update(change.settings)
        document.setdefault("changes", tomlkit.aot()).append({"at": change.at, "set": settings})
    with replacing(path) as scratch:
        scratch.write_text(tomlkit.dumps(document), encoding="utf-8")
