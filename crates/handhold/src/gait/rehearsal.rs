//! Plays a step on a copy of the loop, a part of the copy's tick at a time. The hands keep the goals that they have.

use crate::teleop::ahead::{Lead, Play};
use crate::teleop::input::gate::Gate;
use crate::teleop::stride::{Beat, Placement, weakness};
use crate::teleop::{Input, Loop, Obstruction, Setup, Target};
use handhold_robot::{Error, Robot};

/// The copy's tick, in seconds.
const PERIOD: f64 = 0.02;
/// A step is refused if its margin falls below this share of the minimum that is then in force.
const LEAST_SHARE: f64 = 0.7;
/// It is refused too if the foot in the air drags the CoM this far from its aim, in metres.
const MOST_DRAG: f64 = 0.035;

#[derive(Debug)]
pub(super) struct Rehearsal {
    ahead: Loop,
    input: Input,
    least_margin: f64,
    /// Whether the step is so long that what the legs then run into is not its cause.
    far: bool,
    lead: Lead<Result<f64, Obstruction>>,
}

handhold_solve::copy_in_place!(pub Rehearsal { plain: input, least_margin, far, lead; deep: ahead; });

impl Rehearsal {
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        Ok(Self {
            ahead: Loop::new(robot, setup)?,
            input: Input::default(),
            least_margin: 0.0,
            far: false,
            lead: Lead::NONE,
        })
    }

    /// `input` is the operator's, as it is now.
    pub fn start(&mut self, inner: &Loop, input: &Input, placement: Placement) {
        self.far = (placement.anchor.point - inner.body.limbs[1 - placement.side as usize].tip).norm()
            > inner.stride.soles.com.z;
        self.lead = Lead::START;
        let Self { ahead, .. } = self;
        ahead.look_ahead_of(inner, PERIOD);
        // A foot on a robot is lifted higher, for the ground's doubt.
        ahead.stride.begin(Placement { clear: placement.clear + inner.body.doubt(), ..placement }, &mut ahead.body);
        (self.input, self.least_margin) =
            (Input { hold: false, walk: None, ..input.without_requests() }, f64::INFINITY);
        for (asked, hand) in
            self.input.hands.iter_mut().zip(&mut ahead.hands).filter(|(asked, _)| asked.target != Target::Home)
        {
            (asked.target, hand.gate) =
                (hand.gate.goal.target(), Gate::new(hand.gate.home, hand.gate.goal, &ahead.body.settings));
        }
    }
}

impl Play for Rehearsal {
    /// The step's least margin, or what stops it.
    type Outcome = Result<f64, Obstruction>;

    fn lead(&mut self) -> &mut Lead<Self::Outcome> {
        &mut self.lead
    }

    fn play(&mut self) -> Option<Self::Outcome> {
        if !self.ahead.play_part(|_| self.input) {
            return None;
        }
        let Loop { body, stride, regions, .. } = &self.ahead;
        let margin = body.state.margin.unwrap_or(-1.0);
        self.least_margin = self.least_margin.min(margin);
        if stride.beat != Beat::Shifting && margin < LEAST_SHARE * body.min_margin() && stride.failure.is_none() {
            return Some(Err(weakness(&regions.present).unwrap_or(Obstruction::Reach)));
        }
        if body.limbs.feet().iter().any(|foot| !foot.phase.touches())
            && (body.kinematics.com - stride.aim).xy().norm() > MOST_DRAG
        {
            return Some(Err(Obstruction::Reach));
        }
        stride
            .failure
            .map(|why| Err(if self.far && why == Obstruction::Collision { Obstruction::Reach } else { why }))
            .or((stride.beat == Beat::Settling).then_some(Ok(self.least_margin)))
    }
}
