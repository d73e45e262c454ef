//! Where the feet are planted, and the posture in which the robot rests on them.

use super::ik::rows::{AXES, Rows};
use super::{Setup, Side, capped};
use crate::stability::stance::validate_configuration;
use crate::{Contact, Surface};
use handhold_robot::spatial::{Quat, Transform, Vec3, from_rpy, to_quat, turn_between};
use handhold_robot::{BASE, Configuration, Error, Humanoid, Kinematics, Model, Pose, check};
use handhold_solve::qp::{Capacity, Problem, Solver};

/// Gauss-Newton steps toward the resting posture. Each is short, so that the knees keep their side.
const STEPS: usize = 150;
const LONGEST_STEP: f64 = 0.02;

/// A body that is held at a pose.
#[derive(Clone, Copy, Debug)]
pub(super) struct Planted {
    pub body: usize,
    pub origin: Vec3,
    pub orientation: Quat,
}

impl Planted {
    pub fn new(body: usize, pose: &Transform) -> Self {
        Self { body, origin: pose.origin, orientation: to_quat(&pose.rotation) }
    }

    /// The shift and the turn that take the body back to its pose.
    pub fn error(&self, kinematics: &Kinematics) -> (Vec3, Vec3) {
        let pose = &kinematics.poses[self.body];
        (self.origin - pose.origin, turn_between(&to_quat(&pose.rotation), &self.orientation))
    }
}

#[derive(Debug)]
pub(super) struct Footing {
    pub feet: [Planted; 2],
    pub contacts: Vec<Contact>,
    /// Under the lower foot.
    pub floor: Surface,
    /// The configuration at rest, from which the operator's offsets are measured.
    pub rest: Configuration,
}

impl Footing {
    pub fn new(model: &Model, humanoid: &Humanoid, setup: &Setup) -> Result<Self, Error> {
        check::within("friction", setup.friction, 0.0, 100.0)?;
        let standing = Kinematics::new(model, &humanoid.standing);
        let bodies = humanoid.feet.each_ref().map(|foot| model.links[foot.link.0].body);
        let flat = bodies.map(|body| standing.poses[body]);
        let soles = humanoid.feet.each_ref().map(|foot| {
            standing.link_point(model, foot.link, &(foot.sole.iter().sum::<Vec3>() / foot.sole.len() as f64))
        });
        // Each foot's motion from where it stands on the flat.
        let mut moves = [Transform::identity(); 2];
        let mut contacts = Vec::new();
        for (side, foothold) in setup.footholds.iter().enumerate() {
            let friction = foothold.friction.unwrap_or(setup.friction);
            let sound = check::finite("offset", &foothold.offset)
                .and(foothold.rpy_deg.iter().try_for_each(|&angle| check::within("rpy_deg", angle, -180.0, 180.0)))
                .and(check::within("friction", friction, 0.0, 100.0));
            sound.map_err(|error| error.under(format_args!("footholds.{}", Side::BOTH[side])))?;
            moves[side] = if let Some(start) = &setup.start {
                validate_configuration(model, start).map_err(|error| error.under("start"))?;
                let pose = Kinematics::new(model, start).poses[bodies[side]];
                let rotation = pose.rotation * flat[side].rotation.transpose();
                Transform { rotation, origin: pose.origin - rotation * flat[side].origin }
            } else {
                let rotation = from_rpy(foothold.rpy_deg.map(f64::to_radians));
                Transform { rotation, origin: soles[side] + Vec3::from(foothold.offset) - rotation * soles[side] }
            };
            let (foot, normal) = (&humanoid.feet[side], moves[side].rotation.column(2).into());
            contacts.extend(foot.sole.iter().map(|&corner| Contact::new(foot.link, corner.into(), normal, friction)));
        }
        let feet = [0, 1].map(|side| Planted::new(bodies[side], &(&moves[side] * &flat[side])));

        let placed = [0, 1].map(|side| moves[side].point(&soles[side]));
        let forward = moves[0].rotation.column(0) + moves[1].rotation.column(0);
        let heading =
            Quat::from_euler_angles(0.0, 0.0, setup.start.as_ref().map_or(0.0, |_| forward.y.atan2(forward.x)));
        let mut shift = 0.5 * (placed[0] + placed[1] - heading * (soles[0] + soles[1]));
        shift.z = (placed[0].z - soles[0].z).min(placed[1].z - soles[1].z);
        let mut rest = humanoid.standing.clone();
        rest.base = Pose::new(heading * Vec3::from(rest.base.position) + shift, heading * rest.base.rotation());
        let rest = settle(model, humanoid, rest, &feet).or_else(|| setup.start.clone());
        let rest = rest.ok_or_else(|| Error::at("footholds", "the legs cannot reach them both"))?;
        let floor = Surface::rectangle(shift.into(), [0.0, 0.0, 1.0], [100.0; 2], setup.friction)?;
        Ok(Self { feet, contacts, floor, rest })
    }
}

/// Moves the feet to their places, keeping the CoM and, as far as can be, the rest of the posture.
fn settle(model: &Model, humanoid: &Humanoid, standing: Configuration, feet: &[Planted; 2]) -> Option<Configuration> {
    let capacity = Capacity { unknowns: model.dof(), tasks: 21, equalities: 0, limits: 0 };
    let (mut problem, mut solver) = (Problem::new(capacity), Solver::new(capacity));
    let (mut configuration, mut kinematics) = (standing.clone(), Kinematics::new(model, &standing));
    let trunk = [humanoid.chest, humanoid.pelvis].map(|link| model.links[link.0].body);
    let (trunk, com) = (trunk.map(|body| Planted::new(body, &kinematics.poses[body])), kinematics.com);
    let miss = |kinematics: &Kinematics| {
        feet.iter().map(|foot| foot.error(kinematics)).map(|(shift, turn)| shift.norm() + turn.norm()).sum::<f64>()
    };
    if miss(&kinematics) < 1e-12 {
        return Some(standing);
    }
    for _ in 0..STEPS {
        problem.clear();
        let mut rows = Rows { model, kinematics: &kinematics, problem: &mut problem };
        for foot in feet {
            let (shift, turn) = foot.error(&kinematics);
            rows.move_point(foot.body, &kinematics.poses[foot.body].origin, &capped(shift, LONGEST_STEP), 1e8);
            rows.turn(foot.body, &AXES, &capped(turn, LONGEST_STEP), 1e8);
        }
        for part in &trunk {
            rows.turn(part.body, &AXES, &capped(part.error(&kinematics).1, LONGEST_STEP), 100.0);
        }
        rows.move_com(&capped(com - kinematics.com, LONGEST_STEP), [1e6, 1e6, 1e3]);
        (0..BASE).for_each(|index| problem.prefer(index, 0.0, 1.0));
        for (index, (joint, position)) in model.joints.iter().zip(&configuration.joints).enumerate() {
            problem.prefer(BASE + index, 0.05 * (standing.joints[index] - position), 5.0);
            problem.bound(
                BASE + index,
                (joint.lower - position).clamp(-0.1, 0.0),
                (joint.upper - position).clamp(0.0, 0.1),
            );
        }
        configuration.integrate(solver.solve(&problem).ok()?, 1.0);
        kinematics.update(model, &configuration);
    }
    (miss(&kinematics) < 1e-4).then_some(configuration)
}
