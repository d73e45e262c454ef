"""The stand-in's own messages are right, so what it says of Handhold's can be believed."""

from typing import Any

import idl
import numpy as np
import pytest


def test_the_checksums_are_those_of_unitree_s_routine() -> None:
    slots, command, state = np.arange(29), idl.LOW_CMD.zeros(), idl.LOW_STATE.zeros()
    assert (command.nbytes, state.nbytes, idl.checksum(command)) == (1004, 2092, 0xFE172F9F)
    motors = command["motor_cmd"][:29]
    command["mode_machine"], motors["mode"], motors["kd"] = 5, 1, 8
    assert idl.checksum(command) == 0xE61896D2
    motors["q"], motors["dq"], motors["tau"], motors["kp"], motors["kd"] = (slots - 14) / 16, 0.25, -1.5, 40 + slots, 2
    assert idl.checksum(command) == 0x3F85CFC8
    motors = state["motor_state"][:29]
    motors["mode"], motors["q"], motors["temperature"] = 1, (slots - 14) / 16, (40, 50)
    state["mode_machine"], state["tick"], state["imu_state"]["quaternion"][0] = 5, 1000, 1
    state["wireless_remote"][2] = 8
    assert idl.checksum(state) == 0xE8630FFC


def filled(message: idl.Message, record: Any, random: np.random.Generator) -> Any:
    """Fills a record with random numbers, and returns Cyclone's sample with the same."""
    values = {}
    for name, kind, *length in message.fields:
        if not isinstance(kind, idl.Message):
            record[name] = random.integers(1, 100, length or None)
            values[name] = record[name].tolist()
        elif length:
            values[name] = [filled(kind, item, random) for item in record[name]]
        else:
            values[name] = filled(kind, record[name], random)
    return message.idl(**values)


@pytest.mark.parametrize("message", [idl.LOW_CMD, idl.LOW_STATE])
def test_the_quick_wire_form_is_cyclone_s(message: idl.Message) -> None:
    record = message.zeros()
    wire = filled(message, record, np.random.default_rng(1)).serialize()
    assert idl.to_wire(record) == wire
    assert message is idl.LOW_STATE or idl.command_from_wire(wire).tobytes() == record.tobytes()
