//! What the operator asks for

use crate::boundary::{choose, given, succeeds};
use handhold::{Error, HandInput, Input, Request, Target};

/// It keeps its targets from tick to tick. Any value is safe: a bad one is held off, and gives a notice.
pub type HandholdInput = Input;

/// Sides.
pub const HANDHOLD_LEFT: u32 = 0;
pub const HANDHOLD_RIGHT: u32 = 1;

/// Requests to a hand: to lean on its surface, to stop leaning, to grasp, and to let go.
pub const HANDHOLD_LOAD: u32 = 0;
pub const HANDHOLD_UNLOAD: u32 = 1;
pub const HANDHOLD_CLOSE: u32 = 2;
pub const HANDHOLD_OPEN: u32 = 3;

fn hand(input: Option<&mut Input>, side: u32) -> Result<&mut HandInput, Error> {
    choose("side", &mut given(input)?.hands, side)
}

/// The input for one tick or step. What it requests is not requested again.
pub fn spend(input: &mut Input) -> Input {
    let asked = *input;
    input.hands.iter_mut().for_each(|hand| hand.request = None);
    asked
}

/// The input to stand at rest.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_input_new() -> Option<Box<HandholdInput>> {
    Some(Box::default())
}

#[unsafe(no_mangle)]
pub extern "C" fn handhold_input_free(input: Option<Box<HandholdInput>>) {
    drop(input);
}

/// Sends a hand's tip to a position, pointing in a direction.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_input_point(
    input: Option<&mut HandholdInput>,
    side: u32,
    position: Option<&[f64; 3]>,
    direction: Option<&[f64; 3]>,
) -> bool {
    succeeds(|| {
        hand(input, side)?.target = Target::Pointing { position: *given(position)?, direction: *given(direction)? };
        Ok(())
    })
}

/// Sends a hand to where it is at rest.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_input_home(input: Option<&mut HandholdInput>, side: u32) -> bool {
    succeeds(|| hand(input, side).map(|hand| hand.target = Target::Home))
}

/// Makes a request in the next tick or step, and only in that one.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_input_request(input: Option<&mut HandholdInput>, side: u32, request: u32) -> bool {
    let requests = [Request::Load, Request::Unload, Request::Close, Request::Open];
    succeeds(|| {
        hand(input, side)?.request = Some(choose("request", requests, request)?);
        Ok(())
    })
}

/// Sets the CoM's offset from where it is at rest.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_input_com(input: Option<&mut HandholdInput>, offset: Option<&[f64; 3]>) -> bool {
    succeeds(|| {
        given(input)?.com = *given(offset)?;
        Ok(())
    })
}

/// Holds the robot still, or ends that. Hold while your own input is stale.
#[unsafe(no_mangle)]
pub extern "C" fn handhold_input_hold(input: Option<&mut HandholdInput>, hold: bool) -> bool {
    succeeds(|| given(input).map(|input| input.hold = hold))
}
