use crate::{assert_refused, folder};
use handhold_robot::{Error, Kinematics, Robot};
use std::path::Path;

const G1: &str = include_str!("../../builtin/g1.toml");

fn open(text: &str) -> Result<Robot, Error> {
    Robot::open(folder(&[("profile.toml", text.as_bytes())]).path().join("profile.toml"))
}

#[test]
fn the_built_in_robots_stand_balanced_on_flat_soles() {
    for name in ["g1", "talos"] {
        let robot = Robot::open(name).unwrap();
        let kinematics = Kinematics::new(robot.model(), &robot.standing());
        for foot in &robot.humanoid().unwrap().feet {
            let corners: Vec<_> =
                foot.sole.iter().map(|at| kinematics.link_point(robot.model(), foot.link, at)).collect();
            assert!(corners.iter().all(|corner| corner.z.abs() < 1e-6));
            assert_eq!(corners.iter().filter(|corner| corner.x > kinematics.com.x + 0.04).count(), 2);
            assert_eq!(corners.iter().filter(|corner| corner.x < kinematics.com.x - 0.04).count(), 2);
        }
    }
}

/// The makers' files are not part of the repository, so this is skipped where they are absent.
#[test]
fn the_built_in_robots_are_their_makers() {
    let shared = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/robots");
    for (name, file) in [("g1", "g1_29dof_rev_1_0.urdf"), ("talos", "talos_reduced_box.urdf")] {
        if !shared.join(file).exists() {
            eprintln!("skipped: there is no {}", shared.join(file).display());
            continue;
        }
        let (ours, theirs) = (Robot::open(name).unwrap(), Robot::from_urdf(shared.join(file)).unwrap());
        assert_eq!((ours.joints(), ours.link_specs().len()), (theirs.joints(), theirs.link_specs().len()));
        for (ours, theirs) in ours.link_specs().iter().zip(theirs.link_specs()) {
            let [a, b] =
                [ours, theirs].map(|link| [&link.xyz[..], &link.rpy, &link.com, &link.inertia, &[link.mass]].concat());
            assert_eq!((&ours.name, &ours.parent, ours.kind), (&theirs.name, &theirs.parent, theirs.kind));
            assert!(a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-12), "{}", ours.name);
            assert!(!ours.moves() || ours.axis == theirs.axis);
        }
    }
}

#[test]
fn locking_keeps_the_standing_posture() {
    let free = open(G1).unwrap();
    let locked = open(&format!("locked = ['left_elbow_joint']\n{G1}")).unwrap();
    let [a, b] = [&free, &locked].map(|robot| Kinematics::new(robot.model(), &robot.standing()).com);
    assert!((a - b).norm() < 1e-12 && locked.joint("left_elbow_joint").is_err());
}

#[test]
fn overrides_and_derating_survive_a_round_trip() {
    let robot = open(&format!("derating = 0.5\ntorque_limits.left_knee_joint = 100\n{G1}")).unwrap();
    let robot = robot.with_torque_limits([("waist_yaw_joint", 10.0)]).unwrap();
    let again = open(&serde_json::to_string(&robot.to_profile().unwrap()).unwrap()).unwrap();
    let limit = |name| again.joints()[again.joint(name).unwrap()].torque_limit;
    assert_eq!(["left_knee_joint", "right_knee_joint", "waist_yaw_joint"].map(limit), [50.0, 69.5, 10.0]);
    assert_eq!(robot.joints(), again.joints());
}

#[test]
fn faults_are_named_with_their_place() {
    let cases: [(String, &[&str]); 10] = [
        (G1.replace("chest =", "chst ="), &["line 6", "did you mean `chest`"]),
        (G1.replace("version = 1", "version = 2"), &["version", "upgrade"]),
        (G1.replace("chest = \"torso_link", "chest = \"torso"), &["chest", "did you mean `torso_link`"]),
        (G1.replace("left_knee_joint = 0.6", "left_knee_joint = 35"), &["standing", "degrees"]),
        (G1.replace("left_knee_joint = 0.6", "left_knee = 0.6"), &["standing", "did you mean `left_knee_joint`"]),
        (G1.replace("tip = [0.12, 0, 0]", "tip = [0.12, 0]"), &["line 9", "hands.left.tip"]),
        (G1.replace("tip = [0.12, 0, 0]", "tip = [0, 0, 0]"), &["hands.left.direction", "zero"]),
        (G1.replace("radius = 0.085", "radius = -1"), &["capsules[1].radius"]),
        (format!("derating = 80\n{G1}"), &["derating", "between"]),
        (format!("urdf = 'g1.urdf'\n{G1}"), &["either `urdf` or `links`"]),
    ];
    for (text, words) in cases {
        assert_refused(open(&text), &[words, &["profile.toml"]].concat());
    }
    assert_refused(Robot::open("talo"), &["did you mean `talos`"]);
}
