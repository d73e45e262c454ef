//! Plays one plan on a copy of the loop: make or leave a brace, reach for a goal, and perhaps go on past it.
//!
//! The copy knows the operator's targets as they are when it starts, and nothing later.

use super::errand::Place;
use super::pilot::Pilot;
use super::reach::{self, REACHED};
use crate::contact::Side;
use crate::math::level;
use crate::teleop::ahead::{Lead, Play};
use crate::teleop::input::gate::{Gate, Goal};
use crate::teleop::{Hindrance, Input, Loop, Notice, Role, Setup};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, Robot};

/// The copy's tick, in seconds.
const PERIOD: f64 = 0.025;
/// No stage lasts longer, in seconds.
const LONGEST: f64 = 12.0;
/// A reach is over once this many seconds have gained it less than this many metres, of miss and margin together.
const PATIENCE: f64 = 0.4;
const HEADWAY: f64 = 0.004;
/// The goal is drawn on at this speed, in m/s, while the hand is within this many metres of it.
const STRETCH_SPEED: f64 = 0.25;
const STRETCH_LEAD: f64 = 0.02;
/// A CoM this near to the minimum margin is held back by it, in metres.
const AT_MARGIN: f64 = 0.005;

/// How a plan ends.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    /// How far short of the goal the hand stays, and the margin then, in metres.
    pub miss: f64,
    pub margin: f64,
    /// The level distance from the CoM at rest that the hand gets to, in metres.
    pub reach: f64,
    /// What stops it, if it stays short.
    pub hindrance: Hindrance,
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Bracing,
    Reaching,
    Stretching(Outcome),
}

#[derive(Debug)]
pub(super) struct Trial {
    ahead: Loop,
    pilot: Pilot,
    input: Input,
    side: Side,
    goal: Goal,
    stretches: bool,
    stage: Stage,
    /// In this stage: the time so far, the best that has been done, and the time since that improved.
    time: f64,
    best: f64,
    waited: f64,
    lead: Lead<Option<Outcome>>,
}

handhold_solve::copy_in_place!(pub Trial {
    plain: input, side, goal, stretches, stage, time, best, waited, lead;
    deep: ahead, pilot;
});

/// What a trial starts from.
#[derive(Clone, Copy)]
pub(super) struct Present<'a> {
    pub inner: &'a Loop,
    pub pilot: &'a Pilot,
    pub input: &'a Input,
}

/// What a trial plays.
#[derive(Clone, Copy, Debug)]
pub(super) struct Plan {
    pub brace: Option<Place>,
    /// The hand that reaches, and for what.
    pub side: Side,
    pub goal: Goal,
    /// Whether it goes on past the goal, to find how far it could.
    pub stretches: bool,
}

/// The level distance of a point from the CoM at rest.
pub(super) fn distance_out(inner: &Loop, point: &Vec3) -> f64 {
    (point - inner.body.rest.com).xy().norm()
}

impl Trial {
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let (ahead, side) = (Loop::new(robot, setup)?, Side::Left);
        let (goal, (input, stretches, time, best, waited)) = (ahead.hands[0].gate.goal, Default::default());
        Ok(Self {
            ahead,
            pilot: Pilot::new(),
            input,
            side,
            goal,
            stretches,
            stage: Stage::Bracing,
            time,
            best,
            waited,
            lead: Lead::NONE,
        })
    }

    pub fn start(&mut self, Present { inner, pilot, input }: Present, plan: Plan) {
        self.ahead.look_ahead_of(inner, PERIOD);
        self.lead = Lead::START;
        self.pilot.copy_from(pilot);
        (self.pilot.wanted, self.pilot.failed) = (plan.brace, None);
        (self.side, self.goal, self.stretches, self.input) = (plan.side, plan.goal, plan.stretches, Input::default());
        for side in Side::BOTH {
            let (own, given) = (&mut self.input.hands[side as usize], &input.hands[side as usize]);
            (own.payload, own.role) = (given.payload, if side == plan.side { Role::Grasp } else { given.role });
            self.send(side, inner.hands[side as usize].gate.goal);
        }
        self.enter(Stage::Bracing);
    }

    fn enter(&mut self, stage: Stage) {
        (self.stage, self.time, self.best, self.waited) = (stage, 0.0, f64::NEG_INFINITY, 0.0);
    }

    /// Gives a hand a goal, however far that is from its last.
    fn send(&mut self, side: Side, goal: Goal) {
        let gate = &mut self.ahead.hands[side as usize].gate;
        *gate = Gate::new(gate.home, goal, &self.ahead.body.settings);
        self.input.hands[side as usize].target = goal.target();
    }

    fn has_stalled(&mut self, score: f64) -> bool {
        self.waited += self.ahead.body.settings.period;
        if score > self.best + HEADWAY {
            (self.best, self.waited) = (score, 0.0);
        }
        self.waited > PATIENCE || self.time > LONGEST
    }

    fn hindrance(&self, margin: f64) -> Hindrance {
        let (body, link) = (&self.ahead.body, self.ahead.body.limbs.hand(self.side).link);
        let told = |wanted: &dyn Fn(&Notice) -> bool| body.state.notices.iter().any(wanted);
        let causes = [
            (told(&|notice| *notice == Notice::Avoiding(link, None)), Hindrance::Obstacle),
            (margin < body.min_margin() + AT_MARGIN, Hindrance::Balance),
            (told(&|notice| matches!(notice, Notice::AtTorqueLimit(_))), Hindrance::Strength),
        ];
        causes.into_iter().find_map(|(applies, cause)| applies.then_some(cause)).unwrap_or(Hindrance::Length)
    }
}

impl Play for Trial {
    /// `None` if the brace could not be made or left.
    type Outcome = Option<Outcome>;

    fn play(&mut self) -> Option<Self::Outcome> {
        let steered = |ahead: &mut Loop| {
            let mut input = self.input;
            self.pilot.steer(&mut input, ahead, true);
            input
        };
        if !self.ahead.play_part(steered) {
            return None;
        }
        let (period, margin) = (self.ahead.body.settings.period, self.ahead.body.state.margin);
        self.time += period;
        let Some(margin) = margin.filter(|_| self.pilot.failed.is_none()) else { return Some(None) };
        let miss = reach::miss(&self.ahead, self.side, &self.goal);
        match self.stage {
            Stage::Bracing if self.pilot.is_settled() => {
                self.send(self.side, self.goal);
                self.enter(Stage::Reaching);
            }
            Stage::Bracing if self.time > LONGEST => return Some(None),
            Stage::Reaching => {
                if !self.has_stalled(if miss < REACHED { margin - miss } else { -miss }) {
                    return None;
                }
                let reach = distance_out(&self.ahead, &self.goal.position) - miss;
                let outcome = Outcome { miss, margin, reach, hindrance: self.hindrance(margin) };
                if !self.stretches || miss > REACHED {
                    return Some(Some(outcome));
                }
                self.enter(Stage::Stretching(outcome));
            }
            Stage::Stretching(outcome) => {
                let reach = distance_out(&self.ahead, &self.goal.position) - miss;
                if self.has_stalled(reach) {
                    return Some(Some(Outcome { reach: reach.max(outcome.reach), ..outcome }));
                }
                if miss < STRETCH_LEAD {
                    let outward = level((self.goal.position - self.ahead.body.rest.com).xy().into());
                    self.goal.position += outward.try_normalize(1e-6).unwrap_or_default() * (STRETCH_SPEED * period);
                    self.send(self.side, self.goal);
                }
            }
            Stage::Bracing => {}
        }
        None
    }

    fn lead(&mut self) -> &mut Lead<Self::Outcome> {
        &mut self.lead
    }
}
