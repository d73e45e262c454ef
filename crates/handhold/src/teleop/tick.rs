//! One tick, from the operator's input to the desired state.

use super::ahead::Part;
use super::body::Body;
use super::com::{Com, MARGIN_TOLERANCE};
use super::hand::Hand;
use super::ik::{Ik, View};
use super::input::asked::{HandInput, Input, Request};
use super::notice::{MOST_NOTICES, Notice, Refusal, note};
use super::regions::Regions;
use super::retarget::contact::Shifter;
use super::retarget::posture::Retargeter;
use super::setup::Setup;
use super::state::Posture;
use super::stride::{Beat, Stride};
use crate::contact::{LimbKind, Limbs, Mishap, Side, TOUCH};
use handhold_robot::spatial::{Quat, Vec3, to_quat};
use handhold_robot::{Error, Robot};

/// A copy that looks ahead for a robot takes a limb this near its anchor to touch, in metres. A real one feels its way on.
const ROBOT_TOUCH: f64 = 1e-3;

/// A part of the tick that has just ended, for benchmarks.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Input,
    Preview,
    Gradients,
    Collisions,
    Ik,
    Kinematics,
    Region,
}

/// The stages of the tick. `ahead.rs` says how a copy of it looks ahead.
#[derive(Debug)]
pub(crate) struct Loop {
    pub body: Body,
    pub hands: [Hand; 2],
    pub com: Com,
    pub stride: Stride,
    pub regions: Regions,
    shifter: Shifter,
    retargeter: Retargeter,
    ik: Ik,
    /// This tick's, until it ends.
    notices: Vec<Notice>,
    /// In a copy that looks ahead: the part of its tick that comes next.
    pub(super) part: Part,
}

handhold_solve::copy_in_place!(pub Loop {
    plain: hands, notices, part;
    deep: body, com, stride, regions, shifter, retargeter, ik;
});

impl Loop {
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let body = Body::new(robot, setup)?;
        let mut new = Self {
            hands: Side::BOTH.map(|side| Hand::new(side, &body)),
            com: Com::new(&body),
            stride: Stride::new(&body, robot.humanoid()?),
            regions: Regions::new(&body),
            shifter: Shifter::new(),
            retargeter: Retargeter::new(&body),
            ik: Ik::new(&body, robot.humanoid()?),
            notices: Vec::with_capacity(MOST_NOTICES),
            part: Part::Survey,
            body,
        };
        new.report();
        Ok(new)
    }

    /// Advances by one period, and calls back as each stage ends.
    pub fn tick(&mut self, input: &Input, mut ended: impl FnMut(Stage)) {
        self.survey(input, &mut ended);
        self.choose_velocity(&mut ended);
        self.move_on(&mut ended);
    }

    /// The first of a tick's three parts, which take about as long as each other.
    pub(super) fn survey(&mut self, input: &Input, mut ended: impl FnMut(Stage)) {
        self.take_input(input);
        ended(Stage::Input);

        let Self { body, hands, com, regions, shifter, retargeter, ik, .. } = self;
        shifter.update(body, hands, regions, retargeter.will_refresh);
        hands.iter_mut().for_each(|hand| hand.follow(body));
        com.follow(body);
        ended(Stage::Preview);

        com.take_edges(body, regions);
        retargeter.update(body, hands, com, regions);
        ended(Stage::Gradients);

        ik.measure(body, hands);
        ended(Stage::Collisions);
    }

    pub(super) fn choose_velocity(&mut self, mut ended: impl FnMut(Stage)) {
        let Self { body, hands, com, stride, regions, retargeter, ik, notices, .. } = self;
        com.admit(body, regions).into_iter().for_each(|notice| note(notices, notice));
        let (region, gradient) = regions.bounding();
        ik.solve(View { body, hands, com, stride, retargeter, region, gradient, notices });
        body.state.velocity.copy_from_slice(&ik.velocity);
        com.record(body);
        retargeter.maximin.cuts.advance(&ik.velocity, &body.settings);
        ended(Stage::Ik);
    }

    pub(super) fn move_on(&mut self, mut ended: impl FnMut(Stage)) {
        self.body.advance();
        ended(Stage::Kinematics);

        self.report();
        ended(Stage::Region);
    }

    /// Brings each goal that the robot has not reached to where the robot is. With `rebase`, the operator's next targets
    /// are taken to mean those places.
    pub fn reanchor(&mut self, rebase: bool) {
        let Self { body, hands, com, .. } = self;
        hands.iter_mut().for_each(|hand| hand.reanchor(body.limbs.hand(hand.side), rebase));
        com.reanchor(body, rebase, body.state.retargeted.com[2] - body.state.nominal.com[2]);
    }

    fn take_input(&mut self, input: &Input) {
        self.notices.clear();
        // A step ends on two feet before the robot holds. Meanwhile the hands stop where they are, or ride at home.
        self.body.held = input.hold && self.stride.beat == Beat::Standing;
        for hand in self.hands.iter_mut().filter(|_| self.stride.carries) {
            let at_home = hand.gate.goal.position == hand.gate.home.position;
            hand.move_home(&self.body);
            if at_home {
                hand.gate.goal = hand.gate.home;
            } else if input.hold {
                hand.gate.goal.position = hand.position.position - hand.shift;
            }
        }
        Side::BOTH.into_iter().zip(&input.hands).for_each(|(side, asked)| self.take_hand(side, asked, input.hold));
        for foot in 0..Limbs::HANDS {
            self.advance_limb(foot);
        }
        self.body.place_surfaces();
        let Body { footprint, limbs, state, settings, .. } = &mut self.body;
        footprint.update(limbs.feet(), state.margin, settings);
        if let Some(notice) = (!input.hold).then(|| self.com.take(&self.body, input.com)).flatten() {
            note(&mut self.notices, notice);
        }
        self.stride.update(&mut self.body, &mut self.com, &mut self.regions, input.hold);
    }

    fn take_hand(&mut self, side: Side, asked: &HandInput, held: bool) {
        let Self { body, hands, com, regions, .. } = self;
        let (hand, link) = (&mut hands[side as usize], body.limbs.hand(side).link);
        let notice = if held { Some(Notice::Held) } else { hand.gate.admit(side, &asked.target, &body.settings) };
        hand.choose_surface(body, asked.role);
        let can_spare = asked.request == Some(Request::Unload)
            && body.limbs.feet().iter().all(|foot| !foot.leaving)
            && regions.solve_remaining(body, |limb| limb.link != link) >= Some(body.min_margin() - MARGIN_TOLERANCE)
            && (!body.is_a_robot() || regions.could_stop(body, &com.velocity));
        let refused = match asked.request {
            Some(_) if held => Some(Refusal::Held),
            Some(request) => hand.obey(request, body, can_spare).err(),
            None => None,
        };
        let invalid = (!held && !hand.set_payload(asked)).then_some(Notice::InvalidTarget(side));
        hand.ramp(body);
        refused.into_iter().for_each(|why| note(&mut self.notices, Notice::Refused(side, why)));
        self.advance_limb(Limbs::HANDS + side as usize);
        [notice, invalid].into_iter().flatten().for_each(|notice| note(&mut self.notices, notice));
    }

    fn advance_limb(&mut self, index: usize) {
        let touch = if self.body.is_a_robot() { ROBOT_TOUCH } else { TOUCH };
        let (felt, Body { limbs, settings, held, .. }) = (self.body.felt_within_rims(index), &mut self.body);
        let limb = &mut limbs[index];
        match limb.advance(felt.as_ref(), *held, touch, settings) {
            // The stride deals with a foot that gives up.
            Some(Mishap::GaveUp) if limb.kind == LimbKind::Foot => {}
            Some(Mishap::GaveUp) => note(&mut self.notices, Notice::Refused(limb.side, Refusal::CannotTouch)),
            Some(Mishap::Lost) => note(&mut self.notices, Notice::ContactLost(limb.kind, limb.side)),
            None => {}
        }
    }

    /// Solves the region where the robot now is, and fills in the state.
    fn report(&mut self) {
        let Self { body, hands, com, regions, retargeter, .. } = self;
        body.describe();
        regions.solve_present(body);
        let (rest, kinematics, offsets) = (&body.rest, &body.kinematics, &retargeter.paper.offsets);
        let at_rest = |part: usize| {
            rest.trunk[part].orientation
                * to_quat(&body.robot.model().links[rest.trunk_links[part].0].placement.rotation)
        };
        let at_rest = [at_rest(0), at_rest(1)];
        let posture = |turns: [Vec3; 2], rise: f64| {
            let turned = |part: usize| (Quat::from_scaled_axis(turns[part]) * at_rest[part]).coords.into();
            Posture { chest_xyzw: turned(0), pelvis_xyzw: turned(1), com: (com.goal + Vec3::z() * rise).into() }
        };
        let state = &mut body.state;
        state.nominal = posture([Vec3::zeros(); 2], 0.0);
        state.retargeted = if retargeter.maximin.strength > 0.0 {
            posture(body.trunk_errors.map(|error| -error), kinematics.com.z - com.reference.position.z)
        } else {
            posture(offsets.trunk.map(|offset| offset.value), offsets.height.value.z)
        };
        state.hands = hands.each_ref().map(|hand| hand.state(body.limbs.hand(hand.side)));
        (state.margin, state.sensitivity, state.mode) =
            (regions.present.region.margin(), retargeter.sensitivity, retargeter.mode);
        state.notices.clone_from(&self.notices);
    }
}
