//! Keeps the suggestions up to date, by one survey after another.

use super::errand::Place;
use super::reach::{self, REACHED, WORTHWHILE};
use super::suggestions::{Spot, Suggestions, Verdict};
use super::survey::{Entry, MOST_SPOTS, Question, Step, Survey};
use super::trial::{Present, Trial, distance_out};
use crate::contact::Side;
use crate::teleop::Loop;
use crate::teleop::input::gate::{Aim, Goal};
use handhold_robot::spatial::Vec3;

/// What was found for a goal is dropped once that has moved this far, in metres.
const MOVED: f64 = 0.05;
/// A hand that comes this much nearer to the goal during a survey is still on its way, in metres.
const HEADWAY: f64 = 0.001;
/// With no goal, the reach starts this many lengths of the arm ahead of the hands' homes, and this many above.
const AHEAD: f64 = 0.4;
const ABOVE: f64 = 0.3;

#[derive(Debug)]
pub(super) struct Adviser {
    pub suggestions: Suggestions,
    pub survey: Survey,
    /// By spot: its surface and its place in the grid, and its brace.
    places: Vec<([usize; 2], Place)>,
    /// How far the real hand was from the goal when the survey began, in metres.
    first_miss: f64,
}

handhold_solve::copy_in_place!(pub Adviser { plain: places, first_miss; deep: suggestions, survey; });

impl Adviser {
    pub fn new() -> Self {
        let suggestions = Suggestions { spots: Vec::with_capacity(MOST_SPOTS), ..Suggestions::default() };
        Self { suggestions, survey: Survey::new(), places: Vec::with_capacity(MOST_SPOTS), first_miss: 0.0 }
    }

    /// The best spot's brace.
    pub fn best(&self) -> Option<Place> {
        self.places.get(self.suggestions.best?).map(|(_, place)| *place)
    }

    /// Forgets what it has found.
    pub fn clear(&mut self) {
        if self.survey.question.take().is_some() {
            let Suggestions { version, goal, needed, unbraced, spots, best, verdict } = &mut self.suggestions;
            (*version, (*goal, *needed, *unbraced, *best, *verdict)) = (*version + 1, Default::default());
            spots.clear();
            self.places.clear();
        }
    }

    /// Thinks for one slice.
    pub fn think(&mut self, trial: &mut Trial, present: Present) {
        let (question, is_real) = question(present);
        let miss = || reach::miss(present.inner, question.side, &question.goal);
        let is_same = self.survey.question.is_some_and(|last| {
            (last.goal.position - question.goal.position).norm() < MOVED && last.bracers == question.bracers
        });
        if !is_same {
            self.clear();
            self.suggestions.goal = is_real.then(|| question.goal.position.into());
            self.suggestions.needed = is_real.then(|| distance_out(present.inner, &question.goal.position));
            self.first_miss = miss();
            return self.survey.begin(question, present);
        }
        match self.survey.step(trial, present) {
            Step::Working => return,
            Step::Tried(entry) => self.take(&entry),
            Step::Exhausted => {
                self.drop_stale();
                // A trial gives up on a slow reach, so the real hand has the last word.
                let miss = miss();
                let has_stopped = std::mem::replace(&mut self.first_miss, miss) < miss + HEADWAY && miss > REACHED;
                if let Some(hindrance) = self.survey.hindrance().filter(|_| is_real && has_stopped) {
                    self.suggestions.verdict = Verdict::OutOfReach(hindrance);
                }
                self.survey.begin(question, present);
            }
        }
        let Suggestions { version, unbraced, spots, best, .. } = &mut self.suggestions;
        let helps = spots.iter().enumerate().filter(|(_, spot)| Some(spot.reach - WORTHWHILE) > *unbraced);
        (*version, *best) =
            (*version + 1, helps.max_by(|a, b| a.1.reach.total_cmp(&b.1.reach)).map(|(index, _)| index));
    }

    fn take(&mut self, entry: &Entry) {
        if entry.miss() < REACHED && self.suggestions.goal.is_some() {
            let is_easy = self.survey.entries.first().is_some_and(|unbraced| unbraced.miss() < REACHED);
            self.suggestions.verdict = if is_easy { Verdict::InReach } else { Verdict::NeedsBrace };
        }
        let Some((slot, place)) = entry.slot.zip(entry.brace) else {
            self.suggestions.unbraced = entry.outcome.map(|outcome| outcome.reach);
            return;
        };
        if let Some(index) = self.places.iter().position(|(own, _)| *own == slot) {
            self.remove(index);
        }
        if let Some(outcome) = entry.outcome.filter(|_| self.places.len() < MOST_SPOTS && !place.is_handle) {
            let (hand, position) = (place.side, place.point.into());
            self.suggestions.spots.push(Spot {
                surface: slot[0],
                hand,
                position,
                reach: outcome.reach,
                margin: outcome.margin,
            });
            self.places.push((slot, place));
        }
    }

    /// Drops the spots of earlier surveys that the last one had no place for.
    fn drop_stale(&mut self) {
        for index in (0..self.places.len()).rev() {
            if self.survey.entries.iter().all(|entry| entry.slot != Some(self.places[index].0)) {
                self.remove(index);
            }
        }
    }

    fn remove(&mut self, index: usize) {
        self.places.remove(index);
        self.suggestions.spots.remove(index);
    }
}

/// What to survey for, and whether its goal is the operator's.
fn question(Present { inner, input, .. }: Present) -> (Question, bool) {
    let reaching = reach::reaching(inner);
    let target = |(side, _): (Side, f64)| inner.hands[side as usize].gate.goal;
    let object = input.object.as_ref().and_then(Goal::of).filter(|_| inner.hands.iter().all(|hand| !hand.closed));
    let goal = reaching.filter(|&(_, miss)| miss > WORTHWHILE).map(target).or(object).or(reaching.map(target));
    let (goal, is_real) = (goal.unwrap_or_else(|| straight_ahead(inner)), goal.is_some());
    // A hand that braces, or is about to, is not the one to reach.
    let is_bracing = |side: Side| inner.hands[side as usize].slack > 0.0;
    let way = |side: Side| (Vec3::from(inner.body.rest.homes[side as usize].position) - goal.position).norm();
    let nearer = if way(Side::Left) <= way(Side::Right) { Side::Left } else { Side::Right };
    let fixed =
        reaching.map(|(side, _)| side).or(Side::BOTH.into_iter().find(|&side| is_bracing(side)).map(reach::other));
    let bracers = Side::BOTH.map(|side| fixed != Some(side) && reach::can_brace(inner, side));
    (Question { goal, side: fixed.unwrap_or(nearer), bracers, present: None, stretches: true }, is_real)
}

fn straight_ahead(inner: &Loop) -> Goal {
    let [left, right] = inner.body.rest.homes.map(|home| Vec3::from(home.position));
    let forward = (left - right).cross(&Vec3::z()).try_normalize(1e-9).unwrap_or_else(Vec3::x);
    let position = 0.5 * (left + right) + (forward * AHEAD + Vec3::z() * ABOVE) * inner.body.arm_length;
    Goal { position, aim: Aim::Direction(forward) }
}
