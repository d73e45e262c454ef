//! `handhold replay`, on what `handhold run --out` records. The console's tests cover live recordings.

use serde_json::Value;
use std::process::Command;

#[test]
fn a_replay_needs_no_other_file_and_equals_a_run_with_the_same_settings() {
    let folder = tempfile::tempdir().unwrap();
    let handhold = |line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_handhold"));
        let output =
            command.current_dir(&folder).args(line.split(' ')).args(["--json", "--snapshot=5"]).output().unwrap();
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        serde_json::from_slice::<Value>(&output.stdout).unwrap()
    };
    let scene = folder.path().join("short.toml");
    std::fs::write(&scene, format!("duration = 5\n{}", include_str!("../../scene/scenes/g1-wall.toml"))).unwrap();
    let variants = ["--retarget none", "--law paper"];
    let (recorded, others) =
        (handhold("run short.toml --out out"), variants.map(|v| handhold(&format!("run short.toml {v}"))));
    std::fs::remove_file(scene).unwrap();

    let bytes = std::fs::read(folder.path().join("out/recording.mcap")).unwrap();
    let replayed = handhold("replay out/recording.mcap --out out");
    assert_eq!((&replayed["identical"], &replayed["snapshots"]), (&true.into(), &recorded["snapshots"]));
    assert!(std::fs::read(folder.path().join("out/recording.mcap")).unwrap() == bytes);
    for (variant, run) in variants.iter().zip(others) {
        let replayed = handhold(&format!("replay out/recording-2.mcap {variant}"));
        assert_eq!((&replayed["identical"], &replayed["snapshots"]), (&false.into(), &run["snapshots"]));
        assert_ne!(replayed["mean_margin"], recorded["mean_margin"]);
    }
}
