//! The messages of the hands, field for field. None has a checksum.

use super::messages::{ImuState, Message, MotorCmd, MotorState};
use serde::{Deserialize, Serialize};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Dex3Cmd {
    pub motor_cmd: Vec<MotorCmd>,
    pub reserve: [u32; 4],
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct PressSensorState {
    pub pressure: [f32; 12],
    pub temperature: [f32; 12],
    pub lost: u32,
    pub reserve: u32,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Dex3State {
    pub motor_state: Vec<MotorState>,
    pub press_sensor_state: Vec<PressSensorState>,
    pub imu_state: ImuState,
    /// `power_v`, `power_a`, `system_v` and `device_v`.
    pub supply: [f32; 4],
    pub error: [u32; 2],
    pub reserve: [u32; 2],
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct GoMotorCmd {
    pub mode: u8,
    pub q: f32,
    pub dq: f32,
    pub tau: f32,
    pub kp: f32,
    pub kd: f32,
    pub reserve: [u32; 3],
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct GoMotorState {
    pub mode: u8,
    pub q: f32,
    /// `dq`, `ddq`, `tau_est`, `q_raw`, `dq_raw` and `ddq_raw`.
    pub motion: [f32; 6],
    pub temperature: u8,
    pub lost: u32,
    pub reserve: [u32; 2],
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct GoCmds {
    pub cmds: Vec<GoMotorCmd>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct GoStates {
    pub states: Vec<GoMotorState>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct InspireCtrl {
    pub pos_set: Vec<i16>,
    pub angle_set: Vec<i16>,
    pub force_set: Vec<i16>,
    pub speed_set: Vec<i16>,
    pub mode: i8,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct InspireState {
    pub pos_act: Vec<i16>,
    pub angle_act: Vec<i16>,
    pub force_act: Vec<i16>,
    pub current: Vec<i16>,
    pub err: Vec<u8>,
    pub status: Vec<u8>,
    pub temperature: Vec<u8>,
}

macro_rules! types {
    ($($message:ty = $name:literal,)*) => {
        $(impl Message for $message {
            const TYPE: &'static str = $name;
        })*
    };
}

types! {
    Dex3Cmd = "unitree_hg::msg::dds_::HandCmd_",
    Dex3State = "unitree_hg::msg::dds_::HandState_",
    GoCmds = "unitree_go::msg::dds_::MotorCmds_",
    GoStates = "unitree_go::msg::dds_::MotorStates_",
    InspireCtrl = "inspire::inspire_hand_ctrl",
    InspireState = "inspire::inspire_hand_state",
}
