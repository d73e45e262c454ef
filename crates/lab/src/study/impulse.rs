//! The largest push on the pelvis, toward the nearest edge, that the robot survives.

use super::trial::{Moment, com_error, simulate, ticks_in};
use handhold::{Analyzer, Error, Limiter, Retarget};
use handhold_link::Sim;
use handhold_robot::spatial::Vec3;
use handhold_runtime::Runner;
use handhold_scene::Scene;
use serde::Serialize;

/// How many times in the middle half of a run are tried.
pub const TIMES: usize = 8;
/// A push lasts this long, in seconds.
const PUSH_TIME: f64 = 0.05;
/// The robot has survived if it is still up this long after, in seconds.
const WATCH_TIME: f64 = 2.5;
/// It has also survived once its CoM has kept this near the desired one, in metres, for this long, in seconds.
const CALM_DISTANCE: f64 = 0.005;
const CALM_TIME: f64 = 0.25;
/// The search starts from the impulse that gives the whole robot this speed, and stops within this of the answer, in m/s.
const FIRST_SPEED: f64 = 0.64;
const RESOLUTION: f64 = 0.0101;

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
    let (mut run, mut analyzer, mut pushes) = (simulate(scene)?, Analyzer::new(&scene.robot), Vec::new());
    for index in 0..TIMES as u64 {
        while run.ticks < scene.ticks() / 4 + scene.ticks() * (2 * index + 1) / (4 * TIMES as u64) {
            run.step(scene.script.input(run.ticks));
        }
        let (region, com) = (analyzer.solve(run.stance())?, run.link.com());
        let edge = region.margin().zip(region.nearest_point()).filter(|&(margin, _)| margin > 0.0 && !run.link.fell());
        if let Some((margin, [x, y])) = edge {
            let direction = Vec3::new(x - com.x, y - com.y, 0.0).normalize();
            pushes.push(Push {
                scene: scene.name.clone(),
                robot: scene.robot.name().to_owned(),
                retarget: scene.setup.settings.retarget,
                time: run.teleop().state().time,
                margin,
                direction_deg: direction.y.atan2(direction.x).to_degrees(),
                torque_limited: analyzer.limited_by().iter().any(|limiter| matches!(limiter, Limiter::Torque(_))),
                speed: run.link.com_velocity().dot(&direction),
                impulse: largest(&mut run, direction)?,
            });
        }
        tried();
    }
    Ok(pushes)
}

/// The largest impulse along a unit `direction` that the robot survives while its scene goes on. The run is left as
/// it was.
pub fn largest(run: &mut Runner<Sim>, direction: Vec3) -> Result<f64, Error> {
    let (moment, mass) = (Moment::of(run)?, run.scene.robot.mass());
    let mut passes = |speed: f64| moment.restore(run).map(|()| survives(run, direction * (speed * mass)));
    let (mut low, mut high) = (0.0, FIRST_SPEED);
    while high < 20.0 && passes(high)? {
        (low, high) = (high, 2.0 * high);
    }
    while high - low > RESOLUTION {
        let middle = 0.5 * (low + high);
        *(if passes(middle)? { &mut low } else { &mut high }) = middle;
    }
    moment.restore(run).map(|()| low * mass)
}

fn survives(run: &mut Runner<Sim>, impulse: Vec3) -> bool {
    run.link.push(impulse, PUSH_TIME);
    let mut calm = 0;
    for _ in 0..ticks_in(&run.scene, WATCH_TIME) {
        run.step(run.scene.script.input(run.ticks));
        calm = if com_error(run) < CALM_DISTANCE { calm + 1 } else { 0 };
        if run.link.fell() || calm > ticks_in(&run.scene, CALM_TIME) {
            break;
        }
    }
    !run.link.fell()
}
