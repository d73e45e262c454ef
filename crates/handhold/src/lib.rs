//! Stability-aware multi-contact teleoperation for humanoids.
//!
//! An [`Analyzer`] finds the region of CoM positions that friction and joint torques can hold, and its gradients.
//!
//! Units are SI, z is up, and a quaternion's order is in its field's name. Once a robot is loaded, nothing here does
//! I/O, reads a clock or starts a thread.

mod stability;

pub use handhold_robot::{Configuration, Error, Joint, LinkId, Pose, Robot};
pub use stability::{Analyzer, Balance, Contact, Gradient, Limiter, Load, Outcome, Region, Stance};

/// Switches the solvers to their portable scalar kernels, or back to the fastest that this processor has.
#[doc(hidden)]
pub use handhold_solve::{kernel_name, use_portable_kernels};
