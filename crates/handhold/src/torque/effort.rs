//! The QP's forces and torques: the equations of motion, the friction pyramids, the force caps and the torque limits.
//!
//! The unknowns are the generalised accelerations, then each contact's force along its normal and two tangents, per
//! unit of the robot's mass. Torques and friction have a softer limit inside the firm one, so that a robot with room to
//! spare uses it.

use super::friction::is_foot;
use crate::stability::Stance;
use crate::stability::statics::cone_axes;
use handhold_robot::spatial::Vec3;
use handhold_robot::{BASE, Foot, GRAVITY, Kinematics, Model};
use handhold_solve::qp::{Limit, Problem};
use std::f64::consts::PI;

/// The price of a torque at its limit.
const TORQUE_PRICE: f64 = 3e-3;
/// The price of a force, along the normal and the two tangents.
const FORCE_PRICE: [f64; 3] = [1e-4, 5e-4, 5e-4];
/// Past this share of its limit, a torque has the second, higher price.
const EASY_TORQUE: f64 = 0.7;
const HARD_TORQUE_PRICE: f64 = 0.1;
/// The price of leaving a pyramid. Were it infinite, the faces that meet at no force would make the QP degenerate.
const FIRM: f64 = 1e6;
/// The share of its friction that a contact may use. A pyramid's edges lie on the cone, where it slides.
const MOST_FRICTION: f64 = 0.99;
/// Past this share of its friction, a foot or a hand pays this price.
const EASY_FOOT_FRICTION: f64 = 0.65;
const FOOT_FRICTION_PRICE: f64 = 0.3;
const EASY_HAND_FRICTION: f64 = 0.6;
const HAND_FRICTION_PRICE: f64 = 1.0;
/// This share of the robot's weight is not counted in that, since small errors in a light contact's force make it slide.
const FORCE_ERROR: f64 = 0.01;
/// Each contact presses with this share of the robot's weight, or pays the price, so that it stays down.
const PRELOAD_SHARE: f64 = 0.02;
const PRELOAD_PRICE: f64 = 0.1;

#[derive(Debug)]
pub(super) struct Effort {
    unknowns: usize,
    /// By generalised velocity: the force on it for a unit of each unknown.
    rows: Vec<f64>,
    /// By generalised velocity: the force on it with every unknown at zero.
    pub bias: Vec<f64>,
    /// By contact: its normal and tangents.
    axes: Vec<[Vec3; 3]>,
    /// The outward normals of a pyramid's faces in the tangent plane, each over its distance for a friction of 1.
    faces: Vec<[f64; 2]>,
    column: Vec<f64>,
}

impl Effort {
    pub fn new(model: &Model, contacts: usize, cone_edges: usize) -> Self {
        let (dof, half) = (model.dof(), PI / cone_edges as f64);
        let angles = (0..cone_edges).map(|face| (2 * face + 1) as f64 * half);
        Self {
            unknowns: dof + 3 * contacts,
            rows: vec![0.0; dof * (dof + 3 * contacts)],
            bias: vec![0.0; dof],
            axes: Vec::with_capacity(contacts),
            faces: angles.map(|angle| [angle.cos() / half.cos(), angle.sin() / half.cos()]).collect(),
            column: vec![0.0; dof],
        }
    }

    /// The most inequalities that [`Self::add_torques`] and [`Self::add_contacts`] add.
    pub fn limits(model: &Model, contacts: usize, cone_edges: usize) -> usize {
        4 * model.joints.len() + contacts * (2 * cone_edges + 1)
    }

    /// Writes the equations of motion, and takes the stance's loads into the bias.
    pub fn update(&mut self, model: &Model, kinematics: &Kinematics, mass_matrix: &[f64], stance: &Stance) {
        let dof = model.dof();
        for (row, inertias) in self.rows.chunks_exact_mut(self.unknowns).zip(mass_matrix.chunks_exact(dof)) {
            row[..dof].copy_from_slice(inertias);
            row[dof..].fill(0.0);
        }
        for load in &stance.loads {
            let point = kinematics.link_point(model, load.link, &load.point.into());
            let wrench = kinematics.force_at(-Vec3::from(load.force), &point);
            kinematics.add_generalised_force(model, model.links[load.link.0].body, &wrench, &mut self.bias);
        }
        self.axes.clear();
        for (index, contact) in stance.contacts.iter().enumerate() {
            let axes = cone_axes(contact.normal, contact.tangent);
            let point = kinematics.link_point(model, contact.link, &contact.point.into());
            for (part, axis) in axes.iter().enumerate() {
                self.column.fill(0.0);
                let wrench = kinematics.force_at(axis * -model.mass, &point);
                kinematics.add_generalised_force(model, model.links[contact.link.0].body, &wrench, &mut self.column);
                for (row, &entry) in self.rows.chunks_exact_mut(self.unknowns).zip(&self.column) {
                    row[dof + 3 * index + part] = entry;
                }
            }
            self.axes.push(axes);
        }
    }

    /// The root link has no motor, and each joint's has its limit. Keys start at `first_key`.
    pub fn add_torques(&self, model: &Model, first_key: usize, problem: &mut Problem) {
        for (index, (row, bias)) in self.rows.chunks_exact(self.unknowns).zip(&self.bias).enumerate() {
            let fill =
                |out: &mut [f64], scale: f64| out.iter_mut().zip(row).for_each(|(out, entry)| *out = entry * scale);
            let Some(joint) = index.checked_sub(BASE) else {
                fill(problem.equality(-bias / model.mass), 1.0 / model.mass);
                continue;
            };
            let scale = 1.0 / model.joints[joint].torque_limit;
            if scale == 0.0 {
                continue;
            }
            fill(problem.task(-bias * scale, TORQUE_PRICE), scale);
            for (tier, (share, weight)) in
                [(1.0, f64::INFINITY), (EASY_TORQUE, HARD_TORQUE_PRICE)].into_iter().enumerate()
            {
                for (side, scale) in [scale, -scale].into_iter().enumerate() {
                    let key = first_key + 4 * joint + 2 * tier + side;
                    fill(problem.limit(Limit { key, bound: share - bias * scale, weight }), scale);
                }
            }
        }
    }

    /// Each contact pushes, within its pyramid and its cap. Keys start at `first_key`.
    pub fn add_contacts(
        &self,
        model: &Model,
        feet: &[Foot; 2],
        stance: &Stance,
        first_key: usize,
        problem: &mut Problem,
    ) {
        for (unknown, &price) in (model.dof()..self.unknowns).zip(FORCE_PRICE.iter().cycle()) {
            problem.prefer(unknown, 0.0, price);
        }
        let mut key = first_key;
        let mut limit = |problem: &mut Problem, first: usize, row: [f64; 3], bound: f64, weight: f64| {
            key += 1;
            problem.limit(Limit { key, bound, weight })[first..first + 3].copy_from_slice(&row);
        };
        for (index, contact) in stance.contacts.iter().enumerate() {
            let (first, cap) = (model.dof() + 3 * index, contact.max_force.unwrap_or(f64::INFINITY) / model.mass);
            // With any friction, the pyramid already forbids pulling, and a second bound would be degenerate.
            problem.bound(first, if contact.friction > 1e-3 { f64::NEG_INFINITY } else { 0.0 }, cap.max(1e-4));
            limit(problem, first, [-1.0, 0.0, 0.0], -(PRELOAD_SHARE * GRAVITY).min(cap), PRELOAD_PRICE);
            let (share, price) = if is_foot(feet, contact) {
                (EASY_FOOT_FRICTION, FOOT_FRICTION_PRICE)
            } else {
                (EASY_HAND_FRICTION, HAND_FRICTION_PRICE)
            };
            for (share, error, weight) in [(MOST_FRICTION, 0.0, FIRM), (share, (FORCE_ERROR * GRAVITY).min(cap), price)]
            {
                let friction = share * contact.friction;
                for &[along, across] in &self.faces {
                    limit(problem, first, [-friction, along, across], -friction * error, weight);
                }
            }
        }
    }

    /// By joint: the torque of a solution.
    pub fn torques<'a>(&'a self, solution: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let rows = self.rows.chunks_exact(self.unknowns).zip(&self.bias).skip(BASE);
        rows.map(move |(row, bias)| bias + row.iter().zip(solution).map(|(entry, value)| entry * value).sum::<f64>())
    }

    /// By contact: the force of a solution, in world axes.
    pub fn forces<'a>(&'a self, model: &Model, solution: &'a [f64]) -> impl Iterator<Item = [f64; 3]> + 'a {
        let (parts, mass) = (solution[model.dof()..].chunks_exact(3), model.mass);
        self.axes.iter().zip(parts).map(move |([normal, along, across], part)| {
            ((normal * part[0] + along * part[1] + across * part[2]) * mass).into()
        })
    }
}
