//! Where a run's input comes from.

use crate::session::{Intent, Session};
use handhold::Error;
use handhold_scene::Scene;
use handhold_scene::perceive::{FRAME_PERIOD, Perceiver};

/// A scene that waits for a walk goes on for this long after it, in seconds.
const AFTER_WALK: f64 = 0.5;

/// A script, a console, a recording or ROS 2.
pub trait Operator {
    /// How many ticks it lasts, if that is known.
    fn ticks(&self) -> Option<u64> {
        None
    }

    /// Whether there is another tick. It is asked before the robot is read.
    fn goes_on(&mut self, _session: &mut Session) -> Result<bool, Error> {
        Ok(true)
    }

    /// What it asks of the next tick. It may also change the session's surfaces and retargeting.
    fn intent(&mut self, session: &mut Session) -> Intent;

    /// Shows it the tick that has just run.
    fn show(&mut self, _session: &Session) {}
}

/// The operator who always asks the same.
impl Operator for Intent {
    fn intent(&mut self, _: &mut Session) -> Intent {
        *self
    }
}

/// A scene's own operator, and its camera if that is on.
#[derive(Debug)]
pub struct Scripted {
    ticks: u64,
    waits_for_walk: bool,
    perceiver: Option<Perceiver>,
}

impl Scripted {
    /// With `perceive`, the loop knows only the surfaces that a simulated camera finds.
    pub fn new(scene: &Scene, perceive: bool) -> Result<Self, Error> {
        let perceiver = perceive.then(|| Perceiver::new(scene)).transpose()?;
        Ok(Self { ticks: scene.ticks(), waits_for_walk: scene.waits_for_walk(), perceiver })
    }
}

impl Operator for Scripted {
    fn ticks(&self) -> Option<u64> {
        Some(self.ticks)
    }

    fn goes_on(&mut self, session: &mut Session) -> Result<bool, Error> {
        // A cycle that has begun is finished, and a robot gets at least one. A real one would fall if it were left, so
        // it balances on until it is told to damp.
        let is_needed = session.link.is_some() && !session.cycle.has_ended();
        if session.script_ticks >= self.ticks.max(session.has_robot().into()) && session.starts_cycle() && !is_needed {
            return Ok(false);
        }
        let frame_ticks = (FRAME_PERIOD / session.teleop().settings().period).round() as u64;
        if let Some(perceiver) = self.perceiver.as_mut().filter(|_| session.ticks.is_multiple_of(frame_ticks)) {
            session.see(&perceiver.look(session.stance()).surfaces)?;
        }
        Ok(true)
    }

    fn intent(&mut self, session: &mut Session) -> Intent {
        session.scene.script.input_for(session.script_ticks, session.teleop()).into()
    }

    fn show(&mut self, session: &Session) {
        let teleop = session.teleop();
        if self.waits_for_walk && teleop.is_walking() {
            self.ticks = self.ticks.max(session.script_ticks + (AFTER_WALK / teleop.settings().period) as u64);
        }
    }
}
