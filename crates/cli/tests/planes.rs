//! `handhold planes`, run as a user runs it.

use serde_json::Value;
use std::process::Output;

/// A PCD of a square 1 m wide at z = 2 and one 0.3 m wide at z = 1, in units of `1 / scale` metres.
fn squares(scale: f64) -> String {
    let square = |side: i32, z: f64| {
        (0..side * side).map(move |i| [f64::from(i % side) * 0.01, f64::from(i / side) * 0.01, z].map(|v| v * scale))
    };
    let rows: Vec<_> = square(30, 1.0).chain(square(100, 2.0)).map(|[x, y, z]| format!("{x} {y} {z}\n")).collect();
    format!("FIELDS x y z\nPOINTS {}\nDATA ascii\n{}", rows.len(), rows.concat())
}

/// The command's output, and the plot if it wrote `plot.svg`.
fn planes(name: &str, content: &str, options: &[&str]) -> (Output, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_handhold"));
    let output = command.current_dir(&folder).args(["planes", name]).args(options).output().unwrap();
    (output, std::fs::read_to_string(folder.path().join("plot.svg")).unwrap_or_default())
}

fn report(content: &str, options: &[&str]) -> Value {
    let (output, _) = planes("scan.pcd", content, &[options, &["--json"]].concat());
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

fn near(value: &Value, expected: f64) -> bool {
    (value.as_f64().unwrap() - expected).abs() < 1e-4
}

#[test]
fn planes_come_largest_first_and_face_the_sensor() {
    for (sensor, facing) in [("0,0,0", -1.0), ("-1,0,3", 1.0)] {
        let report = report(&squares(1.0), &["--sensor", sensor]);
        assert_eq!(report["planes"].as_array().unwrap().len(), 2);
        for (index, (z, points)) in [(2.0, 10_000), (1.0, 900)].into_iter().enumerate() {
            let plane = &report["planes"][index];
            assert!(
                near(&plane["normal"][2], facing) && near(&plane["center"][2], z) && near(&plane["polygon"][2][2], z)
            );
            assert_eq!(plane["points"], points);
        }
    }
    assert_eq!(report(&squares(1.0), &["--min-width", "0.5"])["planes"].as_array().unwrap().len(), 1);
}

#[test]
fn a_cloud_that_is_empty_or_in_millimetres_draws_a_warning() {
    for (content, warning) in [(squares(f64::NAN), "no readings"), (squares(1000.0), "in metres")] {
        let report = report(&content, &["--plot", "plot.svg"]);
        assert!(report["warnings"][0].as_str().unwrap().contains(warning), "{report}");
    }
}

#[test]
fn a_file_name_stays_text_in_the_plot() {
    let (_, plot) = planes("a&b'.pcd", &squares(1.0), &["--plot", "plot.svg"]);
    assert!(plot.contains("a&amp;b&#39;.pcd: 10900 readings, 2 planar regions") && !plot.contains("NaN"));
}

#[test]
fn bad_input_exits_with_2_and_names_the_cause() {
    let whole = squares(1.0);
    let cases: [(&str, &[&str], &str); 3] = [
        (&whole.replace("10900", "20000"), &["--json"], "scan.pcd: line 10903: the data ends after 10900 of 20000"),
        (&whole, &["--intrinsics", "500,500"], "expected 4 finite numbers"),
        (&whole, &["--min-width", "nan"], "above zero"),
    ];
    for (content, options, cause) in cases {
        let (output, _) = planes("scan.pcd", content, options);
        assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{output:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}
