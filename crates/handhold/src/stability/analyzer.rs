//! Stability analysis of any stance.

use super::balance::{Balance, Balancer};
use super::engine::Engine;
use super::gradient::Gradient;
use super::limiter::Limiter;
use super::region::{Outcome, Region, dot};
use super::sensitivity::PostureSpace;
use super::size::{GRIP_ROWS, Size};
use super::stance::Stance;
use handhold_robot::{Error, Kinematics, LinkId, Robot};
use handhold_solve::lp;

/// The most entries in the linear program. The memory needed is a few hundred megabytes there.
const MOST_ENTRIES: usize = 2_000_000;
/// The most rays for which [`Analyzer::balance`] is solved. Its work grows as their cube.
const MOST_BALANCED_RAYS: usize = 512;

/// Computes exact regions and gradients for one robot.
///
/// [`Self::solve`] and the gradients allocate only for a stance that is larger than the ones before, or so
/// degenerate that it needs extended precision.
///
/// ```
/// use handhold::{Analyzer, Contact, Robot, Stance};
///
/// let robot = Robot::open("g1")?;
/// let mut contacts = Vec::new();
/// for foot in ["left_ankle_roll_link", "right_ankle_roll_link"] {
///     for [x, y] in [[-0.05, 0.025], [-0.05, -0.025], [0.12, -0.03], [0.12, 0.03]] {
///         contacts.push(Contact::new(robot.link(foot)?, [x, y, -0.035], [0.0, 0.0, 1.0], 0.7));
///     }
/// }
/// let mut analyzer = Analyzer::new(&robot);
/// let region = analyzer.solve(&Stance::new(robot.standing(), contacts))?;
/// assert!(region.margin() > Some(0.04));
/// let gradient = analyzer.margin_gradient().expect("the region has area");
/// assert_eq!(gradient.joints().len(), robot.joints().len());
/// # Ok::<(), handhold::Error>(())
/// ```
#[derive(Debug)]
pub struct Analyzer {
    pub(super) robot: Robot,
    pub(super) kinematics: Kinematics,
    size: Size,
    pub(super) engine: Engine,
    pub(super) gradient: Gradient,
    balancer: Option<Balancer>,
}

impl Analyzer {
    /// An analyzer whose region is empty until the first stance is solved.
    pub fn new(robot: &Robot) -> Self {
        Self::with_size(robot, Size::default())
    }

    fn with_size(robot: &Robot, size: Size) -> Self {
        let model = robot.model();
        Self {
            robot: robot.clone(),
            kinematics: Kinematics::new(model, &robot.standing()),
            size,
            engine: Engine::new(model, size),
            gradient: Gradient::new(model, size.contacts),
            balancer: None,
        }
    }

    /// Finds a stance's region. The other methods then describe this stance. An invalid one changes nothing.
    pub fn solve(&mut self, stance: &Stance) -> Result<&Region, Error> {
        self.pose(stance)?;
        Ok(self.solve_posed(stance))
    }

    /// The first half of [`Self::solve`]: checks the stance, makes room for it, and computes the kinematics.
    #[doc(hidden)]
    pub fn pose(&mut self, stance: &Stance) -> Result<(), Error> {
        stance.validate(self.robot.model())?;
        let size = Size::of(self.robot.model(), stance.support());
        let too_large = |size: Size| (size.rows + size.grips * GRIP_ROWS) * size.rays() > MOST_ENTRIES;
        if too_large(size) {
            let cause = format_args!(
                "contacts × cone edges × (6 + joints + force caps + 3 × grips) is over the limit of {MOST_ENTRIES}"
            );
            return Err(Error::at("contacts", cause));
        }
        let both = size.max(self.size);
        if both != self.size {
            *self = Self::with_size(&self.robot, if too_large(both) { size } else { both });
        }
        self.kinematics.update(self.robot.model(), &stance.configuration);
        Ok(())
    }

    /// The second half, from a cold start, for the stance that was last posed.
    #[doc(hidden)]
    pub fn solve_posed(&mut self, stance: &Stance) -> &Region {
        self.engine.solve(self.robot.model(), &self.kinematics, stance.support(), false);
        self.engine.insist();
        &self.engine.region
    }

    /// The region.
    pub fn region(&self) -> &Region {
        &self.engine.region
    }

    /// The robot's centre of mass.
    pub fn com(&self) -> [f64; 3] {
        self.kinematics.com.into()
    }

    /// The margin's gradient, unless the region has no area. Where edges tie, it is that of one of them.
    pub fn margin_gradient(&mut self) -> Option<&Gradient> {
        let spot = self.engine.nearest().filter(|_| self.region().outcome() == Outcome::Polygon)?;
        self.engine.distance_gradient(self.robot.model(), &self.kinematics, spot, &mut self.gradient);
        Some(&self.gradient)
    }

    /// The area's gradient, unless the region has no area.
    pub fn area_gradient(&mut self) -> Option<&Gradient> {
        (self.region().outcome() == Outcome::Polygon).then(|| {
            self.engine.area_gradient(self.robot.model(), &self.kinematics, true, &mut self.gradient);
            &self.gradient
        })
    }

    /// How much posture alone can do for the margin: the squared norm of its gradient, over the motions that keep the
    /// contacts, the `held` links and the CoM's x and y still. A link with several contacts is held whole.
    pub fn postural_sensitivity(&mut self, held: &[LinkId]) -> Option<f64> {
        let mut gradient = self.margin_gradient()?.configuration.clone();
        let (model, sites) = (self.robot.model(), &self.engine.statics.contacts);
        let mut holds: Vec<_> = held.iter().filter_map(|link| Some((model.links.get(link.0)?.body, None))).collect();
        for site in sites {
            let point = site.point + self.kinematics.com;
            match holds.iter_mut().find(|(body, _)| *body == site.body) {
                Some((_, held)) => *held = held.filter(|&held| held == point),
                None => holds.push((site.body, Some(point))),
            }
        }
        let mut space = PostureSpace::new(model, holds.len());
        space.set(model, &self.kinematics, holds.into_iter());
        Some(space.project(&mut gradient))
    }

    /// What bounds the nearest edge. For an empty region, the joints, force caps and grips that make it so, if any do.
    pub fn limited_by(&self) -> Vec<Limiter> {
        let mut limiters = Vec::new();
        self.engine.limiters(|limiter| limiters.push(limiter));
        limiters
    }

    /// Checks the region against the stance's equations: every vertex by feasible forces, every edge by its
    /// multipliers, and an empty one by a contradiction. Returns the largest fault, in metres or shares of a limit.
    #[doc(hidden)]
    pub fn certify(&mut self) -> f64 {
        let Engine { region, statics, boundary, solver, .. } = &mut self.engine;
        match region.outcome() {
            Outcome::PivotLimit | Outcome::Numerical => return f64::INFINITY,
            Outcome::Empty if !statics.overloaded.is_empty() => return 0.0,
            _ => {}
        }
        // The vertices are the pieces, merged. So they must reach as far as each piece does.
        let com = self.kinematics.com;
        let merging = boundary.pieces().iter().map(|piece| {
            let reach = region.vertices().iter().map(|&[x, y]| dot(piece.normal, [x - com.x, y - com.y]));
            (reach.fold(f64::NEG_INFINITY, f64::max) - dot(piece.normal, piece.start)).abs()
        });
        merging.fold(lp::fault(&statics.program, solver, boundary), f64::max)
    }

    /// The least-effort forces and torques that hold the CoM where it is. None if it is outside the region, or the
    /// stance has more than 512 cone rays.
    pub fn balance(&mut self) -> Option<&Balance> {
        if self.region().margin()? < 0.0 || self.engine.statics.rays.len() > MOST_BALANCED_RAYS {
            return None;
        }
        let size = self.engine.statics.program.size();
        self.balancer.take_if(|balancer| balancer.size != size);
        let balancer = self.balancer.get_or_insert_with(|| Balancer::new(size));
        balancer.solve(self.robot.model(), &self.kinematics, &self.engine.statics)
    }
}
