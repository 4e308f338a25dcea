"""A scenario as users give it: a path, YAML text, or a dict with shapely and NumPy values."""

import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from .errors import BadInput

Scenario: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
TEXT_NAME = "(text)"  # what the engine's messages call a scenario that has no file
_MOST_DEPTH = 64
_NOT_IN_YAML = re.compile("[\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff\ufffe\uffff]")


def _quoted(text: str) -> str:
    quoted = json.dumps(text, ensure_ascii=False)
    return _NOT_IN_YAML.sub(lambda found: f"\\u{ord(found[0]):04x}", quoted)


def _shape(shape: Any) -> Any:
    if shape.geom_type == "Point" and not shape.is_empty:
        return [shape.x, shape.y]
    if shape.geom_type == "MultiPoint":
        return [[point.x, point.y] for point in shape.geoms]
    return shape.wkt.replace("LINEARRING", "LINESTRING")


def _plain(value: Any) -> Any:
    """The same as a built-in value, at the top level."""
    if value is None or type(value) in (float, int, str, bool, list, dict):
        return value
    if isinstance(getattr(value, "geom_type", None), str):
        return _shape(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, Sequence) and not isinstance(value, (str, bytes)):
        return list(value)
    return value


def _literal(value: Any, place: str) -> str:
    if isinstance(value, str):
        return _quoted(value)
    if value is None or isinstance(value, (int, float, list)):
        return json.dumps(value)
    raise BadInput(
        f"{place}: a scenario cannot hold a {type(value).__name__}; give a number, text, a list, "
        "a dict, an array or a shapely shape"
    )


def _lines(value: Any, place: str, depth: int = 0, key: str = "") -> Iterator[tuple[str, str]]:
    """JSON with a value on each line, and each line's place in the dict."""
    if depth > _MOST_DEPTH:
        raise BadInput(f"{place}: this is nested too deeply; does it contain itself?")
    value, end = _plain(value), "," if depth else ""
    if isinstance(value, Mapping):
        yield key + "{", place
        for name, item in value.items():
            if item is not None:
                yield from _lines(item, f"{place}[{name!r}]", depth + 1, f"{_quoted(str(name))}: ")
        yield "}" + end, place
    elif isinstance(value, list) and not all(type(item) in (int, float) for item in value):
        yield key + "[", place
        for index, item in enumerate(value):
            yield from _lines(item, f"{place}[{index}]", depth + 1)
        yield "]" + end, place
    else:
        yield key + _literal(value, place) + end, place


def as_yaml(value: Any, place: str) -> str:
    """On one line."""
    return " ".join(line for line, _ in _lines(value, place))


@dataclass(frozen=True)
class Source:
    """Either a path or a text."""

    path: str | None = None
    text: str | None = None
    places: Sequence[str] = field(default=(), repr=False)  # in the dict, of each line of the text

    @classmethod
    def of(cls, scenario: Scenario) -> "Source":
        if isinstance(scenario, Mapping):
            lines, places = zip(*_lines(scenario, "scenario"), strict=True)
            return cls(text="\n".join(lines), places=places)
        if isinstance(scenario, str) and ("\n" in scenario or scenario.lstrip().startswith("{")):
            return cls(text=scenario)
        if not isinstance(scenario, (str, os.PathLike)):
            raise TypeError(f"a scenario is a path, YAML text or a dict, not {scenario!r:.80}")
        return cls(path=os.fspath(scenario))

    def explain(self, message: str, file: str) -> str:
        """Names the place in the user's dict or text, where the engine has named one in `file`."""
        if self.text is None:
            return message

        def place(found: re.Match[str]) -> str:
            if not self.places:
                return TEXT_NAME + (found[1] or "")
            return self.places[min(int(found[2] or 1), len(self.places)) - 1]

        return re.sub(re.escape(file) + r"(:(\d+))?", place, message)
