"""The tick."""

from typing import Any

import brace
import numpy as np
import pytest

import handhold as hh


def test_it_braces_and_reaches(g1: hh.Robot, states: list[hh.State]) -> None:
    end = states[-1]
    assert list(dict.fromkeys(state.right.phase for state in states)) == ["free", "approaching", "loading", "loaded"]
    assert (states[0].time, end.time, end.mode) == (0.001, 8.0, "retarget")
    assert np.linalg.norm(end.left.position - brace.OBJECT) < 0.05
    assert (end.right.position - brace.WALL_CENTER) @ brace.WALL_NORMAL == pytest.approx(0, abs=2e-3)
    assert min(state.margin or 0 for state in states) > 0.035
    assert end.margin == pytest.approx(hh.analyze(g1, end.stance).region.margin, abs=1e-9)
    assert end.margin == end.region.margin
    before, after = states[5000], states[5001]
    assert after.velocity[6:] * 0.001 == pytest.approx(after.configuration.joints - before.configuration.joints)


def test_a_hand_follows_a_pose(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1, settings={"period": 0.002})
    home = teleop.home("left")
    hand = hh.HandInput(position=home.position + [0.05, 0, 0.05], quaternion_xyzw=[0, 0, 0, 1])
    for _ in range(1000):
        state = teleop.tick(left=hand, com=np.array([0, 0.01, 0], dtype=np.float32))
    assert state.time == 2.0
    assert state.left.position == pytest.approx(hand.position, abs=2e-3)
    assert abs(state.left.quaternion_xyzw[3]) == pytest.approx(1, abs=1e-3)
    assert (state.com - teleop.rest_com)[:2] == pytest.approx([0, 0.01], abs=2e-3)


def test_unsound_numbers_and_refusals_are_notices(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1)
    lost = hh.HandInput(position=(np.nan, 0, 0), direction=(1, 0, 0))
    state = teleop.tick(left=lost, right=hh.HandInput(request="load"))
    assert [notice.code for notice in state.notices] == ["invalid_target", "refused"]
    assert "right hand" in state.notices[1].text
    assert np.isfinite(state.configuration.joints).all()
    assert [notice.code for notice in teleop.tick(hold=True).notices] == ["held"]


def test_footholds_and_start_place_the_robot(g1: hh.Robot, states: list[hh.State]) -> None:
    raised = hh.Teleop(g1, footholds={"left": {"offset": np.array([0, 0, 0.05])}}).state.configuration
    left, right = (g1.link_pose(raised, f"{side}_ankle_roll_link").position for side in ("left", "right"))
    assert left[2] - right[2] == pytest.approx(0.05, abs=1e-4)
    start = states[1500].configuration
    assert hh.Teleop(g1, start=start).state.configuration.joints.tolist() == start.joints.tolist()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"settings": {"min_margn": 0.1}}, "did you mean `min_margin`"),
        ({"settings": {"period": 1}}, "settings.period: must be between"),
        ({"settings": {"period": float("nan")}}, "finite numbers"),
        ({"footholds": {"lefty": {}}}, "did you mean `left`"),
        ({"surfaces": [hh.Surface([(0, 0, 0), (1, 0, 0)], (0, 0, 1))]}, r"surfaces\[0\].*3 to 32 corners"),
    ],
)
def test_a_bad_setup_names_its_cause(g1: hh.Robot, arguments: dict[str, Any], message: str) -> None:
    with pytest.raises(hh.InputError, match=message):
        hh.Teleop(g1, **arguments)


@pytest.mark.parametrize(
    ("hand", "message"),
    [
        ({"request": "lod"}, "left.request.*did you mean `load`"),
        ({"position": (1, 2, 3)}, "with one of `direction` and `quaternion_xyzw`"),
        ({"position": (1, 2), "direction": (1, 0, 0)}, "left.position: expected 3 numbers"),
    ],
)
def test_a_malformed_input_raises_and_does_not_tick(g1: hh.Robot, hand: dict[str, Any], message: str) -> None:
    teleop = hh.Teleop(g1)
    with pytest.raises(hh.InputError, match=message):
        teleop.tick(left=hh.HandInput(**hand))
    assert teleop.state.time == 0
