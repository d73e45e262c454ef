//! Decides whether to brace, where, and when to let go.

use super::errand::Place;
use super::reach::{self, REACHED, WORTHWHILE, other};
use super::survey::{Entry, Question, Step, Survey};
use super::trial::{Present, Trial};
use crate::contact::Side;
use crate::teleop::{Hindrance, Loop};
use handhold_robot::spatial::Vec3;

/// The targets are steady once they have stayed within this many metres for this many seconds.
const STEADY_DISTANCE: f64 = 0.03;
const STEADY_TIME: f64 = 0.25;
/// For one set of targets it thinks at most this many times, and gives each plan this many seconds to work.
const MOST_ROUNDS: u32 = 3;
const PLAN_TIME: f64 = 4.0;
/// It takes the best of this many spots if one of them gets there. Otherwise it tries up to the second number.
const ENOUGH_SPOTS: usize = 7;
const MOST_SPOTS: usize = 18;
/// A brace is left only for a reach that ends this near without it, in metres, so that it is not made again at once.
const EASILY_REACHED: f64 = 0.003;
/// A place this near to one that has failed is not taken, in metres.
const SHUNNED: f64 = 0.04;

/// What a decision holds for.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Situation {
    targets: [Vec3; 2],
    closed: [bool; 2],
    surfaces: usize,
}

impl Situation {
    fn of(inner: &Loop) -> Self {
        let (targets, closed) = (
            inner.hands.map(|hand| hand.gate.goal.position),
            inner.hands.map(|hand| hand.closed && hand.errand.is_none()),
        );
        Self { targets, closed, surfaces: inner.body.surfaces.len() }
    }

    fn is_like(&self, other: &Self) -> bool {
        let is_near = |side: usize| (self.targets[side] - other.targets[side]).norm() < STEADY_DISTANCE;
        is_near(0) && is_near(1) && self.closed == other.closed
    }
}

#[derive(Debug)]
pub(super) struct Planner {
    survey: Survey,
    situation: Situation,
    /// The time until it may think again, and how often it has in this situation.
    wait: f64,
    rounds: u32,
    shunned: Option<Place>,
    /// Whether the operator chose the present brace, and no reach has needed it yet. It is kept until one has.
    pub pinned: bool,
    /// Why the reaching hand cannot get to its target, with any brace.
    pub hindrance: Option<Hindrance>,
}

handhold_solve::copy_in_place!(pub Planner {
    plain: situation, wait, rounds, shunned, pinned, hindrance;
    deep: survey;
});

impl Planner {
    pub fn new(inner: &Loop) -> Self {
        let (survey, situation) = (Survey::new(), Situation::of(inner));
        Self { survey, situation, wait: STEADY_TIME, rounds: 0, shunned: None, pinned: false, hindrance: None }
    }

    pub fn is_thinking(&self) -> bool {
        self.survey.question.is_some()
    }

    /// Drops what it was thinking of, and starts afresh.
    pub fn reset(&mut self) {
        (self.survey.question, self.wait, self.rounds) = (None, STEADY_TIME, 0);
        (self.shunned, self.hindrance) = (None, None);
    }

    /// Leaves things as they are until the targets move, since the operator has just made a choice.
    pub fn defer(&mut self) {
        (self.survey.question, self.rounds) = (None, MOST_ROUNDS);
    }

    /// Watches the operator for one tick, and begins a survey if a reach needs one. `failed` is a brace that just has.
    pub fn watch(&mut self, present: Present, failed: Option<Place>) {
        let (Present { inner, pilot, .. }, now) = (present, Situation::of(present.inner));
        if !now.is_like(&self.situation) {
            self.situation = now;
            self.reset();
        } else if now.surfaces != std::mem::replace(&mut self.situation.surfaces, now.surfaces) {
            self.rounds = self.rounds.min(MOST_ROUNDS - 1);
        }
        if failed.is_some() {
            (self.shunned, self.wait) = (failed, 0.0);
        }
        if self.is_thinking() || !pilot.is_settled() && self.rounds > 0 {
            return;
        }
        self.wait -= inner.body.settings.period;
        let reaching = reach::reaching(inner);
        let is_short = reaching.is_some_and(|(_, miss)| miss > REACHED);
        self.hindrance = self.hindrance.filter(|_| is_short);
        let may_leave = pilot.wanted.is_some() && self.rounds == 0;
        if self.wait > 0.0 || self.rounds >= MOST_ROUNDS || !(is_short || may_leave) {
            return;
        }
        let Some(side) = pilot.wanted.map(|place| other(place.side)).or(reaching.map(|(side, _)| side)) else { return };
        let is_spare = |own: Side| own != side && reach::is_spare(inner, present.input, own);
        let (goal, bracers) = (inner.hands[side as usize].gate.goal, Side::BOTH.map(is_spare));
        self.survey.begin(Question { goal, side, bracers, present: pilot.wanted, stretches: false }, present);
        (self.rounds, self.wait) = (self.rounds + 1, PLAN_TIME);
    }

    /// Thinks for one slice. Once it has decided, it returns the brace to have.
    pub fn think(&mut self, trial: &mut Trial, present: Present) -> Option<Option<Place>> {
        let is_exhausted = match self.survey.step(trial, present) {
            Step::Working => return None,
            Step::Tried(_) => false,
            Step::Exhausted => true,
        };
        let decision = self.decide(is_exhausted)?;
        self.hindrance = self.survey.hindrance();
        self.survey.question = None;
        Some(decision)
    }

    fn decide(&mut self, is_exhausted: bool) -> Option<Option<Place>> {
        let (entries, present) = (&self.survey.entries, self.survey.question?.present);
        let (unbraced, incumbent) = (entries.first()?, entries.get(usize::from(present.is_some()))?);
        if unbraced.miss() < if present.is_some() { EASILY_REACHED } else { REACHED } {
            return Some(present.filter(|_| self.pinned));
        }
        self.pinned = false;
        if incumbent.miss() < REACHED {
            return Some(present);
        }
        let is_allowed = |entry: &&Entry| {
            let is_shunned = entry.brace.zip(self.shunned).is_some_and(|(a, b)| (a.point - b.point).norm() < SHUNNED);
            entry.slot.is_some() && entry.tried && !is_shunned
        };
        let spots = entries.iter().filter(is_allowed);
        let (count, best) = (spots.clone().count(), spots.max_by(|a, b| a.score().total_cmp(&b.score())));
        let gets_there = best.is_some_and(|best| best.miss() < REACHED);
        if !is_exhausted && count < if gets_there { ENOUGH_SPOTS } else { MOST_SPOTS } {
            return None;
        }
        Some(
            best.filter(|best| gets_there || best.miss() < incumbent.miss() - WORTHWHILE)
                .map_or(present, |best| best.brace),
        )
    }
}
