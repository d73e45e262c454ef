//! One region, from the kinematics to the polygon, with what the gradients need kept.

use super::gradient::{Differentiator, Gradient};
use super::region::{Outcome, Region, dot};
pub(crate) use super::size::Size;
pub(crate) use super::spot::Spot;
use super::stance::Support;
use super::statics::Statics;
use handhold_robot::{Kinematics, Model};
use handhold_solve::lp::{Boundary, Failure, Piece, Solver};

/// A whole side of the polygon, seen from a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub normal: [f64; 2],
    /// From the point to the side's line. Negative if the point is beyond it.
    pub distance: f64,
    /// The side's nearest point.
    pub spot: Spot,
}

#[derive(Debug)]
pub(crate) struct Engine {
    pub region: Region,
    pub statics: Statics,
    pub boundary: Boundary,
    pub solver: Solver,
    pub differentiator: Differentiator,
}

handhold_solve::copy_in_place!(pub Engine { deep: region, statics, boundary, solver; scratch: differentiator; });

impl Engine {
    pub fn new(model: &Model, size: Size) -> Self {
        let (rows, columns) = size.program();
        let boundary = Boundary::with_capacity(rows, columns);
        Self {
            region: Region::with_capacity(boundary.capacity()),
            statics: Statics::new(model, size),
            boundary,
            solver: Solver::with_capacity(rows, columns),
            differentiator: Differentiator::new(model, size),
        }
    }

    /// With `warm`, the walk starts from the basis at which the last one did.
    pub fn solve(&mut self, model: &Model, kinematics: &Kinematics, support: Support, warm: bool) {
        self.begin(model, kinematics, support);
        if !self.statics.overloaded.is_empty() {
            return self.clear();
        }
        let outcome = self.solver.walk(&self.statics.program, warm, &mut self.boundary);
        self.set_region(outcome);
    }

    /// The first part of a warm solve. The region stays as it is until [`Self::go_on`] has done the last, and meanwhile has
    /// no gradients.
    pub fn begin(&mut self, model: &Model, kinematics: &Kinematics, support: Support) {
        self.solver.abandon();
        self.statics.build(model, kinematics, support);
    }

    /// The next part, of no more than so many steps. True if it was the last.
    pub fn go_on(&mut self, steps: usize) -> bool {
        if !self.statics.overloaded.is_empty() {
            self.clear();
            return true;
        }
        let outcome = self.solver.walk_a_part(&self.statics.program, steps, &mut self.boundary);
        outcome.map(|outcome| self.set_region(outcome)).is_some()
    }

    /// Solves again in extended precision if [`Self::solve`] found no answer. That allocates, and is not for the loop.
    pub fn insist(&mut self) {
        if matches!(self.region.outcome(), Outcome::PivotLimit | Outcome::Numerical) {
            let outcome = self.solver.walk_precisely(&self.statics.program, &mut self.boundary);
            self.set_region(outcome);
        }
    }

    fn set_region(&mut self, outcome: Result<(), Failure>) {
        match outcome {
            Ok(()) => {
                let later = self.boundary.pieces().iter().skip(1).map(|piece| piece.start);
                self.region.set(self.statics.com, self.boundary.first_point().into_iter().chain(later));
            }
            Err(failure) => self.region.clear(failure_outcome(failure)),
        }
    }

    pub fn clear(&mut self) {
        self.boundary.clear();
        self.region.clear(Outcome::Empty);
    }

    /// The boundary's nearest point to the CoM, with the direction in which the margin is measured.
    pub fn nearest(&self) -> Option<Spot> {
        let pieces = self.boundary.pieces();
        let (mut best, mut least) = (None, f64::INFINITY);
        for (index, piece) in pieces.iter().enumerate() {
            let (along, gap) = foot_on(piece, [0.0; 2]);
            let squared = gap * gap + dot(piece.normal, piece.start).powi(2);
            if squared < least {
                (best, least) = (Some((index, along, gap)), squared);
            }
        }
        let (index, along, gap) = best?;
        let spot = Spot::on(index, along / pieces[index].length);
        if self.region.margin() >= Some(0.0) || gap == 0.0 {
            return Some(spot);
        }
        // Outside and off a vertex, the direction to the CoM lies between the normals that meet there.
        let (other, vertex) =
            if gap < 0.0 { (index + pieces.len() - 1, pieces[index].start) } else { (index + 1, pieces[index].end) };
        let other = other % pieces.len();
        let cross = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
        let (own, next) = (pieces[index].normal, pieces[other].normal);
        let scale = cross(own, next) * least.sqrt();
        let blend = [(index, cross(next, vertex) / scale), (other, cross(vertex, own) / scale)];
        Some(if cross(own, next).abs() > 1e-9 { Spot { blend, ..spot } } else { spot })
    }

    /// How far the CoM is from the boundary along a direction. It is 0 with no region.
    pub fn room_toward(&self, direction: [f64; 2]) -> f64 {
        let ahead = self.boundary.pieces().iter().filter(|piece| dot(piece.normal, direction) > 1e-6);
        ahead.map(|piece| dot(piece.normal, piece.start) / dot(piece.normal, direction)).reduce(f64::min).unwrap_or(0.0)
    }

    /// Lists the `N` sides nearest to a point, which is measured from the CoM. The nearest comes first.
    pub fn nearest_edges<const N: usize>(&self, point: [f64; 2], edges: &mut Vec<Edge>) {
        let pieces = self.boundary.pieces();
        let parallel = |a: &Piece, b: &Piece| dot(a.normal, b.normal) > 1.0 - 1e-13;
        // Each is a distance, with the side's first and last piece.
        let (mut nearest, mut first) = ([(f64::INFINITY, 0, 0); N], 0);
        for side in pieces.chunk_by(parallel) {
            let (distance, mut rank) = (dot(side[0].normal, side[0].start) - dot(side[0].normal, point), N - 1);
            if distance < nearest[rank].0 {
                while rank > 0 && distance < nearest[rank - 1].0 {
                    nearest[rank] = nearest[rank - 1];
                    rank -= 1;
                }
                nearest[rank] = (distance, first, first + side.len() - 1);
            }
            first += side.len();
        }
        edges.clear();
        for &(distance, first, last) in nearest.iter().take_while(|side| side.0 < f64::INFINITY) {
            let index = (first..last).find(|&index| foot_on(&pieces[index], point).1 <= 0.0).unwrap_or(last);
            let spot = Spot::on(index, foot_on(&pieces[index], point).0 / pieces[index].length);
            edges.push(Edge { normal: pieces[first].normal, distance, spot });
        }
    }

    /// The gradient of the distance from the CoM to the boundary at a spot.
    pub fn distance_gradient(&mut self, model: &Model, kinematics: &Kinematics, spot: Spot, out: &mut Gradient) {
        out.reset(self.statics.contacts.len());
        self.differentiator.load(&self.statics, &self.boundary, spot);
        self.differentiator.add(model, kinematics, &self.statics, 1.0, out);
    }

    /// Only that gradient's part in the contact positions.
    pub fn contact_gradient(&mut self, spot: Spot, out: &mut Gradient) {
        out.reset(self.statics.contacts.len());
        self.differentiator.load(&self.statics, &self.boundary, spot);
        self.differentiator.add_contacts(1.0, out);
    }

    /// The gradient of the share of a joint's limit that is left over with no contact force.
    pub fn reserve_gradient(&mut self, model: &Model, kinematics: &Kinematics, joint: usize, out: &mut Gradient) {
        out.reset(0);
        let scale = self.statics.weight / self.statics.limits[joint];
        self.differentiator.load_torque(joint, -scale.copysign(self.statics.free_torques[joint]));
        self.differentiator.add(model, kinematics, &self.statics, 1.0, out);
    }

    /// The gradient of the area. Without `configuration`, only its part in the contact positions.
    pub fn area_gradient(&mut self, model: &Model, kinematics: &Kinematics, configuration: bool, out: &mut Gradient) {
        out.reset(self.statics.contacts.len());
        for (index, piece) in self.boundary.pieces().iter().enumerate() {
            self.differentiator.load(&self.statics, &self.boundary, Spot::on(index, 0.5));
            if configuration {
                self.differentiator.add(model, kinematics, &self.statics, piece.length, out);
            } else {
                self.differentiator.add_contacts(piece.length, out);
            }
        }
    }
}

pub(crate) fn failure_outcome(failure: Failure) -> Outcome {
    match failure {
        Failure::Infeasible => Outcome::Empty,
        Failure::PivotLimit => Outcome::PivotLimit,
        Failure::Numerical => Outcome::Numerical,
    }
}

/// How far along a piece its nearest point to `point` is, and how far past that the perpendicular's foot falls.
#[inline]
fn foot_on(piece: &Piece, point: [f64; 2]) -> (f64, f64) {
    let along = piece.normal[0] * (point[1] - piece.start[1]) - piece.normal[1] * (point[0] - piece.start[0]);
    let clamped = along.max(0.0).min(piece.length);
    (clamped, along - clamped)
}
