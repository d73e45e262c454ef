//! One tick, from the operator's input to the desired state.

use super::brace::Hand;
use super::footing::{Footing, Planted};
use super::ik::Ik;
use super::ik::collision::{Collisions, MOST_SURFACES};
use super::ik::margin::MarginBound;
use super::ik::rows::Rows;
use super::ik::tasks::Tasks;
use super::input::gate::sound_position;
use super::input::smooth::Follower;
use super::notice::note;
use super::retarget::maximin::{self, Maximin};
use super::retarget::paper::{self, Paper};
use super::retarget::{self, SENSITIVITY_TIME, contact};
use super::support::Regions;
use super::{
    Input, Law, Mode, Notice, Phase, Posture, Refusal, Request, Retarget, Settings, Setup, Side, State, Surface,
    capped, low_pass,
};
use crate::stability::sensitivity::PostureSpace;
use crate::{Gradient, Limiter, Outcome, Region, Stance};
use handhold_robot::spatial::{Quat, Vec3, to_quat};
use handhold_robot::{Error, Kinematics, LinkId, Pose, Robot};

/// A preview that is only looked at, and steers nothing, is refreshed once in this many ticks.
const IDLE_PREVIEW_TICKS: u64 = 16;
/// The damping that stops a held robot, with a time constant of about 10 ms.
const HOLD_DAMPING: f64 = 10.0;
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

/// The teleoperation loop of one humanoid on two planted feet.
///
/// Call [`Self::tick`] once every [`Settings::period`], and send the state that it returns to your whole-body
/// controller. A tick allocates nothing, cannot panic, has a bounded iteration count, and yields a safe state for any
/// input. The same inputs give the same bits on one machine.
#[derive(Debug)]
pub struct Teleop {
    robot: Robot,
    settings: Settings,
    surfaces: Vec<Surface>,
    footing: Footing,
    /// The chest and the pelvis, at rest.
    trunk: [Planted; 2],
    trunk_links: [LinkId; 2],
    rest_com: Vec3,
    homes: [Pose; 2],
    ticks: u64,
    kinematics: Kinematics,
    hands: [Hand; 2],
    com_goal: Vec3,
    com: Follower,
    com_velocity: Vec3,
    regions: Regions,
    previewing: Option<Side>,
    /// By hand: where its shift is heading.
    aims: [Vec3; 2],
    unloading: bool,
    gradient: Gradient,
    projected: Vec<f64>,
    space: PostureSpace,
    paper: Paper,
    maximin: Maximin,
    bound: MarginBound,
    collisions: Collisions,
    ik: Ik,
    state: State,
}

impl Teleop {
    /// Stands the robot on its footholds, and makes room for every tick to come. The robot needs a profile.
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let (model, humanoid, settings) = (robot.model(), robot.humanoid()?, setup.settings);
        settings.validate().map_err(|error| error.under("settings"))?;
        let footing = Footing::new(model, humanoid, setup)?;
        let start = setup.start.as_ref().unwrap_or(&footing.rest);
        let (rest, kinematics) = (Kinematics::new(model, &footing.rest), Kinematics::new(model, start));
        let regions = Regions::new(model, &footing.contacts, settings.cone_edges);
        let mut stance = Stance::new(start.clone(), footing.contacts.clone());
        stance.cone_edges = settings.cone_edges;
        stance.contacts.reserve(2);
        stance.loads.reserve(2);
        stance.validate(model)?;
        let trunk_links = [humanoid.chest, humanoid.pelvis];
        let (time, com, margin, sensitivity, mode, hands, nominal, retargeted) = Default::default();
        let (velocity, notices) = (vec![0.0; model.dof()], Vec::with_capacity(32));
        let mut teleop = Self {
            robot: robot.clone(),
            settings,
            surfaces: Vec::with_capacity(MOST_SURFACES),
            trunk: trunk_links.map(|link| model.links[link.0].body).map(|body| Planted::new(body, &rest.poses[body])),
            trunk_links,
            rest_com: rest.com,
            homes: humanoid.hands.map(|hand| {
                let pose = rest.link_pose(model, hand.link);
                Pose::new(pose.point(&hand.tip), to_quat(&pose.rotation))
            }),
            ticks: 0,
            hands: Side::BOTH
                .map(|side| Hand::new(side, humanoid.hands[side as usize], model, [&rest, &kinematics], &settings)),
            com_goal: kinematics.com,
            com: Follower::at(kinematics.com),
            com_velocity: Vec3::zeros(),
            previewing: None,
            aims: [Vec3::zeros(); 2],
            unloading: false,
            gradient: Gradient::new(model, regions.size.contacts),
            projected: vec![0.0; model.dof()],
            space: PostureSpace::new(model, 4),
            paper: Paper::new(model),
            maximin: Maximin::new(model),
            bound: MarginBound::new(),
            collisions: Collisions::new(model, humanoid, &kinematics),
            ik: Ik::new(model),
            state: State {
                time,
                stance,
                velocity,
                com,
                margin,
                sensitivity,
                mode,
                hands,
                nominal,
                retargeted,
                notices,
            },
            footing,
            kinematics,
            regions,
        };
        teleop.set_surfaces(&setup.surfaces)?;
        teleop.report();
        Ok(teleop)
    }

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

    /// The state that the last tick returned, or the first one.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The region of that state.
    pub fn region(&self) -> &Region {
        &self.regions.present.region
    }

    /// The region that the robot would have if the hand that is nearest to a surface were braced where it is.
    pub fn preview(&self) -> Option<(Side, &Region)> {
        self.previewing.map(|side| (side, &self.regions.preview.region))
    }

    /// Reports what bounds the region's nearest edge. It allocates nothing.
    pub fn limited_by(&self, report: impl FnMut(Limiter)) {
        self.regions.present.limiters(report);
    }

    /// A hand's tip and orientation at rest.
    pub fn home(&self, side: Side) -> Pose {
        self.homes[side as usize]
    }

    /// The CoM at rest, from which [`Input::com`] is measured.
    pub fn rest_com(&self) -> [f64; 3] {
        self.rest_com.into()
    }

    /// The robot.
    pub fn robot(&self) -> &Robot {
        &self.robot
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Switches retargeting. The robot passes smoothly from one kind to the other.
    pub fn set_retargeting(&mut self, retarget: Retarget, law: Law) {
        (self.settings.retarget, self.settings.law) = (retarget, law);
    }

    /// The surfaces.
    pub fn surfaces(&self) -> &[Surface] {
        &self.surfaces
    }

    /// Replaces the surfaces with up to 64 others, with no allocation. A loaded hand stays where it is.
    pub fn set_surfaces(&mut self, surfaces: &[Surface]) -> Result<(), Error> {
        if surfaces.len() > MOST_SURFACES {
            return Err(Error::at("surfaces", format_args!("there are more than {MOST_SURFACES}")));
        }
        self.surfaces.clear();
        self.surfaces.extend(surfaces);
        self.collisions.forget_surfaces();
        Ok(())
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
                self.aims[hand.side as usize] =
                    contact::aim(&mut regions.preview, robot.model(), kinematics, &mut self.gradient);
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
            self.com.step(com + capped(lead, 0.1) + Vec3::z() * height, self.settings.max_com_speed, &self.settings);
        }
    }

    fn retarget_posture(&mut self, held: bool) {
        let Self { robot, settings, hands, regions, kinematics, state, bound, maximin, .. } = self;
        let model = robot.model();
        // While a hand unloads, the CoM already keeps to the region that will remain.
        let unloading = hands.iter().any(|hand| hand.phase == Phase::Unloading);
        if unloading {
            regions.solve_remaining(model, kinematics, &state.stance, hands.iter());
        }
        if std::mem::replace(&mut self.unloading, unloading) != unloading {
            bound.restart();
        }
        let engine = if unloading { &mut regions.remaining } else { &mut regions.present };
        bound.update(engine, &self.com_velocity, settings);

        let braced = hands.iter().any(|hand| matches!(hand.phase, Phase::Loading | Phase::Loaded));
        let nearest = bound.edges.first().filter(|_| braced && engine.region.outcome() == Outcome::Polygon);
        let law = settings.posture_law().filter(|_| nearest.is_some());
        maximin.fade(law == Some(Law::Maximin) && !held, settings);
        if nearest.is_some() || maximin.strength > 0.0 {
            retarget::set_posture_space(&mut self.space, model, kinematics, &self.footing.feet, hands);
        }
        if maximin.strength > 0.0 {
            maximin.update(engine, model, kinematics, &bound.edges, &mut self.gradient, settings);
        }
        let sensitivity = nearest.map(|edge| {
            self.projected.copy_from_slice(maximin.gradient(0).unwrap_or_else(|| {
                engine.distance_gradient(model, kinematics, edge.spot, &mut self.gradient);
                self.gradient.configuration()
            }));
            let now =
                paper::sensitivity(model, &state.stance.configuration.joints, &mut self.space, &mut self.projected);
            let smoothed = state.sensitivity + (now - state.sensitivity) * low_pass(settings.period, SENSITIVITY_TIME);
            if smoothed < 1e-30 { 0.0 } else { smoothed }
        });
        state.sensitivity = sensitivity.unwrap_or(0.0);
        let margin = nearest.map_or(0.0, |edge| edge.distance);
        if !held {
            let climbing = (law == Some(Law::Paper)).then_some((margin, state.sensitivity, &self.projected[..]));
            self.paper.choose_mode(climbing, settings);
            self.paper.step(model, kinematics, &self.trunk, hands, settings);
        }
        let leeway = if state.mode == Mode::Retarget { 0.01 } else { 0.005 };
        let ample = settings.upper_margin.is_some_and(|upper| margin > upper + leeway);
        state.mode = if law == Some(Law::Maximin) && !ample { Mode::Retarget } else { self.paper.mode };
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
        let asked = if supported && !held { Tasks::com_velocity(error, &self.com.velocity) } else { Vec3::zeros() };
        let admitted = bound.admit(asked);
        if held {
            tasks.damping = HOLD_DAMPING;
        } else {
            hands.iter().zip(&offsets.hands).for_each(|(hand, offset)| tasks.hand(hand, offset));
            self.trunk.iter().zip(&offsets.trunk).for_each(|(part, offset)| tasks.trunk(part, offset));
            tasks.com(admitted, &self.com_velocity, self.com.velocity.z + offsets.height.rate.z, below);
            tasks.joints(&self.footing.rest.joints, positions);
        }
        tasks.finish();
        bound.add_rows(&mut rows, |edge| maximin.gradient(edge));
        if maximin.strength > 0.0 && !held {
            maximin.add_rows(&mut rows, &mut self.space, settings);
            maximin.limit_deviations(&mut rows, &self.trunk, hands, &self.com, settings);
        }
        self.collisions.add_rows(&mut rows);

        let at_margin = (admitted - asked).norm() > 1e-3;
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
            .filter_map(|key| self.collisions.notice(key))
            .for_each(|notice| note(notices, notice));
        self.com_velocity = bound.record(kinematics, &state.velocity, settings);
        maximin.record(&state.velocity, settings);
    }

    fn report(&mut self) {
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
