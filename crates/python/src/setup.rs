//! What a `Teleop` or a `Cycle` starts from, and what can be changed between its ticks.

use crate::read::{self, Object, field, keyword, optional, parse, vector};
use crate::{raise, write};
use handhold::{Configuration, Error, Foothold, Handle, Law, Retarget, Robot, Settings, Setup, Surface, Teleop};
use numpy::PyArray2;
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Footholds {
    left: Foothold,
    right: Foothold,
}

/// A surface as it was given, since one rebuilt from its flattened corners could differ in the last bit.
#[derive(Clone, Serialize, Deserialize)]
pub struct Patch {
    pub corners: Vec<[f64; 3]>,
    pub normal: [f64; 3],
    pub friction: f64,
}

pub fn surfaces(patches: &[Patch]) -> Result<Vec<Surface>, Error> {
    let surface = |(index, patch): (usize, &Patch)| {
        Surface::polygon(&patch.corners, patch.normal, patch.friction)
            .map_err(|error| error.under(format_args!("surfaces[{index}]")))
    };
    patches.iter().enumerate().map(surface).collect()
}

pub fn patches(surfaces: &Object<'_>) -> Result<Vec<Patch>, Error> {
    read::list("surfaces", surfaces, |surface| {
        let corners = surface.getattr("corners").map_err(|_| read::expected("a Surface", surface))?;
        Ok(Patch {
            corners: read::list("corners", &corners, vector)?,
            normal: field!(surface, "normal", vector)?,
            friction: field!(surface, "friction", read::number)?,
        })
    })
}

/// The corners for `Surface.rectangle`.
#[pyfunction]
pub fn rectangle_corners<'py>(
    center: &Object<'py>,
    normal: &Object<'py>,
    size: &Object<'py>,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let (middle, normal) = (keyword("center", Some(center), vector)?, keyword("normal", Some(normal), vector)?);
    let surface = Surface::rectangle(middle, normal, keyword("size", Some(size), vector)?, 0.0).map_err(raise)?;
    write::rows(center.py(), &surface.corners().collect::<Vec<_>>())
}

/// The keywords of a constructor.
pub struct SetupKeywords<'a, 'py> {
    pub surfaces: Option<&'a Object<'py>>,
    pub handles: Option<&'a Object<'py>>,
    pub friction: f64,
    pub footholds: Option<&'a Object<'py>>,
    pub settings: Option<&'a Object<'py>>,
    pub start: Option<&'a Object<'py>>,
}

impl SetupKeywords<'_, '_> {
    pub fn read(self, robot: &Robot) -> PyResult<Given> {
        let Footholds { left, right } = keyword("footholds", self.footholds, read::document)?;
        let handle =
            |handle: &Object<'_>| Ok((field!(handle, "position", vector)?, field!(handle, "strength", read::number)?));
        let handles = self.handles.map(|handles| read::list("handles", handles, handle));
        Ok(Given {
            settings: Settings::layered(robot, &keyword("settings", self.settings, read::document)?).map_err(raise)?,
            friction: self.friction,
            footholds: [left, right],
            surfaces: self.surfaces.map(patches).transpose().map_err(raise)?.unwrap_or_default(),
            handles: handles.transpose().map_err(raise)?.unwrap_or_default(),
            start: keyword("start", self.start, optional(read::configuration))?,
        })
    }
}

/// A setup as it was given, which a pickle can hold.
#[derive(Serialize, Deserialize)]
pub struct Given {
    settings: Settings,
    friction: f64,
    footholds: [Foothold; 2],
    surfaces: Vec<Patch>,
    /// The position and the strength of each.
    #[serde(default)]
    handles: Vec<([f64; 3], f64)>,
    start: Option<Configuration>,
}

impl Given {
    pub fn setup(&self) -> Result<Setup, Error> {
        let mut setup = Setup::default();
        (setup.settings, setup.friction, setup.footholds) = (self.settings, self.friction, self.footholds);
        (setup.surfaces, setup.start) = (surfaces(&self.surfaces)?, self.start.clone());
        setup.handles = self.handles.iter().map(|&(position, strength)| Handle::new(position, strength)).collect();
        Ok(setup)
    }
}

/// What is left out stays as the loop has it.
pub fn retargeting(teleop: &Teleop, retarget: Option<&str>, law: Option<&str>) -> PyResult<(Retarget, Law)> {
    let now = teleop.settings();
    Ok((parse("retarget", retarget)?.unwrap_or(now.retarget), parse("law", law)?.unwrap_or(now.law)))
}
