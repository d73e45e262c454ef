//! Times the states and the commands.

use handhold_runtime::{LinkStatus, Timings};
use std::time::{Duration, Instant};

/// The rate and the jitter are taken over this long.
const WINDOW: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct Meter {
    opened: Instant,
    /// The times between states since then: how many, their sum and the sum of their squares, in milliseconds.
    gaps: [f64; 3],
    last_state: Option<Instant>,
    last_command: Option<Instant>,
    periods: Timings,
    latencies: Timings,
}

impl Meter {
    pub fn new() -> Self {
        let (gaps, last_state, last_command, periods, latencies) = Default::default();
        Self { opened: Instant::now(), gaps, last_state, last_command, periods, latencies }
    }

    pub fn state(&mut self, now: Instant, status: &mut LinkStatus) {
        status.states += 1;
        let Some(last) = self.last_state.replace(now) else { return self.opened = now };
        let (gap, [count, sum, squares]) = ((now - last).as_secs_f64() * 1e3, self.gaps);
        (self.gaps, status.longest_gap_ms) =
            ([count + 1.0, sum + gap, squares + gap * gap], status.longest_gap_ms.max(gap));
    }

    /// A command has been sent. It answers the state that came at that time.
    pub fn command(&mut self, answers: Instant) {
        let now = Instant::now();
        self.last_command.replace(now).into_iter().for_each(|last| self.periods.add(now - last));
        self.latencies.add(now - answers);
    }

    /// Brings the figures up to date, once in each window.
    pub fn report(&mut self, now: Instant, status: &mut LinkStatus) {
        if now - self.opened >= WINDOW {
            let ([count, sum, squares], opened) =
                (std::mem::take(&mut self.gaps), std::mem::replace(&mut self.opened, now));
            status.rate_hz = count / (now - opened).as_secs_f64();
            status.jitter_ms = (squares / count.max(1.0) - (sum / count.max(1.0)).powi(2)).max(0.0).sqrt();
            (status.period_us, status.latency_us) = (self.periods.quantiles(), self.latencies.quantiles());
        }
    }
}
