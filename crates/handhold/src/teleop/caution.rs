//! What the loop allows for when it plans for a robot, and not for an ideal one.

use super::body::Body;
use crate::contact::{Block, Felt, Limb, Limbs, Phase, Sag, Touch};
use crate::math::capped;
use handhold_robot::GRAVITY;
use handhold_robot::spatial::Vec3;

/// To brake, the centre of pressure goes this share of the way to an edge. That counts for between these, in metres.
const BRAKING_SHARE: f64 = 0.6;
const NEAREST_EDGE: f64 = 0.025;
const FURTHEST_EDGE: f64 = 0.08;
/// The estimate of where the robot stands drifts by this share of the CoM's travel. `surface_doubt` covers the first of these
/// lengths, and no more than the second is allowed for beyond that, in metres.
const DRIFT_SHARE: f64 = 0.006;
const COVERED_DRIFT: f64 = 0.025;
const MOST_DRIFT: f64 = 0.05;

impl Body {
    /// Whether the loop plans for a robot, which needs room for its errors. A copy that looks ahead does too.
    pub fn is_a_robot(&self) -> bool {
        self.feedback.is_some()
    }

    /// How much further than the doubt its body and its footholds keep from the surfaces, which it cannot see move.
    pub fn drift(&self) -> f64 {
        (DRIFT_SHARE * self.travel - COVERED_DRIFT).clamp(0.0, MOST_DRIFT) * f64::from(self.feels)
    }

    /// On a robot: how hard the CoM may be slowed on its way to an edge at this distance, in m/s².
    pub fn braking(&self, distance: f64) -> f64 {
        BRAKING_SHARE * distance.clamp(NEAREST_EDGE, FURTHEST_EDGE) * GRAVITY / self.height()
    }

    /// On a robot: how far the hands move the feet's centre of pressure, by their preloads, as struts, and by what they
    /// have run into. The region counts on none of these, since a weak wrist may not give a preload.
    pub fn pushed_by_hands(&self) -> Vec3 {
        let beneath = self.kinematics.com - Vec3::z() * self.height();
        let hands = self.limbs.hands().iter().filter(|_| self.is_a_robot());
        let preloads = hands.map(|hand| (hand.tip, hand.anchor.normal * hand.full_preload()));
        let struts = self.limbs.iter().enumerate().skip(Limbs::HANDS).filter_map(|(index, hand)| {
            self.felt(index).map(|felt| (hand.tip, felt.excess * felt.strut_share(&hand.anchor.normal)))
        });
        let blocks = self.blocks().flatten().map(|block| {
            let force = block.force / self.weight();
            (
                self.kinematics.poses[block.body].point(&block.point),
                force - capped(force, 0.5 * self.settings.touch_force),
            )
        });
        preloads
            .chain(struts)
            .chain(blocks)
            .map(|(point, force)| (point - beneath).cross(&force).cross(&Vec3::z()))
            .sum()
    }

    /// What is in the way of the left tip and elbow, and then of the right. There is nothing with no robot to feel it.
    pub fn blocks(&self) -> impl Iterator<Item = Option<Block>> + '_ {
        (Limbs::HANDS..self.limbs.len()).filter_map(|hand| self.felt(hand)).flat_map(|felt| felt.blocks)
    }

    /// The joint that gives way under its load, if one does.
    pub fn sag(&self) -> Option<Sag> {
        self.feedback.as_ref().filter(|_| self.feels)?.sag
    }

    /// What the robot feels at a row of the limb table, less a bearing tip's creep toward a rim that is near. Its anchor
    /// then stays, and the drives hold the tip on the surface, unless that takes a strut's force.
    pub fn felt_within_rims(&self, index: usize) -> Option<Felt> {
        let (mut felt, Limb { anchor, patch, phase, .. }) = (self.felt(index)?, &self.limbs[index]);
        if phase.touches() && !patch.is_sole() && patch.grip.is_none() && felt.touch != Touch::Lost {
            let beneath = self.surface_beneath(anchor).into_iter();
            let rims = beneath.flat_map(|(number, _)| self.surfaces[number].depths(anchor.point));
            for (inward, _) in rims.filter(|&(_, depth)| depth < self.settings.rim_inset) {
                felt.shift -= inward * inward.dot(&felt.shift).min(0.0) * (1.0 - felt.strut_share(&anchor.normal));
            }
        }
        Some(felt)
    }

    /// How far above the floor the feet are taken to be, if both stand on it.
    pub fn over_the_floor(&self) -> Option<f64> {
        let is_bare = |point: &Vec3| {
            self.obstacles().all(|surface| (surface.nearest(point) - point).norm() > self.settings.seek_depth)
        };
        let [left, right] = [0, 1].map(|foot| {
            let Limb { phase, anchor, .. } = &self.limbs[foot];
            let height = self.rest.floor.height(&anchor.point);
            (*phase == Phase::Loaded && height.abs() < self.settings.seek_depth && is_bare(&anchor.point))
                .then_some(height)
        });
        Some(0.5 * (left? + right?))
    }
}
