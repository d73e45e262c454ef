use crate::tree::random;
use fastrand::Rng;
use handhold_robot::distance::{Segment, between_segments, nearest_on_polygon, sides};
use handhold_robot::spatial::{Transform, Vec3};

/// The least of a convex function from 0 to 1, by ternary search.
fn least(function: impl Fn(f64) -> f64) -> f64 {
    let (mut low, mut high) = (0.0, 1.0);
    for _ in 0..45 {
        let third = (high - low) / 3.0;
        if function(low + third) < function(high - third) { high -= third } else { low += third }
    }
    function(low)
}

fn to_point([start, end]: &Segment, point: &Vec3) -> f64 {
    least(|along| (start.lerp(end, along) - point).norm())
}

fn to_segment(first: &Segment, [start, end]: &Segment) -> f64 {
    least(|along| to_point(first, &start.lerp(end, along)))
}

#[test]
fn segments_are_as_far_apart_as_a_search_finds() {
    let rng = &mut Rng::with_seed(1);
    for case in 0..140 {
        let [a, b, c, d] = [(); 4].map(|()| Vec3::from(random(rng)));
        let (first, second) = match case % 7 {
            0 => ([a, b], [c, c + (b - a) * d.x]),
            1 => ([a, b], [c, c + (b - a) + d * 10f64.powi(-rng.i32(1..8))]),
            2 => ([a, a], [c, d]),
            3 => ([a, b], [c, c]),
            4 => ([a, b], [a.lerp(&b, 0.3) - d, a.lerp(&b, 0.3) + d]),
            _ => ([a, b], [c, d]),
        };
        let (on_first, on_second) = between_segments(&first, &second);
        assert!(to_point(&first, &on_first) < 1e-6 && to_point(&second, &on_second) < 1e-6);
        let excess = (on_first - on_second).norm() - to_segment(&first, &second);
        assert!(excess.abs() < 1e-6 + 5e-4 * (first[1] - first[0]).norm(), "case {case}: {excess}");
    }
}

#[test]
fn polygons_are_as_far_away_as_a_search_finds() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..30 {
        let frame = Transform::from_xyz_rpy(random(rng), random(rng));
        let mut angles: Vec<f64> = (0..rng.usize(3..7)).map(|_| rng.f64() * std::f64::consts::TAU).collect();
        angles.sort_by(f64::total_cmp);
        let corners: Vec<Vec3> = angles.iter().map(|a| frame.point(&Vec3::new(a.cos(), a.sin(), 0.0))).collect();
        let point = frame.point(&random(rng).into());

        let fan = sides(&corners).map(|[a, b]| least(|along| to_point(&[corners[0], a.lerp(&b, along)], &point)));
        let nearest = nearest_on_polygon(&corners, &(frame.rotation * Vec3::z()), &point);
        assert!(((nearest - point).norm() - fan.fold(f64::INFINITY, f64::min)).abs() < 1e-6);
    }
}
