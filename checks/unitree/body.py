"""A G1 in MuJoCo, from Unitree's URDF, with the flaws of a real one. It hangs from a gantry, and a helper steadies it."""

import importlib.metadata
from typing import Any
from xml.etree import ElementTree

import mujoco
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
STEP = 0.001
LEG = "hip_pitch hip_roll hip_yaw knee ankle_pitch ankle_roll".split()
ARM = "shoulder_pitch shoulder_roll shoulder_yaw elbow wrist_roll wrist_pitch wrist_yaw".split()
SIDES = ("left", "right")
SLOTS = [
    *[f"{side}_{joint}_joint" for side in SIDES for joint in LEG],
    *[f"waist_{axis}_joint" for axis in ("yaw", "roll", "pitch")],
    *[f"{side}_{joint}_joint" for side in SIDES for joint in ARM],
]
# By the URDF's torque limit: the motor's peak torque, its dry friction, and its rotor's inertia at the joint.
MOTORS = {88: (71, 1.6, 0.01018), 139: (111, 2.4, 0.0251), 35: (35, 0.6, 0.00722), 25: (24.8, 0.6, 0.00361), 5: (4.8, 0.1, 0.00425)}  # fmt: skip
TIP, PALM = 0.12, 0.012
# The pelvis's height on the rope, in metres, and how fast the rope is let out, in m/s.
HUNG, LOWERING = 0.82, 0.1
# The stiffness and damping of the rope, and of the helper's hands against sway and against turning. The
# helper keeps the pelvis upright, so that the feet land on their marks.
ROPE, SWAY, TURN = (20_000.0, 800.0), (1500.0, 300.0), (1500.0, 15.0)
FALLEN_BELOW = 0.35


def skeleton() -> mujoco.MjSpec:
    (urdf,) = [
        file for file in importlib.metadata.files("example-robot-data") or [] if file.name == "g1_29dof_rev_1_0.urdf"
    ]
    robot = ElementTree.fromstring(urdf.read_text())
    for link in robot.iter("link"):
        link[:] = link.findall("inertial")
    robot[:] = robot.findall("link") + robot.findall("joint")
    return mujoco.MjSpec.from_string(ElementTree.tostring(robot, encoding="unicode"))


def product(*quaternions: Any) -> Array:
    result = np.array([1.0, 0, 0, 0])
    for quaternion in quaternions:
        mujoco.mju_mulQuat(result, result.copy(), np.asarray(quaternion, float))
    return result


def turned(axis: Any, angle: float) -> Array:
    return np.array([np.cos(angle / 2), *np.sin(angle / 2) * np.asarray(axis) / np.linalg.norm(axis)])


class Body:
    def __init__(self, scene: dict[str, Any], seed: int) -> None:
        self.random = random = np.random.default_rng(seed)
        spec = skeleton()
        spec.option.timestep, spec.option.cone, spec.option.impratio = STEP, mujoco.mjtCone.mjCONE_ELLIPTIC, 10
        spec.option.integrator = mujoco.mjtIntegrator.mjINT_IMPLICITFAST
        pelvis, friction = spec.body("pelvis"), [scene.get("friction", 0.7), 0, 0]
        pelvis.add_freejoint()
        pelvis.add_site(name="imu", quat=turned([*random.normal(size=2), 0], np.radians(0.5)))
        for kind in (
            mujoco.mjtSensor.mjSENS_GYRO,
            mujoco.mjtSensor.mjSENS_ACCELEROMETER,
            mujoco.mjtSensor.mjSENS_FRAMEQUAT,
        ):
            spec.add_sensor(type=kind, objtype=mujoco.mjtObj.mjOBJ_SITE, objname="imu")
        for side in SIDES:
            ball = {"conaffinity": 0, "density": 0, "friction": friction}
            for x, y in [(-0.05, 0.025), (-0.05, -0.025), (0.12, 0.03), (0.12, -0.03)]:
                spec.body(f"{side}_ankle_roll_link").add_geom(pos=[x, y, -0.03], size=[0.005, 0, 0], **ball)
            spec.body(f"{side}_wrist_yaw_link").add_geom(name=side, pos=[TIP - PALM, 0, 0], size=[PALM, 0, 0], **ball)
        spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1], friction=friction)
        for surface in scene.get("surfaces", []):
            normal = np.array(surface["normal"]) / np.linalg.norm(surface["normal"])
            across, half = np.cross([0, 0, 1], normal), [*np.array(surface["size"]) / 2, 0.02]
            centre = surface["center"] + normal * (random.uniform(-0.01, 0.01) - half[2])
            wall = spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, pos=centre, size=half, friction=friction)
            wall.alt.type, wall.alt.xyaxes = (
                mujoco.mjtOrientation.mjORIENTATION_XYAXES,
                [*across, *np.cross(normal, across)],
            )

        self.model = model = spec.compile()
        self.data = mujoco.MjData(model)
        assert [model.joint(index + 1).name for index in range(len(SLOTS))] == SLOTS
        self.peak, dry, rotor = np.array([MOTORS[round(limit)] for limit in model.jnt_actfrcrange[1:, 1]]).T
        model.dof_frictionloss[6:], model.dof_damping[6:], model.dof_armature[6:] = dry, dry / 10, rotor
        model.body_mass[:] *= random.uniform(0.95, 1.05, model.nbody)
        model.body("torso_link").mass += random.uniform(0, 1.5)
        model.body("torso_link").ipos += random.uniform(-0.015, 0.015, 3)
        mujoco.mj_setConst(model, self.data)
        self.gains, self.offsets = random.uniform(0.93, 1.07, len(SLOTS)), random.uniform(-0.005, 0.005, len(SLOTS))
        self.heading, self.gyro_bias = turned([0, 0, 1], random.uniform(-3, 3)), random.normal(0, 0.003, 3)
        self.torques = np.zeros(len(SLOTS))
        # How high the rope holds the pelvis, and the share of their strength that the rope and the helper use.
        self.rope, self.held, self.lowering, self.letting_go = HUNG, 1.0, False, False
        self.data.qpos[2] = HUNG
        self.data.qpos[7:][[SLOTS.index(f"{side}_elbow_joint") for side in SIDES]] = 1.2
        mujoco.mj_forward(model, self.data)

    @property
    def fell(self) -> bool:
        return bool(self.data.qpos[2] < FALLEN_BELOW)

    def step(self, q: Array, dq: Array, tau: Array, kp: Array, kd: Array) -> None:
        if self.fell:
            return
        position, velocity, force = self.data.qpos, self.data.qvel, self.data.qfrc_applied
        self.torques = (tau + kp * (q - position[7:] - self.offsets) + kd * (dq - velocity[6:])).clip(
            -self.peak, self.peak
        )
        force[6:] = self.torques * self.gains
        if self.held > 0:
            self.rope -= LOWERING * STEP * self.lowering
            self.held = max(0.0, self.held - 2 * STEP * self.letting_go)
            force[:2] = -SWAY[0] * position[:2] - SWAY[1] * velocity[:2]
            force[2] = max(0.0, ROPE[0] * (self.rope - position[2]) - ROPE[1] * velocity[2]) * (position[2] < self.rope)
            force[3:6] = -TURN[0] * 2 * position[4:7] - TURN[1] * velocity[3:6]
            force[:6] *= self.held
        mujoco.mj_step(self.model, self.data)

    def sense(self, state: Any) -> None:
        motors, imu, sensed = state["motor_state"][: len(SLOTS)], state["imu_state"], self.data.sensordata
        noise = self.random.standard_normal((3, len(SLOTS)))
        motors["q"] = self.data.qpos[7:] + self.offsets + 1e-4 * noise[0]
        motors["dq"], motors["tau_est"] = self.data.qvel[6:] + 0.02 * noise[1], self.torques
        imu["gyroscope"] = sensed[:3] + self.gyro_bias + 0.003 * noise[2, :3]
        imu["accelerometer"], imu["quaternion"] = sensed[3:6] + 0.05 * noise[2, 3:6], product(self.heading, sensed[6:])

    def hand(self, side: str) -> tuple[Array, Array]:
        """Its tip, and the way that it points."""
        link = self.data.body(f"{side}_wrist_yaw_link")
        direction = link.xmat.reshape(3, 3)[:, 0].copy()
        return link.xpos + TIP * direction, direction

    def push(self, side: str) -> float:
        """The force with which a hand presses on anything, in newtons."""
        total, wrench = 0.0, np.zeros(6)
        for index in np.flatnonzero((self.data.contact.geom == self.model.geom(side).id).any(axis=1)):
            mujoco.mj_contactForce(self.model, self.data, index, wrench)
            total += wrench[0]
        return total
