//! Where the robot really fails, against the predicted edge.
//!
//! With no bound on the margin and no derating, the CoM creeps outward until the robot loses it. A slow fall would overstate how
//! far it got, so the run is then wound back to the furthest posture in which it can stand still.

use super::trial::{Moment, com_error, simulate, ticks_in};
use handhold::{Analyzer, Error, Input, Phase, Retarget, Target};
use handhold_link::Sim;
use handhold_robot::spatial::Vec3;
use handhold_runtime::Runner;
use handhold_scene::Scene;
use serde::Serialize;

/// How many directions are tried.
pub const DIRECTIONS: usize = 8;
/// The CoM moves at the first speed with a wide margin, and at the second near the edge, in m/s.
const FAST: f64 = 0.1;
const SLOW: f64 = 0.02;
/// A robot holds if its CoM stays this near the desired one, in metres, for this long, in seconds.
const HOLD_DISTANCE: f64 = 0.02;
const HOLD_TIME: f64 = 2.0;
/// Reach has ended when the desired CoM is this far behind the operator's, in metres.
const BEHIND: f64 = 0.04;
/// The time between the moments that the run can be wound back to, in seconds.
const SPACING: f64 = 0.1;

/// What stopped the robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum End {
    /// It lost its balance.
    Balance,
    /// Its limbs would go no further, and it still stood.
    Reach,
}

/// The furthest posture that the robot held, in one direction.
#[derive(Clone, Debug, Serialize)]
pub struct Lean {
    /// The scene's name.
    pub scene: String,
    /// Anticlockwise from x.
    pub direction_deg: f64,
    /// What stopped it.
    pub end: End,
    /// The predicted margin there, in metres: 0 is a perfect prediction, and below it the robot did better.
    pub margin: f64,
    /// The CoM's x there.
    pub x: f64,
    /// The CoM's y there.
    pub y: f64,
    /// The predicted region there.
    #[serde(skip)]
    pub region: Vec<[f64; 2]>,
}

/// Plays a scene without retargeting until a hand is fully loaded, and then leans in one of the [`DIRECTIONS`].
pub fn run(scene: &Scene, index: usize) -> Result<Lean, Error> {
    let scene = &scene.clone().with_settings(|set| {
        (set.bound_margin, set.retarget) = (false, Retarget::None);
        (set.torque_share, set.friction_share) = (set.torque_share.or(Some(1.0)), set.friction_share.or(Some(1.0)));
    });
    let mut run = simulate(scene)?;
    while !run.teleop().state().hands.iter().any(|hand| hand.phase == Phase::Loaded) {
        if run.ticks >= scene.ticks() {
            return Err(Error::new(format_args!("{} never loads a hand, which the boundary study needs", scene.name)));
        }
        run.step(scene.script.input(run.ticks));
    }
    let angle = std::f64::consts::TAU * index as f64 / DIRECTIONS as f64;
    let moments = creep(&mut run, Vec3::new(angle.cos(), angle.sin(), 0.0))?;

    let (mut end, mut lost, mut hold) = (End::Reach, !tracks(&run), Input::default());
    hold.hold = true;
    for moment in moments.iter().rev() {
        end = if lost { End::Balance } else { end };
        moment.restore(&mut run)?;
        lost = !(0..ticks_in(scene, HOLD_TIME)).all(|_| run.step(hold) && tracks(&run));
        if !lost {
            let mut analyzer = Analyzer::new(&scene.robot);
            let (region, com) = (analyzer.solve(run.stance())?, run.link.com());
            let (margin, region) = (region.margin().unwrap_or(f64::NAN), region.vertices().to_vec());
            let (scene, direction_deg) = (scene.name.clone(), angle.to_degrees().round());
            return Ok(Lean { scene, direction_deg, end, margin, x: com.x, y: com.y, region });
        }
    }
    Err(Error::new(format_args!("the robot of {} cannot stand still once braced", scene.name)))
}

fn tracks(run: &Runner<Sim>) -> bool {
    !run.link.fell() && com_error(run) < HOLD_DISTANCE
}

/// Moves the CoM, and the free hand with it, until balance or reach ends. Returns the moments on the way.
fn creep(run: &mut Runner<Sim>, direction: Vec3) -> Result<Vec<Moment>, Error> {
    let (start, mut input) = (run.teleop().state().clone(), run.intent.input);
    let (hands, period) = (run.scene.robot.humanoid()?.hands, run.scene.setup.settings.period);
    let (from, mut distance, mut speed) = (Vec3::from(input.com), 0.0, 0.0_f64);
    let mut moments = Vec::new();
    for tick in 0.. {
        let state = run.teleop().state();
        let behind = distance - (Vec3::from(state.com) - Vec3::from(start.com)).dot(&direction);
        if !tracks(run) || behind > BEHIND {
            break;
        }
        if tick % ticks_in(&run.scene, SPACING) == 0 {
            moments.push(Moment::of(run)?);
        }
        speed = (state.margin.unwrap_or(0.0) - 0.02).clamp(SLOW, FAST).min(speed + 0.2 * period);
        distance += speed * period;
        input.com = (from + direction * distance).into();
        for ((asked, was), hand) in input.hands.iter_mut().zip(&start.hands).zip(&hands) {
            asked.request = None;
            if !was.phase.touches() {
                let position = (Vec3::from(was.pose.position) + direction * distance).into();
                asked.target = Target::Pointing { position, direction: (was.pose.rotation() * hand.direction).into() };
            }
        }
        run.step(input);
    }
    Ok(moments)
}
