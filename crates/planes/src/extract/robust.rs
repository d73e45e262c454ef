//! Plane fits to a few dozen points, of which some may be strays.

use nalgebra::Vector3;

use super::sample::Sample;
use crate::moments::{Fit, Moments};

const TRIALS: usize = 12;
const MIN_POINTS: usize = 8;

/// Planes through random triples, as a point and a unit normal.
fn trials(samples: &[Sample]) -> impl Iterator<Item = (Vector3<f32>, Vector3<f32>)> {
    let mut random = fastrand::Rng::with_seed(0);
    (0..if samples.len() < MIN_POINTS { 0 } else { TRIALS }).filter_map(move |_| {
        let [a, b, c] = [(); 3].map(|()| samples[random.u32(..samples.len() as u32) as usize].point);
        Some((a, (b - a).cross(&(c - a)).try_normalize(1e-12)?))
    })
}

/// The points within `tolerance` of one plane, if they are at least three quarters of all.
pub fn majority(samples: &[Sample], tolerance: f64) -> Option<Moments> {
    let near = |(point, normal): (Vector3<f32>, Vector3<f32>)| {
        samples.iter().filter(move |sample| normal.dot(&(sample.point - point)).abs() <= tolerance as f32)
    };
    let (count, plane) = trials(samples).map(|plane| (near(plane).count(), plane)).max_by_key(|(count, _)| *count)?;
    (4 * count >= 3 * samples.len()).then(|| Moments::of(near(plane).map(Sample::position)))
}

/// A plane that a fifth of strays can't move, the range of its points, and their standard deviation about it.
pub fn scatter(samples: &[Sample]) -> Option<(Fit, f64, f64)> {
    let mut distances = Vec::with_capacity(samples.len());
    let mut quantile = |point: Vector3<f32>, normal: Vector3<f32>| {
        distances.clear();
        distances.extend(samples.iter().map(|sample| normal.dot(&(sample.point - point)).abs().to_bits()));
        // Floats that are not negative sort like their bits.
        f32::from_bits(*distances.select_nth_unstable(samples.len() * 4 / 5).1)
    };
    let scored = trials(samples).map(|(point, normal)| (quantile(point, normal), point, normal));
    let (width, point, normal) = scored.min_by(|a, b| a.0.total_cmp(&b.0))?;
    let near = samples.iter().filter(|sample| normal.dot(&(sample.point - point)).abs() <= 2.5 * width);
    let moments = Moments::of(near.map(Sample::position));
    let fit = moments.fit()?;
    Some((fit, moments.mean().norm(), fit.spread[0]))
}
