//! The observed part of a plane, as a grid of squares, and the polygons drawn from it.

mod inscribe;
mod mask;
mod outline;

use std::f64::consts::PI;

use nalgebra::{Isometry3, Point3, Quaternion, Translation3, UnitQuaternion, Vector2, Vector3};

pub use inscribe::MAX_VERTICES;
pub(crate) use mask::Mask;

/// A mask placed in space. Square `(x, y)` spans `x..x + 1` and `y..y + 1` in grid coordinates.
#[derive(Clone, Debug)]
pub(crate) struct Patch {
    /// Its origin is the grid's, and its z axis is the plane's normal.
    pub frame: Isometry3<f64>,
    /// A square's side, in metres.
    pub step: f64,
    pub mask: Mask,
}

impl Patch {
    pub fn normal(&self) -> Vector3<f64> {
        self.frame * Vector3::z()
    }

    /// The signed distance of `point` from the plane.
    pub fn height(&self, point: &Vector3<f64>) -> f64 {
        self.normal().dot(&(point - self.frame.translation.vector))
    }

    pub fn to_space(&self, grid: &Vector2<f64>) -> Vector3<f64> {
        (self.frame * Point3::new(grid.x * self.step, grid.y * self.step, 0.0)).coords
    }

    pub fn to_grid(&self, point: &Vector3<f64>) -> Vector2<f64> {
        self.frame.inverse_transform_point(&Point3::from(*point)).coords.xy() / self.step
    }

    /// Moves the patch, by as little as it takes, into the plane through `point`. It keeps its side.
    pub fn lay_on(&mut self, normal: &Vector3<f64>, point: &Vector3<f64>) {
        let own = self.normal();
        let normal = normal * normal.dot(&own).signum();
        let turn = UnitQuaternion::new_normalize(Quaternion::from_parts(1.0 + own.dot(&normal), own.cross(&normal)));
        let pivot = point - own * self.height(point);
        self.frame = Translation3::from(*point) * turn * Translation3::from(-pivot) * self.frame;
        self.frame.rotation.renormalize();
    }

    /// Reverses the normal, leaving every square where it is.
    pub fn turn_over(&mut self) {
        self.frame *= Isometry3::new(Vector3::x() * self.mask.width as f64 * self.step, Vector3::y() * PI);
        self.mask.set.chunks_exact_mut(self.mask.width).for_each(<[_]>::reverse);
    }

    /// The outer boundary, counter-clockwise about the normal.
    pub fn outline(&self) -> Vec<Vector3<f64>> {
        outline::trace(&self.mask).iter().map(|vertex| self.to_space(vertex)).collect()
    }

    /// A large convex polygon on the mask, counter-clockwise about the normal.
    pub fn inscribed(&self) -> Vec<Vector3<f64>> {
        inscribe::convex(&self.mask).iter().map(|vertex| self.to_space(vertex)).collect()
    }
}
