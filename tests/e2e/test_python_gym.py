"""The Gymnasium environment."""

import re
import subprocess
import sys
import warnings

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from python_support import ENVIRONMENT, hall
from support import ROOT
from throng import BadInput, gym


def test_it_passes_check_env_without_a_warning():
    env = gymnasium.make("throng/Steering-v0", scenario=hall(), steered="pair")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env.unwrapped)


def test_an_observation_has_the_goal_the_wall_and_the_neighbours():
    env = gym.SteeringEnv(hall(crowds=hall()["crowds"][:1]), [1, 0], neighbours=2)
    row = env.reset(seed=1)[0][0]
    to_goal = np.array([19.5, 5]) - [3, 1]
    assert row[gym.PRESENT] == 1
    assert row[gym.GOAL_DIRECTION] == pytest.approx(to_goal / np.hypot(*to_goal))
    assert row[gym.WALL] == pytest.approx([0, -1 / 5])
    assert row[gym.NEIGHBOURS] == pytest.approx([1, -1 / 5, 0.0625 / 5, 0, 0, 0, 0, 0, 0, 0])


def play(env, policy):
    observation, _ = env.reset(seed=1)
    total, terminated, truncated = 0, False, False
    while not (terminated or truncated):
        observation, reward, terminated, truncated, _ = env.step(policy(observation))
        assert observation in env.observation_space
        total += reward
    return total, terminated, truncated


def test_walking_to_the_goal_terminates_and_standing_is_truncated():
    env = gym.SteeringEnv(hall(duration=20), 1)
    reward, *ending = play(env, lambda seen: seen[:, gym.GOAL_DIRECTION])
    assert ending == [True, False] and 10 < reward < 17
    reward, *ending = play(env, lambda _: np.zeros((1, 2)))
    assert ending == [False, True] and reward < -1


@pytest.mark.parametrize("steered", ["nobody", 22, [], [0, 0], 0.5])
def test_only_people_who_are_there_can_be_steered(steered):
    with pytest.raises(BadInput):
        gym.SteeringEnv(hall(), steered)


@pytest.mark.long
def test_the_example_learns():
    example = [sys.executable, ROOT / "python" / "examples" / "learn_to_cross.py"]
    said = subprocess.check_output(example, env=ENVIRONMENT, text=True)
    before, after = map(int, re.findall(r"arrives in (\d+)%", said))
    assert before == 0 and after >= 90
