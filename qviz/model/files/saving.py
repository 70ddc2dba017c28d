"""Writes a model back to a file, keeping the comments and order of its text."""

from __future__ import annotations

import math
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit

from qviz.model.editing.rewriting import cut_down, drop, put
from qviz.model.files.text_files import refuse_to_overwrite, replacing
from qviz.model.model import Change, Model
from qviz.model.network.assembly import file_named
from qviz.model.schedules.reading import is_schedule
from qviz.model.schema import PythonSpec
from qviz.model.values.display import unit_scale
from qviz.model.values.expressions import as_tree, evaluate
from qviz.model.values.parameters import declared_name
from qviz.model.values.syntax import names_in
from qviz.model.values.units import UNITS

_LEFT_OUT = "Left out, since it would override a value that was set:"


def _point_to_files(document: Any, model: Model, folder: Path) -> None:
    """Makes the names of files absolute, if the model is being saved in another folder."""
    if model.origin.path is not None and model.origin.path.parent == folder:
        return
    for name, table in document.get("parameters", {}).items():
        if is_schedule(table) and (file := model.parameters[name].file):
            _set_file(table, "schedule", file[1].resolve().as_posix())
    for name, table in document["nodes"].items():
        spec = model.written[name]
        if not (named := file_named(spec, table)):
            continue
        path = named[1].resolve().as_posix()
        if isinstance(spec, PythonSpec):
            table["class"] = f"{path}:{spec.code.name}"
            continue
        _set_file(table, next(key for key in ("file", "trace", "mobility") if key in table), path)


def _set_file(table: Any, key: str, path: str) -> None:
    if isinstance(table[key], str):
        table[key] = path
    elif isinstance(table[key], Mapping):
        table[key]["file"] = path


def as_declared(model: Model, name: str) -> object:
    """A setting as [parameters] should hold it: a bare number gets the parameter's unit."""
    given, parameter = model.settings[name], model.parameters[name]
    if is_schedule(given):
        return given
    tree, value = as_tree(given), parameter.value
    if any(names_in(tree)) or not math.isfinite(value) or evaluate(tree, {}).possible is not None:
        return given
    scales = [unit_scale(u) for u in UNITS if UNITS[u].dimension == parameter.quantity.written]
    for scale in sorted(scales, key=lambda each: (each.name != parameter.unit, each.size != 1)):
        for digits in (f"{value / scale.size:.12g}", repr(value / scale.size)):
            if evaluate(as_tree(text := scale.label(digits)), {}).value == value:
                return text
    if not isinstance(tree, float):  # arithmetic, such as 1/3
        return given
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def with_parameter(text: str, name: str, value: object) -> str:
    """The text with a new value or schedule for a parameter, keeping its slider and help."""
    path, declared = ("parameters", name), tomllib.loads(text).get("parameters", {}).get(name)
    if not isinstance(declared, Mapping):
        return put(text, path, value)
    new = value if isinstance(value, Mapping) else {"value": value}
    for key, item in new.items():
        text = text if declared.get(key) == item else put(text, (*path, key), item)
    for key in {"value", "schedule", "repeat"}.intersection(declared).difference(new):
        text = drop(text, (*path, key))
    return text


def with_values(text: str, model: Model, planned: Sequence[Change] | None = None) -> str:
    """The model's `text`, with its settings as the declared values.

    Whatever in its [[changes]] is no longer `planned` becomes a comment.
    """
    document: Any = tomllib.loads(text)
    for name in model.settings:
        text = with_parameter(text, name, as_declared(model, name))
    kept = {c.table: c.settings for c in (model.changes if planned is None else planned)}
    left = {}
    for index, table in enumerate(document.get("changes", [])):
        given, own = table["set"], kept.get(index, {})
        settings = {k: v for k, v in given.items() if declared_name(k, model.parameters) in own}
        if len(settings) < len(given):
            left[index] = {**table, "set": settings} if settings else {}
    return cut_down(text, "changes", left, _LEFT_OUT) if left else text


def save(
    model: Model,
    changes: Sequence[Change],
    path: Path,
    moment: Mapping[str, object] | None = None,
    planned: Sequence[Change] | None = None,
) -> None:
    """Saves the model as it is set, with `changes` after its own, so that a run can be repeated.

    `planned` is what the run has kept of the model's own changes, if not all of them.
    """
    refuse_to_overwrite(list(model.named_files.values()), path)
    document: Any = tomlkit.parse(with_values(model.origin.text, model, planned))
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
