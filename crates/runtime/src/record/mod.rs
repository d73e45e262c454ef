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
