//! The gravity that an accelerating robot feels, and how the contacts' moments then place its CoM.
//!
//! The forces sum to `up`, and their moment about the CoM is `(x, y, 0) × up`. That gives `x` and `y`, and leaves one
//! equation: the moment has no part along `up`. Near free fall `up` is almost level, and the division fails. There `x`
//! and `y` are unknowns of their own, and all three moments have a row.

use handhold_robot::GRAVITY;
use handhold_robot::spatial::Vec3;

/// A robot that feels less than this share of its weight along z counts as falling.
const FALLING: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Felt {
    /// What holds the robot up, in units of its weight. At rest it is z.
    pub up: Vec3,
    pub falling: bool,
    /// The CoM's offset for a unit of tilting moment. 1 in a fall.
    pub lever: f64,
    /// The shares of the two tilting moments in the yaw row. 0 in a fall.
    pub skew: [f64; 2],
}

impl Felt {
    pub fn new(acceleration: [f64; 3]) -> Self {
        let up = Vec3::from(acceleration) / GRAVITY + Vec3::z();
        if up.z.abs() < FALLING {
            return Self { up, falling: true, lever: 1.0, skew: [0.0; 2] };
        }
        let lever = 1.0 / up.z;
        Self { up, falling: false, lever, skew: [0.0 - up.y * lever, up.x * lever] }
    }

    /// The multipliers of the moment about each axis, from those of the two tilting rows and the yaw row.
    #[inline]
    pub fn moment_multipliers(&self, rows: Vec3) -> Vec3 {
        let [x, y] = [0, 1].map(|axis| rows[axis] * self.lever + rows.z * self.skew[axis]);
        Vec3::new(y, -x, rows.z)
    }
}
