//! Writes a scene as MuJoCo's XML. Everything is named by its number, so no text from a user's file gets in.

use super::world::{Resistance, World};
use handhold::{Error, Stance, Surface};
use handhold_robot::distance::sides;
use handhold_robot::spatial::{Mat3, Transform, Vec3, tangents, to_quat};
use handhold_robot::{GRAVITY, Humanoid, Kinematics, Model};
use handhold_scene::Scene;

/// The radius of a hand's nub and of a sole's corner, in metres. Each sphere's surface is at the profile's point.
const NUB: f64 = 0.005;
/// Rods of this radius join those spheres, as the sole's sides and as a finger. They are thinner, so that on a face only
/// the spheres touch. Without them a rim could pass through a hand, and a sole would drop as soon as a corner overhung.
const ROD: f64 = 0.004;
/// A panel reaches this far behind its surface, in metres.
const THICKNESS: f64 = 0.02;
/// Soft contacts creep. MuJoCo's manual ("Preventing slip") advises elliptic cones with a high `impratio`, and a few
/// passes of the no-slip solver. Neither raises the friction.
const SOLVER: &str = r#"cone="elliptic" impratio="10" noslip_iterations="2""#;
/// Joint stops are hard, with a time constant above the two steps that MuJoCo needs.
const STOP_SOFTNESS: &str = "0.005 1";
const IMPEDANCE: &str = "0.99 0.99 0.001";
/// A foothold that is not just the floor is a block this much wider than the sole, and this deep, in metres. The floor
/// then lies this much lower, so that it touches neither sole.
const LEDGE: f64 = 0.03;
const BLOCK_DEPTH: f64 = 0.1;
const FLOOR_GAP: f64 = 0.002;

/// The bit of the robot's shapes that collide with the world.
const BODY: u32 = 1;

fn numbers<'a>(values: impl IntoIterator<Item = &'a f64>) -> String {
    values.into_iter().map(|value| format!("{value:e}")).collect::<Vec<_>>().join(" ")
}

fn placed(Transform { rotation, origin }: &Transform) -> String {
    let turn = to_quat(rotation);
    format!(r#"pos="{}" quat="{}""#, numbers(origin), numbers(&[turn.w, turn.i, turn.j, turn.k]))
}

/// By joint: the body that its motor turns. Any others that it drives mimic that one.
pub(super) fn motor_bodies(model: &Model) -> Vec<usize> {
    let mut motors = vec![0; model.joints.len()];
    for (index, body) in model.bodies.iter().enumerate().skip(1).rev() {
        if body.multiplier == 1.0 && body.offset == 0.0 {
            motors[body.joint] = index;
        }
    }
    motors
}

/// The robot, with the footholds under the feet of `start`. Body `n` of the model is MuJoCo's body `n + 1`.
pub(super) fn write(scene: &Scene, real: &World, start: &Stance, timestep: f64) -> Result<String, Error> {
    let (model, humanoid) = (&real.model, scene.robot.humanoid()?);
    let (softness, motors) = (real.softness, motor_bodies(model));
    let mut xml = format!(
        r#"<mujoco>
<compiler angle="radian" inertiafromgeom="false" boundmass="1e-6" boundinertia="1e-9" balanceinertia="true"/>
<option timestep="{timestep}" integrator="implicitfast" gravity="0 0 -{GRAVITY}" {SOLVER}/>
<size memory="8M"/>
<default>
<geom contype="0" conaffinity="0" solref="{softness} 1" solimp="{IMPEDANCE}"/>
<pair solref="{STOP_SOFTNESS}" solimp="{IMPEDANCE}" friction="{0} {0} 0 0 0"/>
<joint axis="0 0 1" solreflimit="{STOP_SOFTNESS}" solimplimit="{IMPEDANCE}"/>
<equality solref="{STOP_SOFTNESS}" solimp="{IMPEDANCE}"/>
</default>
<worldbody>
"#,
        scene.setup.friction
    );
    xml += &world(scene, &real.surfaces, humanoid, start);
    let (shapes, mut open) = (shapes(model, humanoid), Vec::new());
    for (index, body) in model.bodies.iter().enumerate() {
        while open.pop_if(|last| *last != body.parent).is_some() {
            xml += "</body>\n";
        }
        open.push(index);
        xml += &format!("<body name=\"body{index}\" {}>\n", placed(&body.placement));
        xml += &if index == 0 { "<freejoint/>\n".into() } else { joint(model, &motors, &real.resistances, index) };
        xml += &inertial(model, index);
        xml += &shapes[index];
    }
    xml += &"</body>\n".repeat(open.len());
    xml += "</worldbody>\n<asset>\n";
    xml.extend(prisms(&real.surfaces));
    xml += "</asset>\n<contact>\n";
    xml.extend(humanoid.pairs.iter().map(|[a, b]| format!("<pair geom1=\"capsule{a}\" geom2=\"capsule{b}\"/>\n")));
    xml += "</contact>\n<equality>\n";
    for (index, body) in model.bodies.iter().enumerate().skip(1).filter(|(index, body)| motors[body.joint] != *index) {
        let (leader, law) = (motors[body.joint], numbers(&[body.offset, body.multiplier, 0.0, 0.0, 0.0]));
        xml += &format!("<joint joint1=\"joint{index}\" joint2=\"joint{leader}\" polycoef=\"{law}\"/>\n");
    }
    xml += "</equality>\n<actuator>\n";
    xml.extend(motors.iter().map(|body| format!("<motor joint=\"joint{body}\"/>\n")));
    Ok(xml + "</actuator>\n<sensor>\n<accelerometer name=\"imu\" site=\"imu\"/>\n</sensor>\n</mujoco>\n")
}

/// The footholds, the floor and the panels. Their priority makes their friction the contact's.
fn world(scene: &Scene, surfaces: &[Surface], humanoid: &Humanoid, start: &Stance) -> String {
    let model = scene.robot.model();
    let kinematics = Kinematics::new(model, &start.configuration);
    let fixed = |shape: String, friction: f64| {
        format!("<geom {shape} conaffinity=\"{BODY}\" priority=\"1\" friction=\"{friction} 0 0\"/>\n")
    };
    let (mut blocks, mut floor, mut highest, mut plain) = (String::new(), f64::INFINITY, f64::NEG_INFINITY, true);
    for foot in &humanoid.feet {
        let Some(contact) = start.contacts.iter().find(|contact| contact.link == foot.link) else { continue };
        let corners: Vec<Vec3> =
            foot.sole.iter().map(|corner| kinematics.link_point(model, foot.link, corner)).collect();
        let (normal, middle) = (Vec3::from(contact.normal), corners.iter().sum::<Vec3>() / corners.len() as f64);
        let (along, across) = tangents(&normal);
        let reach = |axis: Vec3| corners.iter().map(|corner| axis.dot(&(corner - middle))).fold(0.0, f64::max);
        let size = [along, across].map(|axis| reach(axis).max(reach(-axis)) + LEDGE);
        let origin = middle - normal * (reach(-normal) + 0.5 * BLOCK_DEPTH);
        let pose = placed(&Transform { rotation: Mat3::from_columns(&[along, across, normal]), origin });
        let size = numbers(&[size[0], size[1], 0.5 * BLOCK_DEPTH]);
        blocks += &fixed(format!(r#"type="box" size="{size}" {pose}"#), contact.friction);
        let lowest = middle.z - reach(-Vec3::z());
        (floor, highest) = (floor.min(lowest), highest.max(lowest));
        plain &= normal.z > 1.0 - 1e-6 && contact.friction == scene.setup.friction;
    }
    let (mut xml, floor) =
        if plain && highest - floor < 1e-3 { (String::new(), floor) } else { (blocks, floor - FLOOR_GAP) };
    xml += &fixed(format!(r#"type="plane" size="0 0 1" pos="0 0 {floor:e}""#), scene.setup.friction);
    for (index, surface) in surfaces.iter().enumerate() {
        let shape = slab(surface).unwrap_or_else(|| format!(r#"type="mesh" mesh="surface{index}""#));
        xml += &fixed(shape, surface.friction());
    }
    xml
}

/// A rectangle as a box, which MuJoCo collides in closed form.
fn slab(surface: &Surface) -> Option<String> {
    let [a, b, c, d] = surface.corners().map(Vec3::from).collect::<Vec<_>>()[..] else { return None };
    let (width, height, normal) = (b - a, c - b, Vec3::from(surface.normal()));
    let rotation = Mat3::from_columns(&[width.normalize(), height.normalize(), normal]);
    let pose = placed(&Transform { rotation, origin: 0.5 * (a + c - normal * THICKNESS) });
    let size = numbers(&(0.5 * Vec3::new(width.norm(), height.norm(), THICKNESS)));
    let square = (a + c - b - d).norm() < 1e-9 && rotation.column(0).dot(&rotation.column(1)).abs() < 1e-9;
    square.then(|| format!(r#"type="box" size="{size}" {pose}"#))
}

/// Any other surface as the vertices of a prism, whose hull MuJoCo takes.
fn prisms(surfaces: &[Surface]) -> impl Iterator<Item = String> {
    surfaces.iter().enumerate().filter(|(_, surface)| slab(surface).is_none()).map(|(index, surface)| {
        let behind = Vec3::from(surface.normal()) * -THICKNESS;
        let vertices: Vec<Vec3> = surface.corners().map(Vec3::from).flat_map(|at| [at, at + behind]).collect();
        format!("<mesh name=\"surface{index}\" vertex=\"{}\"/>\n", numbers(vertices.iter().flatten()))
    })
}

/// A capsule, or a sphere if it has no length.
fn capsule([from, to]: [Vec3; 2], radius: f64) -> String {
    if (to - from).norm() < 1e-6 {
        format!(r#"pos="{}" size="{radius}""#, numbers(&from))
    } else {
        format!(r#"type="capsule" fromto="{}" size="{radius}""#, numbers(from.iter().chain(&to)))
    }
}

/// By body: its capsules, soles, fingers and IMU.
fn shapes(model: &Model, humanoid: &Humanoid) -> Vec<String> {
    let mut shapes = vec![String::new(); model.bodies.len()];
    let feet = humanoid.feet.each_ref().map(|foot| model.links[foot.link.0].body);
    for (index, given) in humanoid.capsules.iter().enumerate() {
        let (shape, kind) = (capsule(given.ends, given.radius), if feet.contains(&given.body) { 0 } else { BODY });
        shapes[given.body] += &format!("<geom name=\"capsule{index}\" {shape} contype=\"{kind}\"/>\n");
    }
    let nub_and_rod = |from: Vec3, to: Vec3| {
        let parts = [capsule([from; 2], NUB), capsule([from, to], ROD)];
        parts.map(|shape| format!("<geom {shape} contype=\"{BODY}\"/>\n")).concat()
    };
    let (standing, imu) = (Kinematics::new(model, &humanoid.standing), &model.links[humanoid.imu.0]);
    shapes[imu.body] += &format!("<site name=\"imu\" {}/>\n", placed(&imu.placement));
    for foot in &humanoid.feet {
        let link = &model.links[foot.link.0];
        let up = standing.poses[link.body].rotation.tr_mul(&Vec3::z());
        let centres: Vec<Vec3> = foot.sole.iter().map(|corner| link.placement.point(corner) + up * NUB).collect();
        shapes[link.body].extend(sides(&centres).map(|[from, to]| nub_and_rod(from, to)));
    }
    for hand in &humanoid.hands {
        let link = &model.links[hand.link.0];
        shapes[link.body] += &nub_and_rod(link.placement.point(&(hand.tip - hand.direction * NUB)), Vec3::zeros());
    }
    shapes
}

fn joint(model: &Model, motors: &[usize], resistances: &[Resistance], index: usize) -> String {
    let body = &model.bodies[index];
    let (joint, kind) = (&model.joints[body.joint], if body.prismatic { "slide" } else { "hinge" });
    let limited = motors[body.joint] == index && (joint.lower.is_finite() || joint.upper.is_finite());
    // MuJoCo needs both ends, and some room between them.
    let ends = numbers(&[joint.lower.max(-1e6), joint.upper.max(joint.lower + 1e-6).min(1e6)]);
    let range = if limited { format!(" range=\"{ends}\"") } else { String::new() };
    let Resistance { rotor_inertia, dry, viscous } = resistances[body.joint];
    let drive = format!(r#" armature="{rotor_inertia:e}" frictionloss="{dry:e}" damping="{viscous:e}""#);
    let drive = if motors[body.joint] == index { drive } else { String::new() };
    format!("<joint name=\"joint{index}\" type=\"{kind}\"{range}{drive}/>\n")
}

/// Gives the principal axes, since MuJoCo's own search for them keeps fewer digits.
fn inertial(model: &Model, index: usize) -> String {
    let body = &model.bodies[index];
    let (mut inertia, mut axes) = (body.inertia, Mat3::identity());
    // Jacobi's rotations, which converge quadratically.
    for (a, b) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(30) {
        let (sine, cosine) = (0.5 * (2.0 * inertia[(a, b)]).atan2(inertia[(a, a)] - inertia[(b, b)])).sin_cos();
        let mut turn = Mat3::identity();
        (turn[(a, a)], turn[(a, b)], turn[(b, a)], turn[(b, b)]) = (cosine, -sine, sine, cosine);
        (inertia, axes) = (turn.transpose() * inertia * turn, axes * turn);
    }
    let (pose, moments) =
        (placed(&Transform { rotation: axes, origin: body.com }), inertia.diagonal().map(|moment| moment.max(0.0)));
    format!("<inertial {pose} mass=\"{:e}\" diaginertia=\"{}\"/>\n", body.mass, numbers(&moments))
}
