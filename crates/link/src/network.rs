//! Where a robot is on the network, and what may be sent to it.

use serde::Deserialize;

/// A kind of hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Hands {
    /// Unitree's Dex3-1.
    Dex3,
    /// Unitree's Dex1-1 gripper.
    Dex1,
    /// Inspire's DFX.
    InspireDfx,
    /// Inspire's FTP.
    InspireFtp,
}

/// How to reach a Unitree robot.
#[derive(Clone, Debug, Default)]
pub struct Network {
    /// The name of the network interface. There is no default.
    pub interface: String,
    /// The DDS domain.
    pub domain: u16,
    /// Create no writer.
    pub listen: bool,
    /// The hands to open and close.
    pub hands: Option<Hands>,
    /// Takes lines for the person at the terminal, on a thread of their own.
    pub tell: Option<fn(&str)>,
}
