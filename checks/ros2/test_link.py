"""Faults, names, the graph, and the manual's commands."""

import os
import re
import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cyclonedds.builtin import BuiltinDataReader, BuiltinTopicDcpsPublication, BuiltinTopicDcpsSubscription
from peer import LATCHED
from station import DEADMAN, JOINTS, Station, connect, handhold, header, matrix, parts

ALONE = ["--robot", "g1", "--no-robot"]
MANUAL = (Path(__file__).parents[2] / "docs" / "ros2.md").read_text(encoding="utf-8")


def speed(station: Station) -> float:
    return float(np.abs(station["desired/joint_states"].velocity).max())


def wave(station: Station, home: np.ndarray) -> None:
    """Keeps the left hand's target 15 cm above or below the hand, so that the robot has somewhere to go."""
    station.targets["left"] = (
        "odom",
        matrix([0, 0, 0.15 * (station.pose("left_hand")[2, 3] < home[2, 3] + 0.07)]) @ home,
    )


def assert_holds(station: Station, code: str, home: np.ndarray) -> None:
    station.await_status("hold", code)
    assert station["status"].status[0].level == 2
    station.during(0.3)
    before = station["desired/joint_states"].position
    station.buttons = {DEADMAN}
    station.during(0.5, lambda _: wave(station, home))
    assert station["desired/joint_states"].position == pytest.approx(before, abs=1e-4)
    assert station.status["hold"] == code


def test_stale_input_holds_until_the_deadman_is_pressed_anew() -> None:
    with connect(ALONE) as station:
        station.engage()
        home = station.pose("left_hand")
        for silence in (lambda: setattr(station, "buttons", None), station.targets.clear):
            wave(station, home)
            station.until(lambda: speed(station) > 0.1)
            silence()
            assert_holds(station, "stale_operator", home)
            station.engage()
        # Ctrl-C in the middle of a motion ends at rest.
        station.until(lambda: speed(station) > 0.5, lambda: wave(station, home))
        station.process.send_signal(signal.SIGINT)
        station.process.wait()
        for _ in range(10):
            station.step()
        assert station.status["hold"] == "stopping" and speed(station) < 1e-3


def test_a_robot_that_strays_or_falls_silent_is_held() -> None:
    standing = handhold("run", "g1-wall", "--snapshot", 0)["snapshots"][0]["stance"]
    with connect(["--robot", "g1"]) as station:
        station.joints, station.base = standing["joints"], matrix(*standing["base"].values())
        station.engage()
        home = station.pose("left_hand")
        station.tracks, station.joints = False, standing["joints"] | {"left_knee_joint": 2.0}
        assert_holds(station, "not_tracking", home)
        assert "left_knee_joint" in station["status"].status[0].message
        station.tracks = True
        station.engage()
        station.tracks, station.base = False, None
        assert_holds(station, "stale_robot", home)


def test_bad_messages_are_named_and_move_nothing() -> None:
    with connect(ALONE) as station:
        station.engage()
        before, pose = station["desired/joint_states"].position, parts(matrix([0.3, 0.2, 1.0]))
        for send, cause in [
            (lambda: station.send_target["left"](pose=[pose[0], [0, 0, 0, 0]]), "left_hand: quaternion_xyzw: is zero"),
            (lambda: station.send_target["left"](pose=[[np.nan, 0, 0], pose[1]]), "left_hand: position"),
            (lambda: station.send_target["left"](header=header("pelvis"), pose=pose), "avoids the robot"),
            (lambda: station.send_joints(name=["a", "b"], position=[0.0]), "2 names and 1 positions"),
            (lambda: station.send_joy(buttons=[1]), "no button 9"),
            (lambda: station.send_cloud(header=header("pelvis"), width=9, height=1), "field `x`"),
            (lambda: station.send_cloud(header=header("camera")), "no present path from `camera`"),
        ]:
            station.until(lambda cause=cause: cause in str(station["status"].status[0].values), send)  # type: ignore[misc]
        assert station["desired/joint_states"].position == pytest.approx(before, abs=1e-3)


def test_a_frozen_reliable_subscriber_stops_nobody_else() -> None:
    with connect([*ALONE, "--rate", 1000]) as station:
        station.engage()
        listen = f"""if True:
            import os, signal, time, peer
            reader = peer.Peer({station.domain}).reader("/handhold/desired/joint_states", "{JOINTS}")
            while not reader.take():
                time.sleep(0.05)
            print(flush=True)
            os.kill(os.getpid(), signal.SIGSTOP)"""
        with subprocess.Popen(
            [sys.executable, "-c", listen], cwd=Path(__file__).parent, stdout=subprocess.PIPE
        ) as other:
            try:
                assert other.stdout
                os.set_blocking(other.stdout.fileno(), False)
                station.until(other.stdout.read)
                # This is longer than the DDS library's usual window of 8,192 messages, and the frozen peer's lease.
                station.during(11.0)
                stamps = [station[name].header.stamp.sec for name in ("desired/joint_states", "status")]
                assert station.status["hold"] == "" and stamps[0] >= stamps[1] - 1
            finally:
                other.kill()


@pytest.mark.parametrize("distro", ["humble", "jazzy"])
def test_the_graph_and_the_manual_list_every_topic(distro: str) -> None:
    remaps = ["--ros-args", "-r", "__ns:=/robot_1", "-r", "points:=/camera/points"]
    with connect([*ALONE, *remaps], "/robot_1", ROS_DISTRO=distro, ROS_LOCALHOST_ONLY="1") as station:
        station.engage()
        graph = station.peer.reader("ros_discovery_info", "rmw_dds_common/msg/ParticipantEntitiesInfo", LATCHED, distro)
        station.until(graph.read)
        (node,) = graph.read()[0].node_entities_info_seq
        assert (node.node_namespace, node.node_name) == ("/robot_1", "handhold")
        found = set()
        for gids, kind in [
            (node.reader_gid_seq, BuiltinTopicDcpsSubscription),
            (node.writer_gid_seq, BuiltinTopicDcpsPublication),
        ]:
            endpoints = {each.key.bytes: each for each in BuiltinDataReader(station.peer.participant, kind).read(200)}
            found |= {(each.topic_name, each.type_name) for each in (endpoints[bytes(gid.data[:16])] for gid in gids)}
    listed = set()
    for topics, package, kind in re.findall(r"^\| (`.*?`) \| `(\w+_msgs)/(\w+)` \|", MANUAL, re.MULTILINE):
        for topic in re.findall("`(.*?)`", topics.replace("`points`", "`/camera/points`")):
            full = topic if topic[0] == "/" else "/robot_1/" + topic.replace("~", "handhold")
            listed.add((f"rt{full}", f"{package}::msg::dds_::{kind}_"))
    assert found == listed


def test_the_commands_of_the_manual_start() -> None:
    commands = re.findall(r"^handhold ros2 (.*)", MANUAL, re.MULTILINE)
    assert commands
    for command in commands:
        namespace = re.search(r"__ns:=(\S+)", command)
        with connect(shlex.split(command, comments=True), namespace[1] if namespace else "") as station:
            station.await_status("hold", "released" if "--no-robot" in command else "no_robot")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "SCENE"),
        (["--robot", "g2"], "did you mean `g1`"),
        (["g1-wall", "--rate", "0"], "--rate"),
        (["g1-wall", "--frame", "/odom"], "--frame"),
        (["g1-wall", "-r", "jou:=pad"], "did you mean `joy`"),
        (["g1-wall", "--record", __file__], "exists already"),
    ],
)
def test_bad_options_name_their_cause(arguments: list[str], cause: str) -> None:
    result = subprocess.run([os.environ["HANDHOLD"], "ros2", *arguments], capture_output=True, text=True, timeout=60)
    assert result.returncode == 2 and cause in result.stderr
