//! The list of the IK's tasks and limits. A new one needs its file, and its name in the lists here.

mod collision;
mod com;
mod contacts;
mod damping;
mod deviation;
mod feet;
mod gaps;
mod guard;
mod hands;
mod inertia;
mod knees;
mod margin;
mod maximin;
mod momentum;
mod obstacles;
mod posture;
mod recovery;
mod strain;
mod strength;
mod trunk;
mod untangle;
mod unwind;

use super::task::{Need, Task, View, Writer};
use crate::teleop::body::Body;
use crate::teleop::hand::Hand;
use crate::teleop::notice::Notice;
use handhold_robot::Humanoid;

/// Each task has this many keys to itself.
const KEYS: usize = 1 << 24;

macro_rules! list {
    ($($name:ident::$type:ident,)*) => {
        #[derive(Debug)]
        pub(super) struct List {
            $($name: $name::$type,)*
        }

        impl List {
            pub const NEED: Need = Need {
                tasks: 0 $(+ $name::$type::NEED.tasks)*,
                equalities: 0 $(+ $name::$type::NEED.equalities)*,
                limits: 0 $(+ $name::$type::NEED.limits)*,
            };

            pub fn new(body: &Body, humanoid: &Humanoid) -> Self {
                Self { $($name: Task::new(body, humanoid),)* }
            }

            pub fn copy_from(&mut self, other: &Self) {
                $(self.$name.copy(&other.$name);)*
            }

            pub fn measure(&mut self, body: &Body, hands: &[Hand; 2]) {
                $(self.$name.measure(body, hands);)*
            }

            pub fn write(&mut self, view: &mut View, out: &mut Writer) {
                $(self.$name.write(view, out); out.first_key += KEYS;)*
            }

            pub fn binds(&self, view: &View, key: usize) -> Option<Notice> {
                let mut numbers = 0..;
                $(if numbers.next() == Some(key / KEYS) { return self.$name.binds(view, key % KEYS); })*
                None
            }
        }
    };
}

// `Damping` follows the tasks that add to it.
list! {
    contacts::Contacts,
    feet::Feet,
    hands::Hands,
    trunk::Trunk,
    com::ComTask,
    posture::Posture,
    strain::Strain,
    unwind::Unwind,
    untangle::Untangle,
    damping::Damping,
    margin::Margin,
    guard::Guard,
    strength::Strength,
    knees::Knees,
    momentum::Momentum,
    maximin::MaximinRows,
    deviation::Deviation,
    collision::Collisions,
    obstacles::Obstacles,
    inertia::Inertia,
    recovery::Recovery,
}
