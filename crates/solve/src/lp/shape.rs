//! Small programs are padded to one of a few shapes, for which the simplex steps are compiled with every length known.
//!
//! A step on such a program is a few hundred vector operations. Loops of unknown length would cost as much again.

use crate::dense::{add_long, add_short, blocks_for, with_fixed_length};
use crate::simd::{Block, Portable, Simd};

/// The blocks in a column and in a row. With four rays a point, they hold two feet; one limb more; and two more.
pub(super) const SHAPES: [(usize, usize); 3] = [(5, 8), (7, 9), (9, 10)];

/// The blocks in a column and in a row of a program of this size.
#[inline]
pub(super) fn shape_for(rows: usize, columns: usize) -> (usize, usize) {
    let own = (blocks_for(rows).max(1), blocks_for(columns).max(1));
    SHAPES.into_iter().find(|shape| own.0 <= shape.0 && own.1 <= shape.1).unwrap_or(own)
}

/// Blocks enough for a column and a row of any program up to this size.
pub(super) fn room_for(rows: usize, columns: usize) -> (usize, usize) {
    let (own, largest) = (shape_for(rows, columns), SHAPES[SHAPES.len() - 1]);
    (own.0.max(largest.0), own.1.max(largest.1))
}

/// Kernels that know a program's shape. Both lengths are 0 for a program that has none of the [`SHAPES`].
pub(super) trait Shaped: Simd {
    const HEIGHT: usize;
    const WIDTH: usize;

    /// The blocks in a column, which are `given`.
    #[inline(always)]
    fn height(self, given: usize) -> usize {
        if Self::HEIGHT == 0 { given } else { Self::HEIGHT }
    }

    /// The blocks in a row, which are `given`.
    #[inline(always)]
    fn width(self, given: usize) -> usize {
        if Self::WIDTH == 0 { given } else { Self::WIDTH }
    }
}

/// The kernels `S` for the shape of this index, or for any shape with an index past the last.
#[derive(Clone, Copy)]
pub(super) struct Kernels<S, const INDEX: usize>(pub S);

/// For work that is too slight to be worth choosing kernels for.
pub(super) const ANY: Kernels<Portable, { SHAPES.len() }> = Kernels(Portable);

impl<S: Simd, const INDEX: usize> Simd for Kernels<S, INDEX> {
    type Vector = S::Vector;
    const SHORT: bool = INDEX < SHAPES.len();
    #[inline(always)]
    fn load(self, block: Block) -> S::Vector {
        self.0.load(block)
    }
    #[inline(always)]
    fn splat(self, value: f64) -> S::Vector {
        self.0.splat(value)
    }
}

impl<S: Simd, const INDEX: usize> Shaped for Kernels<S, INDEX> {
    const HEIGHT: usize = if INDEX < SHAPES.len() { SHAPES[INDEX].0 } else { 0 };
    const WIDTH: usize = if INDEX < SHAPES.len() { SHAPES[INDEX].1 } else { 0 };
}

/// Sets `target` to `start` plus the terms' shares of `lines`, which are as long as a program's columns.
#[inline(always)]
pub(super) fn add_columns<S: Shaped>(
    simd: S,
    target: &mut [Block],
    start: &[Block],
    terms: impl Iterator<Item = (f64, usize)>,
    lines: &[Block],
) {
    let start = Some(start);
    with_fixed_length!(
        S::HEIGHT,
        |N| add_short::<S, N>(simd, target, start, terms, lines),
        add_long(simd, target, start, terms, lines, target.len())
    );
}

/// The same for lines as long as a program's rows. Without `start`, the sum is added to `target`.
#[inline(always)]
pub(super) fn add_lines<S: Shaped>(
    simd: S,
    target: &mut [Block],
    start: Option<&[Block]>,
    terms: impl Iterator<Item = (f64, usize)>,
    lines: &[Block],
) {
    with_fixed_length!(
        S::WIDTH,
        |N| add_short::<S, N>(simd, target, start, terms, lines),
        add_long(simd, target, start, terms, lines, target.len())
    );
}

/// Evaluates an expression with `$simd` bound to the best kernels for a program. An x86 processor without AVX2 is rare,
/// and gets only those for any shape, which spares the compiler the rest.
macro_rules! shaped {
    ($program:expr, |$simd:ident| $body:expr) => {
        shaped!(@ $program, $simd, $body, 0 1 2)
    };
    (@ $program:expr, $simd:ident, $body:expr, $($index:literal)*) => {
        'shaped: {
            use $crate::lp::shape::{Kernels, SHAPES};
            $(if $program.shape() == SHAPES[$index] {
                #[cfg(target_arch = "x86_64")]
                if let Some(simd) = $crate::simd::avx2::Avx2::detect() {
                    let $simd = Kernels::<_, $index>(simd);
                    break 'shaped simd.0.vectorize($crate::simd::once(#[inline(always)] || $body));
                }
                #[cfg(not(target_arch = "x86_64"))]
                {
                    let $simd = Kernels::<_, $index>($crate::simd::Portable);
                    let result = $body;
                    break 'shaped result;
                }
            })*
            $crate::simd::dispatch!(|simd| {
                let $simd = Kernels::<_, { SHAPES.len() }>(simd);
                $body
            })
        }
    };
}
pub(super) use shaped;
