//! Seeded sizes for the flaws.

use fastrand::Rng;
use handhold_robot::spatial::Vec3;
use handhold_scene::{Flaw, Flaws};

/// Each flaw has a stream of its own, so that leaving one out changes no other.
#[derive(Clone, Debug)]
pub(super) struct Draw {
    random: Rng,
    /// 0 for a flaw that the robot does not have.
    pub severity: f64,
}

impl Draw {
    /// `part` tells apart the places that draw for one flaw.
    pub fn new(flaws: &Flaws, flaw: Flaw, part: u64) -> Self {
        let stream = Rng::with_seed(16 * flaw as u64 + part).u64(..);
        Self { random: Rng::with_seed(Rng::with_seed(flaws.seed).u64(..) ^ stream), severity: flaws.of(flaw) }
    }

    /// From 0 to 1, whatever the severity.
    pub fn chance(&mut self) -> f64 {
        self.random.f64()
    }

    /// Uniform between these, times the severity.
    pub fn between(&mut self, lowest: f64, highest: f64) -> f64 {
        self.severity * (lowest + (highest - lowest) * self.chance())
    }

    /// The same, either way from zero.
    pub fn within(&mut self, most: f64) -> f64 {
        self.between(-most, most)
    }

    pub fn vector(&mut self, most: f64) -> Vec3 {
        Vec3::from([(); 3].map(|()| self.within(most)))
    }

    /// Nearly normal, with a deviation of at least `least`, or `flawed` times the severity.
    pub fn noise(&mut self, [least, flawed]: [f64; 2]) -> f64 {
        2.0 * least.max(flawed * self.severity) * (self.chance() + self.chance() + self.chance() - 1.5)
    }
}
