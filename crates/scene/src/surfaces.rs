//! From the planar regions of a cloud to the loop's surfaces.

use handhold::{Pose, Surface};
use handhold_planes::{Cloud, Extractor, TrackSettings, Tracker};
use nalgebra::Isometry3;

/// A surface this near a contact is held as it is, and one this near the floor is the floor, in metres.
pub(crate) const NEAR: f64 = 0.03;

pub(crate) fn isometry(pose: &Pose) -> Isometry3<f64> {
    Isometry3::from_parts(pose.position.into(), pose.rotation())
}

/// The surfaces of a single cloud, over a floor at height 0.
pub(crate) fn surfaces_of(cloud: &Cloud, sensor: &Pose, friction: f64) -> Vec<Surface> {
    let mut settings = TrackSettings::default();
    settings.confirm_frames = 1;
    usable(Tracker::new(settings).update(&Extractor::default().extract(cloud, &[]), &isometry(sensor)), 0.0, friction)
}

pub(crate) fn usable(tracked: &[handhold_planes::Surface], floor: f64, friction: f64) -> Vec<Surface> {
    let convert = |surface: &handhold_planes::Surface| {
        let corners: Vec<[f64; 3]> = surface.polygon.iter().map(|&corner| corner.into()).collect();
        Surface::polygon(&corners, surface.normal.into(), friction).ok()
    };
    tracked.iter().filter(|surface| surface.center.z > floor + NEAR).filter_map(convert).collect()
}
