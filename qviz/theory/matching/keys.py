"""The keys and choices that theory understands.

A formula knows nothing of a key that was added after it was written. So whatever is not listed,
here or in its type's rule, gives no theory at its node, or at any that the node feeds.
"""

from __future__ import annotations

from qviz.model.schema.mobility import GaussMarkovSpec, RecordedSpec, WaypointSpec
from qviz.model.schema.station_parts import BatchSpec, FailuresSpec, RedSpec
from qviz.model.tables import Table, keys_of

ANY_NODE = {"label", "position", "to"}

ANY_STATION = frozenset(
    {*ANY_NODE, "servers", "service", "rate", "discipline", "quantum", "weights"}
    | {"initial", "when_full", "overflow", "monitor"}
    | {"processing", "propagation", "error_rate", "bit_error_rate"}
    | {"target", "at_shift_end", "priorities", "becomes", "frees"}
)
"""Keys that a `Case` accounts for, or that act outside the queue. Every rule understands them."""
FINITE_ROOM = frozenset({"capacity", "buffer"})
DECLINING = frozenset({"patience", "balk", "red"})
"""Keys by which a job may go unserved although there is room."""
SERVER_KINDS = frozenset({"speed", "changeover", "failures", "batch", "needs"})
"""Keys that make servers other than plain, unless the `Case` finds that they have no effect."""

_NESTED_KEYS: dict[type[Table], set[str]] = {
    FailuresSpec: {"up", "repair", "clock"},
    BatchSpec: {"min", "max", "timeout"},
    RedSpec: {"min", "max", "probability", "weight"},
    GaussMarkovSpec: {"interval", "alpha", "speed", "speed_sd", "direction", "direction_sd"}
    | {"border"},
    WaypointSpec: {"interval", "speed", "pause"},
    RecordedSpec: {"interval", "file", "geo"},
}
_CHOICES = {
    "discipline": {"fifo", "lifo", "random", "sjf", "srpt", "priority", "preemptive"}
    | {"ps", "gps", "rr", "tdm", "fq", "wfq", "lifo-preemptive", "accumulating"},
    "when_full": {"drop", "hold", "displace"},
    "at_shift_end": {"finish", "resume", "restart"},
    "clock": {"time", "busy"},
    "policy": {"round-robin", "shortest-queue", "random", "limited", "gated", "exhaustive"},
    "layout": {"hex", "square"},
    "border": {"wrap", "reflect", "steer"},
}


def keys_set(table: Table) -> dict[str, object]:
    """The keys whose values are not the default, by the names that a file uses."""
    fields = zip(type(table).model_fields, keys_of(type(table)).items(), strict=True)
    values = ((key, getattr(table, name), field.default) for name, (key, field) in fields)
    return {key: value for key, value, default in values if value != default}


def strange_key(table: Table, known: set[str]) -> str:
    """The first key that is set and is not `known`, or whose choice is not; "" if there is none."""
    for key, value in keys_set(table).items():
        if key not in known or (isinstance(value, Table) and type(value) not in _NESTED_KEYS):
            return repr(key)
        if key in _CHOICES and value not in _CHOICES[key]:
            return f"{key} = {value!r}"
        if isinstance(value, Table) and (inner := strange_key(value, _NESTED_KEYS[type(value)])):
            return inner
    return ""
