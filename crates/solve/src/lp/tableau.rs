//! A condensed simplex tableau for bounded variables, of which only a few lines are stored.
//!
//! Variables `0..columns` are the weights, and `columns + r` is the value of row `r`. Each column holds a variable at
//! rest on a bound. A line gives the rate of one quantity as each of those leaves its bound. Only the plane's two
//! coordinates and the basic weights have lines, and there are no more basic weights than tight rows. The rows' own
//! rates follow from those and the program, so a pivot's work does not grow with rows times columns.
//!
//! Whatever can block a step has a slot: first the program's rows, and then the basic weights.

use super::program::Program;
use super::shape::{Shaped, add_columns, add_lines, room_for};
use crate::dense::{Entry, Lines, Packed, add_scaled, blocks_for, flat, flat_mut, scale, with_fixed_length};
use crate::simd::{Block, LANES, Vector};
use std::ops::Range;

/// How far a step may carry a basic variable past its bound, in order to pivot on a larger entry.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-10;
/// Rates below this are rounding, unless a retry says otherwise.
pub(super) const NEGLIGIBLE_RATE: f64 = 1e-11;
/// The lines before those of the basic weights.
const HEADINGS: usize = 2;
/// So many blocks of the weights' slots are always gone through, with rates of zero where they are not in use.
const USUAL: usize = 2;

/// A variable at rest.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Rest {
    pub variable: usize,
    /// On its bound, to within the tolerance.
    pub value: f64,
    /// +1 on the lower bound, -1 on the upper.
    pub sign: f64,
    /// Its other bound.
    pub far: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Tableau {
    pub rows: usize,
    pub columns: usize,
    /// The weights that are basic, in the order of their slots and lines.
    pub basic: Vec<usize>,
    /// By slot. A tight row's bounds are infinite here, so that it blocks nothing.
    pub value: Packed,
    pub lower: Packed,
    pub upper: Packed,
    /// By slot: its rate as the column that was last [followed](Self::follow) moves.
    pub rate: Packed,
    pub resting: Vec<Rest>,
    /// By column: 0 for an equality, which never leaves its bound, and otherwise 1.
    pub movable: Packed,
    /// The columns in which a row, not a weight, rests.
    pub tight: Vec<usize>,
    pub point: [f64; 2],
    /// No slot blocks with a smaller rate than this.
    pub negligible: f64,
    /// The slot of the first basic weight.
    pub first_weight: usize,
    lines: Lines,
    /// The line of the slot that was last [spelt out](Self::spell_out).
    pub line: Packed,
    /// By column: where its weight's entries start in the program, or where the zeros do.
    sources: Vec<[usize; LANES]>,
}

impl Tableau {
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let most_basic = rows.min(columns).max(USUAL * LANES);
        let (height, width) = room_for(rows, columns);
        let (by_slot, by_column) = (Packed::zeros((height + 2) * LANES + most_basic), Packed::zeros(width * LANES));
        Self {
            rows: 0,
            columns: 0,
            basic: Vec::with_capacity(most_basic),
            value: by_slot.clone(),
            lower: by_slot.clone(),
            upper: by_slot.clone(),
            rate: by_slot,
            resting: vec![Rest::default(); width * LANES],
            movable: by_column.clone(),
            tight: Vec::with_capacity(most_basic),
            point: [0.0; 2],
            negligible: NEGLIGIBLE_RATE,
            first_weight: 0,
            lines: Lines::zeros(HEADINGS + most_basic + LANES, width * LANES),
            line: by_column,
            sources: vec![[0; LANES]; width],
        }
    }

    /// The basis in which every weight is zero.
    #[inline(always)]
    pub fn load<S: Shaped>(&mut self, simd: S, program: &Program) {
        let (height, width) = (simd.height(program.shape().0), simd.width(program.shape().1));
        (self.rows, self.columns) = program.size();
        (self.first_weight, self.lines.stride) = (height * LANES, width);
        self.basic.clear();
        self.tight.clear();
        let given = [&program.constant, &program.lower, &program.upper];
        for (own, given) in [&mut self.value, &mut self.lower, &mut self.upper].into_iter().zip(given) {
            own.0[..height].copy_from_slice(&given.0[..height]);
        }
        for (variable, rest) in self.resting[..self.columns].iter_mut().enumerate() {
            *rest = Rest { variable, value: 0.0, sign: 1.0, far: f64::INFINITY };
        }
        self.movable.0[..width].fill(Block::default());
        self.movable[..self.columns].fill(1.0);
        for (column, source) in self.sources[..width].as_flattened_mut().iter_mut().enumerate() {
            *source = column.min(self.columns) * self.first_weight;
        }
        for axis in 0..HEADINGS {
            self.spell_out(simd, program, axis);
            self.lines.data[axis * width..][..width].copy_from_slice(&self.line.0[..width]);
        }
        self.point = [program.constant[0], program.constant[1]];
    }

    #[inline(always)]
    pub fn bounds(&self, program: &Program, variable: usize) -> (f64, f64) {
        match variable.checked_sub(self.columns) {
            Some(row) => (program.lower[row], program.upper[row]),
            None => (0.0, f64::INFINITY),
        }
    }

    /// The first slot after the last block of rows in which a value is further than `tolerance` outside its bounds.
    #[inline(always)]
    pub fn end_of_violations<S: Shaped>(&self, simd: S, tolerance: f64) -> usize {
        let height = self.height(simd);
        let (value, lower, upper) = (&self.value.0[..height], &self.lower.0[..height], &self.upper.0[..height]);
        let mut end = 0;
        for block in 0..height {
            let value = simd.load(value[block]);
            let excess = (simd.load(lower[block]) - value).max(value - simd.load(upper[block]));
            end = if excess.any_above(simd.splat(tolerance)) { (block + 1) * LANES } else { end };
        }
        end
    }

    /// The slots that are in use, of the rows only those before `end`.
    #[inline(always)]
    pub fn slots(&self, end: usize) -> impl Iterator<Item = usize> + use<> {
        (0..self.rows.min(end)).chain(self.first_weight..self.first_weight + self.basic.len())
    }

    #[inline(always)]
    pub fn variable(&self, slot: usize) -> usize {
        slot.checked_sub(self.first_weight).map_or(self.columns + slot, |index| self.basic[index])
    }

    /// The basic weights, as `(column, weight)`.
    #[inline(always)]
    pub fn weights(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        let values = &self.value[self.first_weight..][..self.basic.len()];
        self.basic.iter().zip(values).map(|(&column, &value)| (column, value))
    }

    /// By column: the rate of the point along an axis of the plane.
    #[inline(always)]
    pub fn heading<S: Shaped>(&self, simd: S, axis: usize) -> &[Block] {
        let width = self.width(simd);
        &self.lines.data[..HEADINGS * width][axis * width..][..width]
    }

    /// The blocks in a line.
    #[inline(always)]
    pub fn width<S: Shaped>(&self, simd: S) -> usize {
        simd.width(self.lines.stride)
    }

    /// The blocks of the rows' slots.
    #[inline(always)]
    pub fn height<S: Shaped>(&self, simd: S) -> usize {
        simd.height(self.first_weight / LANES)
    }

    /// The blocks of the weights' slots, in two runs. The first is of a known length, and the second is mostly empty.
    #[inline(always)]
    pub fn weight_blocks<S: Shaped>(&self, simd: S) -> [Range<usize>; 2] {
        let height = self.height(simd);
        [height..height + USUAL, height + USUAL..height + blocks_for(self.basic.len())]
    }

    /// Notes that a column does not move the point.
    pub fn drop_heading(&mut self, column: usize) {
        (0..HEADINGS).for_each(|axis| flat_mut(self.lines.line_mut(axis))[column] = 0.0);
    }

    /// Each tight row, with the rate of the point along `direction` as that row's bounds rise.
    #[inline(always)]
    pub fn multipliers<S: Shaped>(&self, simd: S, direction: [f64; 2]) -> impl Iterator<Item = (usize, f64)> + '_ {
        let (x, y) = (flat(self.heading(simd, 0)), flat(self.heading(simd, 1)));
        let (resting, columns) = (&self.resting[..x.len()], self.columns);
        self.tight.iter().map(move |&tight| {
            let rest = &resting[tight];
            (rest.variable - columns, rest.sign * (direction[0] * x[tight] + direction[1] * y[tight]))
        })
    }

    /// Finds every slot's [rate](Self::rate) as `column` moves.
    #[inline(always)]
    pub fn follow<S: Shaped>(&mut self, simd: S, program: &Program, column: usize) {
        let (height, width, count) = (self.height(simd), self.width(simd) * LANES, self.basic.len());
        let (own, basic) = (self.resting[column].variable.min(self.columns), &self.basic[..]);
        let (lines, column) = (&flat(&self.lines.data)[HEADINGS * width..], column.min(width - 1));
        let mut used = simd.splat(count as u32 as f64);
        for blocks in self.weight_blocks(simd) {
            for block in blocks {
                let four = &lines[(block - height) * LANES * width..][..LANES * width];
                let rates = simd.load(Block(std::array::from_fn(|lane| four[lane * width + column])));
                self.rate.0[block] =
                    used.if_above(simd.load(Block([0.0, 1.0, 2.0, 3.0])), rates, simd.splat(0.0)).block();
                used = used - simd.splat(LANES as f64);
            }
        }
        let rows = &mut self.rate.0[..height];
        let terms = lines.chunks_exact(width).zip(basic).map(|(line, &weight)| (line[column], weight));
        add_columns(simd, rows, &program.matrix.data[own * height..], terms, &program.matrix);
    }

    /// Finds a slot's rate as each column moves, as [`Self::line`].
    #[inline(always)]
    pub fn spell_out<S: Shaped>(&mut self, simd: S, program: &Program, slot: usize) {
        let (height, width) = (self.height(simd) * LANES, self.width(simd));
        let line = &mut self.line.0[..width];
        if let Some(index) = slot.checked_sub(height) {
            return line.copy_from_slice(&self.lines.data[(HEADINGS + index) * width..][..width]);
        }
        let entries = &flat(&program.matrix.data)[slot..];
        for (block, &[a, b, c, d]) in line.iter_mut().zip(&self.sources[..width]) {
            *block = (simd.load(Block([entries[a], entries[b], entries[c], entries[d]])) + simd.splat(0.0)).block();
        }
        // On ARM the compiler would keep the gathered entries apart, and then add to them one by one.
        #[cfg(target_arch = "aarch64")]
        let line = &mut std::hint::black_box(line)[..width];
        let shares = self.basic.iter().map(|&weight| entries[weight * height]);
        add_lines(simd, line, None, shares.zip(HEADINGS..), &self.lines);
    }

    /// Moves the variable of the followed `column` off its bound by `step`.
    #[inline(always)]
    pub fn advance<S: Shaped>(&mut self, simd: S, column: usize, step: f64) {
        let [usual, rest] = self.weight_blocks(simd);
        add_scaled(simd, &mut self.value.0[..usual.end], step, &self.rate.0[..usual.end]);
        if !rest.is_empty() {
            add_scaled(simd, &mut self.value.0[rest.clone()], step, &self.rate.0[rest]);
        }
        let heading = [flat(self.heading(simd, 0))[column], flat(self.heading(simd, 1))[column]];
        self.point = [self.point[0] + step * heading[0], self.point[1] + step * heading[1]];
        let rest = &mut self.resting[column];
        rest.value += rest.sign * step;
    }

    /// Notes that the variable of `column` has crossed to its other bound.
    #[inline(always)]
    pub fn turn_round(&mut self, program: &Program, column: usize) {
        let ((lower, upper), rest) = (self.bounds(program, self.resting[column].variable), &mut self.resting[column]);
        (rest.sign, rest.far) = if rest.sign > 0.0 { (-1.0, lower) } else { (1.0, upper) };
        for line in 0..HEADINGS + self.basic.len() {
            flat_mut(self.lines.line_mut(line))[column] *= -1.0;
        }
    }

    /// Makes the variable of the followed `column` basic, and rests that of `slot` on its nearer bound.
    #[inline(always)]
    pub fn pivot<S: Shaped>(&mut self, simd: S, program: &Program, slot: usize, column: usize) {
        let (entering, leaving, count) = (self.resting[column], self.variable(slot), self.basic.len());
        let (value, (lower, upper)) = (self.value[slot], self.bounds(program, leaving));
        let (sign, far) = if value - lower <= upper - value { (1.0, upper) } else { (-1.0, lower) };
        // The entering variable's line takes the leaving weight's place, or else comes last.
        let index = slot.checked_sub(self.first_weight).unwrap_or(count);
        if index == count {
            self.spell_out(simd, program, slot);
        }
        let stride = self.width(simd);
        let (inverse, own) = (1.0 / self.rate[slot], HEADINGS + index);
        let pivot = Pivot { column, own, scale: -inverse, own_rate: sign * inverse };
        let (lines, after) = self.lines.data.split_at_mut((HEADINGS + count) * stride);
        with_fixed_length!(S::WIDTH, |N| pivot.eliminate::<S, N>(simd, lines, &self.line.0, after), {
            pivot.eliminate_long(simd, lines, &mut self.line.0[..stride], after);
        });

        self.resting[column] = Rest { variable: leaving, value, sign, far };
        if upper <= lower {
            Entry::at(simd, column).set(&mut self.movable.0, simd.splat(0.0));
        }
        self.sources.as_flattened_mut()[column] = leaving.min(self.columns) * self.first_weight;
        if index == count {
            (self.lower[slot], self.upper[slot]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        let slot = self.first_weight + index;
        if let Some(row) = entering.variable.checked_sub(self.columns) {
            (self.lower[row], self.upper[row]) = (program.lower[row], program.upper[row]);
            if index < count {
                self.tight.retain(|&other| other != column);
                self.remove_weight(simd, index);
            }
            return;
        }
        if index < count {
            self.basic[index] = entering.variable;
        } else {
            self.tight.push(column);
            self.basic.push(entering.variable);
        }
        (self.value[slot], self.lower[slot], self.upper[slot]) = (entering.value, 0.0, f64::INFINITY);
    }

    #[inline(always)]
    fn remove_weight<S: Shaped>(&mut self, simd: S, index: usize) {
        self.basic.swap_remove(index);
        let (last, stride) = (self.basic.len(), self.width(simd));
        if index != last {
            let from = (HEADINGS + last) * stride;
            self.lines.data.copy_within(from..from + stride, (HEADINGS + index) * stride);
        }
        for by_slot in [&mut self.value, &mut self.lower, &mut self.upper] {
            by_slot[self.first_weight + index] = by_slot[self.first_weight + last];
        }
    }
}

/// A rank-one update of the lines. The leaving variable's line is number `own`, or is given if there is no such line.
/// It becomes the entering variable's, which in that case is written `after` the others.
#[derive(Clone, Copy)]
struct Pivot {
    column: usize,
    own: usize,
    scale: f64,
    own_rate: f64,
}

impl Pivot {
    #[inline(always)]
    fn eliminate<S: Shaped, const N: usize>(self, simd: S, lines: &mut [Block], given: &[Block], after: &mut [Block]) {
        let (lines, column) = (lines.as_chunks_mut::<N>().0, self.column.min(N * LANES - 1));
        let (entry, own_rate) = (Entry::at(simd, column), simd.splat(self.own_rate));
        let mut held = [simd.splat(0.0); N];
        for (held, &block) in held.iter_mut().zip(lines.get(self.own).map_or(&given[..N], |line| line)) {
            *held = simd.load(block) * simd.splat(self.scale);
        }
        for line in lines.iter_mut() {
            let factor = simd.splat(flat(line)[column]);
            for (block, &held) in line.iter_mut().zip(&held) {
                *block = factor.mul_add(held, simd.load(*block)).block();
            }
            entry.set(line, factor * own_rate);
        }
        let own = lines.get_mut(self.own).map_or(&mut after[..N], |line| line);
        own.iter_mut().zip(held).for_each(|(block, held)| *block = held.block());
        entry.set(own, own_rate);
    }

    #[inline(always)]
    fn eliminate_long<S: Shaped>(self, simd: S, lines: &mut [Block], given: &mut [Block], after: &mut [Block]) {
        let own = self.own * given.len()..(self.own + 1) * given.len();
        if let Some(line) = lines.get(own.clone()) {
            given.copy_from_slice(line);
        }
        scale(simd, given, self.scale);
        for line in lines.chunks_exact_mut(given.len()) {
            let factor = flat(line)[self.column];
            add_scaled(simd, line, factor, given);
            flat_mut(line)[self.column] = factor * self.own_rate;
        }
        flat_mut(given)[self.column] = self.own_rate;
        lines.get_mut(own).unwrap_or(&mut after[..given.len()]).copy_from_slice(given);
    }
}
