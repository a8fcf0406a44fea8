"""The environments with one episode at a time."""

from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from .. import _native
from . import tasks


class _Env(gymnasium.Env[Any, Any]):
    def __init__(self, task: tasks.Task, render_mode: str | None) -> None:
        tasks.refuse_rendering(render_mode)
        self._task = task
        self._episodes = task.episodes
        self.action_space = task.action_space()
        self.observation_space = task.observation_space()
        self.feature_names = task.episodes.feature_names
        """What each number of the features means."""
        self.node_names = task.episodes.node_names
        """By number."""

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """Starts replication 0 of the seed, or else the next replication. `options` may name a `replication`."""
        self._task.reset([seed], options)
        super().reset(seed=None if seed is None else int(seed))
        return self._observation(self._episodes.features()[0]), dict(self._task.info_at_start)

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """An action that the mask forbids counts as the last one. An episode is truncated where its run ends."""
        features, reward, is_over, info = self._episodes.step_one(action)
        return self._observation(features), reward, False, is_over, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Whether each action is allowed. The last always is."""
        return self._episodes.mask_of_one()

    def teacher_action(self) -> int:
        """What the teacher would do now."""
        return self._episodes.teacher_actions()[0]

    def metrics(self) -> dict[str, float | None]:
        """The measured columns of `runs.csv` over the episode so far."""
        return self._episodes.metrics()[0]

    def request(self) -> _native.Request:
        """The request that waits."""
        return self._episodes.request_of_one()

    def links(self) -> list[_native.Link]:
        """The links with their present loads, by number."""
        return self._episodes.links_of_one()

    def _observation(self, features: NDArray[np.float32]) -> Any:
        if not self._task.with_occupancy:
            return features
        return {name: of_all[0] for name, of_all in self._task.observations(features[np.newaxis]).items()}


class ProvisioningEnv(_Env):
    """An action is a candidate route of the waiting request, and the last refuses it. See `tasks.provisioning`."""

    def __init__(self, *arguments: Any, render_mode: str | None = None, **keywords: Any) -> None:
        super().__init__(tasks.provisioning(*arguments, **keywords), render_mode)


class DefragmentationEnv(_Env):
    """An action moves a connection, and the last goes on. See `tasks.defragmentation`."""

    def __init__(self, *arguments: Any, render_mode: str | None = None, **keywords: Any) -> None:
        super().__init__(tasks.defragmentation(*arguments, **keywords), render_mode)
