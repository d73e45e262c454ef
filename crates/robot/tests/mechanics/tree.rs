//! Random trees with every kind of joint, and their link poses straight from the URDF specification.

use fastrand::Rng;
use handhold_robot::description::{JointKind, LinkSpec, Mimic};
use handhold_robot::spatial::{Mat3, Quat, Vec3};
use handhold_robot::{Configuration, Kinematics, Model, Pose};
use nalgebra::{Isometry3, Unit};
use std::collections::BTreeMap;

pub struct Tree {
    pub specs: Vec<LinkSpec>,
    pub locked: BTreeMap<String, f64>,
    pub model: Model,
    pub at: Configuration,
    pub kinematics: Kinematics,
    pub velocity: Vec<f64>,
    pub acceleration: Vec<f64>,
}

pub fn random<const N: usize>(rng: &mut Rng) -> [f64; N] {
    std::array::from_fn(|_| 2.0 * rng.f64() - 1.0)
}

pub fn trees() -> impl Iterator<Item = Tree> {
    (0..60).map(|seed| Tree::new(&mut Rng::with_seed(seed)))
}

fn link(rng: &mut Rng, earlier: &[LinkSpec]) -> LinkSpec {
    let index = earlier.len();
    let mass = if index > 0 && rng.u8(..5) == 0 { 0.0 } else { 0.1 + rng.f64() };
    let root = Mat3::from_row_slice(&random::<9>(rng));
    let inertia = root * root.transpose() * (0.1 * mass);
    let leaders: Vec<&LinkSpec> = earlier.iter().filter(|spec| spec.moves()).collect();
    let [multiplier, offset] = random(rng);
    let mimic = rng.choice(leaders).map(|leader| Mimic { joint: leader.joint.clone(), multiplier, offset });
    let kinds = [JointKind::Fixed, JointKind::Revolute, JointKind::Revolute, JointKind::Prismatic];
    LinkSpec {
        name: format!("link{index}"),
        parent: (index > 0).then(|| format!("link{}", rng.usize(index.saturating_sub(3)..index))),
        joint: format!("joint{index}"),
        kind: kinds[rng.usize(..4)],
        xyz: random(rng),
        rpy: random(rng).map(|angle| 3.0 * angle),
        axis: random(rng),
        range: rng.bool().then_some([-2.0, 2.0]),
        mimic: mimic.filter(|_| rng.u8(..4) == 0),
        mass,
        com: random(rng),
        inertia: [inertia.m11, inertia.m12, inertia.m13, inertia.m22, inertia.m23, inertia.m33],
        ..LinkSpec::default()
    }
}

impl Tree {
    fn new(rng: &mut Rng) -> Self {
        let mut specs = Vec::new();
        for _ in 0..rng.usize(1..16) {
            specs.push(link(rng, &specs));
        }
        let free = specs.iter().filter(|spec| spec.moves() && spec.mimic.is_none());
        let locked = free.map(|spec| (spec.joint.clone(), rng.f64())).filter(|(_, at)| *at > 0.8).collect();
        rng.shuffle(&mut specs);
        let model = Model::new(&specs, &locked).unwrap();
        let base = Pose { position: random(rng), quaternion_xyzw: random(rng) };
        let mut numbers = |count| (0..count).map(|_| random::<1>(rng)[0]).collect::<Vec<f64>>();
        let at = Configuration::new(base, numbers(model.joints.len()));
        let (velocity, acceleration) = (numbers(model.dof()), numbers(model.dof()));
        Self { kinematics: Kinematics::new(&model, &at), specs, locked, model, at, velocity, acceleration }
    }

    fn position(&self, spec: &LinkSpec, at: &Configuration) -> f64 {
        let Some(mimic) = &spec.mimic else {
            return self
                .locked
                .get(&spec.joint)
                .copied()
                .unwrap_or_else(|| at.joints[self.model.joint(&spec.joint).unwrap()]);
        };
        let leader = self.specs.iter().find(|other| other.joint == mimic.joint).unwrap();
        mimic.multiplier * self.position(leader, at) + mimic.offset
    }

    pub fn pose(&self, spec: &LinkSpec, at: &Configuration) -> Isometry3<f64> {
        let Some(parent) = self.specs.iter().find(|other| Some(&other.name) == spec.parent.as_ref()) else {
            return Isometry3::from_parts(at.base.position.into(), at.base.rotation());
        };
        let about = |axis: usize| Quat::from_scaled_axis(Vec3::ith(axis, spec.rpy[axis]));
        let joint = self.pose(parent, at) * Isometry3::from_parts(spec.xyz.into(), about(2) * about(1) * about(0));
        let motion = || Unit::new_normalize(Vec3::from(spec.axis)).scale(self.position(spec, at));
        match spec.kind {
            JointKind::Fixed => joint,
            JointKind::Revolute => joint * Isometry3::rotation(motion()),
            JointKind::Prismatic => joint * Isometry3::new(motion(), Vec3::zeros()),
        }
    }

    pub fn centre(&self, spec: &LinkSpec, at: &Configuration) -> Vec3 {
        self.pose(spec, at).transform_point(&spec.com.into()).coords
    }

    pub fn inertia(&self, spec: &LinkSpec, at: &Configuration) -> Mat3 {
        let rotation = self.pose(spec, at).rotation.to_rotation_matrix().into_inner();
        rotation * spec.inertia_matrix() * rotation.transpose()
    }

    pub fn mass(&self) -> f64 {
        self.specs.iter().map(|spec| spec.mass).sum()
    }

    pub fn com(&self, at: &Configuration) -> Vec3 {
        self.specs.iter().map(|spec| self.centre(spec, at) * spec.mass).sum::<Vec3>() / self.mass()
    }

    /// The velocity of a link's centre of mass and its angular velocity, by central differences.
    pub fn motion(&self, spec: &LinkSpec, at: &Configuration, velocity: &[f64]) -> (Vec3, Vec3) {
        const STEP: f64 = 1e-5;
        let (before, after) = (moved(at, velocity, -STEP), moved(at, velocity, STEP));
        let turn = self.pose(spec, &after).rotation * self.pose(spec, &before).rotation.inverse();
        ((self.centre(spec, &after) - self.centre(spec, &before)) / (2.0 * STEP), turn.imag() * turn.w.signum() / STEP)
    }

    pub fn unit(&self, index: usize) -> Vec<f64> {
        (0..self.model.dof()).map(|other| f64::from(other == index)).collect()
    }
}

pub fn moved(at: &Configuration, velocity: &[f64], seconds: f64) -> Configuration {
    let mut moved = at.clone();
    moved.integrate(velocity, seconds);
    moved
}
