//! Every derivative of the region, against finite differences.

use handhold::{Analyzer, Contact, Load, Outcome, Robot, Stance};
use handhold_lab::stress::{Stress, vector};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;

const STEP: f64 = 1e-6;

/// A stance in general position, which has no kinks: the feet are tilted, and each corner has its own normal.
pub fn general_stance(robot: &Robot, random: &mut fastrand::Rng) -> Stance {
    let (humanoid, mut configuration) = (robot.humanoid().unwrap(), robot.standing());
    configuration.joints.iter_mut().for_each(|position| *position += 0.3 * vector(random).x);
    let corners = humanoid.feet.iter().flat_map(|foot| foot.sole.iter().map(|&corner| (foot.link, corner, Vec3::z())));
    let [left, right] = humanoid.hands;
    let points = corners.chain([(right.link, right.tip, vector(random))]).collect::<Vec<_>>();
    let contact = |(link, point, normal): (_, Vec3, Vec3)| {
        Contact::new(link, point.into(), (normal + 0.2 * vector(random)).into(), 0.6)
    };
    let mut stance = Stance::new(configuration, points.into_iter().map(contact).collect());
    stance.contacts[8].max_force = random.bool().then_some(40.0);
    stance.loads.push(Load::new(left.link, left.tip.into(), (5.0 * vector(random)).into()));
    stance
}

/// The same, and some grip with the hand, or accelerate, or both. A few of those are all but in free fall.
pub fn lively_stance(robot: &Robot, random: &mut fastrand::Rng) -> Stance {
    let (mut stance, kind) = (general_stance(robot, random), random.u32(..8));
    stance.contacts[8].grip = (kind % 2 == 1).then(|| 80.0 * random.f64());
    stance.acceleration = match kind {
        0..3 => [0.0; 3],
        3..7 => (2.0 * vector(random)).into(),
        _ => (0.45 * vector(random) - 9.81 * Vec3::z()).into(),
    };
    stance
}

/// Checks the rates of the margin and the area along a change, unless it crosses a kink. Returns how many it checked.
fn check(analyzer: &mut Analyzer, stance: &Stance, rates: [f64; 2], change: impl Fn(&mut Stance, f64)) -> usize {
    let [before, here, after] = [-STEP, 0.0, STEP].map(|step| {
        let mut moved = stance.clone();
        change(&mut moved, step);
        let region = analyzer.solve(&moved).unwrap();
        [region.margin().unwrap(), region.area()]
    });
    let smooth = |&index: &usize| {
        let (back, forward) = ((here[index] - before[index]) / STEP, (after[index] - here[index]) / STEP);
        let kinked = (forward - back).abs() > 1e-3 * (1.0 + forward.abs());
        let error = 0.5 * (back + forward) - rates[index];
        assert!(kinked || error.abs() < 2e-4 * (0.1 + rates[index].abs()), "{index}: {back} {forward} {rates:?}");
        !kinked
    };
    (0..2).filter(smooth).count()
}

#[test]
fn the_configuration_gradients_match_finite_differences() {
    let (mut random, mut checked, mut outside) = (fastrand::Rng::with_seed(1), 0, 0);
    for robot in ["g1", "talos"].map(|name| Robot::open(name).unwrap()) {
        let mut analyzer = Analyzer::new(&robot);
        for _ in 0..400 {
            let stance = lively_stance(&robot, &mut random);
            if analyzer.solve(&stance).unwrap().outcome() != Outcome::Polygon {
                continue;
            }
            outside += usize::from(analyzer.region().margin() < Some(0.0));
            let motion: Vec<f64> = (0..robot.model().dof()).map(|_| vector(&mut random).x).collect();
            let along = |rates: &[f64]| rates.iter().zip(&motion).map(|(a, b)| a * b).sum::<f64>();
            let margin = along(analyzer.margin_gradient().unwrap().configuration());
            let rates = [margin, along(analyzer.area_gradient().unwrap().configuration())];
            checked +=
                check(&mut analyzer, &stance, rates, |stance, step| stance.configuration.integrate(&motion, step));
        }
    }
    assert!(checked > 1400 && outside > 40, "{checked} checked, {outside} outside");
}

#[test]
fn the_contact_gradients_match_finite_differences() {
    let (robot, mut random, mut checked) = (Robot::open("g1").unwrap(), fastrand::Rng::with_seed(2), 0);
    let mut analyzer = Analyzer::new(&robot);
    for _ in 0..400 {
        // With no torque limits, holding the Jacobian makes no difference.
        let mut stance = lively_stance(&robot, &mut random);
        stance.actuation = false;
        analyzer.solve(&stance).unwrap();
        let (index, motion) = (random.usize(6..9), vector(&mut random));
        let margin = Vec3::from(analyzer.margin_gradient().unwrap().contacts()[index]).dot(&motion);
        let rates = [margin, Vec3::from(analyzer.area_gradient().unwrap().contacts()[index]).dot(&motion)];
        let pose =
            Kinematics::new(robot.model(), &stance.configuration).link_pose(robot.model(), stance.contacts[index].link);
        checked += check(&mut analyzer, &stance, rates, |stance, step| {
            let point = &mut stance.contacts[index].point;
            *point = (Vec3::from(*point) + pose.rotation.transpose() * motion * step).into();
        });
    }
    assert!(checked > 720, "{checked}");
}

#[test]
fn the_balance_holds_the_felt_weight_within_the_grip() {
    let (robot, mut random, mut pulls) = (Robot::open("g1").unwrap(), fastrand::Rng::with_seed(5), 0);
    let (model, mut analyzer) = (robot.model(), Analyzer::new(&robot));
    for _ in 0..200 {
        let mut stance = lively_stance(&robot, &mut random);
        stance.loads.clear();
        if analyzer.solve(&stance).unwrap().margin() < Some(1e-3) {
            continue;
        }
        let (kinematics, forces) =
            (Kinematics::new(model, &stance.configuration), analyzer.balance().unwrap().forces());
        let (mut sum, mut moment) = (Vec3::zeros(), Vec3::zeros());
        for (contact, &force) in stance.contacts.iter().zip(forces) {
            sum += Vec3::from(force);
            moment += (kinematics.link_point(model, contact.link, &contact.point.into()) - kinematics.com)
                .cross(&Vec3::from(force));
        }
        let felt = (Vec3::from(stance.acceleration) + 9.81 * Vec3::z()) * robot.mass();
        assert!((sum - felt).norm() < 1e-4 && moment.norm() < 1e-4, "{sum} {felt} {moment}");
        let pull = -Vec3::from(forces[8]).dot(&Vec3::from(stance.contacts[8].normal).normalize());
        assert!(pull < stance.contacts[8].grip.unwrap_or(0.0) + 1e-4, "{pull}");
        pulls += usize::from(pull > 1.0);
    }
    assert!(pulls > 10, "{pulls}");
}

#[test]
fn degenerate_stances_pass_their_certificates() {
    let mut stress = Stress::new().unwrap();
    // The last few are found empty at first with no proof that holds, or thin, or folded over; or need
    // extended precision; or have weights so vast that a careless certificate excuses any corner.
    (0..10_000)
        .chain([450_726, 636_906, 677_266, 15_557, 23_780, 273_023, 286_171, 805_879, 108_671, 112_159, 178_517])
        .for_each(|seed| _ = stress.check(seed).unwrap());
    let verdict = stress.verdict;
    assert!(verdict.failed.is_empty() && verdict.undecided.is_empty(), "{verdict:?}");
    assert!(verdict.polygons > 5000 && verdict.degenerate > 100 && verdict.empty > 100, "{verdict:?}");
}
