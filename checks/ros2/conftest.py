"""DDS multicasts on every interface, so these tests refuse to run where there is more than loopback."""

import fcntl
import socket
import struct

import pytest

SIOCSIFFLAGS, IFF_UP, IFF_MULTICAST = 0x8914, 0x1, 0x1000


@pytest.fixture(scope="session", autouse=True)
def loopback_only() -> None:
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        pytest.exit("this is not a network namespace with only loopback: use checks/ros2/run.sh", returncode=1)
    with socket.socket() as control:
        fcntl.ioctl(control, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP | IFF_MULTICAST))
