//! The part of a limb that touches: a sole, a point or a grip.

use handhold_robot::spatial::Vec3;

/// As many as a profile may give a sole.
const MOST_CORNERS: usize = 32;

/// In the frame of the limb's link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    corners: [Vec3; MOST_CORNERS],
    count: usize,
    /// The mean of the corners.
    pub middle: Vec3,
    /// The way that the limb points: from the wrist to the tip, or down through the sole.
    pub axis: Vec3,
    /// While it is closed on a handle: the force that it can give along each axis, either way.
    pub grip: Option<f64>,
}

impl Patch {
    /// One corner makes a point, and more make a sole.
    pub fn new(given: &[Vec3], axis: Vec3) -> Self {
        let (mut corners, count) = ([Vec3::zeros(); MOST_CORNERS], given.len().min(MOST_CORNERS));
        corners[..count].copy_from_slice(&given[..count]);
        Self { corners, count, middle: given.iter().sum::<Vec3>() / count as f64, axis, grip: None }
    }

    pub fn corners(&self) -> &[Vec3] {
        &self.corners[..self.count]
    }

    /// Whether it bears moments too, and so holds its link's orientation.
    pub fn is_sole(&self) -> bool {
        self.count > 1
    }
}
