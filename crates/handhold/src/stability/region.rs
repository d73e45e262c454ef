//! The region as a polygon.

use super::statics::CLIP;

/// A vertex this close to the line between its neighbours is not one, in metres.
const COLLINEAR: f64 = 2e-9;

/// What the region turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Outcome {
    /// It has area.
    Polygon,
    /// It is a line segment.
    Segment,
    /// It is one point.
    Point,
    /// No CoM position can be held.
    Empty,
    /// Unknown, because the solver reached its cap on pivots. It is reported with no vertices.
    PivotLimit,
    /// Unknown, because rounding broke the solution. It is reported with no vertices.
    Numerical,
}

/// The horizontal CoM positions at which the robot can stand still, in world axes.
#[derive(Clone, Debug)]
pub struct Region {
    outcome: Outcome,
    vertices: Vec<[f64; 2]>,
    area: f64,
    margin: Option<f64>,
    nearest: Option<[f64; 2]>,
    clipped: bool,
}

handhold_solve::copy_in_place!(pub(crate) Region { plain: outcome, vertices, area, margin, nearest, clipped; });

impl Region {
    /// What it turned out to be.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// Anticlockwise, with none repeated or collinear.
    pub fn vertices(&self) -> &[[f64; 2]] {
        &self.vertices
    }

    /// In square metres.
    pub fn area(&self) -> f64 {
        self.area
    }

    /// The CoM's distance from the boundary: positive inside, negative outside, and `None` with no vertices.
    pub fn margin(&self) -> Option<f64> {
        self.margin
    }

    /// The point of the boundary that is nearest to the CoM.
    pub fn nearest_point(&self) -> Option<[f64; 2]> {
        self.nearest
    }

    /// Whether it reaches the square of half-width 10 m around the CoM, to which it is cut.
    pub fn is_clipped(&self) -> bool {
        self.clipped
    }

    pub(crate) fn with_capacity(vertices: usize) -> Self {
        let vertices = Vec::with_capacity(vertices + 1);
        Self { outcome: Outcome::Empty, vertices, area: 0.0, margin: None, nearest: None, clipped: false }
    }

    pub(crate) fn clear(&mut self, outcome: Outcome) {
        self.vertices.clear();
        (self.outcome, self.area, self.margin, self.nearest, self.clipped) = (outcome, 0.0, None, None, false);
    }

    /// Takes an anticlockwise ring of boundary points, which are measured from the CoM.
    pub(crate) fn set(&mut self, com: [f64; 2], ring: impl Iterator<Item = [f64; 2]>) {
        self.clear(Outcome::Empty);
        let vertices = &mut self.vertices;
        for point in ring {
            while let [.., before, last] = vertices[..]
                && lies_between(before, last, point)
            {
                vertices.pop();
            }
            vertices.push(point);
        }
        loop {
            match vertices[..] {
                [first, last] if lies_between(first, last, first) => vertices.pop(),
                [first, .., before, last] if lies_between(before, last, first) => vertices.pop(),
                [first, second, .., last] if lies_between(last, first, second) => Some(vertices.remove(0)),
                _ => break,
            };
        }
        let Some(mut start) = vertices.last().copied() else { return };
        let (mut inside, mut nearest, mut least) = (vertices.len() > 2, start, f64::INFINITY);
        let (mut twice_whole, mut clipped) = (0.0, false);
        for vertex in vertices.iter_mut() {
            let end = *vertex;
            let (twice_area, side) = (start[0] * end[1] - start[1] * end[0], [end[0] - start[0], end[1] - start[1]]);
            twice_whole += twice_area;
            inside &= twice_area >= 0.0;
            // A side is no nearer than its line, which takes no division to see.
            if twice_area * twice_area <= least * (dot(side, side) + 1e-300) {
                let foot = nearest_to_origin(start, end);
                if dot(foot, foot) < least {
                    (nearest, least) = (foot, dot(foot, foot));
                }
            }
            clipped |= (end[0].abs() > CLIP - 1e-6) | (end[1].abs() > CLIP - 1e-6);
            (start, *vertex) = (end, [end[0] + com[0], end[1] + com[1]]);
        }
        (self.area, self.clipped) = (0.5 * twice_whole, clipped);
        self.outcome = [Outcome::Point, Outcome::Segment, Outcome::Polygon][vertices.len().min(3) - 1];
        self.margin = Some(if inside { least.sqrt() } else { 0.0 - least.sqrt() });
        self.nearest = Some([nearest[0] + com[0], nearest[1] + com[1]]);
    }
}

#[inline]
pub(crate) fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline]
fn nearest_to_origin(start: [f64; 2], end: [f64; 2]) -> [f64; 2] {
    let side = [end[0] - start[0], end[1] - start[1]];
    let along = (-dot(start, side) / (dot(side, side) + 1e-300)).clamp(0.0, 1.0);
    [start[0] + along * side[0], start[1] + along * side[1]]
}

#[inline]
fn lies_between(before: [f64; 2], point: [f64; 2], after: [f64; 2]) -> bool {
    let [start, end] = [before, after].map(|other| [other[0] - point[0], other[1] - point[1]]);
    // Most points are far from the whole line, which takes no division to see.
    let (twice_area, side) = (start[0] * end[1] - start[1] * end[0], [end[0] - start[0], end[1] - start[1]]);
    if twice_area * twice_area > (100.0 * COLLINEAR).powi(2) * dot(side, side) {
        return false;
    }
    let gap = nearest_to_origin(start, end);
    dot(gap, gap) < COLLINEAR * COLLINEAR
}
