//! Holds, re-anchoring and stops. The `supervisor` alone decides them, in the words of `status`, from what the front
//! ends ask and from the faults that the `watch` finds. A real robot first goes through `arming`, with its `ramp`.

mod arming;
mod ramp;
mod status;
mod supervisor;
mod watch;

pub(crate) use ramp::Ramp;
pub use status::{Order, Reason, Status};
pub use supervisor::Presence;
pub(crate) use supervisor::Supervisor;
pub(crate) use watch::Watch;
