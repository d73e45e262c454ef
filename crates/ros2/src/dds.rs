//! A ROS 2 node on DDS: its topics, their QoS, and its entry in the graph.
//!
//! This is written on `rustdds` and not on `ros2-client`, which fixes the ROS distribution when it is compiled.

use crate::messages::{Message, NodeEntitiesInfo, ParticipantEntitiesInfo};
use crate::{Environment, Names};
use handhold::Error;
use rustdds::no_key::{DataWriterCdr, SimpleDataReaderCdr};
use rustdds::policy::{Durability, History, Reliability, ResourceLimits};
use rustdds::{DomainParticipant, DomainParticipantBuilder, Duration, QosPolicies, QosPolicyBuilder};
use rustdds::{GUID, RTPSEntity, Timestamp, Topic, TopicKind};
use std::any::Any;
use std::net::Ipv4Addr;

/// `rustdds` refuses to write while this many samples lack a reliable reader's acknowledgement, whatever the depth.
/// A reader that dies must not stop the others' stream, so this outlasts its lease: a minute at 1 kHz.
const UNACKNOWLEDGED: i32 = 60_000;
/// The most messages taken from one topic at a time, so that a flood cannot stall the loop.
const MOST_TAKEN: usize = 256;

/// Who wrote a message.
pub type Sender = [u8; 16];

#[derive(Clone, Copy)]
pub enum Qos {
    /// Best effort and volatile, which every publisher matches. With its depth.
    Sensor(i32),
    /// The same, for large messages. `rustdds` would otherwise keep the last 64, whatever the depth.
    Bulky,
    /// Reliable and volatile, which every volatile subscription matches.
    Reliable(i32),
    /// Reliable and transient local.
    Latched(i32),
}

impl Qos {
    fn policies(self) -> QosPolicies {
        let reliable = Reliability::Reliable { max_blocking_time: Duration::ZERO };
        let (reliability, durability, depth) = match self {
            Self::Sensor(depth) => (Reliability::BestEffort, Durability::Volatile, depth),
            Self::Bulky => return limited(&Self::Sensor(1).policies(), 2),
            Self::Reliable(depth) => (reliable, Durability::Volatile, depth),
            Self::Latched(depth) => (reliable, Durability::TransientLocal, depth),
        };
        QosPolicyBuilder::new()
            .reliability(reliability)
            .durability(durability)
            .history(History::KeepLast { depth })
            .build()
    }
}

fn limited(policies: &QosPolicies, samples: i32) -> QosPolicies {
    let limits = ResourceLimits { max_samples: samples, max_instances: 1, max_samples_per_instance: samples };
    policies.modify_by(&QosPolicyBuilder::new().resource_limits(limits).build())
}

fn fault(error: impl std::fmt::Display) -> Error {
    Error::at("DDS", error)
}

pub struct Node {
    pub names: Names,
    participant: DomainParticipant,
    publisher: rustdds::Publisher,
    subscriber: rustdds::Subscriber,
    readers: Vec<GUID>,
    writers: Vec<GUID>,
    /// The writer that tells newcomers of this node.
    announcer: Option<Box<dyn Any>>,
}

impl Node {
    /// Opens the sockets.
    pub fn join(names: Names, environment: &Environment) -> Result<Self, Error> {
        let mut builder = DomainParticipantBuilder::new(environment.domain);
        if environment.localhost {
            builder = builder.with_only_networks([Ipv4Addr::LOCALHOST]);
        }
        let participant = builder.build().map_err(fault)?;
        let publisher = participant.create_publisher(&QosPolicies::qos_none()).map_err(fault)?;
        let subscriber = participant.create_subscriber(&QosPolicies::qos_none()).map_err(fault)?;
        Ok(Self {
            names,
            participant,
            publisher,
            subscriber,
            readers: Vec::new(),
            writers: Vec::new(),
            announcer: None,
        })
    }

    fn topic<M: Message>(&self, name: String, qos: Qos) -> Result<Topic, Error> {
        self.participant.create_topic(name, M::TYPE.into(), &qos.policies(), TopicKind::NoKey).map_err(fault)
    }

    pub fn subscribe<M: Message>(&mut self, name: &str, qos: Qos) -> Result<Reader<M>, Error> {
        let name = self.names.resolve(name);
        let topic = self.topic::<M>(format!("rt{name}"), qos)?;
        let reader = self.subscriber.create_simple_datareader_no_key(&topic, Some(qos.policies())).map_err(fault)?;
        self.readers.push(reader.guid());
        Ok(Reader { name, reader })
    }

    pub fn advertise<M: Message>(&mut self, name: &str, qos: Qos) -> Result<Writer<M>, Error> {
        self.writer(format!("rt{}", self.names.resolve(name)), qos)
    }

    fn writer<M: Message>(&mut self, name: String, qos: Qos) -> Result<Writer<M>, Error> {
        let (topic, policies) = (self.topic::<M>(name, qos)?, limited(&qos.policies(), UNACKNOWLEDGED));
        let writer = self.publisher.create_datawriter_no_key(&topic, Some(policies)).map_err(fault)?;
        self.writers.push(writer.guid());
        Ok(Writer(writer))
    }

    /// Puts the node in the ROS graph, with the topics that it has by now.
    pub fn announce(&mut self, environment: &Environment) -> Result<(), Error> {
        if environment.wide_gids {
            self.announce_with(|guid| (guid.to_bytes(), [0u8; 8]))
        } else {
            self.announce_with(|guid| guid.to_bytes())
        }
    }

    fn announce_with<Gid>(&mut self, gid: fn(&GUID) -> Gid) -> Result<(), Error>
    where
        ParticipantEntitiesInfo<Gid>: Message,
    {
        let node = NodeEntitiesInfo {
            namespace: self.names.namespace.clone(),
            name: self.names.node.clone(),
            readers: self.readers.iter().map(gid).collect(),
            writers: self.writers.iter().map(gid).collect(),
        };
        let writer = self.writer("ros_discovery_info".into(), Qos::Latched(1))?;
        writer.send(ParticipantEntitiesInfo { gid: gid(&self.participant.guid()), nodes: vec![node] });
        self.announcer = Some(Box::new(writer));
        Ok(())
    }
}

pub struct Writer<M: Message>(DataWriterCdr<M>);

impl<M: Message> Writer<M> {
    /// Never waits. False if the message was not taken.
    pub fn send(&self, message: M) -> bool {
        self.0.write(message, Some(Timestamp::now())).is_ok()
    }
}

pub struct Reader<M: Message> {
    /// The topic's full name.
    pub name: String,
    reader: SimpleDataReaderCdr<M>,
}

impl<M: Message> Reader<M> {
    /// What has arrived, oldest first. Never waits.
    pub fn take(&self) -> impl Iterator<Item = Result<(M, Sender), Error>> {
        self.reader.drain_read_notifications();
        std::iter::from_fn(|| self.reader.try_take_one().transpose()).take(MOST_TAKEN).map(|sample| {
            let unreadable = |_| Error::new(format_args!("a message is not a {} in plain CDR", M::TYPE));
            sample.map(|sample| (sample.sample, sample.writer_guid.to_bytes())).map_err(unreadable)
        })
    }
}
