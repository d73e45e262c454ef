//! `handhold drive --link stdio`, from the other end of its pipes.

use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Output, Stdio};

/// A robot that is always where it is told to be.
struct Driver {
    child: Child,
    answers: BufReader<ChildStdout>,
    greeting: Value,
    observation: Value,
}

fn handhold(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_handhold"));
    command.current_dir(folder).args(line.split_whitespace());
    command
}

impl Driver {
    fn start(folder: &Path, options: &str) -> Self {
        std::fs::write(folder.join("scene.toml"), "robot = 'g1'\nduration = 0.101").unwrap();
        let mut command = handhold(folder, &format!("drive scene.toml --link stdio {options}"));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        let mut driver = Self { child, answers, greeting: Value::Null, observation: Value::Null };
        driver.greeting = driver.answer().unwrap();
        let (start, still) = (&driver.greeting["start"], vec![0.0; 29]);
        driver.observation = json!({
            "positions": start["positions"], "rates": still, "torques": still, "gyroscope": [0, 0, 0],
            "accelerometer": [0, 0, 9.81], "quaternion_xyzw": start["base"]["quaternion_xyzw"],
        });
        driver
    }

    fn answer(&mut self) -> Option<Value> {
        let mut line = String::new();
        (self.answers.read_line(&mut line).unwrap() > 0).then(|| serde_json::from_str(&line).unwrap())
    }

    fn send(&mut self, line: &str) -> Option<Value> {
        // The other end may stop reading a line that is too long.
        let _ = writeln!(self.child.stdin.as_mut().unwrap(), "{line}");
        self.answer()
    }

    fn cycle(&mut self) -> Value {
        let command = self.send(&self.observation.to_string()).unwrap();
        (self.observation["positions"], self.observation["torques"]) =
            (command["positions"].clone(), command["torques"].clone());
        command
    }

    fn end(mut self) -> Output {
        drop(self.child.stdin.take());
        assert_eq!(self.answer(), None);
        self.child.wait_with_output().unwrap()
    }
}

fn replay(folder: &Path) -> Value {
    let output = handhold(folder, "replay out/recording.mcap --json").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn a_drive_ends_on_a_whole_cycle_and_replays_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::start(folder.path(), "--period 0.004 --out out --json");
    assert_eq!(
        (driver.greeting["joints"][3].as_str(), driver.greeting["period"].as_f64()),
        (Some("left_knee_joint"), Some(0.004))
    );
    let done: Vec<bool> = (0..26).map(|_| driver.cycle()["done"] == true).collect();
    assert_eq!(done.iter().position(|&done| done), Some(25));
    let output = driver.end();
    let summary: Value = serde_json::from_slice(&output.stderr).unwrap();
    assert!(output.status.success() && summary["cycle_us"]["median"].as_f64() > Some(0.0));
    assert!(summary["ahead_us"]["max"].as_f64() > Some(0.0));
    let replayed = replay(folder.path());
    assert_eq!((&replayed["identical"], &replayed["duration"]), (&json!(true), &summary["duration"]));
}

#[test]
fn a_closed_pipe_ends_the_run_with_a_recording_that_opens() {
    let folder = tempfile::tempdir().unwrap();
    let mut driver = Driver::start(folder.path(), "--out out");
    (0..15).for_each(|_| drop(driver.cycle()));
    assert!(driver.end().status.success());
    let replayed = replay(folder.path());
    assert_eq!(
        [&replayed["identical"], &replayed["cut_off"], &replayed["duration"]],
        [&json!(true), &json!(false), &json!(0.03)]
    );

    let mut driver = Driver::start(folder.path(), "");
    let line = driver.observation.to_string();
    drop(driver.answers);
    writeln!(driver.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    assert!(driver.child.wait().unwrap().success());
}

#[test]
fn a_bad_line_draws_one_damping_command_and_names_its_cause() {
    type Spoil = fn(String) -> String;
    let spoilers: [(Spoil, &str); 10] = [
        (|_| "hello".into(), "line 3 of standard input"),
        (|_| String::new(), "EOF"),
        (|line| line[..line.len() / 2].into(), "EOF"),
        (|line| line.replace("\"rates\":[0.0,", "\"rates\":["), "rates: has length 28, but the robot has 29 joints"),
        (|line| line.replace("\"rates\":[0.0,", "\"rates\":[NaN,"), "rates: holds a number that is not finite"),
        (|line| line.replace("9.81", "-Infinity"), "accelerometer: holds a number that is not finite"),
        (|line| line.replace("9.81", "1e999"), "not finite"),
        (|line| line.replace("9.81", "null"), "accelerometer"),
        (|line| line.replace("gyroscope", "gyro"), "`gyroscope` is missing"),
        (|line| " ".repeat(1 << 20) + &line, "longer than the limit of 1048576 bytes"),
    ];
    for (spoil, cause) in spoilers {
        let folder = tempfile::tempdir().unwrap();
        let mut driver = Driver::start(folder.path(), "--out out");
        assert!([(); 2].map(|()| driver.cycle())[1]["stiffness"][0].as_f64() > Some(0.0));
        let last = driver.send(&spoil(driver.observation.to_string())).unwrap();
        let all = |key: &str, holds: fn(f64) -> bool| {
            last[key].as_array().unwrap().iter().all(|value| holds(value.as_f64().unwrap()))
        };
        assert!(
            all("stiffness", |value| value == 0.0)
                && all("torques", |value| value == 0.0)
                && all("damping", |value| value > 0.0)
        );
        let output = driver.end();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(cause), "{cause}: {message}");
        assert_eq!(replay(folder.path())["duration"], 0.004);
    }
}

#[test]
fn a_period_that_does_not_fit_is_refused_before_anything_is_said() {
    let output = handhold(Path::new("."), "drive g1-wall --link stdio --period 0.0015").output().unwrap();
    assert!(output.status.code() == Some(2) && output.stdout.is_empty());
    assert!(String::from_utf8_lossy(&output.stderr).contains("not a multiple"));
}
