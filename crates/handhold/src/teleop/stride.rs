//! The stage that takes one step. The foot unloads, moves and loads by the routine that a hand uses:
//!
//! ```text
//! Shifting → Lifting → Swinging → Landing → Settling
//! ```
//!
//! The CoM first moves into the region of the remaining contacts. A step that is given up ends on two feet.

use super::body::Body;
use super::com::{Com, MARGIN_TOLERANCE};
use super::notice::Notice;
use super::regions::Regions;
use super::soles::{Soles, about_z};
use super::swing::{Reference, Swing};
use super::walk::Obstruction;
use crate::contact::{Anchor, Phase, Side};
use crate::math::{capped, level};
use crate::stability::Limiter;
use crate::stability::engine::{Edge, Engine};
use handhold_robot::Humanoid;
use handhold_robot::spatial::Vec3;

/// The CoM is aimed this far from every edge, or else midway between them, in metres.
const AMPLE: f64 = 0.06;
/// Beside that, it is drawn over the standing sole's middle with this weight.
const CENTRING: f64 = 0.1;
/// That middle is moved against the hands' preloads by this share of what they do.
const LEAN: f64 = 0.6;
/// On a robot it stops short of that, toward the other foot, by this share of half the sole's width. A robot that tips that way
/// lands on its foot, and one that tips the other way falls.
const INWARD: f64 = 0.2;
/// On a robot its goal closes on the aim at this rate, per second, so that it does not swing past.
const SHIFT_GAIN: f64 = 2.5;
/// Its aim moves at this rate, per second, by this many edges, and no faster than this, in m/s.
const AIM_GAIN: f64 = 8.0;
const EDGES: usize = 4;
const AIM_SPEED: f64 = 0.5;
/// The foot is lifted once the CoM is this near its aim, in metres, and this slow, in m/s.
const NEAR: f64 = 0.006;
const SLOW: f64 = 0.015;
/// A CoM that has been this slow for this long will get no nearer, and no shift takes longer than this, in m/s and seconds.
const STALLED: f64 = 0.005;
const STALL_TIME: f64 = 0.5;
const LONGEST_SHIFT: f64 = 8.0;
/// Such a CoM may be this far short of the minimum margin, in metres.
const STALLED_SHORTFALL: f64 = 0.003;
/// A swinging foot this far from its path has failed, in metres.
const ASTRAY: f64 = 0.015;
/// Ground in the plane that the other foot stands on has this share of the doubt.
const KNOWN_GROUND: f64 = 0.4;
/// A foot that touches this far above the highest that its ground may be is on something else, in metres.
const STUB: f64 = 0.008;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Beat {
    Standing,
    Shifting,
    Lifting,
    Swinging,
    Landing,
    Settling,
}

/// A step whose ground has been found.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Placement {
    pub side: Side,
    pub anchor: Anchor,
    /// The height that the sole's middle must have on the way, to clear what lies between.
    pub clear: f64,
    /// By hand: whether the step was checked with it braced.
    pub braced: [bool; 2],
}

#[derive(Debug)]
pub(crate) struct Stride {
    pub beat: Beat,
    pub soles: Soles,
    /// By foot, while it is off the ground.
    pub references: [Reference; 2],
    /// What went wrong with the last step, if anything did.
    pub failure: Option<Obstruction>,
    placement: Placement,
    /// Where the foot stood.
    origin: Anchor,
    swing: Swing,
    /// Where the CoM is sent.
    pub aim: Vec3,
    /// From the aim to the CoM's goal.
    short: Vec3,
    /// In this beat: the time so far, and that for which the CoM has been slow, and still.
    time: f64,
    slow: f64,
    still: f64,
    /// Whether the robot's rest has yet to catch up with the feet.
    pub carries: bool,
    edges: Vec<Edge>,
}

handhold_solve::copy_in_place!(pub Stride {
    plain: beat, soles, references, failure, placement, origin, swing, aim, short, time, slow, still, carries;
    scratch: edges;
});

impl Stride {
    pub fn new(body: &Body, humanoid: &Humanoid) -> Self {
        let (references, failure, origin, swing, aim, short, time, slow, still, carries) = Default::default();
        let (soles, edges) = (Soles::new(body, humanoid), Vec::with_capacity(EDGES));
        let placement = Placement { side: Side::Left, anchor: origin, clear: 0.0, braced: [false; 2] };
        Self {
            beat: Beat::Standing,
            soles,
            references,
            failure,
            placement,
            origin,
            swing,
            aim,
            short,
            time,
            slow,
            still,
            carries,
            edges,
        }
    }

    /// Whether both feet are down and loaded, so that a step can begin.
    pub fn is_ready(&self, body: &Body) -> bool {
        matches!(self.beat, Beat::Standing | Beat::Settling)
            && body.limbs.feet().iter().all(|foot| foot.phase == Phase::Loaded)
    }

    pub fn begin(&mut self, placement: Placement, body: &mut Body) {
        let side = placement.side as usize;
        (self.placement, self.origin, self.failure, self.carries) = (placement, body.limbs[side].anchor, None, true);
        (self.aim, body.limbs[side].leaving) = (body.limbs[1 - side].anchor.point, true);
        self.short = body.kinematics.com - self.aim;
        self.enter(Beat::Shifting);
    }

    fn enter(&mut self, beat: Beat) {
        (self.beat, self.time, self.slow, self.still) = (beat, 0.0, 0.0, 0.0);
    }

    /// Moves on by one tick, and takes the CoM's goal over while it steps. With `stop`, a foot that is still down stays.
    pub fn update(&mut self, body: &mut Body, com: &mut Com, regions: &mut Regions, stop: bool) {
        if self.beat == Beat::Standing && !self.carries {
            return self.guide_feet(body);
        }
        let (side, period) = (self.placement.side as usize, body.settings.period);
        self.time += period;
        let speed = com.velocity.xy().norm();
        self.slow = if speed < SLOW { self.slow + period } else { 0.0 };
        self.still = if speed < STALLED { self.still + period } else { 0.0 };
        let inward = self.inward(body);
        self.short = if body.feels { self.short.lerp(&inward, (SHIFT_GAIN * period).min(1.0)) } else { inward };
        let there =
            (body.kinematics.com - self.aim - inward).xy().norm() < NEAR && speed < SLOW || self.slow > STALL_TIME;
        match (self.beat, body.limbs[side].phase) {
            (Beat::Standing, _) => {}
            (Beat::Shifting | Beat::Lifting, phase) if stop && phase != Phase::Free => self.give_up(None, body),
            (Beat::Shifting, _) if braced(body) != self.placement.braced => self.give_up(None, body),
            (Beat::Shifting, _) => self.shift(body, regions, there),
            (Beat::Lifting, Phase::Free) => {
                self.swing_to(self.placement.anchor, Reference::at(&body.limbs[side].anchor), body)
            }
            (Beat::Swinging, _) => self.fly(body),
            // It has found no ground, so it goes back.
            (Beat::Landing, Phase::Free) => {
                self.failure.get_or_insert(if body.feels { Obstruction::NoGround } else { blocked(body) });
                self.swing_to(self.origin, self.references[side], body);
            }
            // It has met something that is not its ground, and would stand on a corner.
            (Beat::Landing, Phase::Loading) if self.failure.is_none() && self.is_stubbed(body) => {
                (self.failure, body.limbs[side].phase) = (Some(Obstruction::Collision), Phase::Free);
                self.swing_to(self.origin, self.references[side], body);
            }
            (Beat::Landing, Phase::Loaded) => self.give_up(self.failure, body),
            (Beat::Settling, _) if there => self.enter(Beat::Standing),
            _ => {}
        }
        self.guide_feet(body);
        if !self.carries {
            return;
        }
        let mut anchors = [0, 1].map(|foot| body.limbs[foot].anchor);
        match self.beat {
            _ if self.is_down(body) => self.aim = self.soles.rest_on(&anchors),
            Beat::Shifting => {}
            _ => self.move_aim(body, regions.bounding().0),
        }
        if matches!(self.beat, Beat::Swinging | Beat::Landing) {
            anchors[side] = self.placement.anchor;
        }
        self.carries = !self.soles.carry_rest(body, self.aim, &anchors, self.is_leaving().then_some(side))
            || self.beat != Beat::Standing;
        if self.beat != Beat::Standing {
            (com.goal.x, com.goal.y, com.pull) = (self.aim.x + self.short.x, self.aim.y + self.short.y, None);
        }
    }

    /// Whether the CoM is leaving a foot that is still down, with no hand to steady the robot.
    pub fn is_leaving(&self) -> bool {
        matches!(self.beat, Beat::Shifting | Beat::Lifting) && self.placement.braced == [false; 2]
    }

    /// Whether the step's foot is back on the ground. The CoM sets out at once, since the foot pushes the robot outward.
    fn is_down(&self, body: &Body) -> bool {
        let touches = body.limbs[self.placement.side as usize].phase.touches();
        matches!(self.beat, Beat::Standing | Beat::Settling) || self.beat == Beat::Landing && touches
    }

    /// Whether the foot has only just touched, and higher than its ground can be.
    fn is_stubbed(&self, body: &Body) -> bool {
        let (foot, ground) = (&body.limbs[self.placement.side as usize], &self.placement.anchor);
        foot.load == 0.0 && ground.normal.dot(&(foot.anchor.point - ground.point)) > body.doubt() + STUB
    }

    /// From the aim to where the CoM waits while a foot is in the air.
    fn inward(&self, body: &Body) -> Vec3 {
        let (side, steps) = (self.placement.side as usize, !self.is_down(body));
        let across =
            about_z(self.soles.yaw(Side::BOTH[1 - side], &body.limbs[1 - side].anchor)) * self.soles.spread[side];
        let sole = &body.limbs[1 - side];
        let across = across.try_normalize(1e-9).filter(|_| steps && body.feels).unwrap_or_default();
        let half_width = self
            .soles
            .corners(body, sole, &sole.anchor)
            .map(|corner| (corner - sole.anchor.point).dot(&across))
            .fold(0.0, f64::max);
        across * (INWARD * half_width)
    }

    fn shift(&mut self, body: &mut Body, regions: &mut Regions, there: bool) {
        let side = self.placement.side as usize;
        let margin = regions.solve_remaining(body, |limb| !limb.leaving);
        self.move_aim(body, &regions.remaining);
        let holds = margin
            >= Some(body.min_margin() - if self.still > STALL_TIME { STALLED_SHORTFALL } else { MARGIN_TOLERANCE });
        let is_ample = margin > Some(AMPLE) && self.slow > 0.0;
        if (there || is_ample)
            && holds
            && body.limbs.iter().all(|limb| matches!(limb.phase, Phase::Free | Phase::Loaded))
        {
            body.limbs[side].phase = Phase::Unloading;
            self.enter(Beat::Lifting);
        } else if self.still > STALL_TIME && !holds || self.time > LONGEST_SHIFT {
            let short = (body.kinematics.com - self.aim).xy().norm() > 2.0 * NEAR && margin.is_some();
            let cause = weakness(&regions.remaining).filter(|cause| !short || matches!(cause, Obstruction::Torque(_)));
            self.give_up(Some(cause.unwrap_or_else(|| blocked(body))), body);
        }
    }

    /// Leaves the foot where it is, loads it, and brings the CoM back between the feet.
    fn give_up(&mut self, failure: Option<Obstruction>, body: &mut Body) {
        let foot = &mut body.limbs[self.placement.side as usize];
        if foot.phase == Phase::Unloading {
            foot.phase = Phase::Loading;
        }
        let lifted = self.beat == Beat::Landing;
        (self.failure, foot.leaving) = (failure.or((!lifted).then_some(Obstruction::Busy)), false);
        self.enter(Beat::Settling);
    }

    fn swing_to(&mut self, anchor: Anchor, from: Reference, body: &Body) {
        let apex = self.placement.clear + body.settings.step_height + body.doubt();
        (self.placement.anchor, self.swing) = (anchor, Swing::new(from, &anchor, apex, &body.settings));
        self.references[self.placement.side as usize] = self.swing.at(0.0);
        self.enter(Beat::Swinging);
    }

    fn fly(&mut self, body: &mut Body) {
        let (side, doubt) = (self.placement.side as usize, body.doubt());
        self.references[side] = self.swing.at(self.time);
        if (self.references[side].position - body.limbs[side].tip).norm() > ASTRAY {
            self.failure.get_or_insert(blocked(body));
        }
        if self.time >= self.swing.duration() {
            let (ground, other) = (&self.placement.anchor, &body.limbs[1 - side].anchor);
            let is_known = ground.normal.dot(&other.normal) > 0.999
                && ground.normal.dot(&(ground.point - other.point)).abs() < STUB;
            let doubt = doubt * if is_known { KNOWN_GROUND } else { 1.0 };
            body.limbs[side].approach(self.placement.anchor, doubt, &body.settings);
            self.enter(Beat::Landing);
        }
    }

    /// Leads a foot that approaches down to its anchor. One that has lost its ground in standing feels for it for good.
    fn guide_feet(&mut self, Body { limbs, settings, .. }: &mut Body) {
        for (foot, reference) in limbs.iter_mut().zip(&mut self.references) {
            match foot.phase {
                Phase::Approaching => reference.descend(&foot.anchor, settings),
                Phase::Free if foot.leaving => {}
                Phase::Free => foot.approach(foot.anchor, 0.0, settings),
                _ => *reference = Reference::at(&foot.anchor),
            }
        }
    }

    /// Moves the CoM's aim away from the edges that are nearer to it than is ample.
    fn move_aim(&mut self, body: &Body, region: &Engine) {
        let from_com = self.aim - body.kinematics.com;
        region.nearest_edges::<EDGES>([from_com.x, from_com.y], &mut self.edges);
        let pushes = self.edges.iter().map(|edge| level(edge.normal) * (edge.distance - AMPLE).min(0.0));
        let middle = body.limbs[1 - self.placement.side as usize].anchor.point - body.pushed_by_hands() * LEAN;
        let way = pushes.sum::<Vec3>() + (middle - self.aim) * CENTRING;
        self.aim += capped(way * AIM_GAIN, AIM_SPEED) * body.settings.period;
    }
}

/// What bounds a region, if it is a motor or friction.
pub(crate) fn weakness(region: &Engine) -> Option<Obstruction> {
    let (mut joint, mut slips) = (None, false);
    region.limiters(|limiter| match limiter {
        Limiter::Torque(weak) => _ = joint.get_or_insert(weak),
        Limiter::Slip(_) => slips = true,
        _ => {}
    });
    joint.map(Obstruction::Torque).or((slips || region.region.margin().is_none()).then_some(Obstruction::Friction))
}

/// Why the legs did not get where they were sent.
fn blocked(body: &Body) -> Obstruction {
    let avoids = body.state.notices.iter().any(|notice| matches!(notice, Notice::Avoiding(..)));
    if avoids { Obstruction::Collision } else { Obstruction::Reach }
}

/// By hand: whether it is on a surface or a handle, or on its way there.
pub(crate) fn braced(body: &Body) -> [bool; 2] {
    Side::BOTH.map(|side| body.limbs.hand(side).phase != Phase::Free)
}
