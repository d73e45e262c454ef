//! The topics, and the messages that a replay reads back.

use crate::scene::file::{Polygon, SceneFile};
use handhold::{Input, Law, Retarget, State};
use handhold_robot::profile::Profile;
use serde::{Deserialize, Serialize};

pub(super) const VERSION: u32 = 1;
pub(super) const SETUP: &str = "/handhold/setup";
pub(super) const INPUT: &str = "/handhold/input";
pub(super) const SURFACES: &str = "/handhold/surfaces";
pub(super) const STATE: &str = "/handhold/state";
pub(super) const END: &str = "/handhold/end";
/// The time between states, in seconds.
pub(super) const STATE_PERIOD: f64 = 0.02;

/// The first message.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct SetupMessage {
    pub version: u32,
    pub name: String,
    pub physics: bool,
    pub scene: SceneFile,
    pub robot: Profile,
}

/// What the operator gave, from this tick until the next such message. Ticks count from 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct InputMessage {
    pub tick: u64,
    pub input: Input,
    pub retarget: Retarget,
    pub law: Law,
}

/// The surfaces that the loop was given just before a tick.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct SurfacesMessage {
    pub tick: u64,
    pub surfaces: Vec<Polygon>,
}

/// The part of a state's message that a replay checks itself against.
#[derive(Debug, Deserialize)]
pub(super) struct Checkpoint {
    pub tick: u64,
    pub digest: String,
}

/// A running hash of every bit of every configuration so far.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Digest(u64);

impl Digest {
    pub fn add(&mut self, state: &State) {
        let configuration = &state.stance.configuration;
        let base = configuration.base.position.iter().chain(&configuration.base.quaternion_xyzw);
        for value in base.chain(&configuration.joints) {
            self.0 = (self.0.rotate_left(23) ^ value.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        }
    }

    pub fn text(self) -> String {
        format!("{:016x}", self.0)
    }
}
