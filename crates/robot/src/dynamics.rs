//! Inverse dynamics, the mass matrix and the centroidal momentum matrix.

use crate::spatial::{Inertia, Spatial, Vec3};
use crate::{BASE, GRAVITY, Kinematics, Model};

/// The workspace for one model. Like [`Kinematics`], it works about the point where the centre of mass now is.
#[derive(Clone, Debug)]
pub struct Dynamics {
    /// By body, after [`Self::inverse`]: its twist.
    pub twists: Vec<Spatial>,
    /// By body, after [`Self::inverse`]: the rate of its twist.
    pub accelerations: Vec<Spatial>,
    own: Vec<Inertia>,
    carried: Vec<Inertia>,
    wrenches: Vec<Spatial>,
}

impl Dynamics {
    /// A workspace. Call [`Self::update`] before anything else.
    pub fn new(model: &Model) -> Self {
        let (spatials, inertias) =
            (vec![Spatial::default(); model.bodies.len()], vec![Inertia::default(); model.bodies.len()]);
        Self {
            twists: spatials.clone(),
            accelerations: spatials.clone(),
            own: inertias.clone(),
            carried: inertias,
            wrenches: spatials,
        }
    }

    /// Follows the kinematics to their configuration.
    pub fn update(&mut self, model: &Model, kinematics: &Kinematics) {
        self.carried.fill(Inertia::default());
        for (index, body) in model.bodies.iter().enumerate().rev() {
            let rotation = &kinematics.poses[index].rotation;
            let central = rotation * body.inertia * rotation.transpose();
            self.own[index] = Inertia::new(body.mass, &kinematics.centres[index], &central);
            self.carried[index] += self.own[index];
            if index > 0 {
                let carried = self.carried[index];
                self.carried[body.parent] += carried;
            }
        }
    }

    /// The generalised force that gives an acceleration against gravity, with no contact.
    pub fn inverse(
        &mut self,
        model: &Model,
        kinematics: &Kinematics,
        velocity: &[f64],
        acceleration: &[f64],
        out: &mut [f64],
    ) {
        self.twists[0] = kinematics.twist(model, 0, velocity);
        self.accelerations[0] = kinematics.twist(model, 0, acceleration);
        self.accelerations[0].linear -= self.twists[0].angular.cross(&Vec3::from_column_slice(&velocity[..3]));
        let lift = Spatial { linear: Vec3::z() * GRAVITY, angular: Vec3::zeros() };
        for (index, body) in model.bodies.iter().enumerate() {
            if index > 0 {
                let screw = kinematics.screws[index];
                let relative = screw * velocity[BASE + body.joint];
                self.twists[index] = self.twists[body.parent] + relative;
                self.accelerations[index] = self.accelerations[body.parent]
                    + screw * acceleration[BASE + body.joint]
                    + self.twists[body.parent].cross_twist(&relative);
            }
            let (inertia, twist) = (&self.own[index], &self.twists[index]);
            self.wrenches[index] =
                inertia.momentum(&(self.accelerations[index] + lift)) + twist.cross_wrench(&inertia.momentum(twist));
        }
        out.fill(0.0);
        for (index, body) in model.bodies.iter().enumerate().skip(1).rev() {
            let wrench = self.wrenches[index];
            out[BASE + body.joint] += kinematics.screws[index].dot(&wrench);
            self.wrenches[body.parent] += wrench;
        }
        kinematics.add_base_force(&self.wrenches[0], out);
    }

    /// After [`Self::inverse`]: the acceleration of a body's point, which is given in the world.
    #[inline]
    pub fn point_acceleration(&self, kinematics: &Kinematics, body: usize, point: &Vec3) -> Vec3 {
        let (twist, arm) = (&self.twists[body], point - kinematics.com);
        self.accelerations[body].velocity_at(&arm) + twist.angular.cross(&twist.velocity_at(&arm))
    }

    /// The mass matrix, row by row.
    pub fn mass_matrix(&self, model: &Model, kinematics: &Kinematics, out: &mut [f64]) {
        let size = model.dof();
        out.fill(0.0);
        // Each body's column reaches up to its ancestors only; adding the transpose below fills in the rest.
        for (index, body) in model.bodies.iter().enumerate().skip(1) {
            let momentum = self.carried[index].momentum(&kinematics.screws[index]);
            let row = &mut out[(BASE + body.joint) * size..][..size];
            kinematics.add_generalised_force(model, body.parent, &momentum, row);
            row[BASE + body.joint] += 0.5 * kinematics.screws[index].dot(&momentum);
        }
        for (index, row) in out.chunks_exact_mut(size).take(BASE).enumerate() {
            kinematics.add_base_force(&(self.carried[0].momentum(&kinematics.base_screw(index)) * 0.5), row);
        }
        for row in 0..size {
            for column in 0..=row {
                let sum = out[row * size + column] + out[column * size + row];
                (out[row * size + column], out[column * size + row]) = (sum, sum);
            }
        }
    }

    /// By generalised velocity: the linear momentum, and the angular momentum about the centre of mass.
    pub fn centroidal_momentum_matrix(&self, model: &Model, kinematics: &Kinematics, out: &mut [Spatial]) {
        out.fill(Spatial::default());
        for (index, column) in out[..BASE].iter_mut().enumerate() {
            *column = self.carried[0].momentum(&kinematics.base_screw(index));
        }
        for (index, body) in model.bodies.iter().enumerate().skip(1) {
            out[BASE + body.joint] += self.carried[index].momentum(&kinematics.screws[index]);
        }
    }
}
