//! Every setting of the loop, and of the cycle around it.

use handhold_robot::{Error, Robot, check, files};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The shares of the torque limits and of the friction that are planned with on a robot, unless the settings say.
const TORQUE_SHARE: f64 = 0.9;
const FRICTION_SHARE: f64 = 0.85;
/// A robot whose arm reaches this many metres, or more, gets the default lengths as they are.
const FULL_REACH: f64 = 0.4;

/// What retargeting may change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Retarget {
    /// Nothing.
    None,
    /// Where the bracing hand lands.
    Contact,
    /// The chest, pelvis, CoM height and bracing hand's orientation, while that hand is loaded.
    Posture,
    /// Both.
    #[default]
    Both,
}

/// How retargeting chooses its changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Law {
    /// The IK raises the least distance to the nearest edges.
    #[default]
    Maximin,
    /// The law of McCrory et al.: gradient ascent on the setpoints.
    Paper,
}

/// What the robot does by itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Assist {
    /// Nothing.
    #[default]
    None,
    /// It places its CoM for the best margin that the reach allows. The operator's CoM offset is ignored.
    Com,
    /// It also braces with an idle hand when a reach needs that, and lets go afterwards.
    Full,
}

macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident = $default:literal in $lowest:literal..=$highest:literal,)*) => {
        /// The settings. Start from the default and change what you need.
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Settings {
            /// What retargeting may change.
            pub retarget: Retarget,
            /// How it chooses its changes.
            pub law: Law,
            /// What the robot does by itself.
            pub assist: Assist,
            /// Above this margin the posture is given back to the operator, in metres. Off by default.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub upper_margin: Option<f64>,
            /// The share of each torque limit that the loop plans with. By default 1, and 0.9 on a robot.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub torque_share: Option<f64>,
            /// The share of each contact's friction that the loop plans with. By default 1, and 0.85 on a robot.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub friction_share: Option<f64>,
            /// The edges of the pyramid inside each friction cone.
            #[serde(deserialize_with = "files::whole_number")]
            pub cone_edges: usize,
            /// Whether the CoM is held inside the region. Turn it off only to test where a robot really falls.
            pub bound_margin: bool,
            /// Whether capsules are kept clear of each other, the surfaces and the floor.
            pub avoid_collisions: bool,
            $($(#[$doc])* pub $name: f64,)*
        }

        impl Default for Settings {
            fn default() -> Self {
                Self {
                    retarget: Retarget::default(),
                    law: Law::default(),
                    assist: Assist::default(),
                    upper_margin: None,
                    torque_share: None,
                    friction_share: None,
                    cone_edges: 4,
                    bound_margin: true,
                    avoid_collisions: true,
                    $($name: $default,)*
                }
            }
        }

        impl Settings {
            pub(crate) fn validate(&self) -> Result<(), Error> {
                $(check::within(stringify!($name), self.$name, $lowest, $highest)?;)*
                check::within("cone_edges", self.cone_edges as f64, 3.0, 64.0)?;
                check::within("torque_share", self.torque_share.unwrap_or(1.0), 0.1, 1.0)?;
                check::within("friction_share", self.friction_share.unwrap_or(1.0), 0.1, 1.0)?;
                check::within("max_temperature", self.max_temperature, self.warm_temperature, 300.0)?;
                self.upper_margin.map_or(Ok(()), |upper| check::within("upper_margin", upper, self.min_margin, 10.0))
            }
        }
    };
}

settings! {
    /// The time that one tick covers, in seconds.
    period = 0.001 in 1e-4..=0.01,
    /// The margin that the CoM is held to, in metres.
    min_margin = 0.04 in 0.0..=1.0,
    /// The speed at which the CoM returns from below that margin, in m/s.
    recovery_speed = 0.15 in 0.01..=1.0,
    /// A hand previews the nearest surface within this distance, in metres.
    preview_distance = 1.0 in 0.0..=5.0,
    /// A hand whose target is this close to a surface counts as about to brace, in metres.
    engage_distance = 0.005 in 0.0..=5.0,
    /// A hand can be loaded from this far off its surface, in metres.
    load_distance = 0.12 in 0.02..=1.0,
    /// The gap between a surface and a hand that is not loaded, in metres.
    standoff = 0.01 in 0.002..=0.1,
    /// The time over which a hand's force, or a payload, ramps up or down, in seconds.
    load_ramp = 0.5 in 0.01..=10.0,
    /// The furthest that the bracing hand is shifted, in metres.
    max_shift = 0.15 in 0.0..=1.0,
    /// The shift stays this far inside a surface's rim, in metres. On a robot, a hand is loaded no nearer to it either.
    rim_inset = 0.07 in 0.0..=1.0,
    /// The highest speed of the shift, in m/s.
    shift_speed = 0.2 in 0.001..=1.0,
    /// `k_c`: the shift's speed for a unit of gradient.
    contact_gain = 2.0 in 0.0..=1000.0,
    /// `k_q`, of the `paper` law: the posture's speed for a unit of gradient.
    posture_gain = 12.0 in 0.0..=1000.0,
    /// `s_q⁺`, of the `paper` law: the posture is retargeted above this sensitivity.
    sensitivity_threshold = 0.01 in 0.0..=10.0,
    /// Of the `maximin` law: the chest or pelvis turns only for more margin than this, in metres per radian.
    posture_price = 0.005 in 0.001..=1.0,
    /// Of the `maximin` law: the fastest that it raises the margin, in m/s.
    margin_speed = 0.3 in 0.001..=1.0,
    /// Of the `maximin` law: an edge counts if it could become the nearest within this time, in seconds.
    horizon = 0.2 in 0.02..=5.0,
    /// The furthest that the chest and the pelvis are turned, in degrees.
    max_trunk_turn_deg = 35.0 in 0.0..=90.0,
    /// The furthest that the bracing hand is turned, in degrees.
    max_hand_turn_deg = 70.0 in 0.0..=150.0,
    /// The furthest that the CoM is lowered, in metres.
    max_com_drop = 0.07 in 0.0..=1.0,
    /// The furthest that the CoM is raised, in metres.
    max_com_rise = 0.04 in 0.0..=1.0,
    /// The speed at which the CoM's height is retargeted and given back, in m/s.
    height_speed = 0.1 in 0.001..=1.0,
    /// The speed at which orientations are given back, in degrees per second.
    return_speed_deg = 15.0 in 1.0..=180.0,
    /// A hand target that jumps further than this is rejected, in metres.
    max_input_jump = 0.5 in 0.01..=1000.0,
    /// A hand target that moves faster than this is rejected, in m/s.
    max_input_speed = 6.0 in 0.1..=1e6,
    /// The smoothed targets lag the operator's by this time, in seconds.
    smoothing = 0.05 in 0.01..=1.0,
    /// The highest speed of a smoothed hand target, in m/s.
    max_hand_speed = 1.0 in 0.01..=10.0,
    /// The highest speed of the smoothed CoM target, in m/s.
    max_com_speed = 0.3 in 0.01..=2.0,
    /// No joint moves faster than this or than its own limit, in rad/s.
    max_joint_speed = 6.0 in 0.1..=100.0,
    /// The highest acceleration of a joint, in rad/s².
    max_joint_acceleration = 60.0 in 1.0..=10000.0,
    /// The gap that capsules keep, in metres. From a surface's back and rim they keep 2.5 cm more.
    clearance = 0.01 in 0.0..=0.2,
    /// Where the soles offer less margin than this, `min_margin` shrinks in proportion, in metres.
    ample_footing = 0.08 in 0.001..=1.0,
    /// The longest step of a walk, as a share of the CoM's height.
    step_length = 0.25 in 0.02..=0.8,
    /// The sharpest turn in one step of a walk, in degrees.
    step_turn_deg = 25.0 in 2.0..=90.0,
    /// A foot clears what it steps over by this much, in metres.
    step_height = 0.03 in 0.005..=0.3,
    /// The highest speed of a foot, in m/s.
    step_speed = 0.4 in 0.02..=2.0,
    /// On a robot: how much nearer than it is said to be a surface may lie, in metres. A free hand keeps this far off.
    surface_doubt = 0.025 in 0.0..=0.1,
    /// On a robot: the speed at which a limb feels for its surface, in m/s.
    seek_speed = 0.07 in 0.005..=0.3,
    /// On a robot: a limb gives up this far behind where its surface was said to be, in metres.
    seek_depth = 0.05 in 0.0..=0.3,
    /// On a robot: the force at which a limb is felt to touch, as a share of the robot's weight.
    touch_force = 0.02 in 0.002..=0.5,
    /// On a robot: a contact that slides this far within about a second has slipped, in metres.
    slip_distance = 0.04 in 0.005..=1.0,
    /// On a robot: the share of the hands', CoM's and joints' highest speeds that is used. Accelerations go by its square.
    pace = 0.5 in 0.05..=1.0,
    /// Each drive's stiffness for a newton-metre of its joint's limit, per radian.
    drive_stiffness = 6.0 in 0.1..=100.0,
    /// Each drive's damping for a newton-metre of its joint's limit, in s/rad. It is never more than critical.
    drive_damping = 0.12 in 0.001..=1.0,
    /// Each rotor's inertia at its joint for a newton-metre of the limit, in s². The default is that of the G1's motors.
    rotor_inertia = 1.5e-4 in 0.0..=0.01,
    /// How hard the CoM is brought back. Its error decays this many times as fast as the robot would fall.
    balance_gain = 2.0 in 0.1..=10.0,
    /// How stiffly the pelvis is kept turned, as the frequency of a pendulum of the robot's height, in rad/s.
    pelvis_frequency = 3.5 in 0.5..=20.0,
    /// The time constant with which measured velocities are low-passed, in seconds.
    feedback_filter = 0.01 in 0.0..=0.2,
    /// The time constant with which a steady force on the robot is learned, in seconds.
    disturbance_time = 0.6 in 0.02..=10.0,
    /// The time constant with which a bearing limb gives way to the world, in seconds.
    yield_time = 0.02 in 0.002..=2.0,
    /// How far a standing leg gives way: from 0, which holds its position, to 1, which holds its force.
    foot_yield = 0.7 in 0.0..=1.0,
    /// The same of a bracing arm.
    hand_yield = 0.9 in 0.0..=1.0,
    /// A motor above this temperature is spared, in degrees Celsius.
    warm_temperature = 90.0 in 0.0..=300.0,
    /// A motor at this temperature sends the robot to damping, in degrees Celsius.
    max_temperature = 120.0 in 0.0..=300.0,
    /// The robot holds after this long with no usable observation, in seconds.
    observation_timeout = 0.02 in 0.001..=1.0,
    /// It goes to damping after this long, in seconds.
    blind_time = 0.1 in 0.001..=10.0,
    /// It holds if a joint stays this far from its desired position, in radians.
    max_tracking_error = 0.4 in 0.01..=10.0,
    /// It holds if the root link is tilted this far from where it should be, in degrees.
    max_tilt_deg = 15.0 in 1.0..=180.0,
    /// It goes to damping at this tilt, in degrees.
    fall_tilt_deg = 40.0 in 1.0..=180.0,
}

impl Settings {
    /// The defaults, with lengths to suit a small robot, and with those that its profile gives in their place.
    pub fn for_robot(robot: &Robot) -> Result<Self, Error> {
        Self::layered(robot, &Map::new())
    }

    /// The same, with these on top.
    #[doc(hidden)]
    pub fn layered(robot: &Robot, given: &Map<String, Value>) -> Result<Self, Error> {
        let read = |keys: &Map<String, Value>| {
            let settings: Self = files::from_value(Value::Object(keys.clone()))?;
            settings.validate().map(|()| settings)
        };
        let mut keys = Self::lengths_for(robot)?;
        keys.extend(robot.humanoid()?.profile.settings.clone());
        read(&keys).map_err(|error| error.under("the robot's settings"))?;
        keys.extend(given.clone());
        read(&keys).map_err(|error| error.under("settings"))
    }

    /// The settings that the loop runs with on a robot. Their `pace` is used up, so a second call changes nothing.
    pub(crate) fn on_a_robot(mut self) -> Self {
        let pace = std::mem::replace(&mut self.pace, 1.0);
        self.torque_share.get_or_insert(TORQUE_SHARE);
        self.friction_share.get_or_insert(FRICTION_SHARE);
        self.max_hand_speed = (self.max_hand_speed * pace).max(0.01);
        self.max_com_speed = (self.max_com_speed * pace).max(0.01);
        self.max_joint_speed = (self.max_joint_speed * pace).max(0.1);
        self.max_joint_acceleration = (self.max_joint_acceleration * pace * pace).max(1.0);
        self
    }

    /// The lengths that shrink with a small robot. At their defaults, its whole hand could lie within the clearance.
    fn lengths_for(robot: &Robot) -> Result<Map<String, Value>, Error> {
        let at = handhold_robot::Kinematics::new(robot.model(), &robot.standing());
        let share = (robot.humanoid()?.shoulder_and_reach(robot.model(), &at, 0).1 / FULL_REACH).clamp(0.2, 1.0);
        let Self { clearance, standoff, rim_inset, max_shift, max_com_drop, max_com_rise, .. } = Self::default();
        let lengths = [
            ("clearance", clearance),
            ("standoff", standoff),
            ("rim_inset", rim_inset),
            ("max_shift", max_shift),
            ("max_com_drop", max_com_drop),
            ("max_com_rise", max_com_rise),
        ];
        Ok(lengths.into_iter().map(|(key, length)| (key.to_owned(), (length * share).into())).collect())
    }

    pub(crate) fn shifts_contact(&self) -> bool {
        matches!(self.retarget, Retarget::Contact | Retarget::Both)
    }

    pub(crate) fn posture_law(&self) -> Option<Law> {
        matches!(self.retarget, Retarget::Posture | Retarget::Both).then_some(self.law)
    }
}
