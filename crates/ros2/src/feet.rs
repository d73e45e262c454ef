//! The topics that command the feet. Each message is one command, so they are reliable.

use crate::dds::{Node, Qos, Reader};
use crate::intake::each;
use crate::messages::{Empty, PoseStamped};
use crate::names::topic;
use crate::operator::Operator;
use crate::status::Remarks;
use handhold::{Error, Pose, Side, Step, Walk};
use handhold_robot::spatial::Vec3;

const COMMANDS: Qos = Qos::Reliable(10);
/// An x axis whose level part is shorter than this gives no heading.
const LEAST_LEVEL: f64 = 0.1;

pub struct Feet {
    steps: [Reader<PoseStamped>; 2],
    goal: Reader<PoseStamped>,
    stop: Reader<Empty>,
}

/// The heading of a pose's x axis.
fn yaw_deg(pose: &Pose) -> Result<f64, Error> {
    let forward = pose.rotation() * Vec3::x();
    if forward.xy().norm() < LEAST_LEVEL {
        return Err(Error::at("orientation", "its x axis is upright, so it gives no heading"));
    }
    Ok(forward.y.atan2(forward.x).to_degrees())
}

impl Feet {
    pub fn new(node: &mut Node) -> Result<Self, Error> {
        Ok(Self {
            steps: [node.subscribe(topic::STEPS[0], COMMANDS)?, node.subscribe(topic::STEPS[1], COMMANDS)?],
            goal: node.subscribe(topic::WALK_GOAL, COMMANDS)?,
            stop: node.subscribe(topic::WALK_STOP, COMMANDS)?,
        })
    }

    /// Drops what has arrived.
    pub fn discard(&self) {
        self.steps.iter().chain([&self.goal]).flat_map(Reader::take).for_each(drop);
        self.stop.take().for_each(drop);
    }

    /// Hands on what has arrived. Commands that came together go in the order of their stamps, and a stop goes last.
    pub fn receive(
        &self,
        operator: &mut Operator,
        remarks: &mut Remarks,
        in_world: impl Fn(&PoseStamped) -> Result<Pose, Error>,
    ) {
        let mut commands = Vec::new();
        for (reader, foot) in
            [(&self.steps[0], Some(Side::Left)), (&self.steps[1], Some(Side::Right)), (&self.goal, None)]
        {
            each(reader, remarks, |message, _| {
                let pose = in_world(&message)?;
                let ([x, y, _], yaw_deg) = (pose.position, yaw_deg(&pose)?);
                let walk = match foot {
                    Some(foot) => Walk::Step(Step::new(foot, pose.position, yaw_deg)),
                    None => Walk::To { position: [x, y], yaw_deg },
                };
                commands.push((message.header.time().unwrap_or_default(), &reader.name, walk));
                Ok(())
            });
        }
        commands.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, name, walk) in commands {
            if let Err(cause) = operator.take_walk(walk) {
                remarks.ignored(name, cause, std::time::Instant::now());
            }
        }
        each(&self.stop, remarks, |_, _| operator.take_walk(Walk::Stop));
    }
}
