//! Opens the link that a user has named.

use crate::network::Network;
use crate::sim::Sim;
use crate::stdio::Stdio;
use handhold::Error;
use handhold_runtime::{Ideal, RobotLink, Runner};
use handhold_scene::Scene;
use serde::{Deserialize, Serialize};

/// A kind of robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// The built-in one, in MuJoCo.
    Sim,
    /// Any, on standard input and output.
    Stdio,
    /// A Unitree G1 or H1-2, over DDS.
    Unitree,
}

/// Which robot to drive, and how.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    /// `None` for kinematic playback.
    pub kind: Option<Kind>,
    /// The link's cycle, in seconds. By default the tick's.
    pub period: Option<f64>,
    /// For a Unitree robot.
    pub network: Network,
}

impl Choice {
    /// The simulated robot with a cycle of one tick, or else kinematic playback.
    pub fn physics(on: bool) -> Self {
        Self { kind: on.then_some(Kind::Sim), ..Self::default() }
    }

    /// Connects to the robot.
    pub fn open(&self, scene: &Scene) -> Result<Runner, Error> {
        let period = self.period.unwrap_or(scene.setup.settings.period);
        if self.kind.is_some() {
            // Nothing is said to a robot before the period is known to be sound.
            handhold::Cycle::new(&scene.robot, &scene.setup, period)?;
        }
        let link: Box<dyn RobotLink> = match self.kind {
            None => Box::new(Ideal),
            Some(Kind::Sim) => Box::new(Sim::new(scene, period)?),
            Some(Kind::Stdio) => Box::new(Stdio::new(scene, period, std::io::stdin().lock(), std::io::stdout())?),
            #[cfg(feature = "unitree")]
            Some(Kind::Unitree) => Box::new(crate::unitree::Unitree::open(scene, period, &self.network)?),
            #[cfg(not(feature = "unitree"))]
            Some(Kind::Unitree) => return Err(Error::new("this build lacks the cargo feature `unitree`")),
        };
        Runner::new(scene, link)
    }
}
