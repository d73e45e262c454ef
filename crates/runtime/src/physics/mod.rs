//! The simulated robot.

use crate::scene::Scene;
use handhold::{Configuration, Error, State};

/// A torque-controlled robot in MuJoCo, with its controller and estimator.
#[derive(Debug)]
pub struct Physics {
    configuration: Configuration,
}

impl Physics {
    /// Stands the robot in the first desired state. `seed` seeds the sensors' noise.
    pub fn new(_scene: &Scene, _start: &State, _seed: u64) -> Result<Self, Error> {
        Err(Error::new("this build has no physics"))
    }

    /// Tracks a desired state for one period.
    pub fn step(&mut self, _desired: &State) {}

    /// Where the simulated robot truly is.
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// Whether it has fallen.
    pub fn fell(&self) -> bool {
        false
    }

    /// The furthest that a loaded hand has slipped, in metres.
    pub fn slip(&self) -> f64 {
        0.0
    }

    /// By joint: the motor's torque.
    pub fn torques(&self) -> &[f64] {
        &[]
    }

    /// By contact of the last desired state: the force that the controller asks of it, in newtons.
    pub fn forces(&self) -> &[[f64; 3]] {
        &[]
    }
}
