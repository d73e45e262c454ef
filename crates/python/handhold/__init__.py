"""Stability-aware multi-contact teleoperation for humanoids.

`analyze` finds the region of CoM positions that friction and joint torques can hold, `label` does so for whole
trajectories, and a `Teleop` turns an operator's input into a desired state at 1 kHz.
Units are SI, z is up, and a quaternion's order is in its name.
"""

from ._core import InputError, Robot, State, Teleop, __version__, analyze, label, read_stance
from ._values import (
    Analysis,
    Configuration,
    Contact,
    Gradient,
    HandInput,
    HandState,
    Labels,
    Limiter,
    Load,
    Notice,
    Pose,
    Region,
    Spot,
    Stance,
    Suggestions,
    Surface,
)

__all__ = [
    "Analysis",
    "Configuration",
    "Contact",
    "Gradient",
    "HandInput",
    "HandState",
    "InputError",
    "Labels",
    "Limiter",
    "Load",
    "Notice",
    "Pose",
    "Region",
    "Robot",
    "Spot",
    "Stance",
    "State",
    "Suggestions",
    "Surface",
    "Teleop",
    "__version__",
    "analyze",
    "label",
    "read_stance",
]

# Pickles name a class by its module, so they must name the public one.
for _name in __all__:
    if isinstance(globals()[_name], type) and globals()[_name].__module__ != __name__:
        globals()[_name].__module__ = __name__
