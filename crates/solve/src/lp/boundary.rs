//! What a walk leaves: the pieces of the boundary, with the weights at their ends and their multipliers.

use super::failure::Failure;

/// Steps shorter than this in the plane leave no piece.
pub(super) const SHORTEST: f64 = 1e-11;
/// Nor does a repair that is shorter than this, since its direction is no normal of the polygon.
const SHORTEST_REPAIR: f64 = 5e-7;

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
    multipliers: (usize, usize),
}

/// The boundary of a polygon, anticlockwise. Piece `i` runs from corner `i` to corner `i + 1`.
#[derive(Debug)]
pub struct Boundary {
    point: Option<[f64; 2]>,
    pieces: Vec<Piece>,
    /// By corner: the basic weights with their values, and where those end.
    basic: Vec<(usize, f64)>,
    ends: Vec<usize>,
    /// By piece: each tight row and its multiplier.
    multipliers: Vec<(usize, f64)>,
    /// The start and the normal of the step under way.
    pending: [[f64; 2]; 2],
}

crate::copy_in_place!(pub Boundary { plain: point, pieces, basic, ends, multipliers, pending; });

impl Boundary {
    /// Room for the boundary of a program of this size.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let pieces = (128 + 8 * (rows + columns)).min(8192);
        Self {
            point: None,
            pieces: Vec::with_capacity(pieces),
            basic: Vec::with_capacity((pieces + 1) * rows.min(columns)),
            ends: Vec::with_capacity(pieces + 2),
            multipliers: Vec::with_capacity((pieces + 1) * rows.min(columns)),
            pending: Default::default(),
        }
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
        self.pieces.first().map(|piece| piece.start).or(self.point)
    }

    /// Weights that reach a corner, as `(column, weight)`. The rest are zero.
    #[inline]
    pub fn weights(&self, corner: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        self.basic[self.ends[corner]..self.ends[corner + 1]].iter().copied()
    }

    /// As `(row, rate)`: how fast a piece moves along its normal as that row's bounds rise. The rest are zero.
    #[inline]
    pub fn multipliers(&self, piece: usize) -> &[(usize, f64)] {
        let (first, last) = self.pieces[piece].multipliers;
        &self.multipliers[first..last]
    }

    /// How far its corners reach along a direction.
    pub(super) fn reach(&self, [a, b]: [f64; 2]) -> f64 {
        let corners = self.pieces.iter().flat_map(|piece| [piece.start, piece.end]).chain(self.point);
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
        self.point = None;
        self.pieces.clear();
        self.basic.clear();
        self.ends.clear();
        self.multipliers.clear();
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, point: [f64; 2], weights: impl Iterator<Item = (usize, f64)>) {
        self.clear();
        self.ends.push(0);
        self.push_corner(point, weights);
    }

    #[inline(always)]
    fn push_corner(&mut self, point: [f64; 2], weights: impl Iterator<Item = (usize, f64)>) {
        self.point = Some(point);
        self.basic.extend(weights);
        self.ends.push(self.basic.len());
    }

    #[inline(always)]
    fn kept_multipliers(&self) -> usize {
        self.pieces.last().map_or(0, |piece| piece.multipliers.1)
    }

    /// Notes the normal and multipliers of the step that is about to be taken from `start`.
    #[inline(always)]
    pub(super) fn prepare(
        &mut self,
        start: [f64; 2],
        normal: [f64; 2],
        multipliers: impl Iterator<Item = (usize, f64)>,
    ) {
        self.multipliers.truncate(self.kept_multipliers());
        self.multipliers.extend(multipliers);
        self.pending = [start, normal];
    }

    /// Keeps the prepared step as a piece, if it moved the point. Says whether it did.
    #[inline(always)]
    pub(super) fn record(
        &mut self,
        end: [f64; 2],
        weights: impl Iterator<Item = (usize, f64)>,
        repair: bool,
    ) -> Result<bool, Failure> {
        let [start, normal] = self.pending;
        let length = normal[0] * (end[1] - start[1]) - normal[1] * (end[0] - start[0]);
        let kept = length > if repair { SHORTEST_REPAIR } else { SHORTEST };
        if kept {
            if self.pieces.len() == self.pieces.capacity() {
                return Err(Failure::PivotLimit);
            }
            let multipliers = (self.kept_multipliers(), self.multipliers.len());
            self.pieces.push(Piece { start, end, normal, length, multipliers });
            self.push_corner(end, weights);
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
