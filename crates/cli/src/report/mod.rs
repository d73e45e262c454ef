//! The report of one run, as a single HTML file.

mod trace;

pub use trace::Trace;

use crate::commands::options::word;
use crate::page;
use crate::svg::{self, COLORS, Chart};
use handhold::Mode;
use handhold_runtime::Session;
use handhold_runtime::Summary;
use serde_json::json;
use trace::{Frame, millimetres};

const SIZE: [f64; 2] = [580.0, 320.0];
const GREY: &str = "#8a93a1";

type Run = (Summary, Trace);

/// `baseline` is the same run without retargeting.
pub fn html(session: &Session, run: &Run, baseline: Option<&Run>) -> String {
    let (summary, frames) = (&run.0, &run.1.frames[..]);
    let without = baseline.map_or(&[][..], |(_, trace)| &trace.frames);
    let kind = match (&session.truth, session.has_robot()) {
        (Some(_), _) => "simulated in MuJoCo",
        (_, true) => "as estimated on the robot",
        _ => "kinematic",
    };
    let (robot, retarget, law) = (svg::escape(session.scene.robot.name()), word(summary.retarget), word(summary.law));
    let mut body = format!("<p>Robot {robot}, retargeting {retarget}, law {law}, {kind}.</p>");
    body.extend(
        session.scene.warnings.iter().map(|warning| format!("<p><b>Warning:</b> {}</p>", svg::escape(warning))),
    );
    body += &figures(summary, baseline.map(|(summary, _)| summary));

    let time = [0.0, summary.duration.max(1e-3)];
    let weakest = |frame: &Frame| frame.torque_margins.iter().copied().reduce(f64::min).unwrap_or(f64::NAN) * 100.0;
    let mut margins = compare(time, frames, without, |frame| frame.margin.unwrap_or(f64::NAN) * 100.0);
    margins.line(time.map(|time| [time, session.teleop().state().min_margin * 100.0]), COLORS[1], true);
    margins.key("minimum", COLORS[1]);
    let source = if session.has_robot() { "the motors'" } else { "least-effort static" };
    body += &page::grid([
        margins.finish("Stability margin", ["time (s)", "cm"]),
        sensitivity(time, frames).finish("Postural sensitivity and mode", ["time (s)", "(cm/rad)²"]),
    ]);
    body += &viewer(session, frames, without);
    body += &format!("<h2>Torque margins</h2><p>1 − |torque ÷ limit|, for the {source} torques.</p>");
    body += &page::grid([
        compare(time, frames, without, weakest).finish("The most loaded joint at each time", ["time (s)", "%"]),
        busiest_joints(session, time, frames).finish("The three most loaded joints", ["time (s)", "%"]),
    ]);
    if !summary.statuses.is_empty() {
        let rows = summary.statuses.iter();
        let rows = rows.map(|status| {
            vec![format!("{:.2} s", status.first_time), format!("{:.2} s", status.duration), status.message.clone()]
        });
        body += &format!("<h2>What limited the robot</h2>{}", page::table(&["First at", "For", "Status"], rows));
    }
    page::page(&format!("Handhold: {}", summary.scene), &body)
}

fn figures(summary: &Summary, baseline: Option<&Summary>) -> String {
    let centimetres = |length: f64| format!("{:.1} cm", length * 100.0);
    let without = baseline.and_then(|baseline| baseline.mean_margin);
    let figures = [
        (
            summary.mean_margin.zip(without).map(|(with, without)| format!("{:+.0}%", (with / without - 1.0) * 100.0)),
            "gained by retargeting",
        ),
        (summary.mean_margin.map(centimetres), "mean margin while braced"),
        (without.map(centimetres), "the same without retargeting"),
        (summary.min_margin.map(centimetres), "least margin while braced"),
        (
            summary.grasp.map(|grasp| format!("{:.1} mm, {:.1}°", grasp.position_error * 1e3, grasp.angle_error_deg)),
            "grasp error",
        ),
        (summary.fell.map(|fell| if fell { "Fell" } else { "Stayed up" }.into()), "in physics"),
        (Some(format!("{:.0} µs", summary.tick_us.median)), "median tick"),
    ];
    page::figures(&figures.into_iter().filter_map(|(value, label)| Some((value?, label))).collect::<Vec<_>>())
}

fn compare(time: [f64; 2], frames: &[Frame], without: &[Frame], value: impl Fn(&Frame) -> f64) -> Chart {
    let mut chart = Chart::new(SIZE, [time, svg::span(frames.iter().chain(without).map(&value).chain([0.0]))]);
    for (frames, label, color) in [(without, "without retargeting", GREY), (frames, "this run", COLORS[0])] {
        if !frames.is_empty() {
            chart.line(frames.iter().map(|frame| [frame.time, value(frame)]), color, false);
            chart.key(label, color);
        }
    }
    chart
}

fn sensitivity(time: [f64; 2], frames: &[Frame]) -> Chart {
    let points = || frames.iter().map(|frame| [frame.time, frame.sensitivity * 1e4]);
    let [low, high] = svg::span(points().map(|[_, value]| value).chain([0.0, 1.0]));
    let mut chart = Chart::new(SIZE, [time, [low, high]]);
    chart.key("sensitivity", COLORS[0]);
    for (mode, color) in [(Mode::Retarget, COLORS[2]), (Mode::Freeze, COLORS[4])] {
        for stretch in frames.chunk_by(|a, b| a.mode == b.mode).filter(|stretch| stretch[0].mode == mode) {
            let (start, end) = (stretch[0].time, stretch[stretch.len() - 1].time);
            chart.polygon([[start, low - 1.0], [end, low - 1.0], [end, high + 1.0], [start, high + 1.0]], color);
        }
        chart.key(&word(mode), color);
    }
    chart.line(points(), COLORS[0], false);
    chart
}

fn busiest_joints(session: &Session, time: [f64; 2], frames: &[Frame]) -> Chart {
    let of = |joint: usize| {
        frames
            .iter()
            .map(move |frame| [frame.time, frame.torque_margins.get(joint).map_or(f64::NAN, |share| share * 100.0)])
    };
    let least = |joint: usize| of(joint).map(|[_, share]| share).fold(100.0, f64::min);
    let mut joints: Vec<_> = session.scene.robot.joints().iter().enumerate().collect();
    joints.sort_by(|(a, _), (b, _)| least(*a).total_cmp(&least(*b)));
    let mut chart = Chart::new(SIZE, [time, svg::span([0.0, 100.0])]);
    for ((index, joint), color) in joints.into_iter().take(3).zip(COLORS) {
        chart.line(of(index), color, false);
        chart.key(joint.name.trim_end_matches("_joint"), color);
    }
    chart
}

/// The region and the posture, with a time slider. Its data hold only numbers and our own words.
fn viewer(session: &Session, frames: &[Frame], without: &[Frame]) -> String {
    let capsules = session.scene.robot.humanoid().map_or(&[][..], |humanoid| &humanoid.capsules);
    let radii: Vec<f64> = capsules.iter().map(|capsule| capsule.radius * 1e3).collect();
    let surfaces: Vec<Vec<_>> =
        session.scene.setup.surfaces.iter().map(|surface| surface.corners().map(millimetres).collect()).collect();
    let data = json!({ "frames": frames, "without": without, "radii": radii, "surfaces": surfaces });
    format!(
        "{}<script id=\"data\" type=\"application/json\">{data}</script><script>{}</script>",
        include_str!("viewer.html"),
        include_str!("viewer.js")
    )
}
