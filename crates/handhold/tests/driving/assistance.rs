//! The robot places its own CoM, and braces when it must.

use crate::{Driver, wall};
use handhold::Side::{Left, Right};
use handhold::{Assist, Hindrance, Notice, Phase, Request};

/// A G1's left hand gets to the first on its feet alone, and to the second only with a brace.
const NEAR: [f64; 3] = [0.6, 0.25, 0.9];
pub const FAR: [f64; 3] = [0.9, 0.28, 0.9];
pub const AHEAD: [f64; 3] = [1.0, 0.1, -0.1];

fn assisted(assist: Assist) -> Driver {
    Driver::new("g1", &[wall()], |settings| settings.assist = assist)
}

#[test]
fn the_placed_com_beats_every_lean_along_the_reach() {
    let (object, mut placed) = ([0.76, 0.25, 0.8], assisted(Assist::Com));
    placed.input.com = [-1.0, 1.0, -1.0];
    placed.brace_on_wall().send(Left, object, AHEAD, 2.0).wait(3.0);
    assert!(placed.miss(Left, object) < 2e-3);
    for lean in [0.2, 0.25, 0.3] {
        let mut scripted = assisted(Assist::None);
        scripted.brace_on_wall().lean([lean, 0.0, 0.0], 2.0).send(Left, object, AHEAD, 2.0).wait(2.0);
        assert!(placed.state().margin > scripted.state().margin, "{lean}: {:?}", scripted.state().margin);
    }
}

#[test]
fn an_unload_waits_until_the_placed_com_is_back_over_the_feet() {
    let mut driver = assisted(Assist::Com);
    assert!(driver.brace_on_wall().wait(2.0).state().com[0] > 0.12);
    assert_eq!(driver.ask(Right, Request::Unload).wait(0.2).phase(Right), Phase::Loaded);
    assert_eq!(driver.wait(4.0).phase(Right), Phase::Free);
    assert!(driver.least_margin > 0.039 && !driver.told.iter().any(|notice| matches!(notice, Notice::Refused(..))));
}

#[test]
fn a_far_reach_is_braced_for_and_let_go_of() {
    let mut driver = assisted(Assist::Full);
    assert!(driver.send(Left, FAR, AHEAD, 3.0).wait(9.0).miss(Left, FAR) < 5e-3);
    assert_eq!(driver.phase(Right), Phase::Loaded);
    let (hands, home) = (driver.state().hands, driver.teleop.home(Right).position);
    assert_eq!((hands[0].shift, hands[1].nominal.position), ([0.0; 3], home));
    assert!(driver.state().notices.contains(&Notice::Bracing(Right)));
    assert!(driver.send_home(Left, 3.0).wait(8.0).miss(Right, home) < 1e-3);
    assert!(driver.least_margin > 0.038 && driver.state().notices.is_empty(), "{:?}", driver.state().notices);
}

#[test]
fn a_reach_that_the_feet_can_hold_is_not_braced_for() {
    let mut driver = assisted(Assist::Full);
    assert!(driver.send(Left, NEAR, AHEAD, 0.7).wait(5.0).miss(Left, NEAR) < 5e-3);
    assert!(!driver.told.contains(&Notice::Bracing(Right)));
}

#[test]
fn a_hand_that_the_operator_is_using_is_not_taken() {
    let (mut driver, held) = (assisted(Assist::Full), [0.25, -0.3, 0.95]);
    driver.send(Right, held, AHEAD, 1.0).send(Left, FAR, AHEAD, 2.0).wait(3.0);
    assert!(driver.miss(Right, held) < 5e-3 && !driver.told.contains(&Notice::Bracing(Right)));
    assert!(driver.state().notices.contains(&Notice::Unreachable(Hindrance::NoFreeHand)), "{:?}", driver.told);
}

#[test]
fn a_brace_whose_surface_vanishes_is_given_up() {
    let mut driver = assisted(Assist::Full);
    driver.send(Left, FAR, AHEAD, 2.0);
    for _ in 0..100 {
        if !driver.told.contains(&Notice::Bracing(Right)) {
            driver.wait(0.05);
        }
    }
    assert!(driver.told.contains(&Notice::Bracing(Right)));
    driver.teleop.set_surfaces(&[]).unwrap();
    let home = driver.teleop.home(Right).position;
    assert!(driver.wait(8.0).miss(Right, home) < 0.01 && driver.least_margin > 0.038);
    assert!(driver.state().notices.contains(&Notice::Unreachable(Hindrance::NoSurface)), "{:?}", driver.told);
}

#[test]
fn the_input_switches_assistance_and_the_com_goes_back_to_the_operator() {
    let mut driver = assisted(Assist::None);
    let rest = driver.teleop.rest_com()[0];
    driver.brace_on_wall().during(0.0, |input, _| input.assist = Some(Assist::Com));
    assert!(driver.during(3.0, |input, _| input.assist = None).state().com[0] > rest + 0.1);
    assert_eq!(driver.teleop.settings().assist, Assist::Com);
    assert!((driver.during(4.0, |input, _| input.assist = Some(Assist::None)).state().com[0] - rest).abs() < 1e-3);
}
