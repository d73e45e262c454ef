"""An operator's station, and a robot that tracks perfectly, on the other end of `handhold ros2`."""

import itertools
import json
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from peer import LATCHED, SENSOR, USUAL, Peer
from scipy.spatial.transform import Rotation

Array = NDArray[np.float64]
POSE = "geometry_msgs/msg/PoseStamped"
JOINTS = "sensor_msgs/msg/JointState"
TF = "tf2_msgs/msg/TFMessage"
OUTPUTS = {
    "desired/joint_states": JOINTS,
    "desired/base_pose": POSE,
    "desired/left_hand": POSE,
    "desired/right_hand": POSE,
    "desired/com": "geometry_msgs/msg/PointStamped",
    "region": "geometry_msgs/msg/PolygonStamped",
    "margin": "std_msgs/msg/Float64",
    "status": "diagnostic_msgs/msg/DiagnosticArray",
}
DEADMAN = 9
# A shared machine can pause either side for a while, so the node's timeout and our waits are long.
TIMEOUT, PATIENCE = 2.0, 60.0
DOMAINS = itertools.count(1)


def handhold(*arguments: object) -> Any:
    command = [os.environ["HANDHOLD"], *map(str, arguments), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def numbers(value: Any) -> Array:
    return np.array([getattr(value, axis) for axis in "xyzw" if hasattr(value, axis)])


def matrix(position: Any, quaternion_xyzw: Any = (0, 0, 0, 1)) -> Array:
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = Rotation.from_quat(quaternion_xyzw).as_matrix(), position
    return result


def parts(pose: Array) -> list[list[float]]:
    return [pose[:3, 3].tolist(), Rotation.from_matrix(pose[:3, :3]).as_quat().tolist()]


def header(frame: str = "") -> dict[str, Any]:
    """The station's clock is an hour behind."""
    return {"stamp": divmod(time.time_ns() - 3600 * 10**9, 10**9), "frame_id": frame}


class Station:
    """Sends what its attributes hold, at 50 Hz while it waits. An attribute of None is not sent."""

    def __init__(self, process: subprocess.Popen[bytes], domain: int, namespace: str) -> None:
        self.process, self.domain, self.peer, node = process, domain, Peer(domain), f"{namespace}/handhold"
        self.readers = {
            name: self.peer.reader(f"{node}/{name}", kind, SENSOR if name == "desired/joint_states" else USUAL)
            for name, kind in OUTPUTS.items()
        } | {"tf": self.peer.reader("/tf", TF)}
        self.heard: dict[str, Any] = dict.fromkeys(self.readers)
        self.least_margin = np.inf
        self.send_joy = self.peer.publisher(f"{namespace}/joy", "sensor_msgs/msg/Joy")
        self.send_target = {side: self.peer.publisher(f"{node}/target/{side}_hand", POSE) for side in ("left", "right")}
        self.send_joints = self.peer.publisher(f"{namespace}/joint_states", JOINTS, SENSOR)
        self.send_base = self.peer.publisher(f"{namespace}/base_pose", POSE)
        self.send_cloud = self.peer.publisher(f"{namespace}/points", "sensor_msgs/msg/PointCloud2", SENSOR)
        self.send_fixed = self.peer.publisher("/tf_static", TF, LATCHED)
        self.buttons: set[int] | None = set()
        self.axes = [0.0] * 6
        self.targets: dict[str, tuple[str, Array]] = {}
        self.joints: dict[str, float] | None = None
        self.base: Array | None = None
        self.tracks = True

    def __getitem__(self, name: str) -> Any:
        return self.heard[name]

    @property
    def status(self) -> dict[str, str]:
        values = self["status"].status[0].values if self.heard["status"] else []
        return {pair.key: pair.value for pair in values}

    def pose(self, name: str) -> Array:
        pose = self[f"desired/{name}"].pose
        return matrix(numbers(pose.position), numbers(pose.orientation))

    def link(self, frame: str) -> Array:
        """A frame's pose in `odom`, by tf."""
        if frame == "odom":
            return np.eye(4)
        (edge,) = (edge for edge in self["tf"].transforms if edge.child_frame_id == frame)
        return self.link(edge.header.frame_id) @ matrix(*map(numbers, vars(edge.transform).values()))

    def step(self) -> None:
        for name, reader in self.readers.items():
            for sample in reader.take():
                if sample.sample_info.valid_data:
                    self.heard[name] = sample
        if self["margin"]:
            self.least_margin = min(self.least_margin, self["margin"].data)
        if self.tracks and self.joints and self.heard["desired/joint_states"] and self.heard["desired/base_pose"]:
            desired = self["desired/joint_states"]
            self.joints, self.base = dict(zip(desired.name, desired.position, strict=True)), self.pose("base_pose")
        if self.joints is not None:
            names = sorted(self.joints)
            self.send_joints(header=header(), name=names, position=[self.joints[name] for name in names])
        if self.base is not None:
            self.send_base(header=header("odom"), pose=parts(self.base))
        for side, (frame, pose) in self.targets.items():
            self.send_target[side](header=header(frame), pose=parts(pose))
        if self.buttons is not None:
            self.send_joy(header=header("joy"), axes=self.axes, buttons=[int(n in self.buttons) for n in range(21)])
        time.sleep(0.02)

    def until(self, done: Callable[[], object], meanwhile: Callable[[], object] = lambda: None) -> None:
        end = time.monotonic() + PATIENCE
        while not done():
            assert self.process.poll() is None and time.monotonic() < end, self.status
            meanwhile()
            self.step()

    def await_status(self, key: str, value: str) -> None:
        self.until(lambda: self.status.get(key) == value)

    def during(self, seconds: float, act: Callable[[float], object] = lambda _: None) -> None:
        """Calls `act` with the share that has passed of so much of the node's own time."""
        start = float(self.status["time"])

        def share() -> float:
            return min((float(self.status["time"]) - start) / seconds, 1.0)

        self.until(lambda: share() == 1, lambda: act(share()))
        act(1.0)

    def engage(self) -> None:
        self.buttons = set()
        self.await_status("hold", "released")
        self.until(lambda: all(self.heard.values()))
        self.buttons = {DEADMAN}
        self.await_status("hold", "")

    def press(self, button: int, key: str, value: str) -> None:
        self.buttons = {DEADMAN, button}
        self.await_status(key, value)
        self.buttons = {DEADMAN}


@contextmanager
def connect(arguments: Sequence[object], namespace: str = "", **variables: str) -> Iterator[Station]:
    """Starts a node in a domain of its own. At the end, Ctrl-C must stop it cleanly."""
    domain = next(DOMAINS)
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("ROS_", "RMW_"))}
    command = [os.environ["HANDHOLD"], "ros2", "--timeout", str(TIMEOUT), *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(command, env=environment | variables | {"ROS_DOMAIN_ID": str(domain)}, stderr=log)
        try:
            yield Station(process, domain, namespace)
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
            process.wait()
            log.seek(0)
            print(log.read())
