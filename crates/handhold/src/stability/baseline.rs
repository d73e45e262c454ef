//! The three ways to a region that McCrory et al. compare, and their gradient, on the same solver as the exact walk.

use super::analyzer::Analyzer;
use super::engine::failure_outcome;
use super::region::{Region, dot};
use super::stance::Stance;
use handhold_robot::{Error, Robot};
use handhold_solve::lp::{Basis, Failure, FixedBasis};
use std::f64::consts::TAU;

const DIRECTIONS: usize = 18;
/// Projection takes an edge as confirmed if its query gets no further than this past it, in metres.
const CONFIRMED: f64 = 1e-9;

/// One of the paper's ways to a region.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Iterative projection: each edge is pushed outward until it holds. Exact.
    Projection,
    /// The furthest points along 18 fixed directions, all solved. The polygon lies inside the region.
    Directions,
    /// The same 18 points, of which each call solves one in turn, and moves the nearest edge's two with their bases
    /// held. It needs stances that follow each other closely, and may err on either side.
    Incremental,
}

/// A vertex, with the direction along which it was found.
#[derive(Clone, Copy, Debug)]
struct Query {
    direction: [f64; 2],
    /// From the CoM.
    point: [f64; 2],
}

/// An edge's two queries, with their shares in one point of it.
type Ends = [(usize, f64); 2];

/// Computes regions as the paper does, for comparison. For any other purpose an [`Analyzer`] is better.
#[derive(Debug)]
pub struct Baseline {
    method: Method,
    analyzer: Analyzer,
    /// Anticlockwise.
    queries: Vec<Query>,
    /// By query, for the incremental update, which starts afresh when the program changes its size.
    bases: Vec<Basis>,
    fixed: FixedBasis,
    size: (usize, usize),
    turn: usize,
    com: [f64; 2],
    gradient: Vec<f64>,
}

impl Baseline {
    /// One whose region is empty until the first stance is solved.
    pub fn new(robot: &Robot, method: Method) -> Self {
        let (queries, bases, size, turn, com) = Default::default();
        let (analyzer, gradient) = (Analyzer::new(robot), vec![0.0; robot.model().dof()]);
        Self { method, analyzer, queries, bases, fixed: FixedBasis::with_capacity(0), size, turn, com, gradient }
    }

    /// Finds a stance's region.
    pub fn solve(&mut self, stance: &Stance) -> Result<&Region, Error> {
        self.pose(stance)?;
        Ok(self.solve_posed(stance))
    }

    /// The first half of [`Self::solve`]: checks the stance, and computes the kinematics.
    #[doc(hidden)]
    pub fn pose(&mut self, stance: &Stance) -> Result<(), Error> {
        self.analyzer.pose(stance)
    }

    /// The second half.
    #[doc(hidden)]
    pub fn solve_posed(&mut self, stance: &Stance) -> &Region {
        let Analyzer { robot, kinematics, engine, .. } = &mut self.analyzer;
        engine.statics.build(robot.model(), kinematics, stance.support());
        let (com, size) = ([kinematics.com.x, kinematics.com.y], engine.statics.program.size());
        for Query { point, .. } in &mut self.queries {
            *point = [0, 1].map(|axis| point[axis] + self.com[axis] - com[axis]);
        }
        self.com = com;
        let outcome = match self.method {
            _ if !engine.statics.overloaded.is_empty() => Err(Failure::Infeasible),
            Method::Projection => self.project(),
            Method::Incremental if self.size == size && !self.queries.is_empty() => self.update(),
            Method::Directions | Method::Incremental => self.sample(),
        };
        let region = &mut self.analyzer.engine.region;
        match outcome {
            Ok(()) if self.method == Method::Incremental => region.set(com, hull(&self.queries)),
            Ok(()) => region.set(com, self.queries.iter().map(|query| query.point)),
            Err(failure) => {
                self.queries.clear();
                region.clear(failure_outcome(failure));
            }
        }
        region
    }

    fn project(&mut self) -> Result<(), Failure> {
        let (engine, queries) = (&mut self.analyzer.engine, &mut self.queries);
        let (solver, program) = (&mut engine.solver, &engine.statics.program);
        solver.begin(program, None)?;
        queries.clear();
        for direction in [0.05, 0.38, 0.72].map(heading) {
            queries.push(Query { direction, point: solver.extreme(program, direction)? });
        }
        let mut index = 0;
        while let Some(start) = queries.get(index).map(|query| query.point) {
            let Some(direction) = outward(start, queries[(index + 1) % queries.len()].point) else {
                index += 1;
                continue;
            };
            let point = solver.extreme(program, direction)?;
            if dot(direction, point) - dot(direction, start) > CONFIRMED {
                queries.insert(index + 1, Query { direction, point });
            } else {
                index += 1;
            }
        }
        Ok(())
    }

    fn sample(&mut self) -> Result<(), Failure> {
        let engine = &mut self.analyzer.engine;
        let (solver, program) = (&mut engine.solver, &engine.statics.program);
        if self.method == Method::Incremental && self.size != program.size() {
            self.size = program.size();
            self.bases = vec![Basis::with_capacity(self.size.0); DIRECTIONS];
            self.fixed = FixedBasis::with_capacity(self.size.0);
        }
        solver.begin(program, None)?;
        self.queries.clear();
        for index in 0..DIRECTIONS {
            let direction = heading(index as f64 / DIRECTIONS as f64);
            self.queries.push(Query { direction, point: solver.extreme(program, direction)? });
            self.bases.get_mut(index).into_iter().for_each(|basis| solver.save_basis(basis));
        }
        Ok(())
    }

    fn update(&mut self) -> Result<(), Failure> {
        let (ends, engine) = (self.nearest_edge(), &mut self.analyzer.engine);
        let (solver, program) = (&mut engine.solver, &engine.statics.program);
        for (end, _) in ends.into_iter().flat_map(|(_, ends)| ends) {
            let point = &mut self.queries[end].point;
            *point = self.fixed.point(program, &self.bases[end]).unwrap_or(*point);
        }
        self.turn = (self.turn + 1) % DIRECTIONS;
        let (query, basis) = (&mut self.queries[self.turn], &mut self.bases[self.turn]);
        solver.begin(program, Some(basis))?;
        query.point = solver.extreme(program, query.direction)?;
        solver.save_basis(basis);
        Ok(())
    }

    /// The nearest edge's outward normal, and its ends with their shares in its nearest point.
    fn nearest_edge(&self) -> Option<([f64; 2], Ends)> {
        let edge = |index: usize| {
            let next = (index + 1) % self.queries.len();
            let (start, end) = (self.queries[index].point, self.queries[next].point);
            let (normal, side) = (outward(start, end)?, [end[0] - start[0], end[1] - start[1]]);
            let along = (-dot(start, side) / dot(side, side)).clamp(0.0, 1.0);
            let foot = [start[0] + along * side[0], start[1] + along * side[1]];
            Some((dot(foot, foot), (normal, [(index, 1.0 - along), (next, along)])))
        };
        (0..self.queries.len()).filter_map(edge).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, edge)| edge)
    }

    /// The paper's estimate of [`Gradient::configuration`](crate::Gradient::configuration) for the margin, from the
    /// two vertices of the nearest edge. Each takes one evaluation per degree of freedom, with no gravity term.
    pub fn margin_gradient(&mut self) -> Option<&[f64]> {
        let (normal, ends) = self.nearest_edge()?;
        let Analyzer { robot, kinematics, engine, .. } = &mut self.analyzer;
        for (rate, column) in self.gradient.iter_mut().zip(&kinematics.com_jacobian) {
            *rate = -dot(normal, [column.x, column.y]);
        }
        for (end, share) in ends {
            let (direction, program) = (self.queries[end].direction, &engine.statics.program);
            engine.solver.extreme(program, direction).ok()?;
            engine.differentiator.load_vertex(&engine.statics, &engine.solver, direction);
            engine.differentiator.add_one_by_one(robot.model(), kinematics, &engine.statics, share, &mut self.gradient);
        }
        Some(&self.gradient)
    }
}

/// The points that stay outermost. Those of an incremental update are of different ages, so some fall inside the rest.
fn hull(queries: &[Query]) -> impl Iterator<Item = [f64; 2]> {
    let mut points: [[f64; 2]; DIRECTIONS] = std::array::from_fn(|index| queries[index].point);
    points.sort_unstable_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let (mut ring, mut count, mut kept) = ([[0.0; 2]; 2 * DIRECTIONS], 0, 0);
    for (index, &point) in points.iter().chain(points.iter().rev().skip(1)).enumerate() {
        let turns_right =
            |[a, b]: [[f64; 2]; 2]| (b[0] - a[0]) * (point[1] - a[1]) <= (b[1] - a[1]) * (point[0] - a[0]);
        while count >= kept + 2 && turns_right([ring[count - 2], ring[count - 1]]) {
            count -= 1;
        }
        kept = if index == DIRECTIONS - 1 { count } else { kept };
        (ring[count], count) = (point, count + 1);
    }
    ring.into_iter().take(count - 1)
}

/// The direction at this share of a whole turn.
fn heading(turns: f64) -> [f64; 2] {
    let (sine, cosine) = (TAU * turns).sin_cos();
    [cosine, sine]
}

/// The unit normal to the right of an edge, if it has a length.
fn outward(start: [f64; 2], end: [f64; 2]) -> Option<[f64; 2]> {
    let normal = [end[1] - start[1], start[0] - end[0]];
    let length = dot(normal, normal).sqrt();
    (length > 1e-8).then(|| normal.map(|part| part / length))
}
