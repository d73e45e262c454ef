//! The trajectory file: one row for each tick. `docs/formats.md` lists the columns.

use crate::commands::options::word;
use crate::csv::Csv;
use crate::output::Failure;
use handhold::{Configuration, Side};
use handhold_runtime::Session;
use std::path::Path;

pub struct Trajectory(Csv);

impl Trajectory {
    pub fn create(path: &Path, session: &Session) -> Result<Self, Failure> {
        let mut columns: Vec<String> =
            ["time", "margin", "sensitivity", "mode", "status", "com_x", "com_y", "com_z"].map(String::from).into();
        for side in Side::BOTH {
            columns.extend(["phase", "load", "x", "y", "z"].map(|name| format!("{side}_hand_{name}")));
        }
        let joints = |prefix: &'static str| {
            session.scene.robot.joints().iter().map(move |joint| format!("{prefix}{}", joint.name))
        };
        let base = |prefix: &str| ["x", "y", "z", "qx", "qy", "qz", "qw"].map(|name| format!("{prefix}base_{name}"));
        columns.extend(base("").into_iter().chain(joints("q_")).chain(joints("v_")));
        if session.truth.is_some() {
            columns.extend(base("sim_").into_iter().chain(joints("sim_q_")).chain(joints("sim_torque_")));
        }
        if session.has_robot() {
            columns.extend(
                ["planned_margin", "measured_margin"].map(String::from).into_iter().chain(joints("measured_q_")),
            );
        }
        Csv::create(path, columns).map(Self)
    }

    pub fn add(&mut self, session: &Session, margin: Option<f64>) -> Result<(), Failure> {
        let (csv, state) = (&mut self.0, session.teleop().state());
        let status: Vec<&str> = state.notices.iter().map(|notice| notice.code()).collect();
        csv.number((state.time * 1e9).round() / 1e9).number(margin.unwrap_or(f64::NAN)).number(state.sensitivity);
        csv.text(&word(state.mode)).text(&status.join(" "));
        numbers(csv, &state.com);
        for hand in &state.hands {
            numbers(csv.text(&word(hand.phase)).number(hand.load), &hand.pose.position);
        }
        configuration(csv, &state.stance.configuration);
        numbers(csv, &state.velocity[handhold_robot::BASE..]);
        if let Some(truth) = &session.truth {
            configuration(csv, &truth.configuration);
            numbers(csv, &truth.torques);
        }
        if session.has_robot() {
            numbers(csv, &[state.margin, session.measured_margin].map(|margin| margin.unwrap_or(f64::NAN)));
            numbers(csv, &session.observation.positions);
        }
        csv.end_row()
    }

    pub fn finish(self) -> Result<(), Failure> {
        self.0.finish()
    }
}

fn numbers(csv: &mut Csv, values: &[f64]) {
    values.iter().for_each(|&value| _ = csv.number(value));
}

fn configuration(csv: &mut Csv, Configuration { base, joints, .. }: &Configuration) {
    [&base.position[..], &base.quaternion_xyzw, joints].into_iter().for_each(|values| numbers(csv, values));
}
