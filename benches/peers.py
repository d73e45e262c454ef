"""Times HiGHS, placo, pink and Pinocchio beside Handhold, on the same G1 stances and motions. Run `peers.sh`.

Every side's time for a stance or a tick is its least over several repeats, and the table gives the median of those.
The rows of whole runs are plain medians, and the least of several runs counts.
"""

import importlib.metadata
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import highspy
import numpy as np
import pinocchio as pin
from numpy.typing import NDArray

Array = NDArray[np.float64]
SCENES = ("g1-wall", "g1-ceiling", "g1-behind")
STANCE_TIMES = (4.5, 5.5, 7.5)
REPEATS = 5
ROUNDS = 8
RUNS = 3


def ask(*command: object) -> Any:
    return json.loads(subprocess.run([str(word) for word in command], stdout=subprocess.PIPE, check=True).stdout)


def least(rounds: list[dict[str, float]]) -> dict[str, float]:
    return {key: min(times[key] for times in rounds) for key in rounds[0]}


def bare_g1(folder: Path) -> Path:
    """The maker's URDF, without the geometry that placo would load."""
    files = importlib.metadata.files("example-robot-data") or []
    tree = ElementTree.parse(next(file for file in files if file.name == "g1_29dof_rev_1_0.urdf").locate())
    for link in tree.iter("link"):
        for shape in link.findall("visual") + link.findall("collision"):
            link.remove(shape)
    tree.write(folder / "robot.urdf")
    return folder / "robot.urdf"


def configuration(model: Any, stance: Any) -> Array:
    joints = [stance["joints"][name] for name in model.names[2:]]
    return np.array(stance["base"]["position"] + stance["base"]["quaternion_xyzw"] + joints)


def program(model: Any, stance: Any) -> tuple[Array, Array, Array]:
    """Rows on the rays' weights and the CoM's offset, with their bounds. Joints that no force loads have no row."""
    data, q = model.createData(), configuration(model, stance)
    com, weight = pin.centerOfMass(model, data, q).copy(), 9.81 * pin.computeTotalMass(model)
    held = pin.computeGeneralizedGravity(model, data, q)[6:] / model.effortLimit[6:]
    pin.framesForwardKinematics(model, data, q)
    columns = []
    for contact in stance["contacts"]:
        frame, normal = model.getFrameId(contact["link"]), np.array(contact["normal"])
        jacobian = pin.computeFrameJacobian(model, data, q, frame, pin.LOCAL_WORLD_ALIGNED)
        lever = data.oMf[frame].rotation @ np.array(contact["point"])
        hint = np.eye(3)[int(abs(normal[0]) >= 0.9)]
        second = np.cross(normal, hint) / np.linalg.norm(np.cross(normal, hint))
        for side in (np.cross(second, normal), second, np.cross(normal, second), -second):
            ray = normal + contact["friction"] * side
            torques = (np.r_[ray, np.cross(lever, ray)] @ jacobian)[6:] * weight / model.effortLimit[6:]
            columns.append(np.r_[ray, np.cross(data.oMf[frame].translation + lever - com, ray), torques])
    columns += [np.r_[0, 0, 0, np.cross(offset, [0, 0, -1]), 0 * held] for offset in np.eye(3)[:2]]
    matrix, balance = np.array(columns).T, np.eye(6)[2]
    used = matrix.any(axis=1)
    return matrix[used], np.r_[balance, held - 1][used], np.r_[balance, held + 1][used]


def project(matrix: Array, lower: Array, upper: Array) -> tuple[float, float]:
    """Iterative projection, with each query started from the last basis. Gives the area and the time inside HiGHS."""
    highs, count, spent = highspy.Highs(), matrix.shape[1], 0.0
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("threads", 1)
    highs.addVars(count, np.r_[np.zeros(count - 2), -10, -10], np.r_[np.full(count - 2, np.inf), 10, 10])
    for row, low, high in zip(matrix, lower, upper, strict=True):
        highs.addRow(low, high, int(np.count_nonzero(row)), np.flatnonzero(row).astype(np.int32), row[row != 0])

    def furthest(direction: Array) -> Array:
        nonlocal spent
        highs.changeColsCost(2, np.array([count - 2, count - 1], np.int32), -direction)
        # A solve outlasts a time slice, so a busy machine would inflate its time on the wall clock.
        started = time.thread_time()
        highs.run()
        spent += time.thread_time() - started
        return np.array(highs.getSolution().col_value[-2:])

    corners = [furthest(np.array([np.cos(angle), np.sin(angle)])) for angle in (0.3, 2.4, 4.5)]
    edges, area = list(zip(corners, corners[1:] + corners[:1], strict=True)), 0.0
    while edges:
        start, end = edges.pop()
        normal = np.array([end[1] - start[1], start[0] - end[0]]) / np.linalg.norm(end - start)
        if normal @ ((beyond := furthest(normal)) - start) > 1e-7:
            edges += [(beyond, end), (start, beyond)]
        else:
            area += 0.5 * (start[0] * end[1] - start[1] * end[0])
    return area, spent * 1e6


def kinematics(model: Any, q: Array) -> float:
    """The poses, the CoM and its Jacobian, in one call from Python."""
    data, started = model.createData(), time.perf_counter()
    for _ in range(200):
        pin.jacobianCenterOfMass(model, data, q)
    return (time.perf_counter() - started) / 200 * 1e6


def measure(handhold: str, placo_python: str, scene: str, folder: Path) -> dict[str, float]:
    urdf = bare_g1(folder)
    model = pin.buildModelFromUrdf(str(urdf), pin.JointModelFreeFlyer())
    snapshots = [word for at in STANCE_TIMES for word in ("--snapshot", at)]
    rows = []
    for snapshot in ask(handhold, "run", scene, "--json", "--out", folder, "--force", *snapshots)["snapshots"]:
        stance, path = snapshot["stance"], folder / "stance.json"
        path.write_text(json.dumps(stance))
        ours = [ask(handhold, "bench", path, "--json") for _ in range(3)]
        areas, times = zip(*(project(*program(model, stance)) for _ in range(REPEATS)), strict=True)
        if abs(areas[0] - ask(handhold, "region", path, "--json")["area"]) > 1e-5:
            sys.exit(f"{scene}: HiGHS finds another region")
        row = least(ours) | {"highs": min(times)}
        rows.append(row | {"pinocchio": min(kinematics(model, configuration(model, stance)) for _ in range(REPEATS))})
    result = {key: float(np.median([row[key] for row in rows])) for key in rows[0]}
    script, motion = Path(__file__).with_name("peers_ik.py"), folder / "trajectory.csv"
    # We and placo take turns, so that a slow spell of the machine falls on both.
    rounds = [
        ask(placo_python, script, "placo", urdf, motion)
        | {"tick": ask(handhold, "bench", "--scene", scene, "--json")["scenes"][0]["braced_tick_us"]}
        for _ in range(ROUNDS)
    ]
    runs = [
        ask(placo_python, script.with_name("peers_step.py"), urdf)
        | {"run_tick": ask(handhold, "run", scene, "--json")["tick_us"]["median"]}
        | {"run_cycle": ask(handhold, "run", scene, "--physics", "--json")["cycle_us"]["median"]}
        for _ in range(RUNS)
    ]
    return result | ask(sys.executable, script, "pink", urdf, motion) | least(rounds) | least(runs)


def main(handhold: str, placo_python: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        results = [measure(handhold, placo_python, scene, Path(folder)) for scene in SCENES]
    print("| Ours | Peer | " + " | ".join(SCENES) + " |\n" + "| --- " * (2 + len(SCENES)) + "|")
    for ours, our_label, peer, peer_label in (
        ("run_cycle", "Cycle, whole run", "placo_dynamics", "placo: inverse dynamics, standing"),
        ("run_tick", "Tick, whole run", "placo_ik", "placo: IK, standing"),
        ("region_us", "Exact region, cold", "highs", "Projection on HiGHS"),
        ("gradient_us", "Margin gradient", "region_us", "Our region"),
        ("tick", "Whole braced tick", "placo", "placo: kinematics and IK"),
        ("tick", "Whole braced tick", "placo_solve", "placo: its solve alone"),
        ("tick", "Whole braced tick", "pink", "pink: kinematics and IK"),
        ("kinematics_us", "Kinematics", "pinocchio", "Pinocchio"),
    ):
        cells = (f"{row[ours]:.1f} / {row[peer]:.1f} µs, {row[peer] / row[ours]:.1f}×" for row in results)
        print(f"| {our_label} | {peer_label} | " + " | ".join(cells) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:])
