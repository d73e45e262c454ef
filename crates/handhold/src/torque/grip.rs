//! Whether a hand that should bear load has found its surface, from its motion alone.

use crate::math::low_pass;
use handhold_robot::spatial::Vec3;

/// A hand seeks its surface at this speed, in m/s.
pub(super) const SEEK_SPEED: f64 = 0.08;
/// It has found it once it makes less than this share of that speed, over this time in seconds.
const STALL_SHARE: f64 = 0.2;
const STALL_TIME: f64 = 0.06;
/// It seeks no further than this behind where the surface was said to be, in metres.
const DEEPEST: f64 = 0.06;
/// A bearing hand that moves this far into or out of its surface is no longer on it, in metres.
const LOST: f64 = 0.015;
/// A change that is slower than this is put down to the estimate's drift, in seconds.
const DRIFT_TIME: f64 = 2.0;

/// What a hand does with its surface. A depth is how far the tip is behind its desired place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grip {
    Free,
    /// It feels for the surface, which may be further than it was said to be. A force that met nothing would fling the
    /// wrist aside. It was at `depth` this `time` ago.
    Seeking {
        normal: Vec3,
        depth: f64,
        time: f64,
    },
    /// The surface is at this depth.
    Bearing {
        normal: Vec3,
        depth: f64,
    },
    /// There is no surface. That lasts until it is unloaded.
    Missed,
}

impl Grip {
    pub fn bears(self) -> bool {
        matches!(self, Self::Bearing { .. })
    }

    /// One period on, for a hand that should touch and is now at this depth. `ramping` says that its force is capped.
    pub fn next(self, normal: Vec3, now: f64, ramping: bool, period: f64) -> Self {
        let seek = Self::Seeking { normal, depth: now, time: 0.0 };
        match self {
            Self::Missed => self,
            Self::Seeking { .. } if now > DEEPEST => Self::Missed,
            Self::Free if ramping || now.abs() > LOST => seek,
            Self::Free => Self::Bearing { normal, depth: now },
            Self::Seeking { depth, time, .. } if time < STALL_TIME => {
                Self::Seeking { normal, depth, time: time + period }
            }
            Self::Seeking { depth, time, .. } if (now - depth).abs() < STALL_SHARE * SEEK_SPEED * time => {
                Self::Bearing { normal, depth: now }
            }
            Self::Bearing { depth, .. } if (now - depth).abs() < LOST => {
                Self::Bearing { normal, depth: depth + (now - depth) * low_pass(period, DRIFT_TIME) }
            }
            Self::Seeking { .. } | Self::Bearing { .. } => seek,
        }
    }
}
