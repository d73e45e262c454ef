//! What a free arm has run into: a force at its tip, and one at its elbow for the shoulder's torques that are left.

use crate::contact::{Block, Chain, Limb, Phase};
use crate::drives::Motor;
use crate::math::{capped, flushed, low_pass};
use crate::teleop::body::Body;
use handhold_robot::Kinematics;
use handhold_robot::spatial::{Mat3, Spatial, Vec3};

/// The time constant of the forces, in seconds.
const TIME: f64 = 0.04;
/// An approaching hand may press its surface with this many times the force of a touch. More is in its way.
const MOST_PRESS: f64 = 1.5;
/// A shoulder's torque counts only beyond this share of its rating.
const TORQUE_DOUBT: f64 = 0.05;
/// The shoulder says nothing of a force along the upper arm. This keeps that part small, as a share of the rest.
const SOFTENING: f64 = 0.02;

/// A limb as it is measured, with the wrench that it feels at its patch.
pub(super) struct Arm<'a> {
    pub plan: &'a Body,
    pub kinematics: &'a Kinematics,
    pub limb: &'a Limb,
    pub chain: &'a Chain,
    pub wrench: &'a Spatial,
}

impl Arm<'_> {
    /// `torques` are those that the model does not explain. A hand that `carries` may feel any weight.
    pub fn feel_blocks(
        &self,
        blocks: &mut [Option<Block>; 2],
        torques: &[f64],
        motors: &[Motor],
        carries: bool,
        period: f64,
    ) {
        let Self { plan, limb, .. } = self;
        if limb.patch.is_sole() || limb.phase.touches() || limb.patch.grip.is_some() {
            *blocks = Default::default();
            return;
        }
        let point = plan.model().links[limb.link.0].placement.point(&limb.patch.middle);
        let felt =
            [Some(Block { body: limb.body, point, force: self.on_tip(carries) }), self.on_elbow(torques, motors)];
        for (block, felt) in blocks.iter_mut().zip(felt) {
            let last = block.map_or(Vec3::zeros(), |block| block.force);
            *block =
                felt.map(|felt| Block { force: last.lerp(&felt.force, low_pass(period, TIME)).map(flushed), ..felt });
        }
    }

    fn on_tip(&self, carries: bool) -> Vec3 {
        let (Self { plan, limb, .. }, mut force) = (self, self.wrench.linear);
        if limb.phase == Phase::Approaching {
            // Its surface is not in its way, and may push with friction.
            let most = MOST_PRESS * plan.settings.touch_force * plan.weight();
            let pressed = force.dot(&limb.anchor.normal).max(0.0).min(most);
            force -= limb.anchor.normal * pressed;
            force -= capped(force, pressed * limb.anchor.friction);
        }
        Vec3::new(force.x, force.y, if carries { force.z.max(0.0) } else { force.z })
    }

    fn on_elbow(&self, torques: &[f64], motors: &[Motor]) -> Option<Block> {
        let (Self { plan, kinematics, limb, chain, wrench }, model) = (self, self.plan.model());
        let bodies = || model.branch(limb.body, plan.rest.trunk[0].body);
        let body = bodies().find(|body| plan.ease.forearms.contains(body))?;
        let (lever, mut products, mut pull) =
            (kinematics.poses[body].origin - kinematics.com, Mat3::zeros(), Vec3::zeros());
        for (part, (joint, at_tip)) in
            bodies().zip(chain.screws(model, kinematics, limb)).filter(|(part, _)| *part < body)
        {
            let (left, rating) = ((torques[joint] - at_tip.dot(wrench)) / motors[joint].rating, motors[joint].rating);
            let way = kinematics.screws[part].velocity_at(&lever) / rating;
            products += way * way.transpose();
            pull += way * (left - left.clamp(-TORQUE_DOUBT, TORQUE_DOUBT));
        }
        products += Mat3::identity() * (SOFTENING * products.trace() + 1e-12);
        let force = products.cholesky().map_or(Vec3::zeros(), |factors| factors.solve(&pull));
        Some(Block { body, point: Vec3::zeros(), force })
    }
}
