//! The one loop.
//!
//! ```text
//! link.read → estimate → supervise ← operator
//!                            ↓
//!               assist → teleop tick → control → link.write → look ahead → sinks
//! ```
//!
//! A link's cycle may be several ticks long. The robot is read before the first of them, and written after the last.

use crate::clock::Clock;
use crate::link::{Ideal, Reading, RobotLink};
use crate::operator::Operator;
use crate::session::{Intent, Session};
use crate::sink::Sink;
use handhold::{Error, Order, Reason};
use handhold_scene::Scene;
use std::ops::{Deref, DerefMut};

/// One robot in one scene.
#[derive(Debug)]
pub struct Runner<L = Box<dyn RobotLink>> {
    /// All that the run knows.
    pub session: Session,
    /// The robot.
    pub link: L,
}

impl<L: RobotLink> Runner<L> {
    /// The robot must stand as the scene starts.
    pub fn new(scene: &Scene, link: L) -> Result<Self, Error> {
        let mut session = Session::new(scene, link.period(), link.truth())?;
        session.link = link.status();
        Ok(Self { session, link })
    }

    /// Runs until the operator or the link ends it.
    pub fn run(
        &mut self,
        operator: &mut dyn Operator,
        clock: &mut dyn Clock,
        sinks: &mut [&mut dyn Sink],
    ) -> Result<(), Error> {
        while self.tick(operator, sinks)? {
            if self.session.starts_cycle() && self.session.link.is_none() {
                self.session.late_cycles += u64::from(clock.wait(self.session.cycle.period()));
            }
        }
        Ok(())
    }

    /// Advances by one tick, with no allocation. False once the run has ended.
    pub fn tick(&mut self, operator: &mut dyn Operator, sinks: &mut [&mut dyn Sink]) -> Result<bool, Error> {
        let Self { session, link } = self;
        if !operator.goes_on(session)? {
            return Ok(false);
        }
        if session.starts_cycle() {
            match link.read(&mut session.observation) {
                Ok(Reading::Observed(order)) => session.estimate(order),
                Ok(Reading::Ended) => return Ok(false),
                Err(error) => return self.fail(error),
            }
        }
        let intent = operator.intent(session);
        session.supervise_and_tick(intent);
        if session.starts_cycle() {
            session.control(operator.ticks());
            if let Err(error) = link.write(session) {
                return self.fail(error);
            }
            session.link = link.status();
            session.look_ahead();
        }
        session.conclude(link.truth());
        sinks.iter_mut().for_each(|sink| sink.record(session));
        operator.show(session);
        Ok(true)
    }

    /// Advances by one tick that asks for this. False if the link has ended or failed.
    pub fn step(&mut self, intent: impl Into<Intent>) -> bool {
        self.tick(&mut intent.into(), &mut []).unwrap_or(false)
    }

    /// Sends one last damping command, if the link still takes it.
    fn fail(&mut self, error: Error) -> Result<bool, Error> {
        self.session.cycle.order(Order::Damp(Reason::LinkFailed));
        self.session.control(Some(0));
        let _ = self.link.write(&self.session);
        Err(error)
    }
}

impl Runner<Ideal> {
    /// Kinematic playback.
    pub fn ideal(scene: &Scene) -> Result<Self, Error> {
        Self::new(scene, Ideal)
    }
}

impl<L> Deref for Runner<L> {
    type Target = Session;
    fn deref(&self) -> &Session {
        &self.session
    }
}

impl<L> DerefMut for Runner<L> {
    fn deref_mut(&mut self) -> &mut Session {
        &mut self.session
    }
}
