"""The keywords of the two environments, and what their single and vector forms share."""

import math
import operator
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from .. import _native
from .._policies import OPTIMIZER, ROUTING_POLICY, Actions, Observation, chooses_place, shows_occupancy
from .._scenario import Scenario, ScenarioBuilder, Settings
from ..errors import InputError, warn_of_all

# Its first sweep point has five routes by length.
DEFAULT_SCENARIO = "deeprmsa-nsfnet-100"
MOST_MOVES_SHOWN = 10_000
LARGEST_NUMBER = 2**63 - 1


class Task:
    """The episodes of an environment, with their spaces."""

    def __init__(self, episodes: _native.Episodes, with_occupancy: bool, info_at_start: dict[str, Any]) -> None:
        warn_of_all(episodes.warnings)
        self.episodes = episodes
        self.with_occupancy = with_occupancy
        self.info_at_start = info_at_start

    def action_space(self) -> spaces.Space[Any]:
        return spaces.Discrete(self.episodes.action_count)

    def observation_space(self) -> spaces.Space[Any]:
        features = _shares(len(self.episodes.feature_names))
        if not self.with_occupancy:
            return features
        link_count = self.episodes.link_count
        occupancy = _shares(link_count, self.episodes.channel_count)
        routes = _shares(self.episodes.route_count, link_count)
        return spaces.Dict({"features": features, "occupancy": occupancy, "routes": routes})

    def observations(self, features: NDArray[np.float32]) -> Any:
        """Those of all episodes. `features` has a row for each."""
        if not self.with_occupancy:
            return features
        link_count = self.episodes.link_count
        return {
            "features": features,
            "occupancy": self.episodes.occupancy().reshape(len(features), link_count, -1),
            "routes": self.episodes.routes().reshape(len(features), -1, link_count),
        }

    def reset(self, seeds: Sequence[int | None], options: dict[str, Any] | None, jobs: int | None = None) -> None:
        """An episode with a seed starts at replication 0. One without goes on to its next replication."""
        options = dict(options or {})
        replication = options.pop("replication", None)
        if options:
            raise InputError("options", f"there is no option {next(iter(options))!r}", "the only one is replication")
        first_runs = [(self.episodes.seed + index, 0) for index in range(len(seeds))]
        next_runs = self.episodes.next_runs() or first_runs
        runs = [
            next_run if seed is None else (whole_number("seed", seed), 0)
            for seed, next_run in zip(seeds, next_runs, strict=True)
        ]
        if replication is not None:
            runs = [(seed, whole_number("replication", replication)) for seed, _ in runs]
        self.episodes.reset(runs, jobs)


def provisioning(
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    *,
    point: int | None = None,
    actions: Actions = "route",
    observation: Observation = "features",
    teacher: Any = None,
    play_warmup: bool = False,
) -> Task:
    """The agent picks a route for each request, or refuses it.

    Args:
        scenario: As for `defragsim.run`. By default, DeepRMSA's NSFNET with five routes by length.
        settings: As for `defragsim.run`.
        point: Which point of a sweep to take, from 0.
        actions: With `route-and-place`, an action also names the wavelength or the first slot.
        observation: With `occupancy`, it also has every channel of every link.
        teacher: The `routing.policy` that `teacher_action` asks; by default, the scenario's.
        play_warmup: Whether the agent also decides the requests of the warm-up.
    """
    built, point = _scenario(scenario, settings, point, ROUTING_POLICY, teacher)
    episodes = _native.Episodes.of_provisioning(built, point, play_warmup, chooses_place(actions))
    return Task(episodes, shows_occupancy(observation), {"offered": 0, "blocked": 0, "invalid_action": False})


def defragmentation(
    scenario: Scenario | None = None,
    settings: Settings | None = None,
    *,
    point: int | None = None,
    moves_shown: int = 10,
    move_penalty: float = 0.01,
    observation: Observation = "features",
    teacher: Any = None,
    play_warmup: bool = False,
) -> Task:
    """The agent makes one of the moves that it is shown, or goes on.

    Args:
        scenario: As for `defragsim.run`. By default, DeepRMSA's NSFNET with five routes by length.
        settings: As for `defragsim.run`.
        point: Which point of a sweep to take, from 0.
        moves_shown: The most moves to choose from.
        move_penalty: What a move takes off the reward, where a blocked request takes 1.
        observation: With `occupancy`, it also has every channel of every link.
        teacher: The `defrag.optimizer` that `teacher_action` asks. Its next move is always among those shown.
        play_warmup: Whether the agent also has turns in the warm-up.
    """
    moves_shown = whole_number("moves_shown", moves_shown, least=1, most=MOST_MOVES_SHOWN)
    if not 0 <= move_penalty < math.inf:
        raise InputError("move_penalty", f"move_penalty cannot be {move_penalty}", "give a finite number of 0 or more")
    built, point = _scenario(scenario, settings, point, OPTIMIZER, teacher)
    has_teacher = teacher is not None
    episodes = _native.Episodes.of_defragmentation(built, point, play_warmup, moves_shown, move_penalty, has_teacher)
    info_at_start = {"offered": 0, "blocked": 0, "reroutings": 0, "invalid_action": False}
    return Task(episodes, shows_occupancy(observation), info_at_start)


def refuse_rendering(render_mode: str | None) -> None:
    if render_mode is not None:
        raise InputError("render_mode", "the environment draws nothing", "leave it out")


def whole_number(name: str, value: Any, least: int = 0, most: int = LARGEST_NUMBER) -> int:
    if not hasattr(value, "__index__") or not least <= value <= most:
        limits = f"of {least} or more" if most == LARGEST_NUMBER else f"from {least} to {most}"
        raise InputError(name, f"{name} cannot be {value!r}", f"give a whole number {limits}")
    return operator.index(value)


def _scenario(
    scenario: Scenario | None, settings: Settings | None, point: int | None, teachers_key: str, teacher: Any
) -> tuple[_native.Scenario, int | None]:
    if point is not None:
        point = whole_number("point", point)
    elif scenario is None and not _has_list(settings):
        # The sweep of the default scenario is no reason for a warning.
        point = 0
    builder = ScenarioBuilder()
    teachers_text = None if teacher is None else builder.text_of(teacher, teachers_key)
    built = builder.build(DEFAULT_SCENARIO if scenario is None else scenario, settings)
    if teachers_text is None:
        return built, point
    renumbered = built.set_and_renumber(teachers_key, teachers_text, point or 0)
    return built, None if point is None else renumbered


def _has_list(settings: Settings | None) -> bool:
    values = settings.values() if isinstance(settings, Mapping) else []
    return any(isinstance(value, list | tuple | range | np.ndarray) for value in values)


def _shares(*shape: int) -> spaces.Box:
    return spaces.Box(0.0, 1.0, shape, np.float32)
