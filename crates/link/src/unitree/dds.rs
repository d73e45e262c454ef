//! A DDS participant on one network interface.

use super::messages::Message;
use crate::network::Network;
use handhold::Error;
use rustdds::no_key::{DataWriterCdr, SimpleDataReaderCdr};
use rustdds::policy::{History, Reliability, ResourceLimits};
use rustdds::{DomainParticipant, DomainParticipantBuilder, Duration, QosPolicies, QosPolicyBuilder};
use rustdds::{Timestamp, Topic, TopicKind};
use std::net::Ipv4Addr;
use std::task::Waker;

/// The last domain whose ports all exist.
const LAST_DOMAIN: u16 = 232;
/// `rustdds` refuses to write while this many samples lack a reliable reader's acknowledgement. A reader that dies must
/// not stop the robot's commands, so this outlasts its lease.
const UNACKNOWLEDGED: i32 = 60_000;
/// A reader keeps this many samples, and no more are taken at a time, so that a flood cannot hold up the commands.
const DEPTH: i32 = 64;

fn fault(error: impl std::fmt::Display) -> Error {
    Error::at("DDS", error)
}

/// The addresses of the interface that the user has named.
fn addresses(name: &str) -> Result<Vec<Ipv4Addr>, Error> {
    let interfaces = netdev::get_interfaces();
    let Some(interface) = interfaces.iter().find(|interface| interface.name == name) else {
        return Err(Error::unknown("network interface", name, interfaces.iter().map(|known| known.name.as_str())));
    };
    if !interface.is_up() || interface.ipv4.is_empty() {
        return Err(Error::new(format_args!("{name} is down, or has no IPv4 address")));
    }
    Ok(interface.ipv4.iter().map(|network| network.addr()).collect())
}

pub struct Node {
    participant: DomainParticipant,
    subscriber: rustdds::Subscriber,
    /// A node that listens has none, so it cannot make a writer.
    publisher: Option<rustdds::Publisher>,
}

impl Node {
    /// Opens the sockets. The threads of DDS take the caller's priority.
    pub fn join(network: &Network) -> Result<Self, Error> {
        handhold_robot::check::within("--domain", network.domain.into(), 0.0, LAST_DOMAIN.into())?;
        let addresses = addresses(&network.interface).map_err(|error| error.under("--interface"))?;
        let participant =
            DomainParticipantBuilder::new(network.domain).with_only_networks(addresses).build().map_err(fault)?;
        let subscriber = participant.create_subscriber(&QosPolicies::qos_none()).map_err(fault)?;
        let publisher = (!network.listen).then(|| participant.create_publisher(&QosPolicies::qos_none()));
        Ok(Self { publisher: publisher.transpose().map_err(fault)?, subscriber, participant })
    }

    fn topic<M: Message>(&self, name: &str, qos: &QosPolicies) -> Result<Topic, Error> {
        self.participant.create_topic(name.into(), M::TYPE.into(), qos, TopicKind::NoKey).map_err(fault)
    }

    /// A best-effort reader, which every writer matches.
    pub fn reader<M: Message>(&self, name: &str) -> Result<Reader<M>, Error> {
        let qos = QosPolicyBuilder::new().reliability(Reliability::BestEffort);
        let qos = qos.history(History::KeepLast { depth: DEPTH }).build();
        let reader = self.subscriber.create_simple_datareader_no_key(&self.topic::<M>(name, &qos)?, Some(qos));
        reader.map(Reader).map_err(fault)
    }

    /// A reliable writer, which every reader matches. It keeps only its newest sample, and never waits.
    pub fn writer<M: Message>(&self, name: &str) -> Result<Writer<M>, Error> {
        let publisher = self.publisher.as_ref().ok_or_else(|| fault("a link that listens has no writers"))?;
        let qos = QosPolicyBuilder::new()
            .reliability(Reliability::Reliable { max_blocking_time: Duration::ZERO })
            .history(History::KeepLast { depth: 1 });
        let limits =
            ResourceLimits { max_samples: UNACKNOWLEDGED, max_instances: 1, max_samples_per_instance: UNACKNOWLEDGED };
        let topic = self.topic::<M>(name, &QosPolicies::qos_none())?;
        publisher.create_datawriter_no_key(&topic, Some(qos.resource_limits(limits).build())).map(Writer).map_err(fault)
    }
}

pub struct Writer<M: Message>(DataWriterCdr<M>);

impl<M: Message> Writer<M> {
    /// False if the message was not taken.
    pub fn send(&self, message: M) -> bool {
        self.0.write(message, Some(Timestamp::now())).is_ok()
    }
}

pub struct Reader<M: Message>(SimpleDataReaderCdr<M>);

impl<M: Message> Reader<M> {
    /// What others have sent, oldest first, with `None` for what cannot be read. It never waits.
    pub fn take(&self) -> impl Iterator<Item = Option<M>> {
        self.0.drain_read_notifications();
        let own = self.0.guid().prefix;
        let samples = std::iter::from_fn(|| self.0.try_take_one().transpose()).take(DEPTH as usize).map(Result::ok);
        let others =
            samples.filter(move |sample| sample.as_ref().is_none_or(|sample| sample.writer_guid.prefix != own));
        others.map(|sample| sample.map(|sample| sample.sample))
    }

    /// Wakes this once, when the next sample comes.
    pub fn wake(&self, waker: &Waker) {
        self.0.set_waker(Some(waker.clone()));
    }
}
