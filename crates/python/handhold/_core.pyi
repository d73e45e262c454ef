from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Any, Literal, final

from numpy.typing import ArrayLike

from ._values import (
    Analysis,
    Array,
    Configuration,
    Contact,
    Destination,
    Estimate,
    Footfall,
    HandInput,
    Handle,
    HandState,
    JointCommand,
    Labels,
    Load,
    Notice,
    Observation,
    Pose,
    Recording,
    Region,
    Stance,
    Status,
    Step,
    Stick,
    Suggestions,
    Surface,
    Vector,
)

__version__: str

class InputError(ValueError): ...

@final
class Robot:
    def __new__(cls, name_or_path: str | PathLike[str]) -> Robot: ...
    @staticmethod
    def from_urdf(
        path: str | PathLike[str], *, xacro_arguments: Mapping[str, str | float | bool] | None = None
    ) -> Robot: ...
    @property
    def name(self) -> str: ...
    @property
    def mass(self) -> float: ...
    @property
    def joint_names(self) -> list[str]: ...
    @property
    def link_names(self) -> list[str]: ...
    @property
    def lower_limits(self) -> Array: ...
    @property
    def upper_limits(self) -> Array: ...
    @property
    def torque_limits(self) -> Array: ...
    @property
    def warnings(self) -> list[str]: ...
    def standing(self) -> Configuration: ...
    def foot_contacts(self, *, friction: float = 0.7) -> list[Contact]: ...
    def hand_contact(self, side: Literal["left", "right"], normal: Vector, *, friction: float = 0.7) -> Contact: ...
    def link_pose(self, configuration: Configuration, link: str) -> Pose: ...
    def with_torque_limits(self, limits: dict[str, float]) -> Robot: ...
    def to_urdf(self) -> str: ...

@final
class State:
    time: float
    configuration: Configuration
    velocity: Array
    stance: Stance
    com: Array
    margin: float | None
    region: Region
    sensitivity: float
    mode: str
    left: HandState
    right: HandState
    notices: list[Notice]
    feet: Array
    footfall: Footfall | None
    is_walking: bool

@final
class Teleop:
    def __new__(
        cls,
        robot: Robot,
        *,
        surfaces: Sequence[Surface] | None = None,
        handles: Sequence[Handle] | None = None,
        friction: float = 0.7,
        footholds: dict[str, Any] | None = None,
        settings: dict[str, Any] | None = None,
        start: Configuration | None = None,
    ) -> Teleop: ...
    def tick(
        self,
        *,
        left: HandInput | None = None,
        right: HandInput | None = None,
        com: Vector | None = None,
        hold: bool = False,
        walk: Step | Stick | Destination | Literal["stop"] | None = None,
        assist: Literal["none", "com", "full"] | None = None,
        suggest: bool = False,
        object: HandInput | None = None,
        accept: bool = False,
    ) -> State: ...
    @property
    def suggestions(self) -> Suggestions: ...
    @property
    def state(self) -> State: ...
    @property
    def robot(self) -> Robot: ...
    @property
    def period(self) -> float: ...
    @property
    def rest_com(self) -> Array: ...
    def home(self, side: Literal["left", "right"]) -> Pose: ...
    def set_surfaces(self, surfaces: Sequence[Surface]) -> None: ...
    def set_retargeting(
        self,
        *,
        retarget: Literal["none", "contact", "posture", "both"] | None = None,
        law: Literal["maximin", "paper"] | None = None,
    ) -> None: ...

@final
class Cycle:
    def __new__(
        cls,
        robot: Robot,
        *,
        period: float = 0.002,
        surfaces: Sequence[Surface] | None = None,
        handles: Sequence[Handle] | None = None,
        friction: float = 0.7,
        footholds: dict[str, Any] | None = None,
        settings: dict[str, Any] | None = None,
        start: Configuration | None = None,
    ) -> Cycle: ...
    def step(
        self,
        observation: Observation,
        *,
        left: HandInput | None = None,
        right: HandInput | None = None,
        com: Vector | None = None,
        hold: bool = False,
        walk: Step | Stick | Destination | Literal["stop"] | None = None,
        assist: Literal["none", "com", "full"] | None = None,
        suggest: bool = False,
        object: HandInput | None = None,
        accept: bool = False,
    ) -> JointCommand: ...
    def stop(self) -> None: ...
    def resume(self) -> None: ...
    def reanchor(self) -> None: ...
    def damp(self) -> None: ...
    @property
    def status(self) -> Status: ...
    @property
    def estimate(self) -> Estimate: ...
    @property
    def measured_margin(self) -> float | None: ...
    @property
    def suggestions(self) -> Suggestions: ...
    @property
    def state(self) -> State: ...
    @property
    def robot(self) -> Robot: ...
    @property
    def period(self) -> float: ...
    @property
    def rest_com(self) -> Array: ...
    def home(self, side: Literal["left", "right"]) -> Pose: ...
    def set_surfaces(self, surfaces: Sequence[Surface]) -> None: ...
    def set_retargeting(
        self,
        *,
        retarget: Literal["none", "contact", "posture", "both"] | None = None,
        law: Literal["maximin", "paper"] | None = None,
    ) -> None: ...

def analyze(robot: Robot, stance: Stance) -> Analysis: ...
def read_recording(path: str | PathLike[str]) -> Recording: ...
def read_stance(path: str | PathLike[str]) -> tuple[Robot, Stance]: ...
def label(
    robot: Robot,
    contacts: Sequence[Contact],
    *,
    position: ArrayLike,
    quaternion_xyzw: ArrayLike,
    joints: ArrayLike,
    active: ArrayLike | None = None,
    normals: ArrayLike | None = None,
    loads: Sequence[Load] | None = None,
    cone_edges: int = 4,
    actuation: bool = True,
    threads: int | None = None,
) -> Labels: ...
def rectangle_corners(center: Vector, normal: Vector, size: Vector) -> Array: ...
def observation_at_rest(robot: Robot, configuration: Configuration) -> Observation: ...
def command(arguments: Sequence[str]) -> int: ...
