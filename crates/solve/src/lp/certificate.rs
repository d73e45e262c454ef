//! Checks an answer against the program itself: every corner by feasible weights, every piece by its multipliers, and
//! an empty polygon by a Farkas combination of the rows. Nothing in the tableau is trusted.

use super::boundary::{Boundary, turned};
use super::precise::{Precise, manners};
use super::program::Program;
use super::proof::{Proof, Scratch};
use super::shape::{ANY, Shaped, shaped};
use super::simplex::{ATTEMPTS, Solver};

/// A certificate with a larger fault fails.
pub(super) const CERTIFIED: f64 = 5e-7;

/// The largest fault in the proof that `boundary`, which `solver` has just walked, is the program's polygon.
///
/// It is in the rows' own units, relative to the size of the terms where those exceed 1.
pub fn fault(program: &Program, solver: &mut Solver, boundary: &Boundary) -> f64 {
    solver.scratch.begin(program);
    let Some(first) = boundary.first_point() else {
        let Proof { bound, residual, .. } =
            prove(&mut solver.scratch, program, [0.0; 2], &mut solver.refutation.iter().copied());
        return if bound < 0.0 { residual } else { f64::INFINITY };
    };
    let worst = shaped!(program, |simd| ring_fault(simd, program, &mut solver.scratch, boundary, first));
    // Pieces that close, and turn gently once round, fence a polygon in. A point or a sharp end needs more fence.
    if !boundary.is_sharp() || worst == f64::INFINITY {
        return worst;
    }
    let normal = boundary.pieces().first().map_or([0.8, 0.6], |piece| piece.normal);
    let directions = (0..4).map(|quarters| turned(normal, quarters));
    directions.fold(worst, |worst, direction| worst.max(fence(program, solver, direction, boundary.reach(direction))))
}

/// The largest fault among the corners and the pieces, which must turn once round.
#[inline(always)]
fn ring_fault<S: Shaped>(
    simd: S,
    program: &Program,
    scratch: &mut Scratch,
    boundary: &Boundary,
    first: [f64; 2],
) -> f64 {
    let pieces = boundary.pieces();
    let (mut worst, mut turned) = (0f64, 0.0);
    for corner in 0..=pieces.len() {
        let point = corner.checked_sub(1).map_or(first, |piece| pieces[piece].end);
        worst = worst.max(scratch.primal_fault(simd, program, point, boundary.weights(corner)));
    }
    for (index, piece) in pieces.iter().enumerate() {
        let ([ax, ay], next) = (piece.normal, pieces.get(index + 1).unwrap_or(&pieces[0]));
        let turn = quarter_turns(next.normal) - quarter_turns(piece.normal);
        turned += turn + 4.0 * (f64::from(turn < -1.9) - f64::from(turn >= 2.1));
        let Proof { bound, residual, leverage } =
            scratch.dual_bound(simd, program, piece.normal, boundary.multipliers(index).iter().copied());
        let gap = |[x, y]: [f64; 2]| (bound - ax * x - ay * y).abs();
        worst = worst.max(residual.max(gap(piece.start).max(gap(piece.end)).max(gap(next.start)) / leverage));
        if leverage > 1.0 || residual > 1e-13 {
            // However loosely the data place this piece, and whatever vast weights make of its residual,
            // no corner may lie beyond it.
            worst = worst.max(boundary.reach(piece.normal) - ax * piece.start[0] - ay * piece.start[1]);
        }
    }
    if (turned - 4.0).abs() > 1e-3 && pieces.iter().any(|piece| piece.length > 1e-6) { f64::INFINITY } else { worst }
}

fn prove(
    scratch: &mut Scratch,
    program: &Program,
    direction: [f64; 2],
    rates: &mut dyn Iterator<Item = (usize, f64)>,
) -> Proof {
    scratch.dual_bound(ANY, program, direction, rates)
}

/// The least fault in a proof that no point reaches further along a direction. Each try starts afresh.
fn fence(program: &Program, solver: &mut Solver, direction: [f64; 2], reach: f64) -> f64 {
    let fault = |Proof { bound, residual, leverage }| residual.max((bound - reach).abs() / leverage);
    let mut least = f64::INFINITY;
    for (_, negligible) in ATTEMPTS {
        if least >= CERTIFIED
            && solver.find_feasible(program, None, negligible).and_then(|()| solver.extreme(program, direction)).is_ok()
        {
            let rates = &mut solver.store.vertex().multipliers(direction);
            least = least.min(fault(prove(&mut solver.scratch, program, direction, rates)));
        }
    }
    for manner in manners() {
        if least >= CERTIFIED
            && solver.precise
            && let Some(rates) = Precise::new(program, manner).fence(direction)
        {
            least = least.min(fault(prove(&mut solver.scratch, program, direction, &mut rates.into_iter())));
        }
    }
    least
}

/// A stand-in for a direction's angle, which rises from -2 to 2, and by exactly 2 over any half turn.
#[inline]
fn quarter_turns([x, y]: [f64; 2]) -> f64 {
    (1.0 - x / (x.abs() + y.abs())).copysign(y)
}
