//! One tick, from the operator's input to the desired state.

use super::brace::Hand;
use super::ik::rows::Rows;
use super::ik::strength::Strength;
use super::ik::tasks::Tasks;
use super::input::gate::sound_position;
use super::input::smooth::Follower;
use super::notice::note;
use super::retarget::{contact, maximin};
use super::{Input, Law, Notice, Phase, Posture, Refusal, Request, Side, State, Teleop, capped};
use crate::Outcome;
use handhold_robot::spatial::{Quat, Vec3, to_quat};

/// A preview that is only looked at, and steers nothing, is refreshed once in this many ticks.
const IDLE_PREVIEW_TICKS: u64 = 16;
/// The damping that stops a held robot, with a time constant of about 10 ms.
const HOLD_DAMPING: f64 = 50.0;
/// A hand or CoM this far from its reference is reported, in metres; a hand also at this angle, in radians.
const OUT_OF_REACH: (f64, f64) = (0.02, 0.2);
/// The margin may dip this far below the minimum unreported, and a hand may still be unloaded, in metres.
const MARGIN_TOLERANCE: f64 = 1e-3;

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

impl Teleop {
    /// Advances by one period.
    pub fn tick(&mut self, input: &Input) -> &State {
        self.tick_in_stages(input, |_| {})
    }

    /// [`Self::tick`], which calls back as each stage ends.
    #[doc(hidden)]
    pub fn tick_in_stages(&mut self, input: &Input, mut ended: impl FnMut(Stage)) -> &State {
        self.state.notices.clear();
        self.take_input(input);
        ended(Stage::Input);
        self.shift_contacts(input.hold);
        self.follow(input.hold);
        ended(Stage::Preview);
        self.bound_margin();
        self.retarget_posture(input.hold);
        ended(Stage::Gradients);
        if self.settings.avoid_collisions {
            self.collisions.measure(&self.kinematics, &self.footing.floor, &self.surfaces, &self.hands, &self.settings);
        }
        ended(Stage::Collisions);
        self.solve_ik(input.hold);
        ended(Stage::Ik);
        self.ticks += 1;
        self.state.stance.configuration.integrate(&self.state.velocity, self.settings.period);
        self.kinematics.update(self.robot.model(), &self.state.stance.configuration);
        self.hands.iter_mut().for_each(|hand| hand.locate(self.robot.model(), &self.kinematics));
        ended(Stage::Kinematics);
        self.report();
        ended(Stage::Region);
        &self.state
    }

    fn take_input(&mut self, input: &Input) {
        let Self { robot, settings, surfaces, hands, regions, kinematics, state, .. } = self;
        for (side, asked) in Side::BOTH.into_iter().zip(&input.hands) {
            let index = side as usize;
            let notice =
                if input.hold { Some(Notice::Held) } else { hands[index].gate.admit(side, &asked.target, settings) };
            hands[index].choose_surface(surfaces, asked.role, settings);
            let can_spare = asked.request == Some(Request::Unload) && {
                let others = hands.iter().filter(|hand| hand.side != side);
                let margin = regions.solve_remaining(robot.model(), kinematics, &state.stance, others);
                margin >= Some(settings.min_margin - MARGIN_TOLERANCE)
            };
            let hand = &mut hands[index];
            let obeyed = match asked.request {
                Some(_) if input.hold => Err(Refusal::Held),
                Some(request) => hand.obey(request, surfaces, settings, can_spare),
                None => Ok(()),
            };
            let invalid = (!input.hold && !hand.set_payload(asked)).then_some(Notice::InvalidTarget(side));
            let refused = obeyed.and(hand.advance(settings, input.hold)).err().map(|why| Notice::Refused(side, why));
            [refused, notice, invalid].into_iter().flatten().for_each(|notice| note(&mut state.notices, notice));
        }
        match sound_position(input.com) {
            _ if input.hold => {}
            Some(offset) => self.com_goal = self.rest_com + offset,
            None => note(&mut state.notices, Notice::InvalidCom),
        }
    }

    fn shift_contacts(&mut self, held: bool) {
        let Self { robot, settings, surfaces, hands, regions, kinematics, .. } = self;
        let steers = |hand: &Hand| hand.engaged && settings.shifts_contact();
        let distance = |hand: &&Hand| hand.candidate.map_or(f64::INFINITY, |(_, distance)| distance);
        let nearest =
            hands.iter().filter(|hand| hand.candidate.is_some()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        // Two hands that both steer take turns.
        let turn = (self.ticks % 2) as usize;
        let chosen = [&hands[turn], &hands[1 - turn]].into_iter().find(|hand| steers(hand)).or(nearest);
        if let Some((hand, (surface, _))) = chosen.and_then(|hand| Some((hand, hand.candidate?)))
            && (steers(hand) || self.previewing.is_none() || self.ticks.is_multiple_of(IDLE_PREVIEW_TICKS))
        {
            regions.solve_preview(robot.model(), kinematics, &self.state.stance, hand, &surfaces[surface]);
            self.previewing = Some(hand.side);
            if steers(hand) {
                let (aim, preview) = (&mut self.aims[hand.side as usize], &mut regions.preview);
                *aim = match (preview.region.outcome(), settings.law) {
                    (Outcome::Polygon, Law::Paper) => {
                        contact::toward_area(preview, robot.model(), kinematics, &mut self.gradient)
                    }
                    (Outcome::Polygon, Law::Maximin) => self.leans.aim(*aim, preview, &mut self.gradient, settings),
                    _ => Vec3::zeros(),
                };
            }
        }
        self.previewing = self.previewing.filter(|&side| hands[side as usize].candidate.is_some());
        for (hand, &aim) in hands.iter_mut().zip(&self.aims).filter(|(hand, _)| !held && hand.phase == Phase::Free) {
            match hand.candidate {
                Some((surface, _)) if steers(hand) => contact::shift(hand, aim, &surfaces[surface], settings),
                _ => contact::unshift(hand, settings),
            }
        }
    }

    fn follow(&mut self, held: bool) {
        self.hands.iter_mut().for_each(|hand| hand.follow(&self.surfaces, &self.settings, held));
        let com = self.kinematics.com;
        if held {
            self.com = Follower::at(Vec3::new(com.x, com.y, self.com.position.z));
        } else {
            let mut lead = self.com_goal - com;
            let height = std::mem::take(&mut lead.z).clamp(-0.3, 0.3);
            self.com.step_com(
                com + capped(lead, 0.1) + Vec3::z() * height,
                self.bound.top_speed(&self.settings),
                &self.settings,
            );
        }
    }

    /// Takes the edges that bound the CoM. While a hand unloads, they are already those of the region that will remain.
    fn bound_margin(&mut self) {
        let Self { robot, settings, hands, regions, kinematics, state, bound, .. } = self;
        let unloading = hands.iter().any(|hand| hand.phase == Phase::Unloading);
        if unloading {
            regions.solve_remaining(robot.model(), kinematics, &state.stance, hands.iter());
        }
        if std::mem::replace(&mut self.unloading, unloading) != unloading {
            bound.restart();
        }
        bound.update(regions.bounding(unloading), &self.com_velocity, settings);
    }

    fn solve_ik(&mut self, held: bool) {
        let Self { robot, settings, hands, kinematics, state, bound, maximin, ik, .. } = self;
        let (model, positions, offsets) = (robot.model(), &state.stance.configuration.joints, &self.paper.offsets);
        let notices = &mut state.notices;
        ik.problem.clear();
        let mut rows = Rows { model, kinematics, problem: &mut ik.problem };
        let mut tasks = Tasks { rows: &mut rows, settings, damping: maximin.strength * maximin::DAMPING };
        tasks.contacts(&self.footing.feet, hands);

        let supported = self.regions.present.region.outcome() == Outcome::Polygon;
        let mut error = self.com.position - kinematics.com;
        let below = std::mem::take(&mut error.z) + offsets.height.value.z;
        let asked = if supported && !held { bound.pursue(error, &self.com.velocity, settings) } else { Vec3::zeros() };
        let admitted = bound.admit(asked);
        if held {
            tasks.damping = HOLD_DAMPING;
        } else {
            hands.iter().zip(&offsets.hands).for_each(|(hand, offset)| tasks.hand(hand, offset));
            self.trunk.iter().zip(&offsets.trunk).for_each(|(part, offset)| tasks.trunk(part, offset));
            tasks.com(admitted, &self.com_velocity, self.com.velocity.z + offsets.height.rate.z, below);
            tasks.joints(&self.footing.rest.joints, positions);
            self.unwind.add_rows(
                tasks.rows,
                maximin.strength,
                hands,
                self.trunk[0].body,
                [&self.footing.rest.joints, positions],
            );
        }
        tasks.finish();
        bound.add_rows(&mut rows);
        let engine = self.regions.bounding(self.unloading);
        bound.add_guards(&mut rows, engine, &mut self.gradient, settings);
        self.strength.add_rows(&mut rows, engine, &mut self.gradient);
        if maximin.strength > 0.0 && !held {
            maximin.add_rows(&mut rows, settings);
            maximin.limit_deviations(&mut rows, &self.trunk, hands, &self.com, settings);
        }
        self.collisions.add_rows(&mut rows);

        let near_edge = bound.edges.first().is_some_and(|edge| edge.distance < settings.min_margin + 0.01);
        let at_margin = near_edge && (admitted - asked).norm() > 1e-5;
        let low = settings.bound_margin && state.margin < Some(settings.min_margin - MARGIN_TOLERANCE);
        let com_notices = [
            (!supported, Notice::NoRegion),
            (low, Notice::Recovering),
            (at_margin, Notice::AtMargin),
            (error.norm() > OUT_OF_REACH.0, Notice::ComOutOfReach),
        ];
        com_notices.into_iter().find(|&(applies, _)| applies).into_iter().for_each(|(_, notice)| note(notices, notice));
        for hand in hands.iter().filter(|hand| !hand.phase.touches()) {
            let askew =
                hand.slack == 0.0 && hand.turner.error(&hand.part.direction, &hand.orientation).norm() > OUT_OF_REACH.1;
            if askew || (hand.position.position - hand.tip).norm() > OUT_OF_REACH.0 {
                note(notices, Notice::OutOfReach(hand.side));
            }
        }
        ik.solve(model, positions, settings, &mut state.velocity, notices);
        ik.solver
            .active_limits()
            .filter_map(|key| self.collisions.notice(key).or_else(|| Strength::notice(model, engine, key)))
            .for_each(|notice| note(notices, notice));
        self.com_velocity = bound.record(kinematics, &state.velocity, settings);
        maximin.cuts.advance(&state.velocity, settings);
    }

    pub(super) fn report(&mut self) {
        let Self { robot, hands, kinematics, state, .. } = self;
        let model = robot.model();
        self.regions.solve_present(model, kinematics, hands, &mut state.stance);
        state.time = self.ticks as f64 * self.settings.period;
        (state.com, state.margin) = (kinematics.com.into(), self.regions.present.region.margin());
        state.hands = hands.each_ref().map(Hand::state);
        let posture = |turns: [Vec3; 2], rise: f64| {
            let [chest_xyzw, pelvis_xyzw] = [0, 1].map(|part| {
                let on_body = to_quat(&model.links[self.trunk_links[part].0].placement.rotation);
                (Quat::from_scaled_axis(turns[part]) * self.trunk[part].orientation * on_body).coords.into()
            });
            Posture { chest_xyzw, pelvis_xyzw, com: (self.com_goal + Vec3::z() * rise).into() }
        };
        state.nominal = posture([Vec3::zeros(); 2], 0.0);
        state.retargeted = if self.maximin.strength > 0.0 {
            posture(self.trunk.map(|part| -part.error(kinematics).1), kinematics.com.z - self.com.position.z)
        } else {
            posture(self.paper.offsets.trunk.map(|offset| offset.value), self.paper.offsets.height.value.z)
        };
    }
}
