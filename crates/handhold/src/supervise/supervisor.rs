//! Decides, in each tick, whether the robot follows, holds or damps. It reads no clock.
//!
//! An operator that keeps epochs has its targets re-anchored after every hold but a hiccup, and a new epoch starts. The
//! robot moves again only on input of that epoch, so neither a delayed packet nor a hand that has moved meanwhile can
//! make it jump.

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
    stop: Option<Reason>,
    damping: Option<Reason>,
    /// For how long the robot has been held, in seconds.
    held: f64,
}

impl Supervisor {
    pub fn new() -> Self {
        let (epoch, adrift, anchors, stop, damping) = Default::default();
        Self { status: Status::Following, epoch, adrift, anchors, stop, damping, held: SETTLING }
    }

    /// The first reason for a stop or for damping is the one that is kept.
    pub fn order(&mut self, order: Order) {
        match order {
            Order::Stop(reason) => self.stop = self.stop.or(Some(reason)),
            Order::Resume => self.stop = None,
            Order::Reanchor => self.adrift = true,
            Order::Damp(reason) => self.status = Status::Damping(*self.damping.get_or_insert(reason)),
        }
    }

    pub fn decide(&mut self, presence: Presence, period: f64) {
        let cause = self.damping.or(self.stop).or(presence.hold);
        self.adrift |=
            presence.epoch.is_some() && cause.is_some_and(|cause| cause != Reason::Silent || self.held > HICCUP);
        self.anchors = self.adrift && self.held >= SETTLING;
        if self.anchors && cause.is_none() {
            (self.adrift, self.epoch) = (false, self.epoch.wrapping_add(1));
        }
        let behind = self.adrift || presence.epoch.is_some_and(|epoch| epoch != self.epoch);
        self.status = match (self.damping, cause.or(behind.then_some(Reason::Anchoring))) {
            (Some(reason), _) => Status::Damping(reason),
            (_, Some(reason)) => Status::Holding(reason),
            _ => Status::Following,
        };
        self.held = if self.status == Status::Following { 0.0 } else { self.held + period };
    }
}
