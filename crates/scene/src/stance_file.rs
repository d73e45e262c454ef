//! The stance file, which `docs/formats.md` describes.

use handhold::{Configuration, Contact, Error, Load, Pose, Robot, Stance};
use handhold_robot::files::Arguments;
use handhold_robot::profile::first_version;
use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, check, files};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
/// A point further from its link than this many metres, and than any link is from its parent, draws a warning.
const FURTHEST_POINT: f64 = 2.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ContactSpec {
    link: String,
    point: [f64; 3],
    normal: [f64; 3],
    friction: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    tangent: Option<[f64; 3]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_force: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    grip: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct LoadSpec {
    link: String,
    point: [f64; 3],
    force: [f64; 3],
}

/// A stance file, key for key.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StanceFile {
    #[serde(deserialize_with = "files::whole_number")]
    version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    urdf: Option<PathBuf>,
    #[serde(skip_serializing_if = "Arguments::is_empty")]
    xacro_arguments: Arguments,
    #[serde(skip_serializing_if = "Option::is_none")]
    robot: Option<PathBuf>,
    base: Pose,
    joints: BTreeMap<String, f64>,
    contacts: Vec<ContactSpec>,
    #[serde(deserialize_with = "files::whole_number")]
    cone_edges: usize,
    actuation: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    torque_limits: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    loads: Vec<LoadSpec>,
    #[serde(skip_serializing_if = "Option::is_none")]
    acceleration: Option<[f64; 3]>,
}

impl Default for StanceFile {
    fn default() -> Self {
        let (urdf, robot, base, joints, contacts, torque_limits, loads, acceleration) = Default::default();
        let version = first_version();
        Self {
            version,
            urdf,
            xacro_arguments: Arguments::default(),
            robot,
            base,
            joints,
            contacts,
            cone_edges: 4,
            actuation: true,
            torque_limits,
            loads,
            acceleration,
        }
    }
}

/// A stance with its robot.
#[derive(Clone, Debug)]
pub struct Opened {
    /// The robot, with the file's torque limits.
    pub robot: Robot,
    /// The stance. [`handhold::Analyzer::solve`] checks its numbers.
    pub stance: Stance,
    /// What is suspect, but was used as given.
    pub warnings: Vec<String>,
}

/// Reads a stance file and its robot.
pub fn open(path: &Path) -> Result<Opened, Error> {
    let file = files::read::<StanceFile>(path);
    let file =
        file.map_err(|error| crate::mistaken::mistaken(path, "operator", "a scene; give it to `handhold run`", error))?;
    file.resolve(files::folder_of(path)).map_err(|error| error.in_file(path))
}

impl StanceFile {
    /// The file for a stance. `source` is the robot's built-in name or the path of its profile.
    pub fn new(source: &Path, robot: &Robot, stance: &Stance) -> Self {
        let contact = |&Contact { link, point, normal, friction, tangent, max_force, grip, .. }: &Contact| {
            ContactSpec { link: robot.link_name(link).to_owned(), point, normal, friction, tangent, max_force, grip }
        };
        let load =
            |&Load { link, point, force, .. }: &Load| LoadSpec { link: robot.link_name(link).into(), point, force };
        let names = robot.joints().iter().map(|joint| joint.name.clone());
        Self {
            robot: Some(source.to_owned()),
            base: stance.configuration.base,
            joints: names.zip(stance.configuration.joints.iter().copied()).collect(),
            contacts: stance.contacts.iter().map(contact).collect(),
            cone_edges: stance.cone_edges,
            actuation: stance.actuation,
            loads: stance.loads.iter().map(load).collect(),
            acceleration: Some(stance.acceleration).filter(|&acceleration| acceleration != [0.0; 3]),
            ..Self::default()
        }
    }

    /// Opens the robot, from `folder` if its path is relative, and looks up every name.
    pub fn resolve(&self, folder: &Path) -> Result<Opened, Error> {
        check::version(self.version, VERSION)?;
        let robot = match (&self.urdf, &self.robot) {
            (Some(urdf), None) => Robot::from_file(&files::beside(folder, urdf), &self.xacro_arguments)?,
            (None, Some(_)) if !self.xacro_arguments.is_empty() => {
                return Err(Error::at("xacro_arguments", "go with `urdf`; a profile holds its own"));
            }
            (None, Some(robot)) => Robot::open_beside(robot, folder).map_err(|error| error.under("robot"))?,
            _ => return Err(Error::new("a stance needs either `urdf` or `robot`, and not both")),
        };
        // A mimic joint that is given a position of its own is taken at its word.
        let robot = robot.with_released_mimics(|joint| self.joints.contains_key(joint))?;
        let robot = robot.with_torque_limits(self.torque_limits.iter().map(|(name, &limit)| (name.as_str(), limit)))?;

        let mut positions = vec![0.0; robot.joints().len()];
        for (name, &position) in &self.joints {
            positions[robot.joint(name).map_err(|error| error.under("joints"))?] = position;
        }
        let mut stance = Stance::new(Configuration::new(self.base, positions), Vec::new());
        (stance.cone_edges, stance.actuation) = (self.cone_edges, self.actuation);
        stance.acceleration = self.acceleration.unwrap_or_default();
        let link = |list: &str, index: usize, name: &str| {
            robot.link(name).map_err(|error| error.under(format_args!("{list}[{index}].link")))
        };
        for (index, spec) in self.contacts.iter().enumerate() {
            let mut contact =
                Contact::new(link("contacts", index, &spec.link)?, spec.point, spec.normal, spec.friction);
            (contact.tangent, contact.max_force, contact.grip) = (spec.tangent, spec.max_force, spec.grip);
            stance.contacts.push(contact);
        }
        for (index, spec) in self.loads.iter().enumerate() {
            stance.loads.push(Load::new(link("loads", index, &spec.link)?, spec.point, spec.force));
        }
        let warnings = self.warnings(&robot, &stance);
        Ok(Opened { robot, stance, warnings })
    }

    fn warnings(&self, robot: &Robot, stance: &Stance) -> Vec<String> {
        let mut warnings = handhold_import::review(robot);
        let joints = robot.joints().iter().zip(&stance.configuration.joints);
        warnings.extend(joints.filter_map(|(joint, &position)| joint.complaint(position)));
        let unlimited = robot.joints().iter().filter(|joint| joint.torque_limit.is_infinite());
        let names: Vec<&str> = unlimited.map(|joint| joint.name.as_str()).collect();
        if self.actuation && !names.is_empty() {
            warnings.push(format!("in this stance, these joints count as unlimited: {}", names.join(", ")));
        }
        let contacts = stance.contacts.iter().enumerate().map(|(index, c)| ("contacts", index, c.link, c.point));
        let loads = stance.loads.iter().enumerate().map(|(index, load)| ("loads", index, load.link, load.point));
        let reach =
            FURTHEST_POINT.max(robot.link_specs().iter().map(|link| Vec3::from(link.xyz).norm()).fold(0.0, f64::max));
        for (list, index, link, point) in contacts.chain(loads).filter(|(.., point)| Vec3::from(*point).norm() > reach)
        {
            let (distance, link) = (Vec3::from(point).norm(), robot.link_name(link));
            warnings.push(format!(
                "{list}[{index}].point is {distance:.1} m from its link `{link}`; a point is in metres, in the link's frame"
            ));
        }
        if stance.configuration.is_sound(robot.joints().len()) {
            let kinematics = Kinematics::new(robot.model(), &stance.configuration);
            for (index, contact) in stance.contacts.iter().enumerate() {
                let point = kinematics.link_point(robot.model(), contact.link, &contact.point.into());
                let to_com = (kinematics.com - point).normalize();
                if to_com.dot(&Vec3::from(contact.normal).normalize()) < -0.5 {
                    warnings.push(format!(
                        "contacts[{index}].normal points away from the robot; a normal points out of the surface"
                    ));
                }
            }
        }
        warnings
    }
}
