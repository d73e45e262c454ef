//! Extraction from simulated and real clouds.

mod common;

use std::path::Path;

use common::{camera, convex_area, panel};
use fastrand::Rng;
use handhold_planes::{Capsule, Cloud, ExtractSettings, Extractor, NO_PLANE, Noise, Plane, Shape};
use nalgebra::{Isometry3, UnitQuaternion, Vector3, vector};

fn render(scene: &[Shape]) -> Cloud {
    camera(424, 240, 0).render(scene, &Isometry3::identity())
}

fn extract(cloud: &Cloud) -> Vec<Plane> {
    Extractor::default().extract(cloud, &[])
}

/// The cloud, and its points without their order.
fn both(cloud: Cloud) -> [Cloud; 2] {
    let mut points = cloud.points().to_vec();
    Rng::with_seed(5).shuffle(&mut points);
    [cloud, Cloud::unorganized(points).unwrap()]
}

fn is_at(plane: &Plane, normal: Vector3<f64>, offset: f64, degrees: f64, metres: f64) -> bool {
    plane.normal.angle(&normal).to_degrees() < degrees && (plane.normal.dot(&plane.center) + offset).abs() < metres
}

fn shared(name: &str) -> Option<Cloud> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/clouds").join(name);
    if !path.exists() {
        eprintln!("skipped: there is no {}", path.display());
        return None;
    }
    Some(Cloud::read(path, None).unwrap())
}

#[test]
fn finds_the_real_table_and_backdrop() {
    for cloud in shared("table_scene_mug_stereo_textured.pcd").into_iter().flat_map(both) {
        let planes = extract(&cloud);
        assert!(is_at(&planes[0], vector![0.016, -0.838, -0.546], 0.529, 1.0, 0.005));
        assert!(is_at(&planes[1], vector![0.058, 0.531, -0.845], 1.92, 1.0, 0.01));
    }
}

#[test]
fn each_wall_of_the_real_office_is_one_region() {
    let Some(office) = shared("office1.pcd") else { return };
    // Pixel columns and rows on the back wall, the left wall, the cupboards, the door and the floor.
    let windows =
        [(80..230, 30..280), (24..44, 40..240), (410..450, 120..370), (280..350, 180..360), (270..390, 410..460)];
    for cloud in both(office.clone()) {
        let mut extractor = Extractor::default();
        extractor.extract(&cloud, &[]);
        let mut order: Vec<_> = (0..640 * 480).collect();
        if cloud.image_size().is_none() {
            Rng::with_seed(5).shuffle(&mut order);
        }
        let mut found = Vec::new();
        for (columns, rows) in &windows {
            let inside =
                |p: usize| columns.contains(&(p % 640)) && rows.contains(&(p / 640)) && office.points()[p][2] > 0.0;
            let mut labels: Vec<_> =
                order.iter().zip(extractor.labels()).filter(|(p, _)| inside(**p)).map(|(_, l)| *l).collect();
            labels.sort_unstable();
            let label = labels[labels.len() / 2];
            let share = labels.iter().filter(|other| **other == label).count() as f64 / labels.len() as f64;
            assert!(label != NO_PLANE && share > 0.9 && !found.contains(&label), "{columns:?}: {share}");
            found.push(label);
        }
    }
}

#[test]
fn random_panels_are_accurate_and_their_polygons_inside() {
    let mut random = Rng::with_seed(1);
    let (mut worst_angle, mut worst_offset) = (0f64, 0f64);
    for seed in 0..100 {
        let mut between = |low: f64, high: f64| low + (high - low) * random.f64();
        let center = vector![between(-0.3, 0.3), between(-0.15, 0.15), 1.0].normalize() * between(0.9, 1.5);
        let turn = UnitQuaternion::from_euler_angles(between(-0.6, 0.6), between(-0.6, 0.6), between(-3.0, 3.0));
        let half_axes = [turn * Vector3::x() * between(0.12, 0.3), turn * Vector3::y() * between(0.12, 0.3)];
        let (normal, area) = (turn * -Vector3::z(), 4.0 * half_axes[0].norm() * half_axes[1].norm());
        let scene = [Shape::Rectangle { center, half_axes, color: [0; 3] }, panel([0.0, 0.0, 2.5], 3.0, 2.0)];
        let (width, height) = [(424, 240), (640, 480)][usize::from(seed % 4 == 0)];
        for cloud in both(camera(width, height, seed).render(&scene, &Isometry3::identity())) {
            let planes = extract(&cloud);
            let near: Vec<_> = planes.iter().filter(|plane| plane.center.z < 2.2).collect();
            let [plane] = near[..] else { panic!("seed {seed}: {} planes", near.len()) };
            worst_angle = worst_angle.max(plane.normal.angle(&normal).to_degrees());
            worst_offset = worst_offset.max((plane.normal.dot(&plane.center) - normal.dot(&center)).abs());
            assert!((plane.area / area - 1.0).abs() < 0.15, "seed {seed}: {} of {area}", plane.area);
            assert!(convex_area(&plane.convex, &plane.normal) > 0.5 * area, "seed {seed}");
            for (vertex, axis) in plane.convex.iter().flat_map(|vertex| half_axes.map(|axis| (vertex, axis))) {
                assert!((vertex - center).dot(&axis).abs() <= axis.norm_squared(), "seed {seed}");
            }
        }
    }
    println!("worst normal {worst_angle:.2} deg, worst offset {:.1} mm", worst_offset * 1e3);
    assert!(worst_angle < 2.0 && worst_offset < 0.01);
}

#[test]
fn coplanar_panels_stay_separate() {
    for cloud in both(render(&[panel([-0.23, 0.0, 1.0], 0.4, 0.4), panel([0.23, 0.0, 1.0], 0.4, 0.3)])) {
        let planes = extract(&cloud);
        assert_eq!(planes.len(), 2);
        assert!((planes[0].center.x + 0.23).abs() < 0.01 && (planes[1].center.x - 0.23).abs() < 0.01);
    }
}

#[test]
fn a_step_of_three_centimetres_is_two_planes() {
    for cloud in both(render(&[panel([-0.3, 0.0, 1.23], 0.7, 0.6), panel([0.25, 0.0, 1.2], 0.5, 0.6)])) {
        let planes = extract(&cloud);
        assert_eq!(planes.len(), 2);
        assert!(
            is_at(&planes[0], -Vector3::z(), 1.23, 0.5, 0.002) && is_at(&planes[1], -Vector3::z(), 1.2, 0.5, 0.002)
        );
    }
}

#[test]
fn the_convex_polygon_avoids_a_window_that_the_outline_spans() {
    let bars = [[-0.35, 0.0, 0.5, 0.8], [0.4, 0.0, 0.2, 0.8], [0.0, 0.3, 1.0, 0.2], [0.0, -0.3, 1.0, 0.2]];
    for cloud in both(render(&bars.map(|[x, y, width, height]| panel([x, y, 1.0], width, height)))) {
        let [plane] = &extract(&cloud)[..] else { panic!("expected one plane") };
        assert!(plane.convex.iter().all(|vertex| vertex.x < -0.05));
        assert!(convex_area(&plane.convex, &plane.normal) > 0.3);
        let next = plane.polygon.iter().cycle().skip(1);
        let outlined: f64 = plane.polygon.iter().zip(next).map(|(a, b)| a.cross(b).dot(&plane.normal) / 2.0).sum();
        assert!((0.78..0.88).contains(&outlined) && (plane.area - 0.72).abs() < 0.04, "{outlined} {}", plane.area);
    }
}

#[test]
fn small_narrow_and_round_things_are_left_out() {
    let pillar = Capsule { ends: [vector![0.7, -0.4, 1.4], vector![0.7, 0.4, 1.4]], radius: 0.2 };
    let scene = [
        panel([-0.6, 0.0, 1.0], 0.15, 0.15),
        panel([-0.3, 0.0, 1.0], 0.05, 0.05),
        panel([0.0, 0.0, 1.0], 0.05, 0.8),
        Shape::Capsule { capsule: pillar, color: [0; 3] },
    ];
    for cloud in both(render(&scene)) {
        let centers: Vec<_> = extract(&cloud).iter().map(|plane| plane.center.x).collect();
        assert!(matches!(centers[..], [x] if (x + 0.6).abs() < 0.01), "{centers:?}");
    }
}

#[test]
fn the_body_is_left_out() {
    let body = [Capsule { ends: [vector![0.0, -0.1, 0.8], vector![0.0, 0.1, 0.8]], radius: 0.15 }];
    for cloud in both(render(&[panel([0.0, 0.0, 0.8], 0.2, 0.3), panel([0.0, 0.0, 1.4], 1.5, 1.2)])) {
        assert_eq!(extract(&cloud).len(), 2);
        let [plane] = &Extractor::default().extract(&cloud, &body)[..] else { panic!("expected one plane") };
        assert!(is_at(plane, -Vector3::z(), 1.4, 0.5, 0.002));
    }
}

/// A merged scan: six faces sampled at random, with noise in every direction and strays all over.
#[test]
fn a_room_scanned_from_no_one_place_has_six_faces() {
    for (count, noise, strays) in [(6_000, 0.0, 0), (30_000, 0.005, 3_000), (200_000, 0.01, 20_000)] {
        let mut random = Rng::with_seed(2);
        let point = |i: usize| {
            let mut unit = [(); 3].map(|()| random.f32());
            if i < count {
                unit[i % 3] = (i / 3 % 2) as f32;
            }
            [0, 1, 2].map(|axis| unit[axis] * 2.5 + noise * 2.0 * (random.f32() + random.f32() + random.f32() - 1.5))
        };
        let cloud = Cloud::unorganized((0..count + strays).map(point).collect()).unwrap();
        for (cloud, inward) in [(cloud.clone(), false), (cloud.with_sensor(vector![1.0, 1.0, 1.0]), true)] {
            let planes = extract(&cloud);
            assert_eq!(planes.len(), 6, "{count} points");
            for plane in planes {
                assert!(plane.normal.amax() > 0.9999 && (plane.area - 6.25).abs() < 0.7, "{}", plane.area);
                assert!(plane.normal.dot(&(cloud.sensor() - plane.center)) >= -1e-9);
                assert!(!inward || plane.normal.dot(&(Vector3::repeat(1.25) - plane.center)) > 1.2);
                assert!(convex_area(&plane.convex, &plane.normal) > 2.0, "{count} points");
            }
        }
    }
}

#[test]
fn the_seam_of_a_spinning_lidar_splits_no_wall() {
    let mut random = Rng::with_seed(4);
    let reading = |pixel: usize| {
        let azimuth = ((pixel % 512) as f32 / 512.0 * 360.0).to_radians();
        let elevation = ((pixel / 512) as f32 - 50.0).to_radians();
        let ray = vector![azimuth.cos(), azimuth.sin(), elevation.tan()].normalize();
        let range = 1.0 / ray.component_div(&vector![3.0, 2.0, 1.2]).amax();
        (ray * (range + 0.02 * (random.f32() - 0.5))).into()
    };
    let planes = extract(&Cloud::organized(512, 100, (0..512 * 100).map(reading).collect()).unwrap());
    assert_eq!(planes.len(), 6);
    assert!(planes.iter().any(|plane| is_at(plane, -Vector3::x(), 3.0, 0.5, 0.005) && plane.center.y.abs() < 0.05));
}

#[test]
fn noise_is_estimated_or_taken_as_given() {
    let cloud = render(&[panel([-0.5, 0.0, 1.0], 0.8, 0.8), panel([1.0, 0.0, 3.0], 2.5, 2.5)]);
    let mut extractor = Extractor::default();
    extractor.extract(&cloud, &[]);
    for range in [1.0, 3.0] {
        assert!((0.6..1.3).contains(&(extractor.noise().at(range) / (0.00188 * range * range))));
    }
    let mut settings = ExtractSettings::default();
    settings.noise = Some(Noise { base: 0.001, growth: 0.0 });
    let planes = Extractor::new(settings).extract(&cloud, &[]);
    assert!(!planes.is_empty() && planes.iter().all(|plane| plane.center.z < 2.0));
}

#[test]
fn labels_match_and_a_used_extractor_gives_the_same_result() {
    let mut used = Extractor::default();
    for cloud in both(render(&[panel([0.0, 0.0, 1.0], 0.4, 0.4), panel([0.0, 0.0, 2.0], 3.0, 2.0)])) {
        used.extract(&render(&[panel([0.0, 0.0, 3.0], 9.0, 9.0)]), &[]);
        let planes = used.extract(&cloud, &[]);
        assert_eq!(format!("{planes:?}"), format!("{:?}", extract(&cloud)));
        for (plane, label) in planes.iter().zip(0..) {
            let own = || cloud.points().iter().zip(used.labels()).filter(|(_, other)| **other == label);
            assert_eq!(own().count(), plane.points);
            assert!(own().all(|(point, _)| (f64::from(point[2]) - plane.center.z).abs() < 0.05));
        }
    }
}

#[test]
fn an_image_that_is_not_one_is_read_as_unorganised() {
    let [_, shuffled] = both(render(&[panel([0.0, 0.0, 1.0], 0.5, 0.5), panel([0.0, 0.0, 2.0], 3.0, 2.0)]));
    assert_eq!(extract(&Cloud::organized(424, 240, shuffled.points().to_vec()).unwrap()).len(), 2);
}

#[test]
fn clouds_without_a_surface_have_no_planes() {
    assert!(extract(&Cloud::default()).is_empty());
    let mut random = Rng::with_seed(3);
    let makers: [fn(&mut Rng) -> [f32; 3]; 6] = [
        |_| [f32::NAN; 3],
        |_| [0.0; 3],
        |_| [1.0; 3],
        |random| [random.f32(), 0.0, 1.0],
        |random| [(); 3].map(|()| random.f32() + 1.0),
        |random| [(); 3].map(|()| random.f32() * f32::MAX),
    ];
    for (kind, make) in makers.iter().enumerate() {
        for side in [1, 3, 150] {
            let points = (0..side * side).map(|_| make(&mut random)).collect();
            for cloud in both(Cloud::organized(side, side, points).unwrap()) {
                assert_eq!(extract(&cloud).len(), 0, "kind {kind}, side {side}");
            }
        }
    }
}

#[test]
fn the_camera_keeps_to_its_view_range_and_noise() {
    let wall = |z| render(&[panel([0.0, 0.0, z], 30.0, 30.0)]);
    assert!([wall(0.3), wall(6.1), wall(-1.0)].iter().all(|cloud| cloud.points().iter().all(|p| p[2].is_nan())));
    let cloud = wall(2.0);
    let [x, y, z] = cloud.points()[0];
    assert!(((x / z).atan().to_degrees() + 43.5).abs() < 0.2 && ((y / z).atan().to_degrees() + 29.0).abs() < 0.2);
    let variance = cloud.points().iter().map(|p| f64::from(p[2] - 2.0).powi(2)).sum::<f64>() / (424.0 * 240.0);
    assert!((variance.sqrt() / (4.0 * 0.00188) - 1.0).abs() < 0.05);
    assert_eq!(cloud.points(), wall(2.0).points());
    assert_eq!(cloud.colors().unwrap()[120 * 424 + 212], [199, 99, 49]);

    let capsule = Capsule { ends: [vector![-0.3, 0.0, 1.0], vector![0.3, 0.0, 1.0]], radius: 0.1 };
    let cloud = render(&[Shape::Capsule { capsule, color: [9; 3] }]);
    let seen: Vec<_> = cloud.points().iter().filter(|p| p[2] > 0.0).collect();
    assert!(seen.iter().all(|[x, y, z]| (vector![(x.abs() - 0.3).max(0.0), *y, z - 1.0].norm() - 0.1).abs() < 0.01));
    assert!(seen.iter().any(|p| p[0] > 0.38) && seen.iter().any(|p| p[0] < -0.38));
}

#[test]
fn repeating_the_points_changes_no_region() {
    let mut rng = Rng::with_seed(3);
    let once: Vec<[f32; 3]> =
        (0..900).map(|at| [(at % 30) as f32 * 0.02, (at / 30) as f32 * 0.02, 1.0 + 0.003 * rng.f32()]).collect();
    let area = extract(&Cloud::unorganized(once.clone()).unwrap())[0].area;
    assert!((0.3..0.37).contains(&area), "{area}");
    for (times, share) in [(2, 1), (6, 1), (50, 1), (20, 3)] {
        let mut points = once.clone();
        points.extend(once[..900 / share].repeat(times - 1));
        rng.shuffle(&mut points);
        let planes = extract(&Cloud::unorganized(points.clone()).unwrap());
        assert!(planes.len() == 1 && (planes[0].area - area).abs() < 0.01, "{times} times: {}", planes.len());
        assert!(planes[0].points > points.len() * 9 / 10);
    }
}

#[test]
fn a_saturated_depth_is_no_reading() {
    let intrinsics = handhold_planes::Intrinsics { fx: 150.0, fy: 150.0, cx: 80.0, cy: 60.0, depth_scale: 0.001 };
    let depth: Vec<u16> = (0..160 * 120).map(|pixel| if pixel % 160 < 80 { 1500 } else { u16::MAX }).collect();
    let cloud = Cloud::from_depth(160, 120, &depth, &intrinsics).unwrap();
    let distances: Vec<f64> = extract(&cloud).iter().map(|plane| plane.center.z).collect();
    assert!(cloud.rays().flatten().count() == 80 * 120 && distances.len() == 1 && (distances[0] - 1.5).abs() < 1e-3);
}
