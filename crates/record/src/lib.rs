//! Recordings, in MCAP with JSON messages. `docs/recordings.md` lists the topics.
//!
//! A recording holds all that a run depends on, so that a replay gives the same bits. The [`Recorder`] is a sink. A
//! [`Replay`] is the operator that it recorded, and [`Recorded`] is the robot. A [`Track`] is its states, which
//! an [`Export`] hands on to learning.
//!
//! This crate is internal to Handhold and its interface may change. Depend on `handhold`.

mod camera;
mod failure;
mod foxglove;
mod frame;
mod lerobot;
mod messages;
mod reader;
mod recorded;
mod recorder;
mod stream;
mod track;
mod writer;
mod zstd;

pub use camera::Camera;
pub use failure::ExportError;
pub use lerobot::{Export, Exported};
pub use reader::Replay;
pub use recorded::Recorded;
pub use recorder::{FailureFlag, Options, Recorder, unused_path};
pub use track::{Sample, Track};
