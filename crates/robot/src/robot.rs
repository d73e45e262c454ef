//! A loaded robot: its model and, from a profile, the parts that make it a humanoid.

use crate::description::{Description, LinkSpec};
use crate::files::{self, Arguments, robot_file};
use crate::profile::{self, Profile};
use crate::{Configuration, Error, Humanoid, Joint, LinkId, Model, Pose, check};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const BUILT_IN: [(&str, &str); 2] =
    [("g1", include_str!("../builtin/g1.toml")), ("talos", include_str!("../builtin/talos.toml"))];

#[derive(Clone, Debug)]
struct Parts {
    name: String,
    links: Vec<LinkSpec>,
    rotor_inertias: BTreeMap<String, f64>,
    urdf: Option<PathBuf>,
    model: Model,
    humanoid: Option<Humanoid>,
    warnings: Vec<String>,
}

/// A robot on a floating base. Clones share their data.
///
/// One from a bare URDF serves for stability analysis. Teleoperation needs a profile, or a built-in robot.
#[derive(Clone, Debug)]
pub struct Robot(Arc<Parts>);

impl Robot {
    /// Opens a built-in robot (`g1` or `talos`), or else the robot profile at this path.
    pub fn open(name_or_path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::open_beside(name_or_path.as_ref(), Path::new(""))
    }

    /// Opens a URDF, xacro or MJCF file. Its content tells which.
    pub fn from_urdf(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::from_file(path.as_ref(), &Arguments::default())
    }

    /// Opens a xacro file, with names and values for its arguments.
    pub fn from_xacro<'a>(
        path: impl AsRef<Path>,
        arguments: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, Error> {
        let arguments = arguments.into_iter().map(|(name, value)| (name.to_owned(), value.to_owned()));
        Self::from_file(path.as_ref(), &Arguments(arguments.collect()))
    }

    /// The name from its file.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The total mass, in kilograms.
    pub fn mass(&self) -> f64 {
        self.0.model.mass
    }

    /// The joints that move on their own, in the order of [`Configuration::joints`].
    pub fn joints(&self) -> &[Joint] {
        &self.0.model.joints
    }

    /// The position of a named joint in [`Self::joints`].
    pub fn joint(&self, name: &str) -> Result<usize, Error> {
        self.0.model.joint(name)
    }

    /// Finds a link by name.
    pub fn link(&self, name: &str) -> Result<LinkId, Error> {
        self.0.model.link(name)
    }

    /// The name of one of this robot's links.
    pub fn link_name(&self, link: LinkId) -> &str {
        self.0.model.links.get(link.0).map_or("", |link| &link.name)
    }

    /// The profile's standing posture on the floor; without a profile, every coordinate at 0.
    pub fn standing(&self) -> Configuration {
        let zeros = || Configuration::new(Pose::default(), vec![0.0; self.joints().len()]);
        self.0.humanoid.as_ref().map_or_else(zeros, |humanoid| humanoid.standing.clone())
    }

    /// What was suspect in its files, but did not stop them loading.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// The same robot with other torque limits on the named joints. A limit of 0 means none.
    pub fn with_torque_limits<'a>(self, limits: impl IntoIterator<Item = (&'a str, f64)>) -> Result<Self, Error> {
        let mut parts = Arc::unwrap_or_clone(self.0);
        for (name, limit) in limits {
            override_torque(&mut parts.model, name, limit)?;
            if let Some(Humanoid { profile, .. }) = &mut parts.humanoid {
                profile.torque_limits.insert(name.to_owned(), limit.min(check::LARGEST) / profile.derating);
            } else if let Some(link) = parts.links.iter_mut().find(|link| link.moves() && link.joint == name) {
                link.effort = limit.min(check::LARGEST);
            }
        }
        Ok(Self(Arc::new(parts)))
    }

    fn edited(self, edit: impl FnOnce(&mut Parts)) -> Self {
        let mut parts = Arc::unwrap_or_clone(self.0);
        edit(&mut parts);
        Self(Arc::new(parts))
    }
}

#[doc(hidden)]
impl Robot {
    /// [`Self::open`], with a relative path taken from `folder`.
    pub fn open_beside(name_or_path: &Path, folder: &Path) -> Result<Self, Error> {
        if let Some((_, text)) = BUILT_IN.iter().find(|(name, _)| name_or_path.as_os_str().eq_ignore_ascii_case(name)) {
            return Self::from_profile(files::parse(text)?, folder);
        }
        let path = files::beside(folder, name_or_path);
        match path.extension().and_then(|extension| extension.to_str()) {
            None if !path.exists() => {
                Err(Error::unknown("built-in robot", &name_or_path.to_string_lossy(), BUILT_IN.map(|(name, _)| name)))
            }
            _ if files::is_robot_file(&path) => {
                let remedy = "draft one with `handhold init FILE --out robot.toml`";
                let cause = format!("is a URDF or MJCF file, but a robot profile is needed here; {remedy}");
                Err(Error::new(cause).in_file(&path))
            }
            _ => Self::from_profile(files::read(&path)?, files::folder_of(&path)).map_err(|error| error.in_file(&path)),
        }
    }

    /// [`Self::from_urdf`], with xacro's arguments.
    pub fn from_file(path: &Path, arguments: &Arguments) -> Result<Self, Error> {
        let Description { name, links, rotor_inertias, warnings } = robot_file::read(path, arguments)?;
        let robot = Self::from_links(name, links).map_err(|error| error.in_file(path))?;
        Ok(robot.edited(|parts| {
            (parts.urdf, parts.rotor_inertias, parts.warnings) = (Some(path.to_owned()), rotor_inertias, warnings)
        }))
    }

    /// A robot with no profile.
    pub fn from_links(name: String, links: Vec<LinkSpec>) -> Result<Self, Error> {
        let model = Model::new(&links, &BTreeMap::new())?;
        let (rotor_inertias, warnings) = Default::default();
        Ok(Self(Arc::new(Parts { name, links, rotor_inertias, urdf: None, model, humanoid: None, warnings })))
    }

    /// A robot from a profile whose paths start at `folder`.
    pub fn from_profile(mut profile: Profile, folder: &Path) -> Result<Self, Error> {
        check::version(profile.version, profile::VERSION)?;
        let arguments = std::mem::take(&mut profile.xacro_arguments);
        let bare = match (profile.urdf.take(), std::mem::take(&mut profile.links)) {
            (Some(path), links) if links.is_empty() => Self::from_file(&files::beside(folder, &path), &arguments)?,
            (None, links) if !links.is_empty() => Self::from_links("robot".into(), links)?,
            _ => return Err(Error::new("a profile needs either `urdf` or `links`")),
        };
        bare.with_profile(profile)
    }

    /// A robot that has no profile yet, with the parts that this one names.
    pub fn with_profile(self, mut profile: Profile) -> Result<Self, Error> {
        let mut parts = Arc::unwrap_or_clone(self.0);
        if profile.name.is_empty() {
            profile.name = parts.name;
        }
        parts.name = profile.name.clone();
        let mut standing: BTreeMap<String, f64> =
            parts.model.joints.iter().map(|joint| (joint.name.clone(), 0f64.clamp(joint.lower, joint.upper))).collect();
        for (name, &position) in &profile.standing {
            let joint = &parts.model.joints[parts.model.joint(name).map_err(|error| error.under("standing"))?];
            check::finite(name, &[position]).map_err(|error| error.under("standing"))?;
            if let Some(complaint) = joint.complaint(position) {
                return Err(Error::at("standing", complaint));
            }
            standing.insert(name.clone(), position);
        }
        let mut locked = BTreeMap::new();
        for name in &profile.locked {
            parts.model.joint(name).map_err(|error| error.under("locked"))?;
            locked.insert(name.clone(), standing[name]);
        }
        parts.model = Model::new(&parts.links, &locked)?;
        for (name, &limit) in profile.torque_limits.iter().filter(|(name, _)| !locked.contains_key(*name)) {
            override_torque(&mut parts.model, name, limit)?;
        }
        for name in parts.model.joints.iter().map(|joint| &joint.name) {
            if let Some(&inertia) = parts.rotor_inertias.get(name) {
                profile.motors.entry(name.clone()).or_default().rotor_inertia.get_or_insert(inertia);
            }
        }
        check::within("derating", profile.derating, 0.01, 1.0)?;
        parts.model.joints.iter_mut().for_each(|joint| joint.torque_limit *= profile.derating);
        let standing = parts.model.joints.iter().map(|joint| standing[&joint.name]).collect();
        parts.humanoid = Some(Humanoid::new(&parts.model, profile, standing)?);
        Ok(Self(Arc::new(parts)))
    }

    /// The robot as its links alone give it: no joint is locked, and no limit is replaced.
    pub fn without_profile(&self) -> Result<Self, Error> {
        let model = Model::new(&self.0.links, &BTreeMap::new())?;
        Ok(self.clone().edited(|parts| (parts.model, parts.humanoid) = (model, None)))
    }

    /// A profile that holds the whole robot, links included.
    pub fn to_profile(&self) -> Result<Profile, Error> {
        Ok(Profile { links: self.0.links.clone(), ..self.humanoid()?.profile.clone() })
    }

    /// The same robot, in which the mimic joints that `released` picks move on their own.
    pub fn with_released_mimics(self, released: impl Fn(&str) -> bool) -> Result<Self, Error> {
        let mut links = self.0.links.clone();
        links.iter_mut().filter(|link| released(&link.joint)).for_each(|link| link.mimic = None);
        if links == self.0.links {
            return Ok(self);
        }
        let robot = match self.to_profile() {
            Ok(profile) => Self::from_profile(Profile { links, ..profile }, Path::new(""))?,
            Err(_) => Self::from_links(self.0.name.clone(), links)?,
        };
        Ok(robot.edited(|parts| (parts.urdf, parts.warnings) = (self.0.urdf.clone(), self.0.warnings.clone())))
    }

    /// The kinematic tree.
    #[inline]
    pub fn model(&self) -> &Model {
        &self.0.model
    }

    /// The links as their file gave them, in the order of [`Model::links`].
    pub fn link_specs(&self) -> &[LinkSpec] {
        &self.0.links
    }

    /// The URDF, xacro or MJCF file that it was read from, if any.
    pub fn urdf_path(&self) -> Option<&Path> {
        self.0.urdf.as_deref()
    }

    /// The parts that a profile names.
    pub fn humanoid(&self) -> Result<&Humanoid, Error> {
        let missing = || Error::new("this needs a robot profile, which names the feet and hands; a URDF is not enough");
        self.0.humanoid.as_ref().ok_or_else(missing)
    }
}

fn override_torque(model: &mut Model, name: &str, limit: f64) -> Result<(), Error> {
    let joint = model.joint(name).and_then(|joint| check::within(name, limit, 0.0, f64::INFINITY).map(|()| joint));
    let joint = joint.map_err(|error| error.under("torque_limits"))?;
    model.joints[joint].torque_limit = if limit > 0.0 { limit } else { f64::INFINITY };
    Ok(())
}
