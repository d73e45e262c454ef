"""Steps, walks and grips."""

import pickle
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest

import handhold as hh

SETTINGS = {"period": 0.004}


def until(teleop: hh.Teleop, done: Callable[[hh.State], object], **arguments: Any) -> hh.State:
    end = teleop.state.time + 40
    while not done(state := teleop.tick(**arguments)):
        assert state.time < end, (state.footfall, state.notices)
    return state


def stage(name: str) -> Callable[[hh.State], bool]:
    return lambda state: state.footfall is not None and state.footfall.stage == name


def assert_pickles(teleop: hh.Teleop) -> None:
    ours, theirs = (each.tick() for each in (pickle.loads(pickle.dumps(teleop)), teleop))
    assert theirs.configuration.joints.tolist() == ours.configuration.joints.tolist()
    assert repr((theirs.footfall, theirs.is_walking, theirs.right)) == repr(
        (ours.footfall, ours.is_walking, ours.right)
    )
    assert repr(pickle.loads(pickle.dumps(ours)).footfall) == repr(ours.footfall)


def test_a_step_is_previewed_and_then_taken(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1, settings=SETTINGS)
    feet = teleop.state.feet
    place = feet[1] + [0.1, -0.01, 0]
    assert teleop.state.footfall is None
    state = until(teleop, stage("possible"), walk=hh.Step("right", place, yaw_deg=-5, preview=True))
    assert state.footfall and state.footfall.preview and (state.footfall.margin or 0) > 0
    assert state.feet == pytest.approx(feet, abs=1e-4)
    assert_pickles(teleop)
    teleop.tick(walk=hh.Step("right", place, yaw_deg=-5))
    assert "stepping" in [notice.code for notice in until(teleop, stage("moving")).notices]
    state = until(teleop, stage("landed"))
    assert state.feet == pytest.approx(np.array([feet[0], place]), abs=5e-3)
    assert state.footfall and (state.footfall.foot, state.footfall.yaw_deg) == ("right", -5)
    assert_pickles(teleop)


@pytest.mark.parametrize(("position", "refusal"), [((0.1, 0.12, 0.2), "no_ground"), ((np.nan, 0, 0), "invalid")])
def test_a_refused_step_gives_its_cause(g1: hh.Robot, position: tuple[float, ...], refusal: str) -> None:
    teleop = hh.Teleop(g1, settings=SETTINGS)
    state = teleop.tick(walk=hh.Step("left", position))
    assert state.footfall and (state.footfall.stage, state.footfall.refusal) == ("refused", refusal)
    assert state.footfall.refusal_text
    assert any(each.code == "step_refused" and state.footfall.refusal_text in each.text for each in state.notices)
    assert_pickles(teleop)


def test_it_walks_to_a_destination(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1, settings=SETTINGS)
    goal = teleop.state.feet.mean(axis=0)[:2] + [0.12, 0.02]
    assert teleop.tick(walk=hh.Destination(goal, yaw_deg=5)).is_walking
    assert until(teleop, lambda state: not state.is_walking).feet.mean(axis=0)[:2] == pytest.approx(goal, abs=0.02)
    assert_pickles(teleop)


def test_a_stick_walks_and_a_stop_ends_after_that_step(g1: hh.Robot) -> None:
    teleop = hh.Teleop(g1, settings=SETTINGS)
    feet = teleop.state.feet
    until(teleop, stage("moving"), walk=hh.Stick(forward=0.6, left=0.3, turn=0.2))
    teleop.tick(walk="stop")
    state = until(teleop, lambda state: not state.is_walking)
    assert state.footfall and (state.footfall.number, state.footfall.stage) == (1, "landed")
    assert (state.feet - feet)[:, 0].max() > 0.03
    assert_pickles(teleop)


def test_a_hand_grips_a_handle(g1: hh.Robot) -> None:
    rail = hh.Handle((0.2, -0.3, 0.9), strength=200)
    teleop = hh.Teleop(g1, handles=[rail], settings=SETTINGS)
    hand = hh.HandInput(position=rail.position, direction=(0.6, -0.5, -0.6))
    free = until(teleop, lambda state: state.time >= 3, right=hand)
    assert free.right.handle is None
    hand.request = "close"
    assert teleop.tick(right=hand).right.handle == 0
    hand.request = "load"
    teleop.tick(right=hand)
    hand.request = None
    state = until(teleop, lambda state: state.right.phase == "loaded", right=hand)
    assert state.stance.contacts[-1].grip == pytest.approx(200) and state.region.area > 2 * free.region.area
    assert_pickles(teleop)


def test_bad_input_names_its_cause(g1: hh.Robot) -> None:
    with pytest.raises(hh.InputError, match=r"handles\[0\].strength"):
        hh.Teleop(g1, handles=[hh.Handle((0, 0, 1), strength=-1)])
    teleop = hh.Teleop(g1)
    walks: list[tuple[Any, str]] = [
        ("halt", "walk: expected a Step, a Stick"),
        (hh.Step("lft", (0, 0, 0)), "walk.foot.*did you mean `left`"),  # type: ignore[arg-type]
        (hh.Destination((1, 0, 0)), "walk.position: expected 2 numbers"),
    ]
    for walk, message in walks:
        with pytest.raises(hh.InputError, match=message):
            teleop.tick(walk=walk)
    assert teleop.state.time == 0
