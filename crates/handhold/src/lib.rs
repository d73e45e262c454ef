//! x
mod stability;
pub use handhold_robot::{Configuration, Error, Joint, LinkId, Pose, Robot};
pub use stability::{Analyzer, Balance, Contact, Gradient, Limiter, Load, Outcome, Region, Stance};
