//! What the robot can really lean on: the desired contacts, less any hand that has missed its surface, and the region
//! that they give at the measured configuration.

use super::goal::Goal;
use crate::stability::engine::{Edge, Engine, Size};
use crate::stability::stance::unit;
use crate::{Outcome, Stance};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Hand, Humanoid, Kinematics, Model};

/// A hand has missed once it is this far behind its surface, or this far from its place in any direction, in metres.
const MISSED: (f64, f64) = (0.015, 0.06);
/// The CoM is aimed this far inside the region, in metres, or by this share of the desired margin if that is less.
const INSET: (f64, f64) = (0.03, 0.75);
/// A hand seeks for this long at the start of its ramp, in seconds.
const SEEK_TIME: f64 = 0.12;
const EDGES: usize = 4;

/// What a hand does with its surface.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Grip {
    Free,
    /// It feels for the surface, which may be further than it was said to be. A force that met nothing would fling the
    /// wrist aside.
    Seeking {
        normal: Vec3,
        time: f64,
    },
    Bearing,
    /// It is not on the surface. That lasts until it is unloaded.
    Missed,
}

#[derive(Debug)]
pub(super) struct Support {
    /// The desired stance's contacts and loads. A hand that is not yet bearing, or has missed, may take no force.
    pub stance: Stance,
    /// By hand.
    pub grips: [Grip; 2],
    /// By joint: whether it is in an arm that bears load.
    pub braced: Vec<bool>,
    engine: Engine,
    edges: Vec<Edge>,
}

impl Support {
    pub fn new(model: &Model, humanoid: &Humanoid, goal: &Goal) -> Self {
        let touches = |hand: &Hand| goal.stance.contacts.iter().any(|contact| contact.link == hand.link);
        let grips = humanoid.hands.each_ref().map(|hand| if touches(hand) { Grip::Bearing } else { Grip::Free });
        let mut stance = goal.stance.clone();
        stance.contacts.reserve(goal.most_contacts);
        stance.loads.reserve(Goal::MOST_LOADS);
        let size = Size::of(model, stance.support());
        let (rows, contacts) = (size.rows + goal.most_contacts, goal.most_contacts);
        let engine = Engine::new(model, Size { rows, contacts, loads: Goal::MOST_LOADS, ..size });
        Self { stance, grips, braced: vec![false; model.joints.len()], engine, edges: Vec::with_capacity(EDGES) }
    }

    pub fn update(&mut self, model: &Model, humanoid: &Humanoid, kinematics: &Kinematics, goal: &Goal, period: f64) {
        self.stance.contacts.clone_from(&goal.stance.contacts);
        self.stance.loads.clone_from(&goal.stance.loads);
        self.braced.fill(false);
        for (hand, grip) in humanoid.hands.iter().zip(&mut self.grips) {
            let Some(contact) = self.stance.contacts.iter_mut().find(|contact| contact.link == hand.link) else {
                *grip = Grip::Free;
                continue;
            };
            let [tip, place] = [kinematics, &goal.kinematics].map(|at| at.link_point(model, hand.link, &hand.tip));
            let (normal, ramping) = (unit(contact.normal), contact.max_force.is_some());
            *grip = match *grip {
                Grip::Missed => Grip::Missed,
                _ if (place - tip).dot(&normal) > MISSED.0 || (place - tip).norm() > MISSED.1 => Grip::Missed,
                Grip::Free if ramping => Grip::Seeking { normal, time: 0.0 },
                Grip::Seeking { time, .. } if ramping && time < SEEK_TIME => {
                    Grip::Seeking { normal, time: time + period }
                }
                _ => Grip::Bearing,
            };
            if *grip != Grip::Bearing {
                contact.max_force = Some(0.0);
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
