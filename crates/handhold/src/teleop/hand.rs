//! One hand as the operator drives it: its references, its choice of surface, and the requests that it obeys.

use super::body::Body;
use super::input::asked::{HandInput, Request, Role};
use super::input::gate::{Aim, Gate, Goal, REACHED};
use super::input::smooth::{Follower, Turner};
use super::notice::Refusal;
use super::route;
use super::state::HandState;
use super::tangle::Tangle;
use crate::contact::{Anchor, Limb, Phase, Side, TOUCH};
use crate::math::{capped, toward};
use handhold_robot::Pose;
use handhold_robot::spatial::Vec3;

/// The chosen surface is kept until another is nearer by this much, in metres.
const LOYALTY: f64 = 0.02;
/// A hand that is about to brace stays so until its target is this much further off, in metres.
const STAYS_ENGAGED: f64 = 0.002;
/// A hand is loaded at least this far inside a surface's rim, in metres, so that a small error or slip leaves it on.
const RIM: f64 = 0.03;
/// The time over which a hand's orientation passes between being the operator's and being posture, in seconds.
const SLACK_TIME: f64 = 0.6;
/// A reference that ran further ahead of the hand than this would be slow to come back, in metres.
const MOST_LEAD: f64 = 0.4;
/// A free tip keeps this share of the standoff from every surface.
const TIP_CLEARANCE: f64 = 0.25;
/// A hand that closes this near to a handle takes it, in metres.
const HANDLE_REACH: f64 = 0.05;
/// No payload is heavier, in kilograms.
const HEAVIEST: f64 = 1e4;
/// A target this near to home is at home, in metres.
const AT_HOME: f64 = 0.03;
/// A radian by which a hand is askew counts as this many metres off its target.
pub(crate) const METRES_PER_RADIAN: f64 = 0.05;
/// A hand on an errand moves at this share of the highest speed.
const ERRAND_PACE: f64 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hand {
    pub side: Side,
    pub gate: Gate,
    /// Where assistance sends it, in place of the gate's goal. It is not shifted, and its orientation is slack.
    pub errand: Option<Goal>,
    pub position: Follower,
    pub turner: Turner,
    /// The turn that takes the hand to that reference, as this tick begins.
    pub aim_error: Vec3,
    /// The nearest surface that it is in front of, with the distance.
    pub candidate: Option<(usize, f64)>,
    /// Whether it is free and about to brace.
    pub engaged: bool,
    pub shift: Vec3,
    /// From 0, when its orientation has a grasp's priority, to 1, when it has a posture's.
    pub slack: f64,
    /// The gap that its tip keeps from the surfaces. It grows back gradually once the hand is free.
    pub tip_clearance: f64,
    pub closed: bool,
    /// The handle that it is closed on, and where its tip took that.
    pub handle: Option<(usize, Vec3)>,
    pub tangle: Tangle,
    /// The mass at which its payload's ramp ends while it is closed.
    full_payload: f64,
}

fn goal(pose: &Pose, limb: &Limb) -> Goal {
    Goal { position: pose.position.into(), aim: Aim::Direction(pose.rotation() * limb.patch.axis) }
}

/// The gap that a free tip keeps from the surfaces.
fn full_clearance(body: &Body) -> f64 {
    TIP_CLEARANCE * body.settings.standoff + body.doubt()
}

impl Hand {
    pub fn new(side: Side, body: &Body) -> Self {
        let (limb, settings) = (body.limbs.hand(side), &body.settings);
        let (home, start) = (body.rest.homes[side as usize], Pose::new(limb.tip, limb.orientation));
        Self {
            side,
            gate: Gate::new(goal(&home, limb), goal(&start, limb), settings),
            errand: None,
            position: Follower::at(limb.tip),
            turner: Turner::at(limb.orientation),
            aim_error: Vec3::zeros(),
            candidate: None,
            engaged: false,
            shift: Vec3::zeros(),
            slack: 0.0,
            tip_clearance: TIP_CLEARANCE * settings.standoff,
            closed: false,
            handle: None,
            tangle: Tangle::default(),
            full_payload: 0.0,
        }
    }

    /// Takes up its whole clearance at once.
    pub fn keep_clear(&mut self, body: &Body) {
        self.tip_clearance = full_clearance(body);
    }

    /// Keeps its home where the robot's rest now is.
    pub fn move_home(&mut self, body: &Body) {
        self.gate.home = goal(&body.rest.homes[self.side as usize], body.limbs.hand(self.side));
    }

    /// False if the mass is not a sound one.
    pub fn set_payload(&mut self, input: &HandInput) -> bool {
        let sound = (0.0..HEAVIEST).contains(&input.payload);
        if sound && self.closed {
            self.full_payload = input.payload;
        }
        sound
    }

    pub fn choose_surface(&mut self, body: &Body, role: Role) {
        let (Body { surfaces, settings, .. }, limb) = (body, body.limbs.hand(self.side));
        let last = self.candidate.take().map(|(index, _)| index);
        let was_engaged = std::mem::take(&mut self.engaged);
        if limb.phase != Phase::Free || self.closed {
            return;
        }
        let handicap =
            |(index, distance): (usize, f64)| if Some(index) == last { distance - LOYALTY } else { distance };
        let in_front = surfaces.iter().enumerate().filter(|(_, surface)| surface.height(&limb.tip) > -LOYALTY);
        self.candidate = in_front
            .map(|(index, surface)| (index, (surface.nearest(&limb.tip) - limb.tip).norm()))
            .filter(|&(_, distance)| distance <= settings.preview_distance)
            .min_by(|&a, &b| handicap(a).total_cmp(&handicap(b)));
        let Some((index, _)) = self.candidate else { return };
        let (surface, target) = (&surfaces[index], &self.gate.goal.position);
        let reach = settings.engage_distance + if was_engaged { STAYS_ENGAGED } else { 0.0 };
        self.engaged = match role {
            _ if self.errand.is_some() => false,
            Role::Auto => surface.covers(target) && surface.height(target) <= reach,
            Role::Brace => true,
            Role::Grasp => false,
        };
    }

    /// `can_spare` says whether the other contacts hold the robot without this hand.
    pub fn obey(&mut self, request: Request, body: &mut Body, can_spare: bool) -> Result<(), Refusal> {
        let (doubt, shoulder, is_a_robot) = (body.doubt(), body.shoulder(self.side), body.is_a_robot());
        let (settings, limb) = (&body.settings, body.limbs.hand_mut(self.side));
        match (request, limb.phase) {
            (Request::Load, _) if self.closed && self.handle.is_none() => return Err(Refusal::Closed),
            (Request::Load, Phase::Free) if self.closed => {
                // A grip's first axis is the line of the arm, along which it can pull hardest.
                let normal = (shoulder - limb.tip).try_normalize(1e-9).unwrap_or_else(Vec3::z);
                limb.approach(Anchor { point: limb.tip, normal, friction: 1.0, ..limb.anchor }, 0.0, settings);
            }
            (Request::Load, Phase::Free) => {
                let near = self.candidate.filter(|&(_, distance)| distance <= settings.load_distance + doubt);
                let surface = &body.surfaces[near.ok_or(Refusal::NoSurface)?.0];
                // From behind the surface, or from beside it and too low, the way in would lead through it.
                if surface.height(&limb.tip) < if surface.covers(&limb.tip) { -TOUCH } else { 0.5 * RIM } {
                    return Err(Refusal::NoSurface);
                }
                // A robot's estimate of where it stands drifts, so it keeps further from the rim.
                let inset = if is_a_robot { settings.rim_inset.max(RIM) } else { RIM };
                let (point, normal) = (surface.nearest_inside(&limb.tip, inset), surface.normal);
                limb.approach(Anchor { point, normal, friction: surface.friction, ..limb.anchor }, doubt, settings);
                (self.candidate, self.engaged) = (None, false);
            }
            (Request::Load, Phase::Unloading) => limb.phase = Phase::Loading,
            (Request::Unload, Phase::Approaching) => (limb.phase, limb.regaining) = (Phase::Free, false),
            (Request::Unload, Phase::Loading | Phase::Loaded) if can_spare => limb.phase = Phase::Unloading,
            (Request::Unload, Phase::Loading | Phase::Loaded) => return Err(Refusal::Needed),
            (Request::Close, _) if self.closed => {}
            (Request::Close, Phase::Free) => {
                let distances =
                    body.handles.iter().map(|handle| (Vec3::from(handle.position) - limb.tip).norm()).enumerate();
                let taken =
                    distances.filter(|&(_, distance)| distance < HANDLE_REACH).min_by(|a, b| a.1.total_cmp(&b.1));
                // On a robot, the three axes together stay within the strength.
                let share = if is_a_robot { 1.0 / 3f64.sqrt() } else { 1.0 };
                limb.patch.grip = taken.map(|(index, _)| body.handles[index].strength * share);
                (self.closed, self.handle) = (true, taken.map(|(index, _)| (index, limb.tip)));
            }
            (Request::Close, _) => return Err(Refusal::Loaded),
            (Request::Open, phase) if self.closed && phase != Phase::Free => return Err(Refusal::Gripping),
            (Request::Open, _) => (self.closed, self.handle, limb.patch.grip) = (false, None, None),
            (Request::Load | Request::Unload, _) => {}
        }
        Ok(())
    }

    /// Moves the ramps of its payload, its slack and its clearance on by one tick.
    pub fn ramp(&mut self, body: &mut Body) {
        let (doubt, wanted) = (body.doubt(), full_clearance(body));
        let (settings, limb, full) = (&body.settings, body.limbs.hand_mut(self.side), self.full_payload);
        let step = settings.period / settings.load_ramp * full.max(limb.payload);
        limb.payload = toward(limb.payload, if self.closed { full } else { 0.0 }, step);
        self.handle = self.handle.map(|(index, taken)| (index, if limb.phase.touches() { limb.tip } else { taken }));
        let braces = self.engaged || self.handle.is_some() || self.errand.is_some() || limb.phase != Phase::Free;
        self.slack = toward(self.slack, f64::from(braces), settings.period / SLACK_TIME);
        let clearance = toward(self.tip_clearance, wanted, (settings.standoff + doubt) * settings.period);
        self.tip_clearance = if limb.phase == Phase::Free { clearance } else { -TOUCH };
    }

    /// Moves the references on by one tick. While the robot is held, they wait at the hand.
    pub fn follow(&mut self, body: &Body) {
        self.move_references(body);
        let limb = body.limbs.hand(self.side);
        self.aim_error = self.turner.error(&limb.patch.axis, &limb.orientation);
    }

    fn move_references(&mut self, body: &Body) {
        let (Limb { tip, phase, anchor, patch, orientation, .. }, settings) =
            (body.limbs.hand(self.side), &body.settings);
        if body.held {
            self.position = Follower::at(*tip);
            self.turner.velocity = Vec3::zeros();
            return;
        }
        self.tangle.update(body, self.side, *phase == Phase::Free && self.errand.is_none() && self.is_idle());
        if self.tangle.undoing {
            (self.position, self.turner) = (Follower::at(*tip), Turner::at(*orientation));
            return;
        }
        let (asked, pace) = self.errand.map_or((self.gate.goal, 1.0), |errand| (errand, ERRAND_PACE));
        let free_goal = self.handle.map_or(asked.position + self.shift, |(_, taken)| taken);
        let mut goal = if *phase == Phase::Free { free_goal } else { anchor.point };
        if *phase == Phase::Approaching {
            // It comes down from above its place, clear of the rim.
            let aside = (tip - goal).cross(&anchor.normal).norm();
            goal += anchor.normal * (aside - 0.25 * RIM).clamp(0.0, RIM);
        }
        if let Some(surface) = self.candidate.map(|(index, _)| &body.surfaces[index])
            && surface.covers(&goal)
            && (self.engaged || surface.height(&goal) < 0.0 && surface.covers(tip))
        {
            goal += surface.normal * (settings.standoff + body.doubt() - surface.height(&goal)).max(0.0);
        }
        if *phase == Phase::Free {
            let chest = body.kinematics.poses[body.rest.trunk[0].body].origin;
            goal = route::waypoint(&body.surfaces, tip, goal, &chest, body.doubt());
        }
        self.position.step_hand(tip + capped(goal - tip, MOST_LEAD), pace, settings);
        self.turner.step(&asked.aim, &patch.axis, orientation, settings);
    }

    /// Brings a goal that the hand has not reached to where the hand is.
    pub fn reanchor(&mut self, limb: &Limb, rebase: bool) {
        let (Goal { position, aim }, here) = (self.gate.goal, limb.tip - self.shift);
        let aim = match aim {
            Aim::Direction(_) => Aim::Direction(self.turner.orientation * limb.patch.axis),
            Aim::Orientation(_) => Aim::Orientation(self.turner.orientation),
        };
        self.gate
            .reanchor(Goal { position: if (position - here).norm() < REACHED { position } else { here }, aim }, rebase);
    }

    /// Whether it is open and is asked to be at home.
    pub fn is_idle(&self) -> bool {
        !self.closed && (self.gate.goal.position - self.gate.home.position).norm() < AT_HOME
    }

    /// How far it is from its references, in metres. Its orientation counts unless it braces.
    pub fn miss(&self, limb: &Limb) -> f64 {
        let askew = (1.0 - self.slack) * self.aim_error.norm();
        (self.position.position - limb.tip).norm().max(METRES_PER_RADIAN * askew)
    }

    pub fn state(&self, limb: &Limb) -> HandState {
        HandState {
            pose: Pose::new(limb.tip, limb.orientation),
            nominal: Pose::new(self.gate.goal.position, self.turner.orientation),
            shift: self.shift.into(),
            phase: limb.phase,
            load: limb.load,
            closed: self.closed,
            handle: self.handle.map(|(index, _)| index),
            surface: self.candidate.map(|(index, _)| index),
        }
    }
}
