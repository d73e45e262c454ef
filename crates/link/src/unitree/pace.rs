//! When a cycle starts. It keeps its own rate whatever the robot's is, and drifts into step with the robot's states.

use std::time::{Duration, Instant};

/// A state starts the cycle if it comes within this share of a period of the time at which the cycle is due.
const WINDOW: f64 = 0.25;
/// Each state moves that time by this share of the way to its own.
const PULL: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Pace {
    period: Duration,
    due: Instant,
    last_state: Option<Instant>,
}

impl Pace {
    pub fn new(period: Duration, now: Instant) -> Self {
        Self { period, due: now, last_state: None }
    }

    /// The longest that is left to wait, given when the newest state came. `None` starts the cycle.
    pub fn wait(&mut self, now: Instant, arrived: Instant) -> Option<Duration> {
        let window = self.period.mul_f64(WINDOW);
        if arrived + window < self.due && now < self.due + window {
            return Some(self.due + window - now);
        }
        let lead =
            ((arrived - self.due).as_secs_f64() - (self.due - arrived).as_secs_f64()) / self.period.as_secs_f64();
        let pull = if self.last_state.replace(arrived) == Some(arrived) { 0.0 } else { PULL * (lead - lead.round()) };
        // Time that was lost is given up, where catching up would hurry the robot.
        self.due = (self.due + self.period.mul_f64(1.0 + pull)).max(now + 2 * window);
        None
    }
}
