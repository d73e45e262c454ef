//! Stability-aware multi-contact teleoperation for humanoids.
//!
//! A [`Teleop`] turns an operator's [`Input`] into a desired [`State`] at 1 kHz, and retargets the bracing hand and
//! the posture to keep the robot stable. A [`Cycle`] wraps it for a real robot: an [`Observation`] in, and a
//! [`JointCommand`] out. For any other stance, an [`Analyzer`] finds the region of CoM positions that
//! friction and joint torques can hold, and its gradients.
//!
//! Units are SI, z is up, and a quaternion's order is in its field's name. Once a robot is loaded, nothing here does
//! I/O, reads a clock or starts a thread.

mod assist;
mod contact;
mod control;
mod cycle;
mod derating;
mod drives;
mod embodiment;
mod estimate;
mod face;
mod gait;
mod math;
mod rows;
mod settings;
mod stability;
mod supervise;
mod teleop;
mod torque;

pub use assist::{Spot, Suggestions, Verdict};
pub use contact::{Handle, LimbKind, Phase, Side, Surface};
pub use cycle::Cycle;
pub use drives::{JointCommand, Motor, Observation};
pub use estimate::Estimate;
pub use face::Teleop;
pub use gait::{Footfall, StepStage};
pub use handhold_robot::{Configuration, Error, Joint, LinkId, Pose, Robot};
pub use settings::{Assist, Law, Retarget, Settings};
pub use stability::{Analyzer, Balance, Baseline, Contact, Gradient, Limiter, Load, Method, Outcome, Region, Stance};
#[doc(hidden)]
pub use supervise::Presence;
pub use supervise::{Order, Reason, Status};
pub use teleop::{
    Foothold, HandInput, HandState, Hindrance, Input, LimbState, Mode, Notice, Obstruction, Posture, Refusal, Request,
    Role, Setup, Stage, State, Step, Target, Walk,
};
pub use torque::{ControlStatus, Controller, Estimator, Sensors};

/// Switches the solvers to their portable scalar kernels, or back to the fastest that this processor has.
#[doc(hidden)]
pub use handhold_solve::{kernel_name, use_portable_kernels};
