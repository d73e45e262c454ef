"""Stability-aware multi-contact teleoperation for humanoids.

`analyze` finds the region of CoM positions that friction and joint torques can hold, `label` does so for whole
trajectories, and a `Teleop` turns an operator's input into a desired state at 1 kHz. A `Cycle` wraps that
for a real robot: an `Observation` in, and a `JointCommand` out.
Units are SI, z is up, and a quaternion's order is in its name.
"""

from ._core import Cycle, InputError, Robot, State, Teleop, __version__, analyze, label, read_recording, read_stance
from ._values import (
    Analysis,
    Configuration,
    Contact,
    Destination,
    Estimate,
    Footfall,
    Gradient,
    HandInput,
    Handle,
    HandState,
    JointCommand,
    Labels,
    Limiter,
    Load,
    Notice,
    Observation,
    Pose,
    Recording,
    Region,
    Spot,
    Stance,
    Status,
    Step,
    Stick,
    Suggestions,
    Surface,
)

__all__ = [
    "Analysis",
    "Configuration",
    "Contact",
    "Cycle",
    "Destination",
    "Estimate",
    "Footfall",
    "Gradient",
    "HandInput",
    "HandState",
    "Handle",
    "InputError",
    "JointCommand",
    "Labels",
    "Limiter",
    "Load",
    "Notice",
    "Observation",
    "Pose",
    "Recording",
    "Region",
    "Robot",
    "Spot",
    "Stance",
    "State",
    "Status",
    "Step",
    "Stick",
    "Suggestions",
    "Surface",
    "Teleop",
    "__version__",
    "analyze",
    "label",
    "read_recording",
    "read_stance",
]

# Pickles name a class by its module, so they must name the public one.
for _name in __all__:
    if isinstance(globals()[_name], type) and globals()[_name].__module__ != __name__:
        globals()[_name].__module__ = __name__
