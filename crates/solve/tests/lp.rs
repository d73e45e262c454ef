//! The boundary walk against microlp, and against its own certificates.

use fastrand::Rng;
use handhold_solve::lp::{Basis, Boundary, Failure, FixedBasis, Program, Solver, fault};
use microlp::{ComparisonOp, OptimizationDirection};

const ROWS: usize = 50;
const COLUMNS: usize = 40;

/// Odd seeds use small integers and repeated columns, which makes ties everywhere.
fn random_program(seed: u64) -> Program {
    let mut rng = Rng::with_seed(seed);
    let (rows, columns) = (rng.usize(3..if seed % 10 < 2 { ROWS } else { 14 }), rng.usize(1..COLUMNS));
    let number = |rng: &mut Rng| if seed % 2 == 1 { f64::from(rng.i32(-1..=1)) } else { 2.0 * rng.f64() - 1.0 };
    let mut program = Program::with_capacity(ROWS, COLUMNS);
    program.reset(rows, columns);
    for column in 0..columns {
        let entries: Vec<f64> = if column > 0 && rng.u8(..5) == 0 {
            program.column(rng.usize(..column)).to_vec()
        } else {
            (0..rows).map(|_| number(&mut rng)).collect()
        };
        program.column_mut(column).copy_from_slice(&entries);
    }
    for row in 0..rows {
        let (lower, upper) = match (row, rng.u8(..8)) {
            (0 | 1, _) => (-10.0, 10.0),
            (_, 0) => (0.0, 0.0),
            (_, 1) => (f64::NEG_INFINITY, 0.0),
            (_, 2) => (0.0, f64::INFINITY),
            _ => (-1.0, 1.0),
        };
        let constant = if seed.is_multiple_of(3) { 0.0 } else { number(&mut rng) };
        program.set_row(row, constant, lower, upper);
    }
    program
}

fn peer_extent(program: &Program, direction: [f64; 2]) -> Option<f64> {
    let (rows, columns) = program.size();
    let mut peer = microlp::Problem::new(OptimizationDirection::Maximize);
    let cost = |column: usize| direction[0] * program.column(column)[0] + direction[1] * program.column(column)[1];
    let weights: Vec<_> = (0..columns).map(|column| peer.add_var(cost(column), (0.0, f64::INFINITY))).collect();
    for row in 0..rows {
        let (constant, lower, upper) = program.row(row);
        let terms: Vec<_> = weights.iter().enumerate().map(|(j, &weight)| (weight, program.column(j)[row])).collect();
        for (bound, side) in [(lower, ComparisonOp::Ge), (upper, ComparisonOp::Le)] {
            if bound.is_finite() {
                peer.add_constraint(&terms, side, bound - constant);
            }
        }
    }
    match peer.solve() {
        Ok(found) => Some(found.objective() + direction[0] * program.row(0).0 + direction[1] * program.row(1).0),
        Err(microlp::Error::Infeasible) => None,
        Err(error) => panic!("{error}"),
    }
}

fn extent(boundary: &Boundary, direction: [f64; 2]) -> Option<f64> {
    let corners = boundary.first_point().into_iter().chain(boundary.pieces().iter().map(|piece| piece.end));
    corners.map(|[x, y]| x * direction[0] + y * direction[1]).reduce(f64::max)
}

fn workspace() -> (Solver, Boundary) {
    (Solver::with_capacity(ROWS, COLUMNS), Boundary::with_capacity(ROWS, COLUMNS))
}

#[test]
fn the_polygon_matches_microlp() {
    match_microlp(|solver, program, boundary| solver.walk(program, false, boundary));
}

#[test]
fn the_polygon_in_extended_precision_matches_microlp() {
    match_microlp(Solver::walk_precisely);
}

fn match_microlp(walk: fn(&mut Solver, &Program, &mut Boundary) -> Result<(), Failure>) {
    let (mut solver, mut boundary) = workspace();
    let (mut empty, mut solid) = (0, 0);
    for seed in 0..1500 {
        let program = random_program(seed);
        let outcome = walk(&mut solver, &program, &mut boundary);
        assert!(matches!(outcome, Ok(()) | Err(Failure::Infeasible)), "seed {seed}: {outcome:?}");
        empty += usize::from(outcome.is_err());
        solid += usize::from(boundary.pieces().len() > 2);
        for k in 0..7 {
            let direction = [(0.9 * f64::from(k)).cos(), (0.9 * f64::from(k)).sin()];
            match (extent(&boundary, direction), peer_extent(&program, direction)) {
                (Some(ours), Some(theirs)) => assert!((ours - theirs).abs() < 1e-6, "seed {seed}: {ours} {theirs}"),
                (ours, theirs) => assert_eq!(ours, theirs, "seed {seed}"),
            }
        }
    }
    assert!(empty > 100 && solid > 500, "{empty} empty, {solid} solid");
}

#[test]
fn corners_are_feasible_and_multipliers_prove_each_piece() {
    let (mut solver, mut boundary) = workspace();
    for seed in 0..20_000 {
        let program = random_program(seed);
        let (rows, columns) = program.size();
        let outcome = solver.walk(&program, seed % 4 < 2, &mut boundary);
        assert!(matches!(outcome, Ok(()) | Err(Failure::Infeasible)), "seed {seed}: {outcome:?}");
        for (index, piece) in boundary.pieces().iter().enumerate() {
            for row in 0..rows {
                let (constant, lower, upper) = program.row(row);
                let value = constant + boundary.weights(index).map(|(j, w)| w * program.column(j)[row]).sum::<f64>();
                assert!(value > lower - 1e-7 && value < upper + 1e-7, "seed {seed}");
                assert!(row > 1 || (value - piece.start[row]).abs() < 1e-7, "seed {seed}");
            }
            assert!(boundary.weights(index).all(|(_, weight)| weight > -1e-8), "seed {seed}");
            let [x, y] = piece.normal;
            let multipliers = boundary.multipliers(index);
            for column in (0..columns).map(|j| program.column(j)) {
                let price: f64 = multipliers.iter().map(|&(row, rate)| rate * column[row]).sum();
                assert!(x * column[0] + y * column[1] - price < 1e-7, "seed {seed}");
            }
            let mut bound = x * program.row(0).0 + y * program.row(1).0;
            for &(row, rate) in multipliers.iter().filter(|(_, rate)| rate.abs() > 1e-9) {
                let (constant, lower, upper) = program.row(row);
                bound += rate * (if rate > 0.0 { upper } else { lower } - constant);
            }
            assert!((bound - x * piece.end[0] - y * piece.end[1]).abs() < 1e-6, "seed {seed}");
        }
    }
}

#[test]
fn a_stale_warm_basis_changes_nothing() {
    let ((mut warm, mut warm_boundary), (mut cold, mut cold_boundary)) = (workspace(), workspace());
    let mut rng = Rng::with_seed(5);
    for seed in 0..300 {
        let mut program = random_program(seed);
        for size in [0.0, 1e-3, 1e-3, 1.0] {
            let column = rng.usize(..program.size().1);
            program.column_mut(column).iter_mut().for_each(|entry| *entry += size * (rng.f64() - 0.5));
            assert_eq!(warm.walk(&program, true, &mut warm_boundary), cold.walk(&program, false, &mut cold_boundary));
            for direction in [[1.0, 0.2], [-0.3, 1.0], [-1.0, -1.0]] {
                let extents = [&warm_boundary, &cold_boundary].map(|b| extent(b, direction).unwrap_or(0.0));
                assert!((extents[0] - extents[1]).abs() < 1e-6, "seed {seed}");
            }
        }
    }
}

#[test]
fn a_drifting_program_is_exact_whenever_it_is_retraced() {
    let ((mut warm, mut retraced), (mut cold, mut walked)) = (workspace(), workspace());
    let (mut rng, mut stepless) = (Rng::with_seed(6), 0);
    for seed in (0..400).step_by(2) {
        let mut program = random_program(seed);
        let (rows, columns) = program.size();
        for tick in 0..40 {
            let size = if tick % 10 == 9 { 0.1 } else { 1e-3 };
            (0..columns)
                .for_each(|at| program.column_mut(at).iter_mut().for_each(|it| *it += size * (rng.f64() - 0.5)));
            // An equality that opens, or a bound that vanishes, must be noticed too.
            if tick == 25 {
                let row = rng.usize(2..rows);
                let (constant, lower, _) = program.row(row);
                program.set_row(row, constant, lower, f64::INFINITY);
            }
            assert_eq!(warm.walk(&program, true, &mut retraced), cold.walk(&program, false, &mut walked), "{seed}");
            if warm.pivots() > 0 || retraced.pieces().len() < 3 {
                continue;
            }
            stepless += 1;
            assert!(fault(&program, &mut warm, &retraced) < 1e-9, "seed {seed}");
            for direction in walked.pieces().iter().chain(retraced.pieces()).map(|piece| piece.normal) {
                let extents = [&retraced, &walked].map(|boundary| extent(boundary, direction).unwrap());
                assert!((extents[0] - extents[1]).abs() < 1e-7, "seed {seed}");
            }
        }
    }
    assert!(stepless > 200, "{stepless}");
}

#[test]
fn a_walk_in_parts_is_certified_though_another_solver_takes_over_after_each() {
    let ([mut own, mut next], (mut cold, mut whole)) = ([workspace(), workspace()], workspace());
    let mut most_parts = 0;
    for seed in 0..600 {
        let (program, steps) = (random_program(seed), 1 + seed as usize % 4);
        let mut parts = 1;
        let outcome = loop {
            if let Some(outcome) = own.0.walk_a_part(&program, steps, &mut own.1) {
                break outcome;
            }
            next.0.copy_from(&own.0);
            next.1.copy_from(&own.1);
            std::mem::swap(&mut own, &mut next);
            parts += 1;
        };
        assert_eq!(outcome, cold.walk(&program, false, &mut whole), "seed {seed}");
        assert!(fault(&program, &mut own.0, &own.1) < 1e-6, "seed {seed}");
        for direction in whole.pieces().iter().map(|piece| piece.normal) {
            let extents = [&own.1, &whole].map(|boundary| extent(boundary, direction).unwrap());
            assert!((extents[0] - extents[1]).abs() < 1e-6, "seed {seed}");
        }
        most_parts = parts.max(most_parts);
    }
    assert!(most_parts > 30, "{most_parts}");
}

#[test]
fn an_edge_of_several_steps_is_retraced_whole_until_it_bends() {
    // Two weights of at most 1 move the point along x, and a third along y. The last is fixed.
    let rectangle = |bend: f64| {
        let mut program = Program::with_capacity(ROWS, COLUMNS);
        program.reset(6, 4);
        for (column, heading) in [[1.0, 0.0], [1.0, bend], [0.0, 1.0], [0.0, 0.0]].into_iter().enumerate() {
            program.column_mut(column)[..2].copy_from_slice(&heading);
            program.column_mut(column)[2 + column] = 1.0;
            program.set_row(2 + column, 0.0, if column == 3 { 1.0 } else { -1.0 }, 1.0);
        }
        (0..2).for_each(|axis| program.set_row(axis, 0.0, -10.0, 10.0));
        program
    };
    let (mut solver, mut boundary) = workspace();
    for (bend, pieces, is_retraced) in [(0.0, 6, false), (0.0, 4, true), (1e-8, 6, false)] {
        solver.walk(&rectangle(bend), true, &mut boundary).unwrap();
        assert_eq!((boundary.pieces().len(), solver.pivots() == 0), (pieces, is_retraced));
        assert!((extent(&boundary, [1.0, 1.0]).unwrap() - 3.0 - bend).abs() < 1e-12);
    }
}

#[test]
fn single_queries_and_their_fixed_bases_land_on_the_polygon() {
    let (mut solver, mut boundary) = workspace();
    let (mut basis, mut fixed) = (Basis::with_capacity(ROWS), FixedBasis::with_capacity(ROWS));
    for seed in 0..300 {
        let program = random_program(seed);
        if solver.walk(&program, false, &mut boundary).is_err() {
            continue;
        }
        solver.begin(&program, None).unwrap();
        let point = solver.extreme(&program, [0.6, -0.8]).unwrap();
        assert!((0.6 * point[0] - 0.8 * point[1] - extent(&boundary, [0.6, -0.8]).unwrap()).abs() < 1e-7);
        solver.save_basis(&mut basis);
        let again = fixed.point(&program, &basis).unwrap();
        assert!((again[0] - point[0]).hypot(again[1] - point[1]) < 1e-7, "seed {seed}");
    }
}

#[test]
fn beales_cycling_example_is_solved() {
    let mut program = Program::with_capacity(ROWS, COLUMNS);
    program.reset(5, 4);
    let rows =
        [[0.75, -20.0, 0.5, -6.0], [0.0; 4], [0.25, -8.0, -1.0, 9.0], [0.5, -12.0, -0.5, 3.0], [0.0, 0.0, 1.0, 0.0]];
    for (row, (entries, upper)) in rows.iter().zip([10.0, 10.0, 0.0, 0.0, 1.0]).enumerate() {
        (0..4).for_each(|column| program.column_mut(column)[row] = entries[column]);
        program.set_row(row, 0.0, if row < 2 { -10.0 } else { f64::NEG_INFINITY }, upper);
    }
    let (mut solver, mut boundary) = workspace();
    solver.walk(&program, false, &mut boundary).unwrap();
    assert!((extent(&boundary, [1.0, 0.0]).unwrap() - 1.25).abs() < 1e-12);
}

#[test]
fn a_number_that_is_not_finite_is_a_typed_failure() {
    let (mut solver, mut boundary) = workspace();
    for bad in [f64::NAN, f64::INFINITY] {
        let mut program = random_program(4);
        program.column_mut(0)[2] = bad;
        assert_eq!(solver.walk(&program, true, &mut boundary), Err(Failure::Numerical));
        assert_eq!(solver.walk_precisely(&program, &mut boundary), Err(Failure::Numerical));
        assert_eq!(boundary.first_point(), None);
    }
}
