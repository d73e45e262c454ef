//! The soles' corners.

use super::bulk::{Bulk, Bulks, bounds};
use super::limbs::Limb;
use super::skeleton::Skeleton;
use super::{Hints, SIDES, round_point};
use handhold_robot::hull::convex_hull;
use handhold_robot::profile::FootSpec;
use handhold_robot::spatial::{Mat3, Quat, Vec3, swing_between};
use handhold_robot::{Error, check};

/// Toward each corner of a sole, anticlockwise from above.
const CORNERS: [[f64; 2]; 4] = [[-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0], [1.0, 1.0]];

/// How thick a slice off the bottom of a foot may be, in shares of a leg's length, from the flattest foot on.
const SLICES: [f64; 4] = [0.003, 0.008, 0.016, 0.03];
/// The two kinds of shape disagree if the collision shapes' sole is lower, higher or further out by this share of a
/// leg's length. They often keep well inside the edge, which is safe, so there they get the second share.
const AGREEMENT: [f64; 2] = [0.015, 0.06];

/// Turns each foot in [`Skeleton::at_zero`] onto the face that it would stand on. Returns a doubt, if one remains.
pub(super) fn level(skeleton: &mut Skeleton, bulks: &Bulks) -> Option<String> {
    let mut doubt = None;
    for leg in skeleton.legs.clone() {
        let (ankle, foot): (_, Vec<usize>) =
            (skeleton.at_zero.poses[leg.end()].origin, skeleton.carried_by(leg.end()).collect());
        let axes = skeleton.at_zero.link_pose(skeleton.robot.model(), leg.link).rotation;
        let turns = [&bulks.felt, &bulks.seen].into_iter().filter_map(|bulk| {
            let points: Vec<Vec3> = measured(skeleton, bulk, &leg)?.iter().map(|point| point - ankle).collect();
            resting_turn(&points, &axes, skeleton.leg_length)
        });
        if let Some(turn) = turns.into_iter().next() {
            for body in foot {
                let pose = &mut skeleton.at_zero.poses[body];
                (pose.rotation, pose.origin) = (turn * pose.rotation, ankle + turn * (pose.origin - ankle));
            }
        } else if axes.row(1).amax() > 0.999 && axes.row(2).amax() < 0.999 {
            doubt = Some(format!(
                "a foot's frame is pitched by {:.0}° with every joint at 0, and no shape shows its sole, which is taken \
                 to be flat there; if it is not, mend `feet` and [standing]",
                axes.row(2).amax().acos().to_degrees()
            ));
        }
    }
    doubt
}

/// The turn about the ankle that leaves the flattest sole, and none where that is no better. `axes` are the link's.
fn resting_turn(points: &[Vec3], axes: &Mat3, leg_length: f64) -> Option<Mat3> {
    let flatness = |turn: &Mat3| {
        let turned: Vec<Vec3> = points.iter().map(|point| turn * point).collect();
        SLICES.iter().position(|slice| corners(&turned, Vec3::zeros(), slice * leg_length).is_some())
    };
    let mut faces: Vec<Vec3> = convex_hull(points).iter().map(|[a, b, c]| (b - a).cross(&(c - a))).collect();
    faces.retain(|face| face.z < -0.5 * face.norm());
    faces.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
    let turns = faces.iter().take(8).map(|face| {
        // A face that is nearly square to the link's axes is meant to be.
        let own = axes.tr_mul(&face.normalize());
        let own = if own.amax() > 0.9999 { Vec3::ith(own.iamax(), own[own.iamax()].signum()) } else { own };
        Quat::from_scaled_axis(swing_between(&(axes * own), &-Vec3::z())).to_rotation_matrix().into_inner()
    });
    let rated = std::iter::once(Mat3::identity()).chain(turns).filter_map(|turn| Some((flatness(&turn)?, turn)));
    rated.min_by_key(|(flatness, _)| *flatness).map(|(_, turn)| turn)
}

/// How the sole by the collision shapes differs from that by the visual ones, and whether it overstates the support.
fn difference(skeleton: &Skeleton, bulks: &Bulks, leg: &Limb) -> Option<(String, bool)> {
    let origin = skeleton.at_zero.link_pose(skeleton.robot.model(), leg.link).origin;
    let [felt, seen] = [&bulks.felt, &bulks.seen].map(|bulk| {
        let outline = footprint(skeleton, bulk, leg).map(Vec::from).or_else(|| measured(skeleton, bulk, leg));
        outline.map(|outline| bounds(outline).map(|corner| corner - origin))
    });
    let (felt, seen, whole) =
        (felt?, seen?, bounds(measured(skeleton, &bulks.seen, leg)?).map(|corner| corner - origin));
    let [close, loose] = AGREEMENT.map(|share| share * skeleton.leg_length);
    let edges = [("bottom", 0, 2), ("toe", 1, 0), ("heel", 0, 0), ("left edge", 1, 1), ("right edge", 0, 1)];
    let differing = edges.into_iter().filter_map(|(edge, end, axis)| {
        // A foot with a rounded edge is drawn wider than its flat sole, and collision shapes may follow either.
        let beyond = |drawn: &[Vec3; 2]| (felt[end][axis] - drawn[end][axis]) * if end == 1 { 1.0 } else { -1.0 };
        let is_over = beyond(&whole) > close || (axis == 2 && beyond(&whole) < -close);
        let [felt, seen] = [felt, seen].map(|sole| sole[end][axis] * 100.0);
        let words =
            format!("its {edge} is at {felt:.1} cm by the collision shapes, and {seen:.1} cm by the visual ones");
        (is_over || (felt - seen).abs() > 100.0 * loose).then_some((words, is_over))
    });
    differing.min_by_key(|(_, is_over)| !is_over)
}

/// Says how the collision and the visual shapes differ about a sole, if they do.
pub(super) fn disagreement(skeleton: &Skeleton, bulks: &Bulks, side: usize) -> Option<String> {
    let ((words, _), name) = (difference(skeleton, bulks, &skeleton.legs[side])?, SIDES[side]);
    Some(format!("the {name} foot's shapes disagree: {words}; check `feet.{name}.sole`"))
}

pub(super) fn feet(
    skeleton: &Skeleton,
    bulks: &Bulks,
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
        let is_overstated = difference(skeleton, bulks, leg).is_some_and(|(_, is_over)| is_over);
        let drawn = footprint(skeleton, &bulks.seen, leg);
        let felt = footprint(skeleton, &bulks.felt, leg).filter(|_| !is_overstated || drawn.is_none());
        let measured = given.or(felt).or(drawn);
        let source = match (given, measured) {
            (Some(_), _) => "given",
            (_, Some(_)) if felt.is_none() => "from the foot's visual shapes",
            (_, Some(_)) => "from the foot's shapes",
            _ => "only an estimate: measure it",
        };
        let corners = measured.unwrap_or_else(|| estimated_sole(skeleton, &bulks.felt, leg));
        // A foot may be turned out, so its size is taken along its own heading.
        let ahead = corners[2] + corners[3] - corners[0] - corners[1];
        let unturn = nalgebra::Rotation3::new(Vec3::z() * -ahead.y.atan2(ahead.x));
        let [low, high] = bounds(corners.map(|corner| unturn * corner));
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

/// The points of a foot's shapes, if it has any.
fn measured(skeleton: &Skeleton, bulk: &Bulk, leg: &Limb) -> Option<Vec<Vec3>> {
    let foot = skeleton.carried_by(leg.end());
    bulk.is_measured(foot.clone()).then(|| bulk.points(&skeleton.at_zero, foot))
}

/// Four corners within the thinnest bottom slice that covers most of the foot, so that support is not overstated.
fn footprint(skeleton: &Skeleton, bulk: &Bulk, leg: &Limb) -> Option<[Vec3; 4]> {
    let (points, ankle) = (measured(skeleton, bulk, leg)?, skeleton.at_zero.poses[leg.end()].origin);
    SLICES.into_iter().find_map(|slice| corners(&points, ankle, slice * skeleton.leg_length))
}

fn corners(points: &[Vec3], ankle: Vec3, thickness: f64) -> Option<[Vec3; 4]> {
    let [low, high] = bounds(points.iter().copied());
    let (size, bottom) = (high - low, || points.iter().filter(|point| point.z <= low.z + thickness));
    let corners = CORNERS.map(|[x, y]| {
        let reach = |point: &&Vec3| x * point.x / size.x + 0.5 * y * point.y / size.y;
        bottom().max_by(|a, b| reach(a).total_cmp(&reach(b))).map_or(low, |at| Vec3::new(at.x, at.y, low.z))
    });
    let area = (corners[2] - corners[0]).cross(&(corners[3] - corners[1])).z / 2.0;
    // A shape that is wider than it is long, or above the ankle, is not a foot where the file puts it.
    let is_foot = size.x > 0.8 * size.y && low.z < ankle.z + 0.01;
    (is_foot && area > 0.45 * size.x * size.y).then_some(corners)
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
