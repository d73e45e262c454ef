//! Nearest points between segments, and between a point and a flat convex polygon.

use crate::spatial::Vec3;

/// A line segment.
pub type Segment = [Vec3; 2];

/// The point of a segment nearest to a point.
#[inline]
pub fn nearest_on_segment([start, end]: &Segment, point: &Vec3) -> Vec3 {
    let along = end - start;
    start + along * ((point - start).dot(&along) / (along.norm_squared() + 1e-30)).clamp(0.0, 1.0)
}

/// The nearest points of two segments. As they turn through parallel, the points slide instead of jumping.
#[inline]
pub fn between_segments(first: &Segment, second: &Segment) -> (Vec3, Vec3) {
    /// Pulls the answer toward the first segment's middle. It costs at most 0.05% of that segment's length.
    const CENTRING: f64 = 1e-6;
    let (u, v, gap) = (first[1] - first[0], second[1] - second[0], first[0] - second[0]);
    let (uu, uv, vv) = (u.norm_squared() + 1e-30, u.dot(&v), v.norm_squared() + 1e-30);
    let centring = CENTRING * uu * vv;
    let along = (uv * v.dot(&gap) - vv * u.dot(&gap) + 0.5 * centring) / (uu * vv - uv * uv + centring);
    let on_second = nearest_on_segment(second, &(first[0] + u * along.clamp(0.0, 1.0)));
    (nearest_on_segment(first, &on_second), on_second)
}

/// Each side of a polygon, in order.
#[inline]
pub fn sides(corners: &[Vec3]) -> impl Iterator<Item = Segment> + '_ {
    (0..corners.len()).map(|start| [corners[start], *corners.get(start + 1).unwrap_or(&corners[0])])
}

/// The point of a convex polygon nearest to a point. The corners run anticlockwise about the unit normal.
pub fn nearest_on_polygon(corners: &[Vec3], normal: &Vec3, point: &Vec3) -> Vec3 {
    let facing = sides(corners).filter(|[start, end]| (end - start).cross(&(point - start)).dot(normal) < 0.0);
    facing
        .map(|side| nearest_on_segment(&side, point))
        .min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared()))
        .unwrap_or_else(|| point - normal * corners.first().map_or(0.0, |corner| (point - corner).dot(normal)))
}
