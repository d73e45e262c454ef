//! Where the real robot says that it is.

use crate::messages::JointState;
use crate::status::Hold;
use handhold::{Configuration, Error, Pose, Reason, Robot};
use handhold_robot::check;
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};
use std::time::{Duration, Instant};

pub struct Measured {
    robot: Robot,
    places: HashMap<String, usize>,
    pub configuration: Configuration,
    /// When each joint was last heard of. Several publishers may each give some of them.
    joints_heard: Vec<Option<Instant>>,
    base_heard: Option<Instant>,
}

impl Measured {
    pub fn new(robot: &Robot) -> Self {
        Self {
            robot: robot.clone(),
            places: robot.joints().iter().map(|joint| joint.name.clone()).zip(0..).collect(),
            configuration: robot.standing(),
            joints_heard: vec![None; robot.joints().len()],
            base_heard: None,
        }
    }

    /// Takes joints by name, and passes over those that the robot does not move. Positions may be left out.
    pub fn take_joints(&mut self, message: &JointState, now: Instant) -> Result<(), Error> {
        let (names, positions) = (message.name.len(), message.position.len());
        if positions != 0 && positions != names {
            return Err(Error::new(format_args!("it has {names} names and {positions} positions")));
        }
        for (name, &position) in message.name.iter().zip(&message.position) {
            let Some(&place) = self.places.get(name) else { continue };
            check::finite(name, &[position])?;
            (self.configuration.joints[place], self.joints_heard[place]) = (position, Some(now));
        }
        Ok(())
    }

    /// Takes a sound pose of the root link in the world.
    pub fn take_base(&mut self, pose: Pose, now: Instant) {
        (self.configuration.base, self.base_heard) = (pose, Some(now));
    }

    /// The first part that is not known to within `timeout`.
    pub fn missing(&self, now: Instant, timeout: Duration) -> Option<&str> {
        let stale = |heard: &Option<Instant>| heard.is_none_or(|heard| now.saturating_duration_since(heard) > timeout);
        let joint = self.joints_heard.iter().position(stale).map(|place| self.robot.joints()[place].name.as_str());
        joint.or(stale(&self.base_heard).then_some("the base pose"))
    }

    /// Why the robot should hold, if a joint or the base's orientation is too far from what is desired.
    pub fn astray(&self, desired: &Configuration, most: f64) -> Option<Hold> {
        let pairs = self.robot.joints().iter().zip(desired.joints.iter().zip(&self.configuration.joints));
        let joints = pairs.map(|(joint, (desired, measured))| {
            let wraps = !joint.prismatic && joint.upper - joint.lower == f64::INFINITY;
            (
                joint.name.as_str(),
                if wraps { (desired - measured + PI).rem_euclid(TAU) - PI } else { desired - measured },
            )
        });
        let turn = desired.base.rotation().angle_to(&self.configuration.base.rotation());
        let (name, error) = joints.chain([("the base's orientation", turn)]).find(|(_, error)| error.abs() > most)?;
        Some(Hold::new(Reason::NotTracking, format!("Holding: {name} is {:.2} from where it should be.", error.abs())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joints_merge_by_name_and_each_can_go_stale() {
        let (robot, start, timeout) = (Robot::open("g1").unwrap(), Instant::now(), Duration::from_secs(1));
        let (mut measured, later) = (Measured::new(&robot), start + 2 * timeout);
        let names: Vec<String> = robot.joints().iter().rev().map(|joint| joint.name.clone()).collect();
        let message = |name: &[String], position| JointState { name: name.into(), position, ..JointState::default() };
        measured.take_joints(&message(&names[1..], vec![0.0; 28]), start).unwrap();
        assert_eq!(measured.missing(start, timeout), Some(&*names[0]));
        measured.take_joints(&message(&["finger".into(), names[0].clone()], vec![f64::NAN, 0.5]), later).unwrap();
        assert_eq!((measured.missing(start, timeout), measured.configuration.joints[28]), (Some("the base pose"), 0.5));
        measured.take_base(Pose::default(), later);
        assert_eq!([start, later].map(|now| measured.missing(now, timeout)), [None, Some(&*names[28])]);
        assert!(measured.take_joints(&message(&names, vec![0.0]), later).is_err());
        assert!(measured.take_joints(&message(&names[..1], vec![f64::NAN]), later).is_err());
    }

    #[test]
    fn a_joint_or_a_tilt_too_far_off_holds() {
        let robot = Robot::open("g1").unwrap();
        let (measured, mut bent, mut tilted) = (Measured::new(&robot), robot.standing(), robot.standing());
        bent.joints[3] -= 0.4;
        tilted.base.quaternion_xyzw = [0.0, 0.2, 0.0, 1.0];
        assert_eq!(measured.astray(&bent, 0.5), None);
        assert!(measured.astray(&bent, 0.3).unwrap().text.contains("left_knee_joint is 0.40"));
        assert!(measured.astray(&tilted, 0.3).unwrap().text.contains("orientation"));
    }
}
