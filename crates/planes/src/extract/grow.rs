//! Region growing over cells. It tests distances only: a far cell's own normal is mostly noise.

use std::collections::{BTreeMap, VecDeque};

use super::Noise;
use super::cells::{Cells, Summary};
use crate::moments::{Fit, Moments};

/// The root-mean-square distances from a plane, in standard deviations, up to which cells start and join a region.
const SEED_SIGMAS: f64 = 1.5;
const JOIN_SIGMAS: f64 = 2.2;
/// A point belongs to a plane up to this many standard deviations away.
pub const INLIER_SIGMAS: f64 = 3.5;
/// Noise along the rays tilts a fit to single points but averages out in a cell's mean, so the spread within a cell
/// counts for this little.
const WITHIN_CELL: f64 = 0.1;
/// The cosine of the greatest angle between two regions that may merge: 10°.
const MERGE_COSINE: f64 = 0.985;
const MIN_POINTS: f64 = 24.0;

/// Cells that share a plane.
pub struct Region {
    pub fit: Fit,
    pub cells: Vec<usize>,
    moments: Moments,
}

pub struct Regions {
    /// One that was merged into another has no cells.
    pub list: Vec<Region>,
    /// Each cell's region.
    pub owners: Vec<Option<usize>>,
}

pub fn regions(cells: &Cells, noise: &Noise) -> Regions {
    let weighted: Vec<_> = cells.summaries.iter().map(|cell| weigh(cell, noise)).collect();
    let grower = Grower { cells, noise, weighted };
    // A patch of an image that is wide enough to keep spans several tiles, so every other one will do as a seed.
    let stride = if cells.tile.is_some() { 2 } else { 1 };
    let mut seeds: Vec<_> = (0..cells.len()).step_by(stride).filter_map(|cell| grower.seed(cell)).collect();
    seeds.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut regions = Regions { list: Vec::new(), owners: vec![None; cells.len()] };
    for (_, cell, fit) in seeds {
        if regions.owners[cell].is_none() {
            grower.grow(cell, fit, &mut regions);
        }
    }
    let seams = regions.seams(cells);
    while grower.merge(&seams, &mut regions) {}
    grower.dissolve(&mut regions);
    grower.fill(&mut regions);
    regions
}

impl Regions {
    /// The pairs of neighbouring cells in different regions.
    fn seams(&self, cells: &Cells) -> Vec<[usize; 2]> {
        let pairs = (0..cells.len()).flat_map(|cell| cells.neighbors(cell).map(move |other| [cell, other]));
        pairs
            .filter(|&[a, b]| self.owners[a] != self.owners[b] && self.owners[a].and(self.owners[b]).is_some())
            .collect()
    }
}

fn weigh(cell: &Summary, noise: &Noise) -> Moments {
    if cell.moments.weight == 0.0 {
        return Moments::default();
    }
    let weight = cell.moments.weight / noise.at(cell.range).powi(2);
    Moments::new(weight, &cell.mean, &(cell.moments.covariance() * WITHIN_CELL))
}

struct Grower<'a> {
    cells: &'a Cells,
    noise: &'a Noise,
    weighted: Vec<Moments>,
}

impl Grower<'_> {
    /// A cell's mean squared distance from `fit`, in variances of the noise. NaN for an empty cell.
    fn misfit(&self, cell: usize, fit: &Fit) -> f64 {
        let cell = &self.cells.summaries[cell];
        cell.moments.mean_square(fit) / self.noise.across(cell.range, fit.offset).powi(2)
    }

    fn mean_misfit(&self, cells: impl Iterator<Item = usize>, fit: &Fit) -> f64 {
        let (sum, total) = cells.fold((0.0, 0.0), |(sum, total), cell| {
            let points = self.cells.summaries[cell].moments.weight;
            (sum + points * self.misfit(cell, fit), total + points)
        });
        sum / total
    }

    /// A rank, lowest best, and a plane to start from: that of the cell's neighbourhood, or else its own.
    fn seed(&self, cell: usize) -> Option<(f64, usize, Fit)> {
        let own = self.cells.summaries[cell];
        own.flat.then_some(())?;
        let around = self.cells.neighbors(cell).filter(|&other| self.cells.summaries[other].flat).chain([cell]);
        let mut moments = Moments::default();
        around.clone().for_each(|other| moments.add(&self.weighted[other]));
        let wide = moments.fit().map(|fit| (self.mean_misfit(around.clone(), &fit), fit));
        let sigma = self.noise.at(own.range);
        match wide.filter(|(misfit, fit)| *misfit <= SEED_SIGMAS.powi(2) && fit.spread[1] > 0.5 * sigma) {
            Some((misfit, fit)) => Some(((1.0 + misfit) * sigma / fit.spread[1], cell, fit)),
            None => {
                own.fit.filter(|fit| fit.spread[1] > 2.5 * sigma).map(|fit| (1e3 + sigma / fit.spread[1], cell, fit))
            }
        }
    }

    fn grow(&self, seed: usize, fit: Fit, regions: &mut Regions) {
        let (id, owners) = (Some(regions.list.len()), &mut regions.owners);
        let mut region = Region { fit, cells: vec![seed], moments: self.weighted[seed] };
        owners[seed] = id;
        let (mut next, mut refit_at) = (0, 6);
        // Cells refused while the plane was rough get another chance, until a sweep adds none.
        let mut swept = 1;
        while let Some(&cell) = region.cells.get(next) {
            for other in self.cells.neighbors(cell) {
                if owners[other].is_none() && self.misfit(other, &region.fit) <= JOIN_SIGMAS.powi(2) {
                    owners[other] = id;
                    region.cells.push(other);
                    region.moments.add(&self.weighted[other]);
                }
            }
            next += 1;
            let len = region.cells.len();
            if len >= refit_at || next == len {
                region.fit = region.moments.fit().unwrap_or(region.fit);
                refit_at = len + len / 8 + 1;
            }
            if next == len && len > swept + swept / 32 {
                (next, swept) = (0, len);
            }
        }
        if region.cells.iter().map(|&cell| self.cells.summaries[cell].moments.weight).sum::<f64>() >= MIN_POINTS {
            regions.list.push(region);
        } else {
            region.cells.iter().for_each(|&cell| owners[cell] = None);
        }
    }

    /// Joins neighbours that meet without a step and fit one plane: a wall that the sensor warps. True if any did.
    fn merge(&self, seams: &[[usize; 2]], Regions { list, owners }: &mut Regions) -> bool {
        let mut borders: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
        for &[cell, other] in seams {
            if let (Some(a), Some(b)) = (owners[cell], owners[other])
                && a != b
                && list[a].fit.normal.dot(&list[b].fit.normal).abs() >= MERGE_COSINE
            {
                borders.entry((a.min(b), a.max(b))).or_default().push(cell);
            }
        }
        let mut merged = false;
        for ((a, b), border) in borders {
            let (first, second) = (&list[a], &list[b]);
            if first.cells.is_empty() || second.cells.is_empty() {
                continue;
            }
            let mut moments = first.moments;
            moments.add(&second.moments);
            let Some(fit) = moments.fit() else { continue };
            let cosine = first.fit.normal.dot(&second.fit.normal);
            let step = |&cell: &usize| {
                let Summary { mean, range, .. } = &self.cells.summaries[cell];
                let gap = first.fit.distance(mean) - cosine.signum() * second.fit.distance(mean);
                gap.abs() / self.noise.across(*range, fit.offset)
            };
            let fits = |region: &Region| self.mean_misfit(region.cells.iter().copied(), &fit) <= 9.0;
            if border.iter().map(step).sum::<f64>() <= 3.0 * border.len() as f64 && fits(second) && fits(first) {
                let moved = std::mem::take(&mut list[b].cells);
                moved.iter().for_each(|&cell| owners[cell] = Some(a));
                list[a].cells.extend(moved);
                (list[a].fit, list[a].moments, merged) = (fit, moments, true);
            }
        }
        merged
    }

    /// Frees the cells of each region that far larger neighbours mostly explain: a false layer, a rounded corner,
    /// or a slant through the edge of one surface and the surface behind it.
    fn dissolve(&self, Regions { list, owners }: &mut Regions) {
        let mut larger = Vec::new();
        for id in 0..list.len() {
            let cells = &list[id].cells;
            let around = cells.iter().flat_map(|&cell| self.cells.neighbors(cell)).filter_map(|cell| owners[cell]);
            larger.clear();
            larger.extend(around.filter(|&other| list[other].cells.len() >= 4 * cells.len()));
            larger.sort_unstable();
            larger.dedup();
            let fits = larger.iter().map(|&other| &list[other].fit);
            let explained = |cell: &&usize| {
                fits.clone().any(|fit| self.is_near(**cell, fit)) || self.is_shared(**cell, fits.clone())
            };
            if 2 * cells.iter().filter(explained).count() > cells.len() {
                std::mem::take(&mut list[id].cells).into_iter().for_each(|cell| owners[cell] = None);
            }
        }
    }

    /// With the planes settled, spreads the regions over the free cells that are near them, all at the same pace.
    fn fill(&self, Regions { list, owners }: &mut Regions) {
        let mut queue: VecDeque<_> = owners.iter().enumerate().filter_map(|(cell, id)| Some((cell, (*id)?))).collect();
        while let Some((cell, id)) = queue.pop_front() {
            for other in self.cells.neighbors(cell) {
                if owners[other].is_none() && self.is_near(other, &list[id].fit) {
                    owners[other] = Some(id);
                    list[id].cells.push(other);
                    queue.push_back((other, id));
                }
            }
        }
    }

    /// Whether nine tenths of a cell's points lie on one or another of several planes.
    fn is_shared<'f>(&self, cell: usize, fits: impl ExactSizeIterator<Item = &'f Fit> + Clone) -> bool {
        let (points, range) = (self.cells.points(cell), self.cells.summaries[cell].range);
        let lies_on =
            |point, fit: &Fit| fit.distance(&point).abs() <= JOIN_SIGMAS * self.noise.across(range, fit.offset);
        let others = points.iter().filter(|sample| !fits.clone().any(|fit| lies_on(sample.position(), fit)));
        fits.len() > 1 && others.take(points.len() / 10 + 1).count() <= points.len() / 10
    }

    fn is_near(&self, cell: usize, fit: &Fit) -> bool {
        self.misfit(cell, fit) <= INLIER_SIGMAS.powi(2)
    }
}
