use crate::{assert_refused, load};
use handhold_robot::spatial::{Mat3, Vec3};
use handhold_robot::{Kinematics, Robot};

const ARM: &str = r#"<robot name="arm">
  <link name="base"><inertial><mass value="2"/></inertial></link>
  <link name="arm"><inertial><origin xyz="0.5 0 0"/><mass value="1"/></inertial></link>
  <joint name="shoulder" type="revolute">
    <parent link="base"/><child link="arm"/><origin xyz="0 0 3"/><axis xyz="0 2 0"/>
    <limit lower="-1" upper="1" effort="7" velocity="4"/>
  </joint>
</robot>"#;

fn with(extra: &str) -> String {
    ARM.replace("</robot>", &format!("{extra}</robot>"))
}

fn hand(kind: &str, inside: &str) -> String {
    let ends = r#"<parent link="arm"/><child link="hand"/>"#;
    with(&format!(r#"<link name="hand"/><joint name="wrist" type="{kind}">{ends}{inside}</joint>"#))
}

#[track_caller]
fn assert_is_the_arm(robot: &Robot) {
    let kinematics = Kinematics::new(robot.model(), &robot.standing());
    assert_eq!((robot.mass(), robot.joints().len(), robot.joints()[0].torque_limit), (3.0, 1, 7.0));
    assert!((kinematics.com - Vec3::new(0.5 / 3.0, 0.0, 1.0)).norm() < 1e-12);
    assert!((kinematics.gravity_torque(robot.model(), 0) + 0.5 * 9.81).abs() < 1e-12);
}

#[test]
fn the_quirks_of_real_files_change_nothing() {
    let world = |kind: &str| {
        let ends = r#"<parent link="world"/><child link="base"/>"#;
        with(&format!(r#"<link name="world"/><joint name="mount" type="{kind}">{ends}</joint>"#))
    };
    let visual = |inside: &str| ARM.replacen("</link>", &format!("<visual>{inside}</visual></link>"), 1);
    for text in [
        ARM.to_owned(),
        world("floating"),
        world("fixed"),
        hand("fixed", r#"<mimic joint="shoulder"/><axis xyz="0 0 0"/>"#),
        hand("revolute", r#"<mimic joint="shoulder" multiplier="-2"/>"#),
        visual(
            r#"<geometry><mesh filename="package://gone/a.stl"/></geometry>
            <material><color rgba="1 0 0 1"/></material>"#,
        ),
        visual("<geometry/>"),
        with(r#"<gazebo><sensor:camera name="c"/><joint name="loop"/></gazebo><drake:joint name="ball"/>"#),
        with(r#"<transmission><joint name="shoulder"/></transmission><!-- a -- b -->"#),
        ARM.replace("<robot ", r#"<robot xmlns="http://www.ros.org" "#),
        format!("\n<!-- licence -->\n<?xml version=\"1.0\"?>\n<!DOCTYPE robot>\n{ARM}"),
    ] {
        assert_is_the_arm(&load(&text).unwrap());
    }
}

#[test]
fn a_bare_ampersand_stands_for_itself() {
    let named = ARM.replacen("\"arm\"", "\"R&D <2> &amp; &#233; &nbsp; &#;\"", 1).replace("&#;", "&");
    let robot = load(named.replace("</robot>", "<gazebo>a && b</gazebo></robot>")).unwrap();
    assert_is_the_arm(&robot);
    assert_eq!(robot.name(), "R&D <2> & é &nbsp; &");
}

#[test]
fn encodings_change_nothing() {
    let utf16: Vec<u8> = format!("\u{feff}{ARM}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1 = [b"<!-- caf\xe9 -->", ARM.as_bytes()].concat();
    for bytes in [utf16, latin1, format!("\u{feff}{}", ARM.replace('\n', "\r\n")).into_bytes()] {
        assert_is_the_arm(&load(bytes).unwrap());
    }
}

#[test]
fn missing_limits_are_infinite_and_a_missing_axis_is_x() {
    for (kind, warnings) in [("revolute", 1), ("continuous", 0)] {
        let robot = load(hand(kind, "")).unwrap();
        let wrist = &robot.joints()[1];
        assert_eq!([-wrist.lower, wrist.upper, wrist.speed_limit, wrist.torque_limit], [f64::INFINITY; 4]);
        assert_eq!((robot.link_specs()[2].axis, robot.warnings().len()), ([1.0, 0.0, 0.0], warnings));
    }
}

#[test]
fn a_mimic_of_no_moving_joint_moves_on_its_own() {
    let robot = load(hand("continuous", r#"<mimic joint="removed"/>"#)).unwrap();
    assert!(robot.joint("wrist").is_ok() && robot.warnings()[0].contains("`removed`"));
}

#[test]
fn an_origin_may_hold_a_quaternion() {
    for (quaternion, columns) in
        [("1 1 1 1", [Vec3::y(), Vec3::z(), Vec3::x()]), ("1 1 -1 1", [-Vec3::z(), Vec3::x(), -Vec3::y()])]
    {
        let robot = load(hand("fixed", &format!(r#"<origin quat_xyzw="{quaternion}"/>"#))).unwrap();
        assert!((robot.link_specs()[2].placement().rotation - Mat3::from_columns(&columns)).norm() < 1e-12);
    }
}

#[test]
fn the_inertial_origin_turns_the_inertia() {
    let inertial = r#"<mass value="2"/><origin rpy="0 0 0.7853981633974483"/><inertia ixx="1" iyy="3" izz="4"/>"#;
    let robot = load(ARM.replace(r#"<mass value="2"/>"#, inertial)).unwrap();
    let diagonal = Vec3::new(1.0, 1.0, 0.0);
    assert!((robot.link_specs()[0].inertia_matrix() * diagonal - diagonal).norm() < 1e-12);
}

#[test]
fn faults_are_named_with_their_place() {
    let cases: [(String, &[&str]); 18] = [
        (String::new(), &["is empty"]),
        ("name = 'g1'".into(), &["not a URDF"]),
        ("<sdf/>".into(), &["line 1", "<robot>"]),
        (ARM.replace("value=\"1", "value=\""), &["line 3", "<mass>", "`value` is empty"]),
        (ARM.replace("lower=\"-1", "lower=\" "), &["line 6", "<limit>", "`lower` is empty"]),
        (ARM[..200].into(), &["line"]),
        (ARM.replace("child link=\"arm", "child link=\"arn"), &["line 4", "did you mean `arm`"]),
        (ARM.replace("revolute", "revolut"), &["line 4", "did you mean `revolute`"]),
        (ARM.replace("0.5 0 0", "0,5 0 0"), &["line 3", "`xyz` must be 3 numbers"]),
        (ARM.replace("value=\"1", "value=\"-1"), &["link `arm`", "mass", "at least 0"]),
        (ARM.replace("<mass value=\"1\"/>", "<mass>1</mass>"), &["line 3", "`value`"]),
        (ARM.replace("0 0 3", "0 0 nan"), &["joint `shoulder`", "NaN"]),
        (ARM.replace("0 2 0", "0 0 0"), &["joint `shoulder`", "axis", "zero"]),
        (ARM.replace("lower=\"-1", "lower=\"2"), &["joint `shoulder`", "lower 2"]),
        (with(r#"<link name="stray"/>"#), &["`stray`", "one root"]),
        (with(r#"<link name="arm"/>"#), &["two links", "`arm`"]),
        (with(r#"<joint name="j" type="fixed"><parent link="arm"/><child link="base"/></joint>"#), &["loop"]),
        (hand("revolute", r#"<mimic joint="wrist"/>"#), &["`wrist`", "circle"]),
    ];
    for (text, words) in cases {
        assert_refused(load(text), &[words, &["robot.urdf"]].concat());
    }
}

#[test]
fn entities_and_excess_are_refused() {
    assert_refused(load(format!("<!DOCTYPE robot [<!ENTITY a \"aa\">]>\n{ARM}")), &["line 1", "entity"]);
    assert_refused(load(with(&"<a>".repeat(1_000_000))), &["line 8", "100 deep"]);
    assert_refused(load(with(&" ".repeat(9 << 20))), &["8 MB"]);
    let attributes: String = (0..1000).map(|index| format!(" a{index}=\"\"")).collect();
    assert_refused(load(with(&format!("<a{attributes}/>"))), &["line 8", "500 attributes"]);
}
