"""A person learns to cross a square through two streams of people, by the cross-entropy method.

python python/examples/learn_to_cross.py [GENERATIONS]
"""

import sys
from collections.abc import Iterable
from typing import Any

import gymnasium
import numpy as np
import shapely
import throng.gym  # noqa: F401 (it registers the environment)

SQUARE = {
    "duration": 20,
    "area": shapely.box(-25, 0, 25, 12),
    "goals": {
        "north": {"area": shapely.box(-1, 11, 1, 12)},
        "east": {"area": shapely.box(24, 0, 25, 12)},
        "west": {"area": shapely.box(-25, 0, -24, 12)},
    },
    "crowds": [
        {"name": "learner", "area": shapely.box(-6, 0, 6, 1.5), "count": 1, "route": ["north"]},
        {"area": shapely.box(-16, 3, 4, 6), "count": 30, "route": ["east"]},
        {"area": shapely.box(-4, 6, 16, 9), "count": 30, "route": ["west"]},
    ],
}
CANDIDATES, ELITE, TRIALS = 32, 6, 1
TEST_SEEDS = range(1000, 1020)  # which it never learns from


def judge(env: Any, weights: Any, seeds: Iterable[int]) -> tuple[float, float]:
    """A linear policy's mean reward, and the share of episodes in which it arrives."""
    results = []
    for seed in seeds:
        observation, _ = env.reset(seed=seed)
        total, arrived, truncated = 0.0, False, False
        while not (arrived or truncated):
            action = np.tanh(observation @ weights).astype(np.float32)
            observation, reward, arrived, truncated, _ = env.step(action)
            total += reward
        results.append((total, arrived))
    reward, share = np.mean(results, axis=0)
    return reward, share


def main(generations: int = 12) -> None:
    task: dict[str, Any] = {"scenario": SQUARE, "steered": "learner", "neighbours": 1}
    env: Any = gymnasium.make("throng/Steering-v0", interval=0.5, **task)
    random = np.random.default_rng(1)
    shape = (env.observation_space.shape[1], 2)
    mean, spread = np.zeros(shape), np.ones(shape)
    print("before: reward {:.1f}, arrives in {:.0%}".format(*judge(env, mean, TEST_SEEDS)))
    for generation in range(generations):
        seeds = range(generation * TRIALS, (generation + 1) * TRIALS)
        candidates = random.normal(mean, spread, (CANDIDATES, *shape))
        rewards = np.array([judge(env, weights, seeds)[0] for weights in candidates])
        best = candidates[np.argsort(rewards)[-ELITE:]]
        mean, spread = best.mean(0), best.std(0) + 0.3
        print(f"generation {generation + 1}: mean reward {rewards.mean():.1f}")
    print("after: reward {:.1f}, arrives in {:.0%}".format(*judge(env, mean, TEST_SEEDS)))
    env.close()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
