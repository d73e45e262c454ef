//! The mass properties of solids and meshes, at unit density.

use crate::spatial::{Mat3, Transform, Vec3};
use std::f64::consts::PI;

/// A mass, its centre, and its inertia about that centre.
#[derive(Clone, Copy, Default)]
pub(super) struct Mass {
    pub amount: f64,
    pub centre: Vec3,
    pub inertia: Mat3,
}

/// The inertia of a mass, from its second moment `∫ r rᵀ dm`.
fn from_spread(spread: Mat3) -> Mat3 {
    Mat3::identity() * spread.trace() - spread
}

impl Mass {
    /// One at the origin, from the mean squares of its coordinates.
    fn centred(amount: f64, squares: Vec3) -> Self {
        Self { amount, centre: Vec3::zeros(), inertia: from_spread(Mat3::from_diagonal(&squares)) * amount }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { amount: self.amount * factor, inertia: self.inertia * factor, ..self }
    }

    pub fn placed(self, pose: &Transform) -> Self {
        let inertia = pose.rotation * self.inertia * pose.rotation.transpose();
        Self { centre: pose.point(&self.centre), inertia, ..self }
    }

    pub fn sum(parts: &[Self]) -> Self {
        let amount: f64 = parts.iter().map(|part| part.amount).sum();
        let centre = parts.iter().map(|part| part.centre * part.amount).sum::<Vec3>() / amount;
        let shift =
            |part: &Self| from_spread((part.centre - centre) * (part.centre - centre).transpose()) * part.amount;
        Self { amount, centre, inertia: parts.iter().map(|part| part.inertia + shift(part)).sum() }
    }

    /// A solid of MJCF's `type` and half sizes. A shell's amount is its area.
    pub fn of_solid(kind: &str, [x, y, z]: [f64; 3], is_shell: bool) -> Self {
        let squares = |x: f64, y: f64, z: f64| Vec3::new(x * x, y * y, z * z);
        let round = |amount: f64, across: f64, along: f64| Self::centred(amount, Vec3::new(across, across, along));
        let ellipsoid = |grown: f64| {
            Self::centred(
                4.0 / 3.0 * PI * (x + grown) * (y + grown) * (z + grown),
                squares(x + grown, y + grown, z + grown) / 5.0,
            )
        };
        let (disc, tube) = (PI * x * x, round(4.0 * PI * x * y, x * x / 2.0, y * y / 3.0));
        let (rod, ball) = match is_shell {
            true => (tube, round(4.0 * disc, x * x / 3.0, x * x / 3.0)),
            false => {
                (round(2.0 * disc * y, x * x / 4.0, y * y / 3.0), round(4.0 / 3.0 * disc * x, x * x / 5.0, x * x / 5.0))
            }
        };
        match (kind, is_shell) {
            ("sphere", _) => ball,
            ("cylinder", false) => rod,
            ("cylinder", true) => Self::sum(&[tube, round(2.0 * disc, x * x / 4.0, y * y)]),
            ("capsule", _) => {
                // Each half of the ball moves out by y, from a centre that is this far from the middle.
                let half = x * if is_shell { 0.5 } else { 0.375 };
                let moved = round(ball.amount, 0.0, y * (y + 2.0 * half));
                Self::sum(&[rod, Self { inertia: ball.inertia + moved.inertia, ..ball }])
            }
            ("box", false) => Self::centred(8.0 * x * y * z, squares(x, y, z) / 3.0),
            ("box", true) => Self::sum(&[0, 1, 2].map(|axis| {
                let mut spread = squares(x, y, z) / 3.0;
                spread[axis] *= 3.0;
                Self::centred(8.0 * x * y * z / [x, y, z][axis], spread)
            })),
            (_, false) => ellipsoid(0.0),
            // MuJoCo takes Thomsen's formula for the area, and the inertia of a layer a micrometre thick.
            (_, true) => {
                let mean = [x * y, y * z, z * x].iter().map(|product| product.powf(1.6075)).sum::<f64>() / 3.0;
                let layer = Self::sum(&[ellipsoid(1e-6), ellipsoid(0.0).times(-1.0)]);
                layer.times(4.0 * PI * mean.powf(1.0 / 1.6075) / layer.amount)
            }
        }
    }

    /// A mesh, by MJCF's `inertia`. Each triangle is a piece of a shell, or the base of a pyramid. `legacy` counts
    /// every pyramid as positive, so it overstates a mesh that is not convex, and depends on where their apex is.
    pub fn of_mesh(triangles: &[[Vec3; 3]], method: &str) -> Self {
        let area = |[a, b, c]: &[Vec3; 3]| (b - a).cross(&(c - a)).norm() / 2.0;
        let (is_shell, corners) = (method == "shell", |triangle: &[Vec3; 3]| triangle.iter().sum::<Vec3>());
        let size = |triangle: &[Vec3; 3], apex: &Vec3| {
            let [a, b, c] = triangle.map(|corner| corner - apex);
            match method {
                "shell" => area(triangle),
                "legacy" => a.cross(&b).dot(&c).abs() / 6.0,
                _ => a.cross(&b).dot(&c) / 6.0,
            }
        };
        let mean = |weight: &dyn Fn(&[Vec3; 3]) -> f64| {
            triangles.iter().map(|t| corners(t) * weight(t)).sum::<Vec3>()
                / (3.0 * triangles.iter().map(weight).sum::<f64>())
        };
        let apex = mean(&area);
        let centre = if is_shell { apex } else { 0.75 * mean(&|triangle| size(triangle, &apex)) + 0.25 * apex };
        let spread = |triangle: &[Vec3; 3]| {
            let [a, b, c] = triangle.map(|corner| corner - centre);
            let squares: Mat3 = [a, b, c, a + b + c].iter().map(|point| point * point.transpose()).sum();
            squares * size(triangle, &centre) / if is_shell { 12.0 } else { 20.0 }
        };
        let amount = triangles.iter().map(|triangle| size(triangle, &centre)).sum();
        Self { amount, centre, inertia: from_spread(triangles.iter().map(spread).sum()) }
    }
}
