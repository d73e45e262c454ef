//! The minimum margin that fits the soles on which the robot stands.

use crate::contact::{Limb, Phase};
use crate::settings::Settings;
use handhold_robot::spatial::Vec3;

/// The soles' width is measured in this many directions, over half a turn.
const DIRECTIONS: usize = 16;

/// `min_margin`, scaled down where some feet offer less than `ample_footing`: across their narrowest direction, and at
/// right angles to that. What they offer is half the width of their soles together. It goes by their shape alone, so a
/// region that a load or a posture shrinks cannot lower it.
#[derive(Clone, Copy, Debug)]
struct Fit {
    narrowest: [f64; 2],
    across: f64,
    along: f64,
}

impl Fit {
    fn of<'a>(feet: impl Iterator<Item = &'a Limb> + Clone, settings: &Settings) -> Self {
        let measured: [_; DIRECTIONS] = std::array::from_fn(|direction| {
            let (sine, cosine) = (direction as f64 * std::f64::consts::PI / DIRECTIONS as f64).sin_cos();
            ([cosine, sine], width(feet.clone(), &Vec3::new(cosine, sine, 0.0)))
        });
        let least = (0..DIRECTIONS).min_by(|&a, &b| measured[a].1.total_cmp(&measured[b].1)).unwrap_or(0);
        let margin = |direction: usize| {
            settings.min_margin * (0.5 * measured[direction % DIRECTIONS].1 / settings.ample_footing).min(1.0)
        };
        Self { narrowest: measured[least].0, across: margin(least), along: margin(least + DIRECTIONS / 2) }
    }
}

fn width<'a>(feet: impl Iterator<Item = &'a Limb>, along: &Vec3) -> f64 {
    let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
    for foot in feet {
        let (middle, local) = (foot.tip.dot(along), foot.orientation.inverse() * along);
        for place in foot.patch.corners().iter().map(|corner| middle + (corner - foot.patch.middle).dot(&local)) {
            (least, most) = (least.min(place), most.max(place));
        }
    }
    (most - least).max(0.0)
}

/// Follows the feet as they are loaded and unloaded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Footprint {
    /// By foot: whether it bears load and will go on doing so.
    standing: [bool; 2],
    fitting: f64,
    /// The sole that last stood alone. It allows no more along itself than was in force before.
    lone: Option<Fit>,
    /// The minimum margin in force.
    pub min_margin: f64,
}

impl Footprint {
    pub fn new(feet: &[Limb], settings: &Settings) -> Self {
        let fitting = Fit::of(feet.iter(), settings).across;
        Self { standing: [true; 2], fitting, lone: None, min_margin: fitting }
    }

    /// The minimum falls at once, and rises only as the margin does, so that a foot that lands does not jerk the CoM.
    pub fn update(&mut self, feet: &[Limb], margin: Option<f64>, settings: &Settings) {
        let stands = |foot: &&Limb| matches!(foot.phase, Phase::Loading | Phase::Loaded) && !foot.leaving;
        let standing = [0, 1].map(|side| stands(&&feet[side]));
        if standing != self.standing && standing != [false; 2] {
            let fit = Fit::of(feet.iter().filter(stands), settings);
            if standing != [true; 2] {
                self.lone = Some(Fit { along: fit.along.min(self.fitting), ..fit });
            }
            (self.standing, self.fitting) = (standing, fit.across);
        }
        self.min_margin = self.min_margin.max(margin.unwrap_or(0.0)).min(self.fitting);
        self.lone.take_if(|_| self.standing == [true; 2] && self.min_margin == self.fitting);
    }

    /// The minimum for an edge with this normal. A step needs a smaller one only across the sole, and not at its toe or heel.
    pub fn min_margin_toward(&self, [x, y]: [f64; 2]) -> f64 {
        let Some(Fit { narrowest, along, .. }) = self.lone else { return self.min_margin };
        self.min_margin + (along - self.min_margin).max(0.0) * (x * narrowest[1] - y * narrowest[0]).powi(2)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Cycle, Input, Observation, Robot, Setup};
    use handhold_robot::spatial::Vec3;

    #[test]
    fn a_step_lets_a_robot_s_com_nearer_to_the_side_of_a_sole_but_not_to_its_toe() {
        let robot = Robot::open("g1").unwrap();
        let mut cycle = Cycle::new(&robot, &Setup::default(), 0.001).unwrap();
        let seen = Observation::at_rest(&robot, &cycle.teleop().state().stance.configuration).unwrap();
        cycle.step(&seen, &Input::default());
        let crate::teleop::Loop { body, com, regions, .. } = &mut cycle.teleop_mut().inner;
        // The speed that is allowed toward the toes, and the minimum at the side, after a tick with this margin.
        let mut allowed = |leaving: bool, margin: f64| {
            body.limbs[1].leaving = leaving;
            body.footprint.update(body.limbs.feet(), Some(margin), &body.settings);
            com.bound.update(&regions.present, &Vec3::zeros(), body);
            let toes = com.bound.edges.iter().position(|edge| edge.normal[0] > 0.99).unwrap();
            (com.bound.speeds[toes], body.footprint.min_margin_toward([0.0, 1.0]))
        };
        let (standing, _) = allowed(false, 0.05);
        for (leaving, margin, expected) in [(true, 0.05, 0.015), (false, 0.02, 0.02), (false, 0.05, 0.04)] {
            let (ahead, aside) = allowed(leaving, margin);
            assert!((ahead - standing).abs() < 1e-4 && (aside - expected).abs() < 1e-4, "{standing} {ahead} {aside}");
        }
    }
}
