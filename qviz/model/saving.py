"""Writes a model back to a file, keeping the comments and order of its text."""

from __future__ import annotations

from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from qviz.model.assembly import file_named
from qviz.model.files import refuse_to_overwrite, replacing
from qviz.model.model import Change, Model
from qviz.model.schema import PythonSpec


def _point_to_files(document: Any, model: Model, folder: Path) -> None:
    """Files are found relative to the model, so in another folder they need other names."""
    if model.origin.path is not None and model.origin.path.parent == folder:
        return
    for name, table in document["nodes"].items():
        spec = model.written[name]
        if not (named := file_named(spec, table)):
            continue
        path = named[1].resolve().as_posix()
        if isinstance(spec, PythonSpec):
            table["class"] = f"{path}:{spec.code.name}"
            continue
        key = next(key for key in ("file", "trace", "mobility") if key in table)
        if isinstance(table[key], str):
            table[key] = path
        else:
            table[key]["file"] = path


def save(
    model: Model, changes: Sequence[Change], path: Path, moment: Mapping[str, object] | None = None
) -> None:
    """Saves the model as it is set, with `changes` after its own, so that a run can be repeated."""
    refuse_to_overwrite(list(model.named_files.values()), path)
    document: Any = tomlkit.parse(model.origin.text)
    for name, value in model.settings.items():
        declared = document["parameters"]
        if isinstance(declared[name], MutableMapping):
            declared[name]["value"] = value
        else:
            declared[name] = value
    _point_to_files(document, model, path.absolute().parent)
    run: Any = model.document.get("run", {})
    for key in [key for key in document.get("run", {}) if key not in run]:
        del document["run"][key]
    for key, value in run.items():
        if document.setdefault("run", tomlkit.table()).get(key) != value:
            document["run"][key] = value
    for change in changes:
        settings = tomlkit.inline_table()
        settings.update(change.settings)
        document.setdefault("changes", tomlkit.aot()).append({"at": change.at, "set": settings})
    document.pop("moment", None)
    if moment is not None:
        document["moment"] = moment
    with replacing(path) as scratch:
        scratch.write_text(tomlkit.dumps(document), encoding="utf-8")
