"""Loads a `Model` from a file, the name of a built-in, Kendall's notation or a dict."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from qviz.model.catalog import built_ins
from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.files.dicts import TomlWriter
from qviz.model.files.text_files import read_text
from qviz.model.files.toml import parse_toml
from qviz.model.kendall import is_kendall, kendall_text
from qviz.model.model import Model, Origin, Settings, build_model
from qviz.model.movement.reading import is_movement
from qviz.model.network.assembly import MAX_MODEL_BYTES
from qviz.model.traces.formats.detection import is_data_file, open_table


def load(
    model: str | os.PathLike[str] | Mapping[str, object],
    parameters: Settings | None = None,
    *,
    allow_python: bool = False,
) -> Model:
    """Loads a model file, a built-in by name, Kendall's notation such as "M/M/1", or a dict.

    `parameters` replaces the values that the model declares; each is a number or an expression
    such as "5 /min". Python files that the model names are run only with `allow_python`.
    Raises `ModelError` for any bad input.
    """
    if isinstance(model, Mapping):
        return _load_dict(model, parameters, allow_python)
    if not isinstance(model, str | os.PathLike):
        raise ModelError(f"expected a file, a name or a dict, not {quoted(model)}")
    name = os.fspath(model)
    path = Path(name)
    if not os.path.isfile(name):
        if name.lower() in built_ins():
            path = built_ins()[name.lower()].path
        elif is_kendall(name):
            return _load_kendall(name, parameters)
        elif not os.path.exists(name):
            raise ModelError(_not_found(name), file=name)
    _refuse_data(path, name)
    text = read_text(path, MAX_MODEL_BYTES)
    origin = Origin(name, path=path.absolute(), allow_python=allow_python)
    return load_text(text, origin, parameters)


def load_text(text: str, origin: Origin, parameters: Settings | None = None) -> Model:
    with origin.blamed():
        document, strict = parse_toml(text)
    return build_model(document, replace(origin, text=strict), parameters)


def read_document(path: Path) -> Mapping[str, object]:
    """A file's keys and values, unchecked."""
    with Origin(str(path)).blamed():
        return parse_toml(read_text(path, MAX_MODEL_BYTES))[0]


def _load_dict(
    document: Mapping[str, object], parameters: Settings | None, allow_python: bool
) -> Model:
    writer = TomlWriter()
    text = writer.text(document)
    origin = Origin("Untitled", allow_python=allow_python, classes=tuple(writer.classes.items()))
    try:
        return load_text(text, origin, parameters)
    except ModelError as error:
        if error.file == origin.name:  # a line would point into text that the user never wrote
            error.file = error.line = None
        raise


def _load_kendall(notation: str, parameters: Settings | None) -> Model:
    try:
        with Origin(notation).blamed():
            return load_text(kendall_text(notation), Origin(notation), parameters)
    except ModelError as error:
        error.line, error.key = None, ()  # they point into text that the user never wrote
        raise


def _not_found(name: str) -> str:
    folder, file = os.path.split(name)
    try:
        neighbours = [entry for entry in os.listdir(folder or ".") if entry.endswith(".toml")]
    except (OSError, ValueError):
        neighbours = []
    hint = suggest(file, neighbours + ([] if folder else list(built_ins())))
    if not hint.startswith("Did you mean"):
        hint = "Give a file, a name from `qviz list`, or Kendall's notation such as M/M/1."
    return f"there is no such file or built-in model. {hint}"


def _refuse_data(path: Path, name: str) -> None:
    """Refuses a table or a movement file, with advice that fits it better than TOML's would."""
    if not is_data_file(path):
        return
    try:
        is_movement(path) or open_table(path)
    except ModelError:
        return
    cause = "this is data, not a model. `qviz inspect` shows how to use it, and so does File > Open"
    raise ModelError(cause, file=name)
