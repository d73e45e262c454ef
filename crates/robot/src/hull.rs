//! The convex hull of points in space, by Quickhull.

use crate::spatial::Vec3;
use std::collections::BTreeSet;

/// Past this many corners the hull is left as it is, a little small. The furthest points are taken first.
const MOST_CORNERS: usize = 5_000;

struct Face {
    corners: [usize; 3],
    normal: Vec3,
    /// The points above it that no other face has claimed, and the height of the highest, which is last.
    outside: Vec<usize>,
    height: f64,
}

/// Triangles, anticlockwise as seen from outside. There are none if the points lie in a plane.
pub fn convex_hull(points: &[Vec3]) -> Vec<[Vec3; 3]> {
    let furthest = |measure: &dyn Fn(Vec3) -> f64| {
        (0..points.len()).max_by(|&a, &b| measure(points[a]).total_cmp(&measure(points[b])))
    };
    let Some(a) = furthest(&|point| point.norm()) else { return Vec::new() };
    let b = furthest(&|point| (point - points[a]).norm()).unwrap_or(a);
    let along = points[b] - points[a];
    let c = furthest(&|point| along.cross(&(point - points[a])).norm()).unwrap_or(a);
    let (normal, slack) = (along.cross(&(points[c] - points[a])), 1e-11 * along.norm());
    let d = furthest(&|point| normal.dot(&(point - points[a])).abs()).unwrap_or(a);
    let rise = normal.dot(&(points[d] - points[a]));
    if rise.abs() <= slack * normal.norm() {
        return Vec::new();
    }
    let height = |face: &Face, point: usize| face.normal.dot(&(points[point] - points[face.corners[0]]));
    let raise = |sides: Vec<[usize; 3]>, loose: Vec<usize>| {
        let normal = |[a, b, c]: [usize; 3]| (points[b] - points[a]).cross(&(points[c] - points[a])).normalize();
        let face = |corners| Face { corners, normal: normal(corners), outside: Vec::new(), height: 0.0 };
        let mut faces: Vec<Face> = sides.into_iter().map(face).collect();
        for point in loose {
            let Some(face) = faces.iter_mut().find(|face| height(face, point) > slack) else { continue };
            let place = face.outside.len() - usize::from(height(face, point) < face.height);
            face.height = face.height.max(height(face, point));
            face.outside.insert(place, point);
        }
        faces
    };
    let [b, c] = if rise > 0.0 { [c, b] } else { [b, c] };
    let mut faces = raise(vec![[a, b, c], [b, a, d], [c, b, d], [a, c, d]], (0..points.len()).collect());
    for _ in 0..MOST_CORNERS {
        let highest = faces.iter().max_by(|a, b| a.height.total_cmp(&b.height));
        let Some(&apex) = highest.and_then(|face| face.outside.last()) else { break };
        let seen: Vec<Face> = faces.extract_if(.., |face| height(face, apex) > slack).collect();
        let edges: BTreeSet<[usize; 2]> =
            seen.iter().flat_map(|&Face { corners: [a, b, c], .. }| [[a, b], [b, c], [c, a]]).collect();
        let horizon = edges.iter().filter(|&&[a, b]| !edges.contains(&[b, a])).map(|&[a, b]| [a, b, apex]);
        faces.extend(raise(horizon.collect(), seen.into_iter().flat_map(|face| face.outside).collect()));
    }
    faces.iter().map(|face| face.corners.map(|corner| points[corner])).collect()
}
