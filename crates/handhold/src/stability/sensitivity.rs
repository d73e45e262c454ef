//! The null space in which posture may change: that of the contacts, the held links and the CoM's x and y.

use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{Kinematics, Model};
use handhold_solve::NullSpace;

/// Keeps the projection continuous where a limb straightens. It is small beside the squared lever of any joint.
const DAMPING: f64 = 1e-7;

#[derive(Debug)]
pub(crate) struct PostureSpace {
    space: NullSpace,
    row: Vec<f64>,
    sound: bool,
}

impl PostureSpace {
    /// Room for this many held points and bodies together.
    pub fn new(model: &Model, holds: usize) -> Self {
        Self { space: NullSpace::with_capacity(2 + 6 * holds, model.dof()), row: vec![0.0; model.dof()], sound: false }
    }

    /// Each hold is a body with one point of it to keep still, or with `None` to keep all of it still.
    pub fn set(&mut self, model: &Model, kinematics: &Kinematics, holds: impl Iterator<Item = (usize, Option<Vec3>)>) {
        self.space.clear();
        for (body, point) in holds {
            let point_or_origin = point.unwrap_or(kinematics.poses[body].origin);
            let forces = (0..3).map(|axis| kinematics.force_at(Vec3::ith(axis, 1.0), &point_or_origin));
            let moments = (0..3).map(|axis| Spatial { linear: Vec3::zeros(), angular: Vec3::ith(axis, 1.0) });
            for wrench in forces.chain(moments.filter(|_| point.is_none())) {
                self.row.fill(0.0);
                kinematics.add_generalised_force(model, body, &wrench, &mut self.row);
                self.space.push(&self.row, 1.0);
            }
        }
        for axis in 0..2 {
            self.row.iter_mut().zip(&kinematics.com_jacobian).for_each(|(entry, column)| *entry = column[axis]);
            self.space.push(&self.row, 1.0);
        }
        self.sound = self.space.factor(DAMPING);
    }

    /// Projects a gradient in place, and returns its squared norm.
    pub fn project(&mut self, gradient: &mut [f64]) -> f64 {
        if self.sound {
            self.space.project(gradient)
        } else {
            gradient.fill(0.0)
        }
        gradient.iter().map(|rate| rate * rate).sum()
    }
}
