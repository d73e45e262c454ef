//! A condensed simplex tableau for bounded variables, of which only a few lines are stored.
//!
//! Variables `0..columns` are the weights, and `columns + r` is the value of row `r`. Each column holds a variable at
//! rest on a bound. A line gives the rate of one quantity as each of those leaves its bound. Only the plane's two
//! coordinates and the basic weights have lines, and there are no more basic weights than tight rows. The rows' own
//! rates follow from those and the program, so a pivot's work does not grow with rows times columns.
//!
//! Whatever can block a step has a slot: first the program's rows, and then the basic weights.

use super::program::Program;
use super::shape::{Shaped, add_columns, add_lines};
use super::store::{Tally, Vertex};
use crate::dense::{Entry, add_scaled, blocks_for, flat, flat_mut, set_scaled, with_fixed_length};
use crate::simd::{Block, LANES, Vector};
use std::ops::Range;

/// How far a step may carry a basic variable past its bound, in order to pivot on a larger entry.
pub(super) const PRIMAL_TOLERANCE: f64 = 1e-10;
/// Rates below this are rounding, unless a retry says otherwise.
pub(super) const NEGLIGIBLE_RATE: f64 = 1e-11;
/// The lines before those of the basic weights.
pub(super) const HEADINGS: usize = 2;
/// So many blocks of the weights' slots are always gone through, with rates of zero where they are not in use.
pub(super) const USUAL: usize = 2;
/// The bounds of a slot that blocks nothing.
pub(super) const FREE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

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

/// It borrows its parts from a [`Store`](super::store::Store). Its methods are all inlined, since the compiler knows the
/// parts' lengths only while no reference to it is passed to another function.
pub(super) struct Tableau<'a, S> {
    pub simd: S,
    pub program: &'a Program,
    pub tally: &'a mut Tally,
    /// The blocks of the rows' slots, and the program's columns, which are as long.
    pub height: usize,
    pub matrix: &'a [Block],
    /// By slot. A tight row's bounds are infinite here, so that it blocks nothing.
    pub value: &'a mut [Block],
    pub lower: &'a mut [Block],
    pub upper: &'a mut [Block],
    /// By slot: its rate as the column that was last [followed](Self::follow) moves.
    pub rate: &'a mut [Block],
    pub lines: &'a mut [Block],
    /// The line of the slot that was last [spelt out](Self::spell_out).
    pub line: &'a mut [Block],
    /// The line of an objective.
    pub cost: &'a mut [Block],
    /// By column: 0 for an equality, which never leaves its bound, and otherwise 1.
    pub movable: &'a mut [Block],
    pub resting: &'a mut [Rest],
    /// By column: where its weight's entries start in the program, or where the zeros do.
    pub sources: &'a mut [usize],
    /// The weights that are basic, in the order of their slots and lines. The tally counts those in use.
    pub basic: &'a mut [usize],
    /// As many columns, in which a row rests and not a weight.
    pub tight: &'a mut [usize],
}

impl<S: Shaped> Tableau<'_, S> {
    /// Takes the basis in which every weight is zero.
    #[inline(always)]
    pub fn reset(&mut self) {
        let (program, height, width) = (self.program, self.height, self.width());
        (self.tally.rows, self.tally.columns, self.tally.count) = (program.rows, program.columns, 0);
        self.value[..height].copy_from_slice(&program.constant.0[..height]);
        self.lower[..height].copy_from_slice(&program.lower.0[..height]);
        self.upper[..height].copy_from_slice(&program.upper.0[..height]);
        for (variable, (rest, source)) in self.resting.iter_mut().zip(&mut *self.sources).enumerate() {
            *rest = Rest { variable, value: 0.0, sign: 1.0, far: f64::INFINITY };
            *source = variable * height * LANES;
        }
        for source in &mut self.sources[program.columns..] {
            *source = program.columns * height * LANES;
        }
        for (block, movable) in self.movable.iter_mut().enumerate() {
            *movable = below(self.simd, program.columns, block, self.simd.splat(1.0)).block();
        }
        for axis in 0..HEADINGS {
            self.spell_out(axis);
            self.lines[axis * width..][..width].copy_from_slice(self.line);
        }
        self.tally.point = [program.constant[0], program.constant[1]];
    }

    /// The blocks in a line.
    #[inline(always)]
    pub fn width(&self) -> usize {
        self.line.len()
    }

    /// The slot of the first basic weight.
    #[inline(always)]
    pub fn first_weight(&self) -> usize {
        self.height * LANES
    }

    #[inline(always)]
    pub fn bounds(&self, variable: usize) -> (f64, f64) {
        match variable.checked_sub(self.tally.columns) {
            Some(row) => (self.program.lower[row], self.program.upper[row]),
            None => (0.0, f64::INFINITY),
        }
    }

    #[inline(always)]
    pub fn set_bounds(&mut self, slot: usize, (lower, upper): (f64, f64)) {
        (flat_mut(self.lower)[slot], flat_mut(self.upper)[slot]) = (lower, upper);
    }

    #[inline(always)]
    pub fn variable(&self, slot: usize) -> usize {
        match slot.checked_sub(self.first_weight()) {
            Some(index) => self.basic[index],
            None => self.tally.columns + slot,
        }
    }

    #[inline(always)]
    pub fn vertex(&self) -> Vertex<'_> {
        let count = self.tally.count;
        Vertex {
            size: (self.tally.rows, self.tally.columns),
            basic: &self.basic[..count],
            values: &flat(&self.value[self.height..])[..count],
            tight: &self.tight[..count],
            resting: self.resting,
            headings: [flat(self.heading(0)), flat(self.heading(1))],
        }
    }

    /// By column: the rate of the point along an axis of the plane.
    #[inline(always)]
    pub fn heading(&self, axis: usize) -> &[Block] {
        &self.lines[axis * self.width()..][..self.width()]
    }

    /// The blocks of the weights' slots, in two runs. The first is of a known length, and the second is mostly empty.
    #[inline(always)]
    pub fn weight_blocks(&self) -> [Range<usize>; 2] {
        let (height, count) = (self.height, self.tally.count);
        let end = if count > USUAL * LANES { blocks_for(count) } else { USUAL };
        [height..height + USUAL, height + USUAL..height + end]
    }

    /// Notes that a column does not move the point.
    #[inline(always)]
    pub fn drop_heading(&mut self, column: usize) {
        let width = self.width() * LANES;
        (flat_mut(self.lines)[column], flat_mut(self.lines)[width + column]) = (0.0, 0.0);
    }

    /// Finds every slot's [rate](Self::rate) as `column` moves.
    #[inline(always)]
    pub fn follow(&mut self, column: usize) {
        let (simd, height, width, count) = (self.simd, self.height, self.width() * LANES, self.tally.count);
        let (own, basic) = (self.sources[column], &self.basic[..count]);
        let lines = &flat(self.lines)[HEADINGS * width..];
        for blocks in self.weight_blocks() {
            for block in blocks {
                let four = &lines[(block - height) * LANES * width..][..LANES * width];
                let rates = simd.load(Block(std::array::from_fn(|lane| four[lane * width + column])));
                self.rate[block] = below(simd, count, block - height, rates).block();
            }
        }
        let terms = lines.chunks_exact(width).zip(basic).map(|(line, &weight)| (line[column], weight));
        add_columns(simd, &mut self.rate[..height], &self.matrix[own / LANES..][..height], terms, self.matrix);
    }

    /// Finds a slot's rate as each column moves, as [`Self::line`].
    #[inline(always)]
    pub fn spell_out(&mut self, slot: usize) {
        let (simd, height, width) = (self.simd, self.first_weight(), self.width());
        if let Some(index) = slot.checked_sub(height) {
            return self.line.copy_from_slice(&self.lines[(HEADINGS + index) * width..][..width]);
        }
        let (entries, line) = (&flat(self.matrix)[slot..], &mut *self.line);
        for (block, &[a, b, c, d]) in line.iter_mut().zip(self.sources.as_chunks().0) {
            *block = (simd.load(Block([entries[a], entries[b], entries[c], entries[d]])) + simd.splat(0.0)).block();
        }
        // On ARM the compiler would keep the gathered entries apart, and then add to them one by one.
        #[cfg(target_arch = "aarch64")]
        let line = &mut std::hint::black_box(line)[..width];
        let shares = self.basic[..self.tally.count].iter().map(|&weight| entries[weight * height]);
        add_lines(simd, line, None, shares.zip(HEADINGS..), self.lines);
    }

    /// Moves the variable of the followed `column` off its bound by `step`.
    #[inline(always)]
    pub fn advance(&mut self, column: usize, step: f64) {
        let [usual, rest] = self.weight_blocks();
        add_scaled(self.simd, &mut self.value[..usual.end], step, &self.rate[..usual.end]);
        if !rest.is_empty() {
            add_scaled(self.simd, &mut self.value[rest.clone()], step, &self.rate[rest]);
        }
        let ([x, y], heading) = (self.tally.point, [flat(self.heading(0))[column], flat(self.heading(1))[column]]);
        self.tally.point = [x + step * heading[0], y + step * heading[1]];
        let rest = &mut self.resting[column];
        rest.value += rest.sign * step;
    }

    /// Notes that the variable of `column` has crossed to its other bound.
    #[inline(always)]
    pub fn turn_round(&mut self, column: usize) {
        let ((lower, upper), width) = (self.bounds(self.resting[column].variable), self.width() * LANES);
        let rest = &mut self.resting[column];
        (rest.sign, rest.far) = if rest.sign > 0.0 { (-1.0, lower) } else { (1.0, upper) };
        for line in 0..HEADINGS + self.tally.count {
            flat_mut(self.lines)[line * width + column] *= -1.0;
        }
    }

    /// Makes the variable of the followed `column` basic, and rests that of `slot` on its nearer bound.
    #[inline(always)]
    pub fn pivot(&mut self, slot: usize, column: usize) {
        let (simd, entering, count, columns) = (self.simd, self.resting[column], self.tally.count, self.tally.columns);
        let (value, first_weight) = (flat(self.value)[slot], self.first_weight());
        // The entering variable's line takes the leaving weight's place, or else comes last.
        let (index, leaving) = if let Some(index) = slot.checked_sub(first_weight) {
            self.sources[column] = self.basic[index] * first_weight;
            (index, Rest { variable: self.basic[index], value, sign: 1.0, far: f64::INFINITY })
        } else {
            self.spell_out(slot);
            let width = self.width();
            self.lines[(HEADINGS + count) * width..][..width].copy_from_slice(self.line);
            let (lower, upper) = self.bounds(columns + slot);
            let (sign, far) = if value - lower <= upper - value { (1.0, upper) } else { (-1.0, lower) };
            if upper <= lower {
                Entry::at(simd, column).set(self.movable, simd.splat(0.0));
            }
            self.sources[column] = columns * first_weight;
            self.set_bounds(slot, FREE);
            (count, Rest { variable: columns + slot, value, sign, far })
        };
        self.resting[column] = leaving;
        let pivot = Pivot { column, index, count, rate: flat(self.rate)[slot], sign: leaving.sign };
        with_fixed_length!(S::WIDTH, |N| pivot.eliminate::<S, N>(simd, self.lines), {
            pivot.eliminate_long(simd, self.lines, self.line);
        });

        if let Some(row) = entering.variable.checked_sub(columns) {
            self.set_bounds(row, self.bounds(entering.variable));
            if index < count {
                self.remove(index, column);
            }
            return;
        }
        if index == count {
            (self.tight[count], self.tally.count) = (column, count + 1);
        }
        (self.basic[index], flat_mut(self.value)[first_weight + index]) = (entering.variable, entering.value);
        self.set_bounds(first_weight + index, (0.0, f64::INFINITY));
    }

    /// Takes a weight out of the basis, and the row in `column` out of the tight ones.
    #[inline(always)]
    fn remove(&mut self, index: usize, column: usize) {
        let (last, width, first_weight) = (self.tally.count - 1, self.width(), self.first_weight());
        let mut carried = self.tight[last];
        for tight in self.tight[..last].iter_mut().rev() {
            if carried == column {
                break;
            }
            std::mem::swap(tight, &mut carried);
        }
        (self.tally.count, self.basic[index]) = (last, self.basic[last]);
        for block in 0..width {
            self.lines[(HEADINGS + index) * width + block] = self.lines[(HEADINGS + last) * width + block];
        }
        for by_slot in [flat_mut(self.value), flat_mut(self.lower), flat_mut(self.upper)] {
            by_slot[first_weight + index] = by_slot[first_weight + last];
        }
    }
}

/// The entries of a vector's block with this number, with zeros from position `end` on.
#[inline(always)]
fn below<S: Shaped>(simd: S, end: usize, block: usize, entries: S::Vector) -> S::Vector {
    let positions = simd.load(Block([0.0, 1.0, 2.0, 3.0])) + simd.splat(f64::from((block * LANES) as i32));
    simd.splat(f64::from(end as i32)).if_above(positions, entries, simd.splat(0.0))
}

/// A rank-one update of the lines. The leaving variable's line, which is that of weight `index`, becomes the entering
/// variable's. A row's is put after those of the `count` basic weights.
#[derive(Clone, Copy)]
struct Pivot {
    column: usize,
    index: usize,
    count: usize,
    /// The leaving variable's rate, and the sign with which it comes to rest.
    rate: f64,
    sign: f64,
}

impl Pivot {
    /// The weights' lines, but for the leaving one.
    #[inline(always)]
    fn others(self) -> impl Iterator<Item = usize> {
        let others = self.count - usize::from(self.index < self.count);
        (0..others).map(move |other| HEADINGS + other + usize::from(other >= self.index))
    }

    #[inline(always)]
    fn eliminate<S: Shaped, const N: usize>(self, simd: S, lines: &mut [Block]) {
        let (lines, inverse) = (lines.as_chunks_mut::<N>().0, 1.0 / self.rate);
        let (entry, own) = (Entry::at(simd, self.column), &mut lines[HEADINGS + self.index]);
        // With this entry, the update that the other columns get is right for the pivot's too.
        entry.set(own, simd.splat(self.rate - self.sign));
        let mut held = [simd.splat(0.0); N];
        for (held, block) in held.iter_mut().zip(&mut *own) {
            *held = simd.load(*block) * simd.splat(-inverse);
            *block = held.block();
        }
        entry.set(own, simd.splat(self.sign * inverse));
        for line in &mut lines[..HEADINGS] {
            self.update(simd, line, held);
        }
        for line in self.others() {
            self.update(simd, &mut lines[line], held);
        }
    }

    #[inline(always)]
    fn update<S: Shaped, const N: usize>(self, simd: S, line: &mut [Block; N], held: [S::Vector; N]) {
        let factor = simd.splat(flat(line)[self.column]);
        for (block, &held) in line.iter_mut().zip(&held) {
            *block = factor.mul_add(held, simd.load(*block)).block();
        }
    }

    #[inline(always)]
    fn eliminate_long<S: Shaped>(self, simd: S, lines: &mut [Block], held: &mut [Block]) {
        let (width, inverse) = (held.len(), 1.0 / self.rate);
        let own = &mut lines[(HEADINGS + self.index) * width..][..width];
        flat_mut(own)[self.column] = self.rate - self.sign;
        set_scaled(simd, held, -inverse, own);
        own.copy_from_slice(held);
        flat_mut(own)[self.column] = self.sign * inverse;
        for line in (0..HEADINGS).chain(self.others()) {
            let line = &mut lines[line * width..][..width];
            add_scaled(simd, line, flat(line)[self.column], held);
        }
    }
}
