//! Where a tableau is kept between calls, and how that memory is divided.
//!
//! All the parts of one type lie in one vector. For a program with one of the fixed shapes, each part is then at a known
//! distance from its start and of a known length, so a step neither fetches addresses nor checks most of its indices.

use super::program::Program;
use super::shape::{Shaped, room_for};
use super::tableau::{HEADINGS, NEGLIGIBLE_RATE, Rest, Tableau, USUAL};
use super::walk::Course;
use crate::dense::flat;
use crate::simd::{Block, LANES};

/// What a tableau holds besides its vectors.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    pub rows: usize,
    pub columns: usize,
    /// The number of basic weights, which is that of the tight rows.
    pub count: usize,
    pub point: [f64; 2],
    /// No slot blocks with a smaller rate than this.
    pub negligible: f64,
    /// The steps since the last start, and the most that may be taken.
    pub pivots: usize,
    pub pivot_limit: usize,
    /// The steps in a row that had no length.
    pub stalled: usize,
    /// Whether something since the last start may have cost many digits.
    pub doubtful: bool,
}

/// The lengths of the parts, in blocks.
#[derive(Clone, Copy, Debug)]
struct Layout {
    height: usize,
    width: usize,
    /// Of the basic weights' slots.
    weights: usize,
}

impl Layout {
    #[inline(always)]
    fn new((height, width): (usize, usize)) -> Self {
        Self { height, width, weights: height.min(width).max(USUAL) }
    }

    #[inline(always)]
    fn slots(self) -> usize {
        self.height + self.weights
    }

    /// There is one line to spare, which a pivot may write before it knows that the line stays.
    #[inline(always)]
    fn lines(self) -> usize {
        (HEADINGS + self.weights * LANES + 1) * self.width
    }

    #[inline(always)]
    fn numbers(self) -> usize {
        4 * self.slots() + self.lines() + 3 * self.width
    }

    #[inline(always)]
    fn names(self) -> usize {
        (2 * self.weights + self.width) * LANES
    }
}

#[derive(Debug)]
pub(super) struct Store {
    pub tally: Tally,
    /// A walk that will go on from this tableau.
    pub paused: Option<Course>,
    /// Of the program that was last loaded.
    layout: Layout,
    numbers: Vec<Block>,
    names: Vec<usize>,
    resting: Vec<Rest>,
}

impl Store {
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        let layout = Layout::new(room_for(rows, columns));
        Self {
            tally: Tally { negligible: NEGLIGIBLE_RATE, ..Tally::default() },
            paused: None,
            layout,
            numbers: vec![Block::default(); layout.numbers()],
            names: vec![0; layout.names()],
            resting: vec![Rest::default(); layout.width * LANES],
        }
    }

    /// Becomes the same as another of its capacity, as far as a later call could tell.
    pub fn copy_from(&mut self, Self { tally, paused, layout, numbers, names, resting }: &Self) {
        self.paused = *paused;
        if paused.is_some() {
            (self.tally, self.layout) = (*tally, *layout);
            self.numbers.clone_from(numbers);
            self.names.clone_from(names);
            self.resting.clone_from(resting);
        }
    }

    /// Starts on a program, at the basis in which every weight is zero.
    #[inline(always)]
    pub fn load<'a, S: Shaped>(&'a mut self, simd: S, program: &'a Program) -> Tableau<'a, S> {
        self.layout = Layout::new(program.shape());
        let mut tableau = self.open(simd, program);
        tableau.reset();
        tableau
    }

    /// The tableau of the program that was last loaded.
    #[inline(always)]
    pub fn open<'a, S: Shaped>(&'a mut self, simd: S, program: &'a Program) -> Tableau<'a, S> {
        let layout = Layout::new((simd.height(program.shape().0), simd.width(program.shape().1)));
        let (numbers, names) = (&mut &mut self.numbers[..layout.numbers()], &mut &mut self.names[..layout.names()]);
        Tableau {
            simd,
            program,
            tally: &mut self.tally,
            height: layout.height,
            matrix: &program.matrix.data[..(layout.width * LANES + 1) * layout.height],
            value: cut(numbers, layout.slots()),
            lines: cut(numbers, layout.lines()),
            lower: cut(numbers, layout.slots()),
            upper: cut(numbers, layout.slots()),
            rate: cut(numbers, layout.slots()),
            movable: cut(numbers, layout.width),
            line: cut(numbers, layout.width),
            cost: cut(numbers, layout.width),
            basic: cut(names, layout.weights * LANES),
            tight: cut(names, layout.weights * LANES),
            sources: cut(names, layout.width * LANES),
            resting: &mut self.resting[..layout.width * LANES],
        }
    }

    pub fn vertex(&self) -> Vertex<'_> {
        let (layout, count) = (self.layout, self.tally.count);
        let heading = |axis: usize| flat(&self.numbers[layout.slots() + axis * layout.width..][..layout.width]);
        Vertex {
            size: (self.tally.rows, self.tally.columns),
            basic: &self.names[..count],
            values: &flat(&self.numbers[layout.height..])[..count],
            tight: &self.names[layout.weights * LANES..][..count],
            resting: &self.resting,
            headings: [heading(0), heading(1)],
        }
    }
}

/// Takes the first items off a slice.
#[inline(always)]
fn cut<'a, T>(rest: &mut &'a mut [T], len: usize) -> &'a mut [T] {
    let (first, after) = std::mem::take(rest).split_at_mut(len);
    *rest = after;
    first
}

/// A tableau's basis, to be read.
#[derive(Clone, Copy)]
pub(super) struct Vertex<'a> {
    /// The program's rows and columns.
    pub size: (usize, usize),
    pub basic: &'a [usize],
    pub values: &'a [f64],
    pub tight: &'a [usize],
    pub resting: &'a [Rest],
    pub headings: [&'a [f64]; HEADINGS],
}

impl<'a> Vertex<'a> {
    /// The basic weights, as `(column, weight)`.
    #[inline(always)]
    pub fn weights(self) -> impl ExactSizeIterator<Item = (usize, f64)> + 'a {
        self.basic.iter().zip(self.values).map(|(&column, &value)| (column, value))
    }

    /// Each tight row, with the rate of the point along `direction` as that row's bounds rise.
    #[inline(always)]
    pub fn multipliers(self, direction: [f64; 2]) -> impl ExactSizeIterator<Item = (usize, f64)> + 'a {
        let [x, y] = self.headings;
        self.tight.iter().map(
            #[inline(always)]
            move |&tight| {
                let rest = &self.resting[tight];
                (rest.variable - self.size.1, rest.sign * (direction[0] * x[tight] + direction[1] * y[tight]))
            },
        )
    }
}
