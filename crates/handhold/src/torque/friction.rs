//! The friction that the controller keeps back from the QP. The region counts on all of it.

use super::support::Threat;
use crate::stability::Support;
use crate::stability::engine::{Edge, Engine, Size};
use crate::stability::stance::unit;
use crate::stability::{Contact, Stance};
use handhold_robot::{Dynamics, Foot, Humanoid, Kinematics, Model};

/// The feet keep this share of their friction in reserve, since a foot that has slid is never put back.
const FOOT_RESERVE: f64 = 0.25;
/// They keep all of it while the CoM would stop the second of these inside the region, and none at the first, in metres.
const TIGHT_ROOM: f64 = 0.015;
const SAFE_ROOM: f64 = 0.035;
/// The same for the region that is left with the reserve kept. Where the feet hold a hand's push from twisting the body,
/// that is far smaller.
const TIGHT_ROOM_WITH_RESERVE: f64 = -0.005;
const SAFE_ROOM_WITH_RESERVE: f64 = 0.015;
/// A hand gives up this share once it slides at this speed, in m/s. A force on its cone's edge would keep it sliding.
const SLIDING_RESERVE: f64 = 0.6;
const SLIDING_SPEED: f64 = 0.08;

#[derive(Debug)]
pub(super) struct Reserve {
    engine: Engine,
    contacts: Vec<Contact>,
    edges: Vec<Edge>,
}

pub(super) fn is_foot(feet: &[Foot; 2], contact: &Contact) -> bool {
    feet.iter().any(|foot| foot.link == contact.link)
}

impl Reserve {
    pub fn new(model: &Model, size: Size) -> Self {
        let (contacts, edges) = (Vec::with_capacity(size.contacts), Vec::with_capacity(1));
        Self { engine: Engine::new(model, size), contacts, edges }
    }

    /// The share of their friction that the feet can spare.
    pub fn of_feet(
        &mut self,
        model: &Model,
        humanoid: &Humanoid,
        kinematics: &Kinematics,
        stance: &Stance,
        threat: &Threat,
    ) -> f64 {
        self.contacts.clone_from(&stance.contacts);
        for contact in self.contacts.iter_mut().filter(|contact| is_foot(&humanoid.feet, contact)) {
            contact.friction *= 1.0 - FOOT_RESERVE;
        }
        self.engine.solve(model, kinematics, Support { contacts: &self.contacts, ..stance.support() }, true);
        self.engine.nearest_edges::<1>(threat.rest, &mut self.edges);
        let share = |room: f64, (none, all): (f64, f64)| ((room - none) / (all - none)).clamp(0.0, 1.0);
        let with_reserve = self
            .edges
            .first()
            .map_or(0.0, |edge| share(edge.distance, (TIGHT_ROOM_WITH_RESERVE, SAFE_ROOM_WITH_RESERVE)));
        FOOT_RESERVE * share(threat.room, (TIGHT_ROOM, SAFE_ROOM)).min(with_reserve)
    }
}

/// Lowers the contacts' friction: the feet's by the share given.
pub(super) fn keep_reserve(
    model: &Model,
    humanoid: &Humanoid,
    kinematics: &Kinematics,
    dynamics: &Dynamics,
    of_feet: f64,
    contacts: &mut [Contact],
) {
    for contact in contacts {
        let reserve = if is_foot(&humanoid.feet, contact) {
            of_feet
        } else {
            let point = kinematics.link_point(model, contact.link, &contact.point.into());
            let velocity = dynamics.twists[model.links[contact.link.0].body].velocity_at(&(point - kinematics.com));
            SLIDING_RESERVE * (velocity.cross(&unit(contact.normal)).norm() / SLIDING_SPEED).powi(2).min(1.0)
        };
        contact.friction *= 1.0 - reserve;
    }
}
