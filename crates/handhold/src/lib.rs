//! Stability-aware multi-contact teleoperation for humanoids.
//!
//! A [`Teleop`] turns an operator's [`Input`] into a desired [`State`] at 1 kHz, and retargets the bracing hand and
//! the posture to keep the robot stable. For any other stance, an [`Analyzer`] finds the region of CoM positions that
//! friction and joint torques can hold, and its gradients.
//!
//! Units are SI, z is up, and a quaternion's order is in its field's name. Once a robot is loaded, nothing here does
//! I/O, reads a clock or starts a thread.

mod control;
mod stability;
mod teleop;

pub use control::{ControlStatus, Controller, Estimator, Sensors};
pub use handhold_robot::{Configuration, Error, Joint, LinkId, Pose, Robot};
pub use stability::{Analyzer, Balance, Baseline, Contact, Gradient, Limiter, Load, Method, Outcome, Region, Stance};
pub use teleop::{
    Foothold, HandInput, HandState, Input, Law, Mode, Notice, Phase, Posture, Refusal, Request, Retarget, Role,
    Settings, Setup, Side, Stage, State, Surface, Target, Teleop,
};

/// Switches the solvers to their portable scalar kernels, or back to the fastest that this processor has.
#[doc(hidden)]
pub use handhold_solve::{kernel_name, use_portable_kernels};
