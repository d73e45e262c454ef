//! What bounds the nearest edge, or makes the region empty.

use super::engine::Engine;
use super::region::{Outcome, dot};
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
    /// A contact's grip is at its strength.
    Grip(usize),
}

impl Engine {
    /// Reports what these rows of the program bound. A grip has three rows, and is reported for the first of them.
    fn report_rows(&self, rows: impl Iterator<Item = usize> + Clone, report: &mut impl FnMut(Limiter)) {
        for row in rows.clone() {
            match self.statics.row(row) {
                Some(Row::Torque { joint }) => report(Limiter::Torque(joint)),
                Some(Row::Cap { contact }) => report(Limiter::ForceCap(contact)),
                Some(Row::Grip { contact, axis }) if !rows.clone().any(|other| (row - axis..row).contains(&other)) => {
                    report(Limiter::Grip(contact))
                }
                _ => {}
            }
        }
    }

    /// Reports each limiter once: joints, caps and grips first, then contacts.
    pub fn limiters(&self, mut report: impl FnMut(Limiter)) {
        let (statics, boundary) = (&self.statics, &self.boundary);
        if !statics.overloaded.is_empty() {
            return statics.overloaded.iter().for_each(|&joint| report(Limiter::Torque(joint)));
        }
        if self.region.outcome() == Outcome::Empty {
            if self.solver.conflict().any(|row| !matches!(statics.row(row), None | Some(Row::Tilt { .. }))) {
                return self.report_rows(self.solver.conflict(), &mut report);
            }
            // The cones alone cannot hold the robot, so every contact gives way. One that only pushes down lifts.
            for contact in 0..statics.contacts.len() {
                let lifts = statics.cone(contact).all(|column| statics.rays[column].1.z < 0.0);
                report(if lifts { Limiter::Lift(contact) } else { Limiter::Slip(contact) });
            }
            return;
        }
        let Some(spot) = self.nearest() else { return };
        let (normal, multipliers) = (boundary.pieces()[spot.piece].normal, boundary.multipliers(spot.piece));
        let binding = multipliers.iter().filter(|(_, rate)| rate.abs() > NEGLIGIBLE);
        self.report_rows(binding.map(|&(row, _)| row), &mut report);

        // A ray whose weight would pull the edge in belongs to a contact that moves in the failing motion.
        let costs = |column: usize| {
            let column = statics.program.column(column);
            let price: f64 = multipliers.iter().map(|&(row, rate)| rate * column[row]).sum();
            price - dot(normal, [column[0], column[1]]) > NEGLIGIBLE
        };
        for contact in 0..statics.contacts.len() {
            let columns = statics.cone(contact);
            if columns.clone().any(costs) {
                let mut weights = boundary.weights(spot.piece).chain(boundary.weights(spot.piece + 1));
                let bears = weights.any(|(column, weight)| columns.contains(&column) && weight > NEGLIGIBLE);
                if bears {
                    report(Limiter::Slip(contact));
                } else if !statics.rows.contains(&Row::Grip { contact, axis: 0 }) {
                    report(Limiter::Lift(contact));
                }
            }
        }
    }
}
