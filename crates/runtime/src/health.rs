//! How the link to a real robot is doing.

use crate::timing::Quantiles;
use serde::Serialize;

/// One motor's temperatures, in degrees Celsius.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Heat {
    /// The index of its joint.
    pub joint: usize,
    /// Of its winding.
    pub winding: f64,
    /// Of its casing.
    pub casing: f64,
}

/// What a link to a real robot says of itself and of the motors.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct LinkStatus {
    /// Whether it has no way to send.
    pub listening: bool,
    /// How often the robot's states have come in the last second.
    pub rate_hz: f64,
    /// The standard deviation of the time between those.
    pub jitter_ms: f64,
    /// The longest time between two states, since the link was opened.
    pub longest_gap_ms: f64,
    /// The states that were taken.
    pub states: u64,
    /// Those that were dropped, for a wrong checksum or because they could not be read.
    pub bad_states: u64,
    /// Whether the control thread has real-time priority.
    pub priority: bool,
    /// Whether the process's memory is locked.
    pub locked_memory: bool,
    /// The motor that is nearest to a limit of its temperatures.
    pub hottest: Heat,
    /// Whether that one is warm enough for a warning.
    pub warm: bool,
    /// The first joint whose motor reports a fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub faulty_joint: Option<usize>,
    /// The time from one command to the next, as they were handed to the network.
    pub period_us: Quantiles,
    /// The time from a state's arrival until the command that answers it was handed to the network.
    pub latency_us: Quantiles,
}
