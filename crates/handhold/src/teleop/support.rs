//! The regions of one tick: the present one, and one for contacts that the robot is about to gain or lose.

use super::brace::Hand;
use super::{Phase, Surface};
use crate::stability::Support;
use crate::stability::engine::{Engine, Size};
use crate::{Contact, Stance};
use handhold_robot::{GRAVITY, Kinematics, Model};

#[derive(Debug)]
pub(super) struct Regions {
    pub present: Engine,
    /// With one hand more.
    pub preview: Engine,
    /// Without the hands that are unloading.
    pub remaining: Engine,
    pub size: Size,
    /// The feet's contacts come first in every list.
    feet: usize,
    contacts: Vec<Contact>,
}

impl Regions {
    pub fn new(model: &Model, feet: &[Contact], cone_edges: usize) -> Self {
        let size = Size::of(model, Support { contacts: feet, loads: &[], cone_edges, actuation: true });
        let size = Size { rows: size.rows + 2, contacts: size.contacts + 2, loads: 2, ..size };
        let [present, preview, remaining] = [(); 3].map(|()| Engine::new(model, size));
        Self { present, preview, remaining, size, feet: feet.len(), contacts: Vec::with_capacity(size.contacts) }
    }

    /// The region that the CoM keeps to.
    pub fn bounding(&mut self, unloading: bool) -> &mut Engine {
        if unloading { &mut self.remaining } else { &mut self.present }
    }

    /// Brings a stance's contacts and loads up to date with the hands, and solves it.
    pub fn solve_present(&mut self, model: &Model, kinematics: &Kinematics, hands: &[Hand; 2], stance: &mut Stance) {
        stance.contacts.truncate(self.feet);
        stance.contacts.extend(hands.iter().filter_map(|hand| hand.contact(model.mass * GRAVITY)));
        stance.loads.clear();
        stance.loads.extend(hands.iter().filter_map(Hand::payload));
        self.present.solve(model, kinematics, stance.support(), true);
    }

    /// The free hand, where it is now, is the preview's last contact.
    pub fn solve_preview(
        &mut self,
        model: &Model,
        kinematics: &Kinematics,
        stance: &Stance,
        hand: &Hand,
        surface: &Surface,
    ) {
        self.contacts.clear();
        self.contacts.extend(stance.contacts.iter().filter(|contact| contact.link != hand.part.link));
        self.contacts.push(hand.contact_on(surface.normal, surface.friction));
        self.preview.solve(model, kinematics, Support { contacts: &self.contacts, ..stance.support() }, true);
    }

    /// Returns the margin on the feet and on those of `hands` that will go on bearing load.
    pub fn solve_remaining<'a>(
        &mut self,
        model: &Model,
        kinematics: &Kinematics,
        stance: &Stance,
        hands: impl Iterator<Item = &'a Hand>,
    ) -> Option<f64> {
        self.contacts.clear();
        self.contacts.extend(&stance.contacts[..self.feet]);
        let staying = hands.filter(|hand| hand.phase != Phase::Unloading);
        self.contacts.extend(staying.filter_map(|hand| hand.contact(model.mass * GRAVITY)));
        self.remaining.solve(model, kinematics, Support { contacts: &self.contacts, ..stance.support() }, true);
        self.remaining.region.margin()
    }
}
