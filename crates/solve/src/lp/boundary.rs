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
    rows: usize,
    columns: usize,
    point: Option<[f64; 2]>,
    pieces: Vec<Piece>,
    /// By corner and tableau row: the basic variable and its value.
    basic: Vec<u32>,
    values: Vec<f64>,
    /// By piece: each tight row and its multiplier.
    multipliers: Vec<(usize, f64)>,
    pending: Piece,
}

impl Boundary {
    /// Room for the boundary of a program of this size.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let pieces = (128 + 8 * (rows + columns)).min(8192);
        Self {
            rows: 0,
            columns: 0,
            point: None,
            pieces: Vec::with_capacity(pieces),
            basic: Vec::with_capacity((pieces + 1) * rows),
            values: Vec::with_capacity((pieces + 1) * rows),
            multipliers: Vec::with_capacity((pieces + 1) * rows.min(columns)),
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
    pub fn weights(&self, corner: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let range = corner * self.rows..(corner + 1) * self.rows;
        let basic = self.basic[range.clone()].iter().map(|&variable| variable as usize);
        basic.zip(self.values[range].iter().copied()).filter(|&(variable, _)| variable < self.columns)
    }

    /// As `(row, rate)`: how fast a piece moves along its normal as that row's bounds rise. The rest are zero.
    #[inline]
    pub fn multipliers(&self, piece: usize) -> &[(usize, f64)] {
        let (first, last) = self.pieces[piece].multipliers;
        &self.multipliers[first..last]
    }

    /// Makes the polygon empty.
    pub fn clear(&mut self) {
        self.point = None;
        self.pieces.clear();
        self.basic.clear();
        self.values.clear();
        self.multipliers.clear();
    }

    #[inline(always)]
    pub(super) fn begin(&mut self, tableau: &Tableau) {
        self.clear();
        (self.rows, self.columns) = (tableau.rows, tableau.columns);
        self.push_corner(tableau);
    }

    #[inline(always)]
    fn push_corner(&mut self, tableau: &Tableau) {
        self.point = Some(tableau.point);
        self.basic.extend_from_slice(&tableau.basic[..self.rows]);
        self.values.extend_from_slice(&tableau.value[..self.rows]);
    }

    /// Notes the normal and multipliers of the step that is about to be taken at this objective.
    #[inline(always)]
    pub(super) fn prepare(&mut self, tableau: &Tableau, [x, y]: [f64; 2]) {
        let inverse = 1.0 / (x * x + y * y).sqrt();
        let normal = [x * inverse, y * inverse];
        let first = self.multipliers.len();
        self.multipliers.extend(tableau.multipliers(normal));
        let (start, multipliers) = (tableau.point, (first, self.multipliers.len()));
        self.pending = Piece { start, end: start, normal, length: 0.0, multipliers };
    }

    /// Keeps the prepared step as a piece, if it moved the point. Says whether it did.
    #[inline(always)]
    pub(super) fn record(&mut self, tableau: &Tableau, repair: bool) -> Result<bool, Failure> {
        let (Piece { start, normal, multipliers, .. }, end) = (self.pending, tableau.point);
        let length = normal[0] * (end[1] - start[1]) - normal[1] * (end[0] - start[0]);
        let kept = length > if repair { SHORTEST_REPAIR } else { SHORTEST };
        if kept {
            if self.pieces.len() == self.pieces.capacity() {
                return Err(Failure::PivotLimit);
            }
            self.pieces.push(Piece { end, length, ..self.pending });
            self.push_corner(tableau);
        } else {
            self.multipliers.truncate(multipliers.0);
        }
        Ok(kept)
    }
}
