//! What the node publishes.

use crate::dds::{Node, Qos, Writer};
use crate::messages::{
    DiagnosticArray, DiagnosticStatus, Float64, Header, JointState, KeyValue, PointStamped, PolygonStamped,
    PoseStamped, TFMessage, TransformStamped, isometry, pose,
};
use crate::names::topic;
use crate::status::{Hold, Level, Remarks};
use handhold::{Error, LinkId, Reason, Robot, Side, StepStage, Teleop};
use handhold_robot::{BASE, Kinematics};

/// ROS 2's default profile, and that of a tf broadcaster.
const USUAL: Qos = Qos::Reliable(10);
const TF: Qos = Qos::Reliable(100);

pub struct Outputs {
    node: String,
    robot: Robot,
    frame_prefix: String,
    /// By link.
    parents: Vec<Option<LinkId>>,
    joints: Writer<JointState>,
    base: Writer<PoseStamped>,
    hands: [Writer<PoseStamped>; 2],
    com: Writer<PointStamped>,
    tf: Writer<TFMessage>,
    region: Writer<PolygonStamped>,
    margin: Writer<Float64>,
    status: Writer<DiagnosticArray>,
}

/// A variant's name, as the files spell it.
fn word(variant: impl serde::Serialize) -> String {
    serde_json::json!(variant).as_str().unwrap_or_default().to_owned()
}

/// An empty region has no margin.
fn or_lowest(margin: Option<f64>) -> f64 {
    margin.unwrap_or(f64::NEG_INFINITY)
}

impl Outputs {
    pub fn new(node: &mut Node, robot: &Robot, frame_prefix: &str) -> Result<Self, Error> {
        Ok(Self {
            node: node.names.resolve("~"),
            robot: robot.clone(),
            frame_prefix: frame_prefix.into(),
            parents: robot.link_specs().iter().map(|link| robot.link(link.parent.as_ref()?).ok()).collect(),
            joints: node.advertise(topic::JOINTS, USUAL)?,
            base: node.advertise(topic::BASE, USUAL)?,
            hands: [node.advertise(topic::HANDS[0], USUAL)?, node.advertise(topic::HANDS[1], USUAL)?],
            com: node.advertise(topic::COM, USUAL)?,
            tf: node.advertise(topic::TF, TF)?,
            region: node.advertise(topic::REGION, USUAL)?,
            margin: node.advertise(topic::MARGIN, USUAL)?,
            status: node.advertise(topic::STATUS, USUAL)?,
        })
    }

    /// What a controller tracks. False if it could not be sent.
    pub fn send_desired(&self, header: &Header, teleop: &Teleop) -> bool {
        let (state, configuration) = (teleop.state(), &teleop.state().stance.configuration);
        let joints = JointState {
            header: header.clone(),
            name: self.robot.joints().iter().map(|joint| joint.name.clone()).collect(),
            position: configuration.joints.clone(),
            velocity: state.velocity[BASE..].to_vec(),
            effort: Vec::new(),
        };
        self.joints.send(joints)
            & self.base.send(PoseStamped { header: header.clone(), pose: configuration.base.into() })
    }

    /// What an operator looks at.
    pub fn send_view(&self, header: &Header, teleop: &Teleop) {
        let (state, model) = (teleop.state(), self.robot.model());
        let kinematics = Kinematics::new(model, &state.stance.configuration);
        let place = |link: LinkId| isometry(&(&kinematics.link_pose(model, link)).into());
        let frame = |link: LinkId| format!("{}{}", self.frame_prefix, self.robot.link_name(link));
        let transforms = (0..).map(LinkId).zip(&self.parents).map(|(link, parent)| TransformStamped {
            header: Header { frame_id: parent.map_or_else(|| header.frame_id.clone(), frame), ..header.clone() },
            child_frame_id: frame(link),
            transform: pose(&parent.map(place).unwrap_or_default().inv_mul(&place(link))).into(),
        });
        self.tf.send(TFMessage { transforms: transforms.collect() });
        for (writer, hand) in self.hands.iter().zip(&state.hands) {
            writer.send(PoseStamped { header: header.clone(), pose: hand.pose.into() });
        }
        self.com.send(PointStamped { header: header.clone(), point: state.com });
        let contacts = state.stance.contacts.iter();
        let heights = contacts.map(|contact| kinematics.link_point(model, contact.link, &contact.point.into()).z);
        let floor = heights.fold(state.com[2], f64::min);
        let points = teleop.region().vertices().iter().map(|&[x, y]| [x, y, floor].map(|value| value as f32));
        self.region.send(PolygonStamped { header: header.clone(), points: points.collect() });
        self.margin.send(Float64 { data: or_lowest(state.margin) });
    }

    pub fn send_status(&self, header: &Header, hold: Option<&Hold>, remarks: &Remarks, facts: Vec<(String, String)>) {
        let worst = remarks.iter().filter(|remark| remark.level > Level::Ok).max_by_key(|remark| remark.level);
        let held = hold.map_or(Level::Ok, |hold| match hold.reason {
            Reason::Released
            | Reason::NoOperator
            | Reason::NoRobot
            | Reason::Stopping
            | Reason::Stopped
            | Reason::Anchoring => Level::Warn,
            _ => Level::Error,
        });
        let message = hold.map(|hold| &hold.text).or(worst.map(|remark| &remark.text));
        let values = [("hold".into(), hold.map_or("", |hold| hold.reason.code()).into())].into_iter().chain(facts);
        let values =
            values.chain(remarks.iter().map(|remark| (format!("notice.{}", remark.code), remark.text.clone())));
        let status = DiagnosticStatus {
            level: held.max(worst.map_or(Level::Ok, |remark| remark.level)) as u8,
            name: self.node.clone(),
            message: message.map_or("Following the operator.".into(), String::clone),
            hardware_id: self.robot.name().into(),
            values: values.map(|(key, value)| KeyValue { key, value }).collect(),
        };
        self.status.send(DiagnosticArray { header: header.clone(), status: vec![status] });
    }
}

/// The status's values about the loop. `measured_margin` is left out with no robot.
pub fn facts(teleop: &Teleop, measured_margin: Option<Option<f64>>) -> Vec<(String, String)> {
    let state = teleop.state();
    let mut facts = vec![
        ("time".into(), format!("{:.4}", state.time)),
        ("mode".into(), word(state.mode)),
        ("surfaces".into(), teleop.surfaces().len().to_string()),
    ];
    let found = teleop.suggestions();
    let spot = |spot: &handhold::Spot| {
        let [x, y, z] = spot.position;
        format!("{} {x:.3} {y:.3} {z:.3} {:.3}", spot.hand, spot.reach)
    };
    facts.extend([("assist".into(), word(teleop.settings().assist)), ("verdict".into(), found.verdict.code().into())]);
    facts.extend(found.best.map(|best| ("best_spot".into(), spot(&found.spots[best]))));
    facts.extend(found.spots.iter().map(|each| ("spot".into(), spot(each))));
    facts.push(("walking".into(), teleop.is_walking().to_string()));
    for (side, foot) in Side::BOTH.into_iter().zip(&state.limbs) {
        facts.push((format!("{side}.foot"), foot.pose.position.map(|part| format!("{part:.4}")).join(" ")));
    }
    if let Some(footfall) = teleop.footfall() {
        let refusal = if let StepStage::Refused(why) = footfall.stage { why.code() } else { "" };
        let values = [
            ("number", footfall.number.to_string()),
            ("foot", word(footfall.step.foot)),
            ("stage", footfall.stage.code().into()),
            ("refusal", refusal.into()),
            ("margin", footfall.margin.map(|margin| margin.to_string()).unwrap_or_default()),
        ];
        facts.extend(values.map(|(key, value)| (format!("step.{key}"), value)));
    }
    facts.extend(measured_margin.map(|margin| ("measured_margin".into(), or_lowest(margin).to_string())));
    for (side, hand) in Side::BOTH.into_iter().zip(&state.hands) {
        let values =
            [("phase", word(hand.phase)), ("load", hand.load.to_string()), ("closed", hand.closed.to_string())];
        facts.extend(values.map(|(key, value)| (format!("{side}.{key}"), value)));
        facts.extend(hand.handle.map(|handle| (format!("{side}.handle"), handle.to_string())));
        let link = teleop.robot().humanoid().ok().map(|humanoid| humanoid.hands[side as usize].link);
        let contact = state.stance.contacts.iter().find(|contact| Some(contact.link) == link);
        facts.extend(
            contact.map(|contact| (format!("{side}.normal"), contact.normal.map(|part| part.to_string()).join(" "))),
        );
    }
    facts
}
