//! Decides who drives, and makes each tick's intent. It does no I/O and reads no clock.
//!
//! It tells the supervisor whether the driver is there, and of which epoch its targets are. The supervisor holds the
//! robot and re-anchors, and the pages take their targets from there.

use crate::protocol::{Client, Command, Targets};
use handhold::{Assist, Input, Order, Pose, Presence, Reason, Request, Target, Walk};
use handhold_robot::spatial::Vec3;
use handhold_runtime::{Intent, Session};
use serde::Serialize;
use std::time::Duration;

/// The robot holds once its driver has been silent for this long.
const SILENCE: Duration = Duration::from_millis(70);
/// Another client may take the seat of a driver that has not been driving for this long.
const ABSENCE: Duration = Duration::from_secs(2);
/// A hand's target is kept within this distance of the hand, in metres, so that it comes back at once.
const LEASH: f64 = 0.3;

/// What the pages are told.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub struct Status {
    pub driver: Option<Client>,
    /// Whether the seat may be taken.
    pub vacant: bool,
    pub hold: Option<Reason>,
    pub epoch: u32,
    /// Of the last input.
    pub sequence: u32,
    pub targets: Targets,
    /// How many ticks of the demonstration have been played.
    pub demonstration: Option<u64>,
}

#[derive(Debug, Default)]
pub struct Pilot {
    status: Status,
    paused: bool,
    /// When the driver was last heard, and when it last drove.
    heard: Duration,
    drove: Duration,
    /// The epoch at which this run began, so that no two runs share one, and the one of the driver's targets.
    first_epoch: u32,
    driver_epoch: u32,
    /// What waits for a tick, the next one first: orders, and by hand requests.
    orders: [Option<Order>; 4],
    requests: [[Option<Request>; 4]; 2],
    accepts: bool,
    walk: Option<Walk>,
    /// The driver's stick or preview.
    steering: Option<Walk>,
    was_walking: bool,
    /// The driver's choice, if it has made one.
    assist: Option<Assist>,
}

/// Adds to a queue, unless it is full or holds the same already.
fn enqueue<T: PartialEq>(queue: &mut [Option<T>], item: T) {
    let last = queue.iter().flatten().next_back();
    if last != Some(&item)
        && let Some(slot) = queue.iter_mut().find(|slot| slot.is_none())
    {
        *slot = Some(item);
    }
}

fn dequeue<T>(queue: &mut [Option<T>]) -> Option<T> {
    queue.rotate_left(1);
    queue.last_mut()?.take()
}

impl Pilot {
    pub fn status(&self) -> Status {
        self.status
    }

    /// Starts on a new session. The driver keeps its seat, and a stop stays in force.
    pub fn start(&mut self, session: &Session) {
        (self.requests, self.orders, self.first_epoch) = (Default::default(), Default::default(), self.status.epoch);
        (self.accepts, self.walk, self.steering, self.was_walking) = Default::default();
        if self.status.hold == Some(Reason::Stopped) {
            self.order(Order::Stop(Reason::Stopped));
        }
        self.order(Order::Reanchor);
        self.status.targets = Targets::default();
        self.take_goals(session);
    }

    /// A stop cancels all else that waits. The targets are re-anchored after it in any case.
    fn order(&mut self, order: Order) {
        if matches!(order, Order::Stop(_) | Order::Damp(_)) {
            let stays = |waiting: &Order| matches!(waiting, Order::Stop(_) | Order::Damp(_)) && *waiting != order;
            self.orders = self.orders.map(|waiting| waiting.filter(stays));
            self.orders.sort_unstable_by_key(Option::is_none);
        }
        enqueue(&mut self.orders, order);
    }

    /// Takes one command. True if it asks for a reset.
    pub fn obey(&mut self, client: Client, command: Command, now: Duration, session: &mut Session) -> bool {
        let status = &mut self.status;
        match command {
            Command::Stop => {
                (status.demonstration, status.hold) = (None, Some(Reason::Stopped));
                self.order(Order::Stop(Reason::Stopped));
            }
            Command::Damp if session.link.is_some() => self.order(Order::Damp(Reason::Stopped)),
            Command::Drive if status.vacant || status.driver.is_none() => {
                (status.driver, status.vacant) = (Some(client), false);
                (self.heard, self.drove, self.paused) = (now, now, false);
                self.order(Order::Reanchor);
            }
            _ if status.driver != Some(client) => {}
            Command::Drive | Command::Damp => {}
            // To open a real robot anew, its link would have to let go of it.
            Command::Demonstrate(true) | Command::Reset if session.link.is_some() => {}
            Command::Watch => status.driver = None,
            Command::Input { epoch, sequence, hold, targets, walk } => {
                (self.heard, self.paused, status.sequence) = (now, hold, sequence);
                self.drove = if hold { self.drove } else { now };
                if !hold && epoch == status.epoch && !session.cycle.anchoring().0 {
                    (self.driver_epoch, status.targets, self.steering) = (epoch, targets, walk);
                }
            }
            Command::Hand(side, request) => enqueue(&mut self.requests[side as usize], request),
            Command::Retargeting(retarget, law) => session.cycle.teleop_mut().set_retargeting(retarget, law),
            Command::Assist(assist) => self.assist = Some(assist),
            Command::Walk(walk) => self.walk = Some(walk),
            Command::Accept => self.accepts = true,
            Command::Start => self.order(Order::Start),
            Command::Begin => self.order(Order::Begin),
            Command::Resume => self.order(Order::Resume),
            Command::Reanchor => self.order(Order::Reanchor),
            Command::Demonstrate(false) => {
                if status.demonstration.take().is_some() {
                    self.order(Order::Reanchor);
                }
            }
            Command::Demonstrate(true) | Command::Reset => {
                status.demonstration = (command != Command::Reset).then_some(0);
                return true;
            }
        }
        false
    }

    /// What is asked of the next tick.
    pub fn intent(&mut self, now: Duration, session: &Session) -> Intent {
        if self.status.demonstration.take_if(|&mut tick| tick >= session.scene.ticks()).is_some() {
            self.order(Order::Reanchor);
        }
        self.status.vacant = self.status.driver.is_none() || now.saturating_sub(self.drove) > ABSENCE;
        let absences = [
            (self.status.driver.is_none(), Reason::NoDriver),
            (self.paused, Reason::Paused),
            (now.saturating_sub(self.heard) > SILENCE, Reason::Silent),
        ];
        let hold = absences.into_iter().find_map(|(applies, reason)| applies.then_some(reason));
        let presence = Presence { hold, epoch: Some(self.driver_epoch.wrapping_sub(self.first_epoch)) };
        let mut input = self.input(session);
        input.assist = self.assist;
        Intent { input, presence, order: dequeue(&mut self.orders) }
    }

    fn input(&mut self, session: &Session) -> Input {
        let requests = self.requests.each_mut().map(|queue| dequeue(queue));
        let (accept, walk) = (std::mem::take(&mut self.accepts), self.walk.take().or(self.steering));
        if let Some(tick) = self.status.demonstration {
            return session.scene.script.input_for(tick, session.teleop());
        }
        let (mut input, roles) = (Input::default(), session.scene.file.roles);
        (input.hands[0].role, input.hands[1].role) = (roles.left, roles.right);
        for (side, hand) in input.hands.iter_mut().enumerate() {
            (hand.target, hand.request) = (leashed(self.status.targets.hands[side], session, side), requests[side]);
        }
        (input.com, input.accept, input.walk) = (self.status.targets.com, accept, walk);
        input.suggest = self.status.driver.is_some() && session.carrier.is_none();
        input
    }

    /// Sees what the supervisor made of the tick.
    pub fn show(&mut self, session: &Session) {
        let (status, input) = (&mut self.status, &session.intent.input);
        (status.hold, status.epoch) =
            (session.cycle.status().reason(), self.first_epoch.wrapping_add(session.cycle.epoch()));
        if let Some(tick) = status.demonstration.as_mut().filter(|_| status.hold.is_none()) {
            *tick += 1;
            status.targets = Targets { hands: input.hands.map(|hand| hand.target), com: input.com };
        }
        // A walk takes the hands along, and leaves the targets behind.
        let walking = session.teleop().is_walking();
        if std::mem::replace(&mut self.was_walking, walking) && !walking && self.status.demonstration.is_none() {
            self.order(Order::Reanchor);
        }
        if session.cycle.anchoring().1 {
            self.steering = None;
            self.take_goals(session);
        }
    }

    /// Makes the loop's goals the targets.
    fn take_goals(&mut self, session: &Session) {
        let (state, targets) = (session.teleop().state(), &mut self.status.targets);
        for (side, (target, hand)) in targets.hands.iter_mut().zip(&state.hands).enumerate() {
            *target = match target {
                Target::Pose(_) => Target::Pose(hand.nominal),
                _ => pointing(session, side, &hand.nominal),
            };
        }
        targets.com = (Vec3::from(state.nominal.com) - Vec3::from(session.teleop().rest_com())).into();
    }
}

/// A target that points as a hand in this pose does.
fn pointing(session: &Session, side: usize, pose: &Pose) -> Target {
    let axis = session.scene.robot.humanoid().map_or(Vec3::x(), |humanoid| humanoid.hands[side].direction);
    Target::Pointing { position: pose.position, direction: (pose.rotation() * axis).into() }
}

/// A target, drawn in to near its hand. A mouse outruns what the loop's gate admits, so the speed is capped too.
fn leashed(mut target: Target, session: &Session, side: usize) -> Target {
    // One that the loop already has stays. Were it to follow a hand that goes to brace, it would call that hand back.
    if target == session.intent.input.hands[side].target {
        return target;
    }
    let (hand, settings) = (&session.teleop().state().hands[side], session.teleop().settings());
    let within = |point: Vec3, centre: Vec3, radius: f64| {
        if (point - centre).norm() > radius { centre + (point - centre).normalize() * radius } else { point }
    };
    if let Target::Pointing { position, .. } | Target::Pose(Pose { position, .. }) = &mut target {
        let near = within((*position).into(), Vec3::from(hand.pose.position) - Vec3::from(hand.shift), LEASH);
        *position =
            within(near, hand.nominal.position.into(), 0.95 * settings.max_input_speed * settings.period).into();
    }
    target
}
