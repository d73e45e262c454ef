//! A cloud and its regions as the sensor saw them, by azimuth and elevation, which also suits a scan all round.

use crate::svg::{self, COLORS, Chart};
use handhold_planes::{Cloud, NO_PLANE, Plane};
use nalgebra::Vector3;
use std::collections::BTreeMap;

const SIZE: [f64; 2] = [900.0, 640.0];
/// Points are drawn on a grid of at most this many bins, each a little thinner than a chart's line.
const BINS: [f64; 2] = [560.0, 370.0];
const MAX_KEYS: usize = 18;
const OUTLINE: &str = "#20252c";
const UNCLAIMED: &str = "#cdd1d7";
const GAP: [f64; 2] = [f64::NAN; 2];

/// The axes of the picture, in the cloud's.
struct View {
    right: Vector3<f64>,
    up: Vector3<f64>,
    forward: Vector3<f64>,
}

impl View {
    /// A narrow view along z is a camera's, with y down if it looks along +z. In any other cloud, z is up.
    fn new(cloud: &Cloud) -> Self {
        let directions = cloud.rays().flatten().map(|ray| ray.normalize());
        let mean = directions.clone().sum::<Vector3<f64>>() / directions.count().max(1) as f64;
        let (forward, up) = if mean.z.abs() > 0.7 {
            (Vector3::z() * mean.z.signum(), Vector3::y() * -mean.z.signum())
        } else {
            (mean.xy().push(0.0).try_normalize(1e-6).unwrap_or(Vector3::x()), Vector3::z())
        };
        Self { right: forward.cross(&up), up, forward }
    }

    /// Azimuth and elevation, in degrees.
    fn angles(&self, ray: &Vector3<f64>) -> [f64; 2] {
        let (right, forward) = (self.right.dot(ray), self.forward.dot(ray));
        [right.atan2(forward), self.up.dot(ray).atan2(right.hypot(forward))].map(f64::to_degrees)
    }

    /// A polygon's edges, which bend in this projection, with a gap where they pass behind the sensor.
    fn outline(&self, polygon: &[Vector3<f64>], sensor: &Vector3<f64>) -> Vec<[f64; 2]> {
        let mut line: Vec<[f64; 2]> = Vec::new();
        for (a, b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let steps = ((a - sensor).angle(&(b - sensor)).to_degrees() as u32).max(1);
            for step in 0..=steps {
                let point = self.angles(&(a.lerp(b, f64::from(step) / f64::from(steps)) - sensor));
                line.extend(line.last().is_some_and(|last| (last[0] - point[0]).abs() > 180.0).then_some(GAP));
                line.push(point);
            }
        }
        line
    }
}

fn color(label: u32) -> String {
    match COLORS.get(label as usize) {
        Some(color) => (*color).into(),
        None if label == NO_PLANE => UNCLAIMED.into(),
        // Steps of the golden angle keep the hues apart.
        None => format!("hsl({:.0},55%,{}%)", f64::from(label) * 137.5 % 360.0, 38 + label % 3 * 16),
    }
}

pub fn draw(title: &str, cloud: &Cloud, planes: &[Plane], labels: &[u32]) -> String {
    let (view, sensor) = (View::new(cloud), cloud.sensor());
    let seen = cloud.rays().zip(labels).filter_map(|(ray, &label)| Some((view.angles(&ray?), ray?.norm(), label)));
    let ranges = [0, 1].map(|axis| svg::span(seen.clone().map(|(angles, ..)| angles[axis])));
    let mut chart = Chart::new(SIZE, ranges).with_equal_scales();
    let bin = (0..2).map(|axis| (ranges[axis][1] - ranges[axis][0]) / BINS[axis]).fold(0.0, f64::max);
    for (label, strokes) in strokes(seen, bin).into_iter().rev() {
        chart.line(strokes, &color(label), false);
    }
    for (plane, label) in planes.iter().zip(0..) {
        chart.line(view.outline(&plane.polygon, &sensor), OUTLINE, false);
        let note = format!("region {label}: {} points, {:.3} m²", plane.points, plane.area);
        chart.dot(view.angles(&(plane.center - sensor)), OUTLINE, &note);
    }
    (0..planes.len().min(MAX_KEYS) as u32).for_each(|label| chart.key(&label.to_string(), &color(label)));
    chart.key("in no region", UNCLAIMED);
    chart.finish(title, ["azimuth from the sensor (°)", "elevation (°)"])
}

/// For each label, level strokes through the bins in which it has the nearest point.
fn strokes(seen: impl Iterator<Item = ([f64; 2], f64, u32)>, bin: f64) -> BTreeMap<u32, Vec<[f64; 2]>> {
    let mut nearest = BTreeMap::new();
    for ([azimuth, elevation], range, label) in seen {
        let kept =
            nearest.entry([elevation, azimuth].map(|angle| (angle / bin).round() as i32)).or_insert((range, label));
        if range < kept.0 {
            *kept = (range, label);
        }
    }
    let bins: Vec<_> = nearest.into_iter().map(|([row, column], (_, label))| (label, row, column)).collect();
    let mut strokes: BTreeMap<u32, Vec<_>> = BTreeMap::new();
    for run in bins.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1) && b.2 - a.2 <= 2) {
        let ((label, row, first), last) = (run[0], run[run.len() - 1].2);
        let ends = [f64::from(first) - 0.6, f64::from(last) + 0.6].map(|column| [column * bin, f64::from(row) * bin]);
        strokes.entry(label).or_default().extend([ends[0], ends[1], GAP]);
    }
    strokes
}
