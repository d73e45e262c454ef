//! A flat convex patch that a hand can brace on, and that the rest of the body avoids.

use handhold_robot::distance::{nearest_on_polygon, sides};
use handhold_robot::spatial::{Vec3, tangents};
use handhold_robot::{Error, check};

pub(crate) const MOST_SURFACES: usize = 64;
pub(crate) const MOST_CORNERS: usize = 32;
/// The body keeps this much further from a patch's back and rim than from its front, in metres.
pub(crate) const BULK: f64 = 0.025;

/// A flat convex patch, in the world. A hand can brace on its front, and the body avoids both its sides.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Surface {
    corners: [Vec3; MOST_CORNERS],
    count: usize,
    pub(crate) normal: Vec3,
    pub(crate) friction: f64,
}

impl Surface {
    /// A rectangle. `size` is its width, which is level, and then its height; for a level one, x and then y.
    pub fn rectangle(center: [f64; 3], normal: [f64; 3], size: [f64; 2], friction: f64) -> Result<Self, Error> {
        check::finite("center", &center)?;
        size.iter().try_for_each(|&length| check::within("size", length, 1e-3, 1e4))?;
        let unit = check::direction("normal", normal)?;
        let across = Vec3::z().cross(&unit).try_normalize(1e-6).unwrap_or_else(|| tangents(&unit).0);
        let (width, height) = (across * (0.5 * size[0]), unit.cross(&across) * (0.5 * size[1]));
        let corners = [-width - height, width - height, width + height, height - width];
        Self::polygon(&corners.map(|corner| (Vec3::from(center) + corner).into()), normal, friction)
    }

    /// A convex polygon of 3 to 32 corners, in either order. They are flattened onto the plane through their mean.
    pub fn polygon(corners: &[[f64; 3]], normal: [f64; 3], friction: f64) -> Result<Self, Error> {
        // What is already flat and of unit length is left alone, so that a surface is rebuilt from its parts exactly.
        let (unit, count) = (check::direction("normal", normal)?, corners.len());
        let normal = if (unit - Vec3::from(normal)).amax() < 1e-14 { normal.into() } else { unit };
        check::within("friction", friction, 0.0, 100.0)?;
        check::finite("polygon", corners.as_flattened())?;
        if !(3..=MOST_CORNERS).contains(&count) {
            return Err(Error::at("polygon", format_args!("needs from 3 to {MOST_CORNERS} corners, not {count}")));
        }
        let mean = corners.iter().map(|&corner| Vec3::from(corner)).sum::<Vec3>() / count as f64;
        let mut surface = Self { corners: [Vec3::zeros(); MOST_CORNERS], count, normal, friction };
        for (flat, corner) in surface.corners.iter_mut().zip(corners.iter().map(|&corner| Vec3::from(corner))) {
            let height = normal.dot(&(corner - mean));
            *flat = if height.abs() < 1e-9 { corner } else { corner - normal * height };
        }
        let area: f64 = sides(surface.rim()).map(|[start, end]| (start - mean).cross(&(end - mean)).dot(&normal)).sum();
        if area < 0.0 {
            surface.corners[..count].reverse();
        }
        let holds = |corner: &Vec3| surface.depths(*corner).all(|(_, depth)| depth > -1e-6);
        if area.abs() < 1e-9 || !surface.rim().iter().all(holds) {
            return Err(Error::at("polygon", "must be convex, with some area and no corner repeated"));
        }
        Ok(surface)
    }

    /// The corners, anticlockwise about the normal.
    pub fn corners(&self) -> impl Iterator<Item = [f64; 3]> + '_ {
        self.rim().iter().map(|&corner| corner.into())
    }

    /// The unit normal, out of the front.
    pub fn normal(&self) -> [f64; 3] {
        self.normal.into()
    }

    /// The coefficient of friction.
    pub fn friction(&self) -> f64 {
        self.friction
    }

    pub(crate) fn rim(&self) -> &[Vec3] {
        &self.corners[..self.count]
    }

    /// Moves it along its normal.
    pub(crate) fn advance(&mut self, distance: f64) {
        self.corners[..self.count].iter_mut().for_each(|corner| *corner += self.normal * distance);
    }

    /// Whether another is this one, however far either has been moved along its normal.
    pub(crate) fn repeats(&self, other: &Self) -> bool {
        let is_in_line = |(own, other): (&Vec3, &Vec3)| (own - other).cross(&self.normal).amax() < 1e-9;
        self.count == other.count && self.rim().iter().zip(other.rim()).all(is_in_line)
    }

    /// How far a point is in front of the plane.
    pub(crate) fn height(&self, point: &Vec3) -> f64 {
        self.normal.dot(&(point - self.corners[0]))
    }

    pub(crate) fn nearest(&self, point: &Vec3) -> Vec3 {
        nearest_on_polygon(self.rim(), &self.normal, point)
    }

    /// A point of the patch, near to this one, that is `inset` from the rim. On a narrow patch the inset is less.
    pub(crate) fn nearest_inside(&self, point: &Vec3, inset: f64) -> Vec3 {
        let middle = self.rim().iter().sum::<Vec3>() / self.count as f64;
        let inset = self.depths(middle).fold(inset, |inset, (_, depth)| inset.min(0.5 * depth));
        let mut point = self.nearest(point);
        for (inward, depth) in self.depths(middle) {
            point += inward * (inset - depth - inward.dot(&(point - middle))).max(0.0);
        }
        // In a sharp corner one side's push undoes another's, and the way to the middle makes up the rest.
        let sides = self.depths(point).zip(self.depths(middle)).filter(|((_, depth), _)| *depth < inset);
        point.lerp(&middle, sides.map(|((_, depth), (_, most))| (inset - depth) / (most - depth)).fold(0.0, f64::max))
    }

    /// What is added to a clearance in a direction away from the patch. Only its front is known: behind that lies the
    /// thing that it is the face of.
    pub(crate) fn bulk(&self, away: &Vec3) -> f64 {
        BULK * (1.0 - away.dot(&self.normal)).min(1.0)
    }

    /// Whether a point is straight in front of the patch or behind it.
    pub(crate) fn covers(&self, point: &Vec3) -> bool {
        sides(self.rim()).all(|[start, end]| (end - start).cross(&(point - start)).dot(&self.normal) >= 0.0)
    }

    /// By side of the rim: its inward unit normal, and how far inside it a point is.
    pub(crate) fn depths(&self, point: Vec3) -> impl Iterator<Item = (Vec3, f64)> + '_ {
        sides(self.rim()).map(move |[start, end]| {
            let inward = self.normal.cross(&(end - start)).normalize();
            (inward, inward.dot(&(point - start)))
        })
    }
}
