//! One point of a cloud.

use nalgebra::Vector3;

/// A usable point, and its place in the cloud.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub point: Vector3<f32>,
    pub index: u32,
}

impl Sample {
    pub fn position(&self) -> Vector3<f64> {
        Vector3::new(self.point.x.into(), self.point.y.into(), self.point.z.into())
    }
}
