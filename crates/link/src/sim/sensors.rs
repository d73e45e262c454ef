//! The simulated IMU, and the messages that are lost on the way.

use super::draw::Draw;
use handhold::Observation;
use handhold_robot::spatial::{Quat, Vec3};
use handhold_scene::{Flaw, Flaws};

/// At severity 1: how far askew it is mounted, in radians, and how fast its heading drifts, in rad/s.
const MOUNTING: f64 = 0.009;
const DRIFT: f64 = 3e-4;
/// The biases of the gyroscope and the accelerometer, in rad/s and m/s².
const GYROSCOPE_BIAS: f64 = 5e-3;
const ACCELEROMETER_BIAS: f64 = 0.05;
/// Their deviations: always, and with the flaw.
const GYROSCOPE_NOISE: [f64; 2] = [3e-3, 5e-3];
const ACCELEROMETER_NOISE: [f64; 2] = [0.05, 0.1];
/// At severity 1: how many gaps there are in a second, each way; and the longest, in seconds.
const GAPS: f64 = 5.0;
const LONGEST_GAP: f64 = 0.01;

#[derive(Clone, Debug)]
pub(super) struct Imu {
    mounting: Quat,
    drift: f64,
    biases: [Vec3; 2],
    draw: Draw,
}

impl Imu {
    pub fn new(flaws: &Flaws) -> Self {
        let mut draw = Draw::new(flaws, Flaw::Imu, 0);
        let (mounting, drift) = (Quat::from_scaled_axis(draw.vector(MOUNTING)), draw.within(DRIFT));
        Self { mounting, drift, biases: [draw.vector(GYROSCOPE_BIAS), draw.vector(ACCELEROMETER_BIAS)], draw }
    }

    /// Takes its link's orientation, its spin in world axes, and its specific force in its own.
    pub fn read(&mut self, time: f64, orientation: Quat, spin: Vec3, force: Vec3, out: &mut Observation) {
        let own = orientation * self.mounting;
        let mut noise = |deviations: [f64; 2]| Vec3::from([(); 3].map(|()| self.draw.noise(deviations)));
        out.gyroscope = (own.inverse() * spin + self.biases[0] + noise(GYROSCOPE_NOISE)).into();
        out.accelerometer = (self.mounting.inverse() * force + self.biases[1] + noise(ACCELEROMETER_NOISE)).into();
        out.quaternion_xyzw = (Quat::from_scaled_axis(Vec3::z() * (self.drift * time)) * own).coords.into();
    }
}

/// One direction of a link that loses messages, in short bursts.
#[derive(Clone, Debug)]
pub(super) struct Wire {
    /// What is left of the present gap, in seconds.
    gap: f64,
    draw: Draw,
}

impl Wire {
    pub fn new(flaws: &Flaws, direction: u64) -> Self {
        Self { gap: 0.0, draw: Draw::new(flaws, Flaw::Dropouts, direction) }
    }

    /// Whether this period's message gets through. The first always does, and so does the one after a gap.
    pub fn delivers(&mut self, period: f64) -> bool {
        let delivers = self.gap <= 0.0;
        self.gap -= period;
        if delivers && self.draw.chance() < GAPS * period {
            self.gap = self.draw.between(0.0, LONGEST_GAP);
        }
        delivers
    }
}
