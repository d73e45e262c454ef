//! The standard messages, field for field. CDR has no field names, so only their order and types count.

use nalgebra::Isometry3;
use serde::{Deserialize, Serialize};
use std::time::{SystemTime, UNIX_EPOCH};

/// A type that a topic can have.
pub trait Message: Serialize + for<'a> Deserialize<'a> + 'static {
    /// Its name in DDS.
    const TYPE: &'static str;
}

macro_rules! messages {
    ($($($package:ident ::)? {$name:ident} { $($(#[$mark:meta])* $field:ident: $kind:ty),* $(,)? })*) => {$(
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
        pub struct $name { $($(#[$mark])* pub $field: $kind),* }
        $(impl Message for $name {
            const TYPE: &'static str = concat!(stringify!($package), "::msg::dds_::", stringify!($name), "_");
        })?
    )*};
}

messages! {
    {Time} { sec: i32, nanosec: u32 }
    {Header} { stamp: Time, frame_id: String }
    {Pose} { position: [f64; 3], orientation_xyzw: [f64; 4] }
    {TransformStamped} { header: Header, child_frame_id: String, transform: Pose }
    {PointField} { name: String, offset: u32, datatype: u8, count: u32 }
    {KeyValue} { key: String, value: String }
    {DiagnosticStatus} { level: u8, name: String, message: String, hardware_id: String, values: Vec<KeyValue> }
    std_msgs::{Empty} { structure_needs_at_least_one_member: u8 }
    std_msgs::{Float64} { data: f64 }
    geometry_msgs::{PointStamped} { header: Header, point: [f64; 3] }
    geometry_msgs::{PoseStamped} { header: Header, pose: Pose }
    geometry_msgs::{PolygonStamped} { header: Header, points: Vec<[f32; 3]> }
    tf2_msgs::{TFMessage} { transforms: Vec<TransformStamped> }
    diagnostic_msgs::{DiagnosticArray} { header: Header, status: Vec<DiagnosticStatus> }
    sensor_msgs::{Joy} { header: Header, axes: Vec<f32>, buttons: Vec<i32> }
    sensor_msgs::{JointState} {
        header: Header, name: Vec<String>, position: Vec<f64>, velocity: Vec<f64>, effort: Vec<f64>,
    }
    sensor_msgs::{PointCloud2} {
        header: Header, height: u32, width: u32, fields: Vec<PointField>, is_bigendian: bool, point_step: u32,
        row_step: u32, #[serde(with = "serde_bytes")] data: Vec<u8>, is_dense: bool,
    }
}

/// A participant with one node, as `ros2 node list` learns of it. The width of a `Gid` depends on the distribution.
#[derive(Serialize, Deserialize)]
pub struct ParticipantEntitiesInfo<Gid> {
    pub gid: Gid,
    pub nodes: Vec<NodeEntitiesInfo<Gid>>,
}

#[derive(Serialize, Deserialize)]
pub struct NodeEntitiesInfo<Gid> {
    pub namespace: String,
    pub name: String,
    pub readers: Vec<Gid>,
    pub writers: Vec<Gid>,
}

impl<Gid: Serialize + for<'a> Deserialize<'a> + 'static> Message for ParticipantEntitiesInfo<Gid> {
    const TYPE: &'static str = "rmw_dds_common::msg::dds_::ParticipantEntitiesInfo_";
}

impl Header {
    /// Stamped by the system's clock.
    pub fn now(frame: &str) -> Self {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        Self { stamp: Time { sec: now.as_secs() as i32, nanosec: now.subsec_nanos() }, frame_id: frame.to_owned() }
    }

    /// In seconds. A stamp of zero is none.
    pub fn time(&self) -> Option<f64> {
        (self.stamp != Time::default()).then(|| f64::from(self.stamp.sec) + 1e-9 * f64::from(self.stamp.nanosec))
    }
}

impl Pose {
    pub fn isometry(&self) -> Result<Isometry3<f64>, handhold::Error> {
        let pose = handhold::Pose { position: self.position, quaternion_xyzw: self.orientation_xyzw };
        pose.validate().map(|()| isometry(&pose))
    }
}

impl From<handhold::Pose> for Pose {
    fn from(pose: handhold::Pose) -> Self {
        Self { position: pose.position, orientation_xyzw: pose.quaternion_xyzw }
    }
}

pub fn isometry(pose: &handhold::Pose) -> Isometry3<f64> {
    Isometry3::from_parts(pose.position.into(), pose.rotation())
}

pub fn pose(isometry: &Isometry3<f64>) -> handhold::Pose {
    handhold::Pose::new(isometry.translation.vector, isometry.rotation)
}
