//! All of assistance, as the loop's face sees it: one call before each tick, and one after.

use super::adviser::Adviser;
use super::errand::Leg;
use super::pilot::Pilot;
use super::planner::Planner;
use super::reach;
use super::suggestions::{Suggestions, Verdict};
use super::trial::{Present, Trial};
use crate::settings::Assist;
use crate::teleop::ahead::Play;
use crate::teleop::notice::note;
use crate::teleop::{Input, Loop, Notice, Request, Setup};
use handhold_robot::{Error, Robot};

#[derive(Debug)]
pub(crate) struct Assistant {
    pilot: Pilot,
    planner: Planner,
    adviser: Adviser,
    trial: Trial,
    /// Whether this tick's input accepted a suggestion that could not be taken.
    refused: bool,
}

handhold_solve::copy_in_place!(pub Assistant { plain: refused; deep: pilot, planner, adviser, trial; });

impl Assistant {
    pub fn new(robot: &Robot, setup: &Setup, inner: &Loop) -> Result<Self, Error> {
        let (planner, trial) = (Planner::new(inner), Trial::new(robot, setup)?);
        Ok(Self { pilot: Pilot::new(), planner, adviser: Adviser::new(), trial, refused: false })
    }

    pub fn suggestions(&self) -> &Suggestions {
        &self.adviser.suggestions
    }

    /// The input for the tick, given the operator's.
    pub fn rewrite(&mut self, given: &Input, inner: &mut Loop) -> Input {
        let assist = given.assist.unwrap_or(inner.body.settings.assist);
        inner.body.settings.assist = assist;
        let failed = self.pilot.failed.take();
        if assist != Assist::Full {
            self.planner.reset();
        } else if !given.hold {
            self.planner.watch(Present { inner, pilot: &self.pilot, input: given }, failed);
        }
        self.obey(given, inner);
        self.look_ahead(given, inner);
        let mut input = *given;
        self.pilot.steer(&mut input, inner, assist != Assist::None);
        input
    }

    /// Adds to the notices of the tick that has just run.
    pub fn report(&self, inner: &mut Loop) {
        let bracing = self.pilot.errand.filter(|errand| errand.leg != Leg::Returning);
        let hindrance = match self.suggestions().verdict {
            Verdict::OutOfReach(hindrance) => Some(hindrance),
            _ => self.planner.hindrance,
        };
        let notices = [
            self.refused.then_some(Notice::NothingToAccept),
            bracing.map(|errand| Notice::Bracing(errand.place.side)),
            hindrance.map(Notice::Unreachable),
        ];
        notices.into_iter().flatten().for_each(|notice| note(&mut inner.body.state.notices, notice));
    }

    /// Plays so many parts of a trial before they are due.
    pub fn play_early(&mut self, parts: usize) {
        self.trial.play_early(parts);
    }

    /// The operator's own choices come before the planner's.
    fn obey(&mut self, given: &Input, inner: &Loop) {
        let accepted =
            self.adviser.best().filter(|place| given.accept && !given.hold && reach::can_brace(inner, place.side));
        self.refused = given.accept && accepted.is_none();
        if accepted.is_some() {
            (self.pilot.wanted, self.planner.pinned) = (accepted, true);
        }
        let unloads =
            self.pilot.wanted.is_some_and(|place| given.hands[place.side as usize].request == Some(Request::Unload));
        if accepted.is_some() || unloads {
            self.planner.defer();
        }
    }

    fn look_ahead(&mut self, input: &Input, inner: &Loop) {
        if !input.suggest {
            self.adviser.clear();
        }
        for _ in 0..inner.parts_to_spare() {
            let present = Present { inner, pilot: &self.pilot, input };
            if self.planner.is_thinking() {
                self.adviser.survey.interrupt();
                self.pilot.wanted = self.planner.think(&mut self.trial, present).unwrap_or(self.pilot.wanted);
            } else if input.suggest {
                self.adviser.think(&mut self.trial, present);
            }
        }
    }
}
