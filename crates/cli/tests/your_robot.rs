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

#[test]
fn xacro_arguments_reach_the_profile_and_every_command_gives_the_same_warnings() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.xacro"), g1_urdf().replace("effort='139'", "effort='$(arg knee)'")).unwrap();
    std::fs::write(folder.path().join("scene.toml"), "robot = 'a.toml'\nduration = 0.01").unwrap();
    let warnings = |line: &str| {
        let output = handhold(folder.path(), line);
        assert!(output.status.success(), "{line}: {output:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    for (knee, words) in [("1e9", "absurdly high"), ("0", "one of zero")] {
        let first = warnings(&format!("info a.xacro knee:={knee}"));
        assert!(first.contains(words) && first.contains("clipped") && first.contains("`left_knee_joint`"), "{first}");
        let init = format!("init a.xacro knee:={knee} --out a.toml --force --plot a.svg");
        for line in [&*init, "info a.toml", "run scene.toml"] {
            assert_eq!(warnings(line), first, "{line}");
        }
    }
    assert!(std::fs::read_to_string(folder.path().join("a.svg")).unwrap().contains("origin of left_ankle_roll_link"));
}

#[test]
fn a_stance_is_told_of_a_point_in_millimetres_and_of_a_slope_that_is_too_slippery() {
    let folder = tempfile::tempdir().unwrap();
    let contact = |side: &str, x: f64| {
        format!("{{ link = '{side}_ankle_roll_link', point = [{x}, 0, 0], normal = [0, 0.4, 1], friction = 0.2 }}")
    };
    let stance = format!("robot = 'g1'\ncontacts = [{}, {}]", contact("left", 0.1), contact("right", 80.0));
    std::fs::write(folder.path().join("a.toml"), stance).unwrap();
    let report: Value = serde_json::from_slice(&handhold(folder.path(), "region a.toml --json").stdout).unwrap();
    let limiters: Vec<_> =
        report["limited_by"].as_array().unwrap().iter().map(|one| (&one["kind"], &one["contact"])).collect();
    assert_eq!(limiters, [(&"slip".into(), &0.into()), (&"slip".into(), &1.into())]);
    assert!(report["warnings"][0].as_str().unwrap().starts_with("contacts[1].point is 80.0 m from its link"));
}

#[test]
fn a_scene_is_told_of_a_cloud_in_millimetres_or_seen_from_below() {
    let folder = tempfile::tempdir().unwrap();
    let header =
        "ply\nformat ascii 1.0\nelement vertex 400\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
    for (unit, more, words) in [
        (1.0, "", "face down"),
        (1000.0, "", "in metres"),
        (100.0, "", "in metres"),
        (1.0, ", viewpoint = [0, 0, 1.5]", ""),
    ] {
        let point = |at: i32| [0.4 + 0.02 * f64::from(at % 20), 0.02 * f64::from(at / 20), 0.8].map(|x| x * unit);
        let points: String = (0..400).map(point).map(|[x, y, z]| format!("{x} {y} {z}\n")).collect();
        std::fs::write(folder.path().join("a.ply"), format!("{header}{points}")).unwrap();
        let scene = format!("robot = 'g1'\nduration = 0.01\ncloud = {{ file = 'a.ply'{more} }}");
        std::fs::write(folder.path().join("a.toml"), scene).unwrap();
        let output = handhold(folder.path(), "run a.toml --robot g1");
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && said.contains(words) && said.is_empty() == words.is_empty(), "{said}");
    }
}

#[test]
fn a_robot_a_third_of_the_size_gets_lengths_to_match() {
    let g1 = handhold::Robot::open("g1").unwrap();
    let mut profile = g1.to_profile().unwrap();
    profile.links.iter_mut().for_each(|link| link.xyz = link.xyz.map(|length| length / 3.0));
    profile.hands.left.tip[0] /= 3.0;
    let small = handhold::Robot::from_profile(profile, Path::new("")).unwrap();
    let [usual, full, third] =
        [Ok(Default::default()), handhold::Settings::for_robot(&g1), handhold::Settings::for_robot(&small)];
    assert_eq!(full, usual);
    assert!((0.003..0.005).contains(&third.unwrap().clearance));
}

#[test]
fn a_scene_is_told_what_it_has_in_millimetres() {
    let folder = tempfile::tempdir().unwrap();
    let wall = |x: f64| format!("{{ center = [{x}, 0, 1], normal = [-1, 0, 0], size = [1, 1] }}");
    let object = "object = { position = [600, 0, 900], approach = [1, 0, 0] }";
    let scene = format!("robot = 'g1'\nduration = 0.01\nsurfaces = [{}, {}]\n{object}", wall(0.5), wall(500.0));
    std::fs::write(folder.path().join("a.toml"), scene).unwrap();
    let said = String::from_utf8(handhold(folder.path(), "run a.toml").stderr).unwrap();
    assert!(said.trim().ends_with("in metres: `surfaces[1]`, `object`"), "{said}");
}

#[test]
fn whole_degrees_are_not_taken_for_half_turns() {
    let folder = tempfile::tempdir().unwrap();
    for (limit, is_degrees) in [(22.0, true), (44.0, true), (21.99, false), (12.566, false)] {
        let ends = r#"<parent link="a"/><child link="b"/>"#;
        let joint = format!(r#"<joint name="j" type="revolute">{ends}<limit lower="0" upper="{limit}"/></joint>"#);
        let urdf = format!(r#"<robot><link name="a"/><link name="b"/>{joint}</robot>"#);
        std::fs::write(folder.path().join("a.urdf"), urdf).unwrap();
        let said = String::from_utf8(handhold(folder.path(), "info a.urdf").stderr).unwrap();
        assert_eq!(said.contains("look like degrees"), is_degrees, "{limit}: {said}");
    }
}
