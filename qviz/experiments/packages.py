"""A model in a form that another process, or another machine, can run."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from qviz.model.model import Model, Origin, Settings, build_model
from qviz.model.overrides import Pins


@dataclass(frozen=True)
class Package:
    """All that is needed to build a model again: its document, its settings and its files."""

    document: Mapping[str, object]
    origin: Origin
    settings: Settings
    pins: Pins
    files: Mapping[str, bytes] = field(default_factory=dict)  # by the name that the model uses

    @contextmanager
    def opened(self) -> Iterator[Model]:
        with tempfile.TemporaryDirectory(prefix="qviz-") as folder:
            paths = {name: Path(folder, str(number)) for number, name in enumerate(self.files)}
            for name, path in paths.items():
                path.write_bytes(self.files[name])
            origin = replace(self.origin, files=tuple(paths.items()))
            yield build_model(self.document, origin, self.settings, self.pins)


def pack(model: Model, *, with_files: bool = False) -> Package:
    files = {name: path.read_bytes() for name, path in model.named_files.items() if with_files}
    model.require_consent()
    origin = replace(model.origin, allow_python=True) if with_files else model.origin  # for copies
    return Package(model.document, origin, model.settings, model.pins, files)
