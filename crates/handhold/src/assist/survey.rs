//! Tries one plan after another for one goal: no brace, the present one, and then the most promising spot that is left.

use super::errand::Place;
use super::reach::{REACHED, other};
use super::spots::{GRID, SURFACES, nearest_surfaces, place_at, places_on};
use super::trial::{Outcome, Plan, Present, Trial};
use crate::contact::Side;
use crate::contact::handle::MOST_HANDLES;
use crate::contact::surface::MOST_SURFACES;
use crate::teleop::Hindrance;
use crate::teleop::ahead::Play;
use crate::teleop::input::gate::Goal;

pub(super) const MOST_SPOTS: usize = SURFACES * GRID.len();
/// A metre short of the goal costs this many metres of margin.
const MISS_PRICE: f64 = 10.0;
/// The score of a plan that fails, which is below that of any miss on the way to a goal.
const FAILED: f64 = -1e9;

/// What is asked of a survey.
#[derive(Clone, Copy, Debug)]
pub(super) struct Question {
    pub goal: Goal,
    /// The hand that reaches with no brace.
    pub side: Side,
    /// The hands that may brace. The other one then reaches.
    pub bracers: [bool; 2],
    /// A brace that the robot has, which is tried as it is.
    pub present: Option<Place>,
    pub stretches: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub brace: Option<Place>,
    /// The surface, and the place in its grid, unless it is no new brace.
    pub slot: Option<[usize; 2]>,
    pub tried: bool,
    /// `None` if it is not tried, or has failed.
    pub outcome: Option<Outcome>,
}

impl Entry {
    fn new(brace: Option<Place>, slot: Option<[usize; 2]>) -> Self {
        Self { brace, slot, tried: false, outcome: None }
    }

    /// Getting there counts first, and then the margin.
    pub fn score(&self) -> f64 {
        self.outcome.map_or(FAILED, |outcome| outcome.margin - MISS_PRICE * outcome.miss)
    }

    pub fn miss(&self) -> f64 {
        self.outcome.map_or(f64::INFINITY, |outcome| outcome.miss)
    }
}

/// What a slice of a survey yields.
pub(super) enum Step {
    Working,
    Tried(Entry),
    Exhausted,
}

#[derive(Debug)]
pub(super) struct Survey {
    /// `None` while there is no survey.
    pub question: Option<Question>,
    /// No brace comes first.
    pub entries: Vec<Entry>,
    /// Those that have no entries yet.
    surfaces: [Option<usize>; SURFACES],
    /// The entry that the trial is playing.
    running: Option<usize>,
}

handhold_solve::copy_in_place!(pub Survey { plain: question, entries, surfaces, running; });

impl Survey {
    pub fn new() -> Self {
        Self {
            question: None,
            entries: Vec::with_capacity(2 + MOST_HANDLES + MOST_SPOTS),
            surfaces: [None; SURFACES],
            running: None,
        }
    }

    pub fn begin(&mut self, question: Question, present: Present) {
        self.entries.clear();
        self.entries.push(Entry::new(None, None));
        self.entries.extend(question.present.map(|place| Entry::new(Some(place), None)));
        // A handle counts as a surface of one spot, numbered after the others.
        let (body, slots) = (&present.inner.body, MOST_SURFACES..);
        let handles = body
            .handles
            .iter()
            .zip(slots)
            .filter_map(|(handle, slot)| Some((place_at(handle, body, question.bracers)?, slot)));
        self.entries.extend(handles.map(|(place, slot)| Entry::new(Some(place), Some([slot, 0]))));
        self.surfaces =
            if question.bracers == [false; 2] { [None; SURFACES] } else { nearest_surfaces(&present.inner.body) };
        (self.question, self.running) = (Some(question), None);
    }

    /// Gives the trial up to another survey. Its plan will be played again.
    pub fn interrupt(&mut self) {
        self.running = None;
    }

    /// Does one thing: lays out a surface, copies the loop, or plays a part of the copy's tick.
    pub fn step(&mut self, trial: &mut Trial, present: Present) -> Step {
        let Some(question) = self.question else { return Step::Exhausted };
        if let Some(index) = self.surfaces.iter_mut().find_map(Option::take) {
            self.lay_out(index, &question, present);
        } else if let Some(index) = self.running {
            let Some(outcome) = trial.step() else { return Step::Working };
            let entry = &mut self.entries[index];
            (entry.tried, entry.outcome, self.running) = (true, outcome, None);
            return Step::Tried(*entry);
        } else {
            let Some(index) = self.most_promising() else { return Step::Exhausted };
            let (brace, Question { goal, stretches, .. }) = (self.entries[index].brace, question);
            let side = brace.map_or(question.side, |place| other(place.side));
            trial.start(present, Plan { brace, side, goal, stretches });
            self.running = Some(index);
        }
        Step::Working
    }

    /// The best plan so far.
    pub fn best(&self) -> Option<&Entry> {
        self.entries.iter().filter(|entry| entry.outcome.is_some()).max_by(|a, b| a.score().total_cmp(&b.score()))
    }

    /// Why no plan so far reaches the goal, if none does.
    pub fn hindrance(&self) -> Option<Hindrance> {
        let Some(outcome) = self.best().and_then(|best| best.outcome) else { return Some(Hindrance::Balance) };
        let has_braced = self.entries.iter().any(|entry| entry.brace.is_some() && entry.outcome.is_some());
        (outcome.miss >= REACHED).then_some(match outcome.hindrance {
            Hindrance::Balance if self.question?.bracers == [false; 2] => Hindrance::NoFreeHand,
            Hindrance::Balance if !has_braced => Hindrance::NoSurface,
            cause => cause,
        })
    }

    fn lay_out(&mut self, index: usize, question: &Question, present: Present) {
        let body = &present.inner.body;
        let Some(surface) = body.surfaces.get(index) else { return };
        let only = Side::BOTH.into_iter().find(|&side| !question.bracers[other(side) as usize]);
        let places = places_on(surface, body, &question.goal.position, only).into_iter().enumerate();
        self.entries.extend(places.filter_map(|(slot, place)| Some(Entry::new(Some(place?), Some([index, slot])))));
    }

    /// A spot promises what its nearest neighbour on the surface gave. One with no such neighbour comes first.
    fn most_promising(&self) -> Option<usize> {
        let promise = |entry: &Entry| {
            let Some((place, [surface, _])) = entry.brace.zip(entry.slot) else { return f64::INFINITY };
            let tried =
                self.entries.iter().filter(|other| other.tried && other.slot.is_some_and(|[own, _]| own == surface));
            let neighbours = tried.filter_map(|other| Some(((other.brace?.point - place.point).norm_squared(), other)));
            neighbours.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(f64::INFINITY, |(_, nearest)| nearest.score())
        };
        let untried = self.entries.iter().enumerate().filter(|(_, entry)| !entry.tried);
        untried.map(|(index, entry)| (index, promise(entry))).min_by(|a, b| b.1.total_cmp(&a.1)).map(|(index, _)| index)
    }
}
