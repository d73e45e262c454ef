//! Checks an answer against the program itself: every corner by feasible weights, every piece by its multipliers, and
//! an empty polygon by a Farkas combination of the rows. Nothing in the tableau is trusted.

use super::{Boundary, Failure, Program, Solver};
use std::f64::consts::TAU;

#[derive(Debug, Default)]
pub(super) struct Scratch {
    /// By row: its value, and its largest term.
    sums: Vec<[f64; 2]>,
    /// Rows with their shares.
    combination: Vec<(usize, f64)>,
}

impl Scratch {
    pub fn with_capacity(rows: usize) -> Self {
        Self { sums: vec![[0.0; 2]; rows], combination: Vec::with_capacity(rows + 2) }
    }
}

/// The largest fault in the proof that `boundary`, which `solver` has just walked, is the program's polygon.
///
/// It is in the rows' own units, relative to the size of the terms where those exceed 1.
pub fn fault(program: &Program, solver: &mut Solver, boundary: &Boundary) -> Result<f64, Failure> {
    let mut scratch = std::mem::take(&mut solver.scratch);
    let fault = check(program, solver, boundary, &mut scratch);
    solver.scratch = scratch;
    fault
}

fn check(program: &Program, solver: &mut Solver, boundary: &Boundary, scratch: &mut Scratch) -> Result<f64, Failure> {
    let Some(first) = boundary.first_point() else {
        let Proof { bound, residual, .. } = dual_bound(program, scratch, [0.0; 2], solver.refutation(program));
        return Ok(if bound < 0.0 { residual } else { f64::INFINITY });
    };
    let pieces = boundary.pieces();
    let (mut worst, mut turned) = (primal_fault(program, scratch, first, boundary.weights(0)), 0.0);
    let mut sharp = pieces.is_empty();
    for (index, piece) in pieces.iter().enumerate() {
        let next = &pieces[(index + 1) % pieces.len()];
        let ([ax, ay], [bx, by]) = (piece.normal, next.normal);
        let turn = (ax * by - ay * bx).atan2(ax * bx + ay * by);
        sharp |= turn.abs() > 2.5 || pieces.len() < 3;
        turned += if turn < -3.0 { turn + TAU } else { turn };
        let Proof { bound, residual, leverage } =
            dual_bound(program, scratch, piece.normal, boundary.multipliers(index).iter().copied());
        let gaps = [piece.start, piece.end, next.start].map(|[x, y]| (bound - ax * x - ay * y).abs() / leverage);
        worst = gaps.into_iter().fold(worst.max(residual), f64::max);
        worst = worst.max(primal_fault(program, scratch, piece.end, boundary.weights(index + 1)));
    }
    if !pieces.is_empty() && (turned - TAU).abs() > 1e-3 && pieces.iter().any(|piece| piece.length > 1e-6) {
        return Ok(f64::INFINITY);
    }
    // Pieces that close, and turn gently once round, fence a polygon in. A point or a sharp end needs more fence.
    if !sharp {
        return Ok(worst);
    }
    let [x, y] = pieces.first().map_or([0.8, 0.6], |piece| piece.normal);
    for direction in [[x, y], [-y, x], [-x, -y], [y, -x]] {
        solver.extreme(program, direction)?;
        let Proof { bound, residual, leverage } =
            dual_bound(program, scratch, direction, solver.multipliers(direction));
        let corners = pieces.iter().map(|piece| piece.end).chain([first]);
        let reach = corners.map(|[x, y]| direction[0] * x + direction[1] * y).fold(f64::NEG_INFINITY, f64::max);
        worst = worst.max(residual).max((bound - reach).abs() / leverage);
    }
    Ok(worst)
}

/// How far weights are from being feasible, and from reaching a point.
fn primal_fault(
    program: &Program,
    scratch: &mut Scratch,
    point: [f64; 2],
    weights: impl Iterator<Item = (usize, f64)>,
) -> f64 {
    let sums = &mut scratch.sums[..program.rows];
    sums.iter_mut().zip(program.constant.iter()).for_each(|(sum, &constant)| *sum = [constant, 1.0]);
    let (mut lowest, mut highest) = (0f64, 1f64);
    for (column, weight) in weights {
        (lowest, highest) = (lowest.min(weight), highest.max(weight));
        for ([sum, size], entry) in sums.iter_mut().zip(program.column(column)) {
            (*sum, *size) = (*sum + entry * weight, size.max((entry * weight).abs()));
        }
    }
    let excess = |(row, &[sum, size]): (usize, &[f64; 2])| {
        let miss = point.get(row).map_or(0.0, |coordinate| (sum - coordinate).abs());
        if sum.is_finite() {
            miss.max(program.lower[row] - sum).max(sum - program.upper[row]) / size
        } else {
            f64::INFINITY
        }
    };
    sums.iter().enumerate().map(excess).fold(-lowest / highest, f64::max)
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

fn dual_bound(
    program: &Program,
    scratch: &mut Scratch,
    direction: [f64; 2],
    multipliers: impl Iterator<Item = (usize, f64)>,
) -> Proof {
    let combination = &mut scratch.combination;
    combination.clear();
    combination.extend(direction.into_iter().enumerate());
    let (mut bound, mut residual) = (0.0, 0f64);
    for (row, rate) in multipliers {
        let limit = if rate > 0.0 { program.upper[row] } else { program.lower[row] };
        if limit.is_finite() && rate != 0.0 {
            combination.push((row, -rate));
            bound += rate * limit;
        }
    }
    bound += combination.iter().map(|&(row, share)| share * program.constant[row]).sum::<f64>();
    for entries in (0..program.columns).map(|column| program.column(column)) {
        let terms = || combination.iter().map(|&(row, share)| share * entries[row]);
        let gain: f64 = terms().sum();
        if gain > residual {
            residual = residual.max(gain / terms().fold(1f64, |size, term| size.max(term.abs())));
        }
    }
    let leverage = combination.iter().fold(1f64, |most, (_, share)| most.max(1e-3 * share.abs()));
    Proof { bound, residual: if bound.is_finite() { residual } else { f64::INFINITY }, leverage }
}
