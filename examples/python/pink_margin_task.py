"""Uses the margin's gradient as a task in pink: a braced G1 changes its posture, with its hands and CoM held."""

import brace
import numpy as np
import pink
import pinocchio as pin
from numpy.typing import NDArray

import handhold as hh


class MarginTask(pink.Task):
    """Drives the margin toward a target, with the given contacts. The model needs a free-flyer root."""

    def __init__(self, robot: hh.Robot, model: pin.Model, contacts: list[hh.Contact], target: float) -> None:
        super().__init__(cost=1.0, gain=0.1)
        self.robot, self.contacts, self.target = robot, contacts, target
        joints = [model.joints[model.getJointId(name)] for name in robot.joint_names]
        self.positions, self.rates = [joint.idx_q for joint in joints], [joint.idx_v for joint in joints]

    def analyze(self, configuration: pink.Configuration) -> tuple[float, hh.Gradient]:
        q = configuration.q
        ours = hh.Configuration(position=q[:3], quaternion_xyzw=q[3:7], joints=q[self.positions])
        analysis = hh.analyze(self.robot, hh.Stance(ours, self.contacts))
        if analysis.region.margin is None or analysis.margin_gradient is None:
            raise RuntimeError("the region has no area")
        return analysis.region.margin, analysis.margin_gradient

    def compute_error(self, configuration: pink.Configuration) -> NDArray[np.float64]:
        return np.array([self.analyze(configuration)[0] - self.target])

    def compute_jacobian(self, configuration: pink.Configuration) -> NDArray[np.float64]:
        _, gradient = self.analyze(configuration)
        # Handhold's base moves in world axes, and Pinocchio's in its own.
        to_world = pin.Quaternion(configuration.q[3:7]).matrix()
        row = np.zeros(configuration.model.nv)
        row[:3], row[3:6] = gradient.base_linear @ to_world, gradient.base_angular @ to_world
        row[self.rates] = gradient.joints
        return row[None]

    def __repr__(self) -> str:
        return f"MarginTask(target={self.target})"


def start() -> tuple[pink.Configuration, MarginTask]:
    """The G1 at the end of its reach, with no retargeting, when its bracing arm is derated.

    With the contacts and the CoM held, posture matters only where a torque limit bounds the nearest edge.
    """
    robot = hh.Robot("g1")
    stance = brace.play(robot, retarget="none")[-1].stance
    limits = zip(robot.joint_names, robot.torque_limits, strict=True)
    arm = ("right_shoulder", "right_elbow")
    robot = robot.with_torque_limits({name: 0.2 * limit for name, limit in limits if name.startswith(arm)})
    model = pin.buildModelFromXML(robot.to_urdf(), pin.JointModelFreeFlyer())
    task = MarginTask(robot, model, list(stance.contacts), target=0.15)
    q = pin.neutral(model)
    q[:3], q[3:7] = stance.configuration.position, stance.configuration.quaternion_xyzw
    q[task.positions] = stance.configuration.joints
    return pink.Configuration(model, model.createData(), q), task


def main() -> tuple[float, float, float]:
    configuration, margin = start()
    model, period = configuration.model, 0.01
    # The bracing hand may turn about its tip, so the tip gets a frame.
    hand = margin.contacts[-1]
    wrist = model.frames[model.getFrameId(hand.link)]
    tip = wrist.placement * pin.SE3(np.eye(3), np.array(hand.point))
    model.addFrame(pin.Frame("tip", wrist.parentJoint, tip, pin.FrameType.OP_FRAME))
    configuration = pink.Configuration(model, model.createData(), configuration.q)
    held = [
        pink.FrameTask("left_ankle_roll_link", position_cost=100.0, orientation_cost=100.0),
        pink.FrameTask("right_ankle_roll_link", position_cost=100.0, orientation_cost=100.0),
        pink.FrameTask("tip", position_cost=100.0, orientation_cost=0.0),
        pink.FrameTask("left_wrist_yaw_link", position_cost=10.0, orientation_cost=1.0),
        pink.tasks.ComTask(cost=[100.0, 100.0, 0.1]),
    ]
    for task in held:
        task.set_target_from_configuration(configuration)

    before = margin.analyze(configuration)[0]
    for _ in range(200):
        velocity = pink.solve_ik(configuration, [*held, margin], period, solver="quadprog", damping=0.005)
        configuration.integrate_inplace(velocity, period)
    after = margin.analyze(configuration)[0]
    drift = float(np.linalg.norm(held[-1].compute_error(configuration)[:2]))
    print(f"margin {100 * before:.1f} cm -> {100 * after:.1f} cm, while the CoM moved {1000 * drift:.2f} mm")
    return before, after, drift


if __name__ == "__main__":
    main()
