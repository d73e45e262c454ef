//! On a robot, the momentum changes no faster than the contacts can change it, whatever the other tasks want.
//!
//! ```text
//! n · (z × L̇ - height · ṗ) / (m g) ≤ share · room along n        the centre of pressure stays in the region      [m]
//! |ṗ_z| / (m g) ≤ heave,    |L̇_z| / (m g) ≤ twist · margin
//! |L| / m ≤ spin · margin · √(g · height),    |p_z| / m ≤ climb · √(g · height)
//! ```
//!
//! `p` and `L` are the momentum and the angular momentum about the CoM. `n` takes six directions. The last line lets any
//! motion stop soon.

use crate::math::level;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{Dynamics, GRAVITY, Humanoid};

const HEAVE: f64 = 0.15;
const TWIST: f64 = 0.4;
const CLIMB: f64 = 0.07;
const SPIN: f64 = 0.3;
/// However small or large a margin, it counts for between these, in metres.
const LEAST_MARGIN: f64 = 0.02;
const MOST_MARGIN: f64 = 0.08;
/// The centre of pressure is bounded in these directions.
const WAYS: [[f64; 2]; 6] = [[0.0, 1.0], [0.0, -1.0], [0.866, 0.5], [0.866, -0.5], [-0.866, 0.5], [-0.866, -0.5]];
/// The weights, with each row in m/s of the CoM. The rates outweigh the margin and the collisions.
const RATE_WEIGHT: f64 = 1e10;
const SPIN_WEIGHT: f64 = 1e7;

#[derive(Debug)]
pub(super) struct Momentum {
    dynamics: Dynamics,
    /// By generalised velocity.
    columns: Vec<Spatial>,
}

impl Task for Momentum {
    const NEED: Need = Need::limits(WAYS.len() + 6);

    fn new(body: &Body, _: &Humanoid) -> Self {
        Self { dynamics: Dynamics::new(body.model()), columns: vec![Spatial::default(); body.model().dof()] }
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let (body @ Body { kinematics, state, .. }, model) = (view.body, view.body.model());
        if !body.is_a_robot() {
            return;
        }
        self.dynamics.update(model, kinematics);
        self.dynamics.centroidal_momentum_matrix(model, kinematics, &mut self.columns);
        let mut last = Spatial::default();
        self.columns.iter().zip(&state.velocity).for_each(|(column, rate)| last += *column * *rate);
        // Bounds a part of the momentum, per unit of mass.
        let mut bound = |key: usize, part: Spatial, most: f64, weight: f64| {
            let (row, part) = (out.rows.problem.limit(out.limit(key, most, weight)), part * model.mass.recip());
            row.iter_mut().zip(&self.columns).for_each(|(entry, column)| *entry = column.dot(&part));
        };
        let (height, margin) = (body.height(), state.margin.unwrap_or(0.0).clamp(LEAST_MARGIN, MOST_MARGIN));
        let most = SPIN * margin * (GRAVITY * height).sqrt();
        if let Some(angular) = last.angular.try_normalize(0.25 * most * model.mass) {
            bound(0, Spatial { linear: Vec3::zeros(), angular }, most, SPIN_WEIGHT);
        }
        let upward = Spatial { linear: Vec3::z(), angular: Vec3::zeros() };
        bound(1, upward * last.linear.z.signum(), CLIMB * (GRAVITY * height).sqrt(), SPIN_WEIGHT);
        let heave = (upward, HEAVE);
        let twist = (Spatial { linear: Vec3::zeros(), angular: Vec3::z() / height }, TWIST * margin / height);
        let either_way = [heave, twist].into_iter().flat_map(|(part, most)| [(part, most), (part * -1.0, most)]);
        let ways = WAYS.map(|way| {
            let part = Spatial { linear: -level(way), angular: level(way).cross(&Vec3::z()) / height };
            (part, body.braking(view.region.room_toward(way)) / GRAVITY)
        });
        for (index, (part, most)) in either_way.chain(ways).enumerate() {
            bound(2 + index, part, last.dot(&part) / model.mass + most * GRAVITY * body.settings.period, RATE_WEIGHT);
        }
    }
}
