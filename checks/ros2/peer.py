"""A ROS 2 peer that shares nothing with Handhold: Cyclone DDS, with the message definitions that rosbags ships."""

import fcntl
import socket
import struct
from functools import cache
from typing import Any

from cyclonedds.core import Policy, Qos
from cyclonedds.domain import DomainParticipant
from cyclonedds.idl import make_idl_struct, types
from cyclonedds.pub import DataWriter
from cyclonedds.sub import DataReader
from cyclonedds.topic import Topic
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_typestore

# DDS multicasts on every interface. Every test imports this file, so none runs where there is more than loopback.
if [name for _, name in socket.if_nameindex()] != ["lo"]:
    raise RuntimeError("this is not a network namespace with only loopback: use checks/ros2/run.sh")
SIOCSIFFLAGS, IFF_UP, IFF_MULTICAST = 0x8914, 0x1, 0x1000
with socket.socket() as control:
    fcntl.ioctl(control, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP | IFF_MULTICAST))

# ROS 2's default profile, its profile for sensor data, and that of /tf_static; each keeps only the newest.
USUAL = Qos(Policy.Reliability.Reliable(10**8), Policy.History.KeepLast(1))
SENSOR = Qos(Policy.Reliability.BestEffort, Policy.History.KeepLast(1))
LATCHED = Qos(Policy.Reliability.Reliable(10**8), Policy.Durability.TransientLocal, Policy.History.KeepLast(1))


@cache
def definitions(distro: str) -> Any:
    return get_typestore(Stores(f"ros2_{distro}")).fielddefs


def field_type(kind: Nodetype, detail: Any, distro: str) -> Any:
    if kind == Nodetype.NAME:
        return message_type(detail, distro)
    if kind == Nodetype.BASE:
        plain = {"string": str, "bool": bool, "byte": types.uint8, "char": types.uint8}
        return plain.get(detail[0]) or getattr(types, detail[0])
    item = field_type(detail[0][0], detail[0][1], distro)
    if kind == Nodetype.ARRAY:
        return types.array[item, detail[1]]  # type: ignore[misc]
    return types.sequence[item]  # type: ignore[misc]


@cache
def message_type(name: str, distro: str) -> Any:
    package, _, short = name.split("/")
    fields = {field: field_type(kind, detail, distro) for field, (kind, detail) in definitions(distro)[name][1]}
    return make_idl_struct(short, f"{package}::msg::dds_::{short}_", fields)


def build(kind: Nodetype, detail: Any, value: Any) -> Any:
    """A field from dicts, or lists in the order of its fields. What is left out is zero or empty."""
    if kind == Nodetype.NAME:
        fields = dict(definitions("jazzy")[detail][1])
        given = value if isinstance(value, dict) else dict(zip(fields, [] if value is None else value, strict=False))
        assert given.keys() <= fields.keys()
        values = {name: build(inner, more, given.get(name)) for name, (inner, more) in fields.items()}
        return message_type(detail, "jazzy")(**values)
    if kind == Nodetype.BASE:
        return value if value is not None else "" if detail[0] == "string" else 0
    return value if isinstance(value, bytes) else [build(detail[0][0], detail[0][1], item) for item in value or []]


class Peer:
    def __init__(self, domain: int) -> None:
        self.participant = DomainParticipant(domain)

    def reader(self, topic: str, kind: str, qos: Qos = USUAL, distro: str = "jazzy") -> DataReader:
        name = f"rt{topic}" if topic.startswith("/") else topic
        return DataReader(self.participant, Topic(self.participant, name, message_type(kind, distro)), qos)

    def publisher(self, topic: str, kind: str, qos: Qos = USUAL) -> Any:
        """A function that publishes its keyword arguments."""
        writer = DataWriter(self.participant, Topic(self.participant, f"rt{topic}", message_type(kind, "jazzy")), qos)
        return lambda **fields: writer.write(build(Nodetype.NAME, kind, fields))
