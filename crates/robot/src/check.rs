//! Checks on the numbers that users give.

use crate::Error;
use crate::spatial::Vec3;

/// No length, force, mass or rate in a real robot's files comes near this, and products of such numbers stay finite.
pub const LARGEST: f64 = 1e9;

/// Requires finite numbers of a sane size.
pub fn finite(key: &str, values: &[f64]) -> Result<(), Error> {
    match values.iter().find(|value| value.is_nan() || value.abs() > LARGEST) {
        Some(value) => Err(Error::at(key, format_args!("{value:e} is not a finite number within ±{LARGEST:e}"))),
        None => Ok(()),
    }
}

/// Requires `lowest ≤ value ≤ highest`.
pub fn within(key: &str, value: f64, lowest: f64, highest: f64) -> Result<(), Error> {
    if (lowest..=highest).contains(&value) {
        Ok(())
    } else if highest >= LARGEST && value < lowest {
        Err(Error::at(key, format_args!("must be at least {lowest}, not {value}")))
    } else {
        Err(Error::at(key, format_args!("must be between {lowest} and {highest}, not {value}")))
    }
}

/// Requires a vector with a direction, and returns that.
pub fn direction(key: &str, vector: [f64; 3]) -> Result<Vec3, Error> {
    let vector = Vec3::from(vector);
    if !vector.iter().all(|value| value.is_finite()) {
        finite(key, vector.as_slice())?;
    }
    let size = vector.amax();
    if size > 0.0 { Ok((vector / size).normalize()) } else { Err(Error::at(key, "is zero, so it has no direction")) }
}

/// Requires a stored format's version to be one that this release reads.
pub fn version(version: u32, newest: u32) -> Result<(), Error> {
    if (1..=newest).contains(&version) {
        return Ok(());
    }
    Err(Error::at(
        "version",
        format_args!("this release reads up to version {newest}, not {version}; upgrade Handhold"),
    ))
}
