"""Where a description came from, and which code it may run."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from qviz.model.errors import ModelError
from qviz.model.files.toml import line_of


@dataclass(frozen=True)
class Origin:
    """Where a model came from: for messages, for finding files beside it, and for consent."""

    name: str
    text: str = ""
    path: Path | None = None
    files: tuple[tuple[str, Path], ...] = ()
    allow_python: bool = False  # consent to whatever the model names
    trusted: frozenset[Path] = frozenset()  # consent to just these files
    classes: tuple[tuple[str, type], ...] = ()  # given as objects, by what stands for them

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Adds this file, and the line of the key, to any `ModelError`."""
        try:
            yield
        except ModelError as error:
            if error.file is None:
                error.file = self.name
                error.line = error.line or line_of(self.text, error.key)
            raise

    def allows(self, code: Path) -> bool:
        return self.allow_python or code.resolve() in self.trusted
