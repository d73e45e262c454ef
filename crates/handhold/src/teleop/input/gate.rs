//! Keeps a hand's bad targets out: it holds the last good one, and re-anchors after a jump that lasts.

use super::asked::Target;
use crate::contact::Side;
use crate::settings::Settings;
use crate::teleop::notice::Notice;
use handhold_robot::Pose;
use handhold_robot::spatial::{Quat, Vec3};

/// No robot is asked to go this far from the origin, in metres.
const FURTHEST: f64 = 1e6;
/// Input that stays steady for this long after a jump is followed again, relative to where the hand was held.
const STEADY_TIME: f64 = 0.25;
/// Packets bunch up, so speed is judged over this long.
const BURST_TIME: f64 = 0.02;
/// Re-anchoring leaves alone a target that the robot has reached to within this, in metres.
pub(crate) const REACHED: f64 = 0.015;

/// How a hand should be turned.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Aim {
    Direction(Vec3),
    Orientation(Quat),
}

/// A sound target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub position: Vec3,
    pub aim: Aim,
}

impl Goal {
    /// `None` for home, and for a target that is not sound.
    pub fn of(target: &Target) -> Option<Self> {
        let (position, aim) = match *target {
            Target::Home => return None,
            Target::Pointing { position, direction } => {
                (position, Aim::Direction(sound_position(direction)?.try_normalize(1e-9)?))
            }
            Target::Pose(pose) => (pose.position, pose.is_sound().then(|| Aim::Orientation(pose.rotation()))?),
        };
        Some(Self { position: sound_position(position)?, aim })
    }

    /// The target that asks for it.
    pub fn target(&self) -> Target {
        match self.aim {
            Aim::Direction(direction) => {
                Target::Pointing { position: self.position.into(), direction: direction.into() }
            }
            Aim::Orientation(orientation) => Target::Pose(Pose::new(self.position, orientation)),
        }
    }
}

/// A position, unless it is not finite or absurdly far.
pub(crate) fn sound_position(position: [f64; 3]) -> Option<Vec3> {
    position.iter().all(|value| value.abs() < FURTHEST).then(|| position.into())
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Gate {
    pub goal: Goal,
    pub home: Goal,
    /// What is added to the operator's position since a jump.
    anchor: Vec3,
    /// How far the target may move now.
    allowance: f64,
    /// The last rejected position, and how long the rejected input has been steady.
    rejected: (Vec3, f64),
    /// Whether the next position is taken to mean the present goal.
    rebasing: bool,
}

impl Gate {
    pub fn new(home: Goal, start: Goal, settings: &Settings) -> Self {
        let (anchor, rejected) = Default::default();
        Self { goal: start, home, anchor, allowance: settings.max_input_jump, rejected, rebasing: false }
    }

    /// Moves the goal. With `rebase`, the next target is taken to mean this place, and is followed from here.
    pub fn reanchor(&mut self, goal: Goal, rebase: bool) {
        (self.goal, self.anchor, self.rejected.1, self.rebasing) = (goal, Vec3::zeros(), 0.0, rebase);
    }

    /// Makes the last good target the present one.
    pub fn admit(&mut self, side: Side, target: &Target, settings: &Settings) -> Option<Notice> {
        self.allowance = (self.allowance + settings.max_input_speed * settings.period).min(settings.max_input_jump);
        if *target == Target::Home {
            (self.goal, self.anchor, self.rejected.1, self.rebasing) = (self.home, Vec3::zeros(), 0.0, false);
            return None;
        }
        let Some(Goal { position, aim }) = Goal::of(target) else { return Some(Notice::InvalidTarget(side)) };
        if std::mem::take(&mut self.rebasing) {
            let offset = self.goal.position - position;
            self.anchor = if offset.norm() < REACHED { Vec3::zeros() } else { offset };
        }
        let step = |anchor: Vec3| (position + anchor - self.goal.position).norm();
        if step(self.anchor) > settings.max_input_jump && step(Vec3::zeros()) <= settings.max_input_jump {
            self.anchor = Vec3::zeros();
        }
        let (step, burst) = (step(self.anchor), settings.max_input_speed * BURST_TIME);
        if step <= self.allowance {
            self.allowance = if step > 1e-9 { (self.allowance - step).min(burst) } else { self.allowance };
            (self.goal, self.rejected.1) = (Goal { position: position + self.anchor, aim }, 0.0);
            return (self.anchor != Vec3::zeros()).then_some(Notice::Reanchored(side));
        }
        let steady = (position - self.rejected.0).norm() <= burst;
        self.rejected = (position, if steady { self.rejected.1 + settings.period } else { 0.0 });
        if self.rejected.1 >= STEADY_TIME {
            self.anchor = self.goal.position - position;
        }
        Some(if step > settings.max_input_jump { Notice::Jump(side) } else { Notice::TooFast(side) })
    }
}
