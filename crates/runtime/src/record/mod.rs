//! Recordings, in MCAP with JSON messages. `docs/recordings.md` lists the topics.
//!
//! A recording holds all that a [`Session`](crate::session::Session) depends on, so that a replay gives the same bits.

mod foxglove;
mod messages;
mod reader;
mod recorder;
mod writer;

pub use reader::Replay;
pub use recorder::{Recorder, unused_path};

type Failure = Box<dyn std::error::Error>;

/// The `mcap` crate calls a full disk only an "I/O error", and keeps the cause beneath that.
fn root_cause(error: &dyn std::error::Error) -> String {
    error.source().map_or_else(|| error.to_string(), root_cause)
}
