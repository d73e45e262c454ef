//! Scenes for the tests. The world's axes are those of a camera at rest: z forward, y down.

use handhold_planes::{Camera, CameraSettings, Shape};
use nalgebra::Vector3;

pub fn camera(width: usize, height: usize, seed: u64) -> Camera {
    let mut settings = CameraSettings::default();
    (settings.width, settings.height, settings.seed) = (width, height, seed);
    Camera::new(settings).unwrap()
}

/// A rectangle that faces the camera at rest.
pub fn panel(center: [f64; 3], width: f64, height: f64) -> Shape {
    let half_axes = [Vector3::x() * width / 2.0, Vector3::y() * height / 2.0];
    Shape::Rectangle { center: center.into(), half_axes, color: [200, 100, 50] }
}

/// Asserts that `polygon` is strictly convex and counter-clockwise about `normal`, and returns its area.
pub fn convex_area(polygon: &[Vector3<f64>], normal: &Vector3<f64>) -> f64 {
    assert!((3..=16).contains(&polygon.len()), "{} vertices", polygon.len());
    let vertex = |i: usize| polygon[i % polygon.len()];
    for i in 0..polygon.len() {
        assert!((vertex(i + 1) - vertex(i)).cross(&(vertex(i + 2) - vertex(i + 1))).dot(normal) > 0.0);
        assert!((vertex(i) - vertex(0)).dot(normal).abs() < 1e-9);
    }
    (0..polygon.len()).map(|i| vertex(i).cross(&vertex(i + 1)).dot(normal) / 2.0).sum()
}
