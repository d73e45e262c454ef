//! The null space in which posture may change: that of the contacts, the held links and the CoM's x and y.

use handhold_robot::spatial::Vec3;
use handhold_robot::{Kinematics, Model};
use handhold_solve::NullSpace;

/// Keeps the projection continuous where a limb straightens. It is small beside the squared lever of any joint.
const DAMPING: f64 = 1e-7;

#[derive(Debug)]
pub(crate) struct PostureSpace {
    space: NullSpace,
    sound: bool,
}

handhold_solve::copy_in_place!(pub PostureSpace { plain: sound; deep: space; });

impl PostureSpace {
    /// Room for this many held points and bodies together.
    pub fn new(model: &Model, holds: usize) -> Self {
        Self { space: NullSpace::with_capacity(2 + 6 * holds, model.dof()), sound: false }
    }

    /// Each hold is a body with one point of it to keep still, or with `None` to keep all of it still.
    pub fn set(&mut self, model: &Model, kinematics: &Kinematics, holds: impl Iterator<Item = (usize, Option<Vec3>)>) {
        self.space.clear();
        for (body, point) in holds {
            let lever = point.unwrap_or(kinematics.poses[body].origin) - kinematics.com;
            kinematics.add_jacobian(model, body, |twist| twist.velocity_at(&lever).into(), self.space.rows::<3>());
            if point.is_none() {
                kinematics.add_jacobian(model, body, |twist| twist.angular.into(), self.space.rows::<3>());
            }
        }
        for (axis, row) in self.space.rows::<2>().into_iter().enumerate() {
            row.iter_mut().zip(&kinematics.com_jacobian).for_each(|(entry, column)| *entry = column[axis]);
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
