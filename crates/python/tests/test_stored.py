"""Pickles of version 1 must open for ever. The sample is as commit 34b9c4d wrote it, so never write it anew.

Its robot is a G1 with a weaker right elbow. For 300 ticks of 4 ms, with a wall in sight and the left foot 2 cm ahead,
the left hand was closed on 0.5 kg and sent 5 cm forward and up. `state` is the last, and `analysis` is of its stance.
"""

import lzma
import pickle
from pathlib import Path
from typing import Any

import pytest

import handhold as hh


@pytest.fixture
def stored() -> Any:
    return pickle.loads(lzma.decompress((Path(__file__).parent / "samples" / "version1.pickle.xz").read_bytes()))


def test_a_robot_gives_the_same_region(stored: Any) -> None:
    robot = stored["robot"]
    assert robot.torque_limits[robot.joint_names.index("right_elbow_joint")] == 20
    then, now = stored["analysis"].region, hh.analyze(robot, stored["state"].stance).region
    assert (now.margin, now.area) == pytest.approx((then.margin, then.area), abs=1e-6)


def test_a_state_has_every_attribute_and_pickles_again(stored: Any) -> None:
    state = pickle.loads(pickle.dumps(stored["state"]))
    assert (state.time, state.left.closed, state.left.handle) == (1.2, True, None)
    assert (state.feet, state.footfall, state.is_walking) == (None, None, False)
    assert "HandState" in repr([getattr(state, name) for name in dir(state)])


def test_a_teleop_goes_on_from_where_it_was(stored: Any) -> None:
    teleop, then = stored["teleop"], stored["state"]
    now = teleop.state
    assert (teleop.period, now.time, now.left.closed, len(now.stance.loads)) == (0.004, 1.2, True, 1)
    assert now.left.position == pytest.approx(then.left.position, abs=2e-3)
    assert now.com[:2] == pytest.approx(then.com[:2], abs=2e-3)
    assert now.feet[0, 0] - now.feet[1, 0] == pytest.approx(0.02, abs=1e-4)
    assert pickle.loads(pickle.dumps(teleop)).tick().margin == teleop.tick().margin
