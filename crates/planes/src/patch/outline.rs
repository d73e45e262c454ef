//! The outer boundary of an island.

use nalgebra::Vector2;

use super::Mask;

/// How far the simplified boundary may stray from the squares' edges, in squares.
const TOLERANCE: f64 = 1.0;

/// Counter-clockwise, around the first island of `mask`.
pub fn trace(mask: &Mask) -> Vec<Vector2<f64>> {
    let Some(first) = mask.set.iter().position(|set| *set) else { return Vec::new() };
    let start = mask.center(first).add_scalar(-0.5);
    let (mut corners, mut at, mut heading) = (vec![start], start + Vector2::x(), Vector2::<f64>::x());
    // Walk along the edges with the island on the left.
    while at != start {
        let left = Vector2::new(-heading.y, heading.x);
        let turned = match [left, -left].map(|side| mask.covers(&(at + (heading + side) * 0.5))) {
            [false, _] => left,
            [true, true] => -left,
            [true, false] => heading,
        };
        if turned != heading {
            corners.push(at);
        }
        heading = turned;
        at += heading;
    }
    let simple = simplify(&corners);
    if simple.len() >= 3 { simple } else { corners }
}

/// Douglas and Peucker's method, on a closed polygon.
fn simplify(corners: &[Vector2<f64>]) -> Vec<Vector2<f64>> {
    let (mut kept, mut spans) = (Vec::new(), vec![(0, corners.len())]);
    while let Some((first, last)) = spans.pop() {
        let (start, chord) = (corners[first], corners[last % corners.len()] - corners[first]);
        let stray = |corner: Vector2<f64>| {
            let along = ((corner - start).dot(&chord) / chord.norm_squared().max(1.0)).clamp(0.0, 1.0);
            (corner - start - chord * along).norm_squared()
        };
        match (first + 1..last).map(|index| (stray(corners[index]), index)).max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((squared, index)) if squared > TOLERANCE.powi(2) => spans.extend([(index, last), (first, index)]),
            _ => kept.push(start),
        }
    }
    kept
}
