//! Soles and tips of a robot whose shapes mislead.

use crate::{drafted, standing_point};
use handhold_import::{Hints, review};
use handhold_robot::Robot;

/// A humanoid in MJCF. Its feet are drawn from -6 to 14 cm, and down to -5 cm. Its forearms are drawn 30 cm long.
fn stick(ankle: &str, foot: &str, forearm: &str) -> Robot {
    let body = |name: &str, pos: &str, axis: &str, inside: &str| {
        let mass = r#"<inertial pos="0 0 -0.05" mass="1" diaginertia="0.01 0.01 0.01"/>"#;
        format!(r#"<body name="{name}" {pos}><joint name="{name}" axis="{axis}"/>{mass}{inside}</body>"#)
    };
    let limbs = [("l", 0.1), ("r", -0.1)].map(|(side, y)| {
        let part = |name: &str, pos: &str, axis: &str, inside: &str| body(&format!("{side}_{name}"), pos, axis, inside);
        let sole = format!(r#"<geom class="seen" pos="0.04 0 -0.035" size="0.1 0.04 0.015"/>{foot}"#);
        let leg = part("ankle", &format!(r#"pos="0 0 -0.3" {ankle}"#), "0 1 0", &part("foot", "", "1 0 0", &sole));
        let leg = part("thigh", "", "0 1 0", &part("shin", r#"pos="0 0 -0.3""#, "0 1 0", &leg));
        let hand = format!(r#"<geom class="seen" pos="0 0 -0.15" size="0.02 0.02 0.15"/>{forearm}"#);
        let arm = part("upper", "", "1 0 0", &part("hand", r#"pos="0 0 -0.25""#, "0 1 0", &hand));
        part("hip", &format!(r#"pos="0 {y} 0""#), "1 0 0", &leg)
            + &part("shoulder", &format!(r#"pos="0 {} 0.4""#, 2.0 * y), "0 1 0", &arm)
    });
    let text = format!(
        r#"<mujoco><default><joint range="-140 140" actuatorfrcrange="-50 50"/><geom type="box" group="3"/>
        <default class="seen"><geom group="2" contype="0" conaffinity="0"/></default></default>
        <worldbody><body name="trunk"><freejoint/><geom size="0.1 0.1 0.1"/>{}</body></worldbody></mujoco>"#,
        limbs.concat()
    );
    drafted(&text, &Hints::default()).unwrap().0
}

/// The heel, the toe, the lowest and the highest corner, and the tip's distance, in millimetres.
fn measures(robot: &Robot) -> [f64; 5] {
    let profile = robot.to_profile().unwrap();
    let ends = |axis: usize| {
        let values = || profile.feet.left.sole.iter().map(move |corner| corner[axis]);
        [values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max)]
    };
    [ends(0)[0], ends(0)[1], ends(2)[0], ends(2)[1], -profile.hands.left.tip[2]].map(|metres| (metres * 1e3).round())
}

fn disagreements(robot: &Robot) -> Vec<String> {
    review(robot).into_iter().filter(|warning| warning.contains("disagree")).collect()
}

const DRAWN: [f64; 5] = [-60.0, 140.0, -50.0, -50.0, 300.0];

#[test]
fn collision_shapes_that_overstate_a_sole_or_miss_a_tip_give_way_with_a_warning() {
    for (foot, forearm, words) in [
        (r#"<geom pos="0.06 0 -0.035" size="0.12 0.04 0.015"/>"#, "", "toe is at 18.0 cm"),
        (r#"<geom pos="0.04 0 -0.035" size="0.1 0.06 0.015"/>"#, "", "edge is at 6.0 cm"),
        (r#"<geom pos="0.04 0 -0.02" size="0.1 0.04 0.01"/>"#, "", "bottom is at -3.0 cm"),
        ("", r#"<geom pos="0 0 -0.1" size="0.02 0.02 0.1"/>"#, "tip is at 20.0 cm"),
        ("", r#"<geom type="capsule" fromto="0 0 0 0 0 -0.3" size="0.04"/>"#, "tip is at 34.0 cm"),
    ] {
        let robot = stick("", foot, forearm);
        let warnings = disagreements(&robot);
        assert_eq!(measures(&robot), DRAWN, "{words}");
        assert!(warnings.len() == 2 && warnings[0].contains(words), "{warnings:?}");
        assert_eq!(warnings, disagreements(&robot.without_profile().unwrap()));
    }
}

#[test]
fn a_collision_sole_just_inside_the_drawn_one_is_kept() {
    let robot = stick("", r#"<geom pos="0.04 0 -0.035" size="0.09 0.03 0.015"/>"#, "");
    assert_eq!((measures(&robot), disagreements(&robot).len()), ([-50.0, 130.0, -50.0, -50.0, 300.0], 0));
}

#[test]
fn a_foot_that_is_tilted_at_zero_stands_on_its_sole() {
    for tilt in ["0 0 0", "0 2 0", "0 20 0", "0 -35 0", "0 50 0", "8 10 0"] {
        let robot = stick(&format!(r#"euler="{tilt}""#), "", "");
        assert_eq!(measures(&robot), DRAWN, "{tilt}");
        for corner in robot.to_profile().unwrap().feet.left.sole {
            assert!(standing_point(&robot, "l_foot", corner.into()).z < 3e-4, "{tilt}");
        }
    }
}
