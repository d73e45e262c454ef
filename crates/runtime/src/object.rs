//! The thing to fetch: where it is, who holds it, and how well it was grasped.

use handhold::{HandState, Input, Role, Side, Target};
use handhold_robot::spatial::Vec3;
use handhold_scene::file::Object;
use serde::Serialize;

/// A grasp succeeds within this distance, in metres, and this angle, in degrees.
const GRASP_DISTANCE: f64 = 0.05;
const GRASP_ANGLE_DEG: f64 = 20.0;
/// A hand whose target is this near the object is grasping, and is never shifted, in metres.
const GRASPING_WITHIN: f64 = 0.12;

/// How well a hand met the object as it closed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Grasp {
    /// The hand.
    pub hand: Side,
    /// From its tip to the object, in metres.
    pub position_error: f64,
    /// Between the way that it points and the object's approach.
    pub angle_error_deg: f64,
    /// Whether it holds the object.
    pub success: bool,
}

impl Grasp {
    /// Of a hand with this tip and pointing direction, on an object that is now at `position`.
    pub(crate) fn judge(hand: Side, (tip, direction): (Vec3, Vec3), position: [f64; 3], object: &Object) -> Self {
        let position_error = (tip - Vec3::from(position)).norm();
        let angle_error_deg = direction.angle(&Vec3::from(object.approach)).to_degrees();
        let success = position_error <= GRASP_DISTANCE && angle_error_deg <= GRASP_ANGLE_DEG;
        Self { hand, position_error, angle_error_deg, success }
    }
}

/// Tells the loop where the object now is, which hand is near it, and what its `carrier` holds.
pub(crate) fn inform(
    mut input: Input,
    hands: &[HandState; 2],
    position: [f64; 3],
    carrier: Option<Side>,
    object: &Object,
) -> Input {
    input.object = input.object.or(Some(Target::Pointing { position, direction: object.approach }));
    for ((side, asked), hand) in Side::BOTH.into_iter().zip(&mut input.hands).zip(hands) {
        let distance = (Vec3::from(position) - Vec3::from(hand.nominal.position)).norm();
        if distance < GRASPING_WITHIN && asked.role == Role::Auto {
            asked.role = Role::Grasp;
        }
        if carrier == Some(side) {
            asked.payload += object.mass;
        }
    }
    input
}
