//! Seeded random scenes: a panel to brace on, an object to fetch, and an operator who does it.
//!
//! A draw is kept only if its operator gets the object with no retargeting, so no law has a say in which are kept.

use crate::scene::Scene;
use fastrand::Rng;
use handhold::{Assist, Error, Phase, Retarget, Robot, Side, Teleop};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, files};
use std::ops::Range;

/// It gives up after this many draws.
const MOST_DRAWS: usize = 300;
/// The tick with which a draw is checked, in seconds.
const PERIOD: f64 = 0.01;
/// The operator must get this near to the object, in metres. In a far scene, no brace must leave it the second way off.
const REACHED: f64 = 0.005;
const SHORT: f64 = 0.06;
/// With no brace it is given this much longer, in seconds, since a robot at full stretch creeps on.
const STRAINING: f64 = 8.0;
/// When the reach begins, in seconds.
const BRACED: f64 = 4.0;
/// In lengths of the arm: a wall's side, and how far in front of the panel the hand comes first.
const PANEL: f64 = 0.75;
const APPROACH: f64 = 0.25;

/// One kind of scene, for a left hand that braces. Bearings are anticlockwise from ahead, in degrees.
struct Kind {
    name: &'static str,
    /// From the bracing shoulder to the panel: the bearing, and the distance and height in lengths of the arm.
    bearing: Range<f64>,
    distance: Range<f64>,
    height: Range<f64>,
    /// How far the panel's normal points above level, in degrees.
    tilt: Range<f64>,
    /// The bearings of the lean and of the reach.
    lean: Range<f64>,
    reach: Range<f64>,
}

#[rustfmt::skip]
const KINDS: [Kind; 6] = [
    Kind { name: "front", bearing: -5.0..20.0, distance: 0.75..0.95, height: -0.45..-0.1, tilt: 0.0..25.0, lean: -15.0..10.0, reach: -35.0..5.0 },
    Kind { name: "corner", bearing: 30.0..50.0, distance: 0.75..0.95, height: -0.2..0.1, tilt: 0.0..20.0, lean: 10.0..35.0, reach: -20.0..10.0 },
    Kind { name: "table", bearing: -5.0..15.0, distance: 0.5..0.8, height: -0.75..-0.5, tilt: 82.0..90.0, lean: -10.0..15.0, reach: -30.0..5.0 },
    Kind { name: "behind", bearing: 160.0..180.0, distance: 0.65..0.85, height: -0.65..-0.35, tilt: -15.0..15.0, lean: 170.0..190.0, reach: 195.0..220.0 },
    Kind { name: "side", bearing: 60.0..80.0, distance: 0.8..1.0, height: -0.3..0.0, tilt: -5.0..10.0, lean: 65.0..90.0, reach: 55.0..78.0 },
    Kind { name: "ceiling", bearing: 10.0..60.0, distance: 0.3..0.55, height: 0.65..0.8, tilt: -90.0..-77.0, lean: -85.0..-60.0, reach: -65.0..-50.0 },
];

/// How far the object is.
struct Distance {
    /// The lean, in heights of the CoM, and the reach from the leaning shoulder, in lengths of the arm.
    lean: Range<f64>,
    reach: Range<f64>,
    /// When the lean ends, and when the hand closes, in seconds.
    arrival: f64,
    closing: f64,
}

const NEAR: Distance = Distance { lean: 0.22..0.4, reach: 0.9..1.1, arrival: 7.0, closing: 8.0 };
const FAR: Distance = Distance { lean: 0.38..0.55, reach: 1.1..1.3, arrival: 9.0, closing: 11.0 };

/// A scene file, as it was drawn.
#[derive(Clone, Debug)]
pub struct Drawn {
    /// `front`, `corner`, `table`, `behind`, `side` or `ceiling`.
    pub kind: &'static str,
    /// The file, in TOML.
    pub text: String,
}

/// Draws a scene for a robot, which the file names as `source`. Seeds in a row take the kinds in turn. With `far`, the
/// robot cannot get the object unless it braces, and a kind that has no such scene gives way to the next.
pub fn draw(robot: &Robot, source: &str, seed: u64, far: bool) -> Result<Drawn, Error> {
    let (mut random, distance) = (Rng::with_seed(seed), if far { &FAR } else { &NEAR });
    for attempt in 0..MOST_DRAWS {
        let kind = &KINDS[((seed % KINDS.len() as u64) as usize + attempt * KINDS.len() / MOST_DRAWS) % KINDS.len()];
        let text = format!("robot = {}\n{}", serde_json::json!(source), sketch(robot, kind, distance, &mut random)?);
        let scene = Scene::new(kind.name, files::parse(&text)?, robot.clone())?;
        if miss(&scene, distance, true)? < REACHED && !(far && miss(&scene, distance, false)? < SHORT) {
            return Ok(Drawn { kind: kind.name, text });
        }
    }
    Err(Error::new(format_args!("in none of {MOST_DRAWS} draws could {} brace and get the object", robot.name())))
}

fn sketch(robot: &Robot, kind: &Kind, distance: &Distance, random: &mut Rng) -> Result<String, Error> {
    let (model, humanoid) = (robot.model(), robot.humanoid()?);
    let kinematics = Kinematics::new(model, &humanoid.standing);
    let (brace, grasp, mirror) =
        if random.bool() { (Side::Left, Side::Right, 1.0) } else { (Side::Right, Side::Left, -1.0) };
    let [(shoulder, arm), (other_shoulder, _)] =
        [brace, grasp].map(|side| humanoid.shoulder_and_reach(model, &kinematics, side as usize));
    let mut within = |range: &Range<f64>| range.start + (range.end - range.start) * random.f64();
    let pointing = |bearing: f64, rise: f64| {
        let (bearing, rise) = (mirror * bearing.to_radians(), rise.to_radians());
        Vec3::new(bearing.cos() * rise.cos(), bearing.sin() * rise.cos(), rise.sin())
    };

    let bearing = within(&kind.bearing);
    let center = shoulder + (pointing(bearing, 0.0) * within(&kind.distance) + Vec3::z() * within(&kind.height)) * arm;
    let normal = pointing(bearing + 180.0 + within(&(-15.0..15.0)), within(&kind.tilt));
    let direction = ((center - shoulder).normalize() - normal).normalize();
    let lean = pointing(within(&kind.lean), 0.0) * (within(&distance.lean) * kinematics.com.z);
    let approach = pointing(within(&kind.reach), within(&(-35.0..0.0)));
    let object = other_shoulder + lean + approach * (within(&distance.reach) * arm);
    let (friction, size) = (within(&(0.5..0.95)), PANEL * arm * if normal.z > 0.9 { 0.7 } else { 1.0 });

    let list = |vector: Vec3| format!("[{:.3}, {:.3}, {:.3}]", vector.x, vector.y, vector.z);
    let place = |position, direction| format!("{{ position = {}, direction = {} }}", list(position), list(direction));
    let [before, on] =
        [APPROACH * arm, 0.0].map(|gap| format!("{brace}_hand = {}", place(center + normal * gap, direction)));
    let (out, back) = (
        format!("com = {}, {grasp}_hand = {}", list(lean), place(object, approach)),
        format!("com = [0, 0, 0], {grasp}_hand = \"home\""),
    );
    let home = distance.closing + 1.0 + distance.arrival - BRACED;
    let keyframes = [
        (1.3, before),
        (2.0, on.clone()),
        (BRACED - 0.5, format!("load = \"{brace}\"")),
        (BRACED, back.clone()),
        (distance.arrival, out.clone()),
        (distance.closing, format!("close = \"{grasp}\"")),
        (distance.closing + 1.0, out),
        (home, back),
        (home + 0.5, format!("unload = \"{brace}\"")),
        (home + 1.0, on),
        (home + 3.0, format!("{brace}_hand = \"home\"")),
    ];
    let operator: String = keyframes.iter().map(|(time, keys)| format!("  {{ time = {time}, {keys} }},\n")).collect();
    let ([center, normal, object, approach], name) = ([center, normal, object, approach].map(list), kind.name);
    Ok(format!(
        "friction = {friction:.2}\n\
         surfaces = [{{ name = \"{name}\", center = {center}, normal = {normal}, size = [{size:.2}, {size:.2}] }}]\n\
         object = {{ position = {object}, approach = {approach} }}\n\
         operator = [\n{operator}]\n"
    ))
}

/// How far from the object the hand closes: after the operator's brace and lean, or on the feet alone with the CoM
/// placed for the reach. Infinite if the brace fails.
fn miss(scene: &Scene, distance: &Distance, braced: bool) -> Result<f64, Error> {
    let grasp = scene.file.operator.iter().find_map(|keyframe| keyframe.close).unwrap_or(Side::Left) as usize;
    let mut setup = scene.setup.clone();
    let ticks_per_step = PERIOD / std::mem::replace(&mut setup.settings.period, PERIOD);
    (setup.settings.retarget, setup.settings.assist) =
        (Retarget::None, if braced { Assist::None } else { Assist::Com });
    let mut teleop = Teleop::new(&scene.robot, &setup)?;
    for step in 0..((distance.closing + if braced { 0.0 } else { STRAINING }) / PERIOD).round() as u64 {
        let step = (step as f64).min(distance.closing / PERIOD - 1.0);
        let mut input = scene.script.input((step * ticks_per_step).round() as u64);
        if !braced {
            input.hands[1 - grasp] = Default::default();
        }
        let state = teleop.tick(&input);
        if braced && state.time > BRACED + 1.0 && state.hands[1 - grasp].phase != Phase::Loaded {
            return Ok(f64::INFINITY);
        }
    }
    let hand = teleop.state().hands[grasp];
    Ok((Vec3::from(hand.pose.position) - Vec3::from(hand.nominal.position)).norm())
}
