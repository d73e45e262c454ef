//! The CoM as the operator drives it: its goal, its smoothed reference, and the velocity that the margin admits.

use super::body::Body;
use super::bound::MarginBound;
use super::input::gate::{REACHED, sound_position};
use super::input::smooth::Follower;
use super::notice::Notice;
use super::regions::Regions;
use crate::math::capped;
use crate::stability::Outcome;
use handhold_robot::spatial::Vec3;

/// The margin may dip this far below the minimum unreported, and a limb may still be unloaded, in metres.
pub(crate) const MARGIN_TOLERANCE: f64 = 1e-3;
/// The reference leads the CoM by no more than this sideways, and this in height, in metres.
const MOST_LEAD: f64 = 0.1;
const MOST_CLIMB: f64 = 0.3;
/// A CoM this far from its reference is reported, in metres.
const OUT_OF_REACH: f64 = 0.02;
/// A CoM that is held back this near to the minimum margin is reported as being at it, in metres.
const NEAR_MARGIN: f64 = 0.01;

/// A pull on the CoM that stands in for the operator's x and y.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pull {
    /// The velocity that it would give a CoM that nothing else drew on.
    pub velocity: Vec3,
    /// From 0, when the CoM goes where the hands and the posture draw it, to 1, when it does not heed them.
    pub firmness: f64,
}

#[derive(Debug)]
pub(crate) struct Com {
    pub pull: Option<Pull>,
    pub goal: Vec3,
    pub reference: Follower,
    /// What the last tick's motion gave it.
    pub velocity: Vec3,
    /// The horizontal velocity that the IK is asked for.
    pub admitted: Vec3,
    pub bound: MarginBound,
    /// What is added to the operator's offset since re-anchoring. `None` until their next one.
    anchor: Option<Vec3>,
}

handhold_solve::copy_in_place!(pub Com { plain: pull, goal, reference, velocity, admitted, anchor; deep: bound; });

impl Com {
    pub fn new(body: &Body) -> Self {
        let (goal, still) = (body.kinematics.com, Vec3::zeros());
        let (reference, bound) = (Follower::at(goal), MarginBound::new());
        Self { pull: None, goal, reference, velocity: still, admitted: still, bound, anchor: Some(still) }
    }

    /// Takes the operator's offset from rest, unless it is not sound. An offset of zero ends a re-anchoring.
    pub fn take(&mut self, body: &Body, offset: [f64; 3]) -> Option<Notice> {
        let Some(offset) = sound_position(offset) else { return Some(Notice::InvalidCom) };
        let asked = body.rest.com + offset;
        let anchor = self.anchor.or(Some(self.goal - asked).filter(|gap| gap.norm() >= REACHED));
        self.goal = asked + *self.anchor.insert(anchor.filter(|_| offset != Vec3::zeros()).unwrap_or_default());
        None
    }

    /// Brings a goal that the CoM has not reached to where it is. `rise` is the height that retargeting has added.
    pub fn reanchor(&mut self, body: &Body, rebase: bool, rise: f64) {
        let here = body.kinematics.com - Vec3::z() * rise;
        if (self.goal - here).xy().norm() > REACHED {
            (self.goal.x, self.goal.y) = (here.x, here.y);
        }
        if (self.goal.z - here.z).abs() > REACHED {
            self.goal.z = here.z;
        }
        self.anchor = (!rebase).then(Vec3::zeros);
    }

    /// Moves the reference on by one tick. While the robot is held, it waits at the CoM.
    pub fn follow(&mut self, body: &Body) {
        let com = body.kinematics.com;
        if body.held {
            self.reference = Follower::at(Vec3::new(com.x, com.y, self.reference.position.z));
        } else {
            let mut lead = self.goal - com;
            let height = std::mem::take(&mut lead.z).clamp(-MOST_CLIMB, MOST_CLIMB);
            let goal = com + capped(lead, MOST_LEAD) + Vec3::z() * height;
            self.reference.step_com(goal, self.bound.top_speed(&body.settings), &body.settings);
            if self.pull.is_some() {
                let Follower { position, velocity } = &mut self.reference;
                (position.x, position.y, velocity.x, velocity.y) = (com.x, com.y, self.velocity.x, self.velocity.y);
            }
        }
    }

    /// Takes the edges that bound the CoM.
    pub fn take_edges(&mut self, body: &Body, regions: &mut Regions) {
        if regions.solve_bounding(body) {
            self.bound.restart();
        }
        self.bound.update(regions.bounding().0, &self.velocity, body);
    }

    /// Chooses the horizontal velocity, and says what holds it back.
    pub fn admit(&mut self, body: &Body, regions: &Regions) -> Option<Notice> {
        let (settings, supported) = (&body.settings, regions.present.region.outcome() == Outcome::Polygon);
        let mut error = self.reference.position - body.kinematics.com;
        error.z = 0.0;
        let asked = match self.pull {
            _ if !supported || body.held => Vec3::zeros(),
            // What the IK made of the last velocity shows how hard the other tasks draw on the CoM.
            Some(pull) => self.bound.change_pace(&self.velocity.lerp(&pull.velocity, pull.firmness), settings),
            None => self.bound.pursue(error, &self.reference.velocity, settings),
        };
        self.admitted = self.bound.admit(asked);

        let near_edge = self.bound.edges.first().is_some_and(|edge| edge.distance < body.min_margin() + NEAR_MARGIN);
        let low = settings.bound_margin && body.state.margin < Some(body.min_margin() - MARGIN_TOLERANCE);
        let notices = [
            (!supported, Notice::NoRegion),
            (low, Notice::Recovering),
            (near_edge && (self.admitted - asked).norm() > 1e-5, Notice::AtMargin),
            (error.norm() > OUT_OF_REACH, Notice::ComOutOfReach),
        ];
        notices.into_iter().find_map(|(applies, notice)| applies.then_some(notice))
    }

    /// Notes the velocity that the IK chose.
    pub fn record(&mut self, body: &Body) {
        self.velocity = self.bound.record(&body.kinematics, &body.state.velocity, &body.settings);
    }
}
