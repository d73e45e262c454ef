//! `handhold.Robot`.

use crate::read::{self, Object};
use crate::{PICKLE_VERSION, check_pickle, raise, urdf, write};
use handhold::{Analyzer, Contact, Error, Joint, Pose};
use handhold_robot::description::LinkSpec;
use handhold_robot::profile::Profile;
use handhold_robot::{Kinematics, files};
use numpy::PyArray1;
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// A whole robot in a pickle. It is TOML, which unlike JSON can hold an infinite limit.
#[derive(Serialize, Deserialize)]
struct Stored {
    name: String,
    warnings: Vec<String>,
    links: Vec<LinkSpec>,
    profile: Option<Profile>,
}

/// A robot on a floating base. It never changes, so threads can share it.
#[pyclass(frozen, module = "handhold")]
pub struct Robot {
    pub inner: handhold::Robot,
    warnings: Vec<String>,
    /// The workspaces that no thread is using.
    idle: Mutex<Vec<Analyzer>>,
}

impl From<handhold::Robot> for Robot {
    fn from(inner: handhold::Robot) -> Self {
        Self { warnings: handhold_import::review(&inner), inner, idle: Mutex::default() }
    }
}

impl Robot {
    pub fn with_analyzer<T>(&self, work: impl FnOnce(&mut Analyzer) -> T) -> T {
        let idle = self.idle.lock().ok().and_then(|mut idle| idle.pop());
        let mut analyzer = idle.unwrap_or_else(|| Analyzer::new(&self.inner));
        let result = work(&mut analyzer);
        if let Ok(mut idle) = self.idle.lock() {
            idle.push(analyzer);
        }
        result
    }

    fn by_joint<'py>(&self, py: Python<'py>, value: impl Fn(&Joint) -> f64) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_iter(py, self.inner.joints().iter().map(value))
    }

    fn kinematics(&self, configuration: &Object<'_>) -> Result<Kinematics, Error> {
        let configuration = read::configuration(configuration)?;
        configuration.base.validate()?;
        let joints = self.inner.joints().len();
        if !configuration.is_sound(joints) {
            return Err(Error::at("joints", format_args!("the robot needs {joints} finite positions")));
        }
        Ok(Kinematics::new(self.inner.model(), &configuration))
    }
}

#[pymethods]
impl Robot {
    /// Opens a built-in robot (`g1` or `talos`), or else the robot profile at this path.
    #[new]
    fn new(name_or_path: PathBuf) -> PyResult<Self> {
        handhold::Robot::open(name_or_path).map(Self::from).map_err(raise)
    }

    /// Opens a URDF, xacro or MJCF file. That serves for analysis; teleoperation needs a profile.
    #[staticmethod]
    #[pyo3(signature = (path, *, xacro_arguments = None))]
    fn from_urdf(path: PathBuf, xacro_arguments: Option<BTreeMap<String, Object<'_>>>) -> PyResult<Self> {
        let texts = xacro_arguments.into_iter().flatten().map(|(name, value)| Ok((name, value.str()?.to_string())));
        let arguments = files::Arguments(texts.collect::<PyResult<_>>()?);
        handhold::Robot::from_file(&path, &arguments).map(Self::from).map_err(raise)
    }

    /// The name from its file.
    #[getter]
    fn name(&self) -> &str {
        self.inner.name()
    }

    /// In kilograms.
    #[getter]
    fn mass(&self) -> f64 {
        self.inner.mass()
    }

    /// The joints that move on their own. Every array by joint is in this order.
    #[getter]
    fn joint_names(&self) -> Vec<&str> {
        self.inner.joints().iter().map(|joint| joint.name.as_str()).collect()
    }

    /// All the links.
    #[getter]
    fn link_names(&self) -> Vec<&str> {
        self.inner.link_specs().iter().map(|link| link.name.as_str()).collect()
    }

    /// By joint: the lowest position.
    #[getter]
    fn lower_limits<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.by_joint(py, |joint| joint.lower)
    }

    /// By joint: the highest position.
    #[getter]
    fn upper_limits<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.by_joint(py, |joint| joint.upper)
    }

    /// By joint: the torque limit in use, or infinity.
    #[getter]
    fn torque_limits<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<f64>> {
        self.by_joint(py, |joint| joint.torque_limit)
    }

    /// What is suspect in it, as `handhold info` gives it.
    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// The profile's standing posture on the floor; without a profile, every coordinate at 0.
    fn standing<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        write::configuration(py, &self.inner.standing())
    }

    /// The corners of the soles on a level floor, left foot first. It needs a profile.
    #[pyo3(signature = (*, friction = 0.7))]
    fn foot_contacts<'py>(&self, py: Python<'py>, friction: f64) -> PyResult<Vec<Object<'py>>> {
        let feet = &self.inner.humanoid().map_err(raise)?.feet;
        let corners = feet.iter().flat_map(|foot| foot.sole.iter().map(|&corner| (foot.link, corner.into())));
        write::each(corners, |(link, corner)| {
            write::contact(py, &self.inner, &Contact::new(link, corner, [0.0, 0.0, 1.0], friction))
        })
    }

    /// The tip of the `left` or `right` hand, on a surface with this normal. It needs a profile.
    #[pyo3(signature = (side, normal, *, friction = 0.7))]
    fn hand_contact<'py>(&self, side: &str, normal: &Object<'py>, friction: f64) -> PyResult<Object<'py>> {
        let hand = self.inner.humanoid().map_err(raise)?.hands[read::side(side).map_err(raise)? as usize];
        let direction = read::vector(normal).map_err(|error| raise(error.under("normal")))?;
        write::contact(normal.py(), &self.inner, &Contact::new(hand.link, hand.tip.into(), direction, friction))
    }

    /// Where a link is in the world.
    fn link_pose<'py>(&self, configuration: &Object<'py>, link: &str) -> PyResult<Object<'py>> {
        let (kinematics, link) =
            (self.kinematics(configuration).map_err(raise)?, self.inner.link(link).map_err(raise)?);
        write::pose(configuration.py(), &Pose::from(&kinematics.link_pose(self.inner.model(), link)))
    }

    /// The same robot with other torque limits on the named joints. A limit of 0 means none.
    fn with_torque_limits(&self, limits: BTreeMap<String, f64>) -> PyResult<Self> {
        let limits = limits.iter().map(|(name, &limit)| (name.as_str(), limit));
        let robot = self.inner.clone().with_torque_limits(limits).map_err(raise)?;
        Ok(robot.into())
    }

    /// The text of a URDF with this robot's links, masses and limits, and no shapes. Locked joints are fixed.
    fn to_urdf(&self) -> String {
        urdf::write(&self.inner)
    }

    fn __repr__(&self) -> String {
        format!("<Robot {:?}: {:.2} kg, {} joints>", self.inner.name(), self.inner.mass(), self.inner.joints().len())
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Object<'py>, (u32, String))> {
        let profile = self.inner.to_profile().ok();
        let links = if profile.is_some() { Vec::new() } else { self.inner.link_specs().to_vec() };
        let stored = Stored { name: self.inner.name().into(), warnings: self.warnings.clone(), links, profile };
        let text = toml::to_string(&stored).map_err(|error| raise(Error::at("pickle", error)))?;
        Ok((py.get_type::<Self>().getattr("_restore")?, (PICKLE_VERSION, text)))
    }

    #[classmethod]
    fn _restore(_class: &Bound<'_, pyo3::types::PyType>, version: u32, text: &str) -> PyResult<Self> {
        check_pickle(version)?;
        let Stored { name, warnings, links, profile } = files::parse(text).map_err(raise)?;
        let robot = match profile {
            Some(profile) => handhold::Robot::from_profile(profile, Path::new("")),
            None => handhold::Robot::from_links(name, links),
        };
        Ok(Self { warnings, ..robot.map_err(raise)?.into() })
    }
}
