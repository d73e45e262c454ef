//! All that a `Teleop` has been told. The loop is deterministic, so this is what its pickle holds.

use crate::input::{REQUESTS, ROLES};
use crate::setup::{Given, Patch, surfaces};
use handhold::{Assist, Error, HandInput, Input, Law, Pose, Retarget, Robot, Role, Side, Step, Target, Teleop, Walk};
use serde::{Deserialize, Serialize};

/// A journal is given up after this many ticks or changes, so that a long run's memory stays flat. It is 15 MB then.
pub const MOST_TICKS: usize = 60_000;
const MOST_CHANGES: usize = 2_000;

/// One tick's input as plain numbers, which unlike JSON can hold a NaN.
pub type Row = [f64; 32];

/// Left hand, right hand, CoM, hold and walk. A hand is its kind of target, seven numbers, request, role and payload.
/// The rows of version 1 end before the walk.
fn encode(input: &Input) -> Row {
    let mut row = [0.0; 32];
    for (hand, row) in input.hands.iter().zip(row.chunks_exact_mut(11)) {
        let (kind, position, aim): (f64, &[f64], &[f64]) = match &hand.target {
            Target::Pointing { position, direction } => (1.0, position, direction),
            Target::Pose(pose) => (2.0, &pose.position, &pose.quaternion_xyzw),
            _ => (0.0, &[], &[]),
        };
        row.iter_mut().zip([kind].iter().chain(position).chain(aim)).for_each(|(to, from)| *to = *from);
        row[8] = REQUESTS.iter().position(|&(_, request)| Some(request) == hand.request).map_or(0, |at| at + 1) as f64;
        row[9] = ROLES.iter().position(|&(_, role)| role == hand.role).unwrap_or(0) as f64;
        row[10] = hand.payload;
    }
    row[22..25].copy_from_slice(&input.com);
    row[25] = input.hold.into();
    row[26..].copy_from_slice(&encode_walk(input.walk));
    row
}

/// Its kind, its foot, and up to four numbers.
fn encode_walk(walk: Option<Walk>) -> [f64; 6] {
    let step = |kind, Step { foot, position: [x, y, z], yaw_deg, .. }| [kind, f64::from(foot as u8), x, y, z, yaw_deg];
    match walk {
        Some(Walk::Step(asked)) => step(1.0, asked),
        Some(Walk::Preview(asked)) => step(2.0, asked),
        Some(Walk::Stick { forward, left, turn }) => [3.0, 0.0, forward, left, 0.0, turn],
        Some(Walk::To { position: [x, y], yaw_deg }) => [4.0, 0.0, x, y, 0.0, yaw_deg],
        Some(Walk::Stop) => [5.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        _ => [0.0; 6],
    }
}

fn decode_walk(&[.., kind, foot, x, y, z, turn]: &Row) -> Option<Walk> {
    let step = Step::new(if foot == 0.0 { Side::Left } else { Side::Right }, [x, y, z], turn);
    match kind as u8 {
        1 => Some(Walk::Step(step)),
        2 => Some(Walk::Preview(step)),
        3 => Some(Walk::Stick { forward: x, left: y, turn }),
        4 => Some(Walk::To { position: [x, y], yaw_deg: turn }),
        5 => Some(Walk::Stop),
        _ => None,
    }
}

fn decode(row: &Row) -> Input {
    let mut input = Input::default();
    for (HandInput { target, request, role, payload, .. }, row) in input.hands.iter_mut().zip(row.chunks_exact(11)) {
        let position = [row[1], row[2], row[3]];
        *target = match row[0] as u8 {
            1 => Target::Pointing { position, direction: [row[4], row[5], row[6]] },
            2 => Target::Pose(Pose { position, quaternion_xyzw: [row[4], row[5], row[6], row[7]] }),
            _ => Target::Home,
        };
        *request = REQUESTS.get((row[8] as usize).wrapping_sub(1)).map(|&(_, request)| request);
        *role = ROLES.get(row[9] as usize).map_or(Role::Auto, |&(_, role)| role);
        *payload = row[10];
    }
    (input.com, input.hold) = ([row[22], row[23], row[24]], row[25] != 0.0);
    input.walk = decode_walk(row);
    input
}

/// The part of the input that is for assistance. It seldom changes, and a row has no room for it.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Assistance {
    pub assist: Option<Assist>,
    pub suggest: bool,
    pub object: Option<Target>,
    pub accept: bool,
}

impl Assistance {
    pub fn of(&Input { assist, suggest, object, accept, .. }: &Input) -> Self {
        Self { assist, suggest, object, accept }
    }

    fn add_to(self, mut input: Input) -> Input {
        (input.assist, input.suggest, input.object, input.accept) =
            (self.assist, self.suggest, self.object, self.accept);
        input
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Change {
    Surfaces(Vec<Patch>),
    Retargeting(Retarget, Law),
    /// It goes with every row from here on.
    Assistance(Assistance),
}

impl Change {
    pub fn apply(&self, teleop: &mut Teleop) -> Result<(), Error> {
        match self {
            Self::Surfaces(patches) => teleop.set_surfaces(&surfaces(patches)?)?,
            Self::Retargeting(retarget, law) => teleop.set_retargeting(*retarget, *law),
            Self::Assistance(_) => {}
        }
        Ok(())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Journal {
    #[serde(flatten)]
    pub given: Given,
    /// Each with the number of ticks before it.
    pub changes: Vec<(usize, Change)>,
    #[serde(skip)]
    pub rows: Vec<Row>,
}

impl Journal {
    /// Builds the loop and takes it through everything in the journal.
    pub fn replay(&self, robot: &Robot) -> Result<Teleop, Error> {
        let mut teleop = Teleop::new(robot, &self.given.setup()?)?;
        let (mut changes, mut assistance) = (self.changes.iter().peekable(), Assistance::default());
        for tick in 0..=self.rows.len() {
            while let Some((_, change)) = changes.next_if(|(before, _)| *before == tick) {
                change.apply(&mut teleop)?;
                if let Change::Assistance(new) = change {
                    assistance = *new;
                }
            }
            if let Some(row) = self.rows.get(tick) {
                teleop.tick(&assistance.add_to(decode(row)));
            }
        }
        Ok(teleop)
    }

    /// What the last row went with.
    pub fn assistance(&self) -> Assistance {
        let given =
            |(_, change): &(usize, Change)| if let Change::Assistance(given) = change { Some(*given) } else { None };
        self.changes.iter().rev().find_map(given).unwrap_or_default()
    }

    /// Adds a tick, and tells whether there was room.
    pub fn add_tick(&mut self, input: &Input) -> bool {
        self.rows.push(encode(input));
        self.rows.len() <= MOST_TICKS
    }

    /// Adds a change, and tells whether there was room.
    pub fn add_change(&mut self, change: Change) -> bool {
        self.changes.push((self.rows.len(), change));
        self.changes.len() <= MOST_CHANGES
    }
}
