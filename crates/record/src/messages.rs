//! The topics, and the messages that a replay reads back.

use handhold::{Law, Observation, Order, Retarget};
use handhold_robot::profile::Profile;
use handhold_runtime::{Intent, Session};
use handhold_scene::file::{Polygon, SceneFile};
use serde::{Deserialize, Serialize};

pub(crate) const VERSION: u32 = 2;
pub(crate) const SETUP: &str = "/handhold/setup";
pub(crate) const INPUT: &str = "/handhold/input";
pub(crate) const SURFACES: &str = "/handhold/surfaces";
pub(crate) const OBSERVATION: &str = "/handhold/observation";
pub(crate) const COMMAND: &str = "/handhold/command";
pub(crate) const STATE: &str = "/handhold/state";
pub(crate) const CAMERA: &str = "/camera";
pub(crate) const END: &str = "/handhold/end";
/// The time between states, in seconds.
pub(crate) const STATE_PERIOD: f64 = 0.02;

/// The first message.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SetupMessage {
    pub version: u32,
    pub name: String,
    /// Whether the robot was the simulated one.
    pub physics: bool,
    /// The link's cycle, if there was a robot. Version 1 has none, and means one tick.
    #[serde(default)]
    pub period: Option<f64>,
    /// Whether the observations and the commands are recorded.
    #[serde(default)]
    pub observed: bool,
    pub scene: SceneFile,
    pub robot: Profile,
}

/// What the operator gave, from this tick until the next such message. Ticks count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct InputMessage {
    pub tick: u64,
    #[serde(flatten)]
    pub intent: Intent,
    pub retarget: Retarget,
    pub law: Law,
}

/// The surfaces that the loop was given just before a tick.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct SurfacesMessage {
    pub tick: u64,
    pub surfaces: Vec<Polygon>,
}

/// What the robot reported just before a tick.
#[derive(Debug, Deserialize)]
pub(crate) struct ObservationMessage {
    pub tick: u64,
    pub observation: Observation,
    pub order: Option<Order>,
}

/// The part of a state's message that a replay checks itself against.
#[derive(Debug, Deserialize)]
pub(crate) struct Checkpoint {
    pub tick: u64,
    pub digest: String,
}

/// A running hash of every bit of every desired configuration and every command so far.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Digest(u64);

impl Digest {
    pub fn add(&mut self, session: &Session) {
        let (configuration, command) = (&session.teleop().state().stance.configuration, session.cycle.command());
        let (base, joints) = (&configuration.base, &configuration.joints[..]);
        let commanded = [&command.positions, &command.rates, &command.torques, &command.stiffness, &command.damping];
        for value in [&base.position[..], &base.quaternion_xyzw, joints]
            .into_iter()
            .flatten()
            .chain(commanded.into_iter().flatten())
        {
            self.0 = (self.0.rotate_left(23) ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }

    pub fn text(self) -> String {
        format!("{:016x}", self.0)
    }
}
