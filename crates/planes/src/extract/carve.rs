//! From regions of cells to planes: which points belong, and which of them hang together.

use nalgebra::{Isometry3, Matrix3, Point3, Rotation3, Translation3, Vector2, Vector3};

use super::cells::Cells;
use super::grow::{INLIER_SIGMAS, Region, Regions};
use super::regress::{self, Mark};
use super::{ExtractSettings, Noise, Plane};
use crate::moments::Fit;
use crate::patch::{Mask, Patch};

/// A patch narrower than this many standard deviations of the noise could be made of noise.
const MIN_WIDTH_SIGMAS: f64 = 8.0;
/// Any two lines of pixels span a plane, so a patch of an image must be this many squares wide.
const MIN_IMAGE_SQUARES: f64 = 2.5;
/// The finest grid, in metres, and the most squares along a side of one.
const MIN_STEP: f64 = 0.008;
const MAX_SQUARES: f64 = 1024.0;
/// A square's side in point spacings: enough to hit a lattice always, and random points nearly always.
const LATTICE_SPACINGS: f64 = 1.5;
const RANDOM_SPACINGS: f64 = 2.5;
/// Below this cosine of incidence, a small region of an image is the smear between a near and a far object.
const EDGE_ON: f64 = 0.1;

#[derive(Clone, Debug, Default)]
pub struct Carver {
    marks: Vec<Mark>,
    /// Each mark's column and row in the grid.
    squares: Vec<[u32; 2]>,
    members: Vec<Mark>,
    limits: Vec<f32>,
}

/// A region's plane in single precision, for the loops over points.
#[derive(Clone, Copy)]
struct Slab {
    normal: Vector3<f32>,
    offset: f32,
}

impl Slab {
    fn new(fit: &Fit) -> Self {
        Self { normal: fit.normal.cast(), offset: fit.offset as f32 }
    }

    fn height(&self, point: &Vector3<f32>) -> f32 {
        self.normal.dot(point) + self.offset
    }
}

impl Carver {
    /// Labels each plane's points with its place in the result.
    pub fn planes(
        &mut self,
        cells: &Cells,
        regions: &Regions,
        noise: &Noise,
        settings: &ExtractSettings,
        labels: &mut [u32],
    ) -> Vec<Plane> {
        // A region may claim points in its own cells and in their neighbours.
        let (mut reach, mut nearby) = (vec![Vec::new(); regions.list.len()], Vec::new());
        for cell in (0..cells.len()).filter(|&cell| !cells.points(cell).is_empty()) {
            claimants(cells, regions, cell, &mut nearby);
            nearby.iter().for_each(|&region| reach[region].push(cell));
        }
        let mut planes = Vec::new();
        for (id, region) in regions.list.iter().enumerate().filter(|(_, region)| !region.cells.is_empty()) {
            let frame = frame(region);
            self.mark(cells, regions, id, &reach[id], &frame, noise);
            let Some((grid, corner)) = self.grid(cells, region, &frame) else { continue };
            // Erosion leaves only squares that points surround, and it breaks thin bridges.
            let inner = grid.mask.without_pinholes().eroded();
            let nearest = region.cells.iter().map(|&cell| cells.summaries[cell].range).fold(f64::MAX, f64::min);
            let least_width = settings.min_width.max(MIN_WIDTH_SIGMAS * noise.at(nearest)) / grid.step - 1.0;
            let least_width = least_width.max(if cells.tile.is_some() { MIN_IMAGE_SQUARES } else { 0.0 });
            for island in inner.islands((least_width.powi(2) / 2.0) as usize) {
                let start = corner + Vector2::from(island.corner).cast() * grid.step;
                let patch =
                    Patch { frame: frame * Translation3::from(start.push(0.0)), step: grid.step, mask: island.mask };
                if patch.mask.widest().1 >= least_width
                    && let Some(plane) = self.plane(patch, island.corner, &frame, cells, settings)
                {
                    self.members.iter().for_each(|mark| labels[mark.index as usize] = planes.len() as u32);
                    planes.push(plane);
                }
            }
        }
        planes
    }

    /// Collects the points that are near region `id`'s plane, and nearer to it than to a rival's.
    fn mark(
        &mut self,
        cells: &Cells,
        regions: &Regions,
        id: usize,
        reach: &[usize],
        frame: &Isometry3<f64>,
        noise: &Noise,
    ) {
        let fit = &regions.list[id].fit;
        let slab = Slab::new(fit);
        let axes = [Vector3::x(), Vector3::y()].map(|axis| (frame * axis).cast::<f32>());
        let mut nearby = Vec::new();
        self.marks.clear();
        for &cell in reach {
            let (samples, range) = (cells.points(cell), cells.summaries[cell].range);
            let sigma = noise.across(range, fit.offset);
            // How far from the plane each point may be. The loops below have no branches, as noise would decide them.
            self.limits.clear();
            self.limits.resize(samples.len(), (INLIER_SIGMAS * sigma) as f32);
            claimants(cells, regions, cell, &mut nearby);
            for &other in nearby.iter().filter(|&&other| other != id) {
                // A cell's own region keeps its points unless another fits them twice as well. Ties go to the first.
                let handicap = |region| if regions.owners[cell] == Some(region) { 1.0 } else { 2.0 };
                let (rival, ratio) = (Slab::new(&regions.list[other].fit), handicap(other) / handicap(id));
                let tie = if other < id { 1e-9 } else { 0.0 };
                for (limit, sample) in self.limits.iter_mut().zip(samples) {
                    let bid = rival.height(&sample.point).abs() * ratio - tie;
                    *limit = if bid < *limit { bid } else { *limit };
                }
            }
            // Without an image the sensor's place may be made up, so grazing rays are not followed.
            let along_ray = fit.offset > (range * if cells.tile.is_some() { EDGE_ON } else { 0.2 }).max(8.0 * sigma);
            let (weight, mut len) = (sigma.powi(-2) as f32, self.marks.len());
            self.marks.resize(len + samples.len(), Mark::default());
            let marks = self.marks.as_mut_slice();
            for (limit, sample) in self.limits.iter().zip(samples) {
                let height = slab.height(&sample.point);
                let stretch = if along_ray { slab.offset / (slab.offset - height) } else { 1.0 };
                let place = Vector2::new(axes[0].dot(&sample.point), axes[1].dot(&sample.point)) * stretch;
                marks[len] = Mark { place, height, weight, index: sample.index };
                len += usize::from(height.abs() <= *limit);
            }
            self.marks.truncate(len);
        }
    }

    /// The squares that hold a mark, and where the grid starts in the region's axes.
    fn grid(&mut self, cells: &Cells, region: &Region, frame: &Isometry3<f64>) -> Option<(Patch, Vector2<f64>)> {
        let first = self.marks.first()?.place;
        let (mut low, mut high) = (first, first);
        for mark in &self.marks {
            low = low.zip_map(&mark.place, |a, b| if b < a { b } else { a });
            high = high.zip_map(&mark.place, |a, b| if b > a { b } else { a });
        }
        let (low, size) = (low.cast::<f64>(), (high - low).cast::<f64>());
        let step = step(cells, region, frame)?.max(MIN_STEP).max(size.max() / MAX_SQUARES);
        let corner = low.add_scalar(-1.5 * step);
        let mut mask = Mask::new((size.x / step) as usize + 4, (size.y / step) as usize + 4);
        let (first, scale) = (low.cast::<f32>(), step.recip() as f32);
        let square = |value: f32, axis: usize| ((value - first[axis]) * scale + 1.5) as u32;
        self.squares.clear();
        self.squares.extend(self.marks.iter().map(|mark| [square(mark.place.x, 0), square(mark.place.y, 1)]));
        self.squares.iter().for_each(|&[x, y]| mask.set[y as usize * mask.width + x as usize] = true);
        Some((Patch { frame: *frame, step, mask }, corner))
    }

    /// Fits one island, whose marks it leaves in `members`. `None` if it is no plane after all.
    fn plane(
        &mut self,
        mut patch: Patch,
        corner: [usize; 2],
        frame: &Isometry3<f64>,
        cells: &Cells,
        settings: &ExtractSettings,
    ) -> Option<Plane> {
        let outer = patch.mask.dilated();
        self.members.clear();
        let inside = self.marks.iter().zip(&self.squares).filter(|&(_, &[x, y])| {
            let (x, y) = ((x as usize).wrapping_sub(corner[0]), (y as usize).wrapping_sub(corner[1]));
            x < outer.width && y < outer.height && outer.set[y * outer.width + x]
        });
        self.members.extend(inside.map(|(mark, _)| mark));
        let fit = regress::plane(&self.members)?;
        let (center, normal, points) =
            ((frame * Point3::from(fit.center)).coords, frame * fit.normal, self.members.len());
        let edge_on = normal.dot(&center).abs() < EDGE_ON * center.norm();
        if cells.tile.is_some() && edge_on && 10 * points < cells.samples.len()
            || fit.breadth < 3.0 * fit.rms
            || regress::curvature(&self.members, &fit) * settings.min_radius > 1.0
        {
            return None;
        }
        patch.lay_on(&normal, &center);
        if normal.dot(&center) > 0.0 {
            patch.turn_over();
        }
        // The true edge runs somewhere through the eroded squares: on average, through their middle.
        let area = (patch.mask.count() + outer.count()) as f64 / 2.0 * patch.step.powi(2);
        let (polygon, convex) = (patch.outline(), patch.inscribed());
        Some(Plane { normal: patch.normal(), center, polygon, convex, points, rms: fit.rms, area, patch })
    }
}

/// The regions of `cell` and of its neighbours.
fn claimants(cells: &Cells, regions: &Regions, cell: usize, result: &mut Vec<usize>) {
    result.clear();
    for region in cells.neighbors(cell).chain([cell]).filter_map(|cell| regions.owners[cell]) {
        if !result.contains(&region) {
            result.push(region);
        }
    }
}

/// Axes in the region's plane, from the point nearest the sensor. They follow the cloud's, as edges often do.
fn frame(region: &Region) -> Isometry3<f64> {
    let Fit { normal, offset, .. } = region.fit;
    let y = normal.cross(&Vector3::ith(normal.iamin(), 1.0)).normalize();
    let rotation = Rotation3::from_matrix_unchecked(Matrix3::from_columns(&[y.cross(&normal), y, normal]));
    Isometry3::from_parts((normal * -offset).into(), rotation.into())
}

/// A side for the squares at which nine tenths of the region's points leave no gaps.
fn step(cells: &Cells, region: &Region, frame: &Isometry3<f64>) -> Option<f64> {
    let [u, v] = [Vector3::x(), Vector3::y()].map(|axis| frame * axis);
    let needed = |&cell: &usize| {
        let moments = &cells.summaries[cell].moments;
        let covariance = moments.covariance();
        let (uu, uv, vv) = (u.dot(&(covariance * u)), u.dot(&(covariance * v)), v.dot(&(covariance * v)));
        // Points spread evenly over a length have a variance of a twelfth of its square.
        let step = match cells.tile {
            Some(side) => {
                LATTICE_SPACINGS * (6.0 * (uu + vv + (uu - vv).hypot(2.0 * uv)) / (side * side - 1) as f64).sqrt()
            }
            None => RANDOM_SPACINGS * (12.0 * (uu * vv - uv * uv).sqrt() / moments.weight).sqrt(),
        };
        (step, moments.weight)
    };
    let mut steps: Vec<_> = region.cells.iter().map(needed).filter(|(step, _)| step.is_finite()).collect();
    steps.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    let mut spare = 0.1 * steps.iter().map(|(_, points)| points).sum::<f64>();
    steps.into_iter().find_map(|(step, points)| {
        spare -= points;
        (spare < 0.0).then_some(step)
    })
}
