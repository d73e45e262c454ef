//! One instant, as the page draws it.

use super::{feet, words};
use crate::live::{Snapshot, is_refusal};
use handhold::{Analyzer, Limiter, Notice, Pose, Robot, Spot, Suggestions, Surface, Verdict};
use handhold_robot::Kinematics;
use serde_json::{Value, json};

/// Rounded to 0.01 mm, which halves a frame's size.
fn short<const N: usize>(numbers: [f64; N]) -> Value {
    numbers.iter().map(|number| (number * 1e5).round() / 1e5).collect()
}

/// By body: the position, then the quaternion with its scalar last.
fn poses(kinematics: &Kinematics) -> Value {
    let flat = |Pose { position: [x, y, z], quaternion_xyzw: [i, j, k, w] }| short([x, y, z, i, j, k, w]);
    kinematics.poses.iter().map(Pose::from).map(flat).collect()
}

pub fn surface(surface: &Surface) -> Value {
    json!({ "corners": surface.corners().map(short).collect::<Value>(), "normal": short(surface.normal()) })
}

fn suggestions(found: &Suggestions) -> Value {
    let spot = |&Spot { surface, hand, position, reach, .. }: &Spot| {
        let position = short(position);
        json!({ "surface": surface, "hand": hand, "position": position, "reach": reach })
    };
    let (verdict, hindrance) = match found.verdict {
        Verdict::OutOfReach(hindrance) => (json!("out_of_reach"), Some(hindrance.describe())),
        verdict => (json!(verdict), None),
    };
    json!({
        "version": found.version,
        "unbraced": found.unbraced,
        "spots": found.spots.iter().map(spot).collect::<Value>(),
        "best": found.best,
        "verdict": verdict,
        "hindrance": hindrance,
    })
}

/// The region, its margin and its limits are those of the actual stance, which with physics is the simulated one.
pub fn describe(robot: &Robot, snapshot: &Snapshot, analyzer: &mut Analyzer) -> Value {
    let Snapshot { actual, desired, progress, footing, .. } = snapshot;
    let (model, solved) = (robot.model(), analyzer.solve(actual).is_ok());
    let kinematics = Kinematics::new(model, &actual.configuration);
    let limiters = if solved { analyzer.limited_by() } else { Vec::new() };
    let forces = match &snapshot.forces[..] {
        [] if solved => analyzer.balance().map_or(Vec::new(), |balance| balance.forces().to_vec()),
        forces => forces.to_vec(),
    };
    let contacts = actual.contacts.iter().enumerate().map(|(index, contact)| {
        let point = kinematics.link_point(model, contact.link, &contact.point.into());
        json!({ "point": short(point.into()), "force": short(forces.get(index).copied().unwrap_or_default()) })
    });
    let saturated = |&body: &usize| limiters.contains(&Limiter::Torque(model.bodies[body].joint));
    let lasting = snapshot.notices.iter().filter(|notice| **notice != Notice::Held && !is_refusal(notice));
    let notices = lasting.map(|notice| json!({ "code": notice.code(), "text": notice.describe(robot) }));
    let region = solved.then(|| analyzer.region());
    let tracked = desired.configuration != actual.configuration;
    let link = snapshot.link.map(|link| {
        let mut link = json!(link);
        link["temperatures"] = json!(snapshot.temperatures);
        link
    });
    json!({
        "run": progress.run,
        "ticks": snapshot.ticks,
        "late_ticks": progress.late_ticks,
        "recording": progress.recording,
        "pilot": snapshot.pilot,
        "bodies": poses(&kinematics),
        "desired_bodies": tracked.then(|| poses(&Kinematics::new(model, &desired.configuration))),
        "fell": snapshot.fell,
        "status": { "code": snapshot.status.code(), "text": snapshot.status.to_string() },
        "planned_margin": snapshot.planned_margin,
        "measured_margin": snapshot.measured_margin,
        "min_margin": snapshot.min_margin,
        "link": link,
        "assist": snapshot.assist,
        "suggestions": suggestions(&snapshot.suggestions),
        "com": short(kinematics.com.into()),
        "margin": region.and_then(|region| region.margin()),
        "nearest": region.and_then(|region| region.nearest_point()).map(short),
        "region": region.iter().flat_map(|region| region.vertices()).copied().map(short).collect::<Value>(),
        "preview": snapshot.preview.iter().copied().map(short).collect::<Value>(),
        "contacts": contacts.collect::<Value>(),
        "hands": snapshot.hands,
        "feet": feet::places(robot, footing),
        "rest_com": footing.rest_com,
        "homes": footing.homes,
        "walking": footing.walking,
        "footfall": footing.footfall.map(|footfall| feet::footfall(robot, footfall)),
        "nominal": snapshot.nominal,
        "retargeted": snapshot.retargeted,
        "mode": snapshot.mode,
        "retarget": snapshot.retargeting.0,
        "law": snapshot.retargeting.1,
        "surfaces": snapshot.surfaces.iter().map(surface).collect::<Value>(),
        "object": snapshot.object,
        "carrier": snapshot.carrier,
        "limit": words::limit(robot, actual, &limiters),
        "saturated_bodies": (1..model.bodies.len()).filter(saturated).collect::<Value>(),
        "notices": notices.collect::<Value>(),
        "refusal": progress.refusal.map(|(count, notice)| json!({ "count": count, "text": notice.describe(robot) })),
    })
}
