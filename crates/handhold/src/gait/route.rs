//! The way around the surfaces: a field of distances to the goal on a grid, built a slice at a time.

use super::ground::{highest_step, is_ground};
use crate::contact::Surface;
use crate::teleop::Loop;
use handhold_robot::distance::{nearest_on_segment, sides};
use handhold_robot::spatial::Vec3;

/// The grid is this many cells each way, and reaches this many of the body's radii beyond the start and the goal.
const SIDE: usize = 48;
const BORDER: f64 = 5.0;
/// The body's radius and its height, as shares of its CoM's height.
const RADIUS: f64 = 0.6;
const HEIGHT: f64 = 1.9;
/// Within this share of its radius of a surface a cell is barred. Out to the radius it costs up to this much more.
const BARRED: f64 = 0.5;
const NEAR_COST: f64 = 12.0;
/// One slice measures this many pairs of a cell and a surface, or relaxes this many cells.
const PAIRS: usize = 96;
const RELAXATIONS: usize = 384;
/// The robot heads for a point this many radii along the way.
const LEAD: f64 = 0.7;
const NEIGHBOURS: [[isize; 2]; 8] = [[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]];

#[derive(Debug)]
pub(super) struct Route {
    /// The middle of the first cell, and a cell's width.
    corner: Vec3,
    cell: f64,
    radius: f64,
    goal: Vec3,
    /// By cell: the price of crossing it, and of the way from it to the goal.
    costs: Vec<f64>,
    distances: Vec<f64>,
    /// The cells measured or relaxed so far, and the relaxations since one changed anything.
    done: usize,
    quiet: usize,
}

handhold_solve::copy_in_place!(pub Route { plain: corner, cell, radius, goal, costs, distances, done, quiet; });

/// The level distance from a point to the part of a surface that the body cannot step onto or pass under.
fn gap(surface: &Surface, point: &Vec3, [lowest, highest]: [f64; 2]) -> f64 {
    let (low, high) = surface
        .rim()
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), at| (low.min(at.z), high.max(at.z)));
    if low > highest || high < lowest || is_ground(surface) && low < lowest {
        return f64::INFINITY;
    }
    let flat = |at: Vec3| Vec3::new(at.x, at.y, point.z);
    let (mut least, mut turns) = (f64::INFINITY, [false; 2]);
    for side in sides(surface.rim()).map(|side| side.map(flat)) {
        least = least.min((nearest_on_segment(&side, point) - point).norm());
        turns[usize::from((side[1] - side[0]).cross(&(point - side[0])).z > 0.0)] = true;
    }
    if turns[0] != turns[1] && surface.normal.z.abs() > 1e-6 { 0.0 } else { least }
}

impl Route {
    pub fn new() -> Self {
        let (corner, cell, radius, goal, done, quiet) = Default::default();
        Self {
            corner,
            cell,
            radius,
            goal,
            costs: vec![1.0; SIDE * SIDE],
            distances: vec![0.0; SIDE * SIDE],
            done,
            quiet,
        }
    }

    pub fn start(&mut self, inner: &Loop, from: Vec3, goal: Vec3) {
        self.radius = RADIUS * inner.stride.soles.com.z;
        self.cell = ((goal - from).amax() + 2.0 * BORDER * self.radius) / (SIDE - 1) as f64;
        self.corner = 0.5 * (from + goal) - Vec3::new(1.0, 1.0, 0.0) * (0.5 * (SIDE - 1) as f64 * self.cell);
        (self.goal, self.done, self.quiet) = (goal, 0, 0);
        self.distances.fill(f64::INFINITY);
        let target = self.index(&goal);
        self.distances[target] = 0.0;
    }

    fn index(&self, point: &Vec3) -> usize {
        let [x, y] = [0, 1]
            .map(|axis| (((point[axis] - self.corner[axis]) / self.cell).round().max(0.0) as usize).min(SIDE - 1));
        y * SIDE + x
    }

    fn middle(&self, index: usize) -> Vec3 {
        self.corner + Vec3::new((index % SIDE) as f64, (index / SIDE) as f64, 0.0) * self.cell
    }

    /// The neighbour through which a cell is nearest to the goal, and that distance.
    fn best_way(&self, index: usize) -> Option<(usize, f64)> {
        let ways = NEIGHBOURS.iter().filter_map(|&[dx, dy]| {
            let (x, y) = ((index % SIDE).checked_add_signed(dx)?, (index / SIDE).checked_add_signed(dy)?);
            let (next, length) = (y * SIDE + x, if dx * dy == 0 { 1.0 } else { std::f64::consts::SQRT_2 });
            (x < SIDE && y < SIDE).then(|| (next, self.distances[next] + length * self.costs[next]))
        });
        ways.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Does one slice of the work. True once the field is complete.
    pub fn work(&mut self, inner: &Loop) -> bool {
        let (cells, surfaces) = (SIDE * SIDE, &inner.body.surfaces);
        if self.done < cells {
            let heights = [highest_step(inner), HEIGHT * inner.stride.soles.com.z].map(|height| self.corner.z + height);
            // However coarse the grid, a wall bars a line of cells with no gap in it.
            let barred = (BARRED * self.radius).max(0.75 * self.cell);
            for index in (self.done..cells).take((PAIRS / surfaces.len().max(1)).max(1)) {
                let middle = self.middle(index);
                let gap = surfaces.iter().map(|surface| gap(surface, &middle, heights)).fold(f64::INFINITY, f64::min);
                let near = (1.0 - (gap - barred) / self.radius).clamp(0.0, 1.0);
                self.costs[index] = if gap < barred { f64::INFINITY } else { 1.0 + NEAR_COST * near * near };
                self.done += 1;
            }
            return false;
        }
        for _ in 0..RELAXATIONS {
            // The sweeps go forward and backward in turn.
            let (sweep, place) = (self.done / cells, self.done % cells);
            let index = if sweep % 2 == 0 { place } else { cells - 1 - place };
            let nearer =
                self.best_way(index).map(|(_, distance)| distance).filter(|&distance| distance < self.distances[index]);
            self.distances[index] = nearer.unwrap_or(self.distances[index]);
            (self.done, self.quiet) = (self.done + 1, if nearer.is_some() { 0 } else { self.quiet + 1 });
        }
        self.quiet >= 2 * cells
    }

    /// The point to head for, and about how far it is along the way to the goal. `None` if there is no way.
    pub fn waypoint(&self, from: &Vec3) -> Option<(Vec3, f64)> {
        let (mut index, mut length, mut point) = (self.index(from), 0.0, None);
        for _ in 0..SIDE * 8 {
            if self.distances[index] == 0.0 {
                return Some((point.unwrap_or(self.goal), length));
            }
            let next = self.best_way(index).filter(|(_, distance)| distance.is_finite())?.0;
            (length, index) = (length + (self.middle(next) - self.middle(index)).norm(), next);
            point = point.or((length > LEAD * self.radius && self.distances[index] > 0.0).then(|| self.middle(index)));
        }
        point.map(|point| (point, length))
    }
}
