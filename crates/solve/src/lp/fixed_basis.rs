//! The point of a given basis, with no simplex steps and no check that it is feasible or optimal.

use super::program::Program;
use super::simplex::Basis;

/// The workspace for `x_B = A_B⁻¹ (b - A_N x_N)`, reduced to the tight rows and the basic weights.
#[derive(Debug)]
pub struct FixedBasis {
    system: Vec<f64>,
    weights: Vec<f64>,
}

impl FixedBasis {
    /// Room for a program of this many rows.
    pub fn with_capacity(rows: usize) -> Self {
        Self { system: vec![0.0; rows * (rows + 1)], weights: vec![0.0; rows] }
    }

    /// The basis's point in the plane. None if the basis is singular, or is of a program of another size.
    pub fn point(&mut self, program: &Program, basis: &Basis) -> Option<[f64; 2]> {
        if basis.size != program.size() {
            return None;
        }
        let size = basis.weights.len();
        let width = size + 1;
        let system = &mut self.system[..size * width];
        for (equation, rest) in system.chunks_exact_mut(width).zip(&basis.tight) {
            let row = rest.variable - program.columns;
            let (constant, lower, upper) = program.row(row);
            for (entry, &column) in equation.iter_mut().zip(&basis.weights) {
                *entry = program.matrix.at(column, row);
            }
            equation[size] = if rest.sign > 0.0 { lower } else { upper } - constant;
        }
        for i in 0..size {
            let best =
                (i..size).max_by(|&a, &b| system[a * width + i].abs().total_cmp(&system[b * width + i].abs()))?;
            for j in i..width {
                system.swap(i * width + j, best * width + j);
            }
            let (pivot, below) = system[i * width..].split_at_mut(width);
            if pivot[i].abs() < 1e-12 {
                return None;
            }
            for equation in below.chunks_exact_mut(width) {
                let factor = equation[i] / pivot[i];
                equation[i..].iter_mut().zip(&pivot[i..]).for_each(|(entry, above)| *entry -= factor * above);
            }
        }
        let mut point = [program.constant[0], program.constant[1]];
        for (i, equation) in system.chunks_exact(width).enumerate().rev() {
            let known: f64 = (i + 1..size).map(|j| equation[j] * self.weights[j]).sum();
            self.weights[i] = (equation[size] - known) / equation[i];
            for (axis, coordinate) in point.iter_mut().enumerate() {
                *coordinate += self.weights[i] * program.matrix.at(basis.weights[i], axis);
            }
        }
        point.iter().all(|coordinate| coordinate.is_finite()).then_some(point)
    }
}
