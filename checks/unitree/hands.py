"""The stand-in's hands. Each finger goes to its target, but something in the hand stops it short of shut."""

from typing import Any

import idl
import numpy as np
from body import SIDES
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic

# By kind: the left hand's joints when open, and where they meet the thing.
TRAVEL = {
    "dex3": ([0.0] * 7, [0.0, 0.2, 0.5, -0.5, -0.5, -0.5, -0.5]),
    "dex1": ([5.4], [3.0]),
    "inspire-dfx": ([1.0] * 6, [0.5] * 6),
    "inspire-ftp": ([1000.0] * 6, [500.0] * 6),
}


class Hands:
    def __init__(self, participant: Any, kind: str) -> None:
        self.kind = kind
        mirror = np.array([[1], [-1 if kind == "dex3" else 1]])
        self.open, self.blocked = (mirror * np.array(joints) for joints in TRAVEL[kind])
        self.positions, self.targets = self.open.copy(), self.open.copy()
        self.last: dict[str, Any] = {}
        self.made: dict[tuple[int, bytes], Any] = {}
        state, command, topics = {
            "dex3": (idl.HAND_STATE, idl.HAND_CMD, [(f"rt/dex3/{s}/state", f"rt/dex3/{s}/cmd") for s in SIDES]),
            "dex1": (idl.GO_STATES, idl.GO_CMDS, [(f"rt/dex1/{s}/state", f"rt/dex1/{s}/cmd") for s in SIDES]),
            "inspire-dfx": (idl.GO_STATES, idl.GO_CMDS, [("rt/inspire/state", "rt/inspire/cmd")]),
            "inspire-ftp": (idl.FTP_STATE, idl.FTP_CTRL, [(f"rt/inspire_hand/state/{s}", f"rt/inspire_hand/ctrl/{s}") for s in "lr"]),
        }[kind]  # fmt: skip
        self.writers = [DataWriter(participant, Topic(participant, name, state.idl)) for name, _ in topics]
        self.readers = [DataReader(participant, Topic(participant, name, command.idl)) for _, name in topics]

    def is_closing(self, side: str) -> bool:
        index = SIDES.index(side)
        return bool(np.abs(self.targets - self.open)[index].max() > 0.05 * np.abs(self.blocked - self.open).max())

    def step(self, turn: int) -> None:
        """Serves one of its topics."""
        index = turn % len(self.writers)
        for command in self.readers[index].take():
            if command.sample_info.valid_data:
                self.obey(index, command)
        self.positions = self.targets.clip(np.minimum(self.open, self.blocked), np.maximum(self.open, self.blocked))
        # Making a message takes long enough to delay the body's next one, so it is kept while nothing moves.
        key = (index, self.positions.tobytes())
        if key not in self.made:
            self.made[key] = state = self.state(index)
            wire = state.serialize()
            state.serialize = lambda **_: wire
        self.writers[index].write(self.made[key])

    def obey(self, index: int, command: Any) -> None:
        self.last[SIDES[index]] = command
        if self.kind == "inspire-ftp":
            self.targets[index] = command.angle_set
        elif self.kind == "inspire-dfx":
            self.targets[::-1] = np.reshape([motor.q for motor in command.cmds], (2, 6))
        else:
            motors = command.motor_cmd if self.kind == "dex3" else command.cmds
            self.targets[index] = [
                motor.q if motor.kp else q for motor, q in zip(motors, self.positions[index], strict=True)
            ]

    def state(self, index: int) -> Any:
        joints = self.positions[::-1].flatten() if self.kind == "inspire-dfx" else self.positions[index]
        if self.kind == "dex3":
            motors = [idl.MOTOR_STATE.make(q=q) for q in joints]
            return idl.HAND_STATE.make(motor_state=motors, press_sensor_state=[idl.PRESS.make()])
        if self.kind == "inspire-ftp":
            return idl.FTP_STATE.make(angle_act=[round(q) for q in joints])
        return idl.GO_STATES.make(states=[idl.GO_STATE.make(q=q) for q in joints])
