//! The ways in which the simulated robot may differ from its model. `docs/physics.md` gives their sizes.

use handhold::Error;
use handhold_robot::{check, files};
use serde::{Deserialize, Serialize};

/// One of those ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Flaw {
    /// Friction, a wrong torque constant and rotor inertia, and lag.
    Drives,
    /// Commands arrive late.
    Delay,
    /// Wrong masses and a wrong CoM.
    Mass,
    /// Offsets and noise.
    Encoders,
    /// Mounted askew, with bias, noise and drift.
    Imu,
    /// Soft contacts.
    Soft,
    /// Surfaces are not where they are said to be.
    World,
    /// The object is heavier than it is said to be.
    Payload,
    /// A push after the grasp.
    Shove,
    /// Play in the gears.
    Backlash,
    /// Observations and commands are lost.
    Dropouts,
    /// Joints flex under load.
    Flex,
}

impl Flaw {
    /// Every one.
    pub const ALL: [Self; 12] = {
        use Flaw::*;
        [Drives, Delay, Mass, Encoders, Imu, Soft, World, Payload, Shove, Backlash, Dropouts, Flex]
    };

    /// Reads `all`, `none`, or names with commas between them.
    pub fn list(text: &str) -> Result<Vec<Self>, Error> {
        match text.trim() {
            "all" => Ok(Self::ALL.into()),
            "none" => Ok(Vec::new()),
            names => names.split(',').map(|name| files::from_value(name.trim().into())).collect(),
        }
    }
}

/// The flaws of one simulated robot.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Flaws {
    /// Which it has.
    pub kinds: Vec<Flaw>,
    /// Scales them all.
    pub severity: f64,
    /// Chooses their sizes, and seeds the sensors' noise.
    pub seed: u64,
}

impl Default for Flaws {
    fn default() -> Self {
        Self { kinds: Vec::new(), severity: 1.0, seed: 1 }
    }
}

impl Flaws {
    /// The severity of one: 0 if the robot does not have it.
    pub fn of(&self, flaw: Flaw) -> f64 {
        if self.kinds.contains(&flaw) { self.severity } else { 0.0 }
    }

    /// Checks the severity.
    pub fn validate(&self) -> Result<(), Error> {
        check::within("severity", self.severity, 0.0, 5.0)
    }

    pub(crate) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}
