"""A whole brace and reach, on a wall that the node knows only from point clouds."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from station import Array, Station, connect, handhold, header, matrix, numbers, parts

# The robot stands away from the origin, and turned. The wall, the object and the targets are in the frame `room`.
ROOM = matrix([1.0, 2.0, 0.3], Rotation.from_euler("z", 2.0).as_quat())
WALL_CENTER, WALL_NORMAL = np.array([0.56, -0.18, 0.8]), np.array([-np.sqrt(0.75), 0.0, 0.5])
OBJECT = np.array([0.74, 0.22, 0.72])
CAMERA = matrix([0.1, 0.0, 0.4], Rotation.from_euler("xz", [-125, -90], degrees=True).as_quat())
LOAD_RIGHT, UNLOAD_RIGHT, CLOSE_LEFT = 3, 0, 14


def photograph(station: Station) -> None:
    """Sends 424 by 240 points of a square wall, with 1 mm of noise."""
    camera = np.linalg.inv(ROOM) @ station.link("desired/torso_link") @ CAMERA
    column, row = np.meshgrid((np.arange(424) - 212) / 220, (np.arange(240) - 120) / 220)
    rays = np.dstack([column, row, np.ones_like(row)])
    depth = (WALL_CENTER - camera[:3, 3]) @ WALL_NORMAL / (rays @ camera[:3, :3].T @ WALL_NORMAL)
    offset = depth[..., None] * rays @ camera[:3, :3].T + camera[:3, 3] - WALL_CENTER
    depth[(abs(offset[..., 1]) > 0.2) | (np.hypot(offset[..., 0], offset[..., 2]) > 0.2)] = np.nan
    depth += np.random.default_rng(0).normal(scale=1e-3, size=depth.shape)
    data = np.dstack([depth[..., None] * rays, row]).astype("<f4").tobytes()
    fields = [(name, 4 * index, 7, 1) for index, name in enumerate(["x", "y", "z", "intensity"])]
    shape = {"height": 240, "width": 424, "point_step": 16, "row_step": 16 * 424}
    station.send_cloud(header=header("camera"), fields=fields, data=data, **shape)


def in_room(station: Station, name: str) -> Array:
    return np.linalg.inv(ROOM) @ station.pose(name)


def move(station: Station, side: str, position: Array, pitch: float, com: float) -> None:
    """Takes a hand to a pose in two seconds, and steers the CoM to `com` along the room's x with the stick."""
    start = in_room(station, f"{side}_hand")
    turn = (Rotation.from_euler("y", pitch) * Rotation.from_matrix(start[:3, :3]).inv()).as_rotvec()

    def com_error() -> float:
        return float(com - (np.linalg.inv(ROOM) @ [*numbers(station["desired/com"].point), 1])[0])

    def act(share: float) -> None:
        rotation = Rotation.from_rotvec(share * turn) * Rotation.from_matrix(start[:3, :3])
        station.targets[side] = ("room", matrix(start[:3, 3] + share * (position - start[:3, 3]), rotation.as_quat()))
        station.axes[1] = float(np.clip(30 * com_error(), -1, 1))

    station.during(2.0, act)
    station.until(lambda: abs(com_error()) < 0.005, lambda: act(1.0))
    station.axes[1] = 0.0
    station.during(1.0)


def check_outputs_agree(station: Station, folder: Path, feet: list[dict[str, object]]) -> None:
    """The joints and the base, put through `handhold region`, must give the CoM, margin and region that were sent."""
    joints, base = station["desired/joint_states"], parts(station.pose("base_pose"))
    normal = [float(part) for part in station.status["right.normal"].split()]
    assert normal == pytest.approx(ROOM[:3, :3] @ WALL_NORMAL, abs=0.02)
    stance = {
        "robot": "g1",
        "base": {"position": base[0], "quaternion_xyzw": base[1]},
        "joints": dict(zip(joints.name, joints.position, strict=True)),
        "contacts": [*feet, {"link": "right_wrist_yaw_link", "point": [0.12, 0, 0], "normal": normal, "friction": 0.7}],
    }
    (folder / "stance.json").write_text(json.dumps(stance))
    region = handhold("region", folder / "stance.json")
    assert numbers(station["desired/com"].point) == pytest.approx(region["com"], abs=2e-3)
    assert station["margin"].data == pytest.approx(region["margin"], abs=2e-3)
    assert float(station.status["measured_margin"]) == pytest.approx(region["margin"], abs=2e-3)
    x, y, z = np.array([numbers(point) for point in station["region"].polygon.points]).T
    assert (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2 == pytest.approx(region["area"], rel=0.03)
    assert z == pytest.approx(ROOM[2, 3], abs=1e-3)
    tip = station.link("desired/left_wrist_yaw_link") @ matrix([0.12, 0, 0])
    assert tip == pytest.approx(station.pose("left_hand"), abs=2e-3)


def test_brace_reach_and_return(tmp_path: Path) -> None:
    standing = handhold("run", "g1-wall", "--snapshot", 0)["snapshots"][0]["stance"]
    with connect(["--robot", "g1", "--record", tmp_path / "run.mcap"]) as station:
        fixed = [(header("odom"), "room", parts(ROOM)), (header("torso_link"), "camera", parts(CAMERA))]
        station.send_fixed(transforms=fixed)
        station.await_status("hold", "no_robot")
        assert not station.heard["desired/joint_states"]
        measured = standing["joints"] | {"left_wrist_roll_joint": 0.2}
        station.joints, station.base = measured, ROOM @ matrix(*standing["base"].values())
        station.engage()
        first = station["desired/joint_states"]
        assert dict(zip(first.name, first.position, strict=True)) == pytest.approx(measured, abs=1e-3)

        station.until(lambda: station.status["surfaces"] == "1", lambda: photograph(station))
        home, rest = (
            in_room(station, "left_hand")[:3, 3],
            (np.linalg.inv(ROOM) @ [*numbers(station["desired/com"].point), 1])[0],
        )
        move(station, "right", WALL_CENTER, 0.2, rest)
        station.press(LOAD_RIGHT, "right.phase", "loaded")
        assert (in_room(station, "right_hand")[:3, 3] - WALL_CENTER) @ WALL_NORMAL == pytest.approx(0, abs=5e-3)
        move(station, "left", OBJECT, 0.4, rest + 0.25)
        station.press(CLOSE_LEFT, "left.closed", "true")
        miss = np.linalg.norm(in_room(station, "left_hand")[:3, 3] - OBJECT)
        assert miss < 0.05
        station.until(lambda: np.abs(station["desired/joint_states"].velocity).max() < 0.02)
        check_outputs_agree(station, tmp_path, standing["contacts"])

        station.press(
            UNLOAD_RIGHT, "notice.refused", "Cannot unload the right hand: bring the CoM back over the feet first."
        )
        move(station, "left", home, 0.4, rest)
        station.press(UNLOAD_RIGHT, "right.phase", "free")
        least = station.least_margin
        assert least > 0.035
        print(f"The hand closed {1000 * miss:.1f} mm from the object. The least margin was {100 * least:.1f} cm.")
    assert handhold("replay", tmp_path / "run.mcap")["braced_time"] > 5
