//! The final fit of a patch: height above the region's plane, as a function of where the ray meets that plane.
//!
//! Range errors change the height but not the ray, so unlike a fit of perpendicular distances this one is not tilted
//! by them.

use nalgebra::{Matrix6, Vector2, Vector3, Vector6};

/// Marks that lean more than 15° from their region's plane are a slice through some other surface.
const MIN_COSINE: f64 = 0.966;

/// A point in a region's own axes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    pub place: Vector2<f32>,
    pub height: f32,
    /// The inverse of the noise's variance.
    pub weight: f32,
    pub index: u32,
}

pub struct Regression {
    pub center: Vector3<f64>,
    pub normal: Vector3<f64>,
    pub rms: f64,
    /// The standard deviation of the places, in the direction where it is least.
    pub breadth: f64,
}

impl Mark {
    fn position(&self) -> Vector3<f64> {
        Vector3::new(self.place.x.into(), self.place.y.into(), self.height.into())
    }
}

pub fn plane(marks: &[Mark]) -> Option<Regression> {
    let (mut total, mut first, mut squares, mut products, mut sum) =
        (0.0, Vector3::zeros(), [0.0; 2], [0.0; 3], Vector2::zeros());
    for mark in marks {
        let (p, weight) = (mark.position(), f64::from(mark.weight));
        let w = p * weight;
        total += weight;
        first += w;
        squares = [squares[0] + w.x * p.x, squares[1] + w.y * p.y];
        products = [products[0] + w.x * p.y, products[1] + w.x * p.z, products[2] + w.y * p.z];
        sum += p.xy();
    }
    let mean = first / total;
    let (xx, yy) = (squares[0] / total - mean.x * mean.x, squares[1] / total - mean.y * mean.y);
    let [xy, xz, yz] =
        [(0, mean.x * mean.y), (1, mean.x * mean.z), (2, mean.y * mean.z)].map(|(i, m)| products[i] / total - m);
    let normal = Vector3::new(xy * yz - yy * xz, xy * xz - xx * yz, xx * yy - xy * xy).normalize();
    let middle = sum / marks.len() as f64;
    let center = middle.push(mean.z - normal.xy().dot(&(middle - mean.xy())) / normal.z);
    let squared: f64 = marks.iter().map(|mark| normal.dot(&(mark.position() - center)).powi(2)).sum();
    let breadth = ((xx + yy - (xx - yy).hypot(2.0 * xy)) / 2.0).sqrt();
    (normal.z > MIN_COSINE).then(|| Regression { center, normal, rms: (squared / marks.len() as f64).sqrt(), breadth })
}

/// The greatest curvature of a quadric through the marks, or zero if it fits them little better than `plane` does.
pub fn curvature(marks: &[Mark], plane: &Regression) -> f64 {
    let (mut gram, mut moment, mut squared) = (Matrix6::zeros(), Vector6::zeros(), 0.0);
    for mark in marks.iter().step_by((marks.len() / 512) | 1) {
        let p = mark.position() - plane.center;
        let (terms, height) = (Vector6::new(p.x * p.x, p.x * p.y, p.y * p.y, p.x, p.y, 1.0), plane.normal.dot(&p));
        gram += terms * terms.transpose();
        moment += terms * height;
        squared += height * height;
    }
    // Neighbouring readings share their errors, so on a small patch chance alone lets a quadric explain much.
    let share = (256.0 / marks.len() as f64).clamp(0.08, 0.3);
    let quadric = gram.cholesky().map(|factors| factors.solve(&moment));
    quadric
        .filter(|q| q.dot(&moment) > share * squared)
        .map_or(0.0, |q| (q[0] + q[2]).abs() + (q[0] - q[2]).hypot(q[1]))
}
