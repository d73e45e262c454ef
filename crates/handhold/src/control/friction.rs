//! The friction that the controller keeps back from the QP. The region counts on all of it.

use crate::Contact;
use crate::stability::stance::unit;
use handhold_robot::{Dynamics, Humanoid, Kinematics, Model};

/// The feet keep this share of their friction in reserve, since a foot that has slid is never put back.
const FOOT_RESERVE: f64 = 0.25;
/// They keep all of it while the CoM would stop the second of these inside the region, and none at the first, in metres.
const SAFE: (f64, f64) = (0.015, 0.035);
/// A hand gives up this share once it slides at this speed, in m/s. A force on its cone's edge would keep it sliding.
const SLIDING: (f64, f64) = (0.6, 0.08);

/// Lowers the contacts' friction. `room` is how far inside the region the CoM would come to rest.
pub(super) fn keep_reserve(
    model: &Model,
    humanoid: &Humanoid,
    kinematics: &Kinematics,
    dynamics: &Dynamics,
    room: f64,
    contacts: &mut [Contact],
) {
    for contact in contacts {
        let reserve = if humanoid.feet.iter().any(|foot| foot.link == contact.link) {
            FOOT_RESERVE * ((room - SAFE.0) / (SAFE.1 - SAFE.0)).clamp(0.0, 1.0)
        } else {
            let point = kinematics.link_point(model, contact.link, &contact.point.into());
            let velocity = dynamics.twists[model.links[contact.link.0].body].velocity_at(&(point - kinematics.com));
            SLIDING.0 * (velocity.cross(&unit(contact.normal)).norm() / SLIDING.1).powi(2).min(1.0)
        };
        contact.friction *= 1.0 - reserve;
    }
}
