#!/usr/bin/env python3
"""Measures the environments on DeepRMSA's NSFNET with five routes: steps a second, and memory.

Every loop reads the mask and takes the first allowed action. Resets, with their warm-up, count as time.
"""

import resource
import sys
import time
from typing import Any

import gymnasium

import defragsim

PROVISIONING = "defragsim/Provisioning-v0"
DEFRAGMENTATION = "defragsim/Defragmentation-v0"
LONG_EPISODE = 10_000_000
# getrusage counts in bytes on macOS, and in KiB elsewhere.
RSS_UNITS_PER_MIB = 2**20 if sys.platform == "darwin" else 2**10


def take_steps(env: Any, steps: int) -> None:
    for _ in range(steps):
        *_, truncated, _ = env.step(env.unwrapped.action_masks().argmax())
        if truncated:
            env.reset()


def plain_loop(name: str, steps: int, **keywords: Any) -> float:
    env = gymnasium.make(name, **keywords)
    start = time.perf_counter()
    env.reset(seed=1)
    take_steps(env, steps)
    return steps / (time.perf_counter() - start)


def vector_loop(name: str, num_envs: int, steps: int, jobs: int | None = None) -> float:
    envs: Any = gymnasium.make_vec(name, num_envs, jobs=jobs)
    start = time.perf_counter()
    envs.reset(seed=1)
    for _ in range(steps // num_envs):
        envs.step(envs.action_masks().argmax(axis=1))
    return steps / (time.perf_counter() - start)


def peak_memory_over_one_episode() -> list[float]:
    """In MiB, after each tenth of the episode."""
    env = gymnasium.make(PROVISIONING, settings={"run.requests": LONG_EPISODE})
    env.reset(seed=1)
    peaks = []
    for _ in range(10):
        take_steps(env, LONG_EPISODE // 10)
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / RSS_UNITS_PER_MIB)
    return peaks


def main() -> None:
    print(f"defragsim {defragsim.__version__}, gymnasium {gymnasium.__version__}")
    # This comes first, as the peak of a process never falls.
    peaks = peak_memory_over_one_episode()
    print(f"peak memory: {peaks[0]:.1f} MiB after 10^6 steps, {peaks[-1]:.1f} MiB after 10^7")
    rates = {
        "provisioning, plain loop": plain_loop(PROVISIONING, 500_000),
        "the same, route and place": plain_loop(PROVISIONING, 300_000, actions="route-and-place"),
        "the same, with the occupancy": plain_loop(PROVISIONING, 100_000, observation="occupancy"),
        "provisioning, vector of 64": vector_loop(PROVISIONING, 64, 5_000_000),
        "provisioning, vector of 128": vector_loop(PROVISIONING, 128, 10_000_000),
        "the same, on one core": vector_loop(PROVISIONING, 128, 10_000_000, jobs=1),
        "provisioning, vector of 1024": vector_loop(PROVISIONING, 1024, 10_000_000),
        "defragmentation, plain loop": plain_loop(DEFRAGMENTATION, 40_000),
    }
    for workload, rate in rates.items():
        print(f"{workload:30}{rate:12,.0f} steps a second")


if __name__ == "__main__":
    main()
