//! Where the robot really fails, against the predicted edge.
//!
//! With the bound on the margin off, the CoM creeps outward until the robot loses it. A slow fall would overstate how
//! far it got, so the run is then wound back to the furthest posture in which it can stand still.

use super::{simulated, ticks_in};
use crate::physics::{Physics, Saved};
use crate::scene::Scene;
use crate::session::Session;
use handhold::{Analyzer, Error, Phase, Retarget, State, Target};
use handhold_robot::spatial::Vec3;
use serde::Serialize;

/// How many directions are tried.
pub const DIRECTIONS: usize = 8;
/// The CoM moves at the first speed with a wide margin, and at the second near the edge, in m/s.
const SPEEDS: (f64, f64) = (0.1, 0.02);
/// A robot holds if its CoM stays this near the desired one, in metres, for this long, in seconds.
const HOLDS: (f64, f64) = (0.02, 2.0);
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
    let scene = &scene.clone().with_settings(|set| (set.bound_margin, set.retarget) = (false, Retarget::None));
    let mut session = Session::new(scene, false)?;
    while !session.teleop.state().hands.iter().any(|hand| hand.phase == Phase::Loaded) {
        if session.ticks >= scene.ticks() {
            return Err(Error::new(format_args!("{} never loads a hand, which the boundary study needs", scene.name)));
        }
        session.step(&scene.operator.input(session.ticks));
    }
    let mut physics = Physics::new(scene, session.teleop.state(), 1)?;
    let angle = std::f64::consts::TAU * index as f64 / DIRECTIONS as f64;
    let moments = creep(&mut session, &mut physics, Vec3::new(angle.cos(), angle.sin(), 0.0))?;

    let mut end = End::Reach;
    let mut lost = !tracks(&physics, session.teleop.state());
    for (saved, desired) in moments.iter().rev() {
        end = if lost { End::Balance } else { end };
        physics.restore(saved, desired)?;
        let mut still = desired.clone();
        still.velocity.fill(0.0);
        lost = !(0..ticks_in(scene, HOLDS.1)).all(|_| {
            still.time += scene.setup.settings.period;
            physics.step(&still);
            tracks(&physics, &still)
        });
        if !lost {
            let mut analyzer = Analyzer::new(&scene.robot);
            let (region, com) = (analyzer.solve(&simulated(desired, &physics))?, physics.com());
            let (margin, region) = (region.margin().unwrap_or(f64::NAN), region.vertices().to_vec());
            let (scene, direction_deg) = (scene.name.clone(), angle.to_degrees().round());
            return Ok(Lean { scene, direction_deg, end, margin, x: com.x, y: com.y, region });
        }
    }
    Err(Error::new(format_args!("the robot of {} cannot stand still once braced", scene.name)))
}

fn tracks(physics: &Physics, desired: &State) -> bool {
    !physics.fell() && (physics.com() - Vec3::from(desired.com)).norm() < HOLDS.0
}

/// Moves the CoM, and the free hand with it, until balance or reach ends. Returns the moments on the way.
fn creep(session: &mut Session, physics: &mut Physics, direction: Vec3) -> Result<Vec<(Saved, State)>, Error> {
    let (start, mut input) = (session.teleop.state().clone(), session.input);
    let (hands, period) = (session.scene.robot.humanoid()?.hands, session.scene.setup.settings.period);
    let (from, mut distance, mut speed) = (Vec3::from(input.com), 0.0, 0.0_f64);
    let mut moments = Vec::new();
    for tick in 0.. {
        let state = session.teleop.state();
        let behind = distance - (Vec3::from(state.com) - Vec3::from(start.com)).dot(&direction);
        if !tracks(physics, state) || behind > BEHIND {
            break;
        }
        if tick % ticks_in(&session.scene, SPACING) == 0 {
            moments.push((physics.save(), state.clone()));
        }
        speed = (state.margin.unwrap_or(0.0) - 0.02).clamp(SPEEDS.1, SPEEDS.0).min(speed + 0.2 * period);
        distance += speed * period;
        input.com = (from + direction * distance).into();
        for ((asked, was), hand) in input.hands.iter_mut().zip(&start.hands).zip(&hands) {
            asked.request = None;
            if !was.phase.touches() {
                let position = (Vec3::from(was.pose.position) + direction * distance).into();
                asked.target = Target::Pointing { position, direction: (was.pose.rotation() * hand.direction).into() };
            }
        }
        session.step(&input);
        physics.step(session.teleop.state());
    }
    Ok(moments)
}
