//! The least-effort contact forces that hold the CoM where it is.

use super::size::BALANCE_ROWS;
use super::statics::{Row, Statics};
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{Kinematics, Model};
use handhold_solve::qp::{Capacity, Limit, Problem, Solver};

/// The price of a ray's weight, beside 1 for a torque at its limit.
const FORCE_PRICE: f64 = 1e-2;

/// One way to stand still: the forces that minimise the squared torques, each as a fraction of its limit.
#[derive(Clone, Debug, Default)]
pub struct Balance {
    forces: Vec<[f64; 3]>,
    torques: Vec<f64>,
}

impl Balance {
    /// By contact: the force on the robot in world axes, in newtons.
    pub fn forces(&self) -> &[[f64; 3]] {
        &self.forces
    }

    /// By joint: the motor's torque.
    pub fn torques(&self) -> &[f64] {
        &self.torques
    }
}

#[derive(Debug)]
pub(crate) struct Balancer {
    /// The rows and columns of the programs that it solves.
    pub size: (usize, usize),
    problem: Problem,
    solver: Solver,
    balance: Balance,
}

impl Balancer {
    pub fn new(size @ (rows, columns): (usize, usize)) -> Self {
        let capacity = Capacity { unknowns: columns, tasks: rows, equalities: BALANCE_ROWS + 2, limits: 2 * rows };
        Self { size, problem: Problem::new(capacity), solver: Solver::new(capacity), balance: Balance::default() }
    }

    pub fn solve(&mut self, model: &Model, kinematics: &Kinematics, statics: &Statics) -> Option<&Balance> {
        let (program, problem) = (&statics.program, &mut self.problem);
        let (rows, columns) = program.size();
        let fill = |out: &mut [f64], row: usize, sign: f64| {
            out[..columns]
                .iter_mut()
                .enumerate()
                .for_each(|(column, entry)| *entry = sign * program.column(column)[row]);
        };
        problem.clear();
        for column in 0..columns {
            problem.prefer(column, 0.0, FORCE_PRICE);
            problem.bound(column, 0.0, f64::INFINITY);
        }
        for row in 0..rows {
            let (constant, lower, upper) = program.row(row);
            let Some(kind) = statics.row(row).filter(|kind| !matches!(kind, Row::Tilt { .. })) else {
                fill(problem.equality(0.5 * (lower + upper) - constant), row, 1.0);
                continue;
            };
            for (key, bound, sign) in [(2 * row, upper - constant, 1.0), (2 * row + 1, constant - lower, -1.0)] {
                if bound.is_finite() {
                    fill(problem.limit(Limit { key, bound, weight: f64::INFINITY }), row, sign);
                }
            }
            if matches!(kind, Row::Torque { .. }) {
                fill(problem.task(-constant, 1.0), row, 1.0);
            }
        }
        let weights = self.solver.solve(problem).ok().filter(|_| statics.overloaded.is_empty())?;

        let Balance { forces, torques } = &mut self.balance;
        forces.clear();
        forces.resize(statics.contacts.len(), [0.0; 3]);
        for ((contact, ray), weight) in statics.rays.iter().zip(weights) {
            forces[*contact] = (Vec3::from(forces[*contact]) + ray * (weight * statics.weight)).into();
        }
        torques.clone_from(&statics.free_torques);
        for (site, &force) in statics.contacts.iter().zip(forces.iter()) {
            let wrench = Spatial::force_at(force.into(), &site.point);
            model
                .chain(site.body)
                .for_each(|body| torques[model.bodies[body].joint] -= kinematics.screws[body].dot(&wrench));
        }
        Some(&self.balance)
    }
}
