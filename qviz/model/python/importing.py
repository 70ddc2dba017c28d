"""Runs a user's Python file. Only a caller that has consent may come here."""

from __future__ import annotations

import hashlib
import sys
import traceback
from collections import deque
from importlib.util import decode_source
from pathlib import Path
from types import ModuleType

from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.metrics import METRICS
from qviz.model.python.node import Node

_PACKAGE = str(Path(__file__).parents[2])
_ITS_OWN = [name for name in vars(Node) if not name.startswith("_")]
_HOOKS = ("metrics", "start", "receive", "wake", "changed")


def import_class(path: Path, name: str) -> object:
    members = vars(_module(path))
    if name not in members:
        nodes = [key for key, each in members.items() if _is_node(each)]
        raise ModelError(f"{path.name} has no class {name!r}. {suggest(name, nodes)}")
    return members[name]


def _module(path: Path) -> ModuleType:
    """Imports a file. Each version runs once, so an edit takes effect when the model reloads."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None
    try:
        text = decode_source(source)
    except (SyntaxError, UnicodeError):
        raise ModelError(f"Python cannot read {path.name}; save it as UTF-8") from None
    name = f"_qviz_{hashlib.sha256(bytes(path.absolute()) + source).hexdigest()[:16]}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            del sys.modules[name]
            raise ModelError(f"running {path.name} {what_was_raised(error, name)}") from error
    return sys.modules[name]


def what_was_raised(error: BaseException, module: str) -> str:
    """An error in words, with its deepest line in the user's module, or else outside qviz."""
    modules = [
        frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(error.__traceback__)
    ]
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame, name in zip(frames, modules, strict=True) if name == module]
    own = own or [frame for frame in frames if not frame.filename.startswith(_PACKAGE)]
    text = error.args[0] if isinstance(error, KeyError) and error.args else error
    words = f"raised {type(error).__name__}: {text}".removesuffix(": ")
    if not own:
        return words
    where = f"{Path(own[-1].filename).name}, line {own[-1].lineno}"
    return f"{words} ({': '.join(filter(None, [where, own[-1].line]))})"


def _is_node(value: object) -> bool:
    return isinstance(value, type) and issubclass(value, Node) and value is not Node


def checked_node_class(kind: object, name: str) -> type[Node]:
    if not (isinstance(kind, type) and issubclass(kind, Node)):
        raise ModelError(f"{name} must be a subclass of qviz.Node")
    if kind.receive is Node.receive:
        raise ModelError(f"{name} needs a method receive(self, job)")
    if not isinstance(kind.metrics, list | tuple):
        raise ModelError(f"{name}.metrics must be a list of names, not {quoted(kind.metrics)}")
    for metric in kind.metrics:
        if not (isinstance(metric, str) and metric.isidentifier()):
            raise ModelError(f"the metric {quoted(metric)} needs a name of letters, digits and _")
        if metric in METRICS or metric == "classes":
            raise ModelError(f"qviz has its own metric {metric!r}; give {name}'s another name")
    for base in kind.__mro__[: kind.__mro__.index(Node)]:
        for key, value in vars(base).items():
            if key in _HOOKS or key.startswith("__"):
                continue
            if key in _ITS_OWN:
                raise ModelError(f"{name}.{key} hides qviz.Node's own {key!r}; rename it")
            if isinstance(value, list | dict | set | deque) and not value:
                raise ModelError(
                    f"{name}.{key} belongs to the class, so every run would share it. "
                    f"Set self.{key} in start()"
                )
    return kind
