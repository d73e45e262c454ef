//! The limb table.

use super::anchor::Anchor;
use super::felt::Feedback;
use super::limb::{Limb, LimbKind, Phase};
use super::patch::Patch;
use super::side::Side;
use crate::stability::engine::Size;
use crate::stability::{Contact, Load, Support};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Humanoid, Kinematics, Model};
use std::ops::{Deref, DerefMut};

/// Two payloads, two weights that correct the model, and each foot's preload.
const MOST_LOADS: usize = 6;

/// The left and right foot, then the left and right hand. Every list of contacts is in this order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limbs([Limb; 4]);

impl Deref for Limbs {
    type Target = [Limb; 4];
    fn deref(&self) -> &[Limb; 4] {
        &self.0
    }
}

impl DerefMut for Limbs {
    fn deref_mut(&mut self) -> &mut [Limb; 4] {
        &mut self.0
    }
}

impl Limbs {
    /// The place of the left hand.
    pub const HANDS: usize = 2;

    /// Stands on these anchors, with the hands free.
    pub fn new(model: &Model, humanoid: &Humanoid, kinematics: &Kinematics, footholds: &[Anchor; 2]) -> Self {
        let standing = Kinematics::new(model, &humanoid.standing);
        let [left_foot, right_foot] = Side::BOTH.map(|side| {
            let foot = &humanoid.feet[side as usize];
            let down = standing.link_pose(model, foot.link).rotation.tr_mul(&-Vec3::z());
            let mut limb = Limb::new(LimbKind::Foot, side, model, foot.link, Patch::new(&foot.sole, down));
            (limb.phase, limb.load, limb.anchor) = (Phase::Loaded, 1.0, footholds[side as usize]);
            limb
        });
        let [left_hand, right_hand] = Side::BOTH.map(|side| {
            let hand = &humanoid.hands[side as usize];
            Limb::new(LimbKind::Hand, side, model, hand.link, Patch::new(&[hand.tip], hand.direction))
        });
        let mut limbs = Self([left_foot, right_foot, left_hand, right_hand]);
        limbs.locate(model, kinematics);
        limbs
    }

    pub fn feet(&self) -> &[Limb] {
        &self.0[..Self::HANDS]
    }

    pub fn hands(&self) -> &[Limb] {
        &self.0[Self::HANDS..]
    }

    pub fn hand(&self, side: Side) -> &Limb {
        &self.0[Self::HANDS + side as usize]
    }

    pub fn hand_mut(&mut self, side: Side) -> &mut Limb {
        &mut self.0[Self::HANDS + side as usize]
    }

    /// Those that are contacts.
    pub fn touching(&self) -> impl Iterator<Item = &Limb> {
        self.iter().filter(|limb| limb.phase.touches())
    }

    pub fn locate(&mut self, model: &Model, kinematics: &Kinematics) {
        self.iter_mut().for_each(|limb| limb.locate(model, kinematics));
    }

    /// The payloads, and what is felt beyond them.
    pub fn loads<'a>(&'a self, feedback: Option<&'a Feedback>) -> impl Iterator<Item = Load> + 'a {
        let extra = move |index: usize| feedback.map_or(0.0, |feedback| feedback.limbs[index].payload);
        let burdens = self.iter().enumerate().filter_map(move |(index, limb)| limb.burden(extra(index)));
        burdens.chain(feedback.into_iter().flat_map(|feedback| feedback.bias))
    }

    /// Room for the region of any stance that the table can describe.
    pub fn size(&self, model: &Model, cone_edges: usize) -> Size {
        // Each limb has its caps while its load ramps.
        let contacts = self.iter().flat_map(|limb| limb.contacts_on(Vec3::z(), 1.0));
        let contacts: Vec<Contact> = contacts.map(|contact| Contact { max_force: Some(0.0), ..contact }).collect();
        let size = Size::of(
            model,
            Support { contacts: &contacts, loads: &[], cone_edges, actuation: true, acceleration: [0.0; 3] },
        );
        Size { loads: MOST_LOADS, grips: 2, ..size }
    }
}
