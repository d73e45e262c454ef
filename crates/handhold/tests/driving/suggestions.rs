//! Suggestions foretell what a brace gives, and change nothing until one is accepted.

use crate::assistance::{AHEAD, FAR};
use crate::{Driver, largest_difference, wall};
use handhold::Side::{Left, Right};
use handhold::{
    Analyzer, Assist, Contact, Handle, Hindrance, Input, Notice, Phase, Request, Retarget, Robot, Setup, Surface,
    Target, Teleop, Verdict,
};

fn advised(surfaces: &[Surface], position: [f64; 3]) -> Driver {
    let mut driver = Driver::new("g1", surfaces, |_| {});
    (driver.input.suggest, driver.input.object) = (true, Some(Target::Pointing { position, direction: AHEAD }));
    driver.wait(2.5);
    driver
}

#[test]
fn the_best_spot_gives_the_reach_that_it_promises() {
    let mut driver = advised(&[wall()], FAR);
    assert_eq!(driver.joints(), Driver::new("g1", &[wall()], |_| {}).wait(2.5).joints());
    let suggestions = driver.teleop.suggestions().clone();
    let best = suggestions.spots[suggestions.best.unwrap()];
    assert_eq!((suggestions.verdict, best.hand, suggestions.goal), (Verdict::NeedsBrace, Right, Some(FAR)));
    assert!(suggestions.unbraced < suggestions.needed && suggestions.needed < Some(best.reach), "{suggestions:?}");

    (driver.input.accept, driver.input.suggest) = (true, false);
    assert!(driver.wait(3.5).miss(Right, best.position) < 0.02 && driver.phase(Right) == Phase::Loaded);
    assert!(driver.teleop.suggestions().spots.is_empty());
    let (rest, beyond) = (driver.teleop.rest_com(), [FAR[0] * 1.25, FAR[1] * 1.25, FAR[2]]);
    driver.input.assist = Some(Assist::Com);
    let tip =
        driver.send(Left, FAR, AHEAD, 3.0).send(Left, beyond, AHEAD, 2.0).wait(2.0).state().hands[0].pose.position;
    let reach = (tip[0] - rest[0]).hypot(tip[1] - rest[1]);
    assert!((reach - best.reach).abs() < 0.04, "{reach} {best:?}");

    let home = driver.teleop.home(Right).position;
    assert!(driver.send_home(Left, 3.0).ask(Right, Request::Unload).wait(7.0).miss(Right, home) < 1e-3);
}

#[test]
fn a_preview_that_steers_nothing_is_the_region_of_a_recent_stance_with_that_hand_braced() {
    let mut driver = Driver::new("g1", &[wall()], |settings| settings.retarget = Retarget::None);
    driver.send(Right, [0.47, -0.2, 0.86], [0.9, 0.0, -0.4], 1.5).wait(1.0);
    let robot = driver.teleop.robot().clone();
    let (hand, mut analyzer) = (&robot.humanoid().unwrap().hands[Right as usize], Analyzer::new(&robot));
    let mut regions = Vec::new();
    for tick in 0..200 {
        let mut stance = driver.state().stance.clone();
        stance.contacts.push(Contact::new(hand.link, hand.tip.into(), [-0.9, 0.0, 0.4], 0.7));
        regions.push(analyzer.solve(&stance).map(|region| [region.area(), region.margin().unwrap()]).unwrap());
        driver.input.com = [-2e-4 * tick as f64, 0.0, 0.0];
        let (side, shown) = driver.wait(0.0).teleop.preview().unwrap();
        let is_shown = |known: &[f64; 2]| largest_difference(known, &[shown.area(), shown.margin().unwrap()]) < 1e-8;
        assert!(side == Right && (tick < 24 || regions[tick - 24..].iter().any(is_shown)), "{tick}");
    }
    assert!(largest_difference(&regions[100], &regions[101]) > 1e-6);
}

#[test]
fn the_verdict_says_why_an_object_is_out_of_reach() {
    let cases: [(&[Surface], _, _); 4] = [
        (&[wall()], [0.5, 0.2, 0.9], Verdict::InReach),
        (&[], FAR, Verdict::OutOfReach(Hindrance::NoSurface)),
        (&[wall()], [1.6, 0.3, 0.9], Verdict::OutOfReach(Hindrance::Balance)),
        (&[], [0.05, 0.2, 2.2], Verdict::OutOfReach(Hindrance::Length)),
    ];
    for (surfaces, position, verdict) in cases {
        assert_eq!(advised(surfaces, position).wait(3.0).teleop.suggestions().verdict, verdict, "{position:?}");
    }
}

#[test]
fn accepting_with_no_suggestion_is_refused() {
    let mut driver = advised(&[], FAR);
    driver.input.accept = true;
    assert!(driver.wait(0.1).told.contains(&Notice::NothingToAccept));
}

#[test]
fn a_slow_reach_from_a_rail_is_never_called_out_of_reach() {
    let (mut setup, object) = (Setup::default(), [1.0, 0.15, 0.85]);
    setup.handles.push(Handle::new([0.2, -0.3, 0.9], 200.0));
    setup.settings.assist = Assist::Full;
    let mut teleop = Teleop::new(&Robot::open("g1").unwrap(), &setup).unwrap();
    let (mut input, home) = (Input::default(), teleop.home(Left).position);
    (input.suggest, input.object) = (true, Some(Target::Pointing { position: object, direction: AHEAD }));
    for tick in 0..10_500 {
        let share = (f64::from(tick) / 1500.0).min(1.0);
        let position = [0, 1, 2].map(|axis| home[axis] + share * (object[axis] - home[axis]));
        input.hands[0].target = Target::Pointing { position, direction: AHEAD };
        teleop.tick(&input);
        assert!(!matches!(teleop.suggestions().verdict, Verdict::OutOfReach(_)), "{tick}");
    }
    assert!((teleop.state().hands[0].pose.position[0] - object[0]).abs() < 0.01);
}
