//! Checks what the loop promises, from its desired states alone and by brute force.

use handhold::{Mode, Settings, State, Teleop};
use handhold_robot::distance::{Segment, between_segments, nearest_on_polygon};
use handhold_robot::spatial::Vec3;
use handhold_robot::{BASE, Kinematics};
use serde::Serialize;

/// Capsules are measured once in this many ticks, in which they move a few millimetres at most.
const CAPSULE_TICKS: u64 = 4;
/// A capsule's axis is held against the surfaces at this many points.
const AXIS_POINTS: usize = 9;
/// A tip that touches a surface may lie this far behind it, in metres.
const CONTACT_DEPTH: f64 = 1e-3;
/// An acceleration counts toward chatter above this, in rad/s².
const NOTICEABLE: f64 = 2.0;

/// The worst that was seen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Findings {
    /// The ticks in which a number was not finite.
    pub not_finite: u64,
    /// In metres. An empty region counts as -1.
    pub least_margin: f64,
    /// How far the margin fell below the minimum that was in force, in metres.
    pub shortfall: f64,
    /// How far a contact moved from where it landed, in metres.
    pub drift: f64,
    /// How far a joint went past its position limits.
    pub past_position: f64,
    /// How far a joint went past its speed limit.
    pub past_speed: f64,
    /// The highest acceleration of a joint.
    pub acceleration: f64,
    /// How deep a capsule went into another or into a surface, or a hand's tip through a surface, in metres. An overlap
    /// that the robot starts with counts only if it deepens.
    pub penetration: f64,
    /// The most times in one second that a joint's acceleration noticeably changed sign.
    pub reversals: u32,
    /// How often the mode changed.
    pub mode_changes: u32,
}

impl Findings {
    /// What should never happen and did, for a robot that started within its limits and its margin.
    pub fn broken_promises(&self, settings: &Settings) -> Vec<&'static str> {
        let promises = [
            (self.not_finite == 0, "a number was not finite"),
            (!settings.bound_margin || self.shortfall < 0.005, "the margin fell 5 mm below its minimum"),
            (self.drift < 1e-3, "a contact drifted by 1 mm"),
            (self.past_position < 1e-9 && self.past_speed < 1e-9, "a joint passed a limit"),
            (self.penetration <= 0.0, "a part of the body went into another or into a surface"),
        ];
        promises.into_iter().filter(|(kept, _)| !kept).map(|(_, broken)| broken).collect()
    }
}

/// Watches one loop.
#[derive(Debug)]
pub struct Audit {
    /// So far.
    pub findings: Findings,
    ticks: u64,
    /// What is left of the overlap that the robot started with, in metres.
    first_overlap: f64,
    kinematics: Kinematics,
    /// By contact of the last state: its link and where it landed.
    landings: Vec<(handhold::LinkId, Vec3)>,
    velocity: Vec<f64>,
    /// By joint: the sign of its last noticeable acceleration, and its reversals in this second.
    swings: Vec<(bool, u32)>,
    mode: Mode,
}

impl Audit {
    /// Starts from the loop's present state.
    pub fn new(teleop: &Teleop) -> Self {
        let state = teleop.state();
        let mut audit = Self {
            findings: Findings { least_margin: f64::INFINITY, ..Findings::default() },
            ticks: 0,
            first_overlap: f64::INFINITY,
            kinematics: Kinematics::new(teleop.robot().model(), &state.stance.configuration),
            landings: Vec::new(),
            velocity: state.velocity.clone(),
            swings: vec![(false, 0); state.velocity.len() - BASE],
            mode: state.mode,
        };
        audit.add(teleop);
        audit
    }

    /// Takes the state that the last tick returned.
    pub fn add(&mut self, teleop: &Teleop) {
        let state = teleop.state();
        let configuration = &state.stance.configuration;
        let numbers = state.velocity.iter().chain(&state.com).chain(&state.margin).chain([&state.sensitivity]);
        let sound = configuration.is_sound(self.swings.len()) && numbers.into_iter().all(|number| number.is_finite());
        self.findings.not_finite += u64::from(!sound);
        self.findings.least_margin = self.findings.least_margin.min(state.margin.unwrap_or(-1.0));
        self.findings.shortfall = self.findings.shortfall.max(state.min_margin - state.margin.unwrap_or(-1.0));
        self.findings.mode_changes += u32::from(std::mem::replace(&mut self.mode, state.mode) != state.mode);
        self.kinematics.update(teleop.robot().model(), configuration);
        self.check_joints(teleop, state);
        self.check_contacts(teleop, state);
        if self.ticks.is_multiple_of(CAPSULE_TICKS) {
            let overlap = self.deepest_overlap(teleop);
            if overlap > self.first_overlap {
                self.findings.penetration = self.findings.penetration.max(overlap);
            }
            self.first_overlap = self.first_overlap.min(overlap);
        }
        self.ticks += 1;
    }

    fn check_joints(&mut self, teleop: &Teleop, state: &State) {
        let (found, settings) = (&mut self.findings, teleop.settings());
        let new_second = self.ticks.is_multiple_of((1.0 / settings.period) as u64);
        for (index, joint) in teleop.robot().joints().iter().enumerate() {
            let (position, rate) = (state.stance.configuration.joints[index], state.velocity[BASE + index]);
            found.past_position = found.past_position.max(position - joint.upper).max(joint.lower - position);
            found.past_speed = found.past_speed.max(rate.abs() - joint.speed_limit.min(settings.max_joint_speed));
            let acceleration = (rate - self.velocity[BASE + index]) / settings.period;
            found.acceleration = found.acceleration.max(acceleration.abs());
            let (rising, count) = &mut self.swings[index];
            *count *= u32::from(!new_second);
            if acceleration.abs() > NOTICEABLE && *rising != (acceleration > 0.0) {
                (*rising, *count) = (!*rising, *count + 1);
                found.reversals = found.reversals.max(*count);
            }
        }
        self.velocity.copy_from_slice(&state.velocity);
    }

    fn check_contacts(&mut self, teleop: &Teleop, state: &State) {
        let contacts = &state.stance.contacts;
        // A foot that has stepped lands anew, and so does a hand that is loaded again.
        self.landings.retain(|(link, _)| contacts.iter().any(|contact| contact.link == *link));
        for (index, contact) in contacts.iter().enumerate() {
            let point = self.kinematics.link_point(teleop.robot().model(), contact.link, &contact.point.into());
            if self.landings.get(index).is_none_or(|(link, _)| *link != contact.link) {
                self.landings.insert(index, (contact.link, point));
            }
            self.findings.drift = self.findings.drift.max((point - self.landings[index].1).norm());
        }
    }

    fn deepest_overlap(&self, teleop: &Teleop) -> f64 {
        let Ok(humanoid) = teleop.robot().humanoid() else { return 0.0 };
        let (capsules, mut deepest) = (&humanoid.capsules, 0f64);
        let axes: Vec<Segment> = capsules.iter().map(|capsule| capsule.segment(&self.kinematics)).collect();
        for &[a, b] in &humanoid.pairs {
            let (on_a, on_b) = between_segments(&axes[a], &axes[b]);
            deepest = deepest.max(capsules[a].radius + capsules[b].radius - (on_a - on_b).norm());
        }
        for surface in teleop.surfaces() {
            let (corners, normal): (Vec<Vec3>, Vec3) =
                (surface.corners().map(Vec3::from).collect(), surface.normal().into());
            for hand in &humanoid.hands {
                let model = teleop.robot().model();
                let wrist = self.kinematics.poses[model.links[hand.link.0].body].origin;
                let tip = self.kinematics.link_point(model, hand.link, &hand.tip);
                let [at_wrist, at_tip] = [wrist, tip].map(|end| normal.dot(&(end - corners[0])));
                let crossing = wrist.lerp(&tip, at_wrist / (at_wrist - at_tip));
                if at_wrist * at_tip < 0.0
                    && (nearest_on_polygon(&corners, &normal, &crossing) - crossing).norm() < 1e-9
                {
                    deepest = deepest.max(at_tip.abs() - CONTACT_DEPTH);
                }
            }
            for (capsule, [start, end]) in capsules.iter().zip(&axes) {
                let heights = [start, end].map(|end| normal.dot(&(end - corners[0])));
                if heights[0].min(heights[1]) > capsule.radius {
                    continue;
                }
                for point in (0..AXIS_POINTS).map(|step| start.lerp(end, step as f64 / (AXIS_POINTS - 1) as f64)) {
                    deepest =
                        deepest.max(capsule.radius - (nearest_on_polygon(&corners, &normal, &point) - point).norm());
                }
            }
        }
        deepest
    }
}
