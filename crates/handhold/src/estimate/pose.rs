//! Where the root link is, and how it moves.
//!
//! ```text
//! orientation = heading · IMU · mounting        position = Σ share_i · (place_i - leg_i)
//! ```
//!
//! The IMU gives the orientation, so a foot that tips or pivots is seen. The feet slowly correct its heading and its
//! mounting, and give the position: mostly the one that bears more, since the other is the one to slip. The accelerometer
//! smooths the velocity.

use crate::contact::{Limb, Limbs, Phase};
use crate::drives::Observation;
use crate::math::{capped, low_pass};
use handhold_robot::spatial::{Quat, Vec3, to_quat, turn_between};
use handhold_robot::{BASE, Configuration, GRAVITY, Kinematics, LinkId, Model, Pose};

/// The time constants with which the feet correct the IMU's heading, its tilt and its velocity, in seconds.
const HEADING_TIME: f64 = 0.5;
const TILT_TIME: f64 = 4.0;
const VELOCITY_TIME: f64 = 0.04;
/// The IMU's heading drifts no faster than this, in rad/s. A foot that turns from it by more than this has pivoted.
const MOST_DRIFT: f64 = 1e-3;
const PIVOT_SLACK: f64 = 0.02;
/// One that bears nothing keeps this share of that. The feet would otherwise creep round by turns, and pass for drift.
const LIGHT_SLACK: f64 = 0.15;
/// The mounting never changes. So after this many seconds, a new tilt is put down ever more to the feet.
const MOUNTING_TIME: f64 = 20.0;
/// A foot's say in the position goes by this power of the weight that it bears.
const SAY: f64 = 3.0;
/// The time constant with which the feet are brought to the floor, in seconds.
const LEVEL_TIME: f64 = 3.0;
/// The time constant with which the accelerometer's bias is learned, in seconds.
const BIAS_TIME: f64 = 0.5;
/// A foot that disagrees with the IMU by more than this is tipping, and counts for no more, in radians.
const MOST_DISAGREEMENT: f64 = 0.01;
/// The IMU is never taken to be mounted further askew than this, in radians.
const MOST_MOUNTING: f64 = 0.06;
/// The time constant with which the two feet's places are brought to agree, in seconds.
const AGREEMENT_TIME: f64 = 0.2;

/// Where a foot is taken to stand.
#[derive(Clone, Copy, Debug)]
struct Place {
    point: Vec3,
    orientation: Quat,
}

#[derive(Debug)]
pub(crate) struct Tracker {
    pub configuration: Configuration,
    pub velocity: Vec<f64>,
    pub kinematics: Kinematics,
    /// The turn from the IMU's world to the scene's, and that from the IMU's axes to its link's.
    pub heading: f64,
    pub mounting: Vec3,
    imu: LinkId,
    /// Of the IMU, in world axes.
    imu_velocity: Vec3,
    acceleration_bias: Vec3,
    places: [Place; 2],
    /// Since the first observation, in seconds.
    time: f64,
}

handhold_solve::copy_in_place!(pub Tracker {
    plain: velocity, heading, mounting, imu, imu_velocity, acceleration_bias, places, time;
    deep: configuration, kinematics;
});

impl Tracker {
    pub fn new(model: &Model, imu: LinkId, start: &Configuration, limbs: &Limbs) -> Self {
        let (heading, mounting, imu_velocity, acceleration_bias, time) = Default::default();
        Self {
            configuration: start.clone(),
            velocity: vec![0.0; model.dof()],
            kinematics: Kinematics::new(model, start),
            heading,
            mounting,
            imu,
            imu_velocity,
            acceleration_bias,
            places: [0, 1].map(|foot| Place { point: limbs[foot].tip, orientation: limbs[foot].orientation }),
            time,
        }
    }

    /// A limb's patch and orientation, as measured.
    pub fn locate(&self, model: &Model, limb: &Limb) -> (Vec3, Quat) {
        let pose = self.kinematics.link_pose(model, limb.link);
        (pose.point(&limb.patch.middle), to_quat(&pose.rotation))
    }

    /// How far a foot has raised its sole's middle by tipping onto an edge, in metres.
    pub fn tipping(&self, model: &Model, limbs: &Limbs, foot: usize) -> f64 {
        let (limb, orientation) = (&limbs[foot], self.locate(model, &limbs[foot]).1);
        let mut turn = turn_between(&self.places[foot].orientation, &orientation);
        turn -= limb.anchor.normal * limb.anchor.normal.dot(&turn);
        let slope = orientation.inverse() * (turn - capped(turn, MOST_DISAGREEMENT)).cross(&limb.anchor.normal);
        limb.patch.corners().iter().map(|corner| slope.dot(&(corner - limb.patch.middle))).fold(0.0, f64::max)
    }

    /// Draws the places toward the floor, which a foot is taken to be this far above, so that errors do not add up.
    pub fn level(&mut self, height: f64, limbs: &Limbs, period: f64) {
        let share = low_pass(period, LEVEL_TIME);
        self.places.iter_mut().for_each(|place| place.point.z -= height * share);
        let tilts = [0, 1].map(|foot| turn_between(&self.places[foot].orientation, &limbs[foot].orientation));
        let tilt = mean(tilts, [0.5; 2]).xy().push(0.0) * share;
        self.places.iter_mut().for_each(|place| place.orientation = Quat::from_scaled_axis(tilt) * place.orientation);
    }

    /// `shares` are those of the weight that the feet bear, and add up to 1.
    pub fn update(&mut self, model: &Model, observation: &Observation, limbs: &Limbs, shares: [f64; 2], period: f64) {
        self.configuration.joints.copy_from_slice(&observation.positions);
        let says = shares.map(|share| share.powf(SAY));
        let shares = says.map(|say| say / (says[0] + says[1]));
        if self.time == 0.0 {
            // The heading first, since it may be far off, and then the tilt.
            for tilt_share in [0.0, 0.0, 1.0] {
                self.orient(model, observation);
                let turn = mean(self.turns(model, limbs), shares);
                self.correct(observation, turn.z, Vec3::new(turn.x, turn.y, 0.0) * tilt_share);
            }
        }
        self.time += period;
        self.orient(model, observation);
        let (turns, feet) = (self.turns(model, limbs), [0, 1].map(|foot| self.locate(model, &limbs[foot])));
        let (turn, shift) =
            (mean(turns, shares), mean([0, 1].map(|foot| self.places[foot].point - feet[foot].0), shares));
        self.configuration.base.position = (self.kinematics.poses[0].origin + shift).into();
        self.kinematics.translate(&shift);
        let tilt = capped(Vec3::new(turn.x, turn.y, 0.0), MOST_DISAGREEMENT) * low_pass(period, TILT_TIME);
        // The IMU's drift shows at both feet. What only one shows is that foot's creep.
        let drift = turns[0].z.min(turns[1].z).max(0.0).min(turns[0].z.max(turns[1].z));
        let drift = (drift / HEADING_TIME).clamp(-MOST_DRIFT, MOST_DRIFT);
        let novelty = (MOUNTING_TIME / self.time).min(1.0);
        self.correct(observation, drift * period, tilt * novelty);

        for (foot, place) in self.places.iter_mut().enumerate() {
            let (point, orientation) = (feet[foot].0 + shift, feet[foot].1);
            let share = low_pass(period, AGREEMENT_TIME);
            if limbs[foot].phase.touches() && (limbs[foot].phase != Phase::Loading || shares[foot] > 0.5) {
                // At first only the part in which the feet differ is taken up, so the world does not drift with them.
                let mut apart = capped(turn * novelty - turns[foot], MOST_DISAGREEMENT) * (AGREEMENT_TIME / TILT_TIME);
                let slack = PIVOT_SLACK * (LIGHT_SLACK + 2.0 * shares[foot]).min(1.0);
                apart.z = turns[foot].z.clamp(-slack, slack) - turns[foot].z;
                place.point += (point - place.point) * share;
                place.orientation = Quat::from_scaled_axis(apart * share) * place.orientation;
                place.orientation.renormalize_fast();
            } else {
                *place = Place { point, orientation };
            }
        }
        self.update_velocity(model, observation, limbs, shares, period);
    }

    fn imu_orientation(&self, observation: &Observation) -> Quat {
        Quat::from_scaled_axis(Vec3::z() * self.heading)
            * observation.rotation()
            * Quat::from_scaled_axis(self.mounting)
    }

    /// Turns the robot so that the IMU's link is as the IMU says.
    fn orient(&mut self, model: &Model, observation: &Observation) {
        let link = &model.links[self.imu.0];
        let turn_of = |body: usize| {
            let body = &model.bodies[body];
            to_quat(&body.pose_in(&Pose::default().transform(), observation.positions[body.joint]).rotation)
        };
        let in_root =
            model.chain(link.body).fold(to_quat(&link.placement.rotation), |inner, body| turn_of(body) * inner);
        let root = self.imu_orientation(observation) * in_root.inverse();
        self.configuration.base.quaternion_xyzw = root.coords.into();
        self.kinematics.update(model, &self.configuration);
    }

    /// By foot: the turn that takes it to its place.
    fn turns(&self, model: &Model, limbs: &Limbs) -> [Vec3; 2] {
        [0, 1].map(|foot| turn_between(&self.locate(model, &limbs[foot]).1, &self.places[foot].orientation))
    }

    fn correct(&mut self, observation: &Observation, heading: f64, tilt: Vec3) {
        self.mounting = capped(self.mounting + self.imu_orientation(observation).inverse() * tilt, MOST_MOUNTING);
        self.heading += heading;
    }

    fn update_velocity(
        &mut self,
        model: &Model,
        observation: &Observation,
        limbs: &Limbs,
        shares: [f64; 2],
        period: f64,
    ) {
        let (rotation, kinematics, velocity) =
            (self.imu_orientation(observation), &self.kinematics, &mut self.velocity);
        let body = model.links[self.imu.0].body;
        velocity[..BASE].fill(0.0);
        velocity[BASE..].copy_from_slice(&observation.rates);
        let spin = rotation * Vec3::from(observation.gyroscope) - kinematics.twist(model, body, velocity).angular;
        velocity[3..BASE].copy_from_slice(spin.as_slice());

        // These velocities are still relative to the root link's origin.
        let speed_of = |body: usize, link: LinkId, point: &Vec3| {
            kinematics
                .twist(model, body, velocity)
                .velocity_at(&(kinematics.link_point(model, link, point) - kinematics.com))
        };
        let feet =
            mean([0, 1].map(|foot| speed_of(limbs[foot].body, limbs[foot].link, &limbs[foot].patch.middle)), shares);
        let imu = speed_of(body, self.imu, &Vec3::zeros());
        let acceleration = rotation * Vec3::from(observation.accelerometer) - Vec3::z() * GRAVITY;
        self.imu_velocity += (acceleration - self.acceleration_bias) * period;
        let correction = (imu - feet - self.imu_velocity) * low_pass(period, VELOCITY_TIME);
        self.imu_velocity += correction;
        self.acceleration_bias -= correction / BIAS_TIME;
        self.velocity[..3].copy_from_slice((self.imu_velocity - imu).as_slice());
    }
}

fn mean([left, right]: [Vec3; 2], shares: [f64; 2]) -> Vec3 {
    left * shares[0] + right * shares[1]
}
