//! Where a robot is plugged in.

use crate::health::LinkStatus;
use crate::session::{Session, Truth};
use handhold::{Error, Observation, Order};

/// How a read went.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// The observation is filled in. The robot's own buttons or faults may give the supervisor an order too.
    Observed(Option<Order>),
    /// The other end has gone, and the run ends cleanly.
    Ended,
}

/// A robot, real or simulated. Neither method may allocate.
pub trait RobotLink {
    /// The time between its observations, in seconds. `None` for a robot that needs no control.
    fn period(&self) -> Option<f64>;

    /// Fills in the next observation. After an error the robot is sent one damping command, and the run ends.
    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error>;

    /// Sends the session's command.
    fn write(&mut self, session: &Session) -> Result<(), Error>;

    /// Where a simulated robot truly is.
    fn truth(&self) -> Option<&Truth> {
        None
    }

    /// How a link to a real robot is doing. Such a link keeps the time itself, and nothing else may make it wait.
    fn status(&self) -> Option<LinkStatus> {
        None
    }
}

/// Kinematic playback: the robot that does as it is told.
#[derive(Clone, Copy, Debug)]
pub struct Ideal;

impl RobotLink for Ideal {
    fn period(&self) -> Option<f64> {
        None
    }

    fn read(&mut self, _: &mut Observation) -> Result<Reading, Error> {
        Ok(Reading::Observed(None))
    }

    fn write(&mut self, _: &Session) -> Result<(), Error> {
        Ok(())
    }
}

impl<L: RobotLink + ?Sized> RobotLink for Box<L> {
    fn period(&self) -> Option<f64> {
        (**self).period()
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        (**self).read(observation)
    }

    fn write(&mut self, session: &Session) -> Result<(), Error> {
        (**self).write(session)
    }

    fn truth(&self) -> Option<&Truth> {
        (**self).truth()
    }

    fn status(&self) -> Option<LinkStatus> {
        (**self).status()
    }
}
