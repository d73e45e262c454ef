//! The QP against clarabel, and the null-space projector against its definition.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettingsBuilder, DefaultSolver, IPSolver, NonnegativeConeT, SolverStatus, ZeroConeT};
use fastrand::Rng;
use handhold_solve::NullSpace;
use handhold_solve::qp::{Capacity, Failure, Limit, Problem, Solver};

fn capacity(unknowns: usize) -> Capacity {
    Capacity { unknowns, tasks: 12, equalities: 8, limits: 20 }
}

/// Fills `problem` at random and returns clarabel's solution of the same, with a slack for each soft limit.
/// Odd seeds use small integers and repeated rows. With every fifth, the last unknowns are in no task or equality.
fn pose(seed: u64, unknowns: usize, problem: &mut Problem) -> Result<Option<Vec<f64>>, SolverStatus> {
    let mut rng = Rng::with_seed(seed);
    let number = |rng: &mut Rng| if seed % 2 == 1 { f64::from(rng.i32(-1..=1)) } else { 2.0 * rng.f64() - 1.0 };
    let limits = rng.usize(..20);
    let size = unknowns + limits;
    let coupled = unknowns - if seed.is_multiple_of(5) { unknowns / 4 } else { 0 };
    let random_row = |rng: &mut Rng, len: usize| -> Vec<f64> {
        (0..size).map(|i| if i < len { number(rng) } else { 0.0 }).collect()
    };
    let unit = |i: usize, sign: f64| -> Vec<f64> { (0..size).map(|j| if i == j { sign } else { 0.0 }).collect() };
    let (mut hessian, mut linear) = (vec![vec![0.0; size]; size], vec![0.0; size]);
    let mut add_cost = |row: &[f64], target: f64, weight: f64| {
        for i in 0..size {
            linear[i] -= weight * target * row[i];
            (i..size).for_each(|j| hessian[i][j] += weight * row[i] * row[j]);
        }
    };
    problem.clear();
    for i in 0..unknowns {
        let (target, weight) = (3.0 * number(&mut rng), 0.1 + rng.f64());
        problem.prefer(i, target, weight);
        add_cost(&unit(i, 1.0), target, weight);
    }
    for _ in 0..rng.usize(..12) {
        let (row, target, weight) = (random_row(&mut rng, coupled), number(&mut rng), 10f64.powi(rng.i32(-1..3)));
        problem.task(target, weight).copy_from_slice(&row[..unknowns]);
        add_cost(&row, target, weight);
    }
    let mut rows: Vec<(Vec<f64>, f64)> = Vec::new();
    let next_row = |rng: &mut Rng, rows: &[(Vec<f64>, f64)], len: usize| match rows.last() {
        Some((row, bound)) if rng.u8(..5) == 0 => ([&row[..unknowns], &vec![0.0; limits]].concat(), *bound),
        _ => (random_row(rng, len), if seed.is_multiple_of(3) { 0.0 } else { number(rng) }),
    };
    let equalities = rng.usize(..=unknowns.min(8));
    for _ in 0..equalities {
        let (row, target) = next_row(&mut rng, &rows, coupled);
        problem.equality(target).copy_from_slice(&row[..unknowns]);
        rows.push((row, target));
    }
    for key in 0..limits {
        let (mut row, bound) = next_row(&mut rng, &rows, unknowns);
        let soft = rng.bool();
        problem
            .limit(Limit { key, bound, weight: if soft { 5.0 } else { f64::INFINITY } })
            .copy_from_slice(&row[..unknowns]);
        row[unknowns + key] = -f64::from(soft);
        add_cost(&unit(unknowns + key, 1.0), 0.0, 5.0);
        rows.push((row, bound));
    }
    for i in 0..unknowns {
        let (lower, upper) = [(-1.0, 1.0), (0.0, 2.0), (0.0, 0.0), (-3.0, 3.0), (-9.0, 9.0)][rng.usize(..5)];
        problem.bound(i, lower, upper);
        rows.extend([(unit(i, 1.0), upper), (unit(i, -1.0), -lower)]);
    }

    let (matrix, bounds): (Vec<Vec<f64>>, Vec<f64>) = rows.into_iter().unzip();
    let cones = [ZeroConeT(equalities), NonnegativeConeT(bounds.len() - equalities)];
    let mut settings = DefaultSettingsBuilder::default();
    let settings = settings.verbose(false).tol_gap_abs(1e-11).tol_gap_rel(1e-12).tol_feas(1e-10).build().unwrap();
    let (hessian, matrix) = (CscMatrix::from(&hessian), CscMatrix::from(&matrix));
    let mut peer = DefaultSolver::new(&hessian, &linear, &matrix, &bounds, &cones, settings).unwrap();
    peer.solve();
    match peer.solution.status {
        SolverStatus::Solved | SolverStatus::AlmostSolved => Ok(Some(peer.solution.x[..unknowns].to_vec())),
        SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => Ok(None),
        status => Err(status),
    }
}

#[test]
fn solutions_match_clarabel_cold_and_warm() {
    let (mut solved, mut infeasible, mut undecided) = (0, 0, 0);
    for unknowns in [1, 3, 8, 13, 22, 47] {
        let (mut problem, mut solver) = (Problem::new(capacity(unknowns)), Solver::new(capacity(unknowns)));
        for seed in 0..250 {
            let Ok(expected) = pose(seed, unknowns, &mut problem) else {
                undecided += 1;
                continue;
            };
            // The first solve starts from another problem's active set, and the second from its own.
            for _ in 0..2 {
                match (solver.solve(&problem), &expected) {
                    (Ok(ours), Some(theirs)) => {
                        let gap = ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
                        assert!(gap < 1e-4, "{unknowns} unknowns, seed {seed}: off by {gap}");
                        solved += 1;
                    }
                    (Err(Failure::Infeasible), None) => infeasible += 1,
                    (ours, theirs) => panic!("{unknowns} unknowns, seed {seed}: {ours:?} against {theirs:?}"),
                }
            }
            assert!(expected.is_none() || seed % 2 == 1 || seed % 3 == 0 || solver.iterations() < 4);
        }
    }
    assert!(solved > 1500 && infeasible > 200, "{solved} solved, {infeasible} infeasible");
    assert!(undecided < 15, "clarabel gave up on {undecided}");
}

#[test]
fn nan_is_a_typed_failure() {
    let (mut problem, mut solver) = (Problem::new(capacity(8)), Solver::new(capacity(8)));
    pose(0, 8, &mut problem).unwrap();
    problem.prefer(2, f64::NAN, 1.0);
    assert_eq!(solver.solve(&problem), Err(Failure::Numerical));
    pose(0, 8, &mut problem).unwrap();
    assert!(solver.solve(&problem).is_ok());
}

#[test]
fn the_projector_removes_the_row_space_and_keeps_the_rest() {
    let mut rng = Rng::with_seed(1);
    let mut space = NullSpace::with_capacity(10, 15);
    for count in 0..10 {
        // The rows never touch the last entry, and the third repeats the first.
        let mut rows: Vec<Vec<f64>> =
            (0..count).map(|_| (0..15).map(|i| f64::from(i < 14) * rng.f64()).collect()).collect();
        if count > 2 {
            rows[2] = rows[0].clone();
        }
        space.clear();
        rows.iter().for_each(|row| space.rows::<1>()[0].copy_from_slice(row));
        assert!(space.factor(1e-9));
        let given: Vec<f64> = (0..15).map(|_| rng.f64()).collect();
        let mut projected = given.clone();
        space.project(&mut projected);
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        assert!(rows.iter().all(|row| dot(row, &projected).abs() < 1e-6));
        assert!((dot(&projected, &projected) - dot(&projected, &given)).abs() < 1e-6);
        assert_eq!(projected[14], given[14]);
    }
}
