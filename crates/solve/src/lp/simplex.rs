//! The primal simplex method: a feasible basis, and the extreme point along a direction.

use super::failure::Failure;
use super::program::Program;
use super::proof::Scratch;
use super::retrace::Retracer;
use super::shape::{Shaped, shaped};
use super::step::{Digits, UNKNOWN};
use super::store::{Store, Vertex};
use super::tableau::{NEGLIGIBLE_RATE, Rest};
use super::violations::{FEASIBILITY, Violated};
use crate::dense::flat;
use crate::simd::Vector;

/// A column that improves the objective more slowly than this does not count.
pub(super) const DUAL_TOLERANCE: f64 = 1e-11;
/// Columns whose entries add up to this much magnify the rounding and the tolerances by as many digits.
const HEAVY_COLUMN: f64 = 500.0;
/// A remembered basis is used only as far as its pivots are this large.
const WARM_PIVOT: f64 = 1e-3;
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

    pub(super) fn save(&mut self, vertex: Vertex) {
        self.size = vertex.size;
        self.weights.clear();
        self.weights.extend(vertex.basic);
        self.tight.clear();
        self.tight.extend(vertex.tight.iter().map(|&column| vertex.resting[column]));
    }
}

/// The workspace for solving programs up to one size.
#[derive(Debug)]
pub struct Solver {
    pub(super) store: Store,
    /// Where the last walk began.
    pub(super) start: Basis,
    /// Its first steps, each as the column that moved and the slot that blocked it.
    pub(super) route: Vec<[usize; 2]>,
    pub(super) retracer: Retracer,
    rebuilt: Basis,
    /// Whether the last answer was found in extended precision, which its certificate may then use too.
    pub(super) precise: bool,
    /// The rows and multipliers that proved the last program to be infeasible.
    pub(super) refutation: Vec<(usize, f64)>,
    pub(super) scratch: Scratch,
}

crate::copy_in_place!(pub Solver {
    plain: route, refutation;
    deep: store, start, retracer;
    scratch: rebuilt, precise, scratch;
});

impl Solver {
    /// Room for the programs of [`Program::with_capacity`] with the same arguments.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        Self {
            store: Store::with_capacity(rows, columns),
            start: Basis::with_capacity(rows),
            route: vec![[UNKNOWN; 2]; ROUTE],
            retracer: Retracer::new(),
            rebuilt: Basis::with_capacity(rows),
            precise: false,
            refutation: Vec::with_capacity(rows),
            scratch: Scratch::with_capacity(rows, columns),
        }
    }

    /// The simplex steps taken since the last start.
    pub fn pivots(&self) -> usize {
        self.store.tally.pivots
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
        self.store.tally.negligible = negligible;
        shaped!(program, |simd| self.begin_with(simd, program, from))
    }

    /// The point furthest along `direction`, continuing from the basis of [`Self::begin`] or of the last call.
    #[inline(never)]
    pub fn extreme(&mut self, program: &Program, direction: [f64; 2]) -> Result<[f64; 2], Failure> {
        shaped!(program, |simd| self.maximise(simd, program, direction))?;
        Ok(self.store.tally.point)
    }

    /// Copies out the current basis.
    pub fn save_basis(&self, basis: &mut Basis) {
        basis.save(self.store.vertex());
    }

    /// The weights at the current basis, as `(column, weight)`. The rest are zero.
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.store.vertex().weights()
    }

    /// As `(row, rate)`: how fast the current basis's point moves along `direction` as that row's bounds rise.
    pub fn multipliers(&self, direction: [f64; 2]) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.store.vertex().multipliers(direction)
    }

    /// After [`Failure::Infeasible`]: rows that cannot all be satisfied together.
    pub fn conflict(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.refutation.iter().filter(|(_, rate)| rate.abs() > FEASIBILITY).map(|&(row, _)| row)
    }

    #[inline(always)]
    fn begin_with<S: Shaped>(&mut self, simd: S, program: &Program, from: Option<&Basis>) -> Result<(), Failure> {
        let ((rows, columns), tally) = (program.size(), &mut self.store.tally);
        (tally.pivots, tally.stalled, tally.pivot_limit) = (0, 0, 200 + 30 * (rows + columns));
        tally.doubtful = bulk(simd, program).ok_or(Failure::Numerical)? > HEAVY_COLUMN * columns as f64;
        self.load(program);
        if let Some(basis) = from.filter(|basis| basis.size == (rows, columns)) {
            self.rebuilt.weights.clear();
            self.rebuilt.weights.extend(&basis.weights);
            self.rebuilt.tight.clear();
            for rest in &basis.tight {
                let (_, lower, upper) = program.row(rest.variable - columns);
                let value = if rest.sign > 0.0 { lower } else { upper };
                self.rebuilt.tight.extend(value.is_finite().then_some(Rest { value, ..*rest }));
            }
            self.install(program, WARM_PIVOT);
        }
        self.reach_feasibility(simd, program)
    }

    #[inline(never)]
    fn load(&mut self, program: &Program) {
        shaped!(program, |simd| _ = self.store.load(simd, program));
    }

    /// Pivots `self.rebuilt` into a freshly loaded tableau. False if some of it had to be left out.
    #[inline(never)]
    fn install(&mut self, program: &Program, smallest_pivot: f64) -> bool {
        let basis = &mut self.rebuilt;
        shaped!(program, |simd| {
            let mut tableau = self.store.open(simd, program);
            for &column in &basis.weights {
                tableau.follow(column);
                let rates = flat(tableau.rate);
                let size = |rest: &Rest| rates[rest.variable - program.columns].abs();
                let best = basis.tight.iter().map(size).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
                let Some((index, _)) = best.filter(|&(_, size)| size > smallest_pivot) else { continue };
                let rest = basis.tight.swap_remove(index);
                let row = rest.variable - program.columns;
                tableau.advance(column, (rest.value - flat(tableau.value)[row]) / rates[row]);
                tableau.pivot(row, column);
            }
        });
        basis.tight.is_empty()
    }

    /// Recomputes the tableau of the current basis from the program, which sheds accumulated rounding.
    #[cold]
    pub(super) fn rebuild(&mut self, program: &Program) -> Result<(), Failure> {
        self.rebuilt.save(self.store.vertex());
        self.load(program);
        if self.install(program, 1e-14) { Ok(()) } else { Err(Failure::Numerical) }
    }

    /// Minimises the sum of the violations. A violated slot may get worse, and blocks when it reaches its bound.
    #[inline(always)]
    fn reach_feasibility<S: Shaped>(&mut self, simd: S, program: &Program) -> Result<(), Failure> {
        self.refutation.clear();
        let mut violated = Violated::Rows;
        loop {
            let mut tableau = self.store.open(simd, program);
            violated = tableau.price_violations(violated, &mut self.refutation);
            if violated == Violated::Nothing {
                return Ok(());
            }
            let Some(column) = tableau.improving_column(FEASIBILITY) else {
                let (Vertex { tight, resting, .. }, cost) = (tableau.vertex(), flat(tableau.cost));
                let proof =
                    |&column: &usize| (resting[column].variable - program.columns, resting[column].sign * cost[column]);
                self.refutation.extend(tight.iter().map(proof));
                return Err(Failure::Infeasible);
            };
            self.step(program, column)?;
        }
    }

    #[inline(always)]
    fn maximise<S: Shaped>(&mut self, simd: S, program: &Program, direction: [f64; 2]) -> Result<(), Failure> {
        loop {
            let tableau = self.store.open(simd, program);
            for block in 0..tableau.width() {
                let (x, y) = (simd.load(tableau.heading(0)[block]), simd.load(tableau.heading(1)[block]));
                tableau.cost[block] = (x * simd.splat(direction[0]) + y * simd.splat(direction[1])).block();
            }
            let Some(column) = tableau.improving_column(DUAL_TOLERANCE) else { return Ok(()) };
            self.step(program, column)?;
        }
    }

    /// Moves `column` as far as it can go.
    #[inline(never)]
    fn step(&mut self, program: &Program, column: usize) -> Result<(), Failure> {
        let digits =
            shaped!(program, |simd| self.store.open(simd, program).step::<false>(column, &mut { UNKNOWN }, |_, _| {}))?;
        if digits == Digits::Cancelled { self.rebuild(program) } else { Ok(()) }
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
