//! The basis at the start of one piece, and its solution from the program alone. Four are solved at a time, one in each
//! lane. With `M` the tight rows' entries for the basic weights, `C` the plane's rows for those, and `a` and `c` the same of
//! the column that moves along the piece:
//!
//! ```text
//! weights = M⁻¹ rooms,    heading = c - C M⁻¹ a,    normal ⟂ heading,    multipliers = normalᵀ C M⁻¹
//! ```

use super::program::Program;
use super::store::Vertex;
use crate::dense::{flat, with_fixed_length};
use crate::simd::{Block, LANES, Simd, Vector, dispatch};

pub(super) const MOST_BASIC: usize = 10;
/// A bound is named by its row, plus this if it is the upper one.
pub(super) const UPPER: usize = 64;

/// Holds the column of a tight row that leaves its lower bound, and of one that leaves its upper.
static UNITS: [[f64; 2 * UPPER]; 2] = {
    let mut units = [[0.0; 2 * UPPER]; 2];
    (units[0][UPPER], units[1][UPPER]) = (-1.0, 1.0);
    units
};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stop {
    pub size: usize,
    pub weights: [u8; MOST_BASIC],
    pub bounds: [u8; MOST_BASIC],
    /// What moves along the piece: a weight, or a row off this bound.
    mover: usize,
    moves_a_row: bool,
}

impl Stop {
    /// A basis, as a column is about to move. None if it is too large.
    pub fn of(vertex: Vertex, column: usize) -> Option<Self> {
        let bound_in = |column: usize| {
            let rest = &vertex.resting[column];
            Some(rest.variable.checked_sub(vertex.size.1)? + UPPER * usize::from(rest.sign < 0.0))
        };
        let (mover, moves_a_row) = bound_in(column).map_or((vertex.resting[column].variable, false), |it| (it, true));
        let mut stop = Self { size: vertex.basic.len(), mover, moves_a_row, ..Self::default() };
        for (index, (&weight, &tight)) in vertex.basic.iter().zip(vertex.tight).enumerate() {
            (*stop.weights.get_mut(index)?, stop.bounds[index]) = (weight as u8, bound_in(tight)? as u8);
        }
        Some(stop)
    }

    /// Puts the bounds in a sound order of elimination, by partial pivoting.
    pub fn order(&mut self, program: &Program) {
        let (size, bounds, mut lines) = (self.size, &mut self.bounds, [[0.0; MOST_BASIC]; MOST_BASIC]);
        for (index, &weight) in self.weights[..size].iter().enumerate() {
            let (column, rows) =
                (program.column(weight.into()), bounds[..size].iter().map(|&it| usize::from(it) % UPPER));
            lines.iter_mut().zip(rows).for_each(|(line, row)| line[index] = column[row]);
        }
        for i in 0..size.saturating_sub(1) {
            let best = (i + 1..size).fold(i, |best, r| if lines[r][i].abs() > lines[best][i].abs() { r } else { best });
            bounds.swap(i, best);
            let pivot = lines[best];
            lines[best] = lines[i];
            let inverse = 1.0 / pivot[i];
            for line in &mut lines[i + 1..size] {
                let factor = line[i] * inverse;
                line.iter_mut().zip(pivot).for_each(|(entry, above)| *entry -= factor * above);
            }
        }
    }
}

/// What four stops of one size give.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Answers {
    pub normal: [Block; 2],
    pub weights: [Block; MOST_BASIC],
    pub multipliers: [Block; MOST_BASIC],
    /// The multipliers times the rooms. No point is further along the normal than this, from that of no weights.
    pub reach: Block,
    /// By how much a weight or a multiplier has the wrong sign.
    pub fault: Block,
}

#[derive(Debug)]
pub(super) struct StopSolver {
    /// By bound: it less its row's constant; and the sign that its multiplier may not have, or 0 for an equality.
    rooms: [[f64; 2]; 2 * UPPER],
    /// The tight rows and then the plane's, by the basic weights, the mover and the rooms. Before the diagonal are the
    /// shares of the rows above, and on it the pivots' negated inverses.
    factors: [[Block; MOST_BASIC + 2]; MOST_BASIC + 2],
}

impl StopSolver {
    pub fn new() -> Self {
        Self { rooms: [[0.0; 2]; 2 * UPPER], factors: Default::default() }
    }

    /// Takes the rows' bounds.
    #[inline]
    pub fn load(&mut self, program: &Program) {
        let (lows, highs) = self.rooms.split_at_mut(UPPER);
        for ((low, high), (constant, lower, upper)) in lows.iter_mut().zip(highs).zip(program.each_row()) {
            let sign = f64::from(lower < upper);
            (*low, *high) = ([lower - constant, sign], [upper - constant, -sign]);
        }
    }

    /// The stops must be of one size.
    pub fn solve(&mut self, program: &Program, stops: [&Stop; LANES], answers: &mut Answers) -> Option<()> {
        with_fixed_length!(stops[0].size, |N| self.solve_sized::<N>(program, stops, answers), None)
    }

    #[inline(never)]
    fn solve_sized<const N: usize>(
        &mut self,
        program: &Program,
        stops: [&Stop; LANES],
        out: &mut Answers,
    ) -> Option<()> {
        let (entries, height) = (flat(&program.matrix.data), program.matrix.stride * LANES);
        let column = |weight: usize| entries.get(weight * height..)?.first_chunk::<UPPER>();
        let (mut columns, mut movers) = ([[column(0)?; LANES]; N], [column(0)?; LANES]);
        for (lane, stop) in stops.iter().enumerate() {
            for (own, &weight) in columns.iter_mut().zip(&stop.weights) {
                own[lane] = column(weight.into())?;
            }
            let unit = || UNITS.get(stop.mover / UPPER)?[UPPER - stop.mover % UPPER..].first_chunk();
            movers[lane] = if stop.moves_a_row { unit() } else { column(stop.mover) }?;
        }
        dispatch!(|simd| {
            let bounds =
                |r: usize| stops.map(|stop| if r < N { usize::from(stop.bounds[r]) % (2 * UPPER) } else { r - N });
            (0..N + 2).for_each(
                #[inline(always)]
                |r| self.eliminate(simd, r, bounds(r), &columns, movers),
            );
            self.substitute::<_, N>(simd, bounds, out);
        });
        Some(())
    }

    /// Gathers row `r`, and eliminates the rows above from it.
    #[inline(always)]
    fn eliminate<S: Simd, const N: usize>(
        &mut self,
        simd: S,
        r: usize,
        bounds: [usize; LANES],
        columns: &[[&[f64; UPPER]; LANES]; N],
        movers: [&[f64; UPPER]; LANES],
    ) {
        let gather = |of: [&[f64; UPPER]; LANES]| Block(std::array::from_fn(|lane| of[lane][bounds[lane] % UPPER]));
        let ((above, own), mut line) = (self.factors.split_at_mut(r), [simd.splat(0.0); MOST_BASIC + 2]);
        for (entry, &of) in line.iter_mut().zip(columns) {
            *entry = simd.load(gather(of));
        }
        (line[N], line[N + 1]) = (simd.load(gather(movers)), simd.load(Block(bounds.map(|it| self.rooms[it][0]))));
        for i in 0..N {
            if let Some(above) = above.get(i) {
                line[i] = line[i] * simd.load(above[i]);
                for c in i + 1..N + 2 {
                    line[c] = line[i].mul_add(simd.load(above[c]), line[c]);
                }
            }
        }
        own[0].iter_mut().zip(&line[..N + 2]).for_each(|(block, entry)| *block = entry.block());
        if r < N {
            own[0][r] = (simd.splat(-1.0) / simd.load(own[0][r])).block();
        }
    }

    #[inline(always)]
    fn substitute<S: Simd, const N: usize>(
        &self,
        simd: S,
        bounds: impl Fn(usize) -> [usize; LANES],
        out: &mut Answers,
    ) {
        let (zero, at) = (simd.splat(0.0), |r: usize, c: usize| simd.load(self.factors[r][c]));
        let [x, y] = [at(N, N), at(N + 1, N)];
        let length = simd.load(Block((x * x + y * y).block().0.map(f64::sqrt)));
        let normal = [y / length, (zero - x) / length];
        let (mut weights, mut multipliers, mut reach, mut fault) = ([zero; N], [zero; N], zero, zero);
        for i in (0..N).rev() {
            let (mut known, mut multiplier) = (zero, zero - (normal[0] * at(N, i) + normal[1] * at(N + 1, i)));
            for later in (i + 1..N).rev() {
                known = at(i, later).mul_add(weights[later], known);
                multiplier = at(later, i).mul_add(multipliers[later], multiplier);
            }
            (weights[i], multipliers[i]) = ((known - at(i, N + 1)) * at(i, i), multiplier);
            (out.weights[i], out.multipliers[i]) = (weights[i].block(), multiplier.block());
            let rooms = bounds(i).map(|bound| self.rooms[bound]);
            reach = multiplier.mul_add(simd.load(Block(rooms.map(|it| it[0]))), reach);
            fault = fault.max(zero - weights[i]).max(multiplier * simd.load(Block(rooms.map(|it| it[1]))));
        }
        (out.normal, out.reach, out.fault) = ([normal[0].block(), normal[1].block()], reach.block(), fault.block());
    }
}
