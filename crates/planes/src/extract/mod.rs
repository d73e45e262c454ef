//! Planar regions of one cloud.
//!
//! Points are grouped into small cells (`tiles` or `boxes`), which show the sensor's `noise`. Regions `grow` over
//! neighbouring cells, claim the points near their planes, and are cut into connected patches (`carve`).

mod boxes;
mod carve;
mod cells;
mod grow;
mod noise;
mod regress;
mod robust;
mod sample;
mod tiles;

use nalgebra::Vector3;

use crate::patch::Patch;
use crate::{Capsule, Cloud};
use carve::Carver;
use cells::{Cells, Sieve};
pub use noise::Noise;

/// The label of a point that belongs to no plane.
pub const NO_PLANE: u32 = u32::MAX;

/// One connected, flat patch, in the cloud's axes. Polygons run counter-clockwise about the normal.
#[derive(Clone, Debug)]
pub struct Plane {
    /// Of unit length, toward the sensor.
    pub normal: Vector3<f64>,
    /// The mean of the points, on the plane. On a concave patch it can lie outside the polygons.
    pub center: Vector3<f64>,
    /// The outer boundary. It may be concave, and it spans any holes.
    pub polygon: Vec<Vector3<f64>>,
    /// A convex polygon inside what was seen, clear of holes, with 3 to [`MAX_VERTICES`](crate::MAX_VERTICES) vertices.
    pub convex: Vec<Vector3<f64>>,
    /// How many points belong to it.
    pub points: usize,
    /// Their root-mean-square distance from the plane, in metres.
    pub rms: f64,
    /// The area seen, without holes, in square metres.
    pub area: f64,
    pub(crate) patch: Patch,
}

/// What counts as a plane.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExtractSettings {
    /// The sensor's noise. `None` estimates it from each cloud.
    pub noise: Option<Noise>,
    /// How uneven a plane may be apart from noise: a standard deviation in metres.
    pub roughness: f64,
    /// A patch must hold a disc of this diameter, in metres.
    pub min_width: f64,
    /// A patch that clearly curves with a smaller radius than this, in metres, is left out.
    pub min_radius: f64,
    /// Points this near a capsule of the body, in metres, are left out too. It covers noise and calibration.
    pub body_margin: f64,
}

impl Default for ExtractSettings {
    fn default() -> Self {
        Self { noise: None, roughness: 0.0015, min_width: 0.08, min_radius: 0.5, body_margin: 0.02 }
    }
}

/// Finds planes. It keeps its large buffers between clouds, and nothing else: one cloud always gives one result.
#[derive(Clone, Debug, Default)]
pub struct Extractor {
    settings: ExtractSettings,
    cells: Cells,
    carver: Carver,
    labels: Vec<u32>,
    noise: Noise,
}

impl Extractor {
    /// An extractor with other settings than the defaults.
    pub fn new(settings: ExtractSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// The planes of `cloud`, those with the most points first. Points in `body`, in the cloud's axes, are left out.
    pub fn extract(&mut self, cloud: &Cloud, body: &[Capsule]) -> Vec<Plane> {
        let Self { settings, cells, carver, labels, .. } = self;
        let sieve = Sieve::new(cloud, body, settings.body_margin);
        self.noise = tiles::build(cells, &sieve, settings).unwrap_or_else(|| boxes::build(cells, &sieve, settings));
        let noise = self.noise.roughened(settings.roughness);
        cells.summarize(&noise);
        let regions = grow::regions(cells, &noise);
        labels.clear();
        labels.resize(cloud.points().len(), NO_PLANE);
        let mut planes = carver.planes(cells, &regions, &noise, settings, labels);
        for &[copy, kept] in &cells.copies {
            labels[copy as usize] = labels[kept as usize];
            planes.get_mut(labels[kept as usize] as usize).into_iter().for_each(|plane| plane.points += 1);
        }

        let mut planes: Vec<_> = planes.into_iter().enumerate().collect();
        planes.sort_by_key(|(_, plane)| std::cmp::Reverse(plane.points));
        let mut ranks = vec![0; planes.len()];
        planes.iter().zip(0..).for_each(|((found, _), rank)| ranks[*found] = rank);
        labels.iter_mut().for_each(|label| *label = ranks.get(*label as usize).copied().unwrap_or(NO_PLANE));
        planes.into_iter().map(|(_, plane)| plane.shifted(&cloud.sensor())).collect()
    }

    /// For each point of the last cloud, the index of its plane, or [`NO_PLANE`].
    pub fn labels(&self) -> &[u32] {
        &self.labels
    }

    /// The noise that was given, or else estimated from the last cloud.
    pub fn noise(&self) -> Noise {
        self.noise
    }
}

impl Plane {
    fn shifted(mut self, shift: &Vector3<f64>) -> Self {
        let vertices = self.polygon.iter_mut().chain(&mut self.convex);
        vertices.chain([&mut self.center, &mut self.patch.frame.translation.vector]).for_each(|point| *point += shift);
        self
    }
}
