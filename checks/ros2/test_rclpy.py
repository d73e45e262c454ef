"""The manual's snippet, and the graph, with ROS 2's own client library. It is skipped where that is not installed."""

import re
from typing import Any

import pytest
from station import connect
from test_link import MANUAL


def test_the_manual_raises_a_hand(monkeypatch: pytest.MonkeyPatch) -> None:
    rclpy = pytest.importorskip("rclpy")
    (snippet,) = re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL)
    with connect(["g1-wall", "--no-robot"]) as station:
        station.buttons = None
        station.until(lambda: station["desired/left_hand"])
        height = station.pose("left_hand")[2, 3]
        monkeypatch.setenv("ROS_DOMAIN_ID", str(station.domain))
        names: dict[str, Any] = {}
        exec(snippet, names)
        assert names["heard"][-1].pose.position.z == pytest.approx(height + 0.1, abs=5e-3)
        published = dict(names["node"].get_publisher_names_and_types_by_node("handhold", "/"))
        assert published["/handhold/desired/joint_states"] == ["sensor_msgs/msg/JointState"]
        rclpy.shutdown()
