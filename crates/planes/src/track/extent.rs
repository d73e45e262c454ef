//! All that has been seen of one surface: a smoothed plane, and the union of its views on a grid.

use nalgebra::{Translation3, Vector2, Vector3};

use super::view::View;
use super::{Surface, TrackSettings};
use crate::moments::Moments;
use crate::patch::{Mask, Patch};

/// The side of a square, in metres. It doubles whenever the grid would exceed `MAX_SQUARES`.
const FINEST_STEP: f64 = 0.01;
const MAX_SQUARES: f64 = 100_000.0;
/// The polygon is replaced only by one this many times larger, so that it does not jump between equals.
const GROWTH: f64 = 1.03;

#[derive(Clone, Debug)]
pub struct Extent {
    patch: Patch,
    moments: Moments,
    rms: f64,
    polygon: Vec<Vector3<f64>>,
    /// Whether squares were set since the polygon was last sought.
    grown: bool,
}

impl Extent {
    pub fn new(view: &View) -> Self {
        let patch = Patch { frame: view.patch.frame, step: FINEST_STEP, mask: Mask::new(3, 3) };
        let mut extent =
            Self { patch, moments: view.moments(), rms: view.rms, polygon: view.convex.clone(), grown: false };
        extent.paint(&view.patch);
        extent
    }

    pub fn surface(&self, id: u32) -> Surface {
        let (polygon, normal) = (self.polygon.clone(), self.patch.normal());
        Surface { id, normal, center: self.center(), polygon, area: area(&self.polygon), rms: self.rms }
    }

    fn center(&self) -> Vector3<f64> {
        self.polygon.iter().sum::<Vector3<f64>>() / self.polygon.len() as f64
    }

    /// From `point` to the polygon.
    pub fn distance(&self, point: &Vector3<f64>) -> f64 {
        let (normal, mut inside, mut nearest) = (self.patch.normal(), true, f64::MAX);
        for (a, b) in self.polygon.iter().zip(self.polygon.iter().cycle().skip(1)) {
            inside &= (b - a).cross(&(point - a)).dot(&normal) >= 0.0;
            nearest = nearest.min(crate::Capsule { ends: [*a, *b], radius: 0.0 }.offset(point).norm());
        }
        if inside { self.patch.height(point).abs() } else { nearest }
    }

    fn is_parallel(&self, other: &Patch, settings: &TrackSettings) -> bool {
        self.patch.normal().dot(&other.normal()) >= settings.max_angle_deg.to_radians().cos()
    }

    /// Whether `view` overlaps this extent, and lies in its plane.
    pub fn matches(&self, view: &View, settings: &TrackSettings) -> bool {
        let tolerance = settings.max_distance + self.rms.max(view.rms);
        let overlaps = || {
            let shared = view.probes.iter().filter(|probe| self.patch.mask.covers(&self.patch.to_grid(probe)));
            let (count, sum) =
                shared.fold((0.0, 0.0), |(count, sum), p| (count + 1.0, sum + self.patch.height(p).abs()));
            // A small extent can slip between the probes of a large view.
            let center = self.center();
            sum < tolerance * count
                || view.patch.mask.covers(&view.patch.to_grid(&center)) && view.patch.height(&center).abs() < tolerance
        };
        self.is_parallel(&view.patch, settings) && overlaps()
    }

    /// Whether one plane can stand for both.
    pub fn is_level_with(&self, other: &Self, settings: &TrackSettings) -> bool {
        let gap = self.patch.height(&other.center()).abs().min(other.patch.height(&self.center()).abs());
        self.is_parallel(&other.patch, settings) && gap < settings.max_distance + self.rms.max(other.rms)
    }

    /// Whether other surfaces show through most of the polygon.
    pub fn is_seen_through(&self, views: &[View], sensor: &Vector3<f64>, settings: &TrackSettings) -> bool {
        let center = self.center();
        let probes = self.polygon.iter().flat_map(|vertex| [0.3, 0.7].map(|part| center.lerp(vertex, part)));
        let gap = |view: &View| settings.max_distance + self.rms.max(view.rms);
        let through = probes.filter(|probe| views.iter().any(|view| view.lies_behind(probe, sensor, gap(view))));
        through.count() > self.polygon.len()
    }

    pub fn add_view(&mut self, view: &View, gain: f64) {
        // A glimpse of a corner must not wash out what is known of the whole.
        let share = gain * (view.area / (self.patch.mask.count() as f64 * self.patch.step.powi(2))).min(1.0);
        self.moments = self.moments.scaled(1.0 - share);
        self.rms += (view.rms - self.rms) * share;
        self.add(&view.moments(), &view.patch);
    }

    pub fn add_extent(&mut self, other: &Self) {
        self.add(&other.moments, &other.patch);
    }

    fn add(&mut self, moments: &Moments, patch: &Patch) {
        self.moments.add(moments);
        if let Some(fit) = self.moments.fit() {
            let before = self.patch.frame;
            self.patch.lay_on(&fit.normal, &self.moments.mean());
            let motion = self.patch.frame * before.inverse();
            self.polygon.iter_mut().for_each(|vertex| *vertex = motion.transform_point(&(*vertex).into()).coords);
        }
        self.paint(patch);
    }

    /// Seeks a larger polygon, if there may be one.
    pub fn refresh(&mut self) {
        if std::mem::take(&mut self.grown) {
            let polygon = self.patch.inscribed();
            if area(&polygon) > GROWTH * area(&self.polygon) {
                self.polygon = polygon;
            }
        }
    }

    /// Sets the squares whose corners all lie on `source`.
    fn paint(&mut self, source: &Patch) {
        let (width, height) = (source.mask.width as f64, source.mask.height as f64);
        let corners = [[0.0, 0.0], [width, 0.0], [0.0, height], [width, height]].map(|at| source.to_space(&at.into()));
        self.make_room(&corners);
        let [low, high] = self.bounds(&corners);
        let in_source = |x, y| source.to_grid(&self.patch.to_space(&Vector2::new(x, y)));
        let origin = in_source(0.0, 0.0);
        let (right, up) = (in_source(1.0, 0.0) - origin, in_source(0.0, 1.0) - origin);
        let mask = &mut self.patch.mask;
        for y in (low.y as usize).max(1)..(high.y as usize).min(mask.height - 1) {
            for x in (low.x as usize).max(1)..(high.x as usize).min(mask.width - 1) {
                let (square, at) = (&mut mask.set[y * mask.width + x], origin + right * x as f64 + up * y as f64);
                if !*square && [at, at + right, at + up, at + right + up].iter().all(|at| source.mask.covers(at)) {
                    (*square, self.grown) = (true, true);
                }
            }
        }
    }

    /// In whole squares.
    fn bounds(&self, points: &[Vector3<f64>; 4]) -> [Vector2<f64>; 2] {
        let [a, b, c, d] = points.map(|point| self.patch.to_grid(&point));
        [a.inf(&b).inf(&c).inf(&d).map(f64::floor), a.sup(&b).sup(&c).sup(&d).map(f64::ceil)]
    }

    /// Extends the grid over `points`, coarsening it if need be.
    fn make_room(&mut self, points: &[Vector3<f64>; 4]) {
        loop {
            let ([low, high], old) = (self.bounds(points), &self.patch.mask);
            let low = low.inf(&Vector2::zeros());
            let size = high.sup(&Vector2::new(old.width as f64, old.height as f64)) - low;
            if size.product() > MAX_SQUARES {
                self.coarsen();
                continue;
            }
            let mut mask = Mask::new(size.x as usize, size.y as usize);
            for (y, row) in old.rows() {
                mask.set[(y + -low.y as usize) * mask.width + -low.x as usize..][..row.len()].copy_from_slice(row);
            }
            self.patch.frame *= Translation3::from((low * self.patch.step).push(0.0));
            self.patch.mask = mask;
            return;
        }
    }

    fn coarsen(&mut self) {
        let old = &self.patch.mask;
        let mut mask = Mask::new(old.width / 2 + 2, old.height / 2 + 2);
        for square in 0..mask.set.len() {
            let middle = mask.center(square) * 2.0;
            let quarters = [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]].map(Vector2::from);
            mask.set[square] = quarters.iter().all(|quarter| old.covers(&(middle + quarter)));
        }
        self.patch = Patch { frame: self.patch.frame, step: 2.0 * self.patch.step, mask };
    }
}

fn area(polygon: &[Vector3<f64>]) -> f64 {
    polygon.windows(2).map(|edge| (edge[0] - polygon[0]).cross(&(edge[1] - polygon[0])).norm()).sum::<f64>() / 2.0
}
