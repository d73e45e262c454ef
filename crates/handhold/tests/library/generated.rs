//! What retargeting and assistance must show on scenes that are drawn at random.

use crate::Trial;
use handhold::{Assist, Input, Notice, Retarget, Robot};
use handhold_lab::audit::Audit;
use handhold_lab::soak::Hostile;
use handhold_robot::files;
use handhold_scene::{Scene, random};

/// Coarser than the default, so that the tests are quick.
const PERIOD: f64 = 0.004;

fn drawn(seed: u64, far: bool) -> Scene {
    let source = ["g1", "talos"][seed as usize % 2];
    let robot = Robot::open(source).unwrap();
    let text = random::draw(&robot, source, seed, far).unwrap().text;
    Scene::new(&format!("seed {seed}"), files::parse(&text).unwrap(), robot).unwrap()
}

fn coarse(scene: &Scene, retarget: Retarget, assist: Assist) -> Trial {
    let Scene { name, file, robot, .. } =
        scene.clone().with_settings(|set| (set.period, set.retarget, set.assist) = (PERIOD, retarget, assist));
    Trial::new(&Scene::new(&name, file, robot).unwrap())
}

#[test]
fn retargeting_gains_and_a_placed_com_gains_more_and_neither_spoils_a_grasp() {
    let mut sums = [0.0; 3];
    for scene in (1..=6).map(|seed| drawn(seed, false)) {
        let ways = [(Retarget::None, Assist::None), (Retarget::Both, Assist::None), (Retarget::Both, Assist::Com)];
        let margins = ways.map(|(retarget, assist)| {
            let mut trial = coarse(&scene, retarget, assist);
            // A placed CoM follows the hand, where the operator's leads it, so that hand is given longer.
            trial.until(7.9, |_| {});
            let arrived = trial.session.intent.input;
            let state = trial.until(if assist == Assist::Com { 11.0 } else { 8.0 }, |input| *input = arrived);
            let misses =
                state.hands.map(|hand| crate::distance(hand.pose.position, scene.file.object.unwrap().position));
            assert!(misses[0].min(misses[1]) < 0.01, "{} {assist:?}: {misses:?}", scene.name);
            let margin = state.margin.unwrap();
            trial.assert_safe_and_smooth();
            margin
        });
        sums.iter_mut().zip(margins).for_each(|(sum, margin)| *sum += margin / margins[0]);
    }
    assert!(sums[1] > 1.05 * sums[0] && sums[2] > 1.5 * sums[1], "{sums:?}");
}

#[test]
fn a_far_scene_is_fetched_with_full_assistance_and_not_without_a_brace() {
    for scene in [drawn(7, true), Scene::open("g1-table").unwrap()] {
        let grasp = scene.file.operator.iter().find_map(|keyframe| keyframe.close).unwrap() as usize;
        let mut input = Input::default();
        let [placed, full] = [Assist::Com, Assist::Full].map(|assist| {
            let mut trial = coarse(&scene, Retarget::Both, assist);
            trial.until(9.0, |given| (given.hands[1 - grasp], input) = (Default::default(), *given));
            input.hands[1 - grasp] = Default::default();
            let hand = trial.until(17.0, |given| *given = input).hands[grasp];
            trial.assert_safe_and_smooth();
            crate::distance(hand.pose.position, scene.file.object.unwrap().position)
        });
        assert!(placed > 0.05 && full < 0.01, "{}: {placed} {full}", scene.name);
    }
}

#[test]
fn a_hostile_operator_breaks_no_promise_of_assistance_and_makes_it_allocate_nothing() {
    for (seed, name) in (1..).zip(["g1-far", "talos-far"]) {
        let mut session = coarse(&Scene::open(name).unwrap(), Retarget::Both, Assist::Full).session;
        let (mut hostile, mut audit) = (Hostile::new(session.teleop(), seed), Audit::new(session.teleop()));
        let (mut random, mut allocations, mut bracing) = (fastrand::Rng::with_seed(seed), 0, 0);
        for tick in 0..15_000 {
            let mut input = hostile.input(session.teleop());
            // Only a hand that is left alone for some seconds is taken to brace.
            if tick / 1500 % 2 == 0 {
                input.hands = Default::default();
            }
            (input.suggest, input.accept) = (tick % 2000 < 1800, random.u32(..200) == 0);
            input.assist = random.choice([Assist::None, Assist::Com, Assist::Full]).filter(|_| random.u32(..400) == 0);
            allocations += allocation_counter::measure(|| _ = session.step(input)).count_total;
            audit.add(session.teleop());
            bracing += session.teleop().state().notices.iter().filter(|n| matches!(n, Notice::Bracing(_))).count();
        }
        assert_eq!(
            audit.findings.broken_promises(session.teleop().settings()),
            [""; 0],
            "{name}: {:?}",
            audit.findings
        );
        assert!(allocations == 0 && bracing > 1000, "{name}: {allocations} {bracing}");
    }
}
