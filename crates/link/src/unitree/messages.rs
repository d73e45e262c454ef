//! The `unitree_hg` messages of the body, field for field.
//!
//! Serde has no arrays of more than 32 items. Those are nested here, which is the same on the wire.

use super::crc::Crc;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub const STATE_TOPIC: &str = "rt/lowstate";
pub const COMMAND_TOPIC: &str = "rt/lowcmd";
/// The `mode_pr` in which ankles and waist are pitch and roll joints, and not the motors of their linkages.
pub const PITCH_AND_ROLL: u8 = 0;
pub const MOTOR_ON: u8 = 1;

/// One item for each of the 35 slots.
type Slots<T> = [[T; 7]; 5];

pub trait Message: Serialize + DeserializeOwned + 'static {
    const TYPE: &'static str;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct MotorCmd {
    pub mode: u8,
    pub q: f32,
    pub dq: f32,
    pub tau: f32,
    pub kp: f32,
    pub kd: f32,
    pub reserve: u32,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct LowCmd {
    pub mode_pr: u8,
    pub mode_machine: u8,
    pub motor_cmd: Slots<MotorCmd>,
    pub reserve: [u32; 4],
    pub crc: u32,
}

impl Message for LowCmd {
    const TYPE: &'static str = "unitree_hg::msg::dds_::LowCmd_";
}

impl LowCmd {
    pub fn motors(&mut self) -> &mut [MotorCmd] {
        self.motor_cmd.as_flattened_mut()
    }

    pub fn checksum(&self) -> u32 {
        let start = Crc::new().bytes(&[self.mode_pr, self.mode_machine]);
        let motors = self.motor_cmd.as_flattened().iter().fold(start, |crc, motor| {
            crc.bytes(&[motor.mode]).floats(&[motor.q, motor.dq, motor.tau, motor.kp, motor.kd]).words(&[motor.reserve])
        });
        motors.words(&self.reserve).0
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct MotorState {
    pub mode: u8,
    pub q: f32,
    pub dq: f32,
    pub ddq: f32,
    pub tau_est: f32,
    /// The casing's, then the winding's.
    pub temperature: [i16; 2],
    pub vol: f32,
    pub sensor: [u32; 2],
    /// Any but 0 is a fault.
    pub motorstate: u32,
    pub reserve: [u32; 4],
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct ImuState {
    /// The scalar part comes first.
    pub quaternion: [f32; 4],
    pub gyroscope: [f32; 3],
    pub accelerometer: [f32; 3],
    pub rpy: [f32; 3],
    pub temperature: i16,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct LowState {
    pub version: [u32; 2],
    pub mode_pr: u8,
    pub mode_machine: u8,
    pub tick: u32,
    pub imu_state: ImuState,
    pub motor_state: Slots<MotorState>,
    pub wireless_remote: [[u8; 20]; 2],
    pub reserve: [u32; 4],
    pub crc: u32,
}

impl Message for LowState {
    const TYPE: &'static str = "unitree_hg::msg::dds_::LowState_";
}

impl LowState {
    pub fn motors(&self) -> &[MotorState] {
        self.motor_state.as_flattened()
    }

    pub fn checksum(&self) -> u32 {
        let imu = &self.imu_state;
        let head = Crc::new().words(&self.version).bytes(&[self.mode_pr, self.mode_machine]).words(&[self.tick]);
        let sensed = head.floats(&imu.quaternion).floats(&imu.gyroscope).floats(&imu.accelerometer).floats(&imu.rpy);
        let motors = self.motors().iter().fold(sensed.bytes(&imu.temperature.to_le_bytes()), |crc, motor| {
            crc.bytes(&[motor.mode])
                .floats(&[motor.q, motor.dq, motor.ddq, motor.tau_est])
                .bytes(motor.temperature.map(i16::to_le_bytes).as_flattened())
                .floats(&[motor.vol])
                .words(&motor.sensor)
                .words(&[motor.motorstate])
                .words(&motor.reserve)
        });
        motors.bytes(self.wireless_remote.as_flattened()).words(&self.reserve).0
    }
}
