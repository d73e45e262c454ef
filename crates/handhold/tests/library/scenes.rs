//! What the built-in scenes, and scenes that the settings were not tuned on, must show.

use crate::{Trial, assert_safe_and_smooth};
use handhold::{Analyzer, Law, Retarget};
use handhold_lab::audit::Audit;
use handhold_lab::soak::Hostile;
use handhold_runtime::{Runner, Scripted, Session, Summary, Tally, Unpaced};
use handhold_scene::file::HandKey;
use handhold_scene::{Scene, built_in_names};

fn audited(scene: &Scene, retarget: Retarget, law: Law) -> Summary {
    let scene = scene.clone().with_settings(|settings| (settings.retarget, settings.law) = (retarget, law));
    let mut runner = Runner::ideal(&scene).unwrap();
    let (mut audit, mut tally) = (Audit::new(runner.teleop()), Tally::new(&runner, None, &[]).unwrap());
    let mut auditor = |session: &Session| audit.add(session.teleop());
    runner.run(&mut Scripted::new(&scene, false).unwrap(), &mut Unpaced, &mut [&mut auditor, &mut tally]).unwrap();
    assert_safe_and_smooth(&audit.findings, &scene);
    tally.finish(&runner)
}

/// The baseline's mean margin, and the default's gain on it.
fn gain(scene: &Scene) -> (f64, f64) {
    let [without, with] = [Retarget::None, Retarget::Both].map(|retarget| audited(scene, retarget, Law::Maximin));
    let grasp = with.grasp.unwrap();
    assert!(grasp.position_error < 5e-3 && grasp.angle_error_deg < 2.0, "{}: {grasp:?}", scene.name);
    (without.mean_margin.unwrap(), with.mean_margin.unwrap() / without.mean_margin.unwrap() - 1.0)
}

#[test]
fn the_default_raises_the_margin_in_every_built_in_scene() {
    // From an independent prototype.
    let baselines = [0.089, 0.222, 0.098, 0.103, 0.084, 0.099];
    let gains = built_in_names().map(|name| gain(&Scene::open(name).unwrap()));
    for ((baseline, gain), expected) in gains.into_iter().zip(baselines) {
        assert!((baseline / expected - 1.0).abs() < 0.2 && gain > 0.1, "{gains:?}");
    }
    assert!(gains.iter().map(|(_, gain)| gain).sum::<f64>() / 6.0 > 0.3, "{gains:?}");
}

#[test]
fn every_other_variant_is_safe_and_smooth() {
    for scene in built_in_names().map(|name| Scene::open(name).unwrap()) {
        [Retarget::Contact, Retarget::Posture].into_iter().for_each(|only| _ = audited(&scene, only, Law::Maximin));
        for retarget in [Retarget::Contact, Retarget::Posture, Retarget::Both] {
            audited(&scene, retarget, Law::Paper);
        }
    }
}

#[test]
fn the_default_does_not_lose_in_changed_scenes() {
    let mut random = fastrand::Rng::with_seed(7);
    for name in built_in_names().into_iter().cycle().take(12) {
        let Scene { mut file, robot, .. } = Scene::open(name).unwrap();
        let mut between = |lowest: f64, highest: f64| lowest + (highest - lowest) * random.f64();
        let moved = [(); 3].map(|()| between(-0.04, 0.04));
        let add = |point: &mut [f64; 3]| point.iter_mut().zip(moved).for_each(|(value, by)| *value += by);
        add(&mut file.surfaces[0].center);
        for keyframe in &mut file.operator {
            if let Some(HandKey(Some(place))) = &mut keyframe.right_hand {
                add(&mut place.position);
            }
        }
        (file.friction, file.object.as_mut().unwrap().mass) = (between(0.45, 1.0), between(0.0, 0.5));
        let (_, gain) = gain(&Scene::new(name, file, robot).unwrap());
        assert!(gain > 0.0, "{name} moved by {moved:?}: {gain}");
    }
}

#[test]
fn on_two_feet_the_posture_is_the_operators() {
    let scene = Scene::open("g1-wall").unwrap();
    let [mut with, mut without] = [Retarget::Both, Retarget::None]
        .map(|choice| Trial::new(&scene.clone().with_settings(|s| s.retarget = choice)));
    for step in 1..=16 {
        let one_handed = |input: &mut handhold::Input| input.hands[1] = Default::default();
        assert_eq!(with.until(0.5 * f64::from(step), one_handed), without.until(0.5 * f64::from(step), one_handed));
    }
}

#[test]
fn two_runs_give_the_same_bits() {
    let [mut first, mut second] = [(); 2].map(|()| Trial::open("talos-ceiling"));
    for time in [3.0, 7.0, 13.0] {
        assert_eq!(first.until(time, |_| {}), second.until(time, |_| {}));
    }
}

#[test]
fn no_tick_allocates() {
    for (name, law) in [("g1-ceiling", Law::Maximin), ("talos-wall", Law::Paper)] {
        let scene = Scene::open(name).unwrap().with_settings(|settings| settings.law = law);
        let mut session = Runner::ideal(&scene).unwrap();
        let mut hostile = Hostile::new(session.teleop(), 3);
        let counted = allocation_counter::measure(|| {
            (0..scene.ticks()).for_each(|tick| _ = session.step(scene.script.input(tick)));
            (0..20_000).for_each(|_| _ = session.step(hostile.input(session.teleop())));
        });
        assert_eq!(counted.count_total, 0, "{name}");
    }
    assert!(allocation_counter::measure(|| _ = Scene::open("g1-wall")).count_total > 0);
}

#[test]
fn a_hostile_operator_breaks_no_promise() {
    for (seed, name) in (1..).zip(["g1-wall", "talos-wall", "talos-behind"]) {
        let mut session = Runner::ideal(&Scene::open(name).unwrap()).unwrap();
        let (mut hostile, mut audit) = (Hostile::new(session.teleop(), seed), Audit::new(session.teleop()));
        let mut analyzer = Analyzer::new(session.teleop().robot());
        for tick in 0..80_000 {
            session.step(hostile.input(session.teleop()));
            audit.add(session.teleop());
            // The loop's region reuses the last tick's steps, and an analyzer's starts from nothing.
            if tick % 20 == 0 {
                let (warm, cold) =
                    (session.teleop().region(), analyzer.solve(&session.teleop().state().stance).unwrap());
                let errors = [warm.margin().unwrap() - cold.margin().unwrap(), warm.area() - cold.area()];
                assert!(errors.iter().all(|error| error.abs() < 1e-7), "{name} at {tick}: {errors:?}");
            }
        }
        assert_eq!(
            audit.findings.broken_promises(session.teleop().settings()),
            [""; 0],
            "{name}: {:?}",
            audit.findings
        );
        assert!(audit.findings.reversals < 100, "{name}: {:?}", audit.findings);
    }
}
