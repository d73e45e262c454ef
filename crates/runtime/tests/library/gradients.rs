//! Every derivative of the region, against finite differences.

use handhold::{Analyzer, Contact, Load, Outcome, Robot, Stance};
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use handhold_runtime::stress::{Stress, vector};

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
        for _ in 0..100 {
            let stance = general_stance(&robot, &mut random);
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
    assert!(checked > 330 && outside > 10, "{checked} checked, {outside} outside");
}

#[test]
fn the_contact_gradients_match_finite_differences() {
    let (robot, mut random, mut checked) = (Robot::open("g1").unwrap(), fastrand::Rng::with_seed(2), 0);
    let mut analyzer = Analyzer::new(&robot);
    for _ in 0..100 {
        // With no torque limits, holding the Jacobian makes no difference.
        let mut stance = general_stance(&robot, &mut random);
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
    assert!(checked > 180, "{checked}");
}

#[test]
fn degenerate_stances_pass_their_certificates() {
    let mut stress = Stress::new().unwrap();
    // The last few are found empty at first with no proof that holds, or thin, or folded over.
    (0..10_000)
        .chain([450_726, 636_906, 677_266, 15_557, 23_780, 273_023, 286_171, 805_879])
        .for_each(|seed| _ = stress.check(seed).unwrap());
    let verdict = stress.verdict;
    assert!(verdict.failed.is_empty() && verdict.undecided.len() <= 6, "{verdict:?}");
    assert!(verdict.polygons > 5000 && verdict.degenerate > 100 && verdict.empty > 100, "{verdict:?}");
}
