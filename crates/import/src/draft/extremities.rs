//! The soles' corners and the hands' tips.

use super::bulk::{Bulk, bounds};
use super::limbs::Limb;
use super::skeleton::{Skeleton, snap};
use super::{Hints, SIDES, round_point};
use handhold_robot::profile::{FootSpec, HandSpec};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, check};

/// Toward each corner of a sole, anticlockwise from above.
const CORNERS: [[f64; 2]; 4] = [[-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [1.0, 1.0]];

pub(super) fn feet(
    skeleton: &Skeleton,
    bulk: &Bulk,
    hints: &Hints,
    guesses: &mut Vec<String>,
) -> Result<[FootSpec; 2], Error> {
    if let Some(sole @ [back, front, width, _]) = hints.sole {
        check::finite("--sole", &sole)?;
        if back + front <= 0.0 || width <= 0.0 {
            return Err(Error::at("--sole", "BACK + FRONT and WIDTH must be over 0"));
        }
    }
    let feet = [0, 1].map(|side| {
        let leg = &skeleton.legs[side];
        let pose = skeleton.at_zero.link_pose(skeleton.robot.model(), leg.link);
        let given = hints.sole.map(|[back, front, width, depth]| {
            rectangle(pose.origin + Vec3::new((front - back) / 2.0, 0.0, -depth), [back + front, width])
        });
        let measured = given.or_else(|| footprint(skeleton, bulk, leg));
        let source = match (given, measured) {
            (Some(_), _) => "given",
            (_, Some(_)) => "from the foot's shapes",
            _ => "only an estimate: measure it",
        };
        let corners = measured.unwrap_or_else(|| estimated_sole(skeleton, bulk, leg));
        let [low, high] = bounds(corners);
        let (size, depth) = ((high - low) * 100.0, (pose.origin.z - low.z) * 100.0);
        let name = SIDES[side];
        guesses
            .push(format!("Sole, {name}: {:.1} by {:.1} cm, {depth:.1} cm below its link ({source}).", size.x, size.y));
        let sole = corners.iter().map(|corner| round_point(pose.local(corner))).collect();
        FootSpec { link: skeleton.robot.link_name(leg.link).to_owned(), sole }
    });
    Ok(feet)
}

fn rectangle(centre: Vec3, [length, width]: [f64; 2]) -> [Vec3; 4] {
    CORNERS.map(|[x, y]| centre + Vec3::new(x * length, y * width, 0.0) / 2.0)
}

/// Four corners within the thinnest bottom slice that covers most of the foot, so that support is not overstated.
fn footprint(skeleton: &Skeleton, bulk: &Bulk, leg: &Limb) -> Option<[Vec3; 4]> {
    let foot = skeleton.carried_by(leg.end());
    let points = bulk.is_measured(foot.clone()).then(|| bulk.points(&skeleton.at_zero, foot))?;
    let [low, high] = bounds(points.iter().copied());
    let (size, ankle) = (high - low, skeleton.at_zero.poses[leg.end()].origin);
    let slice = |thickness: f64| {
        let bottom = || points.iter().filter(|point| point.z <= low.z + thickness * skeleton.leg_length);
        let corners = CORNERS.map(|[x, y]| {
            let reach = |point: &&Vec3| x * point.x / size.x + 0.5 * y * point.y / size.y;
            bottom().max_by(|a, b| reach(a).total_cmp(&reach(b))).map_or(low, |at| Vec3::new(at.x, at.y, low.z))
        });
        let area = (corners[2] - corners[0]).cross(&(corners[3] - corners[1])).z / 2.0;
        (area > 0.45 * size.x * size.y).then_some(corners)
    };
    // A shape that is wider than it is long, or above the ankle, is not a foot where the URDF puts it.
    let is_foot = size.x > 0.8 * size.y && low.z < ankle.z + 0.01;
    [0.003, 0.008, 0.016, 0.03].into_iter().find_map(slice).filter(|_| is_foot)
}

fn estimated_sole(skeleton: &Skeleton, bulk: &Bulk, leg: &Limb) -> [Vec3; 4] {
    let (at, model, scale) = (&skeleton.at_zero, skeleton.robot.model(), skeleton.leg_length);
    let [low, high] = bounds(bulk.points(at, skeleton.carried_by(leg.end())));
    let (ankle, mut centre) = (at.poses[leg.end()].origin, (low + high) / 2.0);
    // A frame fixed below the foot's mass usually marks the sole.
    let frames = model.links.iter().filter(|link| link.body == leg.end());
    let lowest_frame = bounds(frames.map(|link| at.poses[link.body].point(&link.placement.origin)))[0].z;
    let is_marked = lowest_frame < centre.z.min(ankle.z) - 1e-3;
    centre.z = if is_marked { lowest_frame } else { low.z.clamp(ankle.z - 0.2 * scale, ankle.z - 0.03 * scale) };
    centre.x = centre.x.clamp(ankle.x, ankle.x + 0.08 * scale);
    centre.y = centre.y.clamp(ankle.y - 0.02 * scale, ankle.y + 0.02 * scale);
    rectangle(
        centre,
        [(high.x - low.x).clamp(0.26 * scale, 0.36 * scale), (high.y - low.y).clamp(0.08 * scale, 0.16 * scale)],
    )
}

pub(super) fn hands(
    skeleton: &Skeleton,
    bulk: &Bulk,
    hints: &Hints,
    guesses: &mut Vec<String>,
) -> Result<[HandSpec; 2], Error> {
    let mut hand = |side: usize| {
        let (arm, at, name) = (&skeleton.arms[side], &skeleton.at_zero, SIDES[side]);
        let pose = at.link_pose(skeleton.robot.model(), arm.link);
        let points = bulk.points(at, skeleton.carried_by(arm.end()));
        let [low, high] = bounds(points.iter().copied());
        let forearm = (low + high) / 2.0 - at.poses[arm.bodies[arm.middle]].origin;
        let direction = snap(pose.rotation.tr_mul(&forearm)).unwrap_or(Vec3::x());
        let reach = points.iter().map(|point| pose.local(point).dot(&direction)).fold(0.0, f64::max);
        let is_measured = bulk.is_measured(skeleton.carried_by(arm.end()));
        let length = reach.max(if is_measured { 0.02 } else { 0.15 } * skeleton.leg_length);
        let (tip, source) = match hints.tips[side] {
            Some(tip) => (tip, "given".to_owned()),
            None => (round_point(direction * length), format!("from {}", bulk.source(arm.end()..=arm.end()))),
        };
        check::finite(&format!("--{name}-tip"), &tip)?;
        guesses.push(format!("Hand tip, {name}: {:.1} cm from its link ({source}).", Vec3::from(tip).norm() * 100.0));
        let direction = (tip == [0.0; 3]).then(|| round_point(direction));
        Ok::<_, Error>(HandSpec { link: skeleton.robot.link_name(arm.link).to_owned(), tip, direction })
    };
    Ok([hand(0)?, hand(1)?])
}
