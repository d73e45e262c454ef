//! The largest push on the pelvis, toward the nearest edge, that the robot survives.

use super::{simulated, ticks_in};
use crate::physics::{Physics, Saved};
use crate::scene::Scene;
use crate::session::Session;
use handhold::{Analyzer, Error, Limiter, Retarget, State};
use handhold_robot::spatial::Vec3;
use serde::Serialize;
use std::collections::VecDeque;

/// How many times in the middle half of a run are tried.
pub const TIMES: usize = 8;
/// A push lasts this long, in seconds.
const PUSH_TIME: f64 = 0.05;
/// The robot has survived if it is still up this long after, in seconds.
const WATCH_TIME: f64 = 2.5;
/// It has also survived once its CoM has kept this near the desired one, in metres, for this long, in seconds.
const RECOVERED: (f64, f64) = (0.005, 0.25);
/// The search starts from the impulse that gives the whole robot this speed, and stops within this of the answer, in m/s.
const SPEEDS: (f64, f64) = (0.64, 0.0101);

/// The answer at one time of one run.
#[derive(Clone, Debug, Serialize)]
pub struct Push {
    /// The scene's name.
    pub scene: String,
    /// The robot's name.
    pub robot: String,
    /// What was retargeted.
    pub retarget: Retarget,
    /// In seconds.
    pub time: f64,
    /// At the simulated configuration, in metres.
    pub margin: f64,
    /// The way to the nearest edge, anticlockwise from x.
    pub direction_deg: f64,
    /// Whether a torque limit bounds that edge.
    pub torque_limited: bool,
    /// The CoM's speed that way before the push, in m/s.
    pub speed: f64,
    /// The largest impulse that was survived, in N·s.
    pub impulse: f64,
}

/// Runs a scene with its own settings, and bisects at each time. The operator carries on after a push. A time at which
/// the robot has already fallen or has no margin gives no row. `tried` is called after each time.
pub fn run(scene: &Scene, tried: impl Fn()) -> Result<Vec<Push>, Error> {
    let (ticks, watch) = (scene.ticks() as usize, ticks_in(scene, WATCH_TIME));
    // The loop knows nothing of pushes, so each trial can replay the same desired states.
    let (mut session, mut desired) = (Session::new(scene, false)?, VecDeque::new());
    let mut physics = Physics::new(scene, session.teleop.state(), 1)?;
    let (mut analyzer, mut pushes) = (Analyzer::new(&scene.robot), Vec::new());
    desired.push_back(session.teleop.state().clone());
    let mut now = 0;
    for index in 0..TIMES {
        let then = ticks / 4 + ticks * (2 * index + 1) / (4 * TIMES);
        for _ in now..then {
            play_ahead(&mut session, &mut desired, 2);
            desired.pop_front();
            physics.step(&desired[0]);
        }
        now = then;
        play_ahead(&mut session, &mut desired, watch);
        let desired = &*desired.make_contiguous();
        let region = analyzer.solve(&simulated(&desired[0], &physics))?;
        let edge = region.margin().zip(region.nearest_point()).filter(|&(margin, _)| margin > 0.0 && !physics.fell());
        if let Some((margin, [x, y])) = edge {
            let direction = Vec3::new(x - physics.com().x, y - physics.com().y, 0.0).normalize();
            let speed = physics.com_velocity().dot(&direction);
            pushes.push(Push {
                scene: scene.name.clone(),
                robot: scene.robot.name().to_owned(),
                retarget: scene.setup.settings.retarget,
                time: desired[0].time,
                margin,
                direction_deg: direction.y.atan2(direction.x).to_degrees(),
                torque_limited: analyzer.limited_by().iter().any(|limiter| matches!(limiter, Limiter::Torque(_))),
                speed,
                impulse: largest(scene, &mut physics, desired, direction)?,
            });
        }
        tried();
    }
    Ok(pushes)
}

/// Steps the loop until this many desired states are waiting.
fn play_ahead(session: &mut Session, desired: &mut VecDeque<State>, count: usize) {
    while desired.len() < count {
        session.step(&session.scene.operator.input(session.ticks));
        desired.push_back(session.teleop.state().clone());
    }
}

/// The largest impulse along a unit `direction` that the robot survives while it tracks `desired`, whose first state is
/// the present one. The robot is left as it was.
pub fn largest(scene: &Scene, physics: &mut Physics, desired: &[State], direction: Vec3) -> Result<f64, Error> {
    let (saved, mass) = (physics.save(), scene.robot.mass());
    let mut passes = |speed: f64| survives(scene, physics, &saved, desired, direction * (speed * mass));
    let (mut low, mut high) = (0.0, SPEEDS.0);
    while high < 20.0 && passes(high)? {
        (low, high) = (high, 2.0 * high);
    }
    while high - low > SPEEDS.1 {
        let middle = 0.5 * (low + high);
        *(if passes(middle)? { &mut low } else { &mut high }) = middle;
    }
    physics.restore(&saved, &desired[0]).map(|()| low * mass)
}

fn survives(
    scene: &Scene,
    physics: &mut Physics,
    saved: &Saved,
    desired: &[State],
    impulse: Vec3,
) -> Result<bool, Error> {
    physics.restore(saved, &desired[0])?;
    physics.push(impulse.into(), PUSH_TIME);
    let mut calm = 0;
    for state in &desired[1..] {
        physics.step(state);
        calm = if (physics.com() - Vec3::from(state.com)).norm() < RECOVERED.0 { calm + 1 } else { 0 };
        if physics.fell() || calm > ticks_in(scene, RECOVERED.1) {
            break;
        }
    }
    Ok(!physics.fell())
}
