"""The whole cycle."""

import pickle
from dataclasses import replace
from typing import Any

import numpy as np
import pytest

import handhold as hh


def at_rest(cycle: hh.Cycle) -> hh.Observation:
    return hh.Observation.at_rest(cycle.robot, cycle.state.configuration)


def run(cycle: hh.Cycle, seconds: float, **arguments: Any) -> hh.JointCommand:
    """With a robot that is where the loop wants it, and whose drives give the torques that are fed forward."""
    observation = at_rest(cycle)
    for _ in range(round(seconds / cycle.period)):
        command = cycle.step(observation, **arguments)
        observation = replace(at_rest(cycle), rates=cycle.state.velocity[6:], torques=command.torques)
    return command


def test_it_stands_and_feels_its_weight(g1: hh.Robot) -> None:
    cycle = hh.Cycle(g1, period=0.004)
    command = run(cycle, 1.0)
    assert (cycle.period, cycle.state.time) == (0.004, 1.0)
    assert (cycle.status.code, cycle.status.reason) == ("following", None)
    assert command.positions == pytest.approx(cycle.state.configuration.joints, abs=0.03)
    assert (command.stiffness > 0).all() and (command.damping > 0).all()
    assert (np.abs(command.torques) <= g1.torque_limits).all()
    estimate = pickle.loads(pickle.dumps(cycle.estimate))
    assert estimate.bearing == [True, True, False, False]
    assert estimate.forces[:, 2].sum() == pytest.approx(9.81 * g1.mass, rel=0.05)
    on_feet = hh.analyze(g1, hh.Stance(estimate.configuration, g1.foot_contacts()))
    assert cycle.measured_margin == pytest.approx(on_feet.region.margin, abs=0.01)


def test_it_follows_stops_resumes_reanchors_and_damps(g1: hh.Robot) -> None:
    cycle = hh.Cycle(g1)
    home = cycle.home("left")
    hand = hh.HandInput(position=home.position + [0, 0, 0.05], quaternion_xyzw=home.quaternion_xyzw)
    cycle.stop()
    run(cycle, 0.3, left=hand)
    assert (cycle.status.code, cycle.status.reason) == ("holding", "stopped") and "told to stop" in cycle.status.text
    assert cycle.state.left.position == pytest.approx(home.position, abs=2e-3)
    cycle.resume()
    run(cycle, 1.5, left=hand)
    assert cycle.state.left.position == pytest.approx(hand.position, abs=5e-3)
    cycle.reanchor()
    run(cycle, 0.1, left=hand)
    assert cycle.status.reason == "anchoring"
    run(cycle, 0.3, left=hand)
    assert cycle.status.code == "following"
    cycle.damp()
    cycle.resume()
    command = run(cycle, 0.01)
    assert cycle.status.code == "damping" and not command.stiffness.any() and (command.damping > 0).all()


@pytest.mark.parametrize(
    ("change", "reason"), [({"age": 0.1}, "stale_robot"), ({"gyroscope": (np.nan, 0, 0)}, "bad_observation")]
)
def test_unsound_readings_are_a_status(g1: hh.Robot, change: dict[str, Any], reason: str) -> None:
    cycle = hh.Cycle(g1)
    run(cycle, 0.1)
    for _ in range(100):
        command = cycle.step(replace(at_rest(cycle), **change))
        assert all(np.isfinite(values).all() for values in vars(command).values())
    assert cycle.status.reason == reason


def test_further_sensors_are_taken_as_arrays(g1: hh.Robot) -> None:
    cycle = hh.Cycle(g1)
    forces, heat = np.array([[0, 0, 4.9 * g1.mass]] * 2), np.full(len(g1.joint_names), 200.0)
    for _ in range(100):
        cycle.step(replace(at_rest(cycle), switches=np.ones(2, bool), forces=forces, temperatures=heat))
    assert cycle.status.reason == "overheated"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rates": [0.0]}, r"observation.rates: expected \d+ numbers, one for each joint, not 1"),
        ({"gyroscope": None}, "observation.gyroscope: expected 3 numbers"),
        ({"switches": [True]}, "observation.switches: expected 2 for the feet"),
        ({"forces": [(0, 0), (0, 0)]}, r"observation.forces\[0\]: expected 3 numbers"),
    ],
)
def test_a_malformed_observation_raises_and_does_not_step(g1: hh.Robot, change: dict[str, Any], message: str) -> None:
    cycle = hh.Cycle(g1)
    with pytest.raises(hh.InputError, match=message):
        cycle.step(replace(at_rest(cycle), **change))
    assert cycle.state.time == 0


def test_misuse_names_its_cause(g1: hh.Robot) -> None:
    with pytest.raises(hh.InputError, match="period: 0.0025 is not a multiple"):
        hh.Cycle(g1, period=0.0025)
    with pytest.raises(hh.InputError, match=r"surfaces\[0\].*3 to 32 corners"):
        hh.Cycle(g1).set_surfaces([hh.Surface([(0, 0, 0)], (0, 0, 1))])
    with pytest.raises(TypeError, match="live robot"):
        pickle.dumps(hh.Cycle(g1))


def test_the_given_settings_go_on_top_of_the_profiles(g1: hh.Robot) -> None:
    reduced: Any = g1.__reduce__()
    restore, (version, text) = reduced
    slow = restore(version, f"{text}\n[profile.settings]\nperiod = 0.004\n")
    assert hh.Teleop(slow, settings={"law": "paper"}).period == 0.004
    assert hh.Teleop(slow, settings={"period": 0.002}).period == 0.002
    assert hh.Cycle(slow, period=0.002, settings={"period": 0.002}).period == 0.002
    with pytest.raises(hh.InputError, match="period: must be between 0.004"):
        hh.Cycle(slow, period=0.002)
