"""A stand-in for a Unitree G1 on Cyclone DDS, in real time, with a program to drive it. It runs while it is waited on."""

import fcntl
import gc
import itertools
import json
import os
import signal
import socket
import struct
import subprocess
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import idl
import numpy as np
import tomllib
from body import SLOTS, STEP, Body
from cyclonedds.core import InstanceState, Policy, Qos, ReadCondition, SampleState, ViewState, WaitSet
from cyclonedds.domain import DomainParticipant
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic
from hands import Hands

if [name for _, name in socket.if_nameindex()] != ["lo"]:
    raise RuntimeError("this is not a network namespace with only loopback: use checks/unitree/run.sh")
SIOCSIFFLAGS, IFF_UP, IFF_MULTICAST = 0x8914, 0x1, 0x1000
with socket.socket() as control:
    fcntl.ioctl(control, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP | IFF_MULTICAST))

BINARY, FULL = Path(os.environ["HANDHOLD"]), "FULL" in os.environ
PERIOD, PATIENCE = 0.002, 30.0
BUTTONS = {"start": 2, "select": 3, "A": 8, "B": 9}
# Beyond the network's own delay, a command reaches the drives this many cycles late.
DELAY = 2
# A busy machine can pause either side for a while, so the short form has long timeouts.
BLIND_TIME = 0.1 if FULL else 1.0
SETTINGS = "" if FULL else f"observation_timeout = {BLIND_TIME}, blind_time = {BLIND_TIME}"
STANDING = 'robot = "g1"\nduration = 60\n'
DOMAINS = itertools.count(1)
# A robot is a machine of its own, so nothing on this one should hold it up.
PRIORITY = 39


class Command(NamedTuple):
    time: float
    """The time since the last state was sent."""
    after_state: float
    damps: bool


class StandIn:
    def __init__(self, scene: dict[str, Any], seed: int, hands: str | None, reliable: bool) -> None:
        self.body, self.domain, self.cycles = Body(scene, seed), next(DOMAINS), 0
        self.participant = participant = DomainParticipant(self.domain)
        self.writer = DataWriter(participant, Topic(participant, "rt/lowstate", idl.LOW_STATE.idl))
        self.topic = Topic(participant, "rt/lowcmd", idl.LOW_CMD.idl)
        reliability = Policy.Reliability.Reliable(0) if reliable else Policy.Reliability.BestEffort
        self.reader = DataReader(participant, self.topic, Qos(reliability, Policy.History.KeepLast(1000)))
        self.arrivals = WaitSet(participant)
        self.arrivals.attach(ReadCondition(self.reader, SampleState.Any | ViewState.Any | InstanceState.Any))
        self.hands = Hands(participant, hands) if hands else None
        self.state = idl.LOW_STATE.zeros()
        self.motors = self.state["motor_state"][: len(SLOTS)]
        self.state["mode_machine"], self.motors["mode"], self.motors["temperature"] = 5, 1, (35, 40)
        self.state["wireless_remote"][:2] = 0x55, 0x51
        # It is given each sealed state, and returns whether to send it.
        self.tamper: Callable[[Any], bool] = lambda _: True
        # The bytes of a test's own commands.
        self.ignored = b""
        self.commands: list[Command] = []
        self.last: Any = idl.LOW_CMD.zeros()
        self.pending = deque([self.last] * (DELAY + 1), DELAY + 1)
        self.due = self.sent = time.time()
        self.longest_pause = 0.0

    def cycle(self) -> None:
        self.cycles += 1
        self.body.sense(self.state)
        self.state["tick"] = round(self.cycles * PERIOD * 1000)
        self.state["crc"] = idl.checksum(self.state)
        sending = self.tamper(self.state)
        self.due = max(self.due + PERIOD, time.time() - PERIOD)
        self.hear_until(self.due)
        if sending:
            self.longest_pause = max(self.longest_pause, (time.time() - self.sent) * bool(self.commands))
            self.sent = time.time()
            self.writer.write(idl.sample(idl.LOW_STATE, self.state))
        # While it computes it cannot note when a command comes, so it first gives the answer some time.
        self.hear_until(self.due + PERIOD / 2, first_only=True)
        self.pending.append(self.last)
        motors = self.pending[0]["motor_cmd"][: len(SLOTS)]
        fields = [motors[name] * motors["mode"] for name in ("q", "dq", "tau", "kp", "kd")]
        for _ in range(round(PERIOD / STEP)):
            self.body.step(*fields)
        if self.hands and self.cycles % 10 == 0:
            self.hands.step(self.cycles // 10)

    def hear_until(self, end: float, first_only: bool = False) -> None:
        while self.arrivals.wait(max(0, round((end - time.time()) * 1e9))):
            now = time.time()
            for sample in self.reader.take(100):
                if sample.sample_info.valid_data and sample.data != self.ignored:
                    self.obey(idl.command_from_wire(sample.data), now)
            if first_only or now > end:
                return

    def obey(self, command: Any, now: float) -> None:
        assert command["crc"] == idl.checksum(command)
        assert (command["mode_pr"], command["mode_machine"]) == (0, 5)
        motors = command["motor_cmd"][: len(SLOTS)]
        damps = not (motors["kp"].any() or motors["tau"].any() or motors["dq"].any()) and motors["kd"].min() > 0
        self.commands.append(Command(now, now - self.sent, bool(damps and motors["mode"].all())))
        self.last = command

    def run(self, seconds: float) -> None:
        for _ in range(round(seconds / PERIOD)):
            self.cycle()

    def until(self, condition: Callable[[], object], patience: float = PATIENCE) -> None:
        end = time.time() + patience
        while not condition():
            assert time.time() < end, "the wait was in vain"
            self.cycle()

    def hold(self, button: str | None) -> None:
        self.state["wireless_remote"][2:4] = list((1 << BUTTONS[button] if button else 0).to_bytes(2, "little"))

    def press_until(self, button: str, condition: Callable[[], object]) -> None:
        end = time.time() + PATIENCE
        while not condition():
            assert time.time() < end, f"{button} did nothing"
            self.press(button)

    def press(self, button: str) -> None:
        self.hold(button)
        self.run(0.05)
        self.hold(None)
        self.run(0.01)


class Trial(StandIn):
    """The stand-in, a program that drives it, and a person who reads the terminal and handles the rope."""

    resumes, resuming = True, False

    def launch(self, folder: Path, command: list[object]) -> None:
        self.output, self.text = folder / "output", b""
        with self.output.open("w") as output:
            self.process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.PIPE)
        assert self.process.stderr
        self.terminal = self.process.stderr
        os.set_blocking(self.terminal.fileno(), False)

    def cycle(self) -> None:
        """If the machine pauses the stand-in for 20 ms, the robot holds. The full form then presses A, as one would."""
        if FULL and self.resumes and self.cycles % 25 == 0:
            is_stale = "went stale." in self.said().rstrip().rpartition("\n")[2]
            if is_stale or self.resuming:
                self.resuming = not self.resuming
                self.hold("A" if self.resuming else None)
        super().cycle()

    def said(self) -> str:
        self.text += self.terminal.read() or b""
        return self.text.decode(errors="replace")

    def has_said(self, words: str) -> bool:
        return words in self.said()

    def await_words(self, words: str) -> None:
        self.until(lambda: self.has_said(words) or self.process.poll() is not None)
        assert words in self.said()

    def start(self) -> None:
        self.await_words("Press start")
        assert not self.commands
        self.press("start")
        self.until(lambda: self.commands)

    def lower(self) -> None:
        self.body.lowering = True
        self.until(lambda: self.body.rope < self.body.data.qpos[2] - 0.02)

    def begin(self, words: str = "Following") -> None:
        self.await_words("press A")
        self.lower()
        self.press_until("A", lambda: self.has_said(words))
        self.body.letting_go = True

    def end(self, number: int | None = signal.SIGINT) -> int:
        if number:
            self.process.send_signal(number)
        self.until(lambda: self.process.poll() is not None, 4 * PATIENCE)
        return self.process.returncode

    def summary(self) -> Any:
        return json.loads(self.output.read_text())


def schedule(policy: int, priority: int) -> None:
    with suppress(PermissionError):
        os.sched_setscheduler(0, policy, os.sched_param(priority))


@contextmanager
def trial(
    folder: Path,
    *options: object,
    scene: str = STANDING,
    settings: str = SETTINGS,
    seed: int = 0,
    hands: str | None = None,
    reliable: bool = False,
    command: Callable[[Path, int], list[object]] | None = None,
) -> Iterator[Trial]:
    """Runs `handhold drive` with these options, or else the command for a scene's file and a domain."""
    # Cyclone's threads take this priority, and the program does not.
    schedule(os.SCHED_FIFO, PRIORITY)
    robot, path = Trial(tomllib.loads(scene), seed, hands, reliable), folder / "scene.toml"
    schedule(os.SCHED_OTHER, 0)
    path.write_text(f"settings = {{ {settings} }}\n{scene}")
    link = ["--link", "unitree", "--interface", "lo", "--domain", robot.domain, *(["--hands", hands] if hands else [])]
    robot.launch(folder, command(path, robot.domain) if command else [BINARY, "drive", path, *link, "--json", *options])
    gc.collect()
    gc.disable()
    schedule(os.SCHED_FIFO | os.SCHED_RESET_ON_FORK, PRIORITY)
    try:
        yield robot
    except AssertionError:
        print(robot.said())
        raise
    finally:
        schedule(os.SCHED_OTHER, 0)
        robot.process.kill()
        robot.process.wait()
        gc.enable()


def timing(commands: list[Command]) -> tuple[float, float, float]:
    """Their rate, and the 99th percentiles of their period and of the time since the last state, in milliseconds."""
    periods = np.diff([command.time for command in commands])
    after = [command.after_state for command in commands]
    return float(1 / periods.mean()), float(np.quantile(periods, 0.99) * 1e3), float(np.quantile(after, 0.99) * 1e3)
