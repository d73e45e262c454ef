//! The operator's input, from the keywords that `Teleop.tick` and `Cycle.step` share.

use crate::read::{self, Object, choose, field, keyword, number, optional, parse, vector};
use handhold::{Error, HandInput, Input, Pose, Request, Role, Step, Target, Walk};
use handhold_robot::check;
use pyo3::intern;
use pyo3::prelude::*;

/// A pickle holds the indices into these two, so add only at the end.
pub const REQUESTS: [(&str, Request); 4] =
    [("load", Request::Load), ("unload", Request::Unload), ("close", Request::Close), ("open", Request::Open)];
pub const ROLES: [(&str, Role); 3] = [("auto", Role::Auto), ("brace", Role::Brace), ("grasp", Role::Grasp)];

pub struct InputKeywords<'a, 'py> {
    pub left: Option<&'a Object<'py>>,
    pub right: Option<&'a Object<'py>>,
    pub com: Option<&'a Object<'py>>,
    pub hold: bool,
    pub walk: Option<&'a Object<'py>>,
    pub assist: Option<&'a str>,
    pub suggest: bool,
    pub object: Option<&'a Object<'py>>,
    pub accept: bool,
}

impl InputKeywords<'_, '_> {
    pub fn read(self) -> PyResult<Input> {
        let mut input = Input::default();
        input.hands = [keyword("left", self.left, hand_input)?, keyword("right", self.right, hand_input)?];
        (input.com, input.hold) = (keyword("com", self.com, vector)?, self.hold);
        input.walk = keyword("walk", self.walk, optional(walk))?;
        (input.assist, input.suggest, input.accept) = (parse("assist", self.assist)?, self.suggest, self.accept);
        input.object = keyword("object", self.object, optional(object_target))?;
        Ok(input)
    }
}

fn hand_input(hand: &Object<'_>) -> Result<HandInput, Error> {
    let mut input = HandInput::default();
    let position = field!(hand, "position", optional(vector))?;
    let aims = (field!(hand, "direction", optional(vector))?, field!(hand, "quaternion_xyzw", optional(vector))?);
    input.target = match (position, aims) {
        (None, (None, None)) => Target::Home,
        (Some(position), (Some(direction), None)) => Target::Pointing { position, direction },
        (Some(position), (None, Some(quaternion_xyzw))) => Target::Pose(Pose { position, quaternion_xyzw }),
        _ => return Err(Error::new("give `position` with one of `direction` and `quaternion_xyzw`, or none of them")),
    };
    input.request = field!(hand, "request", optional(|name| choose("request", read::text(name)?, &REQUESTS)))?;
    input.role = field!(hand, "role", |name| choose("role", read::text(name)?, &ROLES))?;
    input.payload = field!(hand, "payload", read::number)?;
    Ok(input)
}

/// A pickle keeps it as JSON, so it must be finite.
fn object_target(object: &Object<'_>) -> Result<Target, Error> {
    let target = hand_input(object)?.target;
    match &target {
        Target::Pointing { position, direction } => {
            check::finite("position", position).and(check::finite("direction", direction))?
        }
        Target::Pose(pose) => pose.validate()?,
        _ => {}
    }
    Ok(target)
}

fn walk(value: &Object<'_>) -> Result<Walk, Error> {
    let (py, has) = (value.py(), |name| value.hasattr(name).unwrap_or(false));
    if has(intern!(py, "foot")) {
        let foot = field!(value, "foot", |name| read::side(read::text(name)?))?;
        let step = Step::new(foot, field!(value, "position", vector)?, field!(value, "yaw_deg", number)?);
        Ok(if field!(value, "preview", read::flag)? { Walk::Preview(step) } else { Walk::Step(step) })
    } else if has(intern!(py, "forward")) {
        let (forward, left) = (field!(value, "forward", number)?, field!(value, "left", number)?);
        Ok(Walk::Stick { forward, left, turn: field!(value, "turn", number)? })
    } else if has(intern!(py, "yaw_deg")) {
        Ok(Walk::To { position: field!(value, "position", vector)?, yaw_deg: field!(value, "yaw_deg", number)? })
    } else if read::text(value).is_ok_and(|word| word == "stop") {
        Ok(Walk::Stop)
    } else {
        Err(read::expected("a Step, a Stick, a Destination or \"stop\"", value))
    }
}
