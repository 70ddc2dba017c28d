"""Reads a model's nodes, with the files that its boxes and its Python nodes name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from qviz.model.errors import ModelError
from qviz.model.fields import Context, Count, under
from qviz.model.files.text_files import read_text
from qviz.model.files.toml import parse_toml
from qviz.model.network.structure import check_structure
from qviz.model.network.wiring import flatten
from qviz.model.origin import Origin
from qviz.model.python.importing import checked_node_class, import_class
from qviz.model.schedules.schedule import Schedule
from qviz.model.schema import BoxSpec, NodeSpec, PythonSpec, read_node
from qviz.model.tables import as_table, check_keys
from qviz.model.values.parameters import (
    Parameter,
    declared_name,
    read_parameters,
    scope_at,
)
from qviz.model.values.units import NUMBER

FORMAT = 1
MAX_MODEL_BYTES = 10_000_000
MAX_NODES = 5_000
MAX_DEPTH = 8
_KEYS = "format title notes noun parameters run nodes changes moment sweep scenarios lesson"


@dataclass(frozen=True)
class FileCache:
    """What has been read from files. A run keeps it, so that editing them cannot disturb it."""

    documents: dict[Path, tuple[Mapping[str, object], str]] = field(default_factory=dict)
    classes: dict[tuple[Path, str], object] = field(default_factory=dict)


class Assembly:
    """A model's nodes as they are read, with its boxes opened and its files listed.

    Names are in full, as `box.node`. The name of a file within a box is `box\\0file`.
    """

    def __init__(
        self,
        value: object,
        context: Context,
        origin: Origin,
        file_cache: FileCache,
        choices: Mapping[str, int] | None = None,
    ) -> None:
        self.value, self.origin, self.file_cache = value, origin, file_cache
        self.choices = choices or {}
        self.schedules: dict[str, Schedule] = {}  # of its boxes' parameters, as `box.name`
        self.written: dict[str, NodeSpec] = {}  # boxes and nodes alike, before they are joined
        self.tables: dict[str, Mapping[str, object]] = {}
        self.files: dict[str, Path] = {}
        self.cautions: list[str] = []
        self._open = [origin.path.resolve()] if origin.path else []
        try:
            self.nodes = self._read(value, context, ())
            check_structure(self.nodes)
        except ModelError as error:
            if error.file is None and error.key and str(error.key[0]) in self.written:
                error.key = (*str(error.key[0]).split("."), *error.key[1:])  # finds the box's line
            raise

    def at_steps(self, context: Context, choices: Mapping[str, int]) -> Assembly:
        """The nodes read again, with their boxes' schedules at other steps."""
        return Assembly(self.value, context, self.origin, self.file_cache, choices)

    def _read(
        self, value: object, context: Context, within: tuple[str, ...]
    ) -> dict[str, NodeSpec]:
        tables = as_table(value)
        self._check_names(tables, within)
        declared = {
            name: under(name, self._node, table, context, (*within, name))
            for name, table in tables.items()
        }
        contents = {
            name: under(name, self._contents, spec, context, (*within, name))
            for name, spec in declared.items()
            if isinstance(spec, BoxSpec)
        }
        return flatten(declared, contents) if contents else declared

    def _check_names(self, tables: Mapping[str, object], within: tuple[str, ...]) -> None:
        if not tables:
            raise ModelError("the model has no nodes: add a table such as [nodes.arrivals]")
        if len(self.written) + len(tables) > MAX_NODES:
            counted = "counting those in its boxes" if within else f"not {len(tables):,}"
            raise ModelError(f"a model may have at most {MAX_NODES:,} nodes, {counted}")
        for name in tables:
            if not name.strip() or "." in name or not name.isprintable():
                raise ModelError("a node's name must be visible text without a dot", (name,))

    def _node(self, value: object, context: Context, place: tuple[str, ...]) -> NodeSpec:
        spec, table = read_node(value, context), as_table(value)
        if isinstance(spec, PythonSpec):
            spec = under("class", self._with_class, spec, str(table["class"]))
        self.written[".".join(place)], self.tables[".".join(place)] = spec, table
        if named := file_named(spec, table):
            self.files["\0".join((*place[:-1], named[0]))] = named[1]
        return spec

    def add_files(self, parameters: Mapping[str, Parameter], box: tuple[str, ...] = ()) -> None:
        """Lists the files from which these parameters' schedules were read."""
        for each in parameters.values():
            if each.file:
                self.files["\0".join((*box, each.file[0]))] = each.file[1]

    def _with_class(self, spec: PythonSpec, text: str) -> PythonSpec:
        code, classes = spec.code, self.file_cache.classes
        if code.path is None:
            kind: object = dict(self.origin.classes)[text]
        elif self.origin.allows(code.path):
            if (code.path, code.name) not in classes:
                classes[code.path, code.name] = import_class(code.path, code.name)
            kind = classes[code.path, code.name]
        else:
            return spec
        return spec.model_copy(
            update={"code": replace(code, loaded=checked_node_class(kind, code.name))}
        )

    def _contents(
        self, spec: BoxSpec, outer: Context, place: tuple[str, ...]
    ) -> dict[str, NodeSpec]:
        path, box = spec.file.resolve(), ".".join(place)
        if path in self._open:
            chain = " → ".join(p.name for p in (*self._open[self._open.index(path) :], path))
            raise ModelError(f"{path.name} includes itself: {chain}", ("file",))
        if len(place) > MAX_DEPTH:
            raise ModelError(f"boxes may be nested at most {MAX_DEPTH} deep", ("file",))
        if path not in self.file_cache.documents:
            with Origin(str(spec.file)).blamed():
                self.file_cache.documents[path] = parse_toml(read_text(path, MAX_MODEL_BYTES))
        document, text = self.file_cache.documents[path]
        inner, declared = Origin(str(spec.file), text), document.get("parameters", {})
        mark = f"{place[-1]}\0"
        copies = tuple((n.removeprefix(mark), p) for n, p in outer.files if n.startswith(mark))
        context = Context({}, spec.file.parent, copies, clock=outer.clock)
        with inner.blamed():
            check_document(document)
            unset = under("parameters", read_parameters, declared, {}, context)
        settings = under("set", _settings, spec, unset)
        if document.get("changes"):
            self.cautions.append(f"The [[changes]] of {path.name} do not apply inside {box!r}.")
        self._open.append(path)
        try:
            with inner.blamed():
                parameters = under("parameters", read_parameters, declared, settings, context)
                self.add_files(unset, place)
                own = {f"{box}.{n}": (n, p.schedule) for n, p in parameters.items() if p.schedule}
                self.schedules |= {full: schedule for full, (_, schedule) in own.items()}
                choices = {own[full][0]: at for full, at in self.choices.items() if full in own}
                context = replace(context, scope=under("parameters", scope_at, parameters, choices))
                return under("nodes", self._read, document.get("nodes", {}), context, place)
        except ModelError as error:
            if " (in the box " not in error.cause:
                given = "".join(f", {name} = {value:g}" for name, value in settings.items())
                error.cause += f" (in the box {box!r}{given.replace(',', ', where', 1)})"
            raise
        finally:
            self._open.pop()


def _settings(spec: BoxSpec, parameters: Mapping[str, Parameter]) -> dict[str, float]:
    settings = {}
    for given, quantity in spec.settings.items():
        name = under(given, declared_name, given, parameters)
        if (like := parameters[name].quantity).written != NUMBER:
            under(given, like.alike, quantity, quantity.value)
        settings[name] = quantity.value
    return settings


def file_named(spec: NodeSpec, table: Mapping[str, object]) -> tuple[str, Path] | None:
    """The file that a node reads: the name that its table gives, and where that was found."""
    if isinstance(spec, BoxSpec):
        return str(table["file"]), spec.file
    if isinstance(spec, PythonSpec):
        return (spec.code.file, spec.code.path) if spec.code.path else None
    for key, field_name in (("trace", "trace"), ("mobility", "paths")):
        if read := getattr(spec, field_name, None):
            given = table[key]
            return str(given["file"] if isinstance(given, Mapping) else given), read.path
    return None


def check_document(document: Mapping[str, object]) -> None:
    version = under("format", Count(1).read, document.get("format", FORMAT), Context({}))
    if version > FORMAT:
        cause = f"format {version} needs a newer qviz; this one reads up to {FORMAT}"
        raise ModelError(cause, ("format",))
    if "lecture" in document:
        raise ModelError("this is a lecture, not a model. Open it in the window")
    check_keys(document, _KEYS.split())
