"""Times one step of placo's IK, and one of its inverse dynamics, on a standing G1. `peers.py` calls this.

Each figure is the median over one run, with the update of the kinematics, as a control loop would see it.
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import placo

FEET = ("left_ankle_roll_link", "right_ankle_roll_link")
HANDS = ("left_wrist_yaw_link", "right_wrist_yaw_link")
TRUNK = ("torso_link", "pelvis")
POSTURE = {"hip_pitch": -0.3, "knee": 0.6, "ankle_pitch": -0.3, "elbow": 0.6}
PERIOD = 1e-3
FRICTION = 0.7


def standing(urdf: str) -> Any:
    robot = placo.RobotWrapper(urdf, placo.Flags.ignore_collisions)
    for side in ("left", "right"):
        for joint, angle in POSTURE.items():
            robot.set_joint(f"{side}_{joint}_joint", angle)
    robot.update_kinematics()
    return robot


def median_step(robot: Any, solver: Any, steps: int, aim: Callable[[float], None]) -> float:
    """`aim` sets the targets for a time in seconds."""
    solver.dt, times = PERIOD, []
    for step in range(steps):
        aim(step * PERIOD)
        started = time.perf_counter()
        solver.solve(True)
        robot.update_kinematics()
        times.append(time.perf_counter() - started)
    return statistics.median(times) * 1e6


def inverse_kinematics(robot: Any) -> float:
    """Four frames, two orientations and the CoM, within the speed limits. One hand reaches forward."""
    solver = placo.KinematicsSolver(robot)
    solver.enable_velocity_limits(True)
    reach, *_ = [solver.add_frame_task(link, robot.get_T_world_frame(link)) for link in HANDS + FEET]
    for link in TRUNK:
        solver.add_orientation_task(link, robot.get_T_world_frame(link)[:3, :3])
    solver.add_com_task(robot.com_world())
    solver.add_regularization_task(1e-4)
    target = robot.get_T_world_frame(HANDS[0])
    start = target[0, 3]

    def aim(seconds: float) -> None:
        target[0, 3] = start + 0.025 * seconds
        reach.T_world_frame = target

    return median_step(robot, solver, 6000, aim)


def inverse_dynamics(robot: Any) -> float:
    """Two flat feet and a hand on a table, within the torque limits. The CoM leans forward."""
    solver = placo.DynamicsSolver(robot)
    solver.enable_torque_limits(True)
    for link in FEET:
        task = solver.add_frame_task(link, robot.get_T_world_frame(link))
        task.configure(link, "hard")
        foot = solver.add_planar_contact(task)
        foot.length, foot.width, foot.mu, foot.weight_moments = 0.17, 0.055, FRICTION, 1e-3
    brace = solver.add_position_task(HANDS[1], robot.get_T_world_frame(HANDS[1])[:3, 3])
    brace.configure("brace", "hard")
    solver.add_unilateral_point_contact(brace).mu = FRICTION
    solver.add_frame_task(HANDS[0], robot.get_T_world_frame(HANDS[0])).configure("reach", "soft", 0.1, 0.1)
    posture = solver.add_joints_task()
    posture.set_joints({name: robot.get_joint(name) for name in robot.joint_names()})
    posture.configure("posture", "soft", 1e-3)
    start = robot.com_world().copy()
    com = solver.add_com_task(start)

    def aim(seconds: float) -> None:
        com.target_world = start + [0.02 * seconds, 0, 0]

    median = median_step(robot, solver, 3000, aim)
    if robot.com_world()[0] - start[0] < 0.04:
        sys.exit("placo did not lean")
    return median


if __name__ == "__main__":
    solvers = {"placo_ik": inverse_kinematics, "placo_dynamics": inverse_dynamics}
    print(json.dumps({name: solve(standing(sys.argv[1])) for name, solve in solvers.items()}))
