//! Drafts of random humanoids, whose right answers are known by construction.

mod humanoid;
mod shapes;

use handhold_import::{Draft, Hints, draft};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, Kinematics, Robot};
use humanoid::{Humanoid, SOLE};

/// Drafts into another folder than the URDF's, and opens the result.
fn drafted(urdf: &str, hints: &Hints) -> Result<(Robot, Draft), Error> {
    let folder = tempfile::tempdir().unwrap();
    let (path, out) = (folder.path().join("mön robot.urdf"), folder.path().join("profiles"));
    std::fs::write(&path, urdf).unwrap();
    let draft = draft(&Robot::from_urdf(&path)?, hints, &out)?;
    std::fs::create_dir(&out).unwrap();
    std::fs::write(out.join("robot.toml"), &draft.text).unwrap();
    Ok((Robot::open(out.join("robot.toml")).unwrap(), draft))
}

fn standing_point(robot: &Robot, link: &str, point: Vec3) -> Vec3 {
    Kinematics::new(robot.model(), &robot.standing()).link_point(robot.model(), robot.link(link).unwrap(), &point)
}

#[test]
fn random_humanoids_get_their_parts_and_a_balanced_stance() {
    for seed in 0..18 {
        let made = Humanoid::new(seed);
        let (robot, draft) = drafted(&made.urdf, &Hints::default()).unwrap();
        let (profile, context) = (robot.to_profile().unwrap(), format!("seed {seed}\n{}", draft.text));
        assert_eq!(draft.warnings.len(), usize::from(!made.has_shapes), "{context}");
        assert_eq!([&profile.pelvis, &profile.chest], ["pelvis", made.chest], "{context}");
        assert_eq!(profile.locked, made.extras, "{context}");
        assert!((12..=15).contains(&profile.capsules.len()) && robot.humanoid().unwrap().pairs.len() > 40, "{context}");

        let com = Kinematics::new(robot.model(), &robot.standing()).com;
        let sides = [
            ("left", 1.0, &profile.feet.left, &profile.hands.left),
            ("right", -1.0, &profile.feet.right, &profile.hands.right),
        ];
        for (side, sign, foot, hand) in sides {
            assert_eq!(
                [foot.link.clone(), hand.link.clone()],
                ["foot", "hand"].map(|part| format!("{side}_{part}")),
                "{context}"
            );
            let origin = |part: &str| standing_point(&robot, &format!("{side}_{part}"), Vec3::zeros()) / made.scale;
            assert!((origin("foot").z - SOLE[2]).abs() < 2e-3, "{context}");
            assert!(origin("shin").x > origin("foot").x.max(origin("thigh").x) + 0.08, "{context}");
            for &corner in &foot.sole {
                let corner = standing_point(&robot, &foot.link, corner.into());
                let from_middle = (corner - com) / made.scale - Vec3::y() * 0.1 * sign;
                assert!(
                    corner.z < 3e-4 && (from_middle.xy().abs() * 2.0 - Vec3::from(SOLE).xy()).amax() < 6e-3,
                    "{context}"
                );
            }
            let forearm = standing_point(&robot, &hand.link, hand.tip.into()) / made.scale - origin("arm2");
            assert!(forearm.x > 0.2 && forearm.y * sign > 0.05 && forearm.z < -0.3, "{context}");
        }
    }
}

#[test]
fn hints_replace_guesses() {
    let hints = Hints {
        hands: [Some("left_arm4".into()), Some("right_arm4".into())],
        chest: Some("head".into()),
        sole: Some([0.05, 0.15, 0.08, 0.1]),
        tips: [Some([0.0, 0.3, 0.0]), None],
        standing: vec![("left_arm3_joint".into(), 0.25)],
        lock: vec!["left_arm0_joint".into()],
        unlock: vec!["head_joint".into()],
        capsule_scale: Some(0.0),
        ..Hints::default()
    };
    let (robot, _) = drafted(&Humanoid::new(2).urdf, &hints).unwrap();
    let profile = robot.to_profile().unwrap();
    assert_eq!([&profile.hands.right.link, &profile.chest], ["right_arm4", "head"]);
    assert_eq!((profile.hands.left.tip, profile.standing["left_arm3_joint"]), ([0.0, 0.3, 0.0], 0.25));
    assert_eq!(
        ["left_arm0_joint", "left_hand_joint", "head_joint"].map(|name| robot.joint(name).is_ok()),
        [false, false, true]
    );
    assert!((standing_point(&robot, "left_foot", Vec3::zeros()).z - 0.1).abs() < 1e-3 && profile.capsules.is_empty());
}

#[test]
fn naming_one_foot_settles_the_sides() {
    let hints = Hints { feet: [None, Some("left_foot".into())], ..Hints::default() };
    let profile = drafted(&Humanoid::new(1).urdf, &hints).unwrap().0.to_profile().unwrap();
    assert_eq!([&profile.feet.left.link, &profile.hands.left.link], ["right_foot", "right_hand"]);
}

#[test]
fn names_stay_text() {
    let urdf = Humanoid::new(0).urdf.replace("left_", "a&quot;&#10;x = 1 #\\&#127;.é'").replace("random", "&#10;[a]");
    let profile = drafted(&urdf, &Hints::default()).unwrap().0.to_profile().unwrap();
    assert_eq!([&profile.feet.left.link, &profile.name], ["a\"\nx = 1 #\\\u{7f}.é'foot", "\n[a]"]);
}

#[test]
fn faults_name_their_cause() {
    let fault = |urdf: &str, hints| drafted(urdf, &hints).map(drop).unwrap_err().to_string();
    let lump = r#"<robot><link name="a"><inertial><mass value="1"/></inertial></link></robot>"#;
    assert!(fault(lump, Hints::default()).contains("--left-foot"));
    let feet = |left: &str, right: &str| Hints { feet: [Some(left.into()), Some(right.into())], ..Hints::default() };
    for (hints, words) in [
        (feet("left_fot", "right_foot"), "did you mean `left_foot`"),
        (feet("left_foot", "left_foot"), "joints of its own"),
        (feet("pelvis", "right_foot"), "fixed to the root"),
        (Hints { standing: vec![("left_shin_joint".into(), 40.0)], ..Hints::default() }, "outside its limits"),
        (Hints { sole: Some([0.1, 0.1, 0.0, 0.1]), ..Hints::default() }, "--sole"),
    ] {
        let message = fault(&Humanoid::new(0).urdf, hints);
        assert!(message.contains(words) && message.contains("robot.urdf"), "{message}");
    }
}

#[test]
fn suspects_are_listed_and_a_sound_robot_has_none() {
    let sound = (0..).map(Humanoid::new).find(|made| made.has_shapes && !made.urdf.contains("world")).unwrap().urdf;
    let review = |urdf: &str| handhold_import::review(&drafted(urdf, &Hints::default()).unwrap().0).join("\n");
    assert_eq!(review(&sound), "");
    for (from, to, words) in [
        ("effort=\"100\"", "effort=\"0\"", "no torque limit"),
        ("lower=\"-2\" upper=\"2\"", "lower=\"-90\" upper=\"90\"", "degrees"),
        ("lower=\"-2\" upper=\"2\"", "lower=\"0\" upper=\"15\"", "degrees"),
        ("lower=\"-2\" upper=\"2\"", "lower=\"-0.03\" upper=\"0.03\"", "radians, read as degrees"),
        ("effort=\"100\"", "effort=\"1e5\"", "absurdly high"),
        ("effort=\"100\"", "effort=\"0.1\"", "absurdly low"),
        ("<inertia ", "<unused ", "a mass, but no inertia"),
        ("ixx=\"", "ixx=\"9", "inertia"),
        ("<box ", "<mesh filename=\"gone.dae\" ", "`gone.dae`"),
    ] {
        assert!(review(&sound.replace(from, to)).contains(words), "{words}");
    }
}
