//! The hands go where they are sent, and the posture stays one that a person would take.

use crate::{Driver, largest_difference, wall};
use handhold::Side::{Left, Right};
use handhold::{Notice, Phase, Request, Retarget, Robot, Surface};

/// The least distance of a joint from its stops. A joint that rests on one is left out.
fn least_room(driver: &Driver) -> f64 {
    let (robot, room) =
        (driver.teleop.robot(), |joint: &handhold::Joint, at: f64| (at - joint.lower).min(joint.upper - at));
    let joints = robot.joints().iter().zip(robot.standing().joints).zip(driver.joints());
    joints
        .filter(|((joint, rest), _)| room(joint, *rest) > 0.0)
        .map(|((joint, _), at)| room(joint, at))
        .fold(9.0, f64::min)
}

#[test]
fn a_hand_that_is_not_asked_to_brace_goes_where_it_is_sent() {
    let upright = Surface::rectangle([0.42, -0.1, 1.0], [-1.0, 0.0, 0.0], [0.9; 2], 0.7).unwrap();
    for (gap, overshoot) in [(0.008, 0.0), (0.02, 0.03), (0.04, 0.0)] {
        let (mut driver, switch) = (Driver::new("g1", &[upright], |_| {}), [0.42 - gap, -0.2, 0.9]);
        driver.send(Right, [switch[0] + overshoot, switch[1], switch[2]], [1.0, 0.0, 0.0], 1.5);
        let miss = driver.send(Right, switch, [1.0, 0.0, 0.0], 1.5).wait(2.0).miss(Right, switch);
        assert!(miss < 1e-3, "{gap}: {miss}");
    }
}

#[test]
fn a_reach_before_the_lean_ends_clear_of_the_stops_and_untwisted() {
    let (mut driver, object) = (Driver::new("g1", &[wall()], |_| {}), [0.76, 0.25, 0.75]);
    driver.brace_on_wall().send(Left, object, [0.9, 0.1, -0.4], 1.5).wait(2.0).lean([0.26, 0.0, 0.0], 2.0).wait(3.0);
    assert!(driver.miss(Left, object) < 1e-3 && least_room(&driver) > 0.15, "{:?}", driver.joints());
    let waist = ["yaw", "roll", "pitch"].map(|axis| driver.joint(&format!("waist_{axis}_joint")));
    assert!(waist.iter().all(|turn| turn.abs() < 0.25), "{waist:?}");
}

#[test]
fn a_brace_with_no_lean_leaves_the_posture_alone() {
    let [with, without] = [Retarget::Posture, Retarget::None].map(|retarget| {
        Driver::new("g1", &[wall()], |settings| settings.retarget = retarget).brace_on_wall().wait(8.0).joints()
    });
    assert!(largest_difference(&with, &without) < 0.05, "{with:?} {without:?}");
}

#[test]
fn a_reach_too_far_locks_no_knee_or_elbow() {
    // A G1's elbow is straight at 1.4 rad, well short of its stop.
    let mut driver = Driver::new("g1", &[], |_| {});
    driver.send(Left, [0.25, 0.2, 1.62], [0.2, 0.0, 1.0], 2.0).wait(3.0);
    let [elbow, knee] = ["left_elbow_joint", "left_knee_joint"].map(|name| driver.joint(name));
    assert!(driver.told.contains(&Notice::OutOfReach(Left)));
    assert!((0.9..1.35).contains(&elbow) && knee > 0.1 && least_room(&driver) > 0.04, "{elbow} {knee}");
}

#[test]
fn an_arm_that_was_led_round_its_shoulder_comes_home_untwisted() {
    for (side, sign) in [(Left, 1.0), (Right, -1.0)] {
        let mut driver = Driver::new("g1", &[], |_| {});
        let standing = driver.joints();
        driver.send(side, [0.0, 0.55 * sign, 1.1], [0.0, sign, 0.0], 2.0).send(
            side,
            [0.0, 0.2 * sign, 1.5],
            [0.0, 0.0, 1.0],
            2.0,
        );
        driver.send(side, [0.4, 0.2 * sign, 1.1], [1.0, 0.0, 0.0], 2.0).send_home(side, 2.0);
        assert!(largest_difference(&driver.joints(), &standing) > 1.5);
        assert!(largest_difference(&driver.wait(9.0).joints(), &standing) < 0.05, "{:?}", driver.joints());
    }
}

#[test]
fn a_hand_goes_over_a_tables_edge_and_also_comes_out_from_under_it() {
    let table = Surface::rectangle([0.72, 0.0, 0.78], [0.0, 0.0, 1.0], [0.8, 1.2], 0.7).unwrap();
    let (above, beneath) = ([0.48, -0.22, 0.8], [0.42, -0.2, 0.62]);
    let mut driver = Driver::new("g1", &[table], |_| {});
    assert!(driver.send(Right, above, [0.8, 0.0, -0.6], 2.0).wait(1.0).miss(Right, above) < 2e-3);
    driver.send_home(Right, 2.0).wait(1.0).send(Right, [0.2, -0.2, 0.62], [1.0, 0.0, 0.0], 1.0);
    assert!(driver.send(Right, beneath, [1.0, 0.0, 0.0], 1.0).wait(1.0).miss(Right, beneath) < 5e-3);
    assert!(driver.send(Right, above, [0.8, 0.0, -0.6], 1.0).wait(3.0).miss(Right, above) < 2e-3);
}

#[test]
fn a_finger_that_is_shorter_than_the_clearance_still_braces() {
    let mut driver = Driver::new("g1", &[wall()], |settings| settings.clearance = 0.03);
    assert_eq!(driver.brace_on_wall().state().stance.contacts.len(), 9);
}

#[test]
fn small_soles_get_a_margin_that_fits_them() {
    let mut profile = Robot::open("g1").unwrap().to_profile().unwrap();
    for foot in [&mut profile.feet.left, &mut profile.feet.right] {
        foot.sole.iter_mut().for_each(|corner| corner[0] = if corner[0] < 0.0 { -0.01 } else { 0.05 });
    }
    let mut driver = Driver::with(&Robot::from_profile(profile, "".as_ref()).unwrap(), &[wall()], |_| {});
    assert!((driver.state().min_margin - 0.015).abs() < 1e-4, "{}", driver.state().min_margin);
    driver.brace_on_wall().ask(Right, Request::Unload).wait(1.0);
    assert_eq!(driver.phase(Right), Phase::Free);
    assert!(!driver.told.contains(&Notice::Recovering) && driver.least_margin > 0.014);
    assert_eq!(Driver::new("g1", &[], |settings| settings.min_margin = 0.07).state().min_margin, 0.07);
}
