//! How much room a workspace needs.

use super::stance::Support;
use handhold_robot::Model;

/// The rows before the torques.
pub(crate) const BALANCE_ROWS: usize = 6;
/// A grip has a row for each of its axes.
pub(crate) const GRIP_ROWS: usize = 3;
/// Its rays are those axes and their negated sum, which are the fewest that reach every force.
pub(crate) const GRIP_RAYS: usize = 4;
/// Free fall takes this many more rows, and as many more columns.
const FALLING: usize = 2;

/// The largest stance that a workspace holds, under any acceleration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    /// Those of the balance, the torques and the force caps.
    pub rows: usize,
    pub contacts: usize,
    pub cone_edges: usize,
    pub loads: usize,
    /// How many of the contacts may grip. Their rows and rays need not be counted anywhere else.
    pub grips: usize,
}

impl Size {
    pub fn of(model: &Model, Support { contacts, loads, cone_edges, .. }: Support) -> Self {
        let caps = contacts.iter().filter(|contact| contact.max_force.is_some()).count();
        Self {
            rows: BALANCE_ROWS + model.joints.len() + caps,
            contacts: contacts.len(),
            cone_edges,
            loads: loads.len(),
            grips: contacts.iter().filter(|contact| contact.grip.is_some()).count(),
        }
    }

    pub fn rays(self) -> usize {
        self.contacts * self.cone_edges + self.grips * GRIP_RAYS
    }

    /// The most rows and columns of its linear program.
    pub fn program(self) -> (usize, usize) {
        (self.rows + self.grips * GRIP_ROWS + FALLING, self.rays() + FALLING)
    }

    /// The smallest size that holds both.
    pub fn max(self, other: Self) -> Self {
        Self {
            rows: self.rows.max(other.rows),
            contacts: self.contacts.max(other.contacts),
            cone_edges: self.cone_edges.max(other.cone_edges),
            loads: self.loads.max(other.loads),
            grips: self.grips.max(other.grips),
        }
    }
}
