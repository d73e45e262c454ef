//! Decides, in each tick, whether the robot follows, holds or damps. It reads no clock.
//!
//! An operator that keeps epochs has its targets re-anchored after every hold but a hiccup, and a new epoch starts. The
//! robot moves again only on input of that epoch, so neither a delayed packet nor a hand that has moved meanwhile can
//! make it jump.

use super::arming::{Arming, Stage};
use super::status::{Order, Reason, Status};
use serde::{Deserialize, Serialize};

/// A robot has come to rest after holding for this long, in seconds.
const SETTLING: f64 = 0.25;
/// After a silence that held it for less than this, it carries on toward its targets, in seconds.
const HICCUP: f64 = 0.23;

/// What a front end says of its operator in one tick.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Presence {
    /// Why the robot must hold, for as long as this is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hold: Option<Reason>,
    /// The re-anchoring that the operator's targets start from, if it keeps count.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub epoch: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Supervisor {
    pub status: Status,
    /// Counts the re-anchorings.
    pub epoch: u32,
    /// Whether the targets must be anchored before the robot moves again.
    pub adrift: bool,
    /// Whether they are anchored in this tick.
    pub anchors: bool,
    arming: Arming,
    stop: Option<Reason>,
    damping: Option<Reason>,
    /// For how long the robot has been held, in seconds.
    held: f64,
}

impl Supervisor {
    pub fn new() -> Self {
        let (epoch, adrift, anchors, arming, stop, damping) = Default::default();
        Self { status: Status::Following, epoch, adrift, anchors, arming, stop, damping, held: SETTLING }
    }

    /// The first reason for a stop or for damping is the one that is kept.
    pub fn order(&mut self, order: Order) {
        match order {
            Order::Stop(reason) => self.stop = self.stop.or(Some(reason)),
            Order::Resume => self.stop = None,
            Order::Reanchor => self.adrift = true,
            Order::Damp(reason) => self.damping = self.damping.or(Some(reason)),
            Order::Wait(reason) => self.arming.wait(reason),
            Order::Start if self.overruling() == Some(Status::Waiting(Reason::NotStarted)) => {
                self.arming.stage = Stage::Ramping;
            }
            Order::Start => {}
            Order::Begin if self.overruling() == Some(Status::Standing(Reason::NotBegun)) => {
                self.arming.stage = Stage::Balancing;
            }
            Order::Begin => self.stop = self.stop.filter(|&reason| reason == Reason::Stopped),
        }
        self.status = self.overruling().unwrap_or(self.status);
    }

    /// Whether the robot has been told to wait, and has not begun to balance since.
    pub fn is_arming(&self) -> bool {
        self.arming.status(None).is_some()
    }

    /// Whether it will never move again.
    pub fn has_ended(&self) -> bool {
        self.damping.is_some()
    }

    /// Takes what the watch has found while the robot is being armed. A fault of a robot that waits only keeps it from
    /// starting, and a wrong posture only keeps it from balancing.
    pub fn found_while_arming(&mut self, fault: Option<Order>, ramp_is_done: bool) {
        self.arming.obstacle = match fault {
            Some(Order::Stop(reason) | Order::Damp(reason)) => Some(reason),
            _ => None,
        };
        let passes =
            self.arming.is_waiting() || matches!(fault, Some(Order::Stop(Reason::Tilted | Reason::NotTracking)));
        fault.into_iter().filter(|_| !passes).for_each(|order| self.order(order));
        if ramp_is_done && self.arming.stage == Stage::Ramping {
            self.arming.stage = Stage::Standing;
        }
    }

    /// The status, if the operator has no say in it.
    fn overruling(&self) -> Option<Status> {
        let damping = self.damping.filter(|_| !self.arming.is_waiting());
        damping.map(Status::Damping).or(self.arming.status(self.damping.or(self.stop)))
    }

    pub fn decide(&mut self, presence: Presence, period: f64) {
        if self.arming.stage == Stage::BeforeFirstTick {
            self.arming.stage = Stage::Balancing;
        }
        let overruling = self.overruling();
        let cause = overruling.and_then(Status::reason).or(self.stop).or(presence.hold);
        self.adrift |=
            presence.epoch.is_some() && cause.is_some_and(|cause| cause != Reason::Silent || self.held > HICCUP);
        self.anchors = self.adrift && self.held >= SETTLING;
        if self.anchors && cause.is_none() {
            (self.adrift, self.epoch) = (false, self.epoch.wrapping_add(1));
        }
        let behind = self.adrift || presence.epoch.is_some_and(|epoch| epoch != self.epoch);
        self.status = match (overruling, cause.or(behind.then_some(Reason::Anchoring))) {
            (Some(status), _) => status,
            (_, Some(reason)) => Status::Holding(reason),
            _ => Status::Following,
        };
        self.held = if self.status == Status::Following { 0.0 } else { self.held + period };
    }
}
