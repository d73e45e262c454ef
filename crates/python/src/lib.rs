//! `handhold._core`, the native part of the Python package.
//!
//! Plain values are Python dataclasses, in `handhold/_values.py`. `read` turns those into the library's types and
//! `write` turns them back. `handhold/_core.pyi` declares what this module exports.
#![cfg(feature = "extension")]

mod analyze;
mod cycle;
mod drives;
mod input;
mod journal;
mod label;
mod read;
mod recording;
mod robot;
mod setup;
mod state;
mod teleop;
mod urdf;
mod write;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::ffi::OsString;

pyo3::create_exception!(handhold, InputError, PyValueError, "Bad input. The message names the place and the cause.");

/// The version of what `Robot`, `Teleop` and `State` put in a pickle.
const PICKLE_VERSION: u32 = 2;

fn raise(error: handhold::Error) -> PyErr {
    InputError::new_err(error.to_string())
}

fn check_pickle(version: u32) -> PyResult<()> {
    handhold_robot::check::version(version, PICKLE_VERSION).map_err(|error| raise(error.under("pickle")))
}

/// Runs a `handhold` command line, and returns its exit code.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| handhold_cli::main(arguments))
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("InputError", module.py().get_type::<InputError>())?;
    module.add_class::<robot::Robot>()?;
    module.add_class::<state::State>()?;
    module.add_class::<teleop::Teleop>()?;
    module.add_class::<cycle::Cycle>()?;
    module.add_function(wrap_pyfunction!(drives::observation_at_rest, module)?)?;
    module.add_function(wrap_pyfunction!(analyze::analyze, module)?)?;
    module.add_function(wrap_pyfunction!(analyze::read_stance, module)?)?;
    module.add_function(wrap_pyfunction!(recording::read_recording, module)?)?;
    module.add_function(wrap_pyfunction!(label::label, module)?)?;
    module.add_function(wrap_pyfunction!(setup::rectangle_corners, module)?)?;
    module.add_function(wrap_pyfunction!(command, module)?)
}
