"""Unitree's messages, declared for Cyclone DDS, and their checksum. Nothing here comes from Handhold.

Cyclone's Python serialiser is too slow for 500 Hz beside a simulation. So the body's two messages are kept as C lays
them out, and shifted into their wire form. `test_messages.py` holds that against Cyclone's own serialiser.
"""

import zlib
from types import SimpleNamespace
from typing import Any

import numpy as np
from cyclonedds.idl import make_idl_struct, types

Fields = list[tuple[Any, ...]]
"""Each a name, a type and perhaps a length, where None makes it a sequence. A type is numpy's code, or a `Message`."""
PLAIN = {"u1": "uint8", "i1": "int8", "i2": "int16", "u4": "uint32", "f4": "float32"}
LITTLE_ENDIAN_CDR = b"\0\1\0\0"
MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


class Message:
    def __init__(self, name: str, fields: Fields) -> None:
        self.fields = fields
        declared = {}
        for field, kind, *length in fields:
            item = kind.idl if isinstance(kind, Message) else getattr(types, PLAIN[kind])
            many = types.sequence[item] if length == [None] else types.array[item, length[0]] if length else item  # type: ignore[misc]
            declared[field] = many
        self.idl: Any = make_idl_struct(name.split("::")[-1], name, declared)

    def layout(self) -> np.dtype[Any]:
        """As in C."""
        parts = [(name, kind.layout() if isinstance(kind, Message) else kind, *n) for name, kind, *n in self.fields]
        return np.dtype(parts, align=True)

    def zeros(self) -> Any:
        return np.zeros((), self.layout())

    def make(self, **given: Any) -> Any:
        """A sample. What is left out is zero or empty."""
        for name, kind, *length in self.fields:
            if name not in given:
                zero = kind.make() if isinstance(kind, Message) else 0
                given[name] = [zero] * (length[0] or 0) if length else zero
        return self.idl(**given)


def floats(names: str) -> Fields:
    return [(name, "f4") for name in names.split()]


def hg(name: str, *fields: tuple[Any, ...]) -> Message:
    return Message(f"unitree_hg::msg::dds_::{name}_", list(fields))


def go(name: str, *fields: tuple[Any, ...]) -> Message:
    return Message(f"unitree_go::msg::dds_::{name}_", list(fields))


def sequences(kind: str, names: str) -> Fields:
    return [(name, kind, None) for name in names.split()]


MODES, TAIL = [("mode_pr", "u1"), ("mode_machine", "u1")], [("reserve", "u4", 4), ("crc", "u4")]
MOTOR_CMD = hg("MotorCmd", ("mode", "u1"), *floats("q dq tau kp kd"), ("reserve", "u4"))
MOTOR_STATE = hg(
    "MotorState",
    *[("mode", "u1"), *floats("q dq ddq tau_est"), ("temperature", "i2", 2), ("vol", "f4")],
    *[("sensor", "u4", 2), ("motorstate", "u4"), ("reserve", "u4", 4)],
)
IMU = hg(
    "IMUState",
    *[("quaternion", "f4", 4), ("gyroscope", "f4", 3), ("accelerometer", "f4", 3), ("rpy", "f4", 3)],
    ("temperature", "i2"),
)
LOW_CMD = hg("LowCmd", *MODES, ("motor_cmd", MOTOR_CMD, 35), *TAIL)
LOW_STATE = hg(
    "LowState",
    *[("version", "u4", 2), *MODES, ("tick", "u4"), ("imu_state", IMU)],
    *[("motor_state", MOTOR_STATE, 35), ("wireless_remote", "u1", 40), *TAIL],
)

PRESS = hg("PressSensorState", ("pressure", "f4", 12), ("temperature", "f4", 12), ("lost", "u4"), ("reserve", "u4"))
HAND_CMD = hg("HandCmd", ("motor_cmd", MOTOR_CMD, None), ("reserve", "u4", 4))
HAND_STATE = hg(
    "HandState",
    *[("motor_state", MOTOR_STATE, None), ("press_sensor_state", PRESS, None), ("imu_state", IMU)],
    *[*floats("power_v power_a system_v device_v"), ("error", "u4", 2), ("reserve", "u4", 2)],
)
GO_CMD = go("MotorCmd", ("mode", "u1"), *floats("q dq tau kp kd"), ("reserve", "u4", 3))
GO_STATE = go(
    "MotorState",
    *[("mode", "u1"), *floats("q dq ddq tau_est q_raw dq_raw ddq_raw")],
    *[("temperature", "u1"), ("lost", "u4"), ("reserve", "u4", 2)],
)
GO_CMDS, GO_STATES = go("MotorCmds", ("cmds", GO_CMD, None)), go("MotorStates", ("states", GO_STATE, None))
FTP_CTRL = Message(
    "inspire::inspire_hand_ctrl", [*sequences("i2", "pos_set angle_set force_set speed_set"), ("mode", "i1")]
)
FTP_STATE = Message(
    "inspire::inspire_hand_state",
    sequences("i2", "pos_act angle_act force_act current") + sequences("u1", "err status temperature"),
)
COMMAND_LAYOUT = LOW_CMD.layout()


def checksum(record: Any) -> int:
    """CRC-32/MPEG-2 of every word but the last, top byte first. It is zlib's CRC in a mirror."""
    words = np.frombuffer(record.tobytes()[:-4], "<u4").byteswap().tobytes()
    mirrored = zlib.crc32(words.translate(MIRRORED)) ^ 0xFFFFFFFF
    return int.from_bytes(mirrored.to_bytes(4, "little").translate(MIRRORED), "big")


def to_wire(record: Any) -> bytes:
    """CDR does not pad before a structure, so the first motor's mode comes two bytes early, and the rest four."""
    data, first = (
        record.tobytes(),
        record.dtype.fields["motor_cmd" if record.dtype == COMMAND_LAYOUT else "motor_state"][1],
    )
    return LITTLE_ENDIAN_CDR + data[: first - 2] + data[first : first + 2] + data[first + 4 :]


def command_from_wire(data: bytes) -> Any:
    assert data[:2] == LITTLE_ENDIAN_CDR[:2]
    return np.frombuffer(data[4:6] + bytes(2) + data[6:7] + bytes(3) + data[8:], COMMAND_LAYOUT)[0]


def sample(message: Message, record: Any) -> Any:
    """What a writer takes, for a record."""
    made = object.__new__(message.idl)
    made.serialize = lambda **_: to_wire(record)
    return made


# A reader of commands yields their bytes.
LOW_CMD.idl.deserialize = staticmethod(lambda data: SimpleNamespace(data=data))
