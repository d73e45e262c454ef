//! Shades triangles into a chart. A robot has too many to write each one out.

use crate::svg::Chart;
use handhold_robot::spatial::Vec3;

const SHADES: usize = 10;

/// Draws the nearest of some triangles, whose x and y are the chart's and whose z is toward the viewer.
pub fn shade(chart: &mut Chart, triangles: impl Iterator<Item = [Vec3; 3]>) {
    let ([[left, right], [_, top]], [width, height]) = chart.window();
    let (scale, columns, rows) = (width / (right - left), width as usize, height as usize);
    let mut nearest = vec![(f64::NEG_INFINITY, None); columns * rows];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| Vec3::new(corner.x - left, top - corner.y, corner.z) * scale);
        let Some(normal) = (b - a).cross(&(c - a)).try_normalize(1e-12) else { continue };
        let light = (normal * normal.z.signum()).dot(&Vec3::new(-0.35, -0.45, 0.82));
        let shade = Some(((light * SHADES as f64) as usize).min(SHADES - 1));
        let [low, high] = [a.inf(&b).inf(&c), a.sup(&b).sup(&c)];
        for row in low.y.round() as usize..(high.y.round() as usize).min(rows) {
            for column in low.x.round() as usize..(high.x.round() as usize).min(columns) {
                let middle = Vec3::new(column as f64 + 0.5, row as f64 + 0.5, 0.0);
                let weights = Vec3::from([[b, c], [c, a], [a, b]].map(|[p, q]| (p - middle).cross(&(q - middle)).z));
                let (weights, pixel) = (weights / weights.sum(), &mut nearest[row * columns + column]);
                let depth = weights.dot(&Vec3::new(a.z, b.z, c.z));
                if weights.min() >= -1e-9 && depth > pixel.0 {
                    *pixel = (depth, shade);
                }
            }
        }
    }
    let mut runs = vec![Vec::new(); SHADES];
    for (row, pixels) in nearest.chunks(columns).enumerate() {
        let mut first = 0;
        for run in pixels.chunk_by(|a, b| a.1 == b.1) {
            run[0].1.into_iter().for_each(|shade| runs[shade].push([row, first, run.len()]));
            first += run.len();
        }
    }
    for (shade, runs) in runs.into_iter().enumerate().filter(|(_, runs)| !runs.is_empty()) {
        chart.pixels(runs, &format!("hsl(215,8%,{}%)", 42 + 4 * shade));
    }
}
