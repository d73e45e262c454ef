//! What the robot can really lean on: the desired contacts, less any hand that has missed its surface, and the region
//! that they give at the measured configuration.

use super::goal::Goal;
use super::grip::Grip;
use crate::stability::engine::{Edge, Engine, Size, Spot};
use crate::stability::stance::unit;
use crate::stability::{Gradient, Outcome, Stance};
use handhold_robot::spatial::Vec3;
use handhold_robot::{GRAVITY, Humanoid, Kinematics, Model};

/// The CoM is aimed this far inside the region, in metres, or by this share of the desired margin if that is less.
const MOST_INSET: f64 = 0.03;
const INSET_SHARE: f64 = 0.75;
const EDGES: usize = 4;

/// The edge that the CoM is most likely to cross.
#[derive(Clone, Copy, Debug)]
pub(super) struct Threat {
    /// Outward.
    pub normal: Vec3,
    /// From the CoM.
    pub distance: f64,
    /// The point over which it would come to rest, measured from the CoM, and the distance from there.
    pub rest: [f64; 2],
    pub room: f64,
    spot: Spot,
}

#[derive(Debug)]
pub(super) struct Support {
    /// The desired stance's contacts and loads. A hand that is not yet bearing, or has missed, may take no force.
    pub stance: Stance,
    /// By hand.
    pub grips: [Grip; 2],
    /// By joint: whether it is in an arm that bears load.
    pub braced: Vec<bool>,
    /// Of the largest program that it can have.
    pub size: Size,
    engine: Engine,
    edges: Vec<Edge>,
    gradient: Gradient,
}

impl Support {
    pub fn new(model: &Model, humanoid: &Humanoid, goal: &Goal) -> Self {
        let grips = humanoid.hands.each_ref().map(|hand| {
            let contact = goal.stance.contacts.iter().find(|contact| contact.link == hand.link);
            contact.map_or(Grip::Free, |contact| Grip::Bearing { normal: unit(contact.normal), depth: 0.0 })
        });
        let mut stance = goal.stance.clone();
        stance.contacts.reserve(goal.most_contacts);
        stance.loads.reserve(Goal::MOST_LOADS);
        let size = Size::of(model, stance.support());
        let (rows, contacts) = (size.rows + goal.most_contacts, goal.most_contacts);
        let size = Size { rows, contacts, loads: Goal::MOST_LOADS, ..size };
        Self {
            stance,
            grips,
            braced: vec![false; model.joints.len()],
            size,
            engine: Engine::new(model, size),
            edges: Vec::with_capacity(EDGES),
            gradient: Gradient::new(model, contacts),
        }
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
            let normal = unit(contact.normal);
            *grip = grip.next(normal, (place - tip).dot(&normal), contact.max_force.is_some(), period);
            if !grip.bears() {
                contact.max_force = Some(0.0);
                continue;
            }
            for body in model.branch(model.links[hand.link.0].body, model.links[humanoid.chest.0].body) {
                self.braced[model.bodies[body].joint] = true;
            }
        }
        self.engine.solve(model, kinematics, self.stance.support(), true);
    }

    /// The edge nearest to the point over which the CoM would come to rest, and that point's distance from it.
    pub fn threat(
        &mut self,
        model: &Model,
        humanoid: &Humanoid,
        kinematics: &Kinematics,
        velocity: &[f64],
    ) -> Option<Threat> {
        let soles = humanoid.feet.iter().map(|foot| kinematics.link_point(model, foot.link, &foot.sole[0]).z);
        let height = (kinematics.com.z - 0.5 * soles.sum::<f64>()).max(0.0);
        let rest = kinematics.com_velocity(velocity) * (height / GRAVITY).sqrt();
        self.engine.nearest_edges::<1>([rest.x, rest.y], &mut self.edges);
        let &Edge { normal: [x, y], distance: room, spot } = self.edges.first()?;
        let normal = Vec3::new(x, y, 0.0);
        Some(Threat { normal, rest: [rest.x, rest.y], room, distance: room + normal.dot(&rest), spot })
    }

    /// The gradient of the CoM's distance from that edge.
    pub fn gradient(&mut self, model: &Model, kinematics: &Kinematics, threat: &Threat) -> &[f64] {
        self.engine.distance_gradient(model, kinematics, threat.spot, &mut self.gradient);
        self.gradient.configuration()
    }

    /// Moves a point, which is measured from the CoM, sideways into the region. The desired state may leave the region
    /// on purpose, and then the point is left alone.
    pub fn confine(&mut self, mut point: Vec3, desired_margin: f64) -> Vec3 {
        if desired_margin <= 0.0 || self.engine.region.outcome() != Outcome::Polygon {
            return point;
        }
        let inset = MOST_INSET.min(INSET_SHARE * desired_margin);
        self.engine.nearest_edges::<EDGES>([point.x, point.y], &mut self.edges);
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
