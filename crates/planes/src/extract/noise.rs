//! How far points scatter about their surface, and how to tell that from a cloud.

use super::robust;
use super::sample::Sample;

/// How many blocks of a cloud are looked at, and how many points of each.
pub const BLOCKS: usize = 192;
const BLOCK_POINTS: usize = 48;

/// A block that scatters more than this is clutter, not a surface.
const WORST: Noise = Noise { base: 0.02, growth: 0.006 };

/// The standard deviation of a reading at range `r` is `base + growth·r²`, in metres.
///
/// The growing part acts along the ray, as in stereo and structured light, so less of it shows on a slanted surface.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Noise {
    /// In metres.
    pub base: f64,
    /// In metres per square metre.
    pub growth: f64,
}

impl Noise {
    /// The standard deviation on a surface that faces the sensor.
    pub fn at(&self, range: f64) -> f64 {
        self.across(range, range)
    }

    /// The standard deviation along the normal of a plane that passes the sensor at a distance of `offset`.
    pub(super) fn across(&self, range: f64, offset: f64) -> f64 {
        self.base + self.growth * leverage(range, offset)
    }

    /// With the surface's own unevenness, and never zero.
    pub(super) fn roughened(&self, roughness: f64) -> Self {
        Self { base: self.base.hypot(roughness).max(1e-5), growth: self.growth.max(0.0) }
    }
}

/// `r² cos(incidence)`. The cosine has a floor, as a slanted surface also shows the errors across the ray.
fn leverage(range: f64, offset: f64) -> f64 {
    range * offset.max(0.4 * range)
}

/// Fits a [`Noise`] to blocks of several hundred points: wide enough to span the steps of quantised depth.
#[derive(Default)]
pub struct Estimator {
    /// Leverage and scatter.
    blocks: Vec<(f64, f64)>,
    picked: Vec<Sample>,
}

impl Estimator {
    /// Looks at one block, which may come in parts.
    pub fn add<'a>(&mut self, parts: impl Iterator<Item = &'a [Sample]> + Clone) {
        let total: usize = parts.clone().map(<[_]>::len).sum();
        // An odd stride does not pick a single column of a tile.
        let stride = (total / BLOCK_POINTS) | 1;
        self.picked.clear();
        self.picked.extend(parts.flat_map(|part| part.iter().step_by(stride)));
        if let Some((fit, range, scatter)) = robust::scatter(&self.picked)
            && scatter <= WORST.at(range)
        {
            self.blocks.push((leverage(range, fit.offset), scatter.max(1e-5)));
        }
    }

    /// The model of least absolute log error, which blocks on edges and clutter barely move.
    pub fn finish(self) -> Noise {
        if self.blocks.is_empty() {
            return Noise::default();
        }
        // `base / growth`, from a sensor whose noise all grows to one whose noise is constant.
        let ratios = (-6..=14).map(|power| 2f64.powi(power));
        let fits = ratios.map(|ratio| {
            let mut logs: Vec<_> = self.blocks.iter().map(|(x, scatter)| (scatter / (ratio + x)).ln()).collect();
            let median = *logs.select_nth_unstable_by(self.blocks.len() / 2, f64::total_cmp).1;
            let error: f64 = logs.iter().map(|log| (log - median).abs()).sum();
            (error, Noise { base: ratio * median.exp(), growth: median.exp() })
        });
        fits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, noise)| noise).unwrap_or_default()
    }
}
