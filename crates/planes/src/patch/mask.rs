//! A grid of squares that are set or clear.

use std::ops::Range;

use nalgebra::Vector2;

/// The outermost rows and columns stay clear, so every set square has eight neighbours.
#[derive(Clone, Debug)]
pub struct Mask {
    pub width: usize,
    pub height: usize,
    pub set: Vec<bool>,
}

/// Set squares that hang together by their sides.
pub struct Island {
    /// Cropped, with a clear border.
    pub mask: Mask,
    /// Where the cropped mask starts in the whole one.
    pub corner: [usize; 2],
}

impl Mask {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, set: vec![false; width * height] }
    }

    pub fn count(&self) -> usize {
        self.set.iter().filter(|set| **set).count()
    }

    /// Whether the square under `point` is set.
    pub fn covers(&self, point: &Vector2<f64>) -> bool {
        let (x, y) = (point.x as usize, point.y as usize);
        x < self.width && y < self.height && self.set[y * self.width + x]
    }

    pub fn center(&self, square: usize) -> Vector2<f64> {
        Vector2::new((square % self.width) as f64 + 0.5, (square / self.width) as f64 + 0.5)
    }

    /// The centres of the set squares.
    pub fn centers(&self) -> impl Iterator<Item = Vector2<f64>> {
        self.rows().flat_map(|(y, row)| {
            let set = row.iter().enumerate().filter(|(_, set)| **set);
            set.map(move |(x, _)| Vector2::new(x as f64 + 0.5, y as f64 + 0.5))
        })
    }

    pub fn rows(&self) -> impl Iterator<Item = (usize, &[bool])> {
        self.set.chunks_exact(self.width).enumerate()
    }

    /// Also sets the squares with three or four set sides: gaps that sampling leaves by chance.
    pub fn without_pinholes(&self) -> Self {
        self.filtered(|[above, row, below], x| {
            row[x] | (u8::from(above[x]) + u8::from(below[x]) + u8::from(row[x - 1]) + u8::from(row[x + 1]) >= 3)
        })
    }

    /// The squares whose eight neighbours are all set.
    pub fn eroded(&self) -> Self {
        self.filtered(|rows, x| rows.iter().fold(true, |all, row| all & row[x - 1] & row[x] & row[x + 1]))
    }

    /// The set squares and their eight neighbours. Unlike in other masks, these may lie on the border.
    pub fn dilated(&self) -> Self {
        let mut result = self.clone();
        for shift in [1, self.width] {
            let source = result.set.clone();
            result.set.iter_mut().zip(&source[shift..]).for_each(|(to, from)| *to |= from);
            result.set[shift..].iter_mut().zip(&source).for_each(|(to, from)| *to |= from);
        }
        result
    }

    fn filtered(&self, rule: impl Fn([&[bool]; 3], usize) -> bool) -> Self {
        let (mut result, width) = (Self::new(self.width, self.height), self.width);
        for y in 1..self.height - 1 {
            let rows = [y - 1, y, y + 1].map(|y| &self.set[y * width..][..width]);
            for (x, square) in result.set[y * width..][..width - 1].iter_mut().enumerate().skip(1) {
                *square = rule(rows, x);
            }
        }
        result
    }

    /// The islands of at least `least` squares.
    pub fn islands(mut self, least: usize) -> Vec<Island> {
        let (mut islands, width) = (Vec::new(), self.width);
        let mut runs: Vec<Range<usize>> = Vec::new();
        let mut from = 0;
        while let Some(skipped) = self.set[from..].iter().position(|set| *set) {
            from += skipped;
            runs.clear();
            runs.push(self.take_run(from));
            let mut next = 0;
            while let Some(run) = runs.get(next).cloned() {
                for square in (run.start - width..run.end - width).chain(run.start + width..run.end + width) {
                    if self.set[square] {
                        runs.push(self.take_run(square));
                    }
                }
                next += 1;
            }
            if runs.iter().map(Range::len).sum::<usize>() >= least {
                islands.push(Island::from_runs(&runs, width));
            }
        }
        islands
    }

    /// Clears and returns the horizontal run of set squares through `square`.
    fn take_run(&mut self, square: usize) -> Range<usize> {
        let left = self.set[..square].iter().rev().take_while(|set| **set).count();
        let run = square - left..square + self.set[square..].iter().take_while(|set| **set).count();
        self.set[run.clone()].fill(false);
        run
    }

    /// The centre and the diameter, in squares, of about the largest disc on the mask, by a 3-4 chamfer transform.
    pub fn widest(&self) -> (Vector2<f64>, f64) {
        let width = self.width;
        let mut depth = vec![0u16; self.set.len()];
        let across = |row: &[u16]| (row[0].min(row[2]) + 4).min(row[1] + 3);
        for square in (0..depth.len()).filter(|&square| self.set[square]) {
            depth[square] = across(&depth[square - width - 1..][..3]).min(depth[square - 1] + 3);
        }
        let (mut deepest, mut at) = (0, 0);
        for square in (0..depth.len()).rev().filter(|&square| self.set[square]) {
            depth[square] = depth[square].min(across(&depth[square + width - 1..][..3])).min(depth[square + 1] + 3);
            if depth[square] > deepest {
                (deepest, at) = (depth[square], square);
            }
        }
        (self.center(at), 2.0 * f64::from(deepest) / 3.0 - 1.0)
    }
}

impl Island {
    fn from_runs(runs: &[Range<usize>], width: usize) -> Self {
        let (mut low, mut high) = ([usize::MAX; 2], [0; 2]);
        for run in runs {
            let (x, y) = (run.start % width, run.start / width);
            low = [low[0].min(x - 1), low[1].min(y - 1)];
            high = [high[0].max(x + run.len() + 1), high[1].max(y + 2)];
        }
        let mut mask = Mask::new(high[0] - low[0], high[1] - low[1]);
        for run in runs {
            let start = (run.start / width - low[1]) * mask.width + run.start % width - low[0];
            mask.set[start..][..run.len()].fill(true);
        }
        Self { mask, corner: low }
    }
}
