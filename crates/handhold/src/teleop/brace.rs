//! One hand: its references, its choice of surface, and the steps of loading and unloading.

use super::input::gate::{Aim, Gate, Goal};
use super::input::smooth::{Follower, Turner};
use super::{HandInput, HandState, Phase, Refusal, Request, Role, Settings, Side, Surface, toward};
use crate::{Contact, Load};
use handhold_robot::spatial::{Quat, Vec3, to_quat};
use handhold_robot::{GRAVITY, Kinematics, Model, Pose};

/// The chosen surface is kept until another is nearer by this much, in metres.
const LOYALTY: f64 = 0.02;
/// An approaching tip this near its surface touches it, in metres.
const TOUCH: f64 = 2e-4;
/// A hand is loaded at least this far inside a surface's rim, in metres, so that a small error or slip leaves it on.
const RIM: f64 = 0.03;
/// An approach that takes longer than this has failed, in seconds.
const APPROACH_TIME: f64 = 2.0;
/// The force cap halfway through a ramp, as a share of the robot's weight.
const HALFWAY_CAP: f64 = 0.25;
/// The time over which a hand's orientation passes between being the operator's and being posture, in seconds.
const SLACK_TIME: f64 = 0.6;

/// Where a hand braces. It is a copy, so that a surface that moves or vanishes cannot move a loaded hand.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hold {
    pub point: Vec3,
    pub normal: Vec3,
    friction: f64,
}

#[derive(Debug)]
pub(super) struct Hand {
    pub side: Side,
    pub part: handhold_robot::Hand,
    pub body: usize,
    /// Where the tip is.
    pub tip: Vec3,
    pub orientation: Quat,
    pub gate: Gate,
    pub position: Follower,
    pub turner: Turner,
    pub phase: Phase,
    pub hold: Hold,
    /// The nearest surface that it is in front of, with the distance.
    pub candidate: Option<(usize, f64)>,
    /// Whether it is free and about to brace.
    pub engaged: bool,
    pub shift: Vec3,
    /// From 0, when its orientation has a grasp's priority, to 1, when it has a posture's.
    pub slack: f64,
    pub load: f64,
    /// The gap that its tip keeps from the surfaces. It grows back gradually once the hand is free.
    pub tip_clearance: f64,
    closed: bool,
    waited: f64,
    /// The mass that it carries now, and the one at which that ramp ends when the hand is closed.
    payload: (f64, f64),
}

impl Hand {
    pub fn new(
        side: Side,
        part: handhold_robot::Hand,
        model: &Model,
        [rest, start]: [&Kinematics; 2],
        settings: &Settings,
    ) -> Self {
        let goal = |kinematics: &Kinematics| {
            let pose = kinematics.link_pose(model, part.link);
            Goal { position: pose.point(&part.tip), aim: Aim::Direction(pose.rotation * part.direction) }
        };
        let (tip, orientation) = (goal(start).position, to_quat(&start.link_pose(model, part.link).rotation));
        Self {
            side,
            part,
            body: model.links[part.link.0].body,
            tip,
            orientation,
            gate: Gate::new(goal(rest), goal(start), settings),
            position: Follower::at(tip),
            turner: Turner::at(orientation),
            phase: Phase::Free,
            hold: Hold::default(),
            candidate: None,
            engaged: false,
            shift: Vec3::zeros(),
            slack: 0.0,
            load: 0.0,
            tip_clearance: 0.25 * settings.standoff,
            closed: false,
            waited: 0.0,
            payload: (0.0, 0.0),
        }
    }

    pub fn locate(&mut self, model: &Model, kinematics: &Kinematics) {
        let pose = kinematics.link_pose(model, self.part.link);
        (self.tip, self.orientation) = (pose.point(&self.part.tip), to_quat(&pose.rotation));
    }

    /// False if the mass is not a sound one.
    pub fn set_payload(&mut self, input: &HandInput) -> bool {
        let sound = (0.0..1e4).contains(&input.payload);
        if sound && self.closed {
            self.payload.1 = input.payload;
        }
        sound
    }

    pub fn choose_surface(&mut self, surfaces: &[Surface], role: Role, settings: &Settings) {
        let last = self.candidate.take().map(|(index, _)| index);
        let was_engaged = std::mem::take(&mut self.engaged);
        if self.phase != Phase::Free || self.closed {
            return;
        }
        let handicap =
            |(index, distance): (usize, f64)| if Some(index) == last { distance - LOYALTY } else { distance };
        let in_front = surfaces.iter().enumerate().filter(|(_, surface)| surface.height(&self.tip) > -LOYALTY);
        self.candidate = in_front
            .map(|(index, surface)| (index, (surface.nearest(&self.tip) - self.tip).norm()))
            .filter(|&(_, distance)| distance <= settings.preview_distance)
            .min_by(|&a, &b| handicap(a).total_cmp(&handicap(b)));
        let Some((index, _)) = self.candidate else { return };
        let (surface, target) = (&surfaces[index], &self.gate.goal.position);
        let reach = settings.engage_distance + if was_engaged { LOYALTY } else { 0.0 };
        self.engaged = match role {
            Role::Auto => surface.covers(target) && surface.height(target) <= reach,
            Role::Brace => true,
            Role::Grasp => false,
        };
    }

    /// `can_spare` says whether the other contacts hold the robot without this hand.
    pub fn obey(
        &mut self,
        request: Request,
        surfaces: &[Surface],
        settings: &Settings,
        can_spare: bool,
    ) -> Result<(), Refusal> {
        match (request, self.phase) {
            (Request::Load, _) if self.closed => return Err(Refusal::Closed),
            (Request::Load, Phase::Free) => {
                let near = self.candidate.filter(|&(_, distance)| distance <= settings.load_distance);
                let surface = &surfaces[near.ok_or(Refusal::NoSurface)?.0];
                // From behind the surface, or from beside it and too low, the way in would lead through it.
                if surface.height(&self.tip) < if surface.covers(&self.tip) { -TOUCH } else { 0.5 * RIM } {
                    return Err(Refusal::NoSurface);
                }
                self.hold = Hold {
                    point: surface.nearest_inside(&self.tip, RIM),
                    normal: surface.normal,
                    friction: surface.friction,
                };
                (self.phase, self.waited, self.candidate, self.engaged) = (Phase::Approaching, 0.0, None, false);
            }
            (Request::Load, Phase::Unloading) => self.phase = Phase::Loading,
            (Request::Unload, Phase::Approaching) => self.phase = Phase::Free,
            (Request::Unload, Phase::Loading | Phase::Loaded) if can_spare => self.phase = Phase::Unloading,
            (Request::Unload, Phase::Loading | Phase::Loaded) => return Err(Refusal::Needed),
            (Request::Close, Phase::Free) => self.closed = true,
            (Request::Close, _) => return Err(Refusal::Loaded),
            (Request::Open, _) => self.closed = false,
            (Request::Load | Request::Unload, _) => {}
        }
        Ok(())
    }

    /// Moves the ramps on by one tick.
    pub fn advance(&mut self, settings: &Settings, held: bool) -> Result<(), Refusal> {
        let step = settings.period / settings.load_ramp;
        let (mass, full) = self.payload;
        self.payload.0 = toward(mass, if self.closed { full } else { 0.0 }, step * full.max(mass));
        let braces = self.engaged || self.phase != Phase::Free;
        self.slack = toward(self.slack, f64::from(braces), settings.period / SLACK_TIME);
        let clearance = toward(self.tip_clearance, 0.25 * settings.standoff, settings.standoff * settings.period);
        self.tip_clearance = if self.phase == Phase::Free { clearance } else { -TOUCH };
        match self.phase {
            Phase::Approaching if (self.tip - self.hold.point).norm() < TOUCH => self.phase = Phase::Loading,
            Phase::Approaching if !held => {
                self.waited += settings.period;
                if self.waited > APPROACH_TIME {
                    self.phase = Phase::Free;
                    return Err(Refusal::CannotTouch);
                }
            }
            Phase::Loading => {
                self.load = toward(self.load, 1.0, step);
                self.phase = if self.load == 1.0 { Phase::Loaded } else { Phase::Loading };
            }
            Phase::Unloading => {
                self.load = toward(self.load, 0.0, step);
                self.phase = if self.load == 0.0 { Phase::Free } else { Phase::Unloading };
            }
            _ => {}
        }
        Ok(())
    }

    /// Moves the references on by one tick. While the robot is held, they wait at the hand.
    pub fn follow(&mut self, surfaces: &[Surface], settings: &Settings, held: bool) {
        if held {
            self.position = Follower::at(self.tip);
            self.turner.velocity = Vec3::zeros();
            return;
        }
        let mut goal = if self.phase == Phase::Free { self.gate.goal.position + self.shift } else { self.hold.point };
        if self.phase == Phase::Approaching {
            // It comes down from above its place, clear of the rim.
            let aside = (self.tip - goal).cross(&self.hold.normal).norm();
            goal += self.hold.normal * (aside - 0.25 * RIM).clamp(0.0, RIM);
        }
        if let Some(surface) = self.candidate.map(|(index, _)| &surfaces[index])
            && surface.covers(&goal)
            && (self.engaged || surface.height(&goal) < 0.0 && surface.covers(&self.tip))
        {
            goal += surface.normal * (settings.standoff - surface.height(&goal)).max(0.0);
        }
        // A reference that ran far ahead of the hand would be slow to come back.
        let goal = self.tip + super::capped(goal - self.tip, 0.4);
        self.position.step_hand(goal, settings);
        self.turner.step(&self.gate.goal.aim, &self.part.direction, &self.orientation, settings);
    }

    /// The contact that it is, if it touches.
    pub fn contact(&self, weight: f64) -> Option<Contact> {
        let contact = self.contact_on(self.hold.normal, self.hold.friction);
        let max_force = (self.load < 1.0).then(|| HALFWAY_CAP * weight * self.load / (1.0 - self.load));
        self.phase.touches().then_some(Contact { max_force, ..contact })
    }

    pub fn contact_on(&self, normal: Vec3, friction: f64) -> Contact {
        Contact::new(self.part.link, self.part.tip.into(), normal.into(), friction)
    }

    pub fn payload(&self) -> Option<Load> {
        let (mass, _) = self.payload;
        (mass > 0.0).then(|| Load::new(self.part.link, self.part.tip.into(), [0.0, 0.0, -mass * GRAVITY]))
    }

    pub fn state(&self) -> HandState {
        HandState {
            pose: Pose::new(self.tip, self.orientation),
            nominal: Pose::new(self.gate.goal.position, self.turner.orientation),
            shift: self.shift.into(),
            phase: self.phase,
            load: self.load,
            closed: self.closed,
            surface: self.candidate.map(|(index, _)| index),
        }
    }
}
