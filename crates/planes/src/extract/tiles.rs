//! The cells of an organised cloud: square tiles of its image.

use nalgebra::Vector3;

use super::cells::{Cells, Sieve};
use super::noise::{BLOCKS, Estimator};
use super::{ExtractSettings, Noise};
use crate::Cloud;

/// An image with fewer rows or columns is handled as an unorganised cloud.
const MIN_SIDE: usize = 32;

/// Fills `cells` and returns the noise, or `None` if the cloud is no image.
pub fn build(cells: &mut Cells, sieve: &Sieve, settings: &ExtractSettings) -> Option<Noise> {
    let (width, height) = sieve.cloud.image_size().filter(|(width, height)| *width.min(height) >= MIN_SIDE)?;
    let side = ((width * height).isqrt() / 64).clamp(4, 16);
    let (columns, rows) = (width.div_ceil(side), height.div_ceil(side));
    let around = |cell: usize, reach: usize| {
        let near = move |at: usize, len: usize| at.saturating_sub(reach)..(at + reach + 1).min(len);
        near(cell / columns, rows).flat_map(move |row| near(cell % columns, columns).map(move |x| row * columns + x))
    };
    let wraps = wraps(sieve.cloud, width);
    cells.reset(Some(side));
    for cell in 0..columns * rows {
        let (left, top, start) = (cell % columns * side, cell / columns * side, cells.samples.len());
        for row in top..(top + side).min(height) {
            sieve.take(row * width + left..row * width + (left + side).min(width), &mut cells.samples);
        }
        sieve.drop_body(&mut cells.samples, start);
        cells.spans.push(start..cells.samples.len());
        let across_seam = match cell % columns {
            0 if wraps => Some(cell + columns - 1),
            column if wraps && column == columns - 1 => Some(cell - column),
            _ => None,
        };
        cells.link(around(cell, 1).filter(|other| *other != cell).chain(across_seam));
    }
    if !is_image(cells) {
        return None;
    }
    Some(settings.noise.unwrap_or_else(|| {
        let mut estimator = Estimator::default();
        for sample in (0..cells.samples.len()).step_by(cells.samples.len() / BLOCKS + 1) {
            let cell = cells.spans.partition_point(|span| span.end <= sample);
            estimator.add(around(cell, 1).map(|cell| cells.points(cell)));
        }
        estimator.finish()
    }))
}

/// Whether most rows end within 5° of where they start, as those of a spinning lidar do.
fn wraps(cloud: &Cloud, width: usize) -> bool {
    let ray = |point: [f32; 3]| (Vector3::from(point).cast() - cloud.sensor()).normalize();
    let cosines = cloud.points().chunks_exact(width).map(|row| ray(row[0]).dot(&ray(row[width - 1])));
    cosines.filter(|cosine| cosine.is_finite()).map(|cosine| if cosine > 0.996 { 1 } else { -1 }).sum::<i32>() > 0
}

/// Whether neighbouring pixels are much closer in space than distant ones. A header can claim rows that aren't there.
fn is_image(cells: &Cells) -> bool {
    let samples = &cells.samples;
    let gap = |a: usize, b: usize| (samples[a].point - samples[b % samples.len()].point).norm();
    let picks = (0..samples.len()).step_by(samples.len() / BLOCKS + 1);
    let close = picks.clone().filter(|&i| 2.0 * gap(i, i + 1) < gap(i, i + samples.len() * 3 / 7)).count();
    2 * close > picks.count()
}
