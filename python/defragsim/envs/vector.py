"""The environments with many episodes, which one native call steps together."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

from ..errors import InputError
from . import tasks


class _VectorEnv(VectorEnv[Any, Any, Any]):
    """An episode that has ended ignores its next action. That step starts the next replication of its seed."""

    def __init__(self, num_envs: int, jobs: int | None, task: tasks.Task) -> None:
        self._jobs = None if jobs is None else tasks.whole_number("jobs", jobs, least=1)
        self._task = task
        self._episodes = task.episodes
        self.metadata = {"autoreset_mode": AutoresetMode.NEXT_STEP}
        self.num_envs = tasks.whole_number("num_envs", num_envs, least=1)
        self.single_action_space = task.action_space()
        self.single_observation_space = task.observation_space()
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.feature_names = task.episodes.feature_names
        self.node_names = task.episodes.node_names
        # Gymnasium's wrappers expect `_key` to say which episodes have the info `key`. All have.
        everyone = np.ones(self.num_envs, dtype=np.bool_)
        everyone.flags.writeable = False
        self._info_masks = {f"_{key}": everyone for key in task.info_at_start}

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Episode i gets `seed + i`. With a list of equal seeds, all meet the same requests."""
        self._task.reset(self._seeds(seed), options, self._jobs)
        super().reset(seed=seed if isinstance(seed, int) else None)
        info = {key: np.full(self.num_envs, value) for key, value in self._task.info_at_start.items()}
        return self._task.observations(self._episodes.features()), info | self._info_masks

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        numbers = np.asarray(actions)
        if numbers.ndim != 1 or numbers.dtype.kind not in "iu":
            cause = f"they have the shape {numbers.shape} and the type {numbers.dtype}"
            raise InputError("actions", cause, f"give {self.num_envs} whole numbers")
        features, rewards, are_over, info = self._episodes.step(np.ascontiguousarray(numbers, dtype=np.int64))
        terminated = np.zeros(self.num_envs, dtype=np.bool_)
        return self._task.observations(features), rewards, terminated, are_over, info | self._info_masks

    def action_masks(self) -> NDArray[np.bool_]:
        """One row for each episode."""
        return self._episodes.masks()

    def teacher_action(self) -> NDArray[np.int64]:
        """What the teacher would do now in each episode."""
        return np.array(self._episodes.teacher_actions(), dtype=np.int64)

    def metrics(self) -> list[dict[str, float | None]]:
        """The measured columns of `runs.csv` over each episode so far."""
        return self._episodes.metrics()

    def _seeds(self, seed: Any) -> list[int | None]:
        if seed is None:
            return [None] * self.num_envs
        if np.ndim(seed) == 0:
            return [tasks.whole_number("seed", seed) + index for index in range(self.num_envs)]
        if len(seed) != self.num_envs:
            raise InputError("seed", f"there are {len(seed)} for {self.num_envs} environments", "give one for each")
        return list(seed)


class ProvisioningVectorEnv(_VectorEnv):
    """Many episodes of `ProvisioningEnv`, stepped on at most `jobs` threads. See `tasks.provisioning`."""

    def __init__(
        self, num_envs: int = 1, *, jobs: int | None = None, render_mode: str | None = None, **keywords: Any
    ) -> None:
        tasks.refuse_rendering(render_mode)
        super().__init__(num_envs, jobs, tasks.provisioning(**keywords))


class DefragmentationVectorEnv(_VectorEnv):
    """Many episodes of `DefragmentationEnv`, stepped on at most `jobs` threads. See `tasks.defragmentation`."""

    def __init__(
        self, num_envs: int = 1, *, jobs: int | None = None, render_mode: str | None = None, **keywords: Any
    ) -> None:
        tasks.refuse_rendering(render_mode)
        super().__init__(num_envs, jobs, tasks.defragmentation(**keywords))
