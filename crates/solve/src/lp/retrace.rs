//! The polygon from the last walk's bases, with no simplex steps.
//!
//! From one tick to the next, the same bases mostly give the same edges. The answer stands only with a proof from the
//! program's own entries: every corner has feasible weights, and the multipliers of every piece show that no point lies
//! beyond the line through its two corners.

use super::boundary::{Begun, Boundary};
use super::program::Program;
use super::shape::{SHAPES, Shaped, shaped};
use super::stop::{Answers, MOST_BASIC, Stop, StopSolver, UPPER};
use super::store::Vertex;
use super::tableau::PRIMAL_TOLERANCE;
use crate::simd::{Block, LANES, Vector};

/// A walk with more pieces is not retraced, and nor is a program that has none of the [`SHAPES`].
const MOST_PIECES: usize = 96;
const WIDEST: usize = SHAPES[SHAPES.len() - 1].1;
const TALLEST: usize = SHAPES[SHAPES.len() - 1].0;
/// After bases that did not last even one tick, it waits ever longer to try again, but for no more than so many walks.
const LONGEST_WAIT: u32 = 15;
/// Pieces that turn by less than this many radians are of one edge.
const STRAIGHT: f64 = 1e-10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Memory {
    /// There are no stops, and this many walks will pass before they are noted again.
    Waiting(u32),
    Noted,
    /// The stops are in groups, and have been retraced.
    Proven,
}

#[derive(Debug)]
pub(super) struct Retracer {
    memory: Memory,
    wait: u32,
    /// Of the program that the stops are of.
    size: (usize, usize),
    /// By edge, each with where its answer is: its group's number times [`LANES`], plus its lane.
    stops: Vec<(Stop, usize)>,
    groups: Vec<[usize; LANES]>,
    /// The program's rows.
    rows: Box<[[Block; WIDEST]; UPPER]>,
    solver: Box<StopSolver>,
    answers: Vec<Answers>,
}

crate::copy_in_place!(pub Retracer { plain: memory, wait, size, stops, groups; scratch: rows, solver, answers; });

impl Retracer {
    pub fn new() -> Self {
        let groups = MOST_PIECES / LANES + MOST_BASIC;
        Self {
            memory: Memory::Waiting(0),
            wait: 0,
            size: (0, 0),
            stops: Vec::with_capacity(MOST_PIECES),
            groups: Vec::with_capacity(groups),
            rows: Box::new([[Block::default(); WIDEST]; UPPER]),
            solver: Box::new(StopSolver::new()),
            answers: vec![Answers::default(); groups],
        }
    }

    /// Forgets the stops, as a warm walk begins.
    pub fn begin(&mut self, program: &Program) {
        self.wait = match self.memory {
            Memory::Waiting(_) => self.wait,
            Memory::Noted => (2 * self.wait + 1).min(LONGEST_WAIT),
            Memory::Proven => 0,
        };
        let left = if let Memory::Waiting(left) = self.memory { left } else { self.wait };
        self.memory = left.checked_sub(1).map_or(Memory::Noted, Memory::Waiting);
        self.size = program.size();
        self.stops.clear();
    }

    /// Whether the warm walk that has begun should note its bases.
    pub fn takes_notes(&self, program: &Program) -> bool {
        self.memory == Memory::Noted && SHAPES.contains(&program.shape())
    }

    /// Notes the basis from which a column is about to make the piece of this number.
    #[inline(never)]
    pub fn note(&mut self, piece: usize, vertex: Vertex, column: usize) {
        self.stops.truncate(piece);
        if self.stops.len() == piece && piece < MOST_PIECES {
            self.stops.extend(Stop::of(vertex, column).map(|stop| (stop, 0)));
        }
    }

    /// Keeps the stops only if there is one for each piece of a polygon with no sharp end. Then it keeps just the first of
    /// each edge: the others only shift forces that do not bound the edge, and the proof has no need of them.
    pub fn end(&mut self, boundary: &Boundary) {
        let pieces = boundary.pieces();
        self.stops.truncate(if self.stops.len() < pieces.len() || boundary.is_sharp() { 0 } else { pieces.len() });
        let turns = pieces.windows(2).map(|pair| {
            let ([ax, ay], [bx, by]) = (pair[0].normal, pair[1].normal);
            (ax * by - ay * bx).abs() > STRAIGHT
        });
        let mut begins_an_edge = std::iter::once(true).chain(turns);
        self.stops.retain(|_| begins_an_edge.next() == Some(true));
    }

    /// Writes the boundary if the stops give it. Otherwise what is written means nothing.
    pub fn retrace(&mut self, program: &Program, boundary: &mut Boundary) -> Option<()> {
        if self.stops.is_empty() || self.size != program.size() {
            return None;
        }
        if self.memory == Memory::Noted {
            self.arrange(program);
        }
        self.solver.load(program);
        for (group, answers) in self.groups.iter().zip(&mut self.answers) {
            self.solver.solve(program, group.map(|index| &self.stops[index].0), answers)?;
            answers.fault.0.iter().all(|&fault| fault < PRIMAL_TOLERANCE).then_some(())?;
        }
        shaped!(program, |simd| self.prove(simd, program, boundary))?;
        self.memory = Memory::Proven;
        Some(())
    }

    /// Seats each stop with others of its size.
    fn arrange(&mut self, program: &Program) {
        self.groups.clear();
        let mut last_seats = [LANES - 1; MOST_BASIC + 1];
        for (index, (stop, seat)) in self.stops.iter_mut().enumerate() {
            stop.order(program);
            *seat = last_seats[stop.size] + 1;
            if *seat % LANES == 0 {
                *seat = self.groups.len() * LANES;
                self.groups.push([index; LANES]);
            }
            (self.groups[*seat / LANES][*seat % LANES], last_seats[stop.size]) = (index, *seat);
        }
    }

    /// Writes the pieces, as long as each is proven. A number that is not one makes a gap that fails.
    #[inline(always)]
    fn prove<S: Shaped>(&mut self, simd: S, program: &Program, boundary: &mut Boundary) -> Option<()> {
        (S::HEIGHT > 0 && self.copy_rows(simd, program)?.is_finite() && program.has_sound_rows()).then_some(())?;
        let (origin, mut worst) = ([program.constant[0], program.constant[1]], simd.splat(0.0));
        let (mut last, mut laps) = (None::<(Begun, ([f64; 2], f64))>, 0);
        // The first stop ends the last piece too.
        for (count, (stop, seat)) in self.stops.iter().chain(&self.stops[..1]).enumerate() {
            let (answers, lane) = (self.answers.get(seat / LANES)?, seat % LANES);
            let weights = listed(stop.weights.get(..stop.size)?, &answers.weights, lane);
            let point = reached(simd, program, weights.clone(), &mut worst)?;
            let (normal, reach) = (answers.normal.map(|part| part.0[lane]), answers.reach.0[lane]);
            let lies_on = |([x, y], reach): ([f64; 2], f64)| {
                (x * (point[0] - origin[0]) + y * (point[1] - origin[1]) - reach).abs() < PRIMAL_TOLERANCE
            };
            match last {
                None => boundary.begin(point, weights),
                Some((begun, line)) if lies_on(line) && boundary.record(begun, point, weights, false) == Ok(true) => {
                    laps += usize::from(line.0[1] < 0.0 && normal[1] >= 0.0 && normal[0] > 0.0);
                }
                Some(_) => return None,
            }
            lies_on((normal, reach)).then_some(())?;
            if count < self.stops.len() {
                let multipliers = listed(&stop.bounds[..stop.size], &answers.multipliers, lane);
                worst = worst.max(self.gain(simd, normal, multipliers.clone()));
                last = Some((boundary.prepare(point, normal, multipliers), (normal, reach)));
            }
        }
        (laps == 1 && !worst.any_above(simd.splat(PRIMAL_TOLERANCE)) && !boundary.is_sharp()).then_some(())
    }

    /// Returns the sum of the entries.
    #[inline(always)]
    fn copy_rows<S: Shaped>(&mut self, simd: S, program: &Program) -> Option<f64> {
        let mut sum = simd.splat(0.0);
        for block in 0..S::WIDTH {
            let mut columns: [&[Block]; LANES] = [&[]; LANES];
            for (lane, column) in columns.iter_mut().enumerate() {
                let first = (block * LANES + lane).min(program.columns) * S::HEIGHT;
                *column = program.matrix.data.get(first..first + S::HEIGHT)?;
            }
            for (part, rows) in self.rows.as_chunks_mut::<LANES>().0.iter_mut().enumerate().take(S::HEIGHT) {
                let [a, b, c, d] = columns;
                let tile = [simd.load(a[part]), simd.load(b[part]), simd.load(c[part]), simd.load(d[part])];
                sum = sum + ((tile[0] + tile[1]) + (tile[2] + tile[3]));
                rows.iter_mut().zip(Vector::transpose(tile)).for_each(|(row, entries)| row[block] = entries.block());
            }
        }
        Some(sum.sum())
    }

    /// The most that any column gains along a normal, with the tight rows priced at their multipliers.
    #[inline(always)]
    fn gain<S: Shaped>(&self, simd: S, [x, y]: [f64; 2], prices: impl Iterator<Item = (usize, f64)>) -> S::Vector {
        let rows = &self.rows;
        let mut gains = [simd.splat(0.0); WIDEST];
        for (block, gain) in gains.iter_mut().enumerate().take(S::WIDTH) {
            *gain = simd.load(rows[0][block]).mul_add(simd.splat(x), simd.load(rows[1][block]) * simd.splat(y));
        }
        for (row, price) in prices {
            for (gain, &block) in gains.iter_mut().zip(&rows[row % UPPER]).take(S::WIDTH) {
                *gain = simd.splat(-price).mul_add(simd.load(block), *gain);
            }
        }
        let mut most = simd.splat(0.0);
        for &gain in &gains[..S::WIDTH] {
            most = most.max(gain);
        }
        most
    }
}

/// The point that weights reach. `worst` is raised to how far they take any row past its bounds.
#[inline(always)]
fn reached<S: Shaped>(
    simd: S,
    program: &Program,
    weights: impl Iterator<Item = (usize, f64)>,
    worst: &mut S::Vector,
) -> Option<[f64; 2]> {
    let mut values = [simd.splat(0.0); TALLEST];
    for (value, &block) in values.iter_mut().zip(program.constant.0.get(..S::HEIGHT)?) {
        *value = simd.load(block);
    }
    for (column, weight) in weights {
        let entries = program.matrix.data.get(column * S::HEIGHT..(column + 1) * S::HEIGHT)?;
        for (value, &block) in values.iter_mut().zip(entries) {
            *value = simd.splat(weight).mul_add(simd.load(block), *value);
        }
    }
    let bounds = program.lower.0.get(..S::HEIGHT)?.iter().zip(program.upper.0.get(..S::HEIGHT)?);
    let mut excess = simd.splat(0.0);
    for (&value, (&lower, &upper)) in values.iter().zip(bounds) {
        excess = excess.max((simd.load(lower) - value).max(value - simd.load(upper)));
    }
    *worst = worst.max(excess);
    let [x, y, ..] = values[0].block().0;
    Some([x, y])
}

/// Weights or rows, each with its value in one lane.
#[inline(always)]
fn listed<'a>(
    names: &'a [u8],
    values: &'a [Block],
    lane: usize,
) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + 'a {
    names.iter().zip(values).map(move |(&name, value)| (usize::from(name) % UPPER, value.0[lane % LANES]))
}
