//! One stance at a time.

use crate::raise;
use crate::read::{self, Object};
use crate::robot::Robot;
use crate::write::{self, object};
use handhold_scene::stance_file;
use pyo3::prelude::*;
use std::path::PathBuf;

/// Finds a stance's exact region, its gradients, and what limits it. The GIL is released while it solves.
#[pyfunction]
pub fn analyze<'py>(py: Python<'py>, robot: &Robot, stance: &Object<'py>) -> PyResult<Object<'py>> {
    let stance = read::stance(&robot.inner, stance).map_err(raise)?;
    robot.with_analyzer(|analyzer| {
        py.detach(|| analyzer.solve(&stance).map(drop)).map_err(raise)?;
        object!(
            py,
            Analysis {
                com: write::array(py, &analyzer.com()),
                region: write::region(py, analyzer.region())?,
                margin_gradient: analyzer
                    .margin_gradient()
                    .map(|gradient| write::gradient(py, gradient))
                    .transpose()?,
                area_gradient: analyzer.area_gradient().map(|gradient| write::gradient(py, gradient)).transpose()?,
                limited_by: write::each(analyzer.limited_by(), |limiter| write::limiter(py, &robot.inner, limiter))?,
            }
        )
    })
}

/// Reads a stance file, as `handhold region` does. What is suspect in it is issued as a `UserWarning`.
#[pyfunction]
pub fn read_stance(py: Python<'_>, path: PathBuf) -> PyResult<(Robot, Object<'_>)> {
    let opened = stance_file::open(&path).map_err(raise)?;
    for warning in opened.warnings {
        py.import("warnings")?.call_method1("warn", (warning,))?;
    }
    let stance = write::stance(py, &opened.robot, &opened.stance)?;
    Ok((opened.robot.into(), stance))
}
