//! Reading URDFs, xacro files and profiles.

mod mjcf;
mod profile;
mod python;
mod urdf;
mod xacro;

use handhold_robot::{Error, Robot};
use tempfile::TempDir;

/// A new folder that holds these files.
fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::Builder::new().prefix("robôt files").tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

fn load(urdf: impl AsRef<[u8]>) -> Result<Robot, Error> {
    Robot::from_urdf(folder(&[("robot.urdf", urdf.as_ref())]).path().join("robot.urdf"))
}

#[track_caller]
fn assert_refused(result: Result<Robot, Error>, words: &[&str]) {
    let message = result.map(drop).expect_err(&format!("should be refused with {words:?}")).to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}
