//! The minimum margin that fits the soles on which the robot stands.

use crate::contact::{Limb, Phase};
use crate::settings::Settings;
use handhold_robot::spatial::Vec3;

/// The soles' width is measured in this many directions, over half a turn.
const DIRECTIONS: usize = 16;

/// `min_margin`, scaled down where these feet offer less than `ample_footing`. What they offer is half the least width
/// of their soles together. It goes by their shape alone, so a region that a load or a posture shrinks cannot lower it.
pub(crate) fn fitting_margin<'a>(feet: impl Iterator<Item = &'a Limb> + Clone, settings: &Settings) -> f64 {
    let width = |direction: usize| {
        let (sine, cosine) = (direction as f64 * std::f64::consts::PI / DIRECTIONS as f64).sin_cos();
        let along = Vec3::new(cosine, sine, 0.0);
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        for foot in feet.clone() {
            let (middle, local) = (foot.tip.dot(&along), foot.orientation.inverse() * along);
            for place in foot.patch.corners().iter().map(|corner| middle + (corner - foot.patch.middle).dot(&local)) {
                (least, most) = (least.min(place), most.max(place));
            }
        }
        (most - least).max(0.0)
    };
    let offered = 0.5 * (0..DIRECTIONS).map(width).fold(f64::INFINITY, f64::min);
    settings.min_margin * (offered / settings.ample_footing).min(1.0)
}

/// Follows the feet as they are loaded and unloaded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    /// By foot: whether it bears load and will go on doing so.
    standing: [bool; 2],
    fitting: f64,
    /// The minimum margin in force.
    pub min_margin: f64,
}

impl Footprint {
    pub fn new(feet: &[Limb], settings: &Settings) -> Self {
        let fitting = fitting_margin(feet.iter(), settings);
        Self { standing: [true; 2], fitting, min_margin: fitting }
    }

    /// The minimum falls at once, and rises only as the margin does, so that a foot that lands does not jerk the CoM.
    pub fn update(&mut self, feet: &[Limb], margin: Option<f64>, settings: &Settings) {
        let stands = |foot: &&Limb| matches!(foot.phase, Phase::Loading | Phase::Loaded) && !foot.leaving;
        let standing = [0, 1].map(|side| stands(&&feet[side]));
        if standing != self.standing && standing != [false; 2] {
            (self.standing, self.fitting) = (standing, fitting_margin(feet.iter().filter(stands), settings));
        }
        self.min_margin = self.min_margin.max(margin.unwrap_or(0.0)).min(self.fitting);
    }
}
