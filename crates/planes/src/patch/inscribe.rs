//! A large convex polygon that covers only set squares.
//!
//! It starts as the convex hull. Each clear square that it overlaps is cut off by the line that keeps the most area
//! and the core of the mask's largest rectangle. This is greedy, and need not find the largest such polygon.

use std::f64::consts::TAU;

use nalgebra::Vector2;

use super::Mask;

/// The most vertices of a convex polygon.
pub const MAX_VERTICES: usize = 16;

/// Evenly spaced directions tried for each cut, besides those of the polygon's own edges.
const DIRECTIONS: usize = 32;

/// In squares.
const CORE_RIM: f64 = 2.0;

type Point = Vector2<f64>;

/// Counter-clockwise. Empty only for an empty mask.
pub fn convex(mask: &Mask) -> Vec<Point> {
    let mut polygon = hull(mask);
    if polygon.is_empty() {
        return polygon;
    }
    let (keep, half_sides) = core(mask);
    let angles = (0..DIRECTIONS).map(|i| TAU * i as f64 / DIRECTIONS as f64);
    let fixed: Vec<_> = angles.map(|angle| Point::new(angle.cos(), angle.sin())).collect();
    let mut obstacles = shore(mask);
    let (mut trial, mut best) = (Vec::new(), Vec::new());
    loop {
        let sides: Vec<_> = edges(&polygon).filter_map(|(a, b)| side(a, b)).collect();
        let mut worst = (0.0, Point::zeros());
        obstacles.retain(|square| {
            let depth = sides.iter().map(|(normal, limit)| limit - normal.dot(square)).fold(f64::MAX, f64::min);
            if depth > worst.0 {
                worst = (depth, *square);
            }
            depth > 1e-6
        });
        if obstacles.is_empty() {
            break;
        }
        // One of the four axis directions always parts the square from the core, so some cut is found.
        let mut most = -1.0;
        for normal in sides.iter().map(|(normal, _)| normal).chain(&fixed) {
            let limit = normal.dot(&worst.1) - half_width(normal);
            if normal.dot(&keep) + normal.abs().dot(&half_sides) <= limit + 1e-9 {
                clip(&polygon, normal, limit, &mut trial);
                if area(&trial) > most {
                    most = area(&trial);
                    std::mem::swap(&mut trial, &mut best);
                }
            }
        }
        std::mem::swap(&mut polygon, &mut best);
        obstacles.retain(|square| *square != worst.1);
    }
    thin(&mut polygon);
    polygon
}

/// The centre and the half sides of the largest upright rectangle on the mask, less a rim that a cut along a ragged
/// edge may take.
fn core(mask: &Mask) -> (Point, Point) {
    let (mut heights, mut rising) = (vec![0; mask.width], Vec::<(usize, usize)>::new());
    let (mut most, mut center, mut sides) = (0, Point::zeros(), Point::zeros());
    for (y, row) in mask.rows() {
        for (x, (height, &set)) in heights.iter_mut().zip(row).enumerate() {
            *height = if set { *height + 1 } else { 0 };
            let mut start = x;
            // The mask's clear border ends every rectangle.
            while let Some((left, tall)) = rising.pop_if(|(_, tall)| *tall > *height) {
                if (x - left) * tall > most {
                    (most, sides) = ((x - left) * tall, Point::new((x - left) as f64, tall as f64));
                    center = Point::new(x as f64, y as f64 + 1.0) - sides / 2.0;
                }
                start = left;
            }
            if *height > rising.last().map_or(0, |(_, tall)| *tall) {
                rising.push((start, *height));
            }
        }
    }
    (center, sides.map(|side| (side / 2.0 - CORE_RIM).max(0.5)))
}

fn area(polygon: &[Point]) -> f64 {
    edges(polygon).map(|(a, b)| a.perp(b)).sum::<f64>() / 2.0
}

fn edges(polygon: &[Point]) -> impl Iterator<Item = (&Point, &Point)> {
    polygon.iter().zip(polygon.iter().skip(1).chain(polygon.first()))
}

/// Half of a square's extent along `normal`.
fn half_width(normal: &Point) -> f64 {
    normal.abs().sum() / 2.0
}

/// An edge's outward normal, and the least `normal·centre` of a square that lies wholly beyond it.
fn side(a: &Point, b: &Point) -> Option<(Point, f64)> {
    let normal = Point::new(b.y - a.y, a.x - b.x).try_normalize(1e-6)?;
    Some((normal, normal.dot(a) + half_width(&normal)))
}

/// The clear squares beside a set one.
fn shore(mask: &Mask) -> Vec<Point> {
    let mut around = mask.dilated();
    around.set.iter_mut().zip(&mask.set).for_each(|(around, set)| *around &= !set);
    around.centers().collect()
}

/// By Andrew's monotone chain: up the rows' right ends, then down their left ends.
fn hull(mask: &Mask) -> Vec<Point> {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for (y, row) in mask.rows() {
        if let (Some(first), Some(last)) = (row.iter().position(|set| *set), row.iter().rposition(|set| *set)) {
            left.extend([y, y + 1].map(|y| Point::new(first as f64, y as f64)));
            right.extend([y, y + 1].map(|y| Point::new(last as f64 + 1.0, y as f64)));
        }
    }
    left.reverse();
    let chain = |mut points: Vec<Point>, outward: f64| {
        // Of two ends at one height, only the outer can be a vertex.
        points.dedup_by(|next, kept| {
            if next.y == kept.y && (next.x - kept.x) * outward > 0.0 {
                *kept = *next;
            }
            next.y == kept.y
        });
        let mut chain: Vec<Point> = Vec::new();
        for point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp(&(point - b)) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain
    };
    [chain(right, 1.0), chain(left, -1.0)].concat()
}

/// The part of `polygon` where `normal·p ≤ limit`.
fn clip(polygon: &[Point], normal: &Point, limit: f64, result: &mut Vec<Point>) {
    result.clear();
    for (a, b) in edges(polygon) {
        let (over_a, over_b) = (normal.dot(a) - limit, normal.dot(b) - limit);
        if over_a <= 0.0 {
            result.push(*a);
        }
        if over_a * over_b < 0.0 {
            result.push(a + (b - a) * (over_a / (over_a - over_b)));
        }
    }
}

/// Drops the vertices that add the least area, which can only shrink a convex polygon.
fn thin(polygon: &mut Vec<Point>) {
    let negligible = 1e-3 * area(polygon);
    while polygon.len() > 3 {
        let vertex = |index: usize| polygon[index % polygon.len()];
        let ears = (1..=polygon.len()).map(|i| (area(&[vertex(i - 1), vertex(i), vertex(i + 1)]), i % polygon.len()));
        match ears.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((ear, index)) if ear < negligible || polygon.len() > MAX_VERTICES => polygon.remove(index),
            _ => break,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stays_on_random_masks() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let mut mask = Mask::new(40, 30);
            for stroke in 0..random.usize(1..20) {
                let (x, y, reach) = (random.usize(1..39), random.usize(1..29), random.usize(1..25));
                for row in y..(y + random.usize(1..=reach)).min(29) {
                    mask.set[row * 40..][x..(x + reach).min(39)].fill(stroke % 3 != 2);
                }
            }
            let polygon = convex(&mask);
            assert_eq!(polygon.is_empty(), mask.count() == 0);
            if polygon.is_empty() {
                continue;
            }
            assert!(polygon.len() <= MAX_VERTICES && area(&polygon) > 0.9);
            for _ in 0..2000 {
                let point = Point::new(random.f64() * 40.0, random.f64() * 30.0);
                assert!(mask.covers(&point) || edges(&polygon).any(|(a, b)| (b - a).perp(&(point - a)) < 0.0));
            }
        }
    }
}
