"""A scripted operator for the other examples: the G1 braces its right hand on a wall, and reaches with its left."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import handhold as hh

WALL_CENTER, WALL_NORMAL, WALL_SIZE = np.array([0.56, -0.18, 0.8]), np.array([-0.866, 0.0, 0.5]), (0.4, 0.4)
WALL = hh.Surface.rectangle(WALL_CENTER, WALL_NORMAL, WALL_SIZE)
OBJECT = np.array([0.74, 0.22, 0.72])


def ease(time: float, start: float, end: float) -> float:
    share = min(max((time - start) / (end - start), 0.0), 1.0)
    return share * share * (3 - 2 * share)


def script(teleop: hh.Teleop) -> Iterator[dict[str, Any]]:
    """The arguments of each tick, for eight seconds."""
    left_home, right_home = teleop.home("left").position, teleop.home("right").position
    for tick in range(round(8.0 / teleop.period)):
        time = tick * teleop.period
        brace, reach = ease(time, 0.0, 2.0), ease(time, 4.0, 7.0)
        right = hh.HandInput(position=right_home + brace * (WALL_CENTER - right_home), direction=(0.97, 0.0, -0.2))
        if tick == round(3.5 / teleop.period):
            right.request = "load"
        left = hh.HandInput(position=left_home + reach * (OBJECT - left_home), direction=(0.9, 0.1, -0.4))
        yield {"left": left, "right": right, "com": (0.25 * reach, 0.02 * reach, 0.0)}


def play(robot: hh.Robot, **settings: Any) -> list[hh.State]:
    """The desired state after each tick."""
    teleop = hh.Teleop(robot, surfaces=[WALL], settings=settings)
    return [teleop.tick(**arguments) for arguments in script(teleop)]
