//! Moves the surfaces to where a robot's limbs find them.

use super::body::Body;
use crate::contact::{Anchor, Limb, Limbs, Phase};

/// A surface is taken for the one that a limb bears on if their normals agree this well.
const ALIGNED: f64 = 0.95;
/// It is moved once it is this far off, in metres.
const MISPLACED: f64 = 1e-3;
/// After a vain search it comes back at this speed, which a free hand keeps ahead of, in m/s.
const RETURN_SPEED: f64 = 0.04;

impl Body {
    /// The surface that an anchor was placed on, with the anchor's height over it.
    pub fn surface_beneath(&self, anchor: &Anchor) -> Option<(usize, f64)> {
        let reach = MISPLACED + self.settings.surface_doubt + 2.0 * self.settings.seek_depth;
        let surfaces = self.surfaces.iter().enumerate();
        let beneath = surfaces.filter(|(_, it)| it.normal.dot(&anchor.normal) > ALIGNED && it.covers(&anchor.point));
        let heights = beneath.map(|(index, surface)| (index, surface.height(&anchor.point)));
        heights.min_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).filter(|(_, height)| height.abs() < reach)
    }

    /// Moves each surface to where a limb has found it, or back from where one has felt nothing. A hand that finds nothing
    /// may only have missed the rim, so its surface then returns.
    pub fn place_surfaces(&mut self) {
        let is_due =
            self.feels && self.ticks.is_multiple_of((MISPLACED / RETURN_SPEED / self.settings.period).ceil() as u64);
        for index in 0..self.limbs.len() {
            let (phase, side) = (self.limbs[index].phase, index.checked_sub(Limbs::HANDS));
            match (self.misplacement(index), side) {
                (Some((surface, way)), _) if phase.touches() => {
                    self.searches.iter_mut().for_each(|search| _ = search.take_if(|(it, _)| *it == surface));
                    self.move_surface(surface, way);
                }
                (Some((surface, way)), side) => {
                    if let Some(search) = side.map(|side| &mut self.searches[side]) {
                        let first = (surface, self.surfaces[surface].rim()[0]);
                        *search = search.filter(|(it, _)| *it == surface).or(Some(first));
                    }
                    self.move_surface(surface, way);
                }
                (None, Some(side)) if phase == Phase::Free && is_due => {
                    let Some((surface, first)) = self.searches[side] else { continue };
                    let way = self.surfaces[surface].height(&first);
                    self.searches[side].take_if(|_| way < MISPLACED);
                    self.move_surface(surface, way.min(MISPLACED));
                }
                (None, _) => {}
            }
        }
    }

    /// The surface that a row of the limb table is on or feels for, and how far along its normal that should move.
    fn misplacement(&self, index: usize) -> Option<(usize, f64)> {
        let Limb { anchor, phase, patch, tip, .. } = &self.limbs[index];
        let felt = self.felt(index).filter(|_| *phase != Phase::Free && patch.grip.is_none())?;
        let (surface, height) = self.surface_beneath(anchor)?;
        // A weak limb may be stopped by the surface unawares, which therefore stays near to where the limb really is.
        let reached = self.surfaces[surface].height(&(tip + felt.shift)) - self.settings.seek_depth;
        Some((surface, if phase.touches() { height } else { height.max(reached).min(0.0) }))
    }

    fn move_surface(&mut self, index: usize, way: f64) {
        if way.abs() >= MISPLACED {
            self.surfaces[index].advance(way);
            self.surfaces_version += 1;
        }
    }
}
