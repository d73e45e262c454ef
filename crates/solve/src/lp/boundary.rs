//! What a walk leaves: the pieces of the boundary, with the weights at their ends and their multipliers.

use super::Failure;
use super::tableau::Tableau;

/// Steps shorter than this in the plane leave no piece.
const SHORTEST: f64 = 1e-11;
/// Nor does a repair that is shorter than this, since its direction is no normal of the polygon.
const SHORTEST_REPAIR: f64 = 5e-7;

/// One simplex step along the boundary. An edge of the polygon is one or more pieces.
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
    pending: Piece,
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
            multipliers: vec![(0, 0.0); (pieces + 1) * rows.min(columns)],
            pending: Piece::default(),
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
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, tableau: &Tableau) {
        self.clear();
        self.ends.push(0);
        self.push_corner(tableau);
    }

    #[inline(always)]
    fn push_corner(&mut self, tableau: &Tableau) {
        self.point = Some(tableau.point);
        self.basic.extend(tableau.basic.iter().zip(tableau.weights()).map(|(&column, &value)| (column, value)));
        self.ends.push(self.basic.len());
    }

    /// Notes the normal and multipliers of the step that is about to be taken at this objective.
    #[inline(always)]
    pub(super) fn prepare(&mut self, tableau: &Tableau, [x, y]: [f64; 2]) {
        let inverse = 1.0 / (x * x + y * y).sqrt();
        let normal = [x * inverse, y * inverse];
        let first = self.pieces.last().map_or(0, |piece| piece.multipliers.1);
        for (kept, multiplier) in self.multipliers[first..].iter_mut().zip(tableau.multipliers(normal)) {
            *kept = multiplier;
        }
        let (start, multipliers) = (tableau.point, (first, first + tableau.tight.len()));
        self.pending = Piece { start, end: start, normal, length: 0.0, multipliers };
    }

    /// Keeps the prepared step as a piece, if it moved the point. Says whether it did.
    #[inline(always)]
    pub(super) fn record(&mut self, tableau: &Tableau, repair: bool) -> Result<bool, Failure> {
        let (Piece { start, normal, .. }, end) = (self.pending, tableau.point);
        let length = normal[0] * (end[1] - start[1]) - normal[1] * (end[0] - start[0]);
        let kept = length > if repair { SHORTEST_REPAIR } else { SHORTEST };
        if kept {
            if self.pieces.len() == self.pieces.capacity() {
                return Err(Failure::PivotLimit);
            }
            self.pieces.push(Piece { end, length, ..self.pending });
            self.push_corner(tableau);
        }
        Ok(kept)
    }
}
