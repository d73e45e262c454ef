//! Checks an answer against the program itself: every corner by feasible weights, every piece by its multipliers, and
//! an empty polygon by a Farkas combination of the rows. Nothing in the tableau is trusted.

use super::walk::{ATTEMPTS, CERTIFIED};
use super::{Boundary, Program, Solver};
use crate::dense::{Lines, Packed, add_rows, flat};
use crate::simd::{Simd, Vector, dispatch};

/// A fault this small is not worth measuring against the size of its terms, which could only lower it.
const SLIGHT: f64 = 1e-9;

#[derive(Debug)]
pub(super) struct Scratch {
    /// By row, and by column.
    values: Packed,
    gains: Packed,
    zeros: Packed,
    /// Rows with their shares.
    combination: Vec<(f64, usize)>,
    /// The program's rows, of which only those that are `copied` are up to date.
    rows: Lines,
    copied: Vec<bool>,
}

impl Scratch {
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        Self {
            values: Packed::zeros(rows),
            gains: Packed::zeros(columns.max(1)),
            zeros: Packed::zeros(columns.max(1)),
            combination: Vec::with_capacity(rows + 2),
            rows: Lines::zeros(rows, columns),
            copied: vec![false; rows],
        }
    }
}

/// The largest fault in the proof that `boundary`, which `solver` has just walked, is the program's polygon.
///
/// It is in the rows' own units, relative to the size of the terms where those exceed 1.
pub fn fault(program: &Program, solver: &mut Solver, boundary: &Boundary) -> f64 {
    solver.scratch.copied.fill(false);
    solver.scratch.rows.set_len(program.columns);
    let Some(first) = boundary.first_point() else {
        let refutation = solver.refutation.iter().copied();
        let Proof { bound, residual, .. } = solver.scratch.dual_bound(program, [0.0; 2], refutation);
        return if bound < 0.0 { residual } else { f64::INFINITY };
    };
    let (pieces, scratch) = (boundary.pieces(), &mut solver.scratch);
    let mut worst = scratch.primal_fault(program, first, boundary.weights(0));
    let corners = || pieces.iter().map(|piece| piece.end).chain([first]);
    let reach = |[a, b]: [f64; 2]| corners().map(|[x, y]| a * x + b * y).fold(f64::NEG_INFINITY, f64::max);
    let mut turned = 0.0;
    for (index, (piece, next)) in pieces.iter().zip(pieces.iter().cycle().skip(1)).enumerate() {
        let [ax, ay] = piece.normal;
        let turn = quarter_turns(next.normal) - quarter_turns(piece.normal);
        turned += turn + 4.0 * (f64::from(turn < -1.9) - f64::from(turn >= 2.1));
        let Proof { bound, residual, leverage } =
            scratch.dual_bound(program, piece.normal, boundary.multipliers(index).iter().copied());
        let gap = |[x, y]: [f64; 2]| (bound - ax * x - ay * y).abs();
        worst = worst.max(residual).max(gap(piece.start).max(gap(piece.end)).max(gap(next.start)) / leverage);
        if leverage > 1.0 {
            // However loosely the data place this piece, no corner may lie beyond it.
            worst = worst.max(reach(piece.normal) - ax * piece.start[0] - ay * piece.start[1]);
        }
        worst = worst.max(scratch.primal_fault(program, piece.end, boundary.weights(index + 1)));
    }
    if (turned - 4.0).abs() > 1e-3 && pieces.iter().any(|piece| piece.length > 1e-6) {
        return f64::INFINITY;
    }
    // Pieces that close, and turn gently once round, fence a polygon in. A point or a sharp end needs more fence.
    if !boundary.is_sharp() {
        return worst;
    }
    let [x, y] = pieces.first().map_or([0.8, 0.6], |piece| piece.normal);
    for direction in [[x, y], [-y, x], [-x, -y], [y, -x]] {
        worst = worst.max(fence(program, solver, direction, reach(direction)));
    }
    worst
}

/// The least fault in a proof that no point reaches further along a direction. Each try starts afresh.
fn fence(program: &Program, solver: &mut Solver, direction: [f64; 2], reach: f64) -> f64 {
    let mut least = f64::INFINITY;
    for (_, negligible) in ATTEMPTS {
        if solver.find_feasible(program, None, negligible).and_then(|()| solver.extreme(program, direction)).is_ok() {
            let Proof { bound, residual, leverage } =
                solver.scratch.dual_bound(program, direction, solver.tableau.multipliers(direction));
            least = least.min(residual.max((bound - reach).abs() / leverage));
        }
        if least < CERTIFIED {
            break;
        }
    }
    least
}

/// A stand-in for a direction's angle, which rises from -2 to 2, and by exactly 2 over any half turn.
#[inline]
fn quarter_turns([x, y]: [f64; 2]) -> f64 {
    (1.0 - x / (x.abs() + y.abs())).copysign(y)
}

/// What multipliers prove.
struct Proof {
    /// The upper bound on `direction·point`.
    bound: f64,
    /// How far they are from proving it.
    residual: f64,
    /// Huge multipliers mean that the bound itself moves with the last digits of the data. Its gap is divided by this.
    leverage: f64,
}

impl Scratch {
    /// How far weights are from being feasible, and from reaching a point.
    fn primal_fault(
        &mut self,
        program: &Program,
        point: [f64; 2],
        weights: impl Iterator<Item = (usize, f64)> + Clone,
    ) -> f64 {
        let values = &mut self.values.0[..program.matrix.stride];
        let (excess, sum) = dispatch!(|simd| {
            let terms = weights.clone().map(|(column, weight)| (weight, column));
            add_rows(simd, values, Some(&program.constant.0), terms, &program.matrix);
            let (mut excess, mut sum) = (simd.splat(0.0), simd.splat(0.0));
            for (&value, (&lower, &upper)) in values.iter().zip(program.lower.0.iter().zip(&program.upper.0)) {
                let value = simd.load(value);
                (excess, sum) = (excess.max((simd.load(lower) - value).max(value - simd.load(upper))), sum + value);
            }
            (excess.spread_max().block().0[0], sum.sum())
        });
        if !sum.is_finite() {
            return f64::INFINITY;
        }
        let values = &flat(values)[..program.rows];
        let miss = |row: usize| point.get(row).map_or(0.0, |coordinate| (values[row] - coordinate).abs());
        let unscaled = excess.max(miss(0)).max(miss(1));
        if unscaled < SLIGHT && weights.clone().all(|(_, weight)| weight > -SLIGHT) {
            return unscaled;
        }
        let (lowest, highest) = weights.clone().fold((0f64, 1f64), |(low, high), (_, x)| (low.min(x), high.max(x)));
        let scaled = |(row, &value): (usize, &f64)| {
            let terms = weights.clone().map(|(column, weight)| program.matrix.at(column, row) * weight);
            miss(row).max(program.lower[row] - value).max(value - program.upper[row]) / size(terms)
        };
        values.iter().enumerate().map(scaled).fold(-lowest / highest, f64::max)
    }

    fn dual_bound(
        &mut self,
        program: &Program,
        direction: [f64; 2],
        multipliers: impl Iterator<Item = (usize, f64)>,
    ) -> Proof {
        let Self { combination, rows, copied, .. } = self;
        combination.clear();
        combination.extend([(direction[0], 0), (direction[1], 1)]);
        let (mut bound, mut largest) = (0.0, 0.0);
        for (row, rate) in multipliers {
            let limit = if rate > 0.0 { program.upper[row] } else { program.lower[row] };
            if limit.is_finite() && rate != 0.0 {
                combination.push((-rate, row));
                bound += rate * limit;
                largest = if rate.abs() > largest { rate.abs() } else { largest };
            }
        }
        for &(share, row) in combination.iter() {
            bound += share * program.constant[row];
            if !std::mem::replace(&mut copied[row], true) {
                program.copy_row(row, rows.cleared(row, program.columns));
            }
        }
        let gains = &mut self.gains.0[..rows.stride];
        let mut residual = dispatch!(|simd| {
            add_rows(simd, gains, Some(&self.zeros.0), combination.iter().copied(), rows);
            gains.iter().fold(simd.splat(0.0), |most, &gain| most.max(simd.load(gain))).spread_max().block().0[0]
        });
        if residual > SLIGHT {
            let scaled = |(column, gain): (usize, &f64)| {
                gain / size(combination.iter().map(|&(share, row)| share * rows.at(row, column)))
            };
            residual = flat(gains).iter().enumerate().map(scaled).fold(0.0, f64::max);
        }
        let residual = if bound.is_finite() { residual } else { f64::INFINITY };
        Proof { bound, residual, leverage: (1e-3 * largest).max(1.0) }
    }
}

/// The largest term, or 1.
fn size(terms: impl Iterator<Item = f64>) -> f64 {
    terms.fold(1.0, |size, term| size.max(term.abs()))
}
