//! Checks an answer against the program itself: every corner by feasible weights, every piece by its multipliers, and
//! an empty polygon by a Farkas combination of the rows. Nothing in the tableau is trusted.

use super::{Boundary, Failure, Program, Solver};
use std::f64::consts::TAU;

/// The largest fault in the proof that `boundary`, which `solver` has just walked, is the program's polygon.
///
/// It is in the rows' own units, relative to the size of the terms where those exceed 1. It allocates.
pub fn fault(program: &Program, solver: &mut Solver, boundary: &Boundary) -> Result<f64, Failure> {
    let Some(first) = boundary.first_point() else {
        let (bound, residual) = dual_bound(program, [0.0; 2], solver.refutation(program));
        return Ok(if bound < 0.0 { residual } else { f64::INFINITY });
    };
    let pieces = boundary.pieces();
    let (mut worst, mut turned) = (primal_fault(program, first, boundary.weights(0)), 0.0);
    for (index, piece) in pieces.iter().enumerate() {
        let next = &pieces[(index + 1) % pieces.len()];
        let ([ax, ay], [bx, by]) = (piece.normal, next.normal);
        let turn = (ax * by - ay * bx).atan2(ax * bx + ay * by);
        turned += if turn < -3.0 { turn + TAU } else { turn };
        let (bound, residual) = dual_bound(program, piece.normal, boundary.multipliers(index).iter().copied());
        let gaps = [piece.start, piece.end, next.start].map(|[x, y]| (bound - ax * x - ay * y).abs());
        worst = gaps.into_iter().fold(worst.max(residual), f64::max);
        worst = worst.max(primal_fault(program, piece.end, boundary.weights(index + 1)));
    }
    // Pieces that close and turn once fence a polygon in. A point has none and a segment has no ends, so every answer
    // is fenced in from four sides too.
    if !pieces.is_empty() && (turned - TAU).abs() > 1e-3 && pieces.iter().any(|piece| piece.length > 1e-6) {
        return Ok(f64::INFINITY);
    }
    let [x, y] = pieces.first().map_or([0.8, 0.6], |piece| piece.normal);
    for direction in [[x, y], [-y, x], [-x, -y], [y, -x]] {
        solver.extreme(program, direction)?;
        let (bound, residual) = dual_bound(program, direction, solver.multipliers(direction));
        let corners = pieces.iter().map(|piece| piece.end).chain([first]);
        let reach = corners.map(|[x, y]| direction[0] * x + direction[1] * y).fold(f64::NEG_INFINITY, f64::max);
        worst = worst.max(residual).max((bound - reach).abs());
    }
    Ok(worst)
}

/// How far weights are from being feasible, and from reaching a point.
fn primal_fault(program: &Program, point: [f64; 2], weights: impl Iterator<Item = (usize, f64)>) -> f64 {
    let mut sums: Vec<(f64, f64)> = (0..program.rows).map(|row| (program.constant[row], 1.0)).collect();
    let (mut lowest, mut highest) = (0f64, 1f64);
    for (column, weight) in weights {
        (lowest, highest) = (lowest.min(weight), highest.max(weight));
        for ((sum, size), entry) in sums.iter_mut().zip(program.column(column)) {
            (*sum, *size) = (*sum + entry * weight, size.max((entry * weight).abs()));
        }
    }
    let excess = |(row, &(sum, size)): (usize, &(f64, f64))| {
        let miss = point.get(row).map_or(0.0, |coordinate| (sum - coordinate).abs());
        if sum.is_finite() {
            miss.max(program.lower[row] - sum).max(sum - program.upper[row]) / size
        } else {
            f64::INFINITY
        }
    };
    sums.iter().enumerate().map(excess).fold(-lowest / highest, f64::max)
}

/// The bound that multipliers prove on `direction·point`, and how far they are from proving it.
fn dual_bound(program: &Program, direction: [f64; 2], multipliers: impl Iterator<Item = (usize, f64)>) -> (f64, f64) {
    let mut combination = vec![0.0; program.rows];
    combination[..2].copy_from_slice(&direction);
    let (mut bound, mut residual) = (0.0, 0f64);
    for (row, rate) in multipliers {
        let limit = if rate > 0.0 { program.upper[row] } else { program.lower[row] };
        if limit.is_finite() {
            (combination[row], bound) = (combination[row] - rate, bound + rate * limit);
        }
    }
    bound += combination.iter().zip(program.constant.iter()).map(|(share, constant)| share * constant).sum::<f64>();
    for column in 0..program.columns {
        let terms = combination.iter().zip(program.column(column)).map(|(share, entry)| share * entry);
        let (gain, size) = terms.fold((0.0, 1f64), |(sum, size), term| (sum + term, size.max(term.abs())));
        residual = residual.max(gain / size);
    }
    (bound, if bound.is_finite() { residual } else { f64::INFINITY })
}
