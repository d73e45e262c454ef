//! Tracking over simulated frames.

mod common;

use common::{camera, convex_area, panel};
use handhold_planes::{Camera, Extractor, MAX_SURFACES, Shape, Surface, Tracker};
use nalgebra::{Isometry3, Vector3};

struct Rig {
    camera: Camera,
    extractor: Extractor,
    tracker: Tracker,
}

impl Rig {
    fn new() -> Self {
        Self { camera: camera(320, 180, 7), extractor: Extractor::default(), tracker: Tracker::default() }
    }

    /// Takes `frames` frames from `x` metres to the right, turned by `pan` radians.
    fn watch(&mut self, scene: &[Shape], x: f64, pan: f64, frames: usize) -> Vec<Surface> {
        let pose = Isometry3::new(Vector3::x() * x, Vector3::y() * pan);
        for _ in 0..frames {
            self.tracker.update(&self.extractor.extract(&self.camera.render(scene, &pose), &[]), &pose);
        }
        self.tracker.surfaces().to_vec()
    }
}

fn ids(surfaces: &[Surface]) -> Vec<u32> {
    surfaces.iter().map(|surface| surface.id).collect()
}

#[test]
fn a_glimpse_is_not_reported_and_a_surface_is_remembered() {
    let (mut rig, scene) = (Rig::new(), [panel([0.0, 0.0, 1.0], 0.6, 0.5)]);
    for _ in 0..4 {
        assert!(rig.watch(&scene, 0.0, 0.0, 1).is_empty());
        assert!(rig.watch(&[], 0.0, 0.0, 2).is_empty());
    }
    let seen = rig.watch(&scene, 0.0, 0.0, 3);
    assert_eq!(ids(&seen), [0]);
    assert_eq!(rig.watch(&scene, 0.0, 3.0, 20), seen);
    assert_eq!(rig.tracker.update(&[], &Isometry3::translation(f64::NAN, 0.0, 0.0)), seen);
    assert_eq!(ids(&rig.watch(&scene, 0.2, -0.3, 5)), [0]);
}

#[test]
fn a_swaying_camera_gives_a_steady_surface() {
    let (mut rig, scene) = (Rig::new(), [panel([0.0, 0.0, 1.4], 0.6, 0.5)]);
    let (mut last, mut changes) = (rig.watch(&scene, 0.0, 0.0, 10).remove(0), 0);
    for frame in 0..60 {
        let sway = (f64::from(frame) / 5.0).sin();
        let [surface] = &rig.watch(&scene, 0.2 * sway, 0.2 * sway, 1)[..] else { panic!("expected one surface") };
        assert!(surface.id == last.id && surface.normal.angle(&last.normal).to_degrees() < 0.1);
        assert!((surface.center.z - 1.4).abs() < 0.001 && surface.area > last.area - 1e-9);
        assert!(surface.polygon.iter().all(|vertex| vertex.x.abs() <= 0.3 && vertex.y.abs() <= 0.25));
        changes += usize::from(surface.area > last.area + 1e-9);
        last = surface.clone();
    }
    assert!(changes <= 4 && last.area > 0.24, "{changes} changes, area {}", last.area);
}

#[test]
fn partial_views_merge_into_the_oldest_surface() {
    let (mut rig, scene) = (Rig::new(), [panel([0.0, 0.0, 1.0], 8.0, 1.0)]);
    rig.watch(&scene, -3.0, 0.0, 3);
    assert_eq!(ids(&rig.watch(&scene, 3.0, 0.0, 3)), [0, 1]);
    for x in [2.0, 1.0, 0.0, -1.0, -2.0] {
        rig.watch(&scene, x, 0.0, 1);
    }
    let [wall] = rig.tracker.surfaces() else { panic!("expected one surface") };
    assert!(wall.id == 0 && convex_area(&wall.polygon, &wall.normal) > 6.5, "{}", wall.area);
    assert!(wall.polygon.iter().all(|v| v.x.abs() <= 4.0 && v.y.abs() <= 0.5 && (v.z - 1.0).abs() < 0.003));
}

#[test]
fn coplanar_and_stacked_panels_keep_their_own_ids() {
    let scene =
        [panel([-0.3, 0.0, 1.0], 0.5, 0.4), panel([0.3, 0.0, 1.0], 0.5, 0.4), panel([0.0, 0.0, 1.08], 3.0, 2.0)];
    let mut rig = Rig::new();
    for x in [0.0, 0.3, -0.3] {
        assert_eq!(ids(&rig.watch(&scene, x, 0.0, 4)), [0, 1, 2]);
    }
}

#[test]
fn a_frozen_surface_neither_moves_nor_vanishes() {
    let (mut rig, wall) = (Rig::new(), panel([0.0, 0.0, 2.0], 4.0, 3.0));
    let held = rig.watch(&[panel([0.0, 0.0, 1.0], 0.5, 0.5), wall], 0.0, 0.0, 3).remove(0);
    assert!((held.center.z - 1.0).abs() < 0.002);
    rig.tracker.freeze(&[held.id, 99]);
    let moved = [panel([0.0, 0.0, 1.01], 0.7, 0.7), wall];
    assert_eq!(rig.watch(&moved, 0.0, 0.0, 15)[0], held);
    assert_eq!(rig.watch(&[wall], 0.0, 0.0, 10)[0], held);

    rig.tracker.freeze(&[]);
    let released = rig.watch(&moved, 0.0, 0.0, 1).remove(0);
    assert!(released.id == held.id && released.area > held.area && (released.center.z - 1.01).abs() < 0.002);
    assert_eq!(ids(&rig.watch(&[wall], 0.0, 0.0, 4)), [0, 1]);
    assert_eq!(ids(&rig.watch(&[wall], 0.0, 0.0, 1)), [1]);
}

#[test]
fn the_nearest_and_the_frozen_surfaces_are_kept() {
    let grid = (0..60).map(|i| panel([f64::from(i / 3) * 0.35, f64::from(i % 3 - 1) * 0.35, 1.0], 0.22, 0.22));
    let (mut rig, scene) = (Rig::new(), grid.collect::<Vec<_>>());
    let held = rig.watch(&scene, 0.0, 0.0, 3).remove(0);
    rig.tracker.freeze(&[held.id]);
    for x in 1..7 {
        assert!(rig.watch(&scene, f64::from(x), 0.0, 3).len() <= MAX_SURFACES);
    }
    let surfaces = rig.tracker.surfaces();
    assert!(surfaces.len() == MAX_SURFACES && surfaces[0] == held);
    assert!(surfaces[1..].iter().all(|surface| surface.center.x > 2.5));
}
