//! A limb's own joints, and the wrench at its patch that their torques stand for.

use super::limb::Limb;
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{Kinematics, Model};
use nalgebra::{Matrix6, Vector6};

/// The bodies from a limb's link up to where it meets the trunk.
#[derive(Clone, Debug)]
pub(crate) struct Chain(Vec<usize>);

impl Chain {
    pub fn new(model: &Model, limb: &Limb, chest: usize) -> Self {
        Self(model.branch(limb.body, chest).collect())
    }

    /// Each joint, with the twist that a unit of its rate gives the patch. A point has no angular part.
    pub fn screws<'a>(
        &'a self,
        model: &'a Model,
        kinematics: &'a Kinematics,
        limb: &Limb,
    ) -> impl Iterator<Item = (usize, Spatial)> + 'a {
        let lever = kinematics.link_point(model, limb.link, &limb.patch.middle) - kinematics.com;
        let turns = f64::from(limb.patch.is_sole());
        self.0.iter().map(move |&body| {
            let screw = &kinematics.screws[body];
            (model.bodies[body].joint, Spatial { linear: screw.velocity_at(&lever), angular: screw.angular * turns })
        })
    }

    /// The wrench `w` at the patch that minimises `Σ weight_j · (torque_j - screw_j·w)²`. `of` gives a joint's torque
    /// and weight. `softening` keeps the wrench bounded where the limb is straight, as a share of its mean compliance.
    pub fn wrench(
        &self,
        model: &Model,
        kinematics: &Kinematics,
        limb: &Limb,
        softening: f64,
        of: impl Fn(usize) -> (f64, f64),
    ) -> Spatial {
        let (mut products, mut pull) = (Matrix6::zeros(), Vector6::zeros());
        for (joint, Spatial { linear, angular }) in self.screws(model, kinematics, limb) {
            let (screw, (torque, weight)) =
                (Vector6::new(linear.x, linear.y, linear.z, angular.x, angular.y, angular.z), of(joint));
            products += screw * (screw * weight).transpose();
            pull += screw * (weight * torque);
        }
        let floor = softening * (products.m11 + products.m22 + products.m33) / 3.0 + 1e-12;
        (0..6).for_each(|axis| products[(axis, axis)] += floor);
        let wrench = products.cholesky().map_or(Vector6::zeros(), |factors| factors.solve(&pull));
        Spatial {
            linear: Vec3::new(wrench[0], wrench[1], wrench[2]),
            angular: Vec3::new(wrench[3], wrench[4], wrench[5]),
        }
    }
}
