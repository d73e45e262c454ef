//! The periods at which the torque controller and its estimator can run.

use handhold_robot::{Error, check};

/// The gains here suit loops of 500 Hz and faster.
pub(super) fn validate_period(period: f64) -> Result<(), Error> {
    check::within("period", period, 1e-5, 2e-3)
}
