//! All that a `Teleop` has been told. The loop is deterministic, so this is what its pickle holds.

use handhold::{
    Assist, Configuration, Error, Foothold, HandInput, Input, Law, Pose, Request, Retarget, Robot, Role, Settings,
    Setup, Surface, Target, Teleop,
};
use serde::{Deserialize, Serialize};

/// A journal is given up after this many ticks or changes, so that a long run's memory stays flat. It is 12 MB then.
pub const MOST_TICKS: usize = 60_000;
const MOST_CHANGES: usize = 2_000;

pub const REQUESTS: [(&str, Request); 4] =
    [("load", Request::Load), ("unload", Request::Unload), ("close", Request::Close), ("open", Request::Open)];
pub const ROLES: [(&str, Role); 3] = [("auto", Role::Auto), ("brace", Role::Brace), ("grasp", Role::Grasp)];

/// One tick's input as plain numbers, which unlike JSON can hold a NaN.
pub type Row = [f64; 26];

/// Left hand, right hand, CoM and hold. A hand is its kind of target, seven numbers, request, role and payload.
fn encode(input: &Input) -> Row {
    let mut row = [0.0; 26];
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
    row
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
    input
}

/// A surface as it was given, since one rebuilt from its flattened corners could differ in the last bit.
#[derive(Clone, Serialize, Deserialize)]
pub struct Patch {
    pub corners: Vec<[f64; 3]>,
    pub normal: [f64; 3],
    pub friction: f64,
}

fn surfaces(patches: &[Patch]) -> Result<Vec<Surface>, Error> {
    let surface = |(index, patch): (usize, &Patch)| {
        Surface::polygon(&patch.corners, patch.normal, patch.friction)
            .map_err(|error| error.under(format_args!("surfaces[{index}]")))
    };
    patches.iter().enumerate().map(surface).collect()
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
    pub fn add_to(self, mut input: Input) -> Input {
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
    pub settings: Settings,
    pub friction: f64,
    pub footholds: [Foothold; 2],
    pub surfaces: Vec<Patch>,
    pub start: Option<Configuration>,
    /// Each with the number of ticks before it.
    pub changes: Vec<(usize, Change)>,
    #[serde(skip)]
    pub rows: Vec<Row>,
}

impl Journal {
    /// Builds the loop and takes it through everything in the journal.
    pub fn replay(&self, robot: &Robot) -> Result<Teleop, Error> {
        let mut setup = Setup::default();
        (setup.settings, setup.friction, setup.footholds) = (self.settings, self.friction, self.footholds);
        (setup.surfaces, setup.start) = (surfaces(&self.surfaces)?, self.start.clone());
        let mut teleop = Teleop::new(robot, &setup)?;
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
