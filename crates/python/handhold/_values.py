"""The plain values that go in and come out. They are checked where they are used."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._core import Robot, observation_at_rest, rectangle_corners

Array = NDArray[np.float64]
Vector = Array | Sequence[float]


@dataclass(eq=False, kw_only=True)
class Pose:
    """A position and an orientation in the world."""

    position: Array
    quaternion_xyzw: Array


@dataclass(eq=False, kw_only=True)
class Configuration:
    """The root link's pose, and a position for each of `Robot.joint_names`."""

    position: Array
    quaternion_xyzw: Array
    joints: Array


@dataclass(eq=False)
class Contact:
    """A point contact. `point` is in the link's frame; `normal` is in world axes, out of the surface.

    `tangent` points toward the friction pyramid's first edge, and `max_force` caps the force along the normal.
    Beside the cone's force, it can give up to `grip` newtons either way along the normal and each tangent.
    """

    link: str
    point: Vector
    normal: Vector
    _: KW_ONLY
    friction: float
    tangent: Vector | None = None
    max_force: float | None = None
    grip: float | None = None


@dataclass(eq=False)
class Load:
    """A known outside force, such as a payload's weight. `point` is in the link's frame, `force` in world axes."""

    link: str
    point: Vector
    force: Vector


@dataclass(eq=False)
class Stance:
    """A configuration, with what holds the robot up in it. Without `actuation`, torque limits do not count.

    The whole robot has the `acceleration`, in world axes, so it feels gravity less that.
    """

    configuration: Configuration
    contacts: Sequence[Contact]
    _: KW_ONLY
    loads: Sequence[Load] = ()
    cone_edges: int = 4
    actuation: bool = True
    acceleration: Vector = (0.0, 0.0, 0.0)


@dataclass(eq=False, kw_only=True)
class Region:
    """The horizontal CoM positions at which the robot can stand still.

    `outcome` is `polygon`, `segment`, `point` or `empty`; or `pivot_limit` or `numerical` if the solver gave up.
    `vertices` are anticlockwise. `margin` is the CoM's signed distance from `nearest_point`, positive inside.
    A `clipped` region is cut to the square of half-width 10 m around the CoM.
    """

    outcome: str
    vertices: Array
    area: float
    margin: float | None
    nearest_point: Array | None
    clipped: bool


@dataclass(eq=False, kw_only=True)
class Gradient:
    """The rates of the margin or the area.

    The base moves in world axes, about the root link's origin. Contact points ride on their links, cones stay fixed
    in the world, and the CoM moves too. `contacts` has a row for each contact: the rates for moving its point in the
    world with its Jacobian held.
    """

    base_linear: Array
    base_angular: Array
    joints: Array
    contacts: Array


@dataclass(frozen=True, kw_only=True)
class Limiter:
    """What gives way at the nearest edge: a joint's `torque`, or a contact's `slip`, `lift`, `force_cap` or `grip`."""

    kind: str
    joint: str | None
    contact: int | None


@dataclass(eq=False, kw_only=True)
class Analysis:
    """What `analyze` finds. A region with no area has no gradients."""

    com: Array
    region: Region
    margin_gradient: Gradient | None
    area_gradient: Gradient | None
    limited_by: list[Limiter]


@dataclass(eq=False, kw_only=True)
class Labels:
    """What `label` finds, by frame. `margin` is -inf where the region is empty, and NaN if the solver gave up."""

    margin: Array
    area: Array
    com: Array


@dataclass(eq=False)
class Surface:
    """A flat convex polygon of 3 to 32 corners. A hand can brace on its front, and the body avoids both its sides."""

    corners: Array | Sequence[Vector]
    normal: Vector
    _: KW_ONLY
    friction: float = 0.7

    @classmethod
    def rectangle(cls, center: Vector, normal: Vector, size: Vector, *, friction: float = 0.7) -> "Surface":
        """`size` is the width, which is level, and then the height; for a level rectangle, x and then y."""
        return cls(rectangle_corners(center, normal, size), normal, friction=friction)


@dataclass(eq=False)
class Handle:
    """A rail or a handle. A hand that is closed on it and then loaded can pull, with up to `strength` newtons."""

    position: Vector
    _: KW_ONLY
    strength: float


@dataclass(eq=False, kw_only=True)
class HandInput:
    """What the operator asks of one hand.

    Give the tip's `position` with a pointing `direction` or the link's `quaternion_xyzw`; with none, it goes home.
    Send a `request` in one tick only. `role` says whether the hand may be shifted along a surface, and `payload` is
    the mass that it carries while it is closed.
    """

    position: Vector | None = None
    direction: Vector | None = None
    quaternion_xyzw: Vector | None = None
    request: Literal["load", "unload", "close", "open"] | None = None
    role: Literal["auto", "brace", "grasp"] = "auto"
    payload: float = 0.0


@dataclass(eq=False, kw_only=True)
class HandState:
    """A hand's tip and its link's orientation. `shift` is what contact retargeting adds to the operator's target.

    `phase` is `free`, `approaching`, `loading`, `loaded` or `unloading`, and `load` ramps from 0 to 1.
    `handle` is the index of the handle that it is closed on.
    """

    position: Array
    quaternion_xyzw: Array
    shift: Array
    phase: str
    load: float
    closed: bool
    handle: int | None = None


@dataclass(frozen=True, kw_only=True)
class Notice:
    """What limits the robot, or why a request was refused: a `code` for programs and a `text` for people."""

    code: str
    text: str


@dataclass(eq=False, kw_only=True)
class Spot:
    """A place for a `hand` to brace on the `surface` of that index, with the `reach` and the `margin` it would give."""

    surface: int
    hand: str
    position: Array
    reach: float
    margin: float


@dataclass(eq=False, kw_only=True)
class Suggestions:
    """The reach that the `goal` has `needed`, the reach when `unbraced`, the `spots`, and the index of the `best`.

    A reach is a level distance from the CoM at rest. `verdict` is `unknown`, `in_reach`, `needs_brace` or
    `out_of_reach`, and for the last, `hindrance` says why.
    """

    goal: Array | None
    needed: float | None
    unbraced: float | None
    spots: list[Spot]
    best: int | None
    verdict: str
    hindrance: str | None


@dataclass(eq=False)
class Step:
    """Where the middle of a sole is to go: within 5 cm of the floor, or of a surface that faces up.

    Send it in one tick only. A `preview` is only checked: send that in every tick for which it is shown.
    """

    foot: Literal["left", "right"]
    position: Vector
    _: KW_ONLY
    yaw_deg: float = 0.0
    preview: bool = False


@dataclass(eq=False, kw_only=True)
class Stick:
    """Keeps walking for as long as every tick has it. Each share is from -1 to 1, in the robot's own axes."""

    forward: float = 0.0
    left: float = 0.0
    turn: float = 0.0


@dataclass(eq=False)
class Destination:
    """Walks around the surfaces until the point between the feet is at this x and y. Send it in one tick only."""

    position: Vector
    _: KW_ONLY
    yaw_deg: float = 0.0


@dataclass(eq=False, kw_only=True)
class Footfall:
    """The latest step that was asked for, planned or previewed, on its ground. `number` counts them.

    `stage` is `checking`, `possible`, `refused`, `moving` or `landed`, and `margin` is the least during the step.
    A `refusal` is `invalid`, `busy`, `no_ground`, `reach`, `friction`, `torque`, `collision` or `no_path`, and
    `refusal_text` is a clause for people, which names a joint that is too weak.
    """

    number: int
    foot: str
    position: Array
    yaw_deg: float
    normal: Array
    margin: float | None
    stage: str
    preview: bool
    refusal: str | None
    refusal_text: str | None


@dataclass(eq=False, kw_only=True)
class Observation:
    """A robot's readings: by joint, and from the IMU in its own axes. `torques` are the drives' own estimates.

    At rest the `accelerometer` points up. The IMU's heading may be any, and may drift. When no new reading has come,
    give the last one again with its `age` in seconds. The last three are for a robot that has such sensors: `switches`
    and `forces`, in each link's axes, for the left and right foot and then perhaps the hands; and the windings'
    `temperatures` by joint, in degrees Celsius.
    """

    positions: Vector
    rates: Vector
    torques: Vector
    gyroscope: Vector
    accelerometer: Vector
    quaternion_xyzw: Vector
    age: float = 0.0
    switches: NDArray[np.bool_] | Sequence[bool] | None = None
    forces: Array | Sequence[Vector] | None = None
    temperatures: Vector | None = None

    @staticmethod
    def at_rest(robot: Robot, configuration: Configuration) -> "Observation":
        """What perfect sensors read while the robot is still in a configuration, with no torque."""
        return observation_at_rest(robot, configuration)


@dataclass(eq=False, kw_only=True)
class JointCommand:
    """By joint. A drive applies `torques + stiffness * (positions - measured) + damping * (rates - measured)`."""

    positions: Array
    rates: Array
    torques: Array
    stiffness: Array
    damping: Array


@dataclass(frozen=True, kw_only=True)
class Status:
    """What the robot is doing. `code` is `following`, `holding` or `damping`, with the code of the `reason` if any."""

    code: str
    reason: str | None
    text: str


@dataclass(eq=False, kw_only=True)
class Estimate:
    """What the estimator makes of the robot.

    `forces`, in world axes, and whether each limb is felt `bearing` load, are for the left and right foot and then the
    hands. `extra_mass` and `com_bias` are how the robot differs from its model, beside the hands' `payloads`.
    `imu_tilt` is how askew the IMU is mounted, as a rotation vector, and `imu_heading` is added to its heading.
    """

    configuration: Configuration
    velocity: Array
    forces: Array
    bearing: list[bool]
    extra_mass: float
    com_bias: Array
    payloads: Array
    imu_tilt: Array
    imu_heading: float


@dataclass(eq=False, kw_only=True)
class Recording:
    """A recording's states, a row for each. A pose is `x, y, z, qx, qy, qz, qw`, and pairs are left, then right.

    `joints` and `base` are the robot's own, or with no robot the desired ones. `margin` is NaN where there was no
    region. `contacts` is how far the load has ramped on each foot and then each hand, from 0 to 1.
    """

    name: str
    robot: Robot
    cut_off: bool
    time: Array
    joints: Array
    base: Array
    desired_joints: Array
    desired_base: Array
    com: Array
    margin: Array
    contacts: Array
    hand_poses: Array
    hand_targets: Array
    closed: NDArray[np.bool_]
