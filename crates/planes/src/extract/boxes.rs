//! The cells of an unorganised cloud: the leaves of a k-d tree, never smaller than the noise.

use std::ops::Range;

use nalgebra::Vector3;

use super::cells::{Cells, Sieve, bounds};
use super::noise::{BLOCKS, Estimator};
use super::sample::Sample;
use super::{ExtractSettings, Noise};

/// A box is not halved once its longest side is this many standard deviations, or it would split a surface in layers.
const MIN_SIGMAS: f64 = 8.0;
/// Nor once it is this short, in metres.
const MIN_SIDE: f32 = 0.02;
/// A surface needs about eight. More come only from a few stray points whose box spans the scene.
const MAX_NEIGHBORS: usize = 32;

/// Points within this many metres are taken for one.
const SAME_SPOT: f32 = 5e-5;

type Bounds = [Vector3<f32>; 2];

/// Fills `cells` and returns the noise.
pub fn build(cells: &mut Cells, sieve: &Sieve, settings: &ExtractSettings) -> Noise {
    cells.reset(None);
    let len = sieve.cloud.points().len();
    cells.samples.reserve(len);
    sieve.take(0..len, &mut cells.samples);
    sieve.drop_body(&mut cells.samples, 0);
    let mut blocks = blocks_of(&mut cells.samples);
    if has_copies(&cells.samples, &blocks) {
        drop_copies(cells);
        blocks = blocks_of(&mut cells.samples);
    }
    let len = cells.samples.len();
    let noise = settings.noise.unwrap_or_else(|| {
        let mut estimator = Estimator::default();
        for sample in (0..len).step_by(len / BLOCKS + 1) {
            let block = &blocks[blocks.partition_point(|block| block.end <= sample)];
            estimator.add([&cells.samples[block.clone()]].into_iter());
        }
        estimator.finish()
    });
    let rough = noise.roughened(settings.roughness);
    for block in blocks {
        split(&mut cells.samples, block, (len / 2000).clamp(24, 96), &rough, &mut cells.spans);
    }
    link(cells, &rough);
    noise
}

fn blocks_of(samples: &mut [Sample]) -> Vec<Range<usize>> {
    let (len, mut blocks) = (samples.len(), Vec::new());
    split(samples, 0..len, (len / 128).clamp(48, 1024), &Noise::default(), &mut blocks);
    blocks
}

fn spot(sample: &Sample) -> [i32; 3] {
    sample.point.map(|coordinate| (coordinate / SAME_SPOT).round() as i32).into()
}

/// Merged scans and meshes repeat points, which then seem closer together than they are. Copies share a block, so a
/// few points are looked for in theirs.
fn has_copies(samples: &[Sample], blocks: &[Range<usize>]) -> bool {
    (0..samples.len()).step_by(samples.len() / BLOCKS + 1).any(|index| {
        let block = &samples[blocks[blocks.partition_point(|block| block.end <= index)].clone()];
        let is_near = |other: &&Sample| (other.point - samples[index].point).norm_squared() < SAME_SPOT * SAME_SPOT;
        block.iter().take(4096).filter(is_near).count() > 1
    })
}

fn drop_copies(Cells { samples, copies, .. }: &mut Cells) {
    samples.sort_unstable_by_key(|sample| (spot(sample), sample.index));
    samples.dedup_by(|copy, kept| {
        let is_copy = spot(copy) == spot(kept);
        copies.extend(is_copy.then_some([copy.index, kept.index]));
        is_copy
    });
}

/// Halves `span` across its longest side until its parts have at most `most` points, and appends those in order.
fn split(samples: &mut [Sample], span: Range<usize>, most: usize, noise: &Noise, parts: &mut Vec<Range<usize>>) {
    if span.len() > most {
        let [low, high] = bounds(&samples[span.clone()]);
        let ((axis, side), middle) = ((high - low).argmax(), (low + high) / 2.0);
        if side > MIN_SIDE.max((MIN_SIGMAS * noise.at(middle.norm().into())) as f32) {
            let mut cut = span.start;
            for index in span.clone() {
                let below = samples[index].point[axis] < middle[axis];
                samples.swap(index, cut);
                cut += usize::from(below);
            }
            split(samples, span.start..cut, most, noise, parts);
            return split(samples, cut..span.end, most, noise, parts);
        }
    }
    parts.extend(Some(span).filter(|span| !span.is_empty()));
}

/// Links the cells whose boxes touch, once padded by the spacing and the noise of their points.
fn link(cells: &mut Cells, noise: &Noise) {
    let padded = |cell| {
        let [low, high] = bounds(cells.points(cell));
        let spacing = (high - low).max() / (cells.points(cell).len().max(16) as f32).sqrt();
        let pad = spacing + noise.at(((low + high) / 2.0).norm().into()) as f32;
        [low.add_scalar(-pad), high.add_scalar(pad)]
    };
    // Cells that follow each other are close, so pairing them level by level makes a hierarchy of bounds.
    let mut levels: Vec<Vec<Bounds>> = vec![(0..cells.len()).map(padded).collect()];
    while let Some(level) = levels.last().filter(|level| level.len() > 1) {
        let join =
            |pair: &[Bounds]| [pair[0][0].inf(&pair[pair.len() - 1][0]), pair[0][1].sup(&pair[pair.len() - 1][1])];
        levels.push(level.chunks(2).map(join).collect());
    }
    let (mut pending, mut found) = (Vec::new(), Vec::new());
    for (cell, [low, high]) in levels[0].iter().enumerate() {
        pending.push((levels.len() - 1, 0));
        while let Some((level, node)) = pending.pop() {
            match levels[level].get(node) {
                Some([from, to]) if !(from <= high && low <= to) => {}
                Some(_) if level > 0 => pending.extend([(level - 1, 2 * node), (level - 1, 2 * node + 1)]),
                Some([from, to]) if node != cell => found.push(((from + to - low - high).norm_squared(), node)),
                _ => {}
            }
        }
        if found.len() > MAX_NEIGHBORS {
            found.select_nth_unstable_by(MAX_NEIGHBORS, |a, b| a.0.total_cmp(&b.0));
        }
        cells.link(found.drain(..).take(MAX_NEIGHBORS).map(|(_, node)| node));
    }
}
