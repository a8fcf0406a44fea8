"""Builds a scenario from a name, a path or a dictionary, and from settings.

Python's values are written as TOML, so they meet the checks of a scenario file and of `--set`.
"""

import json
import numbers
import os
from collections.abc import Mapping
from typing import Any

from . import _native
from ._inputs import Inputs, Path, is_graph, is_table
from ._policies import Agent, Policies
from .errors import InputError

Scenario = Path | Mapping[str, Any]
Settings = Mapping[str, Any]

# An array would pass for a sweep over its rows.
KEYS_OF_TABLES = ("network.topology", "traffic.matrix", "demands.matrix")


class ScenarioBuilder:
    def __init__(self) -> None:
        self.policies = Policies()
        self._inputs = Inputs()

    def build(self, scenario: Scenario, settings: Settings | None) -> _native.Scenario:
        source = self._source(scenario)
        overrides = self._overrides(settings)
        built = _native.Scenario(source, self._inputs.native)
        self.policies.add_to(built)
        for key, text in overrides:
            built.set(key, text)
        return built

    def text_of(self, value: Any, key: str) -> str:
        """A value as `--set` takes it, where text stays bare. Ask for that of a function before `build`."""
        return value if isinstance(value, str) else self._toml(value, key)

    def _source(self, scenario: Scenario) -> str:
        if isinstance(scenario, str | os.PathLike):
            return os.fsdecode(scenario)
        if not isinstance(scenario, Mapping):
            cause = f"a value of type {type(scenario).__name__} is no scenario"
            raise InputError("scenario", cause, "give the name of an example, a path or a dictionary")
        lines = [f"{_quoted(str(key))} = {self._toml(value, str(key))}\n" for key, value in scenario.items()]
        return self._inputs.add("<scenario>", "".join(lines), scenario)

    def _overrides(self, settings: Settings | None) -> list[tuple[str, str]]:
        if settings is None:
            return []
        if not isinstance(settings, Mapping):
            cause = f"a value of type {type(settings).__name__} holds no settings"
            raise InputError("settings", cause, 'give a dictionary, such as {"traffic.load_factor": 0.7}')
        return [(str(key), self.text_of(value, str(key))) for key, value in settings.items()]

    def _toml(self, value: Any, key: str) -> str:
        """`key` is the dotted name of what has the value."""
        if is_graph(value) or is_table(value):
            return _quoted(self._inputs.name_of(value, key))
        if key in KEYS_OF_TABLES and getattr(getattr(value, "dtype", None), "kind", "O") in "iuf":
            raise InputError("settings", f"{key} cannot be an array of numbers", "give a pandas DataFrame")
        if hasattr(value, "tolist"):
            value = value.tolist()
        if isinstance(value, str | os.PathLike):
            return _quoted(os.fsdecode(value))
        if isinstance(value, bool):
            return "true" if value else "false"
        if isinstance(value, numbers.Integral):
            return str(int(value))
        if isinstance(value, numbers.Real):
            return repr(float(value))
        if isinstance(value, Mapping):
            entries = [f"{_quoted(str(name))} = {self._toml(item, f'{key}.{name}')}" for name, item in value.items()]
            return "{" + ", ".join(entries) + "}"
        if isinstance(value, list | tuple | range):
            return "[" + ", ".join(self._toml(item, key) for item in value) + "]"
        if isinstance(value, Agent) or callable(value):
            return _quoted(self.policies.name_of(value, key.removeprefix("sweep.")))
        remedy = 'leave the key out, or write "none" where that is a choice' if value is None else "give a list"
        raise InputError("settings", f"{key} cannot be {value!r}", remedy)


def _quoted(text: str) -> str:
    """TOML's strings are those of JSON, except that DEL must be escaped too."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
