//! `handhold info` and `handhold init`.

use serde_json::Value;
use std::path::Path;
use std::process::{Command, Output};

fn handhold(folder: &Path, line: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_handhold")).current_dir(folder).args(line.split(' ')).output().unwrap()
}

/// The built-in G1 as a URDF with no geometry.
fn g1_urdf() -> String {
    let mut urdf = String::from("<robot name='copy'>");
    for link in handhold::Robot::open("g1").unwrap().link_specs() {
        let [com, xyz, rpy, axis] = [link.com, link.xyz, link.rpy, link.axis].map(|[x, y, z]| format!("{x} {y} {z}"));
        let (name, mass, [xx, _, _, yy, _, zz]) = (&link.name, link.mass, link.inertia);
        urdf += &format!("<link name='{name}'><inertial><origin xyz='{com}'/><mass value='{mass}'/>");
        urdf += &format!("<inertia ixx='{xx}' iyy='{yy}' izz='{zz}'/></inertial></link>");
        let Some(parent) = &link.parent else { continue };
        let (joint, kind) = if link.moves() { (&link.joint, "revolute") } else { (name, "fixed") };
        let ([lower, upper], effort) = (link.range.unwrap_or_default(), link.effort);
        urdf += &format!("<joint name='{joint}' type='{kind}'><parent link='{parent}'/><child link='{name}'/>");
        urdf += &format!("<origin xyz='{xyz}' rpy='{rpy}'/><axis xyz='{axis}'/>");
        urdf += &format!("<limit lower='{lower}' upper='{upper}' effort='{effort}'/></joint>");
    }
    urdf + "</robot>"
}

#[test]
fn info_gives_the_limits_and_the_statics_of_a_posture() {
    let folder = tempfile::tempdir().unwrap();
    let pendulum = "<robot><link name='a'/><link name='b'><inertial><origin xyz='1 0 0'/><mass value='2'/></inertial>
        </link><joint name='j' type='continuous'><parent link='a'/><child link='b'/><axis xyz='0 1 0'/></joint>
        </robot>";
    std::fs::write(folder.path().join("a.urdf"), pendulum).unwrap();
    std::fs::write(folder.path().join("q.json"), r#"{"j": 0.5}"#).unwrap();
    let output = handhold(folder.path(), "info a.urdf --joints q.json --json");
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let joint = &report["joints"][0];
    assert!(report["mass"] == 2.0 && joint["name"] == "j" && joint["torque_limit"].is_null());
    assert!((report["com"][2].as_f64().unwrap() + 0.5f64.sin()).abs() < 1e-12);
    assert!((joint["gravity_torque"].as_f64().unwrap() + 2.0 * 9.81 * 0.5f64.cos()).abs() < 1e-12);
    assert!(String::from_utf8_lossy(&output.stderr).contains("no torque limit"));
}

#[test]
fn init_finds_the_built_in_parts_and_overwrites_only_when_asked() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.urdf"), g1_urdf()).unwrap();
    let code = |line| handhold(folder.path(), line).status.code();
    let profile = || handhold::Robot::open(folder.path().join("new/a.toml")).unwrap().to_profile().unwrap();
    assert_eq!(code("init a.urdf --out new/a.toml"), Some(0));
    let (first, built_in) = (profile(), handhold::Robot::open("g1").unwrap().to_profile().unwrap());
    let [ours, theirs] = [&first, &built_in].map(|p| [&p.pelvis, &p.chest, &p.feet.left.link, &p.hands.right.link]);
    assert_eq!(ours, theirs);
    assert!((first.feet.left.sole[0][2] - built_in.feet.left.sole[0][2]).abs() < 0.01);

    assert_eq!(code("init a.urdf --out new/a.toml --left-tip -0.1,0,0"), Some(2));
    assert_eq!(code("init a.urdf --out ./a.urdf --force"), Some(2));
    assert_eq!(profile(), first);
    assert_eq!(code("init a.urdf --out new/a.toml --left-tip -0.1,0,0 --force"), Some(0));
    assert_eq!(profile().hands.left.tip, [-0.1, 0.0, 0.0]);
}
