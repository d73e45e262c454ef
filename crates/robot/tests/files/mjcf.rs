//! MJCF, against values worked out by hand. `checks/mjcf_peer.py` holds it against MuJoCo.

use crate::{assert_refused, folder, load};
use handhold_robot::spatial::{Mat3, Vec3};
use handhold_robot::{Kinematics, Robot};
use std::f64::consts::{FRAC_PI_2, PI};

/// A floating ball of 2 kg with these bodies on it, and these sections.
fn model(bodies: &str, sections: &str) -> String {
    let base = r#"<body name="base" pos="0 0 9" euler="5 5 5"><freejoint/><geom size="0.1" mass="2"/>"#;
    format!("<mujoco model=\"m\">\n<worldbody>{base}\n{bodies}</body></worldbody>\n{sections}</mujoco>")
}

fn arm(name: &str, joint: &str) -> String {
    format!(r#"<body name="{name}"><joint name="{name}" {joint}/><geom size="0.1" pos="1 0 0" mass="1"/></body>"#)
}

#[test]
fn every_form_of_one_orientation_agrees() {
    let cycle = Mat3::from_columns(&[Vec3::y(), Vec3::z(), Vec3::x()]);
    for (turn, compiler) in [
        (r#"quat="2 2 2 2""#, ""),
        (r#"axisangle="1 1 1 120""#, ""),
        (r#"euler="90 90 0""#, ""),
        (r#"euler="90 0 90""#, r#"eulerseq="XYZ""#),
        (r#"euler="1.5707963267948966 0 1.5707963267948966""#, r#"eulerseq="zyx" angle="radian""#),
        (r#"xyaxes="0 3 0 0 1 1""#, ""),
    ] {
        let robot = load(model(&format!("<body {turn}/>"), &format!("<compiler {compiler}/>"))).unwrap();
        assert!((robot.link_specs()[1].placement().rotation - cycle).norm() < 1e-12, "{turn}");
    }
    let robot = load(model(r#"<frame zaxis="2 0 0" pos="0 1 0"><body pos="0 0 1"/></frame>"#, "")).unwrap();
    assert!((Vec3::from(robot.link_specs()[1].xyz) - Vec3::new(1.0, 1.0, 0.0)).norm() < 1e-12);
}

#[test]
fn every_form_of_inertia_is_read() {
    let cube = r#"<asset><mesh name="c" vertex="0 0 0 1 0 0 0 1 0 1 1 0 0 0 1 1 0 1 0 1 1 1 1 1 .5 .5 .5"/></asset>"#;
    for (inside, mass, [xx, xy, zz]) in [
        (r#"<inertial pos="0 0 0" mass="3" fullinertia="4 5 6 1 0 0"/>"#, 3.0, [4.0, 1.0, 6.0]),
        (
            r#"<inertial pos="0 0 0" mass="3" diaginertia="4 6 5" euler="0 0 45"/><geom size="9"/>"#,
            3.0,
            [5.0, -1.0, 5.0],
        ),
        (r#"<geom type="box" size="0.1 0.2 0.3"/>"#, 48.0, [2.08, 0.0, 0.8]),
        (r#"<geom type="cylinder" size="1" fromto="0 0 0 2 0 0" mass="12"/>"#, 12.0, [6.0, 0.0, 7.0]),
        (r#"<geom size="1" density="3"/><geom size="5" mass="0"/>"#, 4.0 * PI, [1.6 * PI, 0.0, 1.6 * PI]),
        (r#"<geom size="1" mass="3" shellinertia="true"/>"#, 3.0, [2.0, 0.0, 2.0]),
        (r#"<geom type="mesh" mesh="c" density="6"/>"#, 6.0, [1.0, 0.0, 1.0]),
    ] {
        let robot = load(model(&format!("<body>{inside}</body>"), cube)).unwrap();
        let link = &robot.link_specs()[1];
        let errors = [link.mass - mass, link.inertia[0] - xx, link.inertia[1] - xy, link.inertia[5] - zz];
        assert!(errors.iter().all(|error| error.abs() < 1e-12), "{inside}: {errors:?}");
    }
}

#[test]
fn joints_turn_about_their_own_points_from_their_ref_and_in_order() {
    let joints =
        r#"<joint name="a" axis="0 1 0" pos="-1 0 0" ref="90" range="-90 180"/><joint name="b" type="slide"/>"#;
    let robot =
        load(model(&format!(r#"<body name="arm" pos="1 0 0">{joints}<geom size="1" mass="1"/></body>"#), "")).unwrap();
    assert_eq!([robot.joints()[0].lower, robot.joints()[0].upper], [-FRAC_PI_2, PI]);
    let mut posture = robot.standing();
    posture.joints = vec![PI, 0.5];
    let at = Kinematics::new(robot.model(), &posture);
    assert!(
        (at.link_point(robot.model(), robot.link("arm").unwrap(), &Vec3::zeros()) - Vec3::new(0.5, 0.0, -1.0)).norm()
            < 1e-12
    );
    assert!((at.gravity_torque(robot.model(), 0) + 0.5 * 9.81).abs() < 1e-12);
}

#[test]
fn the_torque_limit_is_the_least_that_joint_and_actuator_allow() {
    let classes = r#"<default><motor gear="3"/><default class="weak"><general forcerange="-1 1"/></default></default>"#;
    for (joint, actuators, limit) in [
        (r#"actuatorfrcrange="-7 7""#, "", 7.0),
        (r#"actuatorfrcrange="-7 7""#, r#"<motor joint="j" ctrlrange="-2 2"/>"#, 6.0),
        (r#"actuatorfrcrange="-7 7""#, r#"<position joint="j" ctrlrange="-2 2"/>"#, 7.0),
        (r#"actuatorfrcrange="-7 7" actuatorfrclimited="false""#, r#"<motor joint="j"/>"#, f64::INFINITY),
        ("", r#"<motor joint="j" class="weak" ctrlrange="-2 2" gear="-5"/>"#, 5.0),
        ("", r#"<general joint="j" gainprm="10" ctrlrange="-1 2"/>"#, 30.0),
        ("", r#"<position joint="j" class="weak"/><velocity joint="j" class="weak"/>"#, 6.0),
    ] {
        let robot = load(model(&arm("j", joint), &format!("{classes}<actuator>{actuators}</actuator>"))).unwrap();
        assert_eq!(robot.joints()[0].torque_limit, limit, "{joint} {actuators}");
    }
}

#[test]
fn includes_and_classes_reach_into_the_tree_and_the_scene_is_left_out() {
    let scene = r#"<mujoco><include file="robot.xml"/><worldbody><geom type="plane" size="1 1 1"/>
        <body name="crate"><freejoint/><geom size="1"/></body></worldbody></mujoco>"#;
    let robot = model(
        r#"<body childclass="a"><include file="parts/arm.xml"/></body>"#,
        r#"<default><default class="a"><joint range="0 90"/><default class="b"><joint axis="1 0 0"/></default></default></default>"#,
    );
    let part = format!("<mujocoinclude>{}{}</mujocoinclude>", arm("j", ""), arm("k", r#"class="b""#));
    let folder =
        folder(&[("scene.xml", scene.as_bytes()), ("robot.xml", robot.as_bytes()), ("parts/arm.xml", part.as_bytes())]);
    let robot = Robot::from_urdf(folder.path().join("scene.xml")).unwrap();
    assert_eq!([robot.mass(), robot.joints()[0].upper, robot.joints()[1].upper], [4.0, FRAC_PI_2, FRAC_PI_2]);
    assert_eq!([robot.link_specs()[2].axis, robot.link_specs()[3].axis], [[0.0, 0.0, 1.0], [1.0, 0.0, 0.0]]);
    assert!(robot.warnings().len() == 1 && robot.warnings()[0].contains("`crate`"));
}

#[test]
fn a_linear_coupling_is_a_mimic_and_shares_its_motor() {
    let sections = r#"<equality><joint joint1="k" joint2="j" polycoef="0.5 -2"/></equality>
        <actuator><motor joint="k" ctrlrange="-4 4"/></actuator>"#;
    let robot = load(model(&(arm("j", "") + &arm("k", "")), sections)).unwrap();
    let follower = &robot.model().bodies[2];
    assert_eq!((robot.joints().len(), robot.joints()[0].torque_limit), (1, 8.0));
    assert_eq!((follower.multiplier, follower.offset, robot.warnings().len()), (-2.0, 0.5, 0));
}

#[test]
fn what_cannot_be_modelled_is_named() {
    for (joint, section, words) in [
        (
            "",
            r#"<equality><connect name="rod" body1="j" body2="k" anchor="0 0 0"/></equality>"#,
            ["closed chain", "`rod`"],
        ),
        ("", r#"<equality><weld body1="j" body2="k"/></equality>"#, ["<weld> on line 4", "`j` and `k`"]),
        ("", r#"<equality><joint joint1="j" joint2="k" polycoef="0 1 1"/></equality>"#, ["coupling", "`j` and `k`"]),
        ("", r#"<actuator><motor name="cable" tendon="t"/></actuator>"#, ["tendon", "`cable`"]),
        (r#"type="ball""#, "", ["ball joint", "`j`"]),
        (r#"stiffness="5""#, "", ["springs", "`j`"]),
    ] {
        let warnings = load(model(&(arm("j", joint) + &arm("k", "")), section)).unwrap().warnings().join("\n");
        assert!(words.iter().all(|word| warnings.contains(word)), "{warnings}");
    }
}

#[test]
fn faults_are_named_with_their_place() {
    for (bodies, word) in [
        (r#"<body poss="1 0 0"/>"#, "did you mean `pos`"),
        ("<bodi/>", "did you mean `body`"),
        (r#"<body pos=""/>"#, "`pos` is empty"),
        (r#"<body quat="1 0 0 0" euler="0 0 0"/>"#, "more than one orientation"),
        (r#"<body childclass="leg"/>"#, "class `leg`"),
        (r#"<body><geom type="mesh" mesh="gone"/></body>"#, "`gone.stl` was not found"),
        (r#"<body><geom type="box" size="1"/></body>"#, "3 numbers"),
        (r#"<replicate count="2"><geom size="1"/></replicate>"#, "<replicate>"),
        (r#"<attach model="hand"/>"#, "<attach>"),
        (r#"<include file="robot.urdf"/>"#, "already included"),
        (r#"<include file="gone.xml"/>"#, "gone.xml"),
        (&arm("j", r#"range="2 1""#), "must rise"),
    ] {
        assert_refused(load(model(bodies, r#"<asset><mesh file="gone.stl"/></asset>"#)), &["line 3", word]);
    }
    assert_refused(load("<mujoco/>"), &["no robot"]);
}

#[test]
fn excess_is_refused() {
    assert_refused(load(model(&"<geom/>".repeat(100_001), "")), &["100000 elements"]);
    assert_refused(load(model(&"<body>".repeat(200), "")), &["100 deep"]);
    assert_refused(load(model("", &format!(r#"<compiler boundmass="1{:2000}"/>"#, ""))), &["1000 characters"]);
    let classes: String = (0..2001).map(|index| format!(r#"<default class="c{index}"/>"#)).collect();
    assert_refused(load(model("", &format!("<default>{classes}</default>"))), &["2000 classes"]);
    let include = |index: usize| format!(r#"<include file="{index}.xml"/>"#);
    for (is_chain, word) in [(true, "100 deep"), (false, "200 files")] {
        let folder = folder(&[("top.xml", model("", &(0..300).map(include).collect::<String>()).as_bytes())]);
        for index in 0..300 {
            let next = if is_chain { include(index + 1) } else { String::new() };
            std::fs::write(folder.path().join(format!("{index}.xml")), format!("<mujoco>{next}</mujoco>")).unwrap();
        }
        assert_refused(Robot::from_urdf(folder.path().join("top.xml")), &[word]);
    }
}

#[test]
fn armature_is_the_rotors_inertia_unless_the_profile_gives_one() {
    let limbs = [arm("a", ""), arm("b", r#"armature="0.3""#), arm("c", r#"armature="0""#), arm("d", "")].concat();
    let file = model(&limbs, r#"<default><joint armature="0.02"/></default>"#);
    let sole = "sole = [[0, 0, -1], [1, 0, -1], [0, 1, -1]]";
    let profile = format!(
        "version = 1.0\nurdf = 'm.xml'\npelvis = 'base'\nchest = 'base'\nmotors.d.rotor_inertia = 0.5\n\
         feet = {{ left = {{ link = 'a', {sole} }}, right = {{ link = 'b', {sole} }} }}\n\
         hands = {{ left = {{ link = 'c', tip = [1, 0, 0] }}, right = {{ link = 'd', tip = [1, 0, 0] }} }}"
    );
    let folder = folder(&[("m.xml", file.as_bytes()), ("p.toml", profile.as_bytes())]);
    let motors = Robot::open(folder.path().join("p.toml")).unwrap().to_profile().unwrap().motors;
    let inertias = ["a", "b", "c", "d"].map(|joint| motors.get(joint).and_then(|motor| motor.rotor_inertia));
    assert_eq!(inertias, [Some(0.02), Some(0.3), None, Some(0.5)]);
}
