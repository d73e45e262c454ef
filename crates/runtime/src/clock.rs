//! What paces a run.

use std::time::{Duration, Instant};

/// Decides when the next cycle starts.
pub trait Clock {
    /// Waits out the rest of a cycle of this many seconds. Returns whether it was more than a cycle late.
    fn wait(&mut self, period: f64) -> bool;
}

/// As fast as can be, or at the pace of a link that makes the runner wait.
#[derive(Clone, Copy, Debug)]
pub struct Unpaced;

impl Clock for Unpaced {
    fn wait(&mut self, _: f64) -> bool {
        false
    }
}

/// The wall's clock.
#[derive(Clone, Copy, Debug)]
pub struct RealTime {
    due: Option<Instant>,
    catch_up: Duration,
}

impl RealTime {
    /// A run that falls further behind than `catch_up` gives that time up, where it would otherwise hurry the robot.
    pub fn new(catch_up: Duration) -> Self {
        Self { due: None, catch_up }
    }
}

impl Clock for RealTime {
    fn wait(&mut self, period: f64) -> bool {
        let (now, period) = (Instant::now(), Duration::from_secs_f64(period));
        let due = self.due.unwrap_or(now) + period;
        self.due = Some(due.max(now.checked_sub(self.catch_up).unwrap_or(now)));
        std::thread::sleep(due.saturating_duration_since(now));
        now > due + period
    }
}
