//! One frame's plane, in world axes.

use nalgebra::{Isometry3, Vector3};

use crate::Plane;
use crate::moments::Moments;
use crate::patch::Patch;

/// About how many points stand for a patch in fits and overlap tests.
const PROBES: usize = 256;

pub struct View {
    pub patch: Patch,
    /// Spread evenly over the patch.
    pub probes: Vec<Vector3<f64>>,
    pub convex: Vec<Vector3<f64>>,
    pub area: f64,
    pub rms: f64,
}

impl View {
    pub fn new(plane: &Plane, sensor_to_world: &Isometry3<f64>) -> Self {
        let patch = Patch { frame: sensor_to_world * plane.patch.frame, ..plane.patch.clone() };
        let count = patch.mask.count();
        let probes = patch.mask.centers().step_by(count / PROBES + 1).map(|at| patch.to_space(&at)).collect();
        let convex =
            plane.convex.iter().map(|vertex| sensor_to_world.transform_point(&(*vertex).into()).coords).collect();
        Self { probes, convex, area: count as f64 * patch.step.powi(2), rms: plane.rms, patch }
    }

    /// The evidence for the plane. It weighs more the larger and the less noisy the view is.
    pub fn moments(&self) -> Moments {
        let moments = Moments::of(self.probes.iter().chain(&self.convex).copied());
        moments.scaled(self.area / (self.rms.powi(2) + 1e-6) / moments.weight)
    }

    /// Whether the ray from `sensor` through `point` meets this view, at least `gap` farther on.
    pub fn lies_behind(&self, point: &Vector3<f64>, sensor: &Vector3<f64>, gap: f64) -> bool {
        let (from, at) = (self.patch.height(sensor), self.patch.height(point));
        let hit = sensor + (point - sensor) * (from / (from - at));
        at > gap && from > at && self.patch.mask.covers(&self.patch.to_grid(&hit))
    }
}
