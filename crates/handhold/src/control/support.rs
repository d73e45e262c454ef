//! What the robot can really lean on: the desired contacts, less any hand that has missed its surface, and the region
//! that they give at the measured configuration.

use super::goal::Goal;
use crate::stability::engine::{Edge, Engine, Size};
use crate::stability::stance::unit;
use crate::{Contact, Outcome, Stance};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Humanoid, Kinematics, Model};

/// A hand has missed once it is this far behind its surface, or this far from its place in any direction, in metres.
const MISSED: (f64, f64) = (0.015, 0.06);
/// The CoM is aimed this far inside the region, in metres, or by this share of the desired margin if that is less.
const INSET: (f64, f64) = (0.03, 0.75);
const EDGES: usize = 4;

#[derive(Debug)]
pub(super) struct Support {
    /// The desired stance's contacts and loads. A hand that has missed may bear no force.
    pub stance: Stance,
    /// By hand: whether it has missed. That lasts until it is unloaded.
    pub missed: [bool; 2],
    /// By joint: whether it is in an arm that bears load.
    pub braced: Vec<bool>,
    engine: Engine,
    edges: Vec<Edge>,
}

impl Support {
    pub fn new(model: &Model, goal: &Goal) -> Self {
        let mut stance = goal.stance.clone();
        stance.contacts.reserve(goal.most_contacts);
        stance.loads.reserve(Goal::MOST_LOADS);
        let size = Size::of(model, stance.support());
        let (rows, contacts) = (size.rows + goal.most_contacts, goal.most_contacts);
        let engine = Engine::new(model, Size { rows, contacts, loads: Goal::MOST_LOADS, ..size });
        Self {
            stance,
            missed: [false; 2],
            braced: vec![false; model.joints.len()],
            engine,
            edges: Vec::with_capacity(EDGES),
        }
    }

    pub fn update(&mut self, model: &Model, humanoid: &Humanoid, kinematics: &Kinematics, goal: &Goal) {
        self.stance.contacts.clone_from(&goal.stance.contacts);
        self.stance.loads.clone_from(&goal.stance.loads);
        self.braced.fill(false);
        for (hand, missed) in humanoid.hands.iter().zip(&mut self.missed) {
            let Some(contact) = self.stance.contacts.iter_mut().find(|contact| contact.link == hand.link) else {
                *missed = false;
                continue;
            };
            let [tip, place] = [kinematics, &goal.kinematics].map(|at| at.link_point(model, hand.link, &hand.tip));
            *missed |= (place - tip).dot(&unit(contact.normal)) > MISSED.0 || (place - tip).norm() > MISSED.1;
            if *missed {
                *contact = Contact { max_force: Some(0.0), ..*contact };
                continue;
            }
            let in_trunk = |body: &usize| model.chain(model.links[humanoid.chest.0].body).any(|other| other == *body);
            for body in model.chain(model.links[hand.link.0].body).take_while(|body| !in_trunk(body)) {
                self.braced[model.bodies[body].joint] = true;
            }
        }
        self.engine.solve(model, kinematics, self.stance.support(), true);
    }

    /// Moves a point, which is measured from the CoM, sideways into the region. The desired state may leave the region
    /// on purpose, and then the point is left alone.
    pub fn confine(&mut self, mut point: Vec3, desired_margin: f64) -> Vec3 {
        if desired_margin <= 0.0 || self.engine.region.outcome() != Outcome::Polygon {
            return point;
        }
        let inset = INSET.0.min(INSET.1 * desired_margin);
        self.engine.nearest_edges([point.x, point.y], EDGES, &mut self.edges);
        // Hildreth's iteration: each edge keeps its own push, and gives it back if the others do the work.
        let (from, mut pushes) = (point, [0.0; EDGES]);
        for _ in 0..8 {
            for (edge, push) in self.edges.iter().zip(&mut pushes) {
                let normal = Vec3::new(edge.normal[0], edge.normal[1], 0.0);
                let more = (inset - edge.distance + normal.dot(&(point - from))).max(-*push);
                *push += more;
                point -= normal * more;
            }
        }
        point
    }
}
