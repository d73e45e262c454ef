//! The estimator: one update for each observation.

use super::blocks::Arm;
use super::errors::Errors;
use super::pose::Tracker;
use super::touch::{Sensed, Toucher};
use crate::contact::{Block, Chain, Feedback, Felt, Limbs, Phase, Touch};
use crate::drives::{Motor, Observation};
use crate::math::{flushed, low_pass};
use crate::teleop::body::Body;
use handhold_robot::spatial::{Spatial, Vec3, turn_between};
use handhold_robot::{BASE, Configuration, GRAVITY, Humanoid};

/// The time constant with which torques are low-passed, in seconds.
const TORQUE_TIME: f64 = 0.015;
/// The same of the CoM's error, and of the force on a hand beyond its command.
const ASTRAY_TIME: f64 = 0.04;
const EXCESS_TIME: f64 = 0.1;
/// A drive's torque is taken to be off by this share of its rating, and by this share of itself.
const FRICTION_ERROR: f64 = 0.01;
const GAIN_ERROR: f64 = 0.06;
/// A stop bears what the drive does not feel. So within this many radians of one, an arm's joint is doubted by up to this
/// share of its rating more. A leg has no joint to spare.
const NEAR_STOP: f64 = 0.015;
const STOP_ERROR: f64 = 1.0;
/// A limb that is all but straight says little of the force along it. A leg often is, and must be heard even so.
const LEG_SOFTENING: f64 = 2e-5;
const ARM_SOFTENING: f64 = 1e-3;
/// A leg's friction hides more than an arm's, so a foot's touch takes this many times the force.
const FOOT_TOUCH: f64 = 2.5;
/// A foot that touches counts for at least this share of the weight.
const LEAST_SHARE: f64 = 0.01;
/// The time constant of the feet's shares of the weight, in seconds.
const SHARE_TIME: f64 = 0.03;
/// The drives take this long to bear the robot after the start, in seconds. The model is not corrected until then.
const SETTLING: f64 = 0.1;

/// What the estimator makes of the robot.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Estimate<'a> {
    /// Where it is.
    pub configuration: &'a Configuration,
    /// Ordered as [`State::velocity`](crate::State::velocity) is.
    pub velocity: &'a [f64],
    /// The force on the left and right foot, then on the left and right hand, in world axes, in newtons.
    pub forces: [[f64; 3]; 4],
    /// In the same order: whether the limb is felt to bear load.
    pub bearing: [bool; 4],
    /// How much heavier than its model it is, in kilograms, without the payloads.
    pub extra_mass: f64,
    /// From the model's CoM to the real one, beside what that mass does, in world axes, in metres.
    pub com_bias: [f64; 3],
    /// By hand: what it carries, in kilograms, as told and as felt.
    pub payloads: [f64; 2],
    /// How far askew the IMU is mounted, as a rotation vector in its own axes.
    pub imu_tilt: [f64; 3],
    /// What is added to the IMU's heading, in radians.
    pub imu_heading: f64,
}

/// What a command counted on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expected<'a> {
    /// The generalised force that the model needed, with no contact.
    pub needed: &'a [f64],
    pub on_hands: [Vec3; 2],
}

#[derive(Debug)]
pub(crate) struct Observer {
    pub tracker: Tracker,
    errors: Errors,
    touchers: [Toucher; 4],
    chains: [Chain; 4],
    /// By generalised velocity: the force that the model needs beyond the measured torques, low-passed.
    unexplained: Vec<f64>,
    /// By limb: about its patch's middle.
    wrenches: [Spatial; 4],
    /// By limb: what is in its way.
    blocks: [[Option<Block>; 2]; 4],
    /// By hand: [`Felt::excess`].
    excesses: [Vec3; 2],
    astray: Vec3,
    shares: [f64; 2],
    time: f64,
}

handhold_solve::copy_in_place!(pub Observer {
    plain: errors, touchers, unexplained, wrenches, blocks, excesses, astray, shares, time;
    deep: tracker;
    scratch: chains;
});

impl Observer {
    pub fn new(plan: &Body, humanoid: &Humanoid) -> Self {
        let model = plan.model();
        Self {
            tracker: Tracker::new(model, humanoid.imu, &plan.state.stance.configuration, &plan.limbs),
            errors: Errors::new(model, humanoid.chest),
            touchers: Default::default(),
            chains: plan.limbs.each_ref().map(|limb| Chain::new(model, limb, plan.rest.trunk[0].body)),
            unexplained: vec![0.0; model.dof()],
            wrenches: Default::default(),
            blocks: Default::default(),
            excesses: Default::default(),
            astray: Vec3::zeros(),
            shares: [0.5; 2],
            time: 0.0,
        }
    }

    /// Takes a sound observation, `period` after the last.
    pub fn update(
        &mut self,
        plan: &Body,
        motors: &[Motor],
        seen: &Observation,
        Expected { needed, on_hands }: Expected,
        period: f64,
    ) -> Feedback {
        let model = plan.model();
        plan.over_the_floor().into_iter().for_each(|height| self.tracker.level(height, &plan.limbs, period));
        self.tracker.update(model, seen, &plan.limbs, self.shares, period);
        let (torques, share) = ([0.0; BASE].iter().chain(&seen.torques), low_pass(period, TORQUE_TIME));
        for ((unexplained, needed), torque) in self.unexplained.iter_mut().zip(needed).zip(torques) {
            *unexplained += (needed - torque - *unexplained) * share;
        }
        let mut limbs = [Felt::default(); 4];
        for (index, felt) in limbs.iter_mut().enumerate() {
            *felt = self.feel(plan, motors, seen, index, period);
        }
        for (side, excess) in self.excesses.iter_mut().enumerate() {
            let (hand, felt) = (&plan.limbs.hands()[side], &mut limbs[Limbs::HANDS + side]);
            let now = (felt.force - on_hands[side]) * f64::from(hand.phase.touches() && hand.patch.grip.is_none());
            *excess = excess.lerp(&(now / plan.weight()), low_pass(period, EXCESS_TIME)).map(flushed);
            felt.excess = *excess;
        }
        self.share_weight(plan, period);
        self.time += period;
        // A hand's force is known too poorly, on so long a lever, to weigh the trunk while one touches anything.
        let threshold = plan.settings.touch_force * plan.weight();
        let is_clear =
            |hand: usize| plan.limbs[hand].phase == Phase::Free && self.wrenches[hand].linear.norm() < threshold;
        if self.time > SETTLING && (Limbs::HANDS..plan.limbs.len()).all(is_clear) {
            self.errors.weigh_trunk(model, &self.tracker.kinematics, &self.excess(plan), period);
        }
        let (now, rest_time) = (&self.tracker.kinematics, (plan.height() / GRAVITY).sqrt());
        let drift = now.com_velocity(&self.tracker.velocity) - plan.kinematics.com_velocity(&plan.state.velocity);
        let astray = (now.com - plan.kinematics.com + drift * rest_time).xy().push(0.0);
        self.astray = self.astray.lerp(&astray, low_pass(period, ASTRAY_TIME)).map(flushed);
        Feedback { limbs, astray: self.astray, sag: None, bias: self.errors.bias(model) }
    }

    fn feel(&mut self, plan: &Body, motors: &[Motor], seen: &Observation, index: usize, period: f64) -> Felt {
        let (model, limb, kinematics) = (plan.model(), &plan.limbs[index], &self.tracker.kinematics);
        let (tip, orientation) = self.tracker.locate(model, limb);
        let before = self.wrenches[index].linear;
        let softening = if limb.patch.is_sole() { LEG_SOFTENING } else { ARM_SOFTENING };
        self.wrenches[index] = self.chains[index].wrench(model, kinematics, limb, softening, |joint| {
            let (torque, motor) = (self.unexplained[BASE + joint], &motors[joint]);
            let (range, position) = (&model.joints[joint], seen.positions[joint]);
            let gap = (position - range.lower).min(range.upper - position);
            let stopped = (1.0 - gap / NEAR_STOP).clamp(0.0, 1.0) * f64::from(!limb.patch.is_sole());
            (torque, ((FRICTION_ERROR + STOP_ERROR * stopped) * motor.rating + GAIN_ERROR * torque.abs()).powi(-2))
        });
        let side = index.checked_sub(Limbs::HANDS);
        if let Some(&force) = seen.forces.get(index) {
            // A sensor feels the payload too, which the model already holds.
            let carried = side.and_then(|side| limb.burden(self.errors.payloads[side]));
            let force = orientation * Vec3::from(force) - carried.map_or(Vec3::zeros(), |load| load.force.into());
            self.wrenches[index].linear = before.lerp(&force, low_pass(period, TORQUE_TIME));
        }
        let (switch, is_direct) =
            (seen.switches.get(index).copied(), index < seen.switches.len().max(seen.forces.len()));
        let sensed = Sensed { force: self.wrenches[index].linear, tip, switch, is_direct };
        let carries = side.is_some_and(|side| plan.state.hands[side].closed) && limb.patch.grip.is_none();
        let (toucher, settings) = (&mut self.touchers[index], &plan.settings);
        let threshold = settings.touch_force * plan.weight() * if limb.patch.is_sole() { FOOT_TOUCH } else { 1.0 };
        toucher.update(limb, &sensed, carries || limb.patch.grip.is_some(), threshold, settings, period);
        if let Some(side) = side {
            self.errors.weigh_hand(model, side, carries.then(|| sensed.force - toucher.tare), limb.payload, period);
        }
        let torques = &self.unexplained[BASE..];
        let arm = Arm { plan, kinematics, limb, chain: &self.chains[index], wrench: &self.wrenches[index] };
        arm.feel_blocks(&mut self.blocks[index], torques, motors, carries, period);
        // A sole lies as its ground does, so only its heading is news to the loop.
        let mut turn = limb.anchor.normal * limb.anchor.normal.dot(&turn_between(&limb.orientation, &orientation));
        let (mut shift, normal) = (tip - limb.tip, limb.anchor.normal);
        if limb.patch.is_sole() && limb.phase.touches() {
            shift -= normal * self.tracker.tipping(model, &plan.limbs, index);
            // A light sole may be off its ground, and will come down where it was.
            if sensed.force.dot(&normal) < threshold && toucher.touch != Touch::Lost {
                (shift, turn) = (normal * normal.dot(&shift).min(0.0), Vec3::zeros());
            }
        }
        Felt {
            touch: toucher.touch,
            force: sensed.force - toucher.tare,
            excess: Vec3::zeros(),
            blocks: self.blocks[index],
            shift,
            turn: turn * f64::from(limb.patch.is_sole()),
            payload: side.map_or(0.0, |side| self.errors.payloads[side]),
        }
    }

    fn share_weight(&mut self, plan: &Body, period: f64) {
        let borne = [0, 1].map(|foot| {
            let force = self.wrenches[foot].linear.z.max(LEAST_SHARE * plan.weight());
            force * f64::from(plan.limbs[foot].phase.touches())
        });
        if borne[0] + borne[1] > 0.0 {
            let left =
                self.shares[0] + (borne[0] / (borne[0] + borne[1]) - self.shares[0]) * low_pass(period, SHARE_TIME);
            let left = if borne[0] * borne[1] == 0.0 { f64::from(borne[0] > 0.0) } else { left };
            self.shares = [left, 1.0 - left];
        }
    }

    /// The wrench that the feet bear beyond the model's, about the point between the ankles that shares their load.
    fn excess(&self, plan: &Body) -> Spatial {
        let (kinematics, feet) = (&self.tracker.kinematics, plan.limbs.feet());
        let pivot: Vec3 =
            feet.iter().zip(self.shares).map(|(foot, share)| kinematics.poses[foot.body].origin * share).sum();
        let about_pivot = |wrench: &Spatial, point: Vec3| Spatial {
            linear: wrench.linear,
            angular: wrench.angular + (point - pivot).cross(&wrench.linear),
        };
        let [linear, angular] = [0, 3].map(|first| Vec3::from_column_slice(&self.unexplained[first..first + 3]));
        let mut excess = about_pivot(&Spatial { linear, angular }, kinematics.poses[0].origin) * -1.0;
        for (foot, wrench) in feet.iter().zip(&self.wrenches).filter(|(foot, _)| foot.phase != Phase::Free) {
            excess += about_pivot(wrench, self.tracker.locate(plan.model(), foot).0);
        }
        excess
    }

    pub fn estimate(&self, plan: &Body) -> Estimate<'_> {
        let (tracker, errors) = (&self.tracker, &self.errors);
        let chest = tracker.kinematics.link_pose(plan.model(), plan.rest.trunk_links[0]);
        Estimate {
            configuration: &tracker.configuration,
            velocity: &tracker.velocity,
            forces: self.wrenches.map(|wrench| wrench.linear.into()),
            bearing: self.touchers.map(|toucher| matches!(toucher.touch, Touch::Bearing | Touch::Sliding)),
            extra_mass: errors.mass,
            com_bias: (chest.rotation * errors.offset).into(),
            payloads: [0, 1].map(|side| errors.payloads[side] + plan.limbs.hands()[side].payload),
            imu_tilt: tracker.mounting.into(),
            imu_heading: tracker.heading,
        }
    }
}
