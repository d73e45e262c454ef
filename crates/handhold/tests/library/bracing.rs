//! Loading, unloading and retargeting, and what each leaves alone.

use crate::{Trial, distance};
use handhold::{Input, Mode, Notice, Phase, Refusal, Request, Side, Target};
use handhold_robot::spatial::{Quat, Vec3};
use handhold_scene::Scene;

#[test]
fn a_hand_that_the_robot_leans_on_is_not_unloaded() {
    let mut trial = Trial::open("g1-wall");
    trial.until(7.5, |_| {});
    trial.until(7.501, |input| input.hands[1].request = Some(Request::Unload));
    trial.assert_told(Notice::Refused(Side::Right, Refusal::Needed));
    assert_eq!(trial.until(8.5, |_| {}).hands[1].phase, Phase::Loaded);
    assert_eq!(trial.until(13.0, |_| {}).hands[1].phase, Phase::Free);
}

#[test]
fn a_hand_far_from_any_surface_is_not_loaded() {
    let mut trial = Trial::open("g1-behind");
    trial.until(0.001, |input| input.hands[0].request = Some(Request::Load));
    trial.assert_told(Notice::Refused(Side::Left, Refusal::NoSurface));
}

#[test]
fn the_left_hand_braces_as_the_right_does() {
    let mirror = |input: &mut Input| {
        input.hands.swap(0, 1);
        input.com[1] *= -1.0;
        for hand in &mut input.hands {
            if let Target::Pointing { position, direction } = &mut hand.target {
                (position[1], direction[1]) = (-position[1], -direction[1]);
            }
        }
    };
    let Scene { mut file, robot, .. } = Scene::open("g1-wall").unwrap();
    file.surfaces[0].center[1] *= -1.0;
    file.surfaces[0].normal[1] *= -1.0;
    file.object = None;
    let mut left = Trial::new(&Scene::new("mirrored", file, robot).unwrap());
    let margins = [left.until(7.5, mirror).margin, Trial::open("g1-wall").until(7.5, |_| {}).margin];
    assert!((margins[0].unwrap() - margins[1].unwrap()).abs() < 5e-3, "{margins:?}");
    left.assert_safe_and_smooth();
}

#[test]
fn both_hands_brace_at_once() {
    let Scene { mut file, robot, .. } = Scene::open("g1-ceiling").unwrap();
    (file.surfaces[0].center[1], file.surfaces[0].size) = (0.0, [0.6, 1.0]);
    let mut trial = Trial::new(&Scene::new("both", file, robot).unwrap());
    let state = trial.until(6.0, |input| {
        input.hands[0] = input.hands[1];
        if let Target::Pointing { position, direction } = &mut input.hands[0].target {
            (position[1], direction[1]) = (-position[1], -direction[1]);
        }
    });
    assert_eq!(state.hands.map(|hand| hand.phase), [Phase::Loaded; 2]);
    assert!(state.margin > Trial::open("g1-ceiling").until(6.0, |_| {}).margin);
    trial.assert_safe_and_smooth();
}

#[test]
fn retargeting_stays_within_its_deviations_and_off_the_grasping_hand() {
    for name in ["g1-ceiling", "talos-ceiling"] {
        let mut trial = Trial::open(name);
        let (mut most_turned, mut shift) = (0f64, None);
        for step in 90..=240 {
            let state = trial.until(0.05 * f64::from(step), |_| {});
            let (nominal, actual) = (state.nominal, state.retargeted);
            let turn =
                |a: [f64; 4], b: [f64; 4]| Quat::new_normalize(a.into()).angle_to(&Quat::new_normalize(b.into()));
            let turned = turn(nominal.chest_xyzw, actual.chest_xyzw).max(turn(nominal.pelvis_xyzw, actual.pelvis_xyzw));
            most_turned = most_turned.max(turned.to_degrees());
            let rise = actual.com[2] - nominal.com[2];
            assert!((-0.072..0.042).contains(&rise), "{name}: {rise}");
            let [grasping, bracing] = state.hands;
            assert_eq!((grasping.shift, bracing.shift), ([0.0; 3], *shift.get_or_insert(bracing.shift)));
            assert!(distance(grasping.pose.position, grasping.nominal.position) < 0.02, "{name} at step {step}");
        }
        assert!((10.0..36.0).contains(&most_turned), "{name}: {most_turned}");
        assert!((0.05..0.15 + 1e-9).contains(&Vec3::from(shift.unwrap()).norm()), "{name}: {shift:?}");
    }
}

#[test]
fn above_the_upper_margin_the_posture_is_nominal() {
    let scene = Scene::open("g1-ceiling").unwrap().with_settings(|settings| settings.upper_margin = Some(0.15));
    let contact_only = scene.clone().with_settings(|settings| settings.retarget = handhold::Retarget::Contact);
    let [ample, nominal, unlimited] = [scene, contact_only, Scene::open("g1-ceiling").unwrap()]
        .map(|scene| Trial::new(&scene).until(8.5, |_| {}).clone());
    assert_eq!((ample.mode, unlimited.mode), (Mode::Nominal, Mode::Retarget));
    let turned = |state: &handhold::State| {
        state.stance.configuration.base.rotation().angle_to(&nominal.stance.configuration.base.rotation())
    };
    assert!(turned(&ample) < 0.05 && turned(&unlimited) > 0.1, "{} {}", turned(&ample), turned(&unlimited));
}
