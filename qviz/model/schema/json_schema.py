"""The model format as a JSON Schema, for completion in text editors. It checks shapes only."""

from __future__ import annotations

import math
from typing import Any

from pydantic.fields import FieldInfo

from qviz.model import fields
from qviz.model.schedules.reading import ScheduleFileSpec
from qviz.model.schema import NODE_TYPES, RunSpec
from qviz.model.schema.lesson import LessonSpec, TrySpec
from qviz.model.schema.mobility import MOBILITY_MODELS, MobilityReader
from qviz.model.schema.run import MomentSpec, SweepSpec
from qviz.model.tables import Nested, Table, keys_of, reader_of
from qviz.model.values.display import scale_for

Schema = dict[str, Any]
_VALUE: Schema = {"type": ["number", "string"]}
_TEXT: Schema = {"type": "string"}


def unit_of(reader: fields.Reader | None) -> str:
    """What a bare number is in."""
    if isinstance(reader, fields.ByClass | fields.Listed):
        return unit_of(reader.each)
    known = isinstance(reader, fields.Amount | fields.Random)
    return scale_for(1.0, reader.dimension).name if known else ""  # type: ignore[union-attr]


def default_of(field: FieldInfo) -> str | float | None:
    if field.default == math.inf:
        return "inf"
    return field.default if isinstance(field.default, str | int | float) else None


def _table_of(each: Schema) -> Schema:
    return {"type": "object", "additionalProperties": each}


def _object(properties: Schema, *required: str) -> Schema:
    return {**_table_of({}), "properties": properties, "additionalProperties": False} | (
        {"required": list(required)} if required else {}
    )


def _one_of(key: str, specs: dict[str, Any], default: str = "") -> Schema:
    """Tables told apart by one key."""
    cases = [
        {
            "if": {"properties": {key: {"const": name}}, "required": [key] * (name != default)},
            "then": _spec(spec, {key: {"const": name}}),
        }
        for name, spec in specs.items()
    ]
    chosen = {"properties": {key: {"enum": list(specs)}}, "required": [key] * (not default)}
    return {"type": "object", **chosen, "allOf": cases}


def _shape(reader: fields.Reader | None) -> Schema:
    match reader:
        case fields.OneOf(choices):
            return {"enum": list(choices)}
        case fields.Text():
            return _TEXT
        case fields.Amount() | fields.Count() | fields.Probability() | fields.Random():
            return _VALUE
        case fields.Position():
            return {"type": "array", "items": _VALUE, "minItems": 2, "maxItems": 2}
        case fields.Routes():
            return {"anyOf": [_TEXT, _table_of(_VALUE)]}
        case fields.ByClass(each, or_one):
            return {"anyOf": [_table_of(_shape(each)), *[_shape(each)] * or_one]}
        case fields.ByPool(each):
            return {"anyOf": [_TEXT, _table_of(_shape(each))]}
        case fields.Listed(each):
            return {"anyOf": [_shape(each), {"type": "array", "items": _shape(each)}]}
        case Nested(spec):
            return _spec(spec)
        case MobilityReader():
            return _one_of("model", MOBILITY_MODELS, "gauss-markov")
    return {}


def _spec(spec: type[Table], more: Schema | None = None) -> Schema:
    properties = {}
    for key, field in keys_of(spec).items():
        unit = unit_of(reader := reader_of(field))
        words = (field.description or key) + f". A bare number is in {unit}" * bool(unit)
        default = {} if default_of(field) in (None, "") else {"default": default_of(field)}
        properties[key] = {**_shape(reader), "description": words, **default}
    required = (key for key, field in keys_of(spec).items() if field.is_required())
    return _object(properties | (more or {}), *required)


def json_schema() -> Schema:
    slider = dict.fromkeys(("value", "min", "max", "step"), _VALUE) | {"help": _TEXT}
    step = {"type": "array", "minItems": 2, "maxItems": 2}
    steps = {"anyOf": [{"type": "array", "items": step}, _TEXT, _spec(ScheduleFileSpec)]}
    schedule = _object(slider | {"schedule": steps, "repeat": _VALUE}, "schedule")
    change = _object({"at": _VALUE, "set": _table_of({"anyOf": [_VALUE, schedule]})}, "at", "set")
    tables = {
        "format": {"type": "integer", "minimum": 1},
        **dict.fromkeys(("title", "notes", "noun"), _TEXT),
        "parameters": _table_of({"anyOf": [_VALUE, _object(slider, "value"), schedule]}),
        "run": _spec(RunSpec),
        "nodes": _table_of(_one_of("type", NODE_TYPES)),
        "changes": {"type": "array", "items": change},
        "moment": _spec(MomentSpec),
        "sweep": _spec(SweepSpec),
        "scenarios": _table_of(_table_of({"anyOf": [_VALUE, schedule]})),
        "lesson": _spec(LessonSpec, {"try": {"type": "array", "items": _spec(TrySpec)}}),
    }
    heading = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "A qviz model"}
    return heading | _object(tables, "nodes")
