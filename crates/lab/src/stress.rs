//! Seeded stances that are rich in degeneracy, each checked by its own certificate.

use fastrand::Rng;
use handhold::{Analyzer, Contact, Error, Load, Outcome, Pose, Robot, Stance};
use handhold_robot::spatial::{Quat, Vec3};
use handhold_robot::{GRAVITY, Kinematics};
use serde::Serialize;

/// An answer whose certificate has a larger fault is wrong, in metres or shares of a limit.
pub const TOLERANCE: f64 = 1e-6;

/// What a run of stances came to.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Verdict {
    /// The regions with area.
    pub polygons: u64,
    /// The points and segments.
    pub degenerate: u64,
    /// The empty ones.
    pub empty: u64,
    /// The largest fault among the answers that passed.
    pub worst_fault: f64,
    /// The seeds for which the solver said that it has no answer.
    pub undecided: Vec<u64>,
    /// The seeds whose answer was wrong.
    pub failed: Vec<u64>,
}

impl Verdict {
    /// Adds another run's.
    pub fn merge(mut self, other: Self) -> Self {
        self.polygons += other.polygons;
        self.degenerate += other.degenerate;
        self.empty += other.empty;
        self.worst_fault = self.worst_fault.max(other.worst_fault);
        self.undecided.extend(other.undecided);
        self.failed.extend(other.failed);
        self
    }
}

/// Makes and checks stances of the built-in robots.
#[derive(Debug)]
pub struct Stress {
    /// So far.
    pub verdict: Verdict,
    robots: [(Robot, Analyzer); 2],
}

impl Stress {
    /// Opens the robots.
    pub fn new() -> Result<Self, Error> {
        let open = |name: &str| Robot::open(name).map(|robot| (robot.clone(), Analyzer::new(&robot)));
        Ok(Self { verdict: Verdict::default(), robots: [open("g1")?, open("talos")?] })
    }

    /// Checks the stance of one seed. Returns its fault.
    pub fn check(&mut self, seed: u64) -> Result<f64, Error> {
        let mut random = Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let (robot, analyzer) = &mut self.robots[random.usize(..2)];
        let mut stance = stance(robot, &mut random)?;
        grip_and_accelerate(&mut stance, &mut Rng::with_seed(seed));
        analyzer.solve(&stance)?;
        let mut weakened = None;
        if random.u32(..8) == 0 {
            weakened.insert(Analyzer::new(&just_at_the_load(robot, &stance, analyzer, &mut random)?)).solve(&stance)?;
        }
        let (analyzer, verdict) = (weakened.as_mut().unwrap_or(analyzer), &mut self.verdict);
        let finite = analyzer.margin_gradient().is_none_or(|rates| rates.configuration().iter().all(|r| r.is_finite()));
        let fault = if finite { analyzer.certify() } else { f64::INFINITY };
        match analyzer.region().outcome() {
            Outcome::PivotLimit | Outcome::Numerical => verdict.undecided.push(seed),
            _ if fault.is_nan() || fault > TOLERANCE => verdict.failed.push(seed),
            Outcome::Polygon => verdict.polygons += 1,
            Outcome::Empty => verdict.empty += 1,
            _ => verdict.degenerate += 1,
        }
        verdict.worst_fault = verdict.worst_fault.max(if fault <= TOLERANCE { fault } else { 0.0 });
        Ok(fault)
    }
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// A vector in the cube from -1 to 1.
pub fn vector(random: &mut Rng) -> Vec3 {
    Vec3::from_fn(|_, _| 2.0 * random.f64() - 1.0)
}

/// A stance of a robot that has a profile.
pub fn stance(robot: &Robot, random: &mut Rng) -> Result<Stance, Error> {
    let (humanoid, mut configuration) = (robot.humanoid()?, robot.standing());
    // With every joint at 0 the knees are straight. The tiny spreads give contacts that are all but coplanar.
    let (share, spread) = (pick(random, &[1.0, 1.0, 0.0]), pick(random, &[0.0, 0.0, 1e-9, 1e-5, 0.05, 0.3, 0.3, 1.0]));
    configuration.joints.iter_mut().for_each(|position| *position = *position * share + spread * vector(random).x);
    let turn = vector(random).component_mul(&Vec3::new(0.3 * spread, 0.3 * spread, pick(random, &[0.0, 3.0])));
    configuration.base = Pose::new(vector(random) * pick(random, &[0.0, 1.0, 1000.0]), Quat::from_scaled_axis(turn));

    let friction = pick(random, &[0.0, 1e-6, 0.1, 0.5, 0.7, 0.7, 0.7, 1.0, 3.0]);
    let mut contacts = Vec::new();
    for foot in &humanoid.feet {
        let normal = Vec3::z() + vector(random) * pick(random, &[0.0, 0.0, 0.0, 1e-7, 0.3]);
        let corners = foot.sole.iter().take(pick(random, &[0, 1, 2, 4, 4, 4, 4, 4]));
        contacts.extend(corners.map(|&corner| Contact::new(foot.link, corner.into(), normal.into(), friction)));
    }
    let hands = humanoid.hands.map(|hand| (hand.link, hand.tip));
    let anywhere = (handhold::LinkId(random.usize(..robot.link_specs().len())), vector(random) * 0.1);
    for ((link, point), one_in) in hands.into_iter().chain([anywhere]).zip([3, 2, 6]) {
        let along_axis = Vec3::ith(random.usize(..3), pick(random, &[-1.0, 1.0]));
        let (slanted, grip) = (vector(random) + along_axis * 1e-3, pick(random, &[friction, friction, 0.0, 0.7]));
        let mut contact = Contact::new(link, point.into(), pick(random, &[along_axis, slanted]).into(), grip);
        contact.max_force = pick(random, &[None, None, None, Some(0.0), Some(1e-6), Some(60.0)]);
        contacts.extend((random.u32(..one_in) == 0).then_some(contact));
    }
    for _ in 0..pick(random, &[0, 0, 0, 1, 4]).min(contacts.len()) {
        let mut twin = pick(random, &contacts);
        twin.point[0] += pick(random, &[0.0, 0.0, 1e-9, 1e-6]);
        contacts.push(twin);
    }
    let mut stance = Stance::new(configuration, contacts);
    (stance.cone_edges, stance.actuation) = (pick(random, &[3, 4, 4, 4, 4, 6, 8, 16]), random.u32(..6) != 0);
    let ((link, tip), force) = (pick(random, &hands), vector(random) * 30.0);
    stance.loads.extend((random.u32(..5) == 0).then(|| Load::new(link, tip.into(), force.into())));
    Ok(stance)
}

/// Gives one stance in five some grips, and one in five an acceleration, free fall among them.
fn grip_and_accelerate(stance: &mut Stance, random: &mut Rng) {
    if random.u32(..5) == 0 {
        for contact in stance.contacts.iter_mut().rev().take(pick(random, &[1, 1, 2, 3])) {
            contact.grip = Some(pick(random, &[0.0, 1e-6, 5.0, 60.0, 60.0, 500.0, 1e9]));
        }
    }
    if random.u32(..5) == 0 {
        let fall = Vec3::z() * -GRAVITY * pick(random, &[0.0, 0.0, 0.0, 0.0, 0.94, 0.96, 1.0, 2.0]);
        stance.acceleration = (fall + vector(random) * pick(random, &[0.0, 1e-7, 0.5, 2.0, 2.0, 10.0])).into();
    }
}

/// The robot with some limits at, or a hair from, the torques that hold this stance.
fn just_at_the_load(robot: &Robot, stance: &Stance, analyzer: &mut Analyzer, random: &mut Rng) -> Result<Robot, Error> {
    let (model, kinematics) = (robot.model(), Kinematics::new(robot.model(), &stance.configuration));
    let own_weight = || (0..model.joints.len()).map(|joint| kinematics.gravity_torque(model, joint)).collect();
    let torques: Vec<f64> = analyzer.balance().map_or_else(own_weight, |balance| balance.torques().to_vec());
    let (factor, one_in) =
        (1.0 + pick(random, &[0.0, 0.0, 1e-12, -1e-12, 1e-8, -1e-8, 1e-4]), pick(random, &[1, 3, 10]));
    let limits = robot.joints().iter().zip(torques).map(|(joint, torque)| (joint.name.as_str(), torque.abs() * factor));
    robot.clone().with_torque_limits(limits.filter(|&(_, limit)| limit > 0.01 && random.u32(..one_in) == 0))
}
