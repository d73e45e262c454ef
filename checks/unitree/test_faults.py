"""Every fault ends in damping, and that lasts. The short form strikes during the ramp, and the full one in balance."""

import signal
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import idl
import pytest
from body import turned
from cyclonedds.pub import DataWriter
from stand_in import BINARY, BLIND_TIME, FULL, Trial, trial

# From a fault's detection until the robot hears damping, in seconds.
ALLOWED = 0.02 if FULL else 1.0
REMOTE_SILENCE = 3.0


def report(*path: Any, value: Any) -> Callable[[Trial], None]:
    """Makes the robot's states hold a value, with a right checksum."""

    def tamper(state: Any) -> bool:
        part = state
        for key in path[:-1]:
            part = part[key]
        part[path[-1]] = value
        state["crc"] = idl.checksum(state)
        return True

    return lambda robot: setattr(robot, "tamper", tamper)


def rival(robot: Trial) -> None:
    """Another controller that the robot itself ignores."""
    command = idl.LOW_CMD.zeros()
    writer = DataWriter(robot.participant, robot.topic)
    robot.until(lambda: len(writer.get_matched_subscriptions()) == 2)
    robot.ignored = idl.to_wire(command)
    robot.tamper = lambda _: writer.write(idl.sample(idl.LOW_CMD, command)) is None


# Each fault's reason, how it is made, and how long it must last to be one.
FAULTS: dict[str, tuple[str, Callable[[Trial], None], float]] = {
    "dropout": ("stale_robot", lambda robot: setattr(robot, "tamper", lambda _: False), BLIND_TIME),
    "frozen clock": ("stale_robot", report("tick", value=1), BLIND_TIME),
    "motor fault": ("motor_fault", report("motor_state", "motorstate", 3, value=4), 0),
    "hot winding": ("overheated", report("motor_state", "temperature", 5, value=(60, 120)), 0),
    "hot casing": ("overheated", report("motor_state", "temperature", 5, value=(85, 90)), 0),
    "tilt": ("fallen" if FULL else "tilted", report("imu_state", "quaternion", value=turned([0, 1, 0], 1.0)), 0),
    "lost remote": ("lost_remote", report("wireless_remote", value=0), REMOTE_SILENCE),
    "select": ("stopped", lambda robot: robot.hold("select"), 0),
    "B": ("stopped", lambda robot: robot.hold("B"), 0),
    "another controller": ("contested", rival, 0),
    "SIGINT": ("stopping", lambda robot: robot.process.send_signal(signal.SIGINT), 0),
    "SIGTERM": ("stopping", lambda robot: robot.process.send_signal(signal.SIGTERM), 0),
}


def damps_for_good(robot: Trial, name: str, detectable: float) -> None:
    first = next(index for index, command in enumerate(robot.commands) if command.damps)
    delay = robot.commands[first].time - detectable
    print(f"\n{name}: damping after {delay * 1e3:.1f} ms")
    assert first > 0 and (-0.005 if FULL else -ALLOWED / 2) < delay < ALLOWED
    assert len(robot.commands) > first + 10 and all(command.damps for command in robot.commands[first:])


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_damps_for_good(name: str, tmp_path: Path) -> None:
    reason, strike, lasts = FAULTS[name]
    with trial(tmp_path) as robot:
        robot.start()
        if FULL:
            robot.begin()
        robot.run(1.0 if FULL else 0.05)
        robot.until(lambda: not robot.resuming)
        sound, robot.resumes = robot.state.copy(), False
        strike(robot)
        struck = time.time()
        robot.until(lambda: robot.commands[-1].damps)
        robot.tamper, robot.state[...] = lambda _: True, sound
        robot.press("start")
        robot.press("A")
        status = robot.end()
    damps_for_good(robot, name, struck + lasts)
    summary = robot.summary()
    reasons = [remark["code"] for remark in summary["statuses"] if "only damp" in remark["message"]]
    assert (summary["status"], reasons) == ("damping", [reason])
    assert status == (0 if reason in ("stopped", "stopping") else 1)


def test_after_a_short_dropout_it_holds_until_a_is_pressed(tmp_path: Path) -> None:
    with trial(tmp_path, settings="observation_timeout = 0.5, blind_time = 10") as robot:
        robot.start()
        robot.begin()
        robot.body.letting_go, robot.resumes, robot.tamper = False, False, lambda _: False
        robot.await_words("Holding still, because the robot's readings went stale")
        robot.tamper = lambda _: True
        robot.run(0.5)
        assert robot.said().count("Following") == 1
        robot.press("A")
        robot.until(lambda: robot.said().count("Following") == 2)
        assert not any(command.damps for command in robot.commands)


@pytest.mark.parametrize(
    ("fault", "words"), [("panic", None), ("panic-elsewhere", "a fault of its own"), ("stall", "has stalled")]
)
def test_a_front_end_that_goes_wrong_is_damped_and_until_then_allocates_nothing(
    fault: str, words: str | None, tmp_path: Path
) -> None:
    # It has no terminal, so no one would see it hold.
    program = BINARY.parent / "examples" / "faulty_operator"
    settings = f"observation_timeout = {BLIND_TIME}, blind_time = {BLIND_TIME}"
    with trial(
        tmp_path, settings=settings, command=lambda scene, domain: [program, scene, "lo", domain, fault]
    ) as robot:
        robot.press_until("start", lambda: robot.commands)
        robot.run(1.2)
        robot.lower()
        robot.press_until("A", lambda: robot.last["motor_cmd"]["tau"].any())
        status = robot.end(None)
    allocations, struck, *said = robot.output.read_text().split(maxsplit=2)
    damps_for_good(robot, fault, float(struck) + BLIND_TIME * (fault == "stall"))
    assert allocations == "0"
    assert status == 0 and words in said[0] if words else status != 0
