"""Lets graphs, tables and dictionaries stand in for files.

Each becomes the text of a file, so it meets the same reader and the same checks as one.
"""

import json
import math
import os
from collections.abc import Mapping
from typing import Any

from . import _native
from ._frames import as_csv
from .errors import InputError

Path = str | os.PathLike[str]


def is_graph(value: object) -> bool:
    """Whether it is a NetworkX graph. Asking by its methods needs no import."""
    return all(hasattr(value, name) for name in ("is_directed", "is_multigraph", "nodes", "edges"))


def is_table(value: object) -> bool:
    """Whether it is a pandas DataFrame."""
    return hasattr(value, "to_csv") and hasattr(value, "columns")


def unused_name(wanted: str, used: Mapping[str, object]) -> str:
    name = wanted
    count = 1
    while name in used:
        count += 1
        name = f"{wanted}-{count}"
    return name


class Inputs:
    """The stand-ins of one call. Their names take the place of paths in messages and results."""

    def __init__(self) -> None:
        self.native = _native.Inputs()
        self._objects: dict[str, object] = {}

    def name_of(self, value: object, role: str) -> str:
        """The path itself, or the name of a new stand-in. `role` says what a dictionary is, such as `state`."""
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        for name, known in self._objects.items():
            if known is value:
                return name
        if is_graph(value):
            return self._add_graph(value)
        if is_table(value):
            return self.add("table:unnamed", as_csv(value), value, has_lines=True)
        if isinstance(value, Mapping):
            return self.add(f"<{role}>", _json(value, role), value)
        raise InputError(
            role,
            f"a value of type {type(value).__name__} cannot stand in for a file",
            "give a path, a dictionary, a NetworkX graph or a pandas DataFrame",
        )

    def add(self, wanted_name: str, text: str, origin: object, *, has_lines: bool = False) -> str:
        name = unused_name(wanted_name, self._objects)
        self._objects[name] = origin
        self.native.add(name, text, has_lines)
        return name

    def _add_graph(self, graph: Any) -> str:
        title = " ".join(str(graph.name).split())
        return self.add(f"graph:{title}" if title else "graph:unnamed", _json(_node_link(graph), "graph"), graph)


def _node_link(graph: Any) -> dict[str, Any]:
    """A node is known by its text, since JSON has no tuples."""
    return {
        "directed": graph.is_directed(),
        "multigraph": graph.is_multigraph(),
        "graph": _attributes(graph.graph),
        "nodes": [{**_attributes(data), "id": str(node)} for node, data in graph.nodes(data=True)],
        "links": [
            {**_attributes(data), "source": str(source), "target": str(target)}
            for source, target, data in graph.edges(data=True)
        ],
    }


def _attributes(data: Mapping[Any, Any]) -> dict[str, Any]:
    return {str(name): _attribute(value) for name, value in data.items()}


def _attribute(value: Any) -> Any:
    """A graph may carry any object. The reader ignores those that it has no use for, and refuses a bad length."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return _attributes(value)
    if isinstance(value, list | tuple):
        return [_attribute(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        # pandas marks a missing value by NaN.
        return None if math.isnan(value) else str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return str(value)


def _json(document: Mapping[str, Any], role: str) -> str:
    try:
        return json.dumps(document, allow_nan=False, default=_plain)
    except (TypeError, ValueError) as error:
        remedy = "use only text, finite numbers, lists and dictionaries"
        raise InputError(f"<{role}>", f"this cannot be written as JSON: {error}", remedy) from None


def _plain(value: Any) -> Any:
    """Turns NumPy's numbers and arrays, and any mapping, into Python's own."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"it holds a value of type {type(value).__name__}")
