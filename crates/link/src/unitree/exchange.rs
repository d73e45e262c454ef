//! What the link's threads tell each other.

use super::alarm::Alarm;
use super::latest::Latest;
use super::messages::{LowCmd, LowState};
use super::remote::Remote;
use handhold::{Reason, Status};
use handhold_runtime::LinkStatus;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

/// From the wire to the control thread.
#[derive(Clone, Copy, Debug, Default)]
pub struct Heard {
    /// The last good state, and when it came.
    pub state: LowState,
    pub arrived: Option<Instant>,
    pub remote: Remote,
    /// Whether another controller has sent a command lately.
    pub contested: bool,
    /// Why the wire has taken to damping by itself.
    pub failure: Option<Reason>,
    pub hands_missing: bool,
    /// Its counts and timings.
    pub status: LinkStatus,
}

/// From the control thread to the wire.
#[derive(Clone, Copy, Debug)]
pub struct Outgoing {
    /// Without its checksum.
    pub command: LowCmd,
    pub damps: bool,
    pub closed: [bool; 2],
    /// When it was made, and when the state that it answers came.
    pub made: Instant,
    pub answers: Instant,
}

/// From the control thread to the herald.
#[derive(Clone, Copy, Debug)]
pub struct View {
    pub status: Status,
    pub link: LinkStatus,
    pub margin: Option<f64>,
    pub hands_missing: bool,
    /// Whether the scene has been played, and whether damping has been ordered.
    pub done: bool,
    pub ended: bool,
}

#[derive(Debug)]
pub struct Exchange {
    pub heard: Latest<Heard>,
    pub outgoing: Latest<Outgoing>,
    pub view: Latest<View>,
    pub alarm: Alarm,
    /// Is set once the link is dropped.
    pub closing: AtomicBool,
}
