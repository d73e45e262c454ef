//! `handhold study`, a soak in physics, and `--physics` without a usable MuJoCo, run as a user runs them.

use serde_json::Value;
use std::path::Path;
use std::process::{Command, Output};

fn handhold(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_handhold"));
    command.current_dir(folder).args(arguments);
    command
}

fn complaint(output: Output) -> String {
    assert_eq!(output.status.code(), Some(2), "{output:?}");
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn gravity_writes_a_row_for_each_configuration() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["study", "gravity", "--scene", "g1-wall", "--scene", "g1-behind", "--json"];
    let output = handhold(folder.path(), &arguments).output().unwrap();
    let document: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(document["gravity"].as_array().unwrap().len(), 1000);
    let table = std::fs::read_to_string(folder.path().join("out/study/gravity.csv")).unwrap();
    assert_eq!(table.lines().next(), Some("robot,margin,true_rate,a_fixed_rate,b_fixed_rate"));
    let last: f64 = table.lines().nth(1000).unwrap().split(',').nth(2).unwrap().parse().unwrap();
    assert_eq!(last, document["gravity"][999]["true_rate"]);
}

#[test]
fn a_wrong_or_missing_library_gives_the_remedy() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("wrong.so"), "not a library").unwrap();
    for name in ["wrong.so", "missing.so"] {
        let output = handhold(folder.path(), &["run", "--physics"]).env("HANDHOLD_MUJOCO", name).output().unwrap();
        let message = complaint(output);
        assert!(message.contains(name) && message.contains("pip install mujoco==3.17.0"), "{message}");
    }
}

#[test]
fn the_boundary_needs_a_scene_that_braces() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("idle.toml"), "robot = 'g1'").unwrap();
    let output = handhold(folder.path(), &["study", "boundary", "--scene", "idle.toml"]).output().unwrap();
    assert!(complaint(output).contains("idle never loads a hand"));
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_report_keeps_a_scene_s_name_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let name = "=1+1 <img src=x>.toml";
    std::fs::write(folder.path().join(name), "robot = 'g1'\nduration = 0.1").unwrap();
    let arguments = ["study", "ablation", "torque", "--scene", name, "--out", "."];
    let output = handhold(folder.path(), &arguments).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    let read = |file: &str| std::fs::read_to_string(folder.path().join(file)).unwrap();
    let page = read("report.html");
    assert!(page.contains("&lt;img src=x&gt;") && !page.contains("<img") && !page.contains("NaN"));
    for (file, rows) in [("ablation.csv", 7), ("torque.csv", 3)] {
        assert_eq!(read(file).lines().filter(|line| line.starts_with("'=1+1")).count(), rows, "{file}");
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_soak_ends_at_a_fall_and_fails() {
    let folder = tempfile::tempdir().unwrap();
    let slope =
        "robot = 'g1'\nfriction = 0.05\nfootholds.left.rpy_deg = [0, 15, 0]\nfootholds.right.rpy_deg = [0, 15, 0]";
    std::fs::write(folder.path().join("slope.toml"), slope).unwrap();
    let output = handhold(folder.path(), &["soak", "slope.toml", "--physics", "--json"]).output().unwrap();
    let soak: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(soak["fell"] == true && soak["duration"].as_f64().unwrap() < 3.0, "{soak}");
    assert!(!output.status.success() && String::from_utf8(output.stderr).unwrap().contains("the robot fell"));
}
