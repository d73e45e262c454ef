//! The thread that tells the person at the terminal what the robot is doing. A terminal that blocks holds up only this.

use super::exchange::{Exchange, View};
use handhold::{Reason, Robot, Status};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

const GLANCE: Duration = Duration::from_millis(20);
/// The time between lines of figures while listening, and between warnings of heat.
const FIGURES: Duration = Duration::from_secs(1);
const HEAT: Duration = Duration::from_secs(5);

/// Runs until the link is dropped.
pub fn run(exchange: &Exchange, robot: &Robot, tell: fn(&str)) {
    let (mut taken, mut said, mut due) = (0, <[Option<String>; 6]>::default(), [Instant::now(); 2]);
    loop {
        let is_last = exchange.closing.load(Ordering::Relaxed);
        if let Some(view) = exchange.view.take(&mut taken) {
            for (line, said) in facts(&view, robot).into_iter().zip(&mut said) {
                line.iter().filter(|&line| Some(line) != said.as_ref()).for_each(|line| tell(line));
                *said = line;
            }
            let warning = view.link.warm.then(|| format!("warning: {}; rest the robot soon", heat(&view, robot)));
            let regular = [(view.link.listening.then(|| figures(&view, robot)), FIGURES), (warning, HEAT)];
            for ((line, interval), due) in regular.into_iter().zip(&mut due) {
                if let Some(line) = line.filter(|_| Instant::now() >= *due) {
                    tell(&line);
                    *due = Instant::now() + interval;
                }
            }
        }
        if is_last {
            return;
        }
        std::thread::sleep(GLANCE);
    }
}

/// Each is said when it changes.
fn facts(view: &View, robot: &Robot) -> [Option<String>; 6] {
    let next = match view.status {
        Status::Waiting(Reason::NotStarted) => " Press start to move to the standing posture.",
        Status::Standing(Reason::NotBegun) => " Lower the robot onto its feet, and press A.",
        _ if view.ended => " This lasts. Ctrl-C ends the program.",
        Status::Holding(Reason::StaleRobot | Reason::BadObservation | Reason::Tilted | Reason::NotTracking)
        | Status::Standing(Reason::StaleRobot | Reason::BadObservation) => " Press A to go on, or B to damp.",
        _ => "",
    };
    let say = |applies: bool, line: &str| applies.then(|| line.to_owned());
    [
        say(
            !view.link.priority,
            "warning: no real-time priority was granted, so other programs can delay the commands",
        ),
        say(!view.link.locked_memory, "warning: memory could not be locked, so paging can delay the commands"),
        say(view.hands_missing, "warning: a hand is not heard, so its fingers are sent nothing"),
        view.link
            .faulty_joint
            .map(|joint| format!("warning: the motor of {} reports a fault", robot.joints()[joint].name)),
        Some(format!("{}{next}", view.status)),
        say(view.done && !view.ended, "The scene has ended, and the robot balances on. Take up the rope, and press B."),
    ]
}

fn heat(view: &View, robot: &Robot) -> String {
    let (heat, joints) = (view.link.hottest, robot.joints());
    format!(
        "{} is at {:.0} °C in its winding and {:.0} °C at its casing",
        joints[heat.joint].name, heat.winding, heat.casing
    )
}

fn figures(view: &View, robot: &Robot) -> String {
    let (link, margin) = (&view.link, view.margin.map_or("none".into(), |margin| format!("{:.1} cm", margin * 100.0)));
    let (rate, jitter, bad) = (link.rate_hz, link.jitter_ms, link.bad_states);
    format!("{rate:.0} Hz, jitter {jitter:.2} ms, {bad} bad states; margin {margin}; {}", heat(view, robot))
}
