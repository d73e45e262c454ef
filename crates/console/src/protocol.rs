//! What a page sends: one JSON value in each text message. `web/src/protocol.ts` is the other side.

use handhold::{Assist, Law, Request, Retarget, Side, Target, Walk};
use serde::{Deserialize, Serialize};

/// The longest message, in bytes. A page's are under 600.
pub const LONGEST: usize = 4096;
/// No number in a target is larger.
const LARGEST: f64 = 1e6;

/// A socket's number. None is used twice.
pub type Client = u64;

/// Where the operator wants the hands and the CoM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Targets {
    /// Left, then right.
    pub hands: [Target; 2],
    /// The offset from the CoM at rest.
    pub com: [f64; 3],
}

/// One message from a page.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(clippy::large_enum_variant, reason = "the live loop would have to free a box")]
pub enum Command {
    /// The driver's targets, which are also its heartbeat.
    Input {
        /// The anchoring that the targets start from. Those of an earlier one are not followed.
        epoch: u32,
        /// Comes back in the first frame that shows this input.
        sequence: u32,
        /// The page cannot drive just now: it is hidden, or has lost tracking.
        hold: bool,
        targets: Targets,
        /// A stick or a preview, which lasts until the next input.
        #[serde(default)]
        walk: Option<Walk>,
    },
    Hand(Side, Request),
    Retargeting(Retarget, Law),
    /// A step, a goal, or the end of a walk.
    Walk(Walk),
    Assist(Assist),
    /// Brace on the best spot that is suggested.
    Accept,
    /// Bring a real robot to its standing posture, and then have it balance.
    Start,
    Begin,
    /// Let a real robot's motors only damp, for good. A viewer may give this too.
    Damp,
    /// Take the driver's seat, if it is vacant.
    Drive,
    /// Leave it.
    Watch,
    /// Hold still. A viewer may give this too.
    Stop,
    Resume,
    /// Bring the targets to where the robot is.
    Reanchor,
    /// Start the scene anew. A real robot takes neither this nor a demonstration.
    Reset,
    /// Reset and play the scene's own operator, or take over from it.
    Demonstrate(bool),
}

impl Command {
    /// Reads and checks a message.
    pub fn parse(text: &str) -> Result<Self, String> {
        let command = serde_json::from_str(text).map_err(|error| error.to_string())?;
        let sound = |numbers: &[f64]| numbers.iter().all(|number| number.abs() < LARGEST);
        let turns = |numbers: &[f64]| sound(numbers) && numbers.iter().any(|number| number.abs() > 1e-6);
        let usable = |target: &Target| match target {
            Target::Pointing { position, direction } => sound(position) && turns(direction),
            Target::Pose(pose) => sound(&pose.position) && turns(&pose.quaternion_xyzw),
            _ => true,
        };
        match command {
            Self::Input { targets, .. } if !(sound(&targets.com) && targets.hands.iter().all(usable)) => {
                Err("a target has a huge number, or a direction or quaternion of length zero".into())
            }
            Self::Input { walk: Some(walk), .. } if !matches!(walk, Walk::Stick { .. } | Walk::Preview(_)) => {
                Err("an input's walk is a stick or a preview, and any other is a command of its own".into())
            }
            _ => Ok(command),
        }
    }
}
