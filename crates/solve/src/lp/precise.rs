//! The boundary walk on a whole tableau in extended precision, for programs that rounding defeats. It allocates.
//!
//! Each row is loosened by a different hair, which these numbers resolve. So no step is degenerate, and there are no
//! ties to break. Each weight has a slight price, so that no vast force draws on the rounding in the program itself.

use super::boundary::{Boundary, turned};
use super::failure::Failure;
use super::program::Program;
use super::wide::Wide;

/// How far the rows are loosened, and the price of a weight.
#[derive(Clone, Copy, Debug)]
pub(super) struct Manner(f64, f64);

/// In the order in which they are tried.
pub(super) fn manners() -> impl Iterator<Item = Manner> {
    let with_each_price = |hair: f64| {
        [1e-12, 1e-10, 1e-16, 1e-9, 1e-14, 1e-11, 1e-8, 1e-15, 1e-13, 1e-19].map(|price| Manner(hair, price))
    };
    [1e-13, 1e-11, 1e-15, 1e-10, 1e-9, 1e-12, 1e-18].into_iter().flat_map(with_each_price)
}

/// Rates below this are rounding.
const NEGLIGIBLE: f64 = 1e-24;
/// The slope of the first objective, which no edge is likely to face.
const FIRST_SLOPE: f64 = 0.301_637_594_172_83;
/// Stands for an infinite bound.
const FAR: f64 = 1e100;

/// Variables `0..columns` are the weights, and `columns + r` is the value of row `r`.
pub(super) struct Precise {
    /// By variable.
    values: Vec<Wide>,
    bounds: Vec<[Wide; 2]>,
    basic: Vec<usize>,
    /// By column: its variable, and 1 if that is on its lower bound or -1 if on its upper.
    resting: Vec<(usize, f64)>,
    /// The rates as each resting variable rises: of the basic variables, then of x, y and the price.
    lines: Vec<Vec<Wide>>,
    steps_left: usize,
}

impl Precise {
    pub fn new(program: &Program, Manner(hair, price): Manner) -> Self {
        let (rows, columns) = program.size();
        let line = |row: usize| (0..columns).map(|column| program.column(column)[row].into()).collect();
        let loosened = |row: usize| {
            let (_, lower, upper) = program.row(row);
            let hair = |side: usize| Wide::from(hair * (1.5 + 0.5 * ((2 * row + side + 1) as f64).powi(2).sin()));
            [Wide::from(lower.max(-FAR)) - hair(0), Wide::from(upper.min(FAR)) + hair(1)]
        };
        Self {
            values: (0..columns).map(|_| 0.0).chain((0..rows).map(|row| program.row(row).0)).map(Wide::from).collect(),
            bounds: (0..columns).map(|_| [0.0.into(), FAR.into()]).chain((0..rows).map(loosened)).collect(),
            basic: (columns..columns + rows).collect(),
            resting: (0..columns).map(|column| (column, 1.0)).collect(),
            lines: (0..rows).chain(0..2).map(line).chain([vec![price.into(); columns]]).collect(),
            steps_left: 1000 + 100 * (rows + columns),
        }
    }

    /// Finds the polygon, or the rows and multipliers that refute the program.
    pub fn walk(mut self, boundary: &mut Boundary, refutation: &mut Vec<(usize, f64)>) -> Result<(), Failure> {
        self.reach_feasibility(refutation)?;
        self.maximise([1.0.into(), FIRST_SLOPE.into()])?;
        boundary.begin(self.point(), self.weights());
        for sector in 0..5 {
            let objective = |slope: Wide| turned([1.0.into(), slope], sector);
            let last_slope = Wide::from(if sector == 4 { FIRST_SLOPE } else { 1.0 });
            while let Some((column, slope)) = self.next_column(sector).filter(|&(_, slope)| slope < last_slope) {
                let inverse = 1.0 / slope.nearest().hypot(1.0);
                let rates = self.multipliers(&self.gains(objective(slope)));
                let normal = objective(slope).map(|part| part.nearest() * inverse);
                let begun =
                    boundary.prepare(self.point(), normal, rates.into_iter().map(|(row, rate)| (row, rate * inverse)));
                self.step(column)?;
                boundary.record(begun, self.point(), self.weights(), false)?;
            }
        }
        Ok(())
    }

    /// The multipliers of the furthest point along a direction.
    pub fn fence(mut self, direction: [f64; 2]) -> Option<Vec<(usize, f64)>> {
        let direction = direction.map(Wide::from);
        self.reach_feasibility(&mut Vec::new()).and_then(|()| self.maximise(direction)).ok()?;
        Some(self.multipliers(&self.gains(direction)))
    }

    fn point(&self) -> [f64; 2] {
        [0, 1].map(|axis| self.values[self.resting.len() + axis].nearest())
    }

    fn weights(&self) -> std::vec::IntoIter<(usize, f64)> {
        let weights = self.basic.iter().filter(|&&variable| variable < self.resting.len());
        weights.map(|&variable| (variable, self.values[variable].nearest())).collect::<Vec<_>>().into_iter()
    }

    /// By column: the rate of the point along a direction, less that of the price.
    fn gains(&self, [a, b]: [Wide; 2]) -> Vec<Wide> {
        let [x, y, price] = [0, 1, 2].map(|line| &self.lines[self.basic.len() + line]);
        (0..x.len()).map(|column| a * x[column] + b * y[column] - price[column]).collect()
    }

    /// The gains of the rows that rest.
    fn multipliers(&self, gains: &[Wide]) -> Vec<(usize, f64)> {
        let of_row =
            |(&(variable, _), gain): (&(usize, f64), &Wide)| Some((variable.checked_sub(gains.len())?, gain.nearest()));
        self.resting.iter().zip(gains).filter_map(of_row).collect()
    }

    fn improving_column(&self, gains: &[Wide]) -> Option<usize> {
        let rates = self.resting.iter().zip(gains).map(|((_, sign), gain)| sign * gain.nearest()).enumerate();
        rates.filter(|&(_, rate)| rate > NEGLIGIBLE).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(column, _)| column)
    }

    /// The column whose normal the objective passes next in a sector, and the slope at which it does.
    fn next_column(&self, sector: usize) -> Option<(usize, Wide)> {
        let [level, sloped] = [0.0, 1.0].map(|slope| self.gains(turned([1.0.into(), slope.into()], sector)));
        let passed = |column: usize| {
            let sideways = sloped[column] - level[column];
            (self.resting[column].1 * sideways.nearest() > NEGLIGIBLE).then(|| (column, -level[column] / sideways))
        };
        (0..level.len()).filter_map(passed).reduce(|best, other| if other.1 < best.1 { other } else { best })
    }

    /// 1 if a variable must rise to its bounds, -1 if it must fall, and otherwise 0.
    fn wanted(&self, variable: usize) -> f64 {
        let (value, [lower, upper]) = (self.values[variable], self.bounds[variable]);
        f64::from((lower - value).nearest() > NEGLIGIBLE) - f64::from((value - upper).nearest() > NEGLIGIBLE)
    }

    /// Minimises the sum of the violations.
    fn reach_feasibility(&mut self, refutation: &mut Vec<(usize, f64)>) -> Result<(), Failure> {
        while self.basic.iter().any(|&variable| self.wanted(variable) != 0.0) {
            let mut gains = self.gains(Default::default());
            refutation.clear();
            for (&variable, line) in self.basic.iter().zip(&self.lines).filter(|(v, _)| self.wanted(**v) != 0.0) {
                let wanted = self.wanted(variable);
                gains.iter_mut().zip(line).for_each(|(gain, &rate)| *gain = *gain + rate * wanted.into());
                refutation.extend(variable.checked_sub(gains.len()).map(|row| (row, -wanted)));
            }
            let Some(column) = self.improving_column(&gains) else {
                refutation.extend(self.multipliers(&gains));
                return Err(Failure::Infeasible);
            };
            self.step(column)?;
        }
        Ok(())
    }

    fn maximise(&mut self, direction: [Wide; 2]) -> Result<(), Failure> {
        while let Some(column) = self.improving_column(&self.gains(direction)) {
            self.step(column)?;
        }
        Ok(())
    }

    /// Moves a column's variable off its bound, until it or a basic one meets a bound.
    fn step(&mut self, column: usize) -> Result<(), Failure> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Failure::PivotLimit)?;
        let (entering, sign) = self.resting[column];
        let (mut length, mut blocking) = (self.bounds[entering][1] - self.bounds[entering][0], None);
        for (index, (&variable, line)) in self.basic.iter().zip(&self.lines).enumerate() {
            let (rate, wanted) = (line[column] * sign.into(), self.wanted(variable));
            if rate.nearest().abs() > NEGLIGIBLE && rate.nearest() * wanted >= 0.0 {
                // One that is violated stops at the nearer bound, and any other at the bound ahead of it.
                let side = usize::from((rate.nearest() > 0.0) == (wanted == 0.0));
                let room = (self.bounds[variable][side] - self.values[variable]) / rate;
                if room < length {
                    (length, blocking) = (room, Some((index, side)));
                }
            }
        }
        if length.nearest().is_nan() || length.nearest().abs() > 0.1 * FAR {
            return Err(Failure::Numerical);
        }
        let change = length * sign.into();
        self.values[entering] = self.values[entering] + change;
        for (&variable, line) in self.basic.iter().zip(&self.lines) {
            self.values[variable] = self.values[variable] + line[column] * change;
        }
        match blocking {
            Some((index, side)) => {
                self.resting[column] = (std::mem::replace(&mut self.basic[index], entering), [1.0, -1.0][side]);
                self.pivot(index, column);
            }
            None => self.resting[column].1 = -sign,
        }
        Ok(())
    }

    fn pivot(&mut self, index: usize, column: usize) {
        let mut own = std::mem::take(&mut self.lines[index]);
        let scale = Wide::from(-1.0) / std::mem::replace(&mut own[column], Wide::from(-1.0));
        own.iter_mut().for_each(|rate| *rate = *rate * scale);
        for line in self.lines.iter_mut().filter(|line| line.get(column).is_some_and(|rate| rate.nearest() != 0.0)) {
            let factor = std::mem::take(&mut line[column]);
            line.iter_mut().zip(&own).for_each(|(rate, &own)| *rate = *rate + factor * own);
        }
        self.lines[index] = own;
    }
}
