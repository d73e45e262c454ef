//! Which slot of the messages each of a profile's joints is in, and whether the profile fits the robot that is heard.

use super::messages::{LowState, MotorState, PITCH_AND_ROLL};
use handhold::{Error, Robot};
use serde::Deserialize;

const MACHINES: &str = include_str!("machines.toml");
/// The IMU's link must have its body's axes to within this, in each entry of the rotation.
const SAME_AXES: f64 = 1e-3;

#[derive(Deserialize)]
struct Machines {
    families: Vec<Family>,
}

#[derive(Debug, Deserialize)]
struct Family {
    name: String,
    /// The link that carries the IMU of the state.
    imu: String,
    /// Their joints' names.
    slots: Vec<String>,
    variants: Vec<Variant>,
    weaker: Vec<Weaker>,
}

#[derive(Debug, Deserialize)]
struct Variant {
    name: String,
    machines: Vec<u8>,
    /// The slots that have no joint.
    empty: Vec<usize>,
}

#[derive(Debug, Deserialize)]
struct Weaker {
    slots: Vec<usize>,
    machines: Vec<u8>,
    torque: f64,
}

#[derive(Debug)]
pub struct Table {
    /// By joint of the profile.
    pub slots: Vec<usize>,
    family: Family,
}

impl Table {
    /// Finds the family that has all the profile's joints.
    pub fn new(robot: &Robot) -> Result<Self, Error> {
        let slot = |family: &Family, name: &str| family.slots.iter().position(|known| known == name);
        let strangers =
            |family: &Family| robot.joints().iter().filter(|joint| slot(family, &joint.name).is_none()).count();
        let families = handhold_robot::files::parse::<Machines>(MACHINES)?.families;
        let family = families.into_iter().min_by_key(strangers).ok_or_else(|| Error::new("no machines are known"))?;
        let slots = robot.joints().iter().map(|joint| {
            slot(&family, &joint.name).ok_or_else(|| {
                let (name, joint) = (robot.name(), &joint.name);
                Error::new(format_args!(
                    "the profile `{name}` does not fit a Unitree G1 or H1-2, which has no joint `{joint}`; a finger's \
                     joints belong in the profile's `locked`"
                ))
            })
        });
        let slots = slots.collect::<Result<_, _>>()?;
        let links = &robot.model().links;
        let (given, real) = (&links[robot.humanoid()?.imu.0], &links[robot.link(&family.imu)?.0]);
        if given.body != real.body || (given.placement.rotation - real.placement.rotation).amax() > SAME_AXES {
            let Family { name, imu, .. } = &family;
            return Err(Error::new(format_args!(
                "the {name} has its IMU on `{imu}`, so its profile needs imu = \"{imu}\""
            )));
        }
        Ok(Self { slots, family })
    }

    /// The name of the robot that sent a state, if the profile fits it.
    pub fn identify(&self, robot: &Robot, state: &LowState) -> Result<String, Error> {
        let (Family { name, variants, .. }, machine) = (&self.family, state.mode_machine);
        let variant = variants.iter().find(|variant| variant.machines.contains(&machine));
        if variant.is_none() && !variants.is_empty() {
            return Err(Error::new(format_args!("the robot reports mode_machine {machine}, which is no known {name}")));
        }
        if state.mode_pr != PITCH_AND_ROLL {
            return Err(Error::new(
                "the robot reports its linkages' motors (mode_pr 1), and not pitch and roll; restart it",
            ));
        }
        let kind = variant.map_or(String::new(), |variant| format!(" with {}", variant.name));
        let title = format!("{name}{kind} (mode_machine {machine})");
        match self.misfit(robot, state, variant) {
            Some(cause) => {
                Err(Error::new(format_args!("the profile `{}` does not fit this {title}: {cause}", robot.name())))
            }
            None => Ok(title),
        }
    }

    fn misfit(&self, robot: &Robot, state: &LowState, variant: Option<&Variant>) -> Option<String> {
        let reports = |motor: &MotorState| motor.mode != 0 || motor.temperature != [0; 2] || motor.vol != 0.0;
        // A simulator may fill in none of these, and `mode_machine` must then do.
        let tells = variant.is_none() || state.motors().iter().any(reports);
        state.motors().iter().enumerate().find_map(|(slot, motor)| {
            let Some(name) = self.family.slots.get(slot) else {
                let is_stranger = variant.is_none() && reports(motor);
                return is_stranger.then(|| format!("slot {slot} reports a motor, so it is another robot"));
            };
            let joint = self.slots.iter().position(|&used| used == slot).map(|joint| &robot.joints()[joint]);
            let mut weaker = self.family.weaker.iter();
            let weaker =
                weaker.find(|weaker| weaker.slots.contains(&slot) && weaker.machines.contains(&state.mode_machine));
            match (joint, variant.is_some_and(|variant| variant.empty.contains(&slot))) {
                (None, true) => None,
                (Some(_), true) => Some(format!("the robot has no `{name}`; draft a profile from its own URDF")),
                (None, false) => Some(format!("the profile does not drive `{name}`, which would be left limp")),
                (Some(_), false) if tells && !reports(motor) => {
                    Some(format!("slot {slot}, `{name}`, reports no motor"))
                }
                (Some(joint), false) => weaker.filter(|weaker| joint.torque_limit > weaker.torque).map(|weaker| {
                    let (real, given) = (weaker.torque, joint.torque_limit);
                    format!("`{name}` gives {real} N·m, and the profile counts on {given}; set its `torque_limits`")
                }),
            }
        })
    }
}
