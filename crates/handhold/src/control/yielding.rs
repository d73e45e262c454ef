//! Moves the commanded positions of a bearing limb to where the world holds it.
//!
//! ```text
//! offset = K⁻¹ Jᵀ (J K⁻¹ Jᵀ)⁻¹ J · lowpass(q - desired q)
//! ```
//!
//! `K` is the drives' stiffness and `J` the Jacobian of the limb's patch in its own joints. This is the least offset
//! that leaves the drives no slow force on the contact. They still resist what is faster than the filter, and still
//! hold the elbow and the wrist of a braced arm.

use super::forces::bears;
use crate::contact::Chain;
use crate::drives::Motor;
use crate::estimate::Tracker;
use crate::math::{low_pass, toward};
use crate::teleop::body::Body;
use handhold_robot::spatial::Vec3;

/// A limb starts to yield over this time, and is stiff again over this one, in seconds.
const SOFTENING_TIME: f64 = 0.1;
const STIFFENING_TIME: f64 = 0.3;
/// A limb that is all but straight stays stiff along its length.
const SOFTENING: f64 = 1e-3;
/// A limb gives way by no more than this share of the CoM's height. Past that it is stiff, so that a slip soon ends.
const FOOT_GIVE: f64 = 0.025;
const HAND_GIVE: f64 = 0.025;
/// The drives of a leg that is about to step keep this share of their stiffness, so that it cannot push like a strut.
/// A braced robot can bear that push, and needs the leg to hold its foot in place.
const LEAVING_STIFFNESS: f64 = 0.3;
/// A robot that starts away from the desired posture is drawn to it over this time, in seconds.
const START_TIME: f64 = 1.0;

#[derive(Debug)]
pub(super) struct Yielding {
    /// By joint: what is added to the desired position.
    pub offsets: Vec<f64>,
    /// By joint: the share of its stiffness that its drive is given.
    pub firmness: Vec<f64>,
    /// By joint: the measured position less the desired one, low-passed; and that at the start.
    errors: Vec<f64>,
    first_errors: Vec<f64>,
    /// By limb: how far it yields, from 0 to 1.
    shares: [f64; 4],
    time: f64,
    chains: [Chain; 4],
}

handhold_solve::copy_in_place!(pub Yielding { plain: offsets, firmness, errors, first_errors, shares, time; scratch: chains; });

impl Yielding {
    pub fn new(plan: &Body) -> Self {
        let [offsets, errors, first_errors] = [(); 3].map(|()| vec![0.0; plan.positions().len()]);
        let chains = plan.limbs.each_ref().map(|limb| Chain::new(plan.model(), limb, plan.rest.trunk[0].body));
        Self {
            firmness: vec![1.0; offsets.len()],
            offsets,
            errors,
            first_errors,
            shares: plan.limbs.map(|limb| f64::from(bears(&limb))),
            time: 0.0,
            chains,
        }
    }

    pub fn update(&mut self, plan: &Body, measured: &Tracker, motors: &[Motor], period: f64) {
        let (model, kinematics) = (plan.model(), &measured.kinematics);
        let share = if self.time == 0.0 { 1.0 } else { low_pass(period, plan.settings.yield_time) };
        for ((error, position), desired) in
            self.errors.iter_mut().zip(&measured.configuration.joints).zip(plan.positions())
        {
            *error += (position - desired - *error) * share;
        }
        if self.time == 0.0 {
            self.first_errors.copy_from_slice(&self.errors);
        }
        self.time += period;
        let left = (1.0 - self.time / START_TIME).max(0.0);
        let left = left * left * (3.0 - 2.0 * left);
        self.offsets.iter_mut().zip(&self.first_errors).for_each(|(offset, error)| *offset = error * left);

        for ((limb, chain), share) in plan.limbs.iter().zip(&self.chains).zip(&mut self.shares) {
            let time = if bears(limb) { SOFTENING_TIME } else { STIFFENING_TIME };
            *share = toward(*share, f64::from(bears(limb)), period / time);
            let braced = plan.limbs.hands().iter().any(|hand| hand.phase.touches());
            let firmness = if limb.leaving && limb.phase.touches() && !braced { LEAVING_STIFFNESS } else { 1.0 };
            for (joint, _) in chain.screws(model, kinematics, limb).filter(|_| limb.patch.is_sole()) {
                self.firmness[joint] = toward(self.firmness[joint], firmness, period / STIFFENING_TIME);
            }
            if *share == 0.0 {
                continue;
            }
            let stiffness = |joint: usize| motors[joint].stiffness.max(1e-6);
            let pull =
                |joint: usize| (stiffness(joint) * (self.errors[joint] - self.offsets[joint]), 1.0 / stiffness(joint));
            let (most, give) = if limb.patch.is_sole() {
                (plan.settings.foot_yield, FOOT_GIVE)
            } else {
                (plan.settings.hand_yield, HAND_GIVE)
            };
            let wrench = chain.wrench(model, kinematics, limb, SOFTENING, pull);
            let screws = chain.screws(model, kinematics, limb);
            let given: Vec3 = screws.map(|(joint, screw)| screw.linear * (screw.dot(&wrench) / stiffness(joint))).sum();
            let wrench = wrench * (*share * most * (give * plan.height() / given.norm()).min(1.0));
            for (joint, screw) in chain.screws(model, kinematics, limb) {
                self.offsets[joint] += screw.dot(&wrench) / stiffness(joint);
            }
        }
    }
}
