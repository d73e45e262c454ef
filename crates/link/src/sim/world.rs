//! The robot and its surroundings as they really are.

use super::draw::Draw;
use handhold::{Error, Motor, Surface};
use handhold_robot::Model;
use handhold_robot::spatial::{Quat, Vec3};
use handhold_scene::{Flaw, Scene};

/// At severity 1: each body's error of mass; the heaviest's extra mass, as a share of the robot's; and its centre's error.
const MASS_ERROR: f64 = 0.05;
const TRUNK_EXTRA: f64 = 0.06;
const TRUNK_OFFSET: f64 = 0.02;
/// A surface's error along its normal, in metres, and of its normal, in radians; and its friction to spare.
const SURFACE_OFFSET: f64 = 0.015;
const SURFACE_TILT: f64 = 0.035;
const SPARE_FRICTION: f64 = 0.3;
/// A joint's dry friction, as a share of its rating and at least, in N·m; its viscous friction as a share of that, per
/// rad/s; and its rotor's error of inertia.
const DRY_SHARE: f64 = 0.008;
const LEAST_DRY: f64 = 0.1;
const VISCOUS: f64 = 0.1;
const ROTOR_ERROR: f64 = 0.2;
/// The contacts' time constant, and what soft ones add to it, in seconds. MuJoCo needs it above two steps.
const HARD: f64 = 0.005;
const SOFT: f64 = 0.015;

/// What resists one joint.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resistance {
    pub rotor_inertia: f64,
    pub dry: f64,
    pub viscous: f64,
}

#[derive(Debug)]
pub(super) struct World {
    pub model: Model,
    pub surfaces: Vec<Surface>,
    /// By joint.
    pub resistances: Vec<Resistance>,
    pub softness: f64,
}

impl World {
    pub fn new(scene: &Scene, motors: &[Motor]) -> Result<Self, Error> {
        let draw = |flaw: Flaw| Draw::new(&scene.file.flaws, flaw, 0);
        let (mut drives, mut places) = (draw(Flaw::Drives), draw(Flaw::World));
        let resistances = motors.iter().map(|motor| {
            let dry = LEAST_DRY.max(DRY_SHARE * motor.rating) * drives.between(0.4, 1.2);
            let rotor_inertia = motor.rotor_inertia * (1.0 + drives.within(ROTOR_ERROR)).max(0.1);
            Resistance { rotor_inertia, dry, viscous: VISCOUS * dry }
        });
        Ok(Self {
            model: weigh(scene.robot.model().clone(), &mut draw(Flaw::Mass)),
            surfaces: scene
                .setup
                .surfaces
                .iter()
                .map(|surface| misplace(surface, &mut places))
                .collect::<Result<_, _>>()?,
            resistances: resistances.collect(),
            softness: HARD + SOFT * scene.file.flaws.of(Flaw::Soft),
        })
    }
}

fn weigh(mut model: Model, draw: &mut Draw) -> Model {
    model.bodies.iter_mut().for_each(|body| body.mass *= 1.0 + draw.within(MASS_ERROR));
    if let Some(heaviest) = model.bodies.iter_mut().max_by(|a, b| a.mass.total_cmp(&b.mass)) {
        heaviest.mass += model.mass * draw.between(0.0, TRUNK_EXTRA);
        heaviest.com += draw.vector(TRUNK_OFFSET);
    }
    model.bodies.iter_mut().for_each(|body| body.carried_mass = body.mass);
    for index in (1..model.bodies.len()).rev() {
        let (parent, carried) = (model.bodies[index].parent, model.bodies[index].carried_mass);
        model.bodies[parent].carried_mass += carried;
    }
    model.mass = model.bodies[0].carried_mass;
    model
}

fn misplace(surface: &Surface, draw: &mut Draw) -> Result<Surface, Error> {
    if draw.severity == 0.0 {
        return Ok(*surface);
    }
    let (corners, normal): (Vec<Vec3>, Vec3) = (surface.corners().map(Vec3::from).collect(), surface.normal().into());
    let middle = corners.iter().sum::<Vec3>() / corners.len() as f64;
    let (turn, shift) =
        (Quat::from_scaled_axis(normal.cross(&draw.vector(SURFACE_TILT))), normal * draw.within(SURFACE_OFFSET));
    let corners: Vec<[f64; 3]> =
        corners.iter().map(|corner| (middle + shift + turn * (corner - middle)).into()).collect();
    let friction = (surface.friction() * (1.0 + draw.between(0.0, SPARE_FRICTION))).min(100.0);
    Surface::polygon(&corners, (turn * normal).into(), friction)
}
