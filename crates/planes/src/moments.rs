//! Least-squares planes from sums that can be added together.

use nalgebra::{Matrix3, Vector3};

/// Weighted sums of 1, `p` and `p pᵀ` over a set of points.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moments {
    pub weight: f64,
    first: Vector3<f64>,
    second: Matrix3<f64>,
}

/// The plane of least squared distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fit {
    /// Of unit length, toward the origin.
    pub normal: Vector3<f64>,
    /// The origin's distance: `normal·p + offset = 0` on the plane.
    pub offset: f64,
    /// The standard deviations along the principal axes, smallest first.
    pub spread: [f64; 3],
}

impl Fit {
    pub fn distance(&self, point: &Vector3<f64>) -> f64 {
        self.normal.dot(point) + self.offset
    }
}

impl Moments {
    pub fn of(points: impl IntoIterator<Item = Vector3<f64>>) -> Self {
        let (mut weight, mut first, mut squares, mut products) = (0.0, Vector3::zeros(), [0.0; 3], [0.0; 3]);
        for p in points {
            weight += 1.0;
            first += p;
            squares = [squares[0] + p.x * p.x, squares[1] + p.y * p.y, squares[2] + p.z * p.z];
            products = [products[0] + p.x * p.y, products[1] + p.x * p.z, products[2] + p.y * p.z];
        }
        let ([xx, yy, zz], [xy, xz, yz]) = (squares, products);
        Self { weight, first, second: Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz) }
    }

    pub fn new(weight: f64, mean: &Vector3<f64>, covariance: &Matrix3<f64>) -> Self {
        Self { weight, first: mean * weight, second: (covariance + mean * mean.transpose()) * weight }
    }

    pub fn add(&mut self, other: &Self) {
        self.weight += other.weight;
        self.first += other.first;
        self.second += other.second;
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self { weight: self.weight * factor, first: self.first * factor, second: self.second * factor }
    }

    pub fn mean(&self) -> Vector3<f64> {
        self.first / self.weight
    }

    pub fn covariance(&self) -> Matrix3<f64> {
        let mean = self.mean();
        self.second / self.weight - mean * mean.transpose()
    }

    /// The mean squared distance of the points from `plane`.
    pub fn mean_square(&self, plane: &Fit) -> f64 {
        let Fit { normal, offset, .. } = plane;
        (normal.dot(&(self.second * normal)) + 2.0 * offset * normal.dot(&self.first)) / self.weight + offset * offset
    }

    /// `None` where the points single out no plane: too few, or on a line.
    pub fn fit(&self) -> Option<Fit> {
        let covariance = self.covariance();
        let values = eigenvalues(&covariance);
        let shifted = covariance - Matrix3::from_diagonal_element(values[0]);
        let [a, b, c] = [(0, 1), (0, 2), (1, 2)].map(|(i, j)| shifted.column(i).cross(&shifted.column(j)));
        let longer = |a: Vector3<f64>, b: Vector3<f64>| if a.norm_squared() > b.norm_squared() { a } else { b };
        let normal = longer(longer(a, b), c).normalize();
        let offset = -normal.dot(&self.mean());
        (offset.is_finite() && values[1] > 1e-6 * values[2]).then(|| Fit {
            normal: normal * offset.signum(),
            offset: offset.abs(),
            spread: values.map(|value| value.max(0.0).sqrt()),
        })
    }
}

/// Of a symmetric matrix, ascending, by the trigonometric solution of the characteristic cubic.
fn eigenvalues(matrix: &Matrix3<f64>) -> [f64; 3] {
    let mean = matrix.trace() / 3.0;
    let deviation = matrix - Matrix3::from_diagonal_element(mean);
    let scale = (deviation.norm_squared() / 6.0).sqrt();
    let angle = (deviation.determinant() / (2.0 * scale.powi(3))).clamp(-1.0, 1.0).acos() / 3.0;
    let (sin, cos) = angle.sin_cos();
    let across = 3f64.sqrt() * sin;
    [mean - scale * (cos + across), mean - scale * (cos - across), mean + 2.0 * scale * cos]
}
