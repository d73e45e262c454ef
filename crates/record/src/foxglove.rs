//! Messages in Foxglove's own schemas, which its 3D panel draws, and JSON schemas for all messages.

use crate::frame::Frame;
use base64::prelude::{BASE64_STANDARD, Engine};
use handhold::{Robot, Surface};
use handhold_robot::Kinematics;
use serde_json::{Map, Value, json};

/// Foxglove's `LineType`s.
const LINE_LOOP: u8 = 1;
const LINE_LIST: u8 = 2;
/// Keys whose values differ in type from one message or item to the next, which Foxglove's schemas cannot say.
const UNTYPED: [&str; 5] = ["target", "request", "surface", "scene", "robot"];
/// The key of a picture's bytes. Foxglove decodes them only if the schema says how.
const BYTES: &str = "data";

/// The JSON schema that a message fits. Keys that it lacks are allowed, and so is anything where it has a null.
pub(crate) fn schema_of(sample: &Value) -> Value {
    match sample {
        Value::Null => json!({}),
        Value::Bool(_) => json!({ "type": "boolean" }),
        Value::Number(_) => json!({ "type": "number" }),
        Value::String(_) => json!({ "type": "string" }),
        Value::Array(items) => json!({ "type": "array", "items": schema_of(items.first().unwrap_or(&json!({}))) }),
        Value::Object(fields) => {
            let typed = fields.iter().filter(|(key, value)| !value.is_null() && !UNTYPED.contains(&key.as_str()));
            let mut properties: Map<String, Value> =
                typed.map(|(key, value)| (key.clone(), schema_of(value))).collect();
            if fields.get(BYTES).is_some_and(Value::is_string) {
                properties[BYTES]["contentEncoding"] = "base64".into();
            }
            json!({ "type": "object", "properties": properties })
        }
    }
}

fn stamp(nanoseconds: u64) -> Value {
    json!({ "sec": nanoseconds / 1_000_000_000, "nsec": nanoseconds % 1_000_000_000 })
}

/// Rounded to 0.1 mm, since it is only drawn.
fn point(point: [f64; 3]) -> Value {
    let [x, y, z] = point.map(|value| (value * 1e4).round() / 1e4);
    json!({ "x": x, "y": y, "z": z })
}

fn pose(position: [f64; 3]) -> Value {
    json!({ "position": point(position), "orientation": { "x": 0, "y": 0, "z": 0, "w": 1 } })
}

fn color([r, g, b]: [f64; 3]) -> Value {
    json!({ "r": r, "g": g, "b": b, "a": 1 })
}

fn line(kind: u8, points: impl IntoIterator<Item = [f64; 3]>, thickness: f64, rgb: [f64; 3]) -> Value {
    let points: Vec<Value> = points.into_iter().map(point).collect();
    json!({
        "type": kind, "pose": pose([0.0; 3]), "thickness": thickness, "scale_invariant": false,
        "points": points, "color": color(rgb), "colors": [], "indices": [],
    })
}

/// The robot's capsules, the surfaces, the region, the CoM and the object.
pub(crate) fn scene(robot: &Robot, surfaces: &[Surface], frame: &Frame, time: u64) -> Value {
    let kinematics = Kinematics::new(robot.model(), &frame.actual);
    let capsules = robot.humanoid().map_or(&[][..], |humanoid| &humanoid.capsules);
    let limb = |capsule: &handhold_robot::Capsule| {
        line(LINE_LIST, capsule.segment(&kinematics).map(Into::into), 2.0 * capsule.radius, [0.6, 0.65, 0.7])
    };
    let mut lines: Vec<Value> = capsules.iter().map(limb).collect();
    lines.extend(surfaces.iter().map(|surface| line(LINE_LOOP, surface.corners(), 0.01, [0.9, 0.6, 0.0])));
    lines.push(line(LINE_LOOP, frame.region.iter().map(|&[x, y]| [x, y, 0.0]), 0.008, [0.0, 0.6, 0.45]));
    let ball = |(position, size, rgb)| json!({ "pose": pose(position), "size": point([size; 3]), "color": color(rgb) });
    let object = frame.object.map(|object| (object, 0.06, [0.0, 0.45, 0.7]));
    let spheres: Vec<Value> =
        [([frame.com[0], frame.com[1], 0.0], 0.03, [0.85, 0.35, 0.0])].into_iter().chain(object).map(ball).collect();
    json!({ "deletions": [], "entities": [{
        "timestamp": stamp(time), "frame_id": "world", "id": "handhold", "lifetime": stamp(0), "frame_locked": false,
        "metadata": [], "arrows": [], "cubes": [], "spheres": spheres, "cylinders": [], "lines": lines,
        "triangles": [], "texts": [], "models": [],
    }] })
}

/// One picture from the robot's camera.
pub(crate) fn image(jpeg: &[u8], time: u64) -> Value {
    json!({ "timestamp": stamp(time), "frame_id": "camera", BYTES: BASE64_STANDARD.encode(jpeg), "format": "jpeg" })
}

/// The root link's pose.
pub(crate) fn transform(frame: &Frame, time: u64) -> Value {
    let [x, y, z, w] = frame.actual.base.quaternion_xyzw;
    json!({
        "timestamp": stamp(time), "parent_frame_id": "world", "child_frame_id": "base",
        "translation": point(frame.actual.base.position), "rotation": { "x": x, "y": y, "z": z, "w": w },
    })
}
