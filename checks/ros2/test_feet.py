"""Steps and walks."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from station import POSE, Array, Station, connect, header, matrix, parts

ALONE = ["--robot", "g1", "--no-robot"]
TRIGGER = 5


def feet(station: Station) -> Array:
    return np.array([station.status[f"{side}.foot"].split() for side in ("left", "right")], dtype=float)


def sender(station: Station, topic: str) -> Callable[[Any], None]:
    """A command is sent once, so this first waits until the node hears the publisher: it names a bad message."""
    send = station.peer.publisher(f"/handhold/{topic}", POSE)
    upright = [[0, 0, 0], [0, 1, 0, 1]]
    station.until(
        lambda: f"{topic}: orientation: its x axis is upright" in str(station["status"].status[0].values),
        lambda: send(pose=parts(matrix(*upright))),
    )
    return lambda position: send(header=header("odom"), pose=parts(matrix(position)))


def test_a_step_is_refused_with_its_cause_or_taken() -> None:
    with connect(ALONE) as station:
        station.await_status("hold", "released")
        step, start = sender(station, "step/right_foot"), feet(station)
        place = start[1] + [0.1, 0, 0]
        step(place)
        station.until(lambda: "right_foot: the robot is held" in str(station["status"].status[0].values))
        station.engage()
        station.during(0.2)
        assert "step.stage" not in station.status

        step(place + [0, 0, 0.2])
        station.await_status("step.refusal", "no_ground")
        assert "right foot cannot take that step: there is no ground" in station.status["notice.step_refused"]
        step(place)
        station.await_status("step.stage", "landed")
        assert (station.status["step.foot"], station.status["step.number"]) == ("right", "2")
        assert feet(station) == pytest.approx(np.array([start[0], place]), abs=5e-3)
        station.until(lambda: abs(station["desired/com"].point.y) < 0.01)
        assert station.least_margin > 0


def test_it_walks_to_a_goal_and_its_hands_come_along() -> None:
    with connect(ALONE) as station:
        station.engage()
        goal, hand = feet(station).mean(axis=0) + [0.12, 0, 0], station.pose("left_hand")[:3, 3]
        sender(station, "walk/goal")(goal)
        station.await_status("walking", "true")
        station.await_status("walking", "false")
        assert feet(station).mean(axis=0) == pytest.approx(goal, abs=0.02)
        station.during(1.0)
        assert station.pose("left_hand")[:3, 3] == pytest.approx(hand + [0.12, 0, 0], abs=0.03)


def test_the_sticks_walk_until_a_stop() -> None:
    with connect(ALONE) as station:
        stop = station.peer.publisher("/handhold/walk/stop", "std_msgs/msg/Empty")
        station.engage()
        start = feet(station)
        station.axes[1], station.axes[TRIGGER] = 0.6, -1.0
        station.await_status("step.stage", "moving")
        station.until(lambda: station.status["walking"] == "false", stop)
        assert (feet(station) - start)[:, 0].max() > 0.03
        station.during(0.5)
        assert station.status["walking"] == "false"
