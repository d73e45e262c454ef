"""Pickles."""

import pickle
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import brace
import numpy as np
import pytest

import handhold as hh

T = TypeVar("T")


def copied(value: T) -> T:
    copy: T = pickle.loads(pickle.dumps(value))
    return copy


def test_a_robot_needs_no_file(stool: Path) -> None:
    robot = hh.Robot.from_urdf(stool).with_torque_limits({"spin": 7.0})
    stool.unlink()
    copy = copied(robot)
    assert (copy.to_urdf(), copy.warnings) == (robot.to_urdf(), robot.warnings)
    assert copy.torque_limits.tolist() == [7.0, 50.0]


def test_a_humanoid_keeps_its_profile_and_limits(g1: hh.Robot, states: list[hh.State]) -> None:
    weak = g1.with_torque_limits({"right_elbow_joint": 3.0, "right_shoulder_pitch_joint": 3.0})
    strong, before, after = (hh.analyze(robot, copied(states[-1].stance)) for robot in (g1, weak, copied(weak)))
    assert copied(after).region.vertices.tolist() == before.region.vertices.tolist()
    assert after.region.area < strong.region.area
    assert copied(weak).standing().joints.tolist() == g1.standing().joints.tolist()


def test_a_stance_stored_without_grips_or_acceleration_opens(g1: hh.Robot) -> None:
    stance = hh.Stance(g1.standing(), g1.foot_contacts())
    margin = hh.analyze(g1, stance).region.margin
    del vars(stance)["acceleration"]
    for contact in stance.contacts:
        del vars(contact)["grip"]
    assert b"grip" not in pickle.dumps(stance)
    assert hh.analyze(g1, replace(copied(stance))).region.margin == margin


def test_a_state_keeps_every_attribute(states: list[hh.State]) -> None:
    state, copy = states[-1], copied(copied(states[-1]))
    assert [repr(getattr(copy, name)) for name in dir(state)] == [repr(getattr(state, name)) for name in dir(state)]
    assert b"_values" not in pickle.dumps(state)


def test_a_teleop_goes_on_with_the_same_bits(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1, settings={"law": "paper"}, friction=0.6)
    script = list(brace.script(teleop))
    script[100]["com"] = (np.nan, 0, 0)
    script[200]["hold"] = True
    script[300]["left"] = hh.HandInput(**vars(teleop.home("left")), request="close", role="grasp", payload=0.5)
    for tick, arguments in enumerate(script[:4500]):
        if tick == 500:
            teleop.set_surfaces([brace.WALL])
        teleop.tick(**arguments)
    teleop.set_retargeting(law="maximin")
    copy = copied(teleop)
    for arguments in script[4500:5000]:
        ours, theirs = teleop.tick(**arguments), copy.tick(**arguments)
    assert (theirs.right.phase, theirs.left.closed) == ("loaded", True)
    assert theirs.configuration.joints.tolist() == ours.configuration.joints.tolist()


def test_a_long_run_says_why_it_cannot_be_pickled(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1)
    for _ in range(60_001):
        teleop.tick(hold=True)
    with pytest.raises(TypeError, match="run too long"):
        pickle.dumps(teleop)


def test_a_newer_pickle_is_refused(g1: hh.Robot) -> None:
    for value in (g1, hh.Teleop(g1), hh.Teleop(g1).state):
        reduced: Any = value.__reduce__()
        restore, (version, *rest) = reduced
        with pytest.raises(hh.InputError, match="upgrade Handhold"):
            restore(version + 1, *rest)
    assert str(copied(hh.InputError("cause"))) == "cause"
