//! Where each body has its bulk: points of its shapes or, without those, of the uniform box with its inertia.

use super::skeleton::Skeleton;
use crate::shape_triangles;
use handhold_robot::description::{Shape, Solid};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Body, Kinematics};
use std::collections::BTreeSet;

/// A mesh's corners are merged on a grid this fine, in metres.
const GRID: f32 = 5e-4;

pub(super) struct Bulk {
    /// By body, in its frame.
    points: Vec<Vec<Vec3>>,
    /// By body: whether the points come from shapes.
    measured: Vec<bool>,
}

/// A robot by its collision shapes and by its visual ones. Each takes the other kind for a link that lacks its own.
pub(super) struct Bulks {
    pub felt: Bulk,
    /// Only of the feet and hands.
    pub seen: Bulk,
}

impl Bulks {
    /// Without `is_whole`, only the feet's and the hands' meshes are read.
    pub fn new(skeleton: &Skeleton, is_whole: bool, warnings: &mut Vec<String>) -> Self {
        let limbs = skeleton.legs.iter().chain(&skeleton.arms);
        let ends: Vec<usize> = limbs.flat_map(|limb| skeleton.carried_by(limb.end())).collect();
        Self {
            felt: Bulk::new(skeleton, false, &|body| is_whole || ends.contains(&body), warnings),
            seen: Bulk::new(skeleton, true, &|body| ends.contains(&body), &mut Vec::new()),
        }
    }
}

/// The lowest and highest corner of the box around some points.
pub(super) fn bounds(points: impl IntoIterator<Item = Vec3>) -> [Vec3; 2] {
    let none = [Vec3::repeat(f64::INFINITY), Vec3::repeat(f64::NEG_INFINITY)];
    points.into_iter().fold(none, |[low, high], point| [low.inf(&point), high.sup(&point)])
}

impl Bulk {
    fn new(skeleton: &Skeleton, is_seen: bool, is_wanted: &dyn Fn(usize) -> bool, warnings: &mut Vec<String>) -> Self {
        let (robot, model) = (skeleton.robot, skeleton.robot.model());
        let mut points = vec![Vec::new(); model.bodies.len()];
        let (mut faults, mut is_partial) = (BTreeSet::new(), vec![false; model.bodies.len()]);
        for (spec, link) in robot.link_specs().iter().zip(&model.links).filter(|(_, link)| is_wanted(link.body)) {
            let mut corners = |shapes: &[Shape]| -> Vec<Vec3> {
                let mut cells = BTreeSet::new();
                for shape in shapes {
                    match shape_triangles(robot, shape) {
                        Ok(triangles) => {
                            cells.extend(
                                triangles.as_flattened().iter().map(|at| at.map(|x| (x / GRID).round() as i32)),
                            );
                        }
                        Err(error) => drop(faults.insert(error.to_string())),
                    }
                }
                let corners: Vec<Vec3> =
                    cells.into_iter().map(|cell| Vec3::from(cell.map(f64::from)) * f64::from(GRID)).collect();
                let ([low, high], longest) = (bounds(corners.iter().copied()), 2.0 * skeleton.leg_length);
                if corners.is_empty() || ((high - low).max() < longest && low.amax() < 2.0 * longest) {
                    return corners;
                }
                let is_mesh = shapes.iter().any(|shape| matches!(shape.solid, Solid::Mesh(..)));
                let hint = if is_mesh { "; is a mesh in millimetres?" } else { "" };
                faults.insert(format!("link `{}` is drawn far larger than the robot{hint}", spec.name));
                Vec::new()
            };
            let [first, second] =
                if is_seen { [&spec.visuals, &spec.collisions] } else { [&spec.collisions, &spec.visuals] };
            let own = Some(corners(first)).filter(|own| !own.is_empty()).unwrap_or_else(|| corners(second));
            is_partial[link.body] |= own.is_empty()
                && spec.visuals.len() + spec.collisions.len() > 0
                && spec.mass > 0.1 * model.bodies[link.body].mass;
            points[link.body].extend(own.iter().map(|corner| link.placement.point(corner)));
        }
        if let Some(first) = faults.first() {
            warnings.push(format!(
                "{} of the shapes could not be used, and inertias stand in; the first: {first}",
                faults.len()
            ));
        }
        // A body that has lost the shape of a heavy link is not known by the shapes that remain.
        let measured: Vec<bool> =
            points.iter().zip(is_partial).map(|(points, partial)| !points.is_empty() && !partial).collect();
        for (index, body) in model.bodies.iter().enumerate().filter(|&(index, _)| !measured[index]) {
            points[index].extend(inertia_box(body, skeleton.leg_length));
        }
        Self { points, measured }
    }

    /// The points of some bodies, in the world. Stand-in boxes count only where none of the bodies has a shape.
    pub fn points(&self, at: &Kinematics, bodies: impl Iterator<Item = usize> + Clone) -> Vec<Vec3> {
        let any_measured = bodies.clone().any(|body| self.measured[body]);
        let chosen = bodies.filter(|&body| self.measured[body] == any_measured);
        chosen.flat_map(|body| self.points[body].iter().map(move |point| at.poses[body].point(point))).collect()
    }

    pub fn is_measured(&self, mut bodies: impl Iterator<Item = usize>) -> bool {
        bodies.any(|body| self.measured[body])
    }

    /// In words, what is known of some bodies.
    pub fn source(&self, bodies: impl Iterator<Item = usize> + Clone) -> &'static str {
        match (self.is_measured(bodies.clone()), bodies.into_iter().all(|body| self.measured[body])) {
            (_, true) => "the links' shapes",
            (true, _) => "the links' shapes, and inertias where there are none",
            _ => "the links' inertias, for want of shapes",
        }
    }
}

/// A grid of points in the box. Placeholder inertias are common, so a box denser than lead or lighter than cork is
/// replaced by a cube as dense as a typical robot's link.
fn inertia_box(body: &Body, leg_length: f64) -> Vec<Vec3> {
    let principal = body.inertia.symmetric_eigen();
    let moments = principal.eigenvalues;
    let half = moments.map(|moment| (1.5 * (moments.sum() - 2.0 * moment) / body.mass).sqrt());
    let is_plausible = (200.0..12_000.0).contains(&(body.mass / (8.0 * half.product()))) && half.max() < leg_length;
    let half = if is_plausible { half } else { Vec3::repeat((body.mass / 1500.0).cbrt() / 2.0) };
    let axes = if is_plausible { principal.eigenvectors } else { nalgebra::Matrix3::identity() };
    let grid = (0..125).map(|index| Vec3::new(f64::from(index % 5), f64::from(index / 5 % 5), f64::from(index / 25)));
    grid.map(|cell| body.com + axes * (cell / 2.0).add_scalar(-1.0).component_mul(&half)).collect()
}
