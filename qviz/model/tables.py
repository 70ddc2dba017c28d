"""Checks a TOML table against its class, and words what is wrong."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic.fields import FieldInfo

from qviz.model.errors import ModelError, quoted, suggest
from qviz.model.fields import Context, Reader


class Table(BaseModel):
    """A TOML table whose keys are declared as fields, each with its reader and its help."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


SomeTable = TypeVar("SomeTable", bound=Table)


def as_table(value: object) -> Mapping[str, object]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise ModelError(f"expected a table of keys and values, not {quoted(value)}")
    return value


def check_keys(table: Mapping[str, object], known: list[str]) -> None:
    for key in table:
        if key not in known:
            raise ModelError(f"there is no such key. {suggest(key, known)}", (key,))


def keys_of(spec: type[Table]) -> dict[str, FieldInfo]:
    """A table's fields, by the names that a file uses."""
    return {field.alias or name: field for name, field in spec.model_fields.items()}


def reader_of(field: FieldInfo) -> Reader | None:
    return next((each for each in field.metadata if isinstance(each, Reader)), None)


def read_table(spec: type[SomeTable], value: object, context: Context) -> SomeTable:
    """Validates one table, turning pydantic's first complaint into a `ModelError`."""
    table = as_table(value)
    fields = keys_of(spec)
    check_keys(table, list(fields))
    try:
        return spec.model_validate(table, context=context)
    except ValidationError as failure:
        first = failure.errors()[0]
    error = first.get("ctx", {}).get("error")
    if isinstance(error, ModelError):
        error.key = error.key if error.file else (*first["loc"], *error.key)
        raise error
    if first["type"] == "missing":
        key = str(first["loc"][0])
        raise ModelError(f"{key!r} is missing ({(fields[key].description or '').lower()})")
    raise ModelError(first["msg"], first["loc"])


@dataclass(frozen=True)
class Nested(Reader):
    """Reads a table within a table."""

    spec: type[Table]

    def read(self, value: object, context: Context) -> Table:
        return read_table(self.spec, value, context)
