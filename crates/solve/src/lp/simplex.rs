//! The primal simplex method: a feasible basis, and the extreme point along a direction.

use super::failure::Failure;
use super::program::Program;
use super::proof::Scratch;
use super::retrace::Retracer;
use super::shape::{ANY, Shaped, room_for, shaped};
use super::tableau::{NEGLIGIBLE_RATE, Rest, Tableau};
use crate::arg_max::ArgMax;
use crate::dense::{Packed, add_scaled};
use crate::simd::{LANES, Vector};

/// A row further than this from its bounds is violated.
const FEASIBILITY: f64 = 1e-9;
/// A column that improves the objective more slowly than this does not count.
pub(super) const DUAL_TOLERANCE: f64 = 1e-11;
/// A pivot this large cancels as many digits, so the tableau is then rebuilt from the program.
const LARGE_PIVOT: f64 = 1e5;
/// A pivot this small, or as large as its inverse, magnifies the rounding and the tolerances by as many digits.
const SMALL_PIVOT: f64 = 3e-4;
/// So does a step this long, in the values.
const LONG_STEP: f64 = 1e4;
/// And so do columns whose entries add up to this much.
const HEAVY_COLUMN: f64 = 500.0;
/// A remembered basis is used only as far as its pivots are this large.
const WARM_PIVOT: f64 = 1e-3;
/// After this many steps of no length, Bland's rule chooses the pivots until one moves.
const STALL: usize = 24;
/// The most steps of a walk that are remembered.
const ROUTE: usize = 512;
/// By attempt: the slope of the first objective, which no edge is likely to face, and the rates taken for rounding.
pub(super) const ATTEMPTS: [(f64, f64); 8] = [
    (0.301_637_594_172_83, NEGLIGIBLE_RATE),
    (-0.577_215_664_901_53, 1e-9),
    (0.739_085_133_215_16, 1e-8),
    (-0.915_965_594_177_21, 1e-7),
    (0.110_001_000_000_01, 1e-10),
    (-0.261_497_212_847_64, 5e-7),
    (0.567_143_290_409_78, 3e-8),
    (0.955_316_618_124_50, 1e-13),
];
/// Stands for a column or a slot where none is expected. It is past the end of both.
pub(super) const UNKNOWN: usize = usize::MAX;

/// The weights that are basic, and the rows that rest on a bound in their place.
#[derive(Clone, Debug)]
pub struct Basis {
    pub(super) size: (usize, usize),
    pub(super) weights: Vec<usize>,
    pub(super) tight: Vec<Rest>,
    /// Of a walk's first basis: the sector in which it is optimal.
    pub(super) sector: usize,
}

crate::copy_in_place!(Basis { plain: size, weights, tight, sector; });

impl Basis {
    /// An empty basis, with room for a program of this many rows.
    pub fn with_capacity(rows: usize) -> Self {
        Self { size: (0, 0), weights: Vec::with_capacity(rows), tight: Vec::with_capacity(rows), sector: 0 }
    }

    pub(super) fn save(&mut self, tableau: &Tableau) {
        self.size = (tableau.rows, tableau.columns);
        self.weights.clear();
        self.weights.extend(&tableau.basic);
        self.tight.clear();
        self.tight.extend(tableau.tight.iter().map(|&column| tableau.resting[column]));
    }
}

/// The workspace for solving programs up to one size.
#[derive(Debug)]
pub struct Solver {
    pub(super) tableau: Tableau,
    /// Where the last walk began.
    pub(super) start: Basis,
    /// Its first steps, each as the column that moved and the slot that blocked it.
    pub(super) route: Vec<[usize; 2]>,
    pub(super) retracer: Retracer,
    /// Whether the walk under way notes its bases there.
    pub(super) noting: bool,
    rebuilt: Basis,
    cost: Packed,
    pub(super) pivots: usize,
    pivot_limit: usize,
    stalled: usize,
    /// Whether something since the last start may have cost many digits.
    pub(super) doubtful: bool,
    /// Whether the last answer was found in extended precision, which its certificate may then use too.
    pub(super) precise: bool,
    /// The rows and multipliers that proved the last program to be infeasible.
    pub(super) refutation: Vec<(usize, f64)>,
    pub(super) scratch: Scratch,
}

crate::copy_in_place!(pub Solver {
    plain: route, refutation;
    deep: start, retracer;
    scratch: tableau, noting, rebuilt, cost, pivots, pivot_limit, stalled, doubtful, precise, scratch;
});

impl Solver {
    /// Room for the programs of [`Program::with_capacity`] with the same arguments.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        Self {
            tableau: Tableau::with_capacity(rows, columns),
            start: Basis::with_capacity(rows),
            route: vec![[UNKNOWN; 2]; ROUTE],
            retracer: Retracer::new(),
            noting: false,
            rebuilt: Basis::with_capacity(rows),
            cost: Packed::zeros(room_for(rows, columns).1 * LANES),
            pivots: 0,
            pivot_limit: 0,
            stalled: 0,
            doubtful: false,
            precise: false,
            refutation: Vec::with_capacity(rows),
            scratch: Scratch::with_capacity(rows, columns),
        }
    }

    /// The simplex steps taken since the last start.
    pub fn pivots(&self) -> usize {
        self.pivots
    }

    /// Finds a feasible basis, from a remembered one if that is given and fits.
    pub fn begin(&mut self, program: &Program, from: Option<&Basis>) -> Result<(), Failure> {
        self.find_feasible(program, from, NEGLIGIBLE_RATE)
    }

    /// The same, and from then on rates below `negligible` are taken for rounding.
    #[inline(never)]
    pub(super) fn find_feasible(
        &mut self,
        program: &Program,
        from: Option<&Basis>,
        negligible: f64,
    ) -> Result<(), Failure> {
        self.tableau.negligible = negligible;
        shaped!(program, |simd| self.begin_with(simd, program, from))
    }

    /// The point furthest along `direction`, continuing from the basis of [`Self::begin`] or of the last call.
    #[inline(never)]
    pub fn extreme(&mut self, program: &Program, direction: [f64; 2]) -> Result<[f64; 2], Failure> {
        shaped!(program, |simd| self.maximise(simd, program, direction))?;
        Ok(self.tableau.point)
    }

    /// Copies out the current basis.
    pub fn save_basis(&self, basis: &mut Basis) {
        basis.save(&self.tableau);
    }

    /// The weights at the current basis, as `(column, weight)`. The rest are zero.
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.tableau.weights()
    }

    /// As `(row, rate)`: how fast the current basis's point moves along `direction` as that row's bounds rise.
    pub fn multipliers(&self, direction: [f64; 2]) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.tableau.multipliers(ANY, direction)
    }

    /// After [`Failure::Infeasible`]: rows that cannot all be satisfied together.
    pub fn conflict(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.refutation.iter().filter(|(_, rate)| rate.abs() > FEASIBILITY).map(|&(row, _)| row)
    }

    #[inline(always)]
    fn begin_with<S: Shaped>(&mut self, simd: S, program: &Program, from: Option<&Basis>) -> Result<(), Failure> {
        let (rows, columns) = program.size();
        (self.pivots, self.stalled, self.pivot_limit) = (0, 0, 200 + 30 * (rows + columns));
        self.doubtful = bulk(simd, program).ok_or(Failure::Numerical)? > HEAVY_COLUMN * columns as f64;
        self.tableau.load(simd, program);
        if let Some(basis) = from.filter(|basis| basis.size == (rows, columns)) {
            self.rebuilt.weights.clear();
            self.rebuilt.weights.extend(&basis.weights);
            self.rebuilt.tight.clear();
            for rest in &basis.tight {
                let (lower, upper) = self.tableau.bounds(program, rest.variable);
                let value = if rest.sign > 0.0 { lower } else { upper };
                self.rebuilt.tight.extend(value.is_finite().then_some(Rest { value, ..*rest }));
            }
            self.install(program, WARM_PIVOT);
        }
        self.reach_feasibility(simd, program)
    }

    /// Pivots `self.rebuilt` into a freshly loaded tableau. False if some of it had to be left out.
    #[inline(never)]
    fn install(&mut self, program: &Program, smallest_pivot: f64) -> bool {
        let (tableau, basis) = (&mut self.tableau, &mut self.rebuilt);
        shaped!(program, |simd| for &column in &basis.weights {
            tableau.follow(simd, program, column);
            let size = |rest: &Rest| tableau.rate[rest.variable - tableau.columns].abs();
            let best = basis.tight.iter().map(size).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((index, _)) = best.filter(|&(_, size)| size > smallest_pivot) else { continue };
            let rest = basis.tight.swap_remove(index);
            let row = rest.variable - tableau.columns;
            tableau.advance(simd, column, (rest.value - tableau.value[row]) / tableau.rate[row]);
            tableau.pivot(simd, program, row, column);
        });
        basis.tight.is_empty()
    }

    /// Recomputes the tableau of the current basis from the program, which sheds accumulated rounding.
    #[cold]
    fn rebuild(&mut self, program: &Program) -> Result<(), Failure> {
        self.rebuilt.save(&self.tableau);
        shaped!(program, |simd| self.tableau.load(simd, program));
        if self.install(program, 1e-14) { Ok(()) } else { Err(Failure::Numerical) }
    }

    /// Minimises the sum of the violations. A violated slot may get worse, and blocks when it reaches its bound.
    #[inline(always)]
    fn reach_feasibility<S: Shaped>(&mut self, simd: S, program: &Program) -> Result<(), Failure> {
        let mut end = 0;
        loop {
            let (tableau, mut feasible) = (&mut self.tableau, true);
            // A row that was once violated stays in view, since its bounds must be put back.
            end = end.max(tableau.end_of_violations(simd, FEASIBILITY));
            let width = tableau.width(simd);
            self.cost.0[..width].fill(Default::default());
            self.refutation.clear();
            for slot in tableau.slots(end) {
                if (tableau.lower[slot], tableau.upper[slot]) == (f64::NEG_INFINITY, f64::INFINITY) {
                    continue;
                }
                let value = tableau.value[slot];
                let (lower, upper) = tableau.bounds(program, tableau.variable(slot));
                let wanted = f64::from(value < lower - FEASIBILITY) - f64::from(value > upper + FEASIBILITY);
                if wanted == 0.0 {
                    (tableau.lower[slot], tableau.upper[slot]) = (lower, upper);
                } else {
                    feasible = false;
                    (tableau.lower[slot], tableau.upper[slot]) =
                        if wanted > 0.0 { (f64::NEG_INFINITY, lower) } else { (upper, f64::INFINITY) };
                    tableau.spell_out(simd, program, slot);
                    add_scaled(simd, &mut self.cost.0[..width], wanted, &tableau.line.0[..width]);
                    self.refutation.extend((slot < tableau.rows).then_some((slot, -wanted)));
                }
            }
            if feasible {
                return Ok(());
            }
            let Some(column) = self.improving_column(simd, FEASIBILITY) else {
                let Tableau { tight, resting, columns, .. } = &self.tableau;
                let proof =
                    |&column: &usize| (resting[column].variable - columns, resting[column].sign * self.cost[column]);
                self.refutation.extend(tight.iter().map(proof));
                return Err(Failure::Infeasible);
            };
            self.step(program, column)?;
        }
    }

    #[inline(always)]
    fn maximise<S: Shaped>(&mut self, simd: S, program: &Program, direction: [f64; 2]) -> Result<(), Failure> {
        loop {
            let (x, y) = (self.tableau.heading(simd, 0), self.tableau.heading(simd, 1));
            for (cost, (&x, &y)) in self.cost.0[..x.len()].iter_mut().zip(x.iter().zip(y)) {
                *cost = (simd.load(x) * simd.splat(direction[0]) + simd.load(y) * simd.splat(direction[1])).block();
            }
            let Some(column) = self.improving_column(simd, DUAL_TOLERANCE) else { return Ok(()) };
            self.step(program, column)?;
        }
    }

    #[inline(always)]
    fn improving_column<S: Shaped>(&self, simd: S, tolerance: f64) -> Option<usize> {
        let tableau = &self.tableau;
        if self.is_stalled() {
            return self.first_column(|column| self.cost[column] > tolerance);
        }
        let mut best = ArgMax::above(simd, tolerance);
        let width = tableau.width(simd);
        for (&cost, &movable) in self.cost.0[..width].iter().zip(&tableau.movable.0[..width]) {
            best.push(simd.load(cost) * simd.load(movable));
        }
        best.finish().map(|(column, _)| column)
    }

    #[inline(always)]
    pub(super) fn is_stalled(&self) -> bool {
        self.stalled > STALL
    }

    /// Bland's entering rule: of the eligible columns, the one whose variable comes first.
    #[cold]
    pub(super) fn first_column(&self, eligible: impl Fn(usize) -> bool) -> Option<usize> {
        let tableau = &self.tableau;
        (0..tableau.columns)
            .filter(|&column| tableau.movable[column] > 0.0 && eligible(column))
            .min_by_key(|&column| tableau.resting[column].variable)
    }

    /// Bland's leaving rule, among the slots that block at once with a sound pivot.
    #[cold]
    fn first_slot(&self, usual: usize) -> usize {
        let tableau = &self.tableau;
        let sound = (1e-3 * tableau.rate[usual].abs()).max(tableau.negligible);
        let blocking =
            tableau.slots(tableau.rows).filter(|&slot| tableau.rate[slot].abs() > sound && tableau.room(slot) < 1e-13);
        blocking.min_by_key(|&slot| tableau.variable(slot)).unwrap_or(usual)
    }

    /// Moves `column` as far as it can go.
    #[inline(never)]
    pub(super) fn step(&mut self, program: &Program, column: usize) -> Result<(), Failure> {
        shaped!(program, |simd| self.step_with(simd, program, column, &mut { UNKNOWN }, |_, _, _| {}))
    }

    /// `likely` is the slot that is expected to block, and becomes the one that did. `before` sees the tableau before
    /// it changes, with the length of the step.
    #[inline(always)]
    pub(super) fn step_with<S: Shaped>(
        &mut self,
        simd: S,
        program: &Program,
        column: usize,
        likely: &mut usize,
        before: impl FnOnce(&Tableau, &mut Retracer, f64),
    ) -> Result<(), Failure> {
        self.pivots += 1;
        if self.pivots > self.pivot_limit {
            return Err(Failure::PivotLimit);
        }
        self.tableau.follow(simd, program, column);
        let mut slot =
            if self.tableau.blocks_first(simd, *likely) { Some(*likely) } else { self.tableau.blocking_slot(simd) };
        *likely = slot.unwrap_or(UNKNOWN);
        if self.is_stalled() {
            slot = slot.map(|usual| self.first_slot(usual));
        }
        let tableau = &mut self.tableau;
        let room = slot.map_or(f64::INFINITY, |slot| tableau.room(slot));
        let rest = tableau.resting[column];
        let span = (rest.far - rest.value) * rest.sign;
        let length = if room < span { room } else { span };
        if length == f64::INFINITY {
            // The plane's rows are bounded, so an endless ray does not move the point: its heading was rounding.
            tableau.drop_heading(column);
            return Ok(());
        }
        self.stalled = if length > 1e-12 { 0 } else { self.stalled + 1 };
        if length > LONG_STEP {
            self.doubtful = true;
        }
        before(tableau, &mut self.retracer, length);
        tableau.advance(simd, column, length);
        let Some(slot) = slot.filter(|_| room < span) else {
            tableau.turn_round(program, column);
            return Ok(());
        };
        let size = tableau.rate[slot].abs();
        tableau.pivot(simd, program, slot, column);
        if (SMALL_PIVOT..1.0 / SMALL_PIVOT).contains(&size) {
            return Ok(());
        }
        self.doubtful = true;
        if size > LARGE_PIVOT { self.rebuild(program) } else { Ok(()) }
    }
}

/// The sum of the sizes of a program's coefficients, unless one of its numbers is unsound.
#[inline(always)]
pub(super) fn bulk<S: Shaped>(simd: S, program: &Program) -> Option<f64> {
    let mut sums = [simd.splat(0.0); 4];
    let (fours, rest) = program.matrix.data[..program.columns * program.matrix.stride].as_chunks::<4>();
    for &block in rest {
        sums[0] = sums[0] + simd.load(block).abs();
    }
    for four in fours {
        for (sum, &block) in sums.iter_mut().zip(four) {
            *sum = *sum + simd.load(block).abs();
        }
    }
    Some((sums[0] + sums[1] + sums[2] + sums[3]).sum()).filter(|bulk| program.has_sound_rows() && bulk.is_finite())
}
