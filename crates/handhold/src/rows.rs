//! Writes motions of points, bodies and the CoM as rows of the QP, whose first unknowns are the generalised velocity.

use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{Kinematics, Model};
use handhold_solve::qp::{Limit, Problem};

pub(crate) const AXES: [Vec3; 3] = [Vec3::new(1.0, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.0), Vec3::new(0.0, 0.0, 1.0)];
/// The weight that makes a task an equality.
pub(crate) const EXACT: f64 = f64::INFINITY;

pub(crate) struct Rows<'a> {
    pub model: &'a Model,
    pub kinematics: &'a Kinematics,
    pub problem: &'a mut Problem,
}

fn moment(axis: Vec3) -> Spatial {
    Spatial { linear: Vec3::zeros(), angular: axis }
}

impl Rows<'_> {
    /// Asks for the velocity of a body's point, which is given in the world.
    pub fn move_point(&mut self, body: usize, point: &Vec3, velocity: &Vec3, weight: f64) {
        let (point, rows) = (point - self.kinematics.com, self.problem.rows((*velocity).into(), weight));
        self.kinematics.add_jacobian(self.model, body, |twist| twist.velocity_at(&point).into(), rows);
    }

    /// Asks for a body's angular velocity about some axes.
    pub fn turn<const N: usize>(&mut self, body: usize, axes: &[Vec3; N], velocity: &Vec3, weight: f64) {
        let along = |vector: &Vec3| std::array::from_fn::<_, N, _>(|axis| axes[axis].dot(vector));
        let rows = self.problem.rows(along(velocity), weight);
        self.kinematics.add_jacobian(self.model, body, |twist| along(&twist.angular), rows);
    }

    pub fn move_com(&mut self, velocity: &Vec3, weights: [f64; 3]) {
        for (axis, weight) in weights.into_iter().enumerate() {
            let row = self.problem.task(velocity[axis], weight);
            row.iter_mut().zip(&self.kinematics.com_jacobian).for_each(|(entry, column)| *entry = column[axis]);
        }
    }

    /// Bounds the CoM's speed along a direction.
    pub fn limit_com(&mut self, direction: &Vec3, limit: Limit) {
        let row = self.problem.limit(limit);
        row.iter_mut().zip(&self.kinematics.com_jacobian).for_each(|(entry, column)| *entry = column.dot(direction));
    }

    /// Bounds a body's angular speed about an axis.
    pub fn limit_turn(&mut self, body: usize, axis: Vec3, limit: Limit) {
        self.kinematics.add_generalised_force(self.model, body, &moment(axis), self.problem.limit(limit));
    }

    /// Bounds how fast a distance falls, given its gradient. Returns the row.
    pub fn limit_fall(&mut self, gradient: &[f64], limit: Limit) -> &mut [f64] {
        let row = self.problem.limit(limit);
        row.iter_mut().zip(gradient).for_each(|(entry, rate)| *entry = -rate);
        row
    }
}
