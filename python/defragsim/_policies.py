"""Python functions as routing policies, optimizers and triggers."""

import functools
import re
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from . import _native
from ._inputs import unused_name
from .errors import InputError

Actions = Literal["route", "route-and-place"]
Observation = Literal["features", "occupancy"]

ROUTING_POLICY = "routing.policy"
OPTIMIZER = "defrag.optimizer"
TRIGGER = "defrag.trigger"


def require_choice(keyword: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(keyword, f"{keyword} cannot be {value!r}", f"choose one of {', '.join(choices)}")


def chooses_place(actions: Actions) -> bool:
    require_choice("actions", actions, ("route", "route-and-place"))
    return actions == "route-and-place"


def shows_occupancy(observation: Observation) -> bool:
    require_choice("observation", observation, ("features", "occupancy"))
    return observation == "occupancy"


@dataclass(frozen=True)
class Agent:
    """An agent of `defragsim/Provisioning-v0`, as a value of `routing.policy`.

    `act` takes an observation and its action mask, and returns an action. `actions` and `observation` are as for
    the environment. The agent is not asked about a request that fits nowhere.
    """

    act: Callable[[Any, Any], Any]
    _: KW_ONLY
    name: str | None = None
    actions: Actions = "route"
    observation: Observation = "features"


class Policies:
    """The functions that the settings of one scenario name."""

    def __init__(self) -> None:
        self._by_key: dict[str, dict[str, Any]] = {ROUTING_POLICY: {}, OPTIMIZER: {}, TRIGGER: {}}

    def __bool__(self) -> bool:
        return any(self._by_key.values())

    def name_of(self, policy: Any, key: str) -> str:
        """The value that selects it, such as `custom:widest`."""
        if key not in self._by_key or (isinstance(policy, Agent) and key != ROUTING_POLICY):
            cause = f"{key} cannot be {'an Agent' if isinstance(policy, Agent) else 'a function'}"
            remedy = f"a function can be {ROUTING_POLICY}, {OPTIMIZER} or {TRIGGER}, and an Agent only the first"
            raise InputError("settings", cause, remedy)
        known = self._by_key[key]
        name = next((name for name, other in known.items() if other is policy), None)
        if name is None:
            name = unused_name(_own_name(policy), known)
            known[name] = policy
        return f"custom:{name}"

    def add_to(self, scenario: _native.Scenario) -> None:
        for name, policy in self._by_key[ROUTING_POLICY].items():
            if isinstance(policy, Agent):
                _add_agent(scenario, name, policy)
            else:
                scenario.add_routing_policy(name, policy)
        for name, optimizer in self._by_key[OPTIMIZER].items():
            scenario.add_optimizer(name, optimizer)
        for name, trigger in self._by_key[TRIGGER].items():
            scenario.add_trigger(name, trigger)


def _own_name(policy: Any) -> str:
    if isinstance(policy, Agent):
        name = policy.name or _own_name(policy.act)
    elif isinstance(policy, functools.partial):
        name = _own_name(policy.func)
    else:
        name = getattr(policy, "__name__", type(policy).__name__)
    return re.sub(r"[^\w.=-]+", " ", name).strip() or "unnamed"


def _add_agent(scenario: _native.Scenario, name: str, agent: Agent) -> None:
    def act_on_occupancy(features: Any, mask: Any, occupancy: Any, routes: Any) -> Any:
        return agent.act({"features": features, "occupancy": occupancy, "routes": routes}, mask)

    with_occupancy = shows_occupancy(agent.observation)
    act = act_on_occupancy if with_occupancy else agent.act
    scenario.add_agent(name, act, chooses_place(agent.actions), with_occupancy)
