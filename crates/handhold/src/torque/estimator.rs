//! Where the root link is, from the encoders, an IMU and the corners of the soles that touch.

use super::period::validate_period;
use crate::math::low_pass;
use crate::math::sound;
use crate::stability::stance::unit;
use crate::teleop::State;
use handhold_robot::spatial::{Mat3, Quat, Vec3};
use handhold_robot::{BASE, Configuration, Error, GRAVITY, Kinematics, Pose, Robot};

/// The time constants with which the feet correct the position, the velocity and the orientation, in seconds.
const POSITION_TIME: f64 = 0.01;
const VELOCITY_TIME: f64 = 0.02;
const ORIENTATION_TIME: f64 = 0.2;
/// The feet say little of a turn about an axis from which their touching corners spread less than this, in metres.
const LEAST_SPREAD: f64 = 0.02;
/// A corner that is further than this along the ground from its anchor has slid, and drags it, in metres.
const SLACK: f64 = 0.002;

/// One reading of the robot's sensors. The IMU's is at the root link's origin, in that link's axes.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sensors {
    /// By joint: its position.
    pub positions: Vec<f64>,
    /// By joint: its rate.
    pub rates: Vec<f64>,
    /// The angular velocity, in rad/s.
    pub gyroscope: [f64; 3],
    /// The specific force, in m/s². At rest it points up.
    pub accelerometer: [f64; 3],
    /// By corner of the profile's soles, the left foot's first: whether it bears weight. With one switch or force
    /// sensor for a foot, give all its corners the same value.
    pub touching: Vec<bool>,
}

impl Sensors {
    /// What perfect sensors read while the robot stands still in a state.
    pub fn at_rest(robot: &Robot, state: &State) -> Result<Self, Error> {
        let configuration = &state.stance.configuration;
        state.stance.validate(robot.model())?;
        Ok(Self {
            positions: configuration.joints.clone(),
            rates: vec![0.0; configuration.joints.len()],
            gyroscope: [0.0; 3],
            accelerometer: (configuration.base.rotation().inverse() * Vec3::z() * GRAVITY).into(),
            touching: vec![true; robot.humanoid()?.feet.iter().map(|foot| foot.sole.len()).sum()],
        })
    }
}

/// A corner of a sole, and where on the ground it is taken to be.
#[derive(Clone, Copy, Debug)]
struct Corner {
    body: usize,
    local: Vec3,
    anchor: Vec3,
    normal: Vec3,
}

/// Estimates the configuration and velocity of a humanoid on planted feet.
///
/// The IMU predicts the root link's motion, and the corners that touch correct it. They also give the gyroscope's
/// bias. The world is the one in which the feet began, so a slide of both feet together goes unseen. An update
/// allocates nothing and cannot panic.
#[derive(Clone, Debug)]
pub struct Estimator {
    robot: Robot,
    period: f64,
    corners: Vec<Corner>,
    gyroscope_bias: Vec3,
    kinematics: Kinematics,
    configuration: Configuration,
    velocity: Vec<f64>,
}

impl Estimator {
    /// An estimator that is updated once every `period` seconds, at most 0.002, for a robot at rest in `start`.
    pub fn new(robot: &Robot, start: &State, period: f64) -> Result<Self, Error> {
        let (model, stance) = (robot.model(), &start.stance);
        validate_period(period)?;
        stance.validate(model)?;
        let kinematics = Kinematics::new(model, &stance.configuration);
        let mut corners = Vec::new();
        for foot in &robot.humanoid()?.feet {
            let contact = stance.contacts.iter().find(|contact| contact.link == foot.link);
            let normal = unit(contact.ok_or_else(|| Error::at("start", "must stand on both feet"))?.normal);
            let link = &model.links[foot.link.0];
            corners.extend(foot.sole.iter().map(|corner| link.placement.point(corner)).map(|local| Corner {
                body: link.body,
                local,
                anchor: kinematics.poses[link.body].point(&local),
                normal,
            }));
        }
        let (configuration, velocity) = (stance.configuration.clone(), vec![0.0; model.dof()]);
        Ok(Self {
            robot: robot.clone(),
            period,
            corners,
            gyroscope_bias: Vec3::zeros(),
            kinematics,
            configuration,
            velocity,
        })
    }

    /// Advances by one period. A reading of the wrong size, or with a number that cannot be used, changes nothing and
    /// returns false.
    #[must_use]
    pub fn update(&mut self, sensors: &Sensors) -> bool {
        let Sensors { positions, rates, gyroscope, accelerometer, touching } = sensors;
        let joints = self.configuration.joints.len();
        if [positions.len(), rates.len(), touching.len()] != [joints, joints, self.corners.len()]
            || ![positions, rates, &gyroscope[..], accelerometer].into_iter().all(sound)
        {
            return false;
        }
        self.predict(sensors);
        self.correct(touching);
        true
    }

    /// The estimated configuration.
    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    /// The estimated generalised velocity, ordered as [`State::velocity`] is.
    pub fn velocity(&self) -> &[f64] {
        &self.velocity
    }

    fn predict(&mut self, sensors: &Sensors) {
        let rotation = self.configuration.base.rotation();
        let acceleration = rotation * Vec3::from(sensors.accelerometer) - Vec3::z() * GRAVITY;
        let spin = rotation * (Vec3::from(sensors.gyroscope) - self.gyroscope_bias);
        for axis in 0..3 {
            self.velocity[axis] += acceleration[axis] * self.period;
            self.velocity[3 + axis] = spin[axis];
        }
        self.velocity[BASE..].copy_from_slice(&sensors.rates);
        self.configuration.integrate(&self.velocity[..BASE], self.period);
        self.configuration.joints.copy_from_slice(&sensors.positions);
        self.kinematics.update(self.robot.model(), &self.configuration);
    }

    fn correct(&mut self, touching: &[bool]) {
        let Self { robot, period, corners, kinematics, configuration, velocity, .. } = self;
        let place = |corner: &Corner| kinematics.poses[corner.body].point(&corner.local);
        let down = || corners.iter().zip(touching).filter(|(_, touches)| **touches).map(|(corner, _)| corner);
        let count = down().count() as f64;
        if count == 0.0 {
            return;
        }
        // The rigid motion, about their middle, that best takes the corners to their anchors.
        let middle = down().map(place).sum::<Vec3>() / count;
        let (mut shift, mut drift, mut moment) = (Vec3::zeros(), Vec3::zeros(), Vec3::zeros());
        let mut spread = Mat3::identity() * LEAST_SPREAD.powi(2);
        for corner in down() {
            let point = place(corner);
            let (arm, miss) = (point - middle, (corner.anchor - point) / count);
            shift += miss;
            moment += arm.cross(&miss);
            spread += (Mat3::identity() * arm.norm_squared() - arm * arm.transpose()) / count;
            drift +=
                kinematics.twist(robot.model(), corner.body, velocity).velocity_at(&(point - kinematics.com)) / count;
        }
        let turn = spread.try_inverse().map_or(Vec3::zeros(), |inverse| inverse * moment);

        let (rotation, share) = (configuration.base.rotation(), low_pass(*period, ORIENTATION_TIME));
        let correction = Quat::from_scaled_axis(turn * share);
        let origin =
            middle + correction * (kinematics.poses[0].origin - middle) + shift * low_pass(*period, POSITION_TIME);
        configuration.base = Pose::new(origin, correction * rotation);
        // With this gain the orientation and the bias settle together, critically damped.
        self.gyroscope_bias -= rotation.inverse() * turn * (share / (4.0 * ORIENTATION_TIME));
        (0..3).for_each(|axis| velocity[axis] -= drift[axis] * low_pass(*period, VELOCITY_TIME));

        for corner in corners {
            let miss = place(corner) + shift - corner.anchor;
            let along = miss - corner.normal * corner.normal.dot(&miss);
            corner.anchor += along * (1.0 - SLACK / along.norm()).max(0.0);
        }
    }
}
