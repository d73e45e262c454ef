//! What the drives are told in one cycle.

use serde::{Deserialize, Serialize};

/// An impedance command, by joint. Each drive applies
/// `torque + stiffness × (position - measured position) + damping × (rate - measured rate)`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct JointCommand {
    /// In radians or metres.
    pub positions: Vec<f64>,
    /// In rad/s or m/s.
    pub rates: Vec<f64>,
    /// Fed forward, in newton-metres or newtons. Never beyond a joint's limit.
    pub torques: Vec<f64>,
    /// In N·m/rad.
    pub stiffness: Vec<f64>,
    /// In N·m·s/rad.
    pub damping: Vec<f64>,
}

handhold_solve::copy_in_place!(pub JointCommand { plain: positions, rates, torques, stiffness, damping; });

impl JointCommand {
    /// A command that leaves this many joints limp.
    pub fn limp(joints: usize) -> Self {
        let [positions, rates, torques, stiffness, damping] = [(); 5].map(|()| vec![0.0; joints]);
        Self { positions, rates, torques, stiffness, damping }
    }

    /// The torque that a drive applies, before it saturates, at a measured position and rate.
    pub fn torque(&self, joint: usize, position: f64, rate: f64) -> f64 {
        self.torques[joint]
            + self.stiffness[joint] * (self.positions[joint] - position)
            + self.damping[joint] * (self.rates[joint] - rate)
    }
}
