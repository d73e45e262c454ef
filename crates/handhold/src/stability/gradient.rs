//! How a point of the boundary moves with the configuration and the contacts, by the envelope theorem.
//!
//! With the forces and the multipliers held, the boundary moves as the Lagrangian does. Each force `f` pulls on its
//! point with `f × μ`, where `μ` holds the multipliers of the moments. The torque rows add the gradient of
//! `-Σ f·ṗ`, where `ṗ` is the point's velocity when the joints move at their multipliers. One pass out over the tree
//! finds those velocities, and one pass back gathers the sums.

use super::size::Size;
use super::spot::Spot;
use super::statics::{Row, Statics, YAW_ROW};
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{BASE, Kinematics, Model};
use handhold_solve::lp::{Boundary, Solver};

/// The rates of the margin or the area.
///
/// In the configuration's part, contact points ride on their links, cones stay fixed in the world, and the CoM moves.
#[derive(Clone, Debug, PartialEq)]
pub struct Gradient {
    pub(crate) configuration: Vec<f64>,
    pub(crate) contacts: Vec<[f64; 3]>,
}

impl Gradient {
    /// By generalised velocity: the root link's linear then angular velocity in world axes, and then the joints.
    pub fn configuration(&self) -> &[f64] {
        &self.configuration
    }

    /// The joints' part of [`Self::configuration`].
    pub fn joints(&self) -> &[f64] {
        &self.configuration[BASE..]
    }

    /// By contact: the rates for moving its point along the world's axes, with its Jacobian held.
    pub fn contacts(&self) -> &[[f64; 3]] {
        &self.contacts
    }

    pub(crate) fn new(model: &Model, contacts: usize) -> Self {
        Self { configuration: vec![0.0; model.dof()], contacts: Vec::with_capacity(contacts) }
    }

    pub(crate) fn reset(&mut self, contacts: usize) {
        self.configuration.fill(0.0);
        self.contacts.clear();
        self.contacts.resize(contacts, [0.0; 3]);
    }
}

/// What one body gathers from all that it carries.
#[derive(Clone, Copy, Debug, Default)]
struct Gathered {
    /// Its twist when the joints move at their multipliers.
    twist: Spatial,
    moves: bool,
    touched: bool,
    /// The wrench whose power along a joint's screw is that joint's entry, but for the term in `forces`.
    pull: Spatial,
    /// The wrench of the contact forces and loads.
    forces: Spatial,
}

#[derive(Debug)]
pub(crate) struct Differentiator {
    /// By contact, in units of the robot's weight.
    forces: Vec<Vec3>,
    /// Those of the two tilting rows and the yaw row. At rest the first two are the outward direction, less what the
    /// clipping square takes of it.
    row_multipliers: Vec3,
    moment_multipliers: Vec3,
    torque_multipliers: Vec<f64>,
    bodies: Vec<Gathered>,
}

impl Differentiator {
    pub fn new(model: &Model, size: Size) -> Self {
        Self {
            forces: Vec::with_capacity(size.contacts),
            row_multipliers: Vec3::zeros(),
            moment_multipliers: Vec3::zeros(),
            torque_multipliers: vec![0.0; model.joints.len()],
            bodies: vec![Gathered::default(); model.bodies.len()],
        }
    }

    /// Takes the forces and multipliers of a spot.
    pub fn load(&mut self, statics: &Statics, boundary: &Boundary, spot: Spot) {
        forces_at(statics, boundary, spot, &mut self.forces);
        self.clear_multipliers();
        for (piece, share) in spot.blend.into_iter().filter(|&(_, share)| share != 0.0) {
            let multipliers = boundary.multipliers(piece).iter().copied();
            self.add_multipliers(statics, boundary.pieces()[piece].normal, multipliers, share);
        }
    }

    /// Takes those of the vertex that the solver has just found along a direction.
    pub fn load_vertex(&mut self, statics: &Statics, solver: &Solver, direction: [f64; 2]) {
        clear_forces(statics, &mut self.forces);
        add_forces(statics, solver.weights(), 1.0, &mut self.forces);
        self.clear_multipliers();
        self.add_multipliers(statics, direction, solver.multipliers(direction), 1.0);
    }

    /// Takes a multiple of one joint's torque with no contact force, in units of the robot's weight.
    pub fn load_torque(&mut self, joint: usize, multiple: f64) {
        self.forces.clear();
        self.clear_multipliers();
        self.torque_multipliers[joint] = multiple;
    }

    fn clear_multipliers(&mut self) {
        self.torque_multipliers.fill(0.0);
        (self.row_multipliers, self.moment_multipliers) = Default::default();
    }

    #[inline]
    fn add_multipliers(
        &mut self,
        statics: &Statics,
        [x, y]: [f64; 2],
        rates: impl Iterator<Item = (usize, f64)>,
        share: f64,
    ) {
        let falling = statics.felt.falling;
        let mut rows = self.row_multipliers + Vec3::new(x, y, 0.0) * if falling { 0.0 } else { share };
        for (row, rate) in rates {
            match (row, statics.row(row)) {
                (0 | 1, _) if !falling => rows[row] -= rate * share,
                (YAW_ROW, _) => rows.z -= rate * share,
                (_, Some(Row::Tilt { axis })) => rows[axis] -= rate * share,
                (_, Some(Row::Torque { joint })) => {
                    self.torque_multipliers[joint] -= rate * share * statics.scales[joint]
                }
                _ => {}
            }
        }
        (self.row_multipliers, self.moment_multipliers) = (rows, statics.felt.moment_multipliers(rows));
    }

    /// The paper's way: `-yᵀ Ȧ x`, evaluated once for each generalised velocity, with the gravity torques held.
    /// Of the CoM's own motion it adds only that of its height, which counts under an acceleration.
    pub fn add_one_by_one(
        &self,
        model: &Model,
        kinematics: &Kinematics,
        statics: &Statics,
        scale: f64,
        out: &mut [f64],
    ) {
        let by_height = statics.felt.up.cross(&self.moment_multipliers).z * scale;
        for (index, rate) in out.iter_mut().enumerate() {
            *rate -= by_height * kinematics.com_jacobian[index].z;
            let base = if index < BASE { kinematics.base_screw(index) } else { Spatial::default() };
            let own = |body: usize| kinematics.screws[body] * f64::from(BASE + model.bodies[body].joint == index);
            for (site, force) in statics.contacts.iter().zip(&self.forces).filter(|(_, f)| **f != Vec3::zeros()) {
                let mut twist = model.chain(site.body).fold(base, |twist, body| twist + own(body));
                let moment_rate = twist.velocity_at(&site.point).cross(force);
                let (wrench, mut sum) =
                    (Spatial::force_at(*force, &site.point), moment_rate.dot(&self.moment_multipliers));
                for body in model.chain(site.body) {
                    let screw = &kinematics.screws[body];
                    twist += own(body) * -1.0;
                    let torque_rate = -twist.cross_twist(screw).dot(&wrench) - screw.angular.dot(&moment_rate);
                    sum += self.torque_multipliers[model.bodies[body].joint] * torque_rate;
                }
                *rate += sum * scale;
            }
        }
    }

    /// Adds `scale` times the loaded spot's gradient in the contact positions.
    pub fn add_contacts(&self, scale: f64, out: &mut Gradient) {
        for (rates, force) in out.contacts.iter_mut().zip(&self.forces) {
            *rates = (Vec3::from(*rates) + force.cross(&self.moment_multipliers) * scale).into();
        }
    }

    /// Adds `scale` times the loaded spot's whole gradient.
    pub fn add(&mut self, model: &Model, kinematics: &Kinematics, statics: &Statics, scale: f64, out: &mut Gradient) {
        self.add_contacts(scale, out);
        let (bodies, per_mass, up) = (&mut self.bodies[..], 1.0 / model.mass, statics.felt.up);
        bodies[0] = Gathered::default();
        for (index, body) in model.bodies.iter().enumerate().skip(1) {
            let (parent, rate) = (&bodies[body.parent], self.torque_multipliers[body.joint]);
            let mut own = Gathered::default();
            if parent.moves || rate != 0.0 {
                (own.twist, own.moves, own.touched) = (parent.twist + kinematics.screws[index] * rate, true, true);
                let sway = own.twist.velocity_at(&kinematics.centres[index]) * (body.mass * per_mass);
                own.pull.angular = sway.cross(&up);
            }
            bodies[index] = own;
        }

        let loads = statics.loads.iter().map(|(site, force)| (site, force));
        for (site, force) in
            statics.contacts.iter().zip(&self.forces).chain(loads).filter(|(_, f)| **f != Vec3::zeros())
        {
            let own = &mut bodies[site.body];
            own.touched = true;
            own.pull += Spatial::force_at(force.cross(&self.moment_multipliers), &site.point);
            if own.moves {
                own.pull.angular += force.cross(&own.twist.velocity_at(&site.point));
                own.forces += Spatial::force_at(*force, &site.point);
            }
        }

        for (index, body) in model.bodies.iter().enumerate().skip(1).rev() {
            let Gathered { touched: true, pull, forces, .. } = bodies[index] else { continue };
            let (screw, parent) = (&kinematics.screws[index], &mut bodies[body.parent]);
            let mut rate = screw.dot(&pull);
            if parent.moves {
                let gravity =
                    Spatial { linear: up * -body.carried_mass, angular: up.cross(&kinematics.carried_moments[index]) };
                rate -= parent.twist.cross_twist(screw).dot(&(forces + gravity * per_mass));
                parent.forces += forces;
            }
            out.configuration[BASE + body.joint] += rate * scale;
            parent.pull += pull;
            parent.touched = true;
        }
        kinematics.add_base_force(&(bodies[0].pull * scale), &mut out.configuration);
        let direction = up.cross(&self.moment_multipliers) * scale;
        for (rate, column) in out.configuration.iter_mut().zip(&kinematics.com_jacobian) {
            *rate -= direction.dot(column);
        }
    }
}

/// The contact forces that hold the CoM at a spot, in units of the robot's weight.
pub(crate) fn forces_at(statics: &Statics, boundary: &Boundary, spot: Spot, forces: &mut Vec<Vec3>) {
    clear_forces(statics, forces);
    for (corner, share) in [(spot.piece, 1.0 - spot.along), (spot.piece + 1, spot.along)] {
        add_forces(statics, boundary.weights(corner), share, forces);
    }
}

fn clear_forces(statics: &Statics, forces: &mut Vec<Vec3>) {
    forces.clear();
    forces.resize(statics.contacts.len(), Vec3::zeros());
}

#[inline]
fn add_forces(statics: &Statics, weights: impl Iterator<Item = (usize, f64)>, share: f64, forces: &mut [Vec3]) {
    for (column, weight) in weights {
        if let Some((contact, ray)) = statics.rays.get(column) {
            forces[*contact] += ray * (weight * share);
        }
    }
}
