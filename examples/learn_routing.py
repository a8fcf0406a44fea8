#!/usr/bin/env python3
"""Learns a routing policy for DeepRMSA's NSFNET with NumPy alone, and judges it on fresh traffic.

The policy gives each of the five routes a score, a weighted sum of its features, and takes the best one that has room.
The cross-entropy method finds the weights: it tries many at once, keeps those that block least, and draws the next ones
near them. All of one round meet the same requests, so luck hardly decides which are kept.

It needs the extras: pip install '.[all]'
"""

import time
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

import defragsim

SCENARIO = "deeprmsa-nsfnet-100"
ROUTES = 5
# First-fit blocks far less on the five routes of fewest hops than on the five shortest, so these are the harder test.
BY_HOPS = {"k": ROUTES, "metric": "hops", "order": "spectrum"}
BY_LENGTH = {"k": ROUTES, "metric": "length"}

ROUNDS = 20
POPULATION = 64
KEPT = 10
REQUESTS_PER_ROUND = 8_000
# Added to the spread of the weights, so that the search does not settle too early.
EXTRA_SPREAD = 0.03

# Training uses the seeds below ROUNDS.
FRESH_SEED = 1_000
FRESH_RUNS = 10

Array = NDArray[Any]


def choose(weights: Array, observations: Array, masks: Array) -> Array:
    """The action of each row. The last action refuses, and is taken only if no route has room."""
    feature_count = weights.shape[-1]
    routes = observations[:, : ROUTES * feature_count].reshape(-1, ROUTES, feature_count)
    scores = np.where(masks[:, :ROUTES], np.einsum("erf,ef->er", routes, weights), -np.inf)
    return np.where(masks[:, :ROUTES].any(axis=1), scores.argmax(axis=1), ROUTES)


def blocking_of(population: Array, envs: Any, seed: int) -> Array:
    observations, info = envs.reset(seed=[seed] * POPULATION)
    for _ in range(REQUESTS_PER_ROUND):
        observations, *_, info = envs.step(choose(population, observations, envs.action_masks()))
    return np.asarray(info["blocked"] / info["offered"])


def learn() -> dict[str, float]:
    """The weight of each feature of a route."""
    settings = {"routing": BY_HOPS, "run.requests": REQUESTS_PER_ROUND}
    envs: Any = gymnasium.make_vec("defragsim/Provisioning-v0", POPULATION, scenario=SCENARIO, settings=settings)
    names = [name.removeprefix("route0.") for name in envs.feature_names if name.startswith("route0.")]
    rng = np.random.default_rng(0)
    mean = np.zeros(len(names))
    spread = np.ones(len(names))
    for seed in range(ROUNDS):
        population = rng.normal(mean, spread, (POPULATION, len(names))).astype(np.float32)
        blocking = blocking_of(population, envs, seed)
        best = population[np.argsort(blocking, kind="stable")[:KEPT]]
        mean = best.mean(axis=0)
        spread = best.std(axis=0) + EXTRA_SPREAD
        print(f"round {seed + 1:2}: the population blocks {blocking.mean():.2%}")
    return dict(zip(names, mean.tolist(), strict=True))


def judge(weights: Array) -> defragsim.Result:
    """A paired study, whose first policy is the baseline."""

    def learnt(observation: Array, mask: Array) -> int:
        return int(choose(weights[np.newaxis], observation[np.newaxis], mask[np.newaxis])[0])

    policies = [
        {"policy": "k-shortest", **BY_HOPS},
        {"policy": defragsim.Agent(learnt), **BY_HOPS},
        {"policy": "k-shortest", **BY_LENGTH},
        {"policy": "auto", **BY_HOPS},
    ]
    return defragsim.run(SCENARIO, {"routing": policies, "seed": FRESH_SEED, "replications": FRESH_RUNS}, quiet=True)


def main() -> None:
    start = time.perf_counter()
    weights = learn()
    print(f"\nLearnt in {time.perf_counter() - start:.0f} s:")
    print(", ".join(f"{name} {weight:+.2f}" for name, weight in weights.items()))

    result = judge(np.array(list(weights.values()), dtype=np.float32))
    print(f"\n{result}\n")
    low, high = result.summary.loc[1, ["blocking_diff_ci_low", "blocking_diff_ci_high"]].to_numpy(float)
    print(f"Against first-fit, blocking changes by {100 * low:+.2f} to {100 * high:+.2f} points (95% interval).")
    if high >= 0:
        raise SystemExit("That does not beat first-fit.")


if __name__ == "__main__":
    main()
