//! Teleoperation. `tick` is the straight line that calls the stages. Each owns its state, and reads the `body`:
//!
//! 1. `input` gates and smooths what the operator asks, and each `hand` chooses its surface and obeys its requests.
//!    `stride` takes a step, along a `swing`.
//! 2. `retarget` shifts the bracing hand and the posture.
//! 3. `com` moves the CoM within the `bound` that the margin sets.
//! 4. `ik` finds the velocity that keeps the contacts, the margin, the limits and the clearances.
//! 5. The body and the `regions` follow the robot to its new configuration, and `state` reports them.

pub(crate) mod ahead;
pub(crate) mod body;
mod bound;
mod caution;
pub(crate) mod com;
mod ease;
pub(crate) mod footprint;
pub(crate) mod hand;
mod ik;
pub(crate) mod input;
pub(crate) mod notice;
mod placing;
mod regions;
mod rest;
mod retarget;
mod route;
mod setup;
pub(crate) mod soles;
pub(crate) mod start;
mod state;
pub(crate) mod stride;
mod swing;
mod tangle;
mod tick;
mod walk;

pub use input::asked::{HandInput, Input, Request, Role, Target};
pub use notice::{Hindrance, Notice, Refusal};
pub use setup::{Foothold, Setup};
pub use state::{HandState, LimbState, Mode, Posture, State};
pub(crate) use tick::Loop;
pub use tick::Stage;
pub use walk::{Obstruction, Step, Walk};
