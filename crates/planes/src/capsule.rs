//! The shape that stands for a link of the robot.

use nalgebra::{Isometry3, Point3, Vector3};

/// All points within `radius` of a segment. With equal ends it is a sphere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Capsule {
    /// The segment's ends.
    pub ends: [Vector3<f64>; 2],
    /// In metres.
    pub radius: f64,
}

impl Capsule {
    /// The same capsule, moved by `transform`.
    pub fn transformed(&self, transform: &Isometry3<f64>) -> Self {
        Self { ends: self.ends.map(|end| (transform * Point3::from(end)).coords), radius: self.radius }
    }

    /// From the nearest point of the segment to `point`.
    pub(crate) fn offset(&self, point: &Vector3<f64>) -> Vector3<f64> {
        let (axis, from_end) = (self.ends[1] - self.ends[0], point - self.ends[0]);
        from_end - axis * (from_end.dot(&axis) / axis.norm_squared().max(1e-18)).clamp(0.0, 1.0)
    }

    /// Whether `point` is inside, or within `margin` of the surface.
    pub(crate) fn reaches(&self, point: &Vector3<f64>, margin: f64) -> bool {
        self.offset(point).norm_squared() <= (self.radius + margin).powi(2)
    }
}
