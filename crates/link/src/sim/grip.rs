//! A simulated hand that is closed on a handle: a stiff spring at its tip, which lets go past the handle's strength.

use handhold::Handle;
use handhold_robot::spatial::Vec3;

/// A hand that closes this near to a handle takes it, in metres.
const REACH: f64 = 0.06;
/// In N/m and N·s/m, for a robot of this many kilograms or more. A lighter one's are less in proportion.
const STIFFNESS: f64 = 1e4;
const DAMPING: f64 = 30.0;
const FULL_MASS: f64 = 30.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Grip {
    closed: bool,
    /// Where the tip is held, and how strongly.
    held: Option<(Vec3, f64)>,
}

impl Grip {
    /// Opens or closes the hand, whose tip is here.
    pub fn set(&mut self, closed: bool, tip: Vec3, handles: &[Handle]) {
        if std::mem::replace(&mut self.closed, closed) != closed {
            let near = handles.iter().find(|handle| closed && (Vec3::from(handle.position) - tip).norm() < REACH);
            self.held = near.map(|handle| (tip, handle.strength));
        }
    }

    /// The handle's force on the tip. One that is past its strength is the last.
    pub fn force(&mut self, tip: Vec3, velocity: Vec3, robot_mass: f64) -> Vec3 {
        let Some((place, strength)) = self.held else { return Vec3::zeros() };
        let force = ((place - tip) * STIFFNESS - velocity * DAMPING) * (robot_mass / FULL_MASS).min(1.0);
        self.held = self.held.filter(|_| force.norm() <= strength);
        force
    }
}
