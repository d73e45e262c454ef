"""What the link does, and does not do, before it moves the robot."""

import json
import subprocess
from pathlib import Path
from typing import Any

import idl
from cyclonedds.builtin import BuiltinDataReader, BuiltinTopicDcpsPublication
from cyclonedds.pub import DataWriter
from mcap.reader import make_reader
from stand_in import BINARY, FULL, trial

LEFT_ANKLE_ROLL = 5


def test_listening_makes_no_writer_counts_bad_states_and_records(tmp_path: Path) -> None:
    def damage(state: Any) -> bool:
        """It would be a fault, and the hottest motor, if it were believed."""
        state["motor_state"]["temperature"][0] = 200
        return True

    with trial(tmp_path, "--listen", "--out", tmp_path, hands="dex3") as robot:
        writers = BuiltinDataReader(robot.participant, BuiltinTopicDcpsPublication)
        robot.motors["temperature"][LEFT_ANKLE_ROLL] = 60, 82
        robot.await_words("warning: left_ankle_roll_joint is at 82 °C")
        robot.tamper = lambda state: damage(state) if robot.cycles % 50 == 0 else mend(state)
        robot.run(1.0)
        robot.tamper = mend
        for button in ("start", "A", "B"):
            robot.press(button)
        robot.await_words("10 bad states; margin ")
        others = [writer.topic_name for writer in writers.take(100) if writer.participant_key != robot.participant.guid]
        assert robot.end() == 0
    assert robot.hands and (others, robot.commands, robot.hands.last) == ([], [], {})
    link = robot.summary()["link"]
    assert (link["bad_states"], link["hottest"]) == (10, {"joint": LEFT_ANKLE_ROLL, "winding": 82, "casing": 60})
    assert (480 if FULL else 50) < link["rate_hz"] < 510 and link["jitter_ms"] > 0
    for granted, words in [("priority", "no real-time priority"), ("locked_memory", "could not be locked")]:
        assert link[granted] != (words in robot.said())
    with (tmp_path / "recording.mcap").open("rb") as file:
        messages = [(channel.topic, json.loads(m.data)) for _, channel, m in make_reader(file).iter_messages()]
    hottest = [max(m["observation"]["temperatures"]) for topic, m in messages if topic == "/handhold/observation"]
    state = [m for topic, m in messages if topic == "/handhold/state"][-1]
    assert set(hottest) == {82} and state["link"]["bad_states"] == 10 and abs(state["measured_margin"]) < 0.2


def mend(state: Any) -> bool:
    state["motor_state"]["temperature"][0] = 35, 40
    state["crc"] = idl.checksum(state)
    return True


def test_it_does_not_start_beside_another_controller_or_after_a_stop(tmp_path: Path) -> None:
    with trial(tmp_path, hands="dex3") as robot:
        command, writer = idl.LOW_CMD.zeros(), DataWriter(robot.participant, robot.topic)
        robot.ignored = idl.to_wire(command)
        robot.tamper = lambda _: writer.write(idl.sample(idl.LOW_CMD, command)) is None
        robot.await_words("another controller is sending commands")
        robot.press("start")
        robot.tamper = lambda _: True
        robot.await_words("Press start")
        robot.press("A")
        robot.press("B")
        robot.await_words("told to stop")
        robot.press("start")
        assert robot.end() == 0
    assert robot.hands and (robot.commands, robot.hands.last, robot.summary()["status"]) == ([], {}, "waiting")


def test_a_profile_that_does_not_fit_is_refused(tmp_path: Path) -> None:
    with trial(tmp_path) as robot:
        robot.state["mode_machine"] = 4
        assert robot.end(None) == 2
    assert "does not fit this G1 with 23 joints" in robot.said() and not robot.commands


def test_the_interface_must_be_named_and_exist() -> None:
    refusals = {
        "--link unitree": "--interface <NAME>",
        "--link unitree --interface eth9": "network interface",
        "--link unitree --interface lo --domain 233": "--domain",
        "--link unitree --interface lo --perceive": "simulated camera",
        "--link sim --listen": "are for --link unitree",
    }
    for options, words in refusals.items():
        result = subprocess.run([BINARY, "drive", *options.split()], capture_output=True, text=True, check=False)
        assert result.returncode == 2 and words in result.stderr
