"""Robots, regions and gradients, against Pinocchio, geometry and finite differences."""

import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pinocchio as pin
import pytest

import handhold as hh


@pytest.mark.parametrize("name", ["g1", "talos"])
def test_pinocchio_finds_the_same_robot_in_its_urdf(name: str) -> None:
    robot, random = hh.Robot(name), np.random.default_rng(0)
    model = pin.buildModelFromXML(robot.to_urdf(), pin.JointModelFreeFlyer())
    data = model.createData()
    places = [model.joints[model.getJointId(joint)].idx_q for joint in robot.joint_names]
    assert model.nv == 6 + len(places)
    assert model.lowerPositionLimit[places] == pytest.approx(robot.lower_limits)
    assert model.effortLimit[np.array(places) - 1] == pytest.approx(robot.torque_limits)
    q = pin.normalize(model, random.normal(size=model.nq))
    configuration = hh.Configuration(position=q[:3], quaternion_xyzw=q[3:7], joints=q[places])
    assert robot.mass == pytest.approx(pin.computeTotalMass(model), abs=1e-9)
    assert hh.analyze(robot, hh.Stance(configuration, [])).com == pytest.approx(
        pin.centerOfMass(model, data, q), abs=1e-9
    )
    pin.framesForwardKinematics(model, data, q)
    for link in robot.link_names:
        pose, theirs = robot.link_pose(configuration, link), data.oMf[model.getFrameId(link, pin.BODY)]
        assert pose.position == pytest.approx(theirs.translation, abs=1e-9)
        assert pin.Quaternion(pose.quaternion_xyzw).matrix() == pytest.approx(theirs.rotation, abs=1e-9)


def test_an_odd_robot_survives_its_own_urdf(stool: Path) -> None:
    robot = hh.Robot.from_urdf(stool)
    stool.write_text(robot.to_urdf())
    copy, configuration = hh.Robot.from_urdf(stool), replace(robot.standing(), joints=np.array([0.7, 0.2]))
    assert copy.joint_names == ["spin", "slide"]
    assert copy.upper_limits.tolist() == [np.inf, 1.0]
    assert copy.link_pose(configuration, "twin").position == pytest.approx([0.5, 0, 0])
    assert copy.link_pose(configuration, "mark").position == pytest.approx(
        robot.link_pose(configuration, "mark").position
    )


def test_on_a_level_floor_the_region_is_the_hull_of_the_contacts(stool: Path) -> None:
    robot = hh.Robot.from_urdf(stool)
    corners = [(-1.0, -2.0), (1.0, -2.0), (1.0, 2.0), (-1.0, 2.0)]
    contacts = [hh.Contact("seat", (x, y, -1), [0, 0, 1], friction=0.5) for x, y in corners]
    analysis = hh.analyze(robot, hh.Stance(robot.standing(), contacts, actuation=False))
    assert sorted(map(tuple, analysis.region.vertices.round(9))) == sorted(corners)
    assert (analysis.region.outcome, analysis.region.clipped) == ("polygon", False)
    assert analysis.region.area == pytest.approx(8.0)
    assert analysis.region.margin == pytest.approx(1 - analysis.com[0])
    assert analysis.limited_by == [hh.Limiter(kind="lift", joint=None, contact=index) for index in (0, 3)]

    # A load as heavy as the robot, at the origin, doubles the region.
    load = hh.Load("seat", (0, 0, 0), (0, 0, -9.81 * robot.mass))
    loaded = hh.Stance(robot.standing(), contacts, loads=[load], actuation=False)
    assert hh.analyze(robot, loaded).region.area == pytest.approx(32.0)


def test_a_grip_widens_the_region_and_an_acceleration_shifts_it(stool: Path) -> None:
    robot = hh.Robot.from_urdf(stool)
    corners = [(-1.0, -2.0), (1.0, -2.0), (1.0, 2.0), (-1.0, 2.0)]
    contacts = [hh.Contact("seat", (x, y, -1), [0, 0, 1], friction=0.5) for x, y in corners]
    stance = hh.Stance(robot.standing(), contacts, actuation=False)
    pushed = hh.analyze(robot, replace(stance, acceleration=(0.981, 0, 0)))
    assert pushed.region.vertices[:, 0].max() == pytest.approx(1 + 0.1 * (pushed.com[2] + 1))

    # A pull of a tenth of the weight, 1 m behind the front edge, moves that edge out by 0.1 m.
    handle = hh.Contact("seat", (0, 0, -1), [0, 0, 1], friction=0.5, grip=0.981 * robot.mass)
    held = hh.analyze(robot, replace(stance, contacts=[*contacts, handle]))
    assert held.region.vertices[:, 0].max() == pytest.approx(1.1)
    assert hh.Limiter(kind="grip", joint=None, contact=4) in held.limited_by


def test_an_empty_region_is_an_answer(g1: hh.Robot) -> None:
    analysis = hh.analyze(g1, hh.Stance(g1.standing(), []))
    assert (analysis.region.outcome, analysis.region.margin, analysis.margin_gradient) == ("empty", None, None)
    assert analysis.region.vertices.shape == (0, 2)


def test_gradients_match_finite_differences(g1: hh.Robot, states: list[hh.State]) -> None:
    # Retargeting ends where edges tie, so step off that.
    stance, random = states[-1].stance, np.random.default_rng(1)
    joints = stance.configuration.joints + random.normal(scale=0.03, size=len(g1.joint_names))
    direction, step = random.normal(size=len(joints)), 1e-7

    def at(distance: float) -> hh.Analysis:
        moved = replace(stance.configuration, joints=joints + distance * direction)
        return hh.analyze(g1, replace(stance, configuration=moved))

    here, ahead, behind = at(0), at(step).region, at(-step).region
    assert here.margin_gradient and here.area_gradient and ahead.margin and behind.margin
    assert here.margin_gradient.joints @ direction == pytest.approx((ahead.margin - behind.margin) / 2 / step, 1e-4)
    assert here.area_gradient.joints @ direction == pytest.approx((ahead.area - behind.area) / 2 / step, 1e-4)
    assert here.margin_gradient.contacts.shape == (len(stance.contacts), 3)


def test_a_stance_file_brings_its_robot_and_warnings(stool: Path) -> None:
    path = stool.with_name("stance.json")
    contact = {"link": "seat", "point": [0, 0, -1], "normal": [0, 0, 1], "friction": 0.4, "max_force": 500}
    path.write_text(json.dumps({"urdf": stool.name, "joints": {"slide": 0.5}, "contacts": [contact]}))
    with pytest.warns(UserWarning) as warnings:
        robot, stance = hh.read_stance(path)
    assert any("unlimited: spin" in str(warning.message) for warning in warnings)
    assert (robot.name, stance.configuration.joints.tolist(), stance.contacts[0].max_force) == ("stool", [0, 0.5], 500)


def with_contact(robot: hh.Robot, **changes: Any) -> hh.Analysis:
    return hh.analyze(robot, hh.Stance(robot.standing(), [replace(robot.foot_contacts()[0], **changes)]))


def with_configuration(robot: hh.Robot, **changes: Any) -> hh.Analysis:
    return hh.analyze(robot, hh.Stance(replace(robot.standing(), **changes), []))


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda _: hh.Robot("g2"), "did you mean `g1`"),
        (lambda _: hh.Robot.from_urdf("missing.urdf"), "missing.urdf"),
        (lambda g1: g1.with_torque_limits({"left_knee": 3.0}), "left_knee_joint"),
        (lambda g1: g1.hand_contact("rigth", (0, 0, 1)), "did you mean `right`"),
        (lambda g1: g1.link_pose(replace(g1.standing(), joints=[0.0]), "pelvis"), "29 finite positions"),
        (lambda g1: with_contact(g1, link="pelvs"), r"contacts\[0\].link.*`pelvis`"),
        (lambda g1: with_contact(g1, normal=np.zeros(3)), r"contacts\[0\].normal: is zero"),
        (lambda g1: with_contact(g1, point=np.zeros(2)), r"contacts\[0\].point: expected 3 numbers"),
        (lambda g1: with_contact(g1, grip=-1.0), r"contacts\[0\].grip: must be at least 0"),
        (lambda g1: hh.analyze(g1, hh.Stance(g1.standing(), [], acceleration=(0, np.nan, 0))), "acceleration: must"),
        (lambda g1: with_contact(g1, friction="high"), "friction: expected a number"),
        (lambda g1: with_configuration(g1, joints=np.zeros(3)), "3 positions are given"),
        (lambda g1: with_configuration(g1, joints=np.full(29, np.nan)), "not a finite number"),
        (lambda g1: with_configuration(g1, quaternion_xyzw=[0, 0, 0, 0]), "quaternion_xyzw: is zero"),
        (lambda g1: hh.analyze(g1, g1.standing()), "expected a Stance"),
    ],
)
def test_bad_input_names_its_cause(g1: hh.Robot, slip: Callable[[hh.Robot], object], message: str) -> None:
    with pytest.raises(hh.InputError, match=message):
        slip(g1)
