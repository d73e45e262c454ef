"""Drives your own MuJoCo loop: the G1 braces and reaches, and stiff joint servos track the desired state.

The servos keep to the robot's torque limits, but they know nothing of balance or contact forces. They stand in for
your whole-body controller, and would not do on a real robot.
"""

import brace
import mujoco
import numpy as np

import handhold as hh

STIFFNESS, DAMPING = 3000.0, 60.0
RADIUS = 0.005


def build(robot: hh.Robot, period: float) -> mujoco.MjModel:
    """The robot with a small sphere at each contact point, a floor and the wall."""
    spec = mujoco.MjSpec.from_string(robot.to_urdf())
    spec.compiler.fusestatic = False
    spec.option.timestep, spec.option.integrator = period, mujoco.mjtIntegrator.mjINT_IMPLICITFAST
    spec.option.cone, spec.option.impratio = mujoco.mjtCone.mjCONE_ELLIPTIC, 10.0
    spec.worldbody.first_body().add_freejoint()
    ground = {"friction": [0.7, 0.0, 0.0], "solref": [0.005, 1.0]}
    for contact in [*robot.foot_contacts(), robot.hand_contact("right", brace.WALL_NORMAL)]:
        spec.body(contact.link).add_geom(pos=contact.point, size=[RADIUS] * 3, conaffinity=0, **ground)
    # Both surfaces are set back by the spheres' radius.
    spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, pos=[0, 0, -RADIUS], size=[0, 0, 1], **ground)
    wall = spec.worldbody.add_geom(name="wall", type=mujoco.mjtGeom.mjGEOM_BOX, **ground)
    wall.size, wall.pos = [0.2, 0.2, 0.02], brace.WALL_CENTER - (0.02 + RADIUS) * brace.WALL_NORMAL
    mujoco.mju_quatZ2Vec(wall.quat, brace.WALL_NORMAL)
    for name, limit in zip(robot.joint_names, robot.torque_limits, strict=True):
        spec.joint(name).armature = 0.02
        servo = spec.add_actuator(target=name, trntype=mujoco.mjtTrn.mjTRN_JOINT, forcerange=[-limit, limit])
        servo.set_to_position(kp=STIFFNESS * limit / 100, kv=DAMPING * limit / 100)
    return spec.compile()


def main() -> tuple[float, float, float | None]:
    robot = hh.Robot("g1")
    teleop = hh.Teleop(robot, surfaces=[brace.WALL])
    model = build(robot, teleop.period)
    data = mujoco.MjData(model)
    joints = [model.joint(name).qposadr[0] for name in robot.joint_names]
    start = teleop.state.configuration
    # MuJoCo puts a quaternion's scalar first.
    data.qpos[:3], data.qpos[3:7], data.qpos[joints] = start.position, np.roll(start.quaternion_xyzw, 1), start.joints

    for arguments in brace.script(teleop):
        desired = teleop.tick(**arguments)
        data.ctrl[:] = desired.configuration.joints
        mujoco.mj_step(model, data)

    actual = hh.Configuration(
        position=data.qpos[:3], quaternion_xyzw=np.roll(data.qpos[3:7], -1), joints=data.qpos[joints]
    )
    analysis = hh.analyze(robot, hh.Stance(actual, desired.stance.contacts))
    error = float(np.linalg.norm(analysis.com - desired.com))
    on_wall = [contact for contact in data.contact if model.geom("wall").id in contact.geom]
    force = float(sum(data.efc_force[contact.efc_address] for contact in on_wall))
    print(f"CoM error {100 * error:.1f} cm, force on the wall {force:.0f} N, margin {analysis.region.margin} m")
    return error, force, analysis.region.margin


if __name__ == "__main__":
    main()
