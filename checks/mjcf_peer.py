"""Holds Handhold's reading of MJCF against MuJoCo's, on generated files and on any that are named.

pip install mujoco
python checks/mjcf_peer.py target/release/handhold [--files 200] [ROBOT.xml...]
"""

import argparse
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any

import mujoco  # type: ignore[import-untyped, unused-ignore]
import numpy as np
from mjcf_files import files
from robot_data import info

NAMES = ("mass", "CoM", "gravity torque", "position limit", "torque limit", "inertia")
# MuJoCo finds principal axes by an iteration that stops early, so its inertias are held to less.
TOLERANCES = (1e-9, 1e-9, 1e-9, 1e-9, 1e-9, 1e-6)


def compiled(path: Path) -> Any:
    """Without its meshes, if those were not handed on with the file."""
    spec = mujoco.MjSpec.from_file(str(path))
    if not all(Path(path.parent, spec.meshdir, mesh.file).exists() for mesh in spec.meshes):
        for element in [*(geom for geom in spec.geoms if geom.meshname), *spec.meshes]:
            spec.delete(element)
    return spec.compile()


def torque_limits(model: Any) -> Any:
    """The weaker way of what MuJoCo applies to each joint when every control is driven far past its range."""
    data, ends = mujoco.MjData(model), []
    for sign in (-1, 1):
        # A servo is as strong as its error is large, so its control is given no range.
        model.actuator_ctrllimited[model.actuator_biastype != 0] = False
        data.ctrl[:] = sign * 1e9 * np.sign(model.actuator_gear[:, 0])
        mujoco.mj_fwdPosition(model, data)
        mujoco.mj_fwdActuation(model, data)
        ends.append(sign * data.qfrc_actuator[model.jnt_dofadr])
    stated = np.where(model.jnt_actfrclimited, np.abs(model.jnt_actfrcrange).min(axis=1), np.inf)
    limits = np.where(np.isin(np.arange(model.njnt), model.actuator_trnid[:, 0]), np.min(ends, axis=0), stated)
    return np.where(limits > 1e7, np.inf, limits)


def differences(binary: Path, path: Path, model: Any, postures: int) -> Any:
    rng, data, worst = np.random.default_rng(0), mujoco.MjData(model), np.zeros(len(NAMES))
    moving = [model.joint(index) for index in range(model.njnt) if model.jnt_type[index] != 0]
    root, limits = model.body_rootid[model.jnt_bodyid[-1]], torque_limits(model)
    for _ in range(postures):
        posture = {joint.name: rng.uniform(-2, 2) for joint in moving}
        data.qpos[:] = [0, 0, 0, 1, 0, 0, 0][: model.nq - len(moving)] + list(posture.values())
        mujoco.mj_fwdPosition(model, data)
        mujoco.mj_fwdVelocity(model, data)
        ours = info(binary, path, posture)
        joints = {joint["name"]: joint for joint in ours["joints"]}
        errors = [ours["mass"] - model.body_subtreemass[root], np.abs(ours["com"] - data.subtree_com[root]).max()]
        worst[:2] = np.maximum(worst[:2], np.abs(errors))
        xx, yy, zz, xy, xz, yz = data.cinert[model.body_rootid == root, :6].sum(axis=0)
        worst[5] = max(worst[5], np.abs(np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]]) - ours["inertia"]).max())
        for joint in moving:
            own = {key: np.inf if value is None else value for key, value in joints[joint.name].items()}
            lower, upper = joint.range if joint.limited[0] else (np.inf, np.inf)
            pairs = [(own["gravity_torque"], data.qfrc_bias[joint.dofadr[0]]), (own["lower"], lower)]
            pairs += [(own["upper"], upper), (own["torque_limit"], limits[joint.id])]
            gravity, low, high, torque = (0.0 if a == b else abs(a - b) for a, b in pairs)
            worst[2:5] = np.maximum(worst[2:5], [gravity, max(low, high), torque])
    return worst


def agrees(title: str, worst: Any) -> bool:
    print(f"{title}:", ", ".join(f"{name} {value:.1e}" for name, value in zip(NAMES, worst, strict=True)))
    return bool((worst <= TOLERANCES).all())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", type=Path, help="the handhold command")
    parser.add_argument("robots", type=Path, nargs="*", help="with no equality constraints")
    parser.add_argument("--files", type=int, default=200, help="how many to generate")
    args = parser.parse_intermixed_args()
    warnings.simplefilter("ignore")
    mujoco.set_mju_user_warning(lambda _: None)
    outcomes = [agrees(path.name, differences(args.binary, path, compiled(path), 5)) for path in args.robots]
    found = []
    for seed in range(args.files):
        with tempfile.TemporaryDirectory() as folder:
            for name, content in files(seed).items():
                Path(folder, name).parent.mkdir(exist_ok=True)
                Path(folder, name).write_bytes(content)
            path = Path(folder, "scene.xml")
            try:
                model = mujoco.MjModel.from_xml_path(str(path))
            except ValueError:
                continue
            if (model.jnt_type != 0).any():
                found.append(differences(args.binary, path, model, 1))
                if not (found[-1] <= TOLERANCES).all():
                    outcomes.append(agrees(f"seed {seed}", found[-1]))
    outcomes.append(agrees(f"{len(found)} generated files that MuJoCo takes", np.max(found, axis=0)))
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
