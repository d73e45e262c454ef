"""Holds `handhold info` against Pinocchio on every URDF in example-robot-data.

pip install pin example-robot-data
python checks/robot_data.py target/release/handhold
"""

import argparse
import importlib.metadata
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np
import pinocchio  # type: ignore[import-untyped, unused-ignore]

TOLERANCE = 1e-9


class Drive(NamedTuple):
    """A joint's position is `multiplier * leader + offset`."""

    leader: str
    multiplier: float = 1.0
    offset: float = 0.0


def info(binary: Path, urdf: Path, posture: dict[str, float]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        joints = Path(folder, "joints.json")
        joints.write_text(json.dumps(posture))
        command = [str(binary), "info", str(urdf), "--json", "--joints", str(joints)]
        result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        raise RuntimeError(result.stderr.strip())
    return json.loads(result.stdout)


def drives(urdf: Path, moving: list[str]) -> dict[str, Drive]:
    """Pinocchio moves a mimic joint on its own, so the tags are applied here."""
    joints = ElementTree.fromstring(urdf.read_text().lstrip()).findall("joint")
    tags = {joint.get("name"): joint.find("mimic") for joint in joints}

    def follow(name: str) -> Drive:
        tag = tags[name]
        if tag is None or tag.attrib["joint"] not in moving:
            return Drive(name)
        inner = follow(tag.attrib["joint"])
        multiplier, offset = float(tag.get("multiplier", 1)), float(tag.get("offset", 0))
        return Drive(inner.leader, multiplier * inner.multiplier, multiplier * inner.offset + offset)

    return {name: follow(name) for name in moving}


def differences(binary: Path, urdf: Path, model: Any, postures: int) -> list[float]:
    """The largest differences in mass, CoM and gravity torque."""
    rng, data, worst = np.random.default_rng(0), model.createData(), np.zeros(3)
    joints = {name: joint for name, joint in zip(model.names[1:], model.joints[1:], strict=True) if joint.nv == 1}
    driven = drives(urdf, list(joints))
    for _ in range(postures):
        posture = {name: rng.uniform(-2, 2) for name, drive in driven.items() if drive.leader == name}
        step = np.zeros(model.nv)
        for name, drive in driven.items():
            step[joints[name].idx_v] = drive.multiplier * posture[drive.leader] + drive.offset
        configuration = pinocchio.integrate(model, pinocchio.neutral(model), step)
        gravity = pinocchio.computeGeneralizedGravity(model, data, configuration)
        torques = dict.fromkeys(posture, 0.0)
        for name, drive in driven.items():
            torques[drive.leader] += drive.multiplier * gravity[joints[name].idx_v]
        mass = pinocchio.computeTotalMass(model)
        com = pinocchio.centerOfMass(model, data, configuration) if mass > 0 else np.zeros(3)

        ours = info(binary, urdf, posture)
        if {joint["name"] for joint in ours["joints"]} != set(posture):
            raise RuntimeError("the moving joints differ")
        torque = np.max([0, *(abs(joint["gravity_torque"] - torques[joint["name"]]) for joint in ours["joints"])])
        worst = np.maximum(worst, [abs(ours["mass"] - mass), np.abs(ours["com"] - com).max(), torque])
    return [float(value) for value in worst]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="the handhold command")
    parser.add_argument("--postures", type=int, default=5, help="for each robot")
    args = parser.parse_args()
    files = importlib.metadata.files("example-robot-data") or []
    urdfs = sorted(Path(file.locate()) for file in files if file.suffix == ".urdf")
    matched, failed = [], 0
    for urdf in urdfs:
        try:
            model = pinocchio.buildModelFromUrdf(str(urdf), pinocchio.JointModelFreeFlyer())
        except ValueError:
            print(f"skipped {urdf.name}: Pinocchio does not load it")
            continue
        try:
            worst = differences(args.binary, urdf, model, args.postures)
            if not np.max(worst) <= TOLERANCE:
                raise RuntimeError(f"mass, CoM and torque differ by {worst}")
            matched.append(worst)
        except RuntimeError as error:
            print(f"FAILED {urdf.name}: {error}")
            failed += 1
    print(f"{len(matched)} of {len(urdfs)} URDFs match, and {failed} fail.")
    if matched:
        print("Largest differences: {:.1e} kg, {:.1e} m, {:.1e} N m.".format(*np.max(matched, axis=0)))
    return int(failed > 0 or not matched)


if __name__ == "__main__":
    sys.exit(main())
