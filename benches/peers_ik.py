"""Times placo's or pink's IK step while it follows the lean in one of Handhold's trajectories. `peers.py` calls this.

The tasks are four frames, two orientations and the CoM, with position and velocity limits and no collisions.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pinocchio as pin

FRAMES = ("left_ankle_roll_link", "right_ankle_roll_link", "left_wrist_yaw_link", "right_wrist_yaw_link")
TRUNK = ("torso_link", "pelvis")
FIRST_TICK = 5000
REPEATS = 5
PERIOD = 1e-3

# Takes the links' poses and the CoM to aim for. Gives the seconds for the whole step and for the solve, and the CoM.
Step = Callable[[list[Any], Any], tuple[float, float, Any]]


def placo_step(urdf: str, start: Any) -> Step:
    import placo

    robot = placo.RobotWrapper(urdf, placo.Flags.ignore_collisions)
    robot.state.q = start
    robot.update_kinematics()
    solver = placo.KinematicsSolver(robot)
    solver.dt = PERIOD
    solver.enable_velocity_limits(True)
    frames = [solver.add_frame_task(name, np.eye(4)) for name in FRAMES]
    trunk = [solver.add_orientation_task(name, np.eye(3)) for name in TRUNK]
    com_task = solver.add_com_task(np.zeros(3))
    solver.add_regularization_task(1e-6)

    def step(poses: list[Any], com: Any) -> tuple[float, float, Any]:
        for task, pose in zip(frames, poses, strict=False):
            task.T_world_frame = pose.homogeneous
        for task, pose in zip(trunk, poses[len(FRAMES) :], strict=True):
            task.R_world_frame = pose.rotation
        com_task.target_world = com
        started = time.perf_counter()
        solver.solve(True)
        solved = time.perf_counter()
        robot.update_kinematics()
        return time.perf_counter() - started, solved - started, robot.com_world()

    return step


def pink_step(urdf: str, start: Any) -> Step:
    import pink

    model = pin.buildModelFromUrdf(urdf, pin.JointModelFreeFlyer())
    state = pink.Configuration(model, model.createData(), start)
    frames = [pink.tasks.FrameTask(name, float(name in FRAMES), 1.0) for name in FRAMES + TRUNK]
    com_task = pink.tasks.ComTask(1.0)

    def step(poses: list[Any], com: Any) -> tuple[float, float, Any]:
        for task, pose in zip(frames, poses, strict=True):
            task.set_target(pose)
        com_task.set_target(com)
        started = time.perf_counter()
        velocity = pink.solve_ik(state, [*frames, com_task], PERIOD, "quadprog", damping=1e-6, safety_break=False)
        solved = time.perf_counter()
        state.integrate_inplace(velocity, PERIOD)
        return time.perf_counter() - started, solved - started, pin.centerOfMass(model, state.data, state.q)

    return step


def main(peer: str, urdf: str, trajectory: str) -> None:
    model = pin.buildModelFromUrdf(urdf, pin.JointModelFreeFlyer())
    with open(trajectory) as file:
        names = file.readline().strip().split(",")
    wanted = [f"base_{part}" for part in "x y z qx qy qz qw".split()] + [f"q_{name}" for name in model.names[2:]]
    columns, ticks = [names.index(name) for name in wanted], 1000 if peer == "placo" else 200
    motion = np.loadtxt(trajectory, delimiter=",", skiprows=FIRST_TICK, max_rows=ticks, usecols=columns)
    data, targets = model.createData(), []
    for q in motion:
        pin.framesForwardKinematics(model, data, q)
        poses = [data.oMf[model.getFrameId(name)].copy() for name in FRAMES + TRUNK]
        targets.append((poses, pin.centerOfMass(model, data, q).copy()))
    replays = []
    for _ in range(REPEATS):
        step = {"placo": placo_step, "pink": pink_step}[peer](urdf, motion[0].copy())
        steps = [step(*target) for target in targets]
        if np.linalg.norm(steps[-1][2] - targets[-1][1]) > 1e-3:
            sys.exit(f"{peer} lost track of the motion")
        replays.append([times[:2] for times in steps])
    whole, solve = np.median(np.min(replays, axis=0), axis=0) * 1e6
    print(json.dumps({peer: whole, f"{peer}_solve": solve}))


if __name__ == "__main__":
    main(*sys.argv[1:])
