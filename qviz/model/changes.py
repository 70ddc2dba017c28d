"""Changes of parameters during a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from qviz.model.errors import ModelError, quoted
from qviz.model.fields import Context, Instant, under
from qviz.model.tables import as_table, check_keys
from qviz.model.values.parameters import Parameter, declared_name

Settings = Mapping[str, object]


@dataclass(frozen=True)
class Change:
    """Settings that hold from a time on."""

    at: float
    settings: Settings
    table: int | None = field(default=None, compare=False)
    """Which of the model's [[changes]] tables it is; None if it was made during the run."""
    pinned: tuple[str, ...] = field(default=(), compare=False)
    """The parameters that no later [[changes]] table may override, as after a slider's move."""


def by_declared_name(settings: Settings, declared: Mapping[str, object]) -> Settings:
    return {declared_name(str(name), declared): value for name, value in settings.items()}


def read_changes(
    value: object, parameters: Mapping[str, Parameter], context: Context
) -> tuple[Change, ...]:
    """The [[changes]] tables, in order of time."""

    def read(item: object, index: int) -> Change:
        table = as_table(item)
        check_keys(table, ["at", "set"])
        if len(table) < 2:
            raise ModelError("a change needs both 'at' and 'set'")
        settings = under("set", as_table, table["set"])
        return Change(
            under("at", Instant().read, table["at"], context),
            under("set", by_declared_name, settings, parameters),
            index,
        )

    if not isinstance(value, list | tuple):
        raise ModelError(f"write each change as a [[changes]] table, not {quoted(value)}")
    changes = [under(index, read, item, index) for index, item in enumerate(value)]
    return tuple(sorted(changes, key=lambda change: change.at))
