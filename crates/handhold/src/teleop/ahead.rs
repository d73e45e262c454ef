//! A copy of the loop that looks ahead. Its ticks are played in parts, so that no cycle bears two whole ones.

use super::{Input, Loop};

/// A cycle has time for three parts in each of these seconds, less one.
const SLICE_TIME: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Survey,
    Velocity,
    Move,
}

impl Loop {
    /// How many parts of a copy's ticks may be played beside one of this loop's.
    pub fn parts_to_spare(&self) -> usize {
        3 * ((self.body.settings.period / SLICE_TIME).round() as usize).max(1) - 1
    }

    /// Becomes a copy of a loop that was made from the same robot and setup. It feels and shows nothing, and has its own period.
    pub fn look_ahead_of(&mut self, inner: &Self, period: f64) {
        self.copy_from(inner);
        (self.body.feels, self.regions.shown, self.body.settings.period) = (false, false, period);
    }

    /// Plays the next part. `input` is called as a tick begins. True once the tick has ended.
    pub fn play_part(&mut self, input: impl FnOnce(&mut Self) -> Input) -> bool {
        self.part = match self.part {
            Part::Survey => {
                let input = input(self);
                self.survey(&input, |_| {});
                Part::Velocity
            }
            Part::Velocity => {
                self.choose_velocity(|_| {});
                Part::Move
            }
            Part::Move => {
                self.move_on(|_| {});
                Part::Survey
            }
        };
        self.part == Part::Survey
    }
}
