//! The hands' tips.

use super::bulk::{Bulk, Bulks, bounds};
use super::skeleton::{Skeleton, snap};
use super::{Hints, SIDES, round_point};
use handhold_robot::profile::HandSpec;
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, check};

/// The two kinds of shape disagree if their tips are further apart than this share of a leg's length.
const AGREEMENT: f64 = 0.025;

/// The hand's furthest point along the forearm, in its link's frame.
fn tip(skeleton: &Skeleton, bulk: &Bulk, side: usize) -> Vec3 {
    let (arm, at) = (&skeleton.arms[side], &skeleton.at_zero);
    let pose = at.link_pose(skeleton.robot.model(), arm.link);
    let points = bulk.points(at, skeleton.carried_by(arm.end()));
    let [low, high] = bounds(points.iter().copied());
    let forearm = (low + high) / 2.0 - at.poses[arm.bodies[arm.middle]].origin;
    let direction = snap(pose.rotation.tr_mul(&forearm)).unwrap_or(Vec3::x());
    let reach = points.iter().map(|point| pose.local(point).dot(&direction)).fold(0.0, f64::max);
    direction
        * reach.max(if bulk.is_measured(skeleton.carried_by(arm.end())) { 0.02 } else { 0.15 } * skeleton.leg_length)
}

/// Says how the collision and the visual shapes differ about a tip, if they do.
pub(super) fn disagreement(skeleton: &Skeleton, bulks: &Bulks, side: usize) -> Option<String> {
    let [felt, seen] = [&bulks.felt, &bulks.seen].map(|bulk| tip(skeleton, bulk, side).norm() * 100.0);
    ((felt - seen).abs() > 100.0 * AGREEMENT * skeleton.leg_length).then(|| {
        let name = SIDES[side];
        format!(
            "the {name} hand's shapes disagree: its tip is at {felt:.1} cm by the collision shapes, and {seen:.1} cm by \
             the visual ones; check `hands.{name}.tip`"
        )
    })
}

pub(super) fn hands(
    skeleton: &Skeleton,
    bulks: &Bulks,
    hints: &Hints,
    guesses: &mut Vec<String>,
) -> Result<[HandSpec; 2], Error> {
    let mut hand = |side: usize| {
        let (arm, name) = (&skeleton.arms[side], SIDES[side]);
        let (bulk, source) = match disagreement(skeleton, bulks, side) {
            Some(_) => (&bulks.seen, "the visual shapes"),
            None => (&bulks.felt, bulks.felt.source(arm.end()..=arm.end())),
        };
        let found = tip(skeleton, bulk, side);
        let (tip, source) =
            hints.tips[side].map_or((round_point(found), format!("from {source}")), |tip| (tip, "given".into()));
        check::finite(&format!("--{name}-tip"), &tip)?;
        guesses.push(format!("Hand tip, {name}: {:.1} cm from its link ({source}).", Vec3::from(tip).norm() * 100.0));
        let direction = (tip == [0.0; 3]).then(|| round_point(found.normalize()));
        Ok::<_, Error>(HandSpec { link: skeleton.robot.link_name(arm.link).to_owned(), tip, direction })
    };
    Ok([hand(0)?, hand(1)?])
}
