//! What bounds the nearest edge, or makes the region empty.

use super::Outcome;
use super::engine::Engine;
use super::region::dot;
use super::statics::Row;

/// A multiplier or weight below this is rounding.
const NEGLIGIBLE: f64 = 1e-8;

/// Something that gives way at the region's nearest edge. Indices are into the robot's joints or the contacts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limiter {
    /// A joint is at its torque limit, or cannot stay within it.
    Torque(usize),
    /// A contact's force is on the rim of its friction cone.
    Slip(usize),
    /// A contact bears nothing, and is about to lift.
    Lift(usize),
    /// A contact is at its force cap.
    ForceCap(usize),
}

impl Engine {
    /// Reports each limiter once: joints and caps first, then contacts.
    pub fn limiters(&self, mut report: impl FnMut(Limiter)) {
        let (statics, boundary) = (&self.statics, &self.boundary);
        let of_row = |row: usize| {
            statics.row(row).map(|row| match row {
                Row::Torque { joint } => Limiter::Torque(joint),
                Row::Cap { contact } => Limiter::ForceCap(contact),
            })
        };
        if !statics.overloaded.is_empty() {
            return statics.overloaded.iter().for_each(|&joint| report(Limiter::Torque(joint)));
        }
        if self.region.outcome() == Outcome::Empty {
            return self.solver.conflict().filter_map(of_row).for_each(report);
        }
        let Some(spot) = self.nearest() else { return };
        let (normal, multipliers) = (boundary.pieces()[spot.piece].normal, boundary.multipliers(spot.piece));
        multipliers
            .iter()
            .filter(|(_, rate)| rate.abs() > NEGLIGIBLE)
            .filter_map(|&(row, _)| of_row(row))
            .for_each(&mut report);

        // A ray whose weight would pull the edge in belongs to a contact that moves in the failing motion.
        let costs = |column: usize| {
            let column = statics.program.column(column);
            let price: f64 = multipliers.iter().map(|&(row, rate)| rate * column[row]).sum();
            price - dot(normal, [column[0], column[1]]) > NEGLIGIBLE
        };
        let edges = statics.rays.len() / statics.contacts.len().max(1);
        for contact in 0..statics.contacts.len() {
            let columns = contact * edges..(contact + 1) * edges;
            if columns.clone().any(costs) {
                let mut weights = boundary.weights(spot.piece).chain(boundary.weights(spot.piece + 1));
                let bears = weights.any(|(column, weight)| columns.contains(&column) && weight > NEGLIGIBLE);
                report(if bears { Limiter::Slip(contact) } else { Limiter::Lift(contact) });
            }
        }
    }
}
