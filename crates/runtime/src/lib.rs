//! The one [`Runner`], which every front end uses, and its four sockets: a [`RobotLink`], an [`Operator`], a [`Clock`]
//! and any number of [`Sink`]s. Each sees the run through its [`Session`].
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod clock;
mod health;
mod link;
mod object;
mod operator;
mod runner;
mod session;
mod sink;
mod steps;
mod tally;
mod timing;

pub use clock::{Clock, RealTime, Unpaced};
pub use health::{Heat, LinkStatus};
pub use link::{Ideal, Reading, RobotLink};
pub use object::Grasp;
pub use operator::{Operator, Scripted};
pub use runner::Runner;
pub use session::{Intent, Session, Truth};
pub use sink::Sink;
pub use steps::StepSummary;
pub use tally::{Remark, Snapshot, Summary, Tally};
pub use timing::{Quantiles, Timings};
