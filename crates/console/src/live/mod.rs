//! The live loop. Within a run it allocates only to record new surfaces, and waits for nothing but its next tick.

pub mod camera;
mod exchange;
mod pilot;
mod runs;
mod seat;
mod snapshot;
#[cfg(test)]
mod tests;

pub use crate::protocol::Client;
pub use exchange::{Exchange, lock};
pub use runs::run;
pub use snapshot::{Footing, Recording, Snapshot, is_refusal};
