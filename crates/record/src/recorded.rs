//! The recorded robot, which reports what it reported then, whatever it is told now.

use crate::messages::{self, ObservationMessage};
use crate::stream::{Messages, parse_raw};
use handhold::{Error, Observation};
use handhold_runtime::{Reading, RobotLink, Session};
use std::path::{Path, PathBuf};

/// A link that plays a recording's observations.
pub struct Recorded {
    path: PathBuf,
    messages: Messages,
    period: f64,
    /// The ticks so far.
    ticks: u64,
}

impl Recorded {
    /// `period` is the recording's own.
    pub fn open(path: &Path, period: f64) -> Result<Self, Error> {
        let messages = Messages::open(path).map_err(|error| error.in_file(path))?;
        Ok(Self { path: path.to_owned(), messages, period, ticks: 0 })
    }
}

impl RobotLink for Recorded {
    fn period(&self) -> Option<f64> {
        Some(self.period)
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        // The recorded operator meets the same damage, and reports it.
        while let Ok(Some((topic, data))) = self.messages.next() {
            if topic == messages::OBSERVATION {
                let message: ObservationMessage =
                    parse_raw(&topic, &data).map_err(|error| error.in_file(&self.path))?;
                if message.tick != self.ticks + 1 {
                    let cause = format_args!("is damaged: the observation before tick {} is missing", self.ticks + 1);
                    return Err(Error::new(cause).in_file(&self.path));
                }
                *observation = message.observation;
                return Ok(Reading::Observed(message.order));
            }
        }
        Ok(Reading::Ended)
    }

    fn write(&mut self, session: &Session) -> Result<(), Error> {
        self.ticks = session.ticks;
        Ok(())
    }
}
