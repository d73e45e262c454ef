//! Small groups of neighbouring points. From here on, the sensor is at the origin.

use std::ops::Range;

use nalgebra::Vector3;

use super::sample::Sample;
use super::{Noise, robust};
use crate::moments::{Fit, Moments};
use crate::{Capsule, Cloud, MAX_RANGE};

/// The least and the greatest coordinates.
pub fn bounds(samples: &[Sample]) -> [Vector3<f32>; 2] {
    let (mut low, mut high) = ([f32::MAX; 3], [f32::MIN; 3]);
    for sample in samples {
        for (axis, &value) in sample.point.iter().enumerate() {
            low[axis] = if value < low[axis] { value } else { low[axis] };
            high[axis] = if value > high[axis] { value } else { high[axis] };
        }
    }
    [low.into(), high.into()]
}

/// Picks a cloud's usable points.
pub struct Sieve<'a> {
    pub cloud: &'a Cloud,
    sensor: Vector3<f32>,
    body: Vec<Capsule>,
}

impl<'a> Sieve<'a> {
    pub fn new(cloud: &'a Cloud, body: &[Capsule], margin: f64) -> Self {
        let pad = |c: &Capsule| Capsule { ends: c.ends.map(|end| end - cloud.sensor()), radius: c.radius + margin };
        Self { cloud, sensor: cloud.sensor().cast(), body: body.iter().map(pad).collect() }
    }

    /// Appends the points that are readings. Some drivers write the sensor's own position where they have none.
    pub fn take(&self, indices: Range<usize>, samples: &mut Vec<Sample>) {
        let (sensor, start) = (self.sensor, samples.len());
        let points = self.cloud.points()[indices.clone()].iter().zip(indices);
        samples
            .extend(points.map(|(point, index)| Sample { point: Vector3::from(*point) - sensor, index: index as u32 }));
        let is_reading = |sample: &Sample| (1e-12..MAX_RANGE * MAX_RANGE).contains(&sample.point.norm_squared());
        if !samples[start..].iter().all(is_reading) {
            samples.extract_if(start.., |sample| !is_reading(sample)).for_each(drop);
        }
    }

    /// Removes the body's points from `samples[start..]`. Quickest where those lie close together.
    pub fn drop_body(&self, samples: &mut Vec<Sample>, start: usize) {
        if self.body.is_empty() || samples.len() == start {
            return;
        }
        let [low, high] = bounds(&samples[start..]).map(|corner| corner.cast::<f64>());
        let (middle, reach) = ((low + high) / 2.0, (high - low).norm() / 2.0);
        for capsule in self.body.iter().filter(|capsule| capsule.reaches(&middle, reach)) {
            samples.extract_if(start.., |sample| capsule.reaches(&sample.position(), 0.0)).for_each(drop);
        }
    }
}

/// What a cell's points say, once stray ones are set aside.
#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    pub moments: Moments,
    pub mean: Vector3<f64>,
    pub range: f64,
    pub fit: Option<Fit>,
    /// Whether the points are about as thin as the noise allows.
    pub flat: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Cells {
    /// Cell by cell.
    pub samples: Vec<Sample>,
    pub spans: Vec<Range<usize>>,
    /// Cell by cell: `link_spans` says which are whose.
    links: Vec<u32>,
    link_spans: Vec<Range<usize>>,
    pub summaries: Vec<Summary>,
    /// The side of a cell in pixels, if the cells tile an image.
    pub tile: Option<usize>,
    /// The points that were left out as copies: the place in the cloud of each, and of the one that was kept.
    pub copies: Vec<[u32; 2]>,
}

impl Cells {
    pub fn reset(&mut self, tile: Option<usize>) {
        self.samples.clear();
        self.spans.clear();
        self.links.clear();
        self.link_spans.clear();
        self.copies.clear();
        self.tile = tile;
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    pub fn points(&self, cell: usize) -> &[Sample] {
        &self.samples[self.spans[cell].clone()]
    }

    /// Gives the next cell its neighbours.
    pub fn link(&mut self, neighbors: impl IntoIterator<Item = usize>) {
        let start = self.links.len();
        self.links.extend(neighbors.into_iter().map(|cell| cell as u32));
        self.link_spans.push(start..self.links.len());
    }

    pub fn neighbors(&self, cell: usize) -> impl Iterator<Item = usize> + Clone {
        self.links[self.link_spans[cell].clone()].iter().map(|&cell| cell as usize)
    }

    pub fn summarize(&mut self, noise: &Noise) {
        self.summaries.clear();
        self.summaries.extend(self.spans.iter().map(|span| Summary::new(&self.samples[span.clone()], noise)));
    }
}

impl Summary {
    fn new(samples: &[Sample], noise: &Noise) -> Self {
        if samples.is_empty() {
            return Self::default();
        }
        let describe = |moments: Moments| {
            let (mean, fit) = (moments.mean(), moments.fit());
            let flat = fit.is_some_and(|fit| fit.spread[0] <= 1.5 * noise.at(mean.norm()));
            Self { moments, mean, range: mean.norm(), fit, flat }
        };
        let all = describe(Moments::of(samples.iter().map(Sample::position)));
        if all.flat { all } else { robust::majority(samples, 3.0 * noise.at(all.range)).map_or(all, describe) }
    }
}
