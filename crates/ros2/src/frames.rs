//! Where other frames are in the world, from `/tf` and `/tf_static`.

use crate::messages::{Header, TFMessage};
use handhold::{Configuration, Error, Robot};
use handhold_robot::Kinematics;
use nalgebra::Isometry3;
use std::collections::{HashMap, VecDeque};

type Isometry = Isometry3<f64>;

const MOST_FRAMES: usize = 4096;
/// No chain is this long, unless it is a loop.
const DEEPEST: usize = 256;
/// The transforms kept for one frame, and the least time between them, in seconds.
const HISTORY: (usize, f64) = (256, 0.005);
/// A moving frame is known for this long either side of one of its stamps, in seconds.
const TOLERANCE: f64 = 0.25;

/// REP 105's frames that are fixed in the world although the robot hangs from them, and its and REP 120's on the robot.
const WORLD_FRAMES: [&str; 3] = ["earth", "map", "odom"];
const BASE_FRAMES: [&str; 2] = ["base_link", "base_footprint"];

struct Edge {
    parent: String,
    fixed: bool,
    /// By stamp, the newest last.
    poses: VecDeque<(f64, Isometry)>,
}

impl Edge {
    /// The transform nearest to a time; with no time, the newest.
    fn at(&self, time: Option<f64>) -> Option<Isometry> {
        let Some(time) = time.filter(|_| !self.fixed) else { return self.poses.back().map(|&(_, pose)| pose) };
        let near =
            self.poses.iter().map(|(stamp, pose)| ((stamp - time).abs(), pose)).filter(|(gap, _)| *gap < TOLERANCE);
        near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, &pose)| pose)
    }
}

pub struct Frames {
    robot: Robot,
    world: String,
    /// The start of the names of this node's own frames, which come back to it.
    own: String,
    edges: HashMap<String, Edge>,
}

/// tf2 drops the leading slash of ROS 1's names.
fn plain(frame: &str) -> &str {
    frame.strip_prefix('/').unwrap_or(frame)
}

impl Frames {
    pub fn new(robot: &Robot, world: &str, own: &str) -> Self {
        Self { robot: robot.clone(), world: world.into(), own: own.into(), edges: HashMap::new() }
    }

    /// Takes the sound transforms of a message, and reports the last unsound one.
    pub fn add(&mut self, message: TFMessage, fixed: bool) -> Result<(), Error> {
        let mut outcome = Ok(());
        for given in message.transforms {
            let (child, parent) = (plain(&given.child_frame_id), plain(&given.header.frame_id));
            let pose = match given.transform.isometry() {
                _ if child.starts_with(&self.own) => continue,
                _ if self.edges.len() >= MOST_FRAMES && !self.edges.contains_key(child) => {
                    Err(Error::new(format_args!("there are more than {MOST_FRAMES} frames")))
                }
                pose => pose,
            };
            let Ok(pose) = pose.map_err(|error| outcome = Err(error.under(child))) else { continue };
            let fresh = || Edge { parent: parent.into(), fixed, poses: VecDeque::new() };
            let edge = self.edges.entry(child.into()).or_insert_with(fresh);
            if edge.parent != parent || edge.fixed || fixed {
                *edge = fresh();
            }
            let stamp = given.header.time().unwrap_or(0.0);
            if edge.poses.back().is_none_or(|(last, _)| stamp == 0.0 || (stamp - last).abs() >= HISTORY.1) {
                edge.poses.push_back((stamp, pose));
            }
            edge.poses.drain(..edge.poses.len().saturating_sub(HISTORY.0));
        }
        outcome
    }

    /// A frame and its ancestors, each with the first one's pose in it.
    fn ancestors<'a>(&'a self, frame: &'a str, time: Option<f64>) -> impl Iterator<Item = (&'a str, Isometry)> {
        let up = move |&(frame, pose): &(&str, Isometry)| {
            let edge = self.edges.get(frame)?;
            Some((edge.parent.as_str(), edge.at(time)? * pose))
        };
        std::iter::successors(Some((frame, Isometry::identity())), up).take(DEEPEST)
    }

    /// The pose in the world of the first frame of a chain, if the chain meets the world's.
    fn in_world<'a>(
        &self,
        mut chain: impl Iterator<Item = (&'a str, Isometry)>,
        time: Option<f64>,
    ) -> Option<Isometry> {
        chain.find_map(|(frame, pose)| {
            self.ancestors(&self.world, time).find(|(other, _)| *other == frame).map(|(_, world)| world.inv_mul(&pose))
        })
    }

    fn is_world(&self, frame: &str) -> bool {
        frame.is_empty() || frame == self.world
    }

    /// A frame and those above it, whatever their stamps.
    fn lineage<'a>(&'a self, frame: &'a str) -> impl Iterator<Item = &'a str> {
        std::iter::successors(Some(frame), |frame| Some(self.edges.get(*frame)?.parent.as_str())).take(DEEPEST)
    }

    /// A link, or a frame that moves in the world and carries one.
    fn is_on_robot(&self, frame: &str) -> bool {
        let is_named = |names: &[&str]| names.contains(&frame.rsplit('/').next().unwrap_or(frame));
        let in_world = |frame: &str| self.lineage(&self.world).any(|above| above == frame);
        let moves = || {
            let mut way = self.lineage(frame).take_while(|above| !in_world(above));
            way.any(|above| self.edges.get(above).is_some_and(|edge| !edge.fixed))
        };
        let carries =
            || self.robot.model().links.iter().any(|link| self.lineage(&link.name).any(|above| above == frame));
        !self.is_world(frame)
            && (self.link(frame).is_some()
                || is_named(&BASE_FRAMES)
                || !is_named(&WORLD_FRAMES) && moves() && carries())
    }

    /// A frame that does not ride on the robot: a target in one that did would run away as the robot followed it.
    pub fn off_robot(&self, header: &Header) -> Result<Isometry, Error> {
        let (frame, time) = (plain(&header.frame_id), header.time());
        if self.is_world(frame) {
            return Ok(Isometry::identity());
        }
        let chain = self.ancestors(frame, time).take_while(|(frame, _)| !self.is_on_robot(frame));
        self.in_world(chain, time).ok_or_else(|| {
            let world = &self.world;
            Error::new(format_args!("tf has no present path from `{frame}` to `{world}` that avoids the robot"))
        })
    }

    /// A sensor's frame, through tf alone or else through the link that it is mounted on.
    pub fn sensor(&self, header: &Header, configuration: &Configuration) -> Result<Isometry, Error> {
        let (frame, time) = (plain(&header.frame_id), header.time());
        if self.is_world(frame) {
            return Err(Error::new(
                "a cloud must be in its sensor's frame, which tells a surface's front from its back",
            ));
        }
        let mounted = || {
            let (link, pose) = self.ancestors(frame, time).find_map(|(frame, pose)| Some((self.link(frame)?, pose)))?;
            let link = Kinematics::new(self.robot.model(), configuration).link_pose(self.robot.model(), link);
            Some(crate::messages::isometry(&(&link).into()) * pose)
        };
        self.in_world(self.ancestors(frame, time), time).or_else(mounted).ok_or_else(|| {
            Error::new(format_args!("tf has no present path from `{frame}` to `{}` or to a link", self.world))
        })
    }

    fn link(&self, frame: &str) -> Option<handhold::LinkId> {
        self.robot.model().links.iter().position(|link| link.name == frame).map(handhold::LinkId)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::messages::{Pose, Time, TransformStamped};

    const QUARTER_TURN: [f64; 4] = [0.0, 0.0, 1.0, 1.0];
    const NO_TURN: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

    fn header(frame: &str, sec: i32) -> Header {
        Header { stamp: Time { sec, nanosec: 0 }, frame_id: frame.into() }
    }

    fn edge(parent: &str, child: &str, sec: i32, position: [f64; 3], orientation_xyzw: [f64; 4]) -> TFMessage {
        let (header, transform) = (header(parent, sec), Pose { position, orientation_xyzw });
        TFMessage { transforms: vec![TransformStamped { header, child_frame_id: child.into(), transform }] }
    }

    fn frames() -> Frames {
        Frames::new(&Robot::open("g1").unwrap(), "odom", "desired/")
    }

    fn assert_at(pose: Result<Isometry, Error>, position: [f64; 3]) {
        let found = pose.unwrap().translation.vector;
        assert!((found - nalgebra::Vector3::from(position)).norm() < 1e-12, "{found}");
    }

    #[test]
    fn a_path_may_pass_above_the_world_and_follows_the_stamp() {
        let mut frames = frames();
        frames.add(edge("map", "odom", 0, [1.0, 0.0, 0.0], QUARTER_TURN), true).unwrap();
        frames.add(edge("/map", "desk", 10, [1.0, 2.0, 0.0], NO_TURN), false).unwrap();
        frames.add(edge("map", "desk", 11, [1.0, 3.0, 0.0], NO_TURN), false).unwrap();
        assert_at(frames.off_robot(&header("desk", 10)), [2.0, 0.0, 0.0]);
        assert_at(frames.off_robot(&header("desk", 0)), [3.0, 0.0, 0.0]);
        assert!(frames.off_robot(&header("desk", 12)).is_err());
    }

    #[test]
    fn a_sensor_may_ride_on_the_robot_and_a_target_may_not() {
        let mut frames = frames();
        let mut configuration = frames.robot.standing();
        configuration.base = handhold::Pose { position: [0.0, 0.0, 1.0], quaternion_xyzw: QUARTER_TURN };
        frames.add(edge("pelvis", "camera", 0, [0.1, 0.0, 0.0], NO_TURN), true).unwrap();
        assert_at(frames.sensor(&header("camera", 5), &configuration), [0.0, 0.1, 1.0]);
        frames.add(edge("odom", "pelvis", 5, [2.0, 0.0, 0.0], NO_TURN), false).unwrap();
        assert_at(frames.sensor(&header("camera", 5), &configuration), [2.1, 0.0, 0.0]);
        assert!(frames.off_robot(&header("camera", 5)).is_err());
        assert!(frames.sensor(&header("odom", 5), &configuration).is_err());
    }

    #[test]
    fn frames_above_the_root_link_ride_on_the_robot_too() {
        for world in ["odom", "map"] {
            let mut frames = Frames::new(&Robot::open("g1").unwrap(), world, "desired/");
            for (parent, child, fixed) in [
                ("map", "odom", false),
                ("odom", "carriage", false),
                ("carriage", "mount", true),
                ("mount", "pelvis", true),
                ("carriage", "tablet", true),
                ("odom", "g1/base_footprint", false),
                ("odom", "desk", false),
            ] {
                frames.add(edge(parent, child, 5, [1.0, 0.0, 0.0], NO_TURN), fixed).unwrap();
            }
            let is_taken = |frame: &str| frames.off_robot(&header(frame, 5)).is_ok();
            assert_eq!(["carriage", "mount", "tablet", "g1/base_footprint"].map(is_taken), [false; 4], "{world}");
            assert_eq!(["map", "odom", "desk"].map(is_taken), [true; 3], "{world}");
        }
    }

    #[test]
    fn loops_and_unsound_transforms_are_refused() {
        let mut frames = frames();
        frames.add(edge("a", "b", 0, [0.0; 3], NO_TURN), true).unwrap();
        frames.add(edge("b", "a", 0, [0.0; 3], NO_TURN), true).unwrap();
        assert!(frames.add(edge("odom", "a", 0, [0.0; 3], [0.0; 4]), true).is_err());
        assert!(frames.off_robot(&header("a", 0)).is_err());
    }
}
