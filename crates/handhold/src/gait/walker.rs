//! Takes the operator's commands to the feet, and hands the loop one checked step after another.

use super::footfall::{Footfall, StepStage};
use super::footsteps::{self, Frame};
use super::ground;
use super::rehearsal::Rehearsal;
use super::route::Route;
use crate::contact::{Phase, Side};
use crate::teleop::ahead::Play;
use crate::teleop::input::gate::sound_position;
use crate::teleop::notice::note;
use crate::teleop::stride::{Beat, Placement};
use crate::teleop::{Input, Loop, Notice, Obstruction, Setup, Step, Target, Walk};
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, Robot};

/// This many steps can wait.
const QUEUE: usize = 16;
/// A step of a walk that is refused is tried again at these shares of its length.
const SHARES: [f64; 4] = [1.0, 0.7, 0.45, 0.25];
/// A stick this near its middle is at rest.
const DEAD_ZONE: f64 = 0.1;
/// No walk to a goal takes more steps.
const MOST_STEPS: u32 = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Journey {
    /// By these shares. With none, the feet are brought side by side.
    Stick(Vec3),
    /// With whether its route is known yet, and the steps taken.
    To { goal: Frame, routed: bool, steps: u32 },
}

#[derive(Debug)]
pub(crate) struct Walker {
    pub footfall: Option<Footfall>,
    journey: Option<Journey>,
    waiting: Vec<Step>,
    /// The step that is being checked, and which of the shares it has if it is of a journey.
    checking: Option<(Placement, Option<usize>)>,
    previewed: Option<Step>,
    /// This tick's.
    refusal: Option<(Side, Obstruction)>,
    last_foot: Side,
    /// Whether the hands have been sent home for a journey.
    carrying: bool,
    route: Route,
    rehearsal: Rehearsal,
}

handhold_solve::copy_in_place!(pub Walker {
    plain: footfall, journey, waiting, checking, previewed, refusal, last_foot, carrying;
    deep: route, rehearsal;
});

impl Walker {
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let (footfall, journey, checking, previewed, refusal, carrying) = Default::default();
        let (waiting, route, rehearsal) = (Vec::with_capacity(QUEUE), Route::new(), Rehearsal::new(robot, setup)?);
        Ok(Self {
            footfall,
            journey,
            waiting,
            checking,
            previewed,
            refusal,
            last_foot: Side::Right,
            carrying,
            route,
            rehearsal,
        })
    }

    /// Plays so many parts of a step's check before they are due.
    pub fn play_early(&mut self, parts: usize) {
        self.rehearsal.play_early(parts);
    }

    pub fn is_walking(&self) -> bool {
        self.carrying
    }

    /// Does this tick's slice of the work. The free hands go home for a journey, and are re-anchored after it.
    pub fn steer(&mut self, input: &mut Input, inner: &mut Loop) {
        self.refusal = None;
        self.obey(input, inner);
        let was_carrying = self.carrying;
        self.carrying = self.journey.is_some() || self.carrying && inner.stride.beat != Beat::Standing;
        if self.carrying {
            let hands = input.hands.iter_mut().zip(inner.body.limbs.hands()).zip(&inner.hands);
            let free = hands.filter(|((_, limb), hand)| limb.phase == Phase::Free && hand.handle.is_none());
            free.for_each(|((asked, _), _)| asked.target = Target::Home);
        } else if was_carrying {
            inner.hands.iter_mut().for_each(|hand| hand.reanchor(inner.body.limbs.hand(hand.side), true));
        }
        match (self.footfall, self.checking) {
            (Some(Footfall { stage: StepStage::Moving, .. }), _) if inner.stride.is_ready(&inner.body) => {
                self.conclude(inner.stride.failure.map_or(StepStage::Landed, StepStage::Refused));
            }
            (_, Some((placement, share))) => self.check(placement, share, input, inner),
            _ if inner.stride.is_ready(&inner.body) => self.choose(input, inner),
            _ => {}
        }
    }

    /// Adds to the notices of the tick that has just run.
    pub fn report(&self, inner: &mut Loop) {
        let moving = self.footfall.filter(|footfall| footfall.stage == StepStage::Moving);
        let notices = [
            self.refusal.map(|(side, why)| Notice::StepRefused(side, why)),
            moving.map(|it| Notice::Stepping(it.step.foot)),
        ];
        notices.into_iter().flatten().for_each(|notice| note(&mut inner.body.state.notices, notice));
    }

    fn obey(&mut self, input: &Input, inner: &Loop) {
        if let Some(Journey::Stick(shares)) = &mut self.journey {
            *shares = Vec3::zeros();
        }
        let previews = matches!(input.walk, Some(Walk::Preview(_)));
        if !previews && self.previewed.take().is_some() && self.footfall.is_some_and(|footfall| footfall.preview) {
            self.checking = None;
        }
        match input.walk {
            Some(Walk::Step(step)) if input.hold || self.waiting.len() == QUEUE => {
                self.refusal = Some((step.foot, Obstruction::Busy))
            }
            walk if input.hold || walk == Some(Walk::Stop) => {
                self.waiting.clear();
                self.journey = None;
                if self.checking.take().is_some() {
                    self.conclude(StepStage::Refused(Obstruction::Busy));
                }
            }
            Some(Walk::Step(step)) => self.waiting.push(step),
            Some(Walk::Stick { forward, left, turn }) => {
                let shares = sound_position([forward, left, turn]).filter(|shares| shares.amax() > DEAD_ZONE);
                self.journey =
                    shares.map(|shares| Journey::Stick(shares.map(|share| share.clamp(-1.0, 1.0)))).or(self.journey);
            }
            Some(Walk::To { position: [x, y], yaw_deg }) => {
                let from = footsteps::frame_of(inner, Side::Left).point;
                let Some(asked) = sound_position([x, y, yaw_deg]) else {
                    return self.refusal = Some((self.last_foot, Obstruction::Invalid));
                };
                let goal = Frame { point: Vec3::new(asked.x, asked.y, from.z), yaw: asked.z.to_radians() };
                self.route.start(inner, from, goal.point);
                self.journey = Some(Journey::To { goal, routed: false, steps: 0 });
            }
            _ => {}
        }
    }

    /// Starts to check the next step, if there is one.
    fn choose(&mut self, input: &Input, inner: &Loop) {
        if !self.waiting.is_empty() {
            let step = self.waiting.remove(0);
            self.announce(step, false);
            self.propose(step, None, input, inner);
        } else if let Some(Journey::To { routed: routed @ false, .. }) = &mut self.journey {
            *routed = self.route.work(inner);
        } else if self.journey.is_some() {
            let other = if self.last_foot == Side::Left { Side::Right } else { Side::Left };
            match [other, self.last_foot].into_iter().find_map(|side| self.plan(inner, side, 0)) {
                Some(step) => {
                    self.announce(step, false);
                    self.propose(step, Some(0), input, inner);
                }
                None => self.journey = None,
            }
        } else if let Some(Walk::Preview(step)) = input.walk
            && self.previewed.replace(step) != Some(step)
        {
            self.announce(step, true);
            self.propose(step, None, input, inner);
        }
    }

    /// The journey's next step with this foot, at one of the shares.
    fn plan(&mut self, inner: &Loop, side: Side, share: usize) -> Option<Step> {
        match self.journey? {
            Journey::Stick(shares) => {
                footsteps::toward(inner, side, |from| footsteps::by_stick(inner, from, shares), SHARES[share])
            }
            Journey::To { goal, steps, .. } => {
                let between = inner.stride.soles.between(&[0, 1].map(|foot| inner.body.limbs[foot].anchor)).0;
                let way = self.route.waypoint(&between).filter(|_| steps < MOST_STEPS);
                self.refusal = way.is_none().then_some((side, Obstruction::NoPath));
                let way = way?;
                footsteps::toward(inner, side, |from| footsteps::by_route(inner, from, way, goal), SHARES[share])
            }
        }
    }

    fn announce(&mut self, step: Step, preview: bool) {
        let number = self.footfall.map_or(1, |last| last.number.wrapping_add(1));
        self.footfall =
            Some(Footfall { number, step, normal: [0.0, 0.0, 1.0], margin: None, stage: StepStage::Checking, preview });
    }

    fn propose(&mut self, step: Step, share: Option<usize>, input: &Input, inner: &Loop) {
        match ground::place(inner, &step) {
            Ok(placement) => {
                if let Some(footfall) = &mut self.footfall {
                    footfall.step = Step { position: placement.anchor.point.into(), ..step };
                    footfall.normal = placement.anchor.normal.into();
                }
                self.rehearsal.start(inner, input, placement);
                self.checking = Some((placement, share));
            }
            Err(why) => self.retry(step.foot, share, why, input, inner),
        }
    }

    /// Tries a journey's step again, shorter. Any other step is refused.
    fn retry(&mut self, side: Side, share: Option<usize>, why: Obstruction, input: &Input, inner: &Loop) {
        let next = share.map(|share| share + 1).filter(|&next| next < SHARES.len());
        match next.and_then(|next| self.plan(inner, side, next)) {
            Some(step) => self.propose(step, next, input, inner),
            None => self.conclude(StepStage::Refused(why)),
        }
    }

    fn check(&mut self, placement: Placement, share: Option<usize>, input: &Input, inner: &mut Loop) {
        let verdict = (0..inner.parts_to_spare()).find_map(|_| self.rehearsal.step());
        let (Some(verdict), Some(footfall)) = (verdict, &mut self.footfall) else { return };
        (self.checking, footfall.margin) = (None, verdict.ok());
        match verdict {
            Err(why) => self.retry(placement.side, share, why, input, inner),
            Ok(_) if footfall.preview => footfall.stage = StepStage::Possible,
            Ok(_) if !inner.stride.is_ready(&inner.body) => self.conclude(StepStage::Refused(Obstruction::Busy)),
            Ok(_) => {
                (footfall.stage, self.last_foot) = (StepStage::Moving, placement.side);
                inner.stride.begin(placement, &mut inner.body);
                if let Some(Journey::To { steps, .. }) = &mut self.journey {
                    *steps += 1;
                }
            }
        }
    }

    /// A refusal ends a journey too.
    fn conclude(&mut self, stage: StepStage) {
        let Some(footfall) = &mut self.footfall else { return };
        footfall.stage = stage;
        if let (StepStage::Refused(why), false) = (stage, footfall.preview) {
            (self.refusal, self.journey) = (Some((footfall.step.foot, why)), None);
        }
    }
}
