//! A copy of the loop that looks ahead. Its ticks are played in parts, so that no cycle bears two whole ones.
//!
//! Once it is made, the copy needs nothing from the present. So its parts can be played before they are due, while the
//! cycle waits for its next observation.

use super::{Input, Loop};

/// A cycle has time for three parts in each of these seconds, less one.
const SLICE_TIME: f64 = 1e-3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Survey,
    Velocity,
    Move,
}

/// The parts of a play on a copy that have been played early. Its outcome is told only when the last part is due.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lead<T> {
    parts: usize,
    outcome: Option<T>,
    is_over: bool,
}

/// Something that is played on a copy of the loop.
pub(crate) trait Play {
    type Outcome;

    /// Plays one part of a tick of the copy. The last gives the outcome.
    fn play(&mut self) -> Option<Self::Outcome>;

    fn lead(&mut self) -> &mut Lead<Self::Outcome>;

    /// Plays on until it is so many parts ahead, or over.
    fn play_early(&mut self, parts: usize) {
        while self.lead().parts < parts && !self.lead().is_over {
            let (outcome, lead) = (self.play(), self.lead());
            *lead = Lead { parts: lead.parts + 1, is_over: outcome.is_some(), outcome };
        }
    }

    /// The part that is due, which is played now unless it was early.
    fn step(&mut self) -> Option<Self::Outcome> {
        if self.lead().parts == 0 {
            let outcome = self.play();
            self.lead().is_over = outcome.is_some();
            return outcome;
        }
        let lead = self.lead();
        lead.parts -= 1;
        lead.outcome.take_if(|_| lead.parts == 0)
    }
}

impl<T> Lead<T> {
    /// Of a play that has just started, and of none.
    pub const START: Self = Self { parts: 0, outcome: None, is_over: false };
    pub const NONE: Self = Self { parts: 0, outcome: None, is_over: true };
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

#[cfg(test)]
mod tests {
    use super::{Lead, Play};

    /// Ends with its fifth part.
    struct Count(u32, Lead<u32>);

    impl Play for Count {
        type Outcome = u32;

        fn play(&mut self) -> Option<u32> {
            self.0 += 1;
            (self.0 == 5).then_some(self.0)
        }

        fn lead(&mut self) -> &mut Lead<u32> {
            &mut self.1
        }
    }

    #[test]
    fn parts_played_early_leave_a_step_no_work_and_end_no_sooner() {
        let mut count = Count(0, Lead::START);
        let steps = [(); 5].map(|()| {
            count.play_early(2);
            let played = count.0;
            (played, count.step(), count.0 - played)
        });
        assert_eq!(steps, [(2, None, 0), (3, None, 0), (4, None, 0), (5, None, 0), (5, Some(5), 0)]);
    }
}
