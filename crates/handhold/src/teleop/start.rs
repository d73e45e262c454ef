//! A first posture for a robot that keeps clear of the surfaces. The standing one may have an arm in a table.

use super::{Input, Loop, Notice, Setup};
use crate::settings::Settings;
use handhold_robot::{Configuration, Error, Robot};

/// The loop finds the posture with ticks of this length, in no more than this time, in seconds.
const PERIOD: f64 = 0.01;
const LONGEST: f64 = 6.0;
/// It has found it once nothing moves faster than this, in rad/s or m/s.
const STILL: f64 = 0.01;

/// Where the loop comes to rest with no input, if a surface is in the way of standing and no start is given.
pub(crate) fn clear_of_surfaces(robot: &Robot, setup: &Setup) -> Result<Option<Configuration>, Error> {
    if setup.start.is_some() || setup.surfaces.is_empty() {
        return Ok(None);
    }
    let mut inner =
        Loop::new(robot, &Setup { settings: Settings { period: PERIOD, ..setup.settings }, ..setup.clone() })?;
    inner.body.feels = true;
    inner.hands.iter_mut().for_each(|hand| hand.keep_clear(&inner.body));
    let mut is_in_the_way = false;
    while inner.body.state.time < LONGEST {
        inner.tick(&Input::default(), |_| {});
        let state = &inner.body.state;
        is_in_the_way |= state.notices.iter().any(|notice| matches!(notice, Notice::Avoiding(_, None)));
        if !is_in_the_way || state.velocity.iter().all(|rate| rate.abs() < STILL) {
            break;
        }
    }
    Ok(is_in_the_way.then_some(inner.body.state.stance.configuration))
}
