//! What a walk leaves: the pieces of the boundary, with the weights at their ends and their multipliers.

use super::failure::Failure;

/// Steps shorter than this in the plane leave no piece.
pub(super) const SHORTEST: f64 = 1e-11;
/// Nor does a repair that is shorter than this, since its direction is no normal of the polygon.
const SHORTEST_REPAIR: f64 = 5e-7;
/// The weights of a humanoid's boundary are fewer than this, and so are its multipliers.
const USUAL_ENTRIES: usize = 768;

/// A straight part of the boundary. An edge of the polygon is one or more pieces.
#[derive(Clone, Copy, Debug, Default)]
pub struct Piece {
    /// Where it begins, going anticlockwise.
    pub start: [f64; 2],
    /// Where it ends.
    pub end: [f64; 2],
    /// Its outward unit normal.
    pub normal: [f64; 2],
    /// Its length.
    pub length: f64,
    /// Where its multipliers end, and the weights at its end.
    multipliers: usize,
    weights: usize,
}

/// Runs of numbered values, one after another.
#[derive(Debug)]
struct Runs {
    entries: Vec<(usize, f64)>,
    /// Where the last run that was kept ends.
    end: usize,
}

impl Runs {
    /// Only the memory that a usual boundary needs is touched. The first walk then meets no fresh page.
    fn with_capacity(capacity: usize) -> Self {
        let mut runs = Self { entries: Vec::with_capacity(capacity), end: 0 };
        runs.lengthen(USUAL_ENTRIES.min(capacity));
        runs
    }

    #[cold]
    fn lengthen(&mut self, len: usize) {
        self.entries.resize(len, (0, 0.0));
    }

    /// Room for so many entries after those that are kept.
    #[inline(always)]
    fn room(&mut self, len: usize) -> &mut [(usize, f64)] {
        if self.end + len > self.entries.len() {
            self.lengthen(self.end + len);
        }
        &mut self.entries[self.end..self.end + len]
    }

    /// Writes a run after those that are kept, and returns where it ends.
    #[inline(always)]
    fn write(&mut self, run: impl ExactSizeIterator<Item = (usize, f64)>) -> usize {
        let end = self.end + run.len();
        for (entry, given) in self.room(run.len()).iter_mut().zip(run) {
            *entry = given;
        }
        end
    }

    fn copy_from(&mut self, other: &Self) {
        self.end = 0;
        self.room(other.end).copy_from_slice(&other.entries[..other.end]);
        self.end = other.end;
    }
}

/// The boundary of a polygon, anticlockwise. Piece `i` runs from corner `i` to corner `i + 1`.
#[derive(Debug)]
pub struct Boundary {
    /// Corner 0, and where its weights end.
    first: Option<([f64; 2], usize)>,
    pieces: Vec<Piece>,
    /// By corner: the basic weights with their values.
    weights: Runs,
    /// By piece: each tight row and its multiplier.
    multipliers: Runs,
}

crate::copy_in_place!(pub Boundary { plain: first, pieces; deep: weights, multipliers; });

/// The start of a piece that is not yet kept.
#[derive(Clone, Copy)]
pub(super) struct Begun {
    start: [f64; 2],
    normal: [f64; 2],
    multipliers: usize,
}

impl Boundary {
    /// Room for the boundary of a program of this size.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let pieces = Vec::with_capacity((128 + 8 * (rows + columns)).min(8192));
        let runs = || Runs::with_capacity((pieces.capacity() + 2) * rows.min(columns));
        Self { first: None, weights: runs(), multipliers: runs(), pieces }
    }

    /// The most pieces that it can hold.
    pub fn capacity(&self) -> usize {
        self.pieces.capacity()
    }

    /// None for a polygon that is empty or a single point.
    #[inline]
    pub fn pieces(&self) -> &[Piece] {
        &self.pieces
    }

    /// Corner 0, unless the polygon is empty.
    pub fn first_point(&self) -> Option<[f64; 2]> {
        self.pieces.first().map(|piece| piece.start).or(self.first.map(|first| first.0))
    }

    /// Weights that reach a corner, as `(column, weight)`. The rest are zero.
    #[inline]
    pub fn weights(&self, corner: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let end = |corner: usize| match corner.checked_sub(1) {
            Some(piece) => self.pieces[piece].weights,
            None => self.first.map_or(0, |first| first.1),
        };
        self.weights.entries[corner.checked_sub(1).map_or(0, end)..end(corner)].iter().copied()
    }

    /// As `(row, rate)`: how fast a piece moves along its normal as that row's bounds rise. The rest are zero.
    #[inline]
    pub fn multipliers(&self, piece: usize) -> &[(usize, f64)] {
        let first = piece.checked_sub(1).map_or(0, |before| self.pieces[before].multipliers);
        &self.multipliers.entries[first..self.pieces[piece].multipliers]
    }

    /// How far its corners reach along a direction.
    pub(super) fn reach(&self, [a, b]: [f64; 2]) -> f64 {
        let corners = self.pieces.iter().flat_map(|piece| [piece.start, piece.end]).chain(self.first_point());
        corners
            .map(|[x, y]| a * x + b * y)
            .fold(f64::NEG_INFINITY, |most, reach| if reach > most { reach } else { most })
    }

    /// Whether it has no area, or a corner at which it turns through more than about 140°.
    pub(super) fn is_sharp(&self) -> bool {
        let sharp = |a: &Piece, b: &Piece| a.normal[0] * b.normal[0] + a.normal[1] * b.normal[1] < -0.8;
        let [first, _, .., last] = &self.pieces[..] else { return true };
        sharp(last, first) || self.pieces.windows(2).any(|pair| sharp(&pair[0], &pair[1]))
    }

    /// Makes the polygon empty.
    pub fn clear(&mut self) {
        (self.first, self.weights.end, self.multipliers.end) = (None, 0, 0);
        self.pieces.clear();
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, point: [f64; 2], weights: impl ExactSizeIterator<Item = (usize, f64)>) {
        self.clear();
        self.weights.end = self.weights.write(weights);
        self.first = Some((point, self.weights.end));
    }

    /// Notes the multipliers of the step that is about to be taken from `start`.
    #[inline(always)]
    pub(super) fn prepare(
        &mut self,
        start: [f64; 2],
        normal: [f64; 2],
        multipliers: impl ExactSizeIterator<Item = (usize, f64)>,
    ) -> Begun {
        Begun { start, normal, multipliers: self.multipliers.write(multipliers) }
    }

    /// Keeps the step that was last prepared as a piece, if it moved the point. Says whether it did.
    #[inline(always)]
    pub(super) fn record(
        &mut self,
        Begun { start, normal, multipliers }: Begun,
        end: [f64; 2],
        weights: impl ExactSizeIterator<Item = (usize, f64)>,
        repair: bool,
    ) -> Result<bool, Failure> {
        let length = normal[0] * (end[1] - start[1]) - normal[1] * (end[0] - start[0]);
        let kept = length > SHORTEST && (!repair || length > SHORTEST_REPAIR);
        if kept {
            let weights = self.weights.write(weights);
            if self.pieces.len() == self.pieces.capacity() {
                return Err(Failure::PivotLimit);
            }
            self.pieces.push(Piece { start, end, normal, length, multipliers, weights });
            (self.weights.end, self.multipliers.end) = (weights, multipliers);
        }
        Ok(kept)
    }
}

/// A direction, turned anticlockwise by some quarters.
#[inline(always)]
pub(super) fn turned<T: Copy + std::ops::Neg<Output = T>>([x, y]: [T; 2], quarters: usize) -> [T; 2] {
    match quarters % 4 {
        0 => [x, y],
        1 => [-y, x],
        2 => [-x, -y],
        _ => [y, -x],
    }
}
