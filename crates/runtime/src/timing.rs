//! Durations, summed up in constant memory.

use serde::Serialize;
use std::time::Duration;

/// Neighbouring buckets differ by 0.5%.
const BUCKETS_PER_E: f64 = 200.0;
/// From a nanosecond to over a minute.
const BUCKETS: usize = 5000;

/// In microseconds.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Quantiles {
    /// The median.
    pub median: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

/// A histogram of durations.
#[derive(Clone, Debug)]
pub struct Timings {
    counts: Vec<u64>,
    longest: Duration,
}

impl Default for Timings {
    fn default() -> Self {
        Self { counts: vec![0; BUCKETS], longest: Duration::ZERO }
    }
}

impl Timings {
    /// Counts a duration.
    pub fn add(&mut self, duration: Duration) {
        let bucket = ((duration.as_nanos() as f64).ln() * BUCKETS_PER_E).round() as usize;
        self.counts[bucket.min(BUCKETS - 1)] += 1;
        self.longest = self.longest.max(duration);
    }

    /// The quantiles, to 0.5%.
    pub fn quantiles(&self) -> Quantiles {
        let (total, max) = (self.counts.iter().sum::<u64>() as f64, self.longest.as_nanos() as f64 / 1e3);
        let quantile = |share: f64| {
            let mut seen = 0;
            let bucket = self.counts.iter().position(|count| {
                seen += count;
                seen as f64 >= share * total
            });
            ((bucket.unwrap_or(0) as f64 / BUCKETS_PER_E).exp().round() / 1e3).min(max)
        };
        Quantiles { median: quantile(0.5), p99: quantile(0.99), max }
    }
}
