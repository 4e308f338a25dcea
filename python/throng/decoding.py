"""The engine's JSON as the protobuf messages that it stands for, which the client's types read."""

import json
import math
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from . import schema

_REALS = (FieldDescriptor.TYPE_DOUBLE, FieldDescriptor.TYPE_FLOAT)


def _value(field: Any, value: Any) -> Any:
    if value is None and field.type in _REALS:  # JSON has no infinity
        return -math.inf if field.name == "z_low" else math.inf
    if isinstance(value, dict):
        return _fields(field.message_type, value)
    if field.type == FieldDescriptor.TYPE_BYTES:
        return bytes(value)
    if isinstance(value, list):
        return [_value(field, item) for item in value]
    return value % 2**64 if field.type == FieldDescriptor.TYPE_UINT64 else value


def _fields(descriptor: Any, values: dict[str, Any]) -> dict[str, Any]:
    return {name: _value(descriptor.fields_by_name[name], value) for name, value in values.items()}


def message_of(type_name: str, text: bytes) -> Any:
    descriptor = schema.new(type_name).DESCRIPTOR
    return schema.new(type_name, **_fields(descriptor, json.loads(text)))
