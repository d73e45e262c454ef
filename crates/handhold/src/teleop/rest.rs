//! Where the feet are planted, and the posture in which the robot rests on them.

use super::setup::Setup;
use crate::contact::{Anchor, Planted, Side, Surface};
use crate::math::capped;
use crate::rows::{AXES, Rows};
use crate::stability::stance::validate_configuration;
use handhold_robot::spatial::{Quat, Transform, Vec3, from_rpy, to_quat};
use handhold_robot::{BASE, Configuration, Error, Humanoid, Kinematics, LinkId, Model, Pose, check};
use handhold_solve::qp::{Capacity, Problem, Solver};

/// Gauss-Newton steps toward the resting posture. Each is short, so that the knees keep their side.
const STEPS: usize = 150;
const LONGEST_STEP: f64 = 0.02;
/// The weights in those steps, in falling order.
const FOOT_WEIGHT: f64 = 1e8;
const COM_WEIGHTS: [f64; 3] = [1e6, 1e6, 1e3];
const TRUNK_WEIGHT: f64 = 100.0;
const JOINT_WEIGHT: f64 = 5.0;
/// A foothold that rises this far above the floor is taken for a block that is this much wider than the sole, in metres.
const RAISED: f64 = 0.005;
const LEDGE: f64 = 0.03;
/// Six rows for each foot, three for the chest and for the pelvis, and three for the CoM.
const ROWS: usize = 2 * 6 + 2 * 3 + 3;

/// The robot at rest on its footholds. The operator's offsets are measured from here.
#[derive(Debug)]
pub(crate) struct Rest {
    pub joints: Vec<f64>,
    pub com: Vec3,
    /// The chest and the pelvis.
    pub trunk: [Planted; 2],
    pub trunk_links: [LinkId; 2],
    /// By hand: its tip and orientation.
    pub homes: [Pose; 2],
    /// Under the lower foot.
    pub floor: Surface,
    /// By foot: the top of what it first stood on, if that is not the floor.
    pub blocks: [Option<Surface>; 2],
}

handhold_solve::copy_in_place!(pub Rest { plain: joints, com, trunk, trunk_links, homes, floor; scratch: blocks; });

/// Where a loop begins.
pub(crate) struct Footing {
    pub rest: Rest,
    pub start: Configuration,
    pub footholds: [Anchor; 2],
}

impl Footing {
    pub fn new(model: &Model, humanoid: &Humanoid, setup: &Setup) -> Result<Self, Error> {
        check::within("friction", setup.friction, 0.0, 100.0)?;
        let standing = Kinematics::new(model, &humanoid.standing);
        let bodies = humanoid.feet.each_ref().map(|foot| model.links[foot.link.0].body);
        let flat = bodies.map(|body| standing.poses[body]);
        let soles = humanoid.feet.each_ref().map(|foot| standing.link_point(model, foot.link, &foot.middle()));
        // Each foot's motion from where it stands on the flat.
        let mut moves = [Transform::identity(); 2];
        let mut frictions = [0.0; 2];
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
            frictions[side] = friction;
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
        let footholds = [0, 1].map(|side| Anchor {
            point: placed[side],
            normal: moves[side].rotation.column(2).into(),
            friction: frictions[side],
            pose: feet[side],
        });
        let blocks = [0, 1].map(|side| {
            let foot = &humanoid.feet[side];
            let corners = foot.sole.iter().map(|corner| standing.link_point(model, foot.link, corner) - soles[side]);
            let half = corners.fold(Vec3::zeros(), |half, corner| half.sup(&corner.abs())).add_scalar(LEDGE);
            let top = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]]
                .map(|[x, y]| moves[side].point(&(soles[side] + Vec3::new(x * half.x, y * half.y, 0.0))));
            let is_raised = top.iter().any(|corner| floor.height(corner) > RAISED);
            Surface::polygon(&top.map(Into::into), footholds[side].normal.into(), frictions[side])
                .ok()
                .filter(|_| is_raised)
        });
        let start = setup.start.clone().unwrap_or_else(|| rest.clone());
        Ok(Self { rest: Rest::new(model, humanoid, rest, floor, blocks), start, footholds })
    }
}

impl Rest {
    /// Turns it about its CoM, and moves it.
    pub fn carry(&mut self, shift: &Vec3, turn: &Quat) {
        let (pivot, com) = (self.com, self.com + shift);
        for part in &mut self.trunk {
            (part.origin, part.orientation) = (com + turn * (part.origin - pivot), turn * part.orientation);
            part.orientation.renormalize_fast();
        }
        self.homes =
            self.homes.map(|home| Pose::new(com + turn * (Vec3::from(home.position) - pivot), turn * home.rotation()));
        self.com = com;
    }

    fn new(
        model: &Model,
        humanoid: &Humanoid,
        configuration: Configuration,
        floor: Surface,
        blocks: [Option<Surface>; 2],
    ) -> Self {
        let (kinematics, trunk_links) = (Kinematics::new(model, &configuration), [humanoid.chest, humanoid.pelvis]);
        let trunk = trunk_links.map(|link| model.links[link.0].body);
        Self {
            joints: configuration.joints,
            com: kinematics.com,
            trunk: trunk.map(|body| Planted::new(body, &kinematics.poses[body])),
            trunk_links,
            homes: humanoid.hands.map(|hand| {
                let pose = kinematics.link_pose(model, hand.link);
                Pose::new(pose.point(&hand.tip), to_quat(&pose.rotation))
            }),
            floor,
            blocks,
        }
    }
}

/// Moves the feet to their places, keeping the CoM and, as far as can be, the rest of the posture.
fn settle(model: &Model, humanoid: &Humanoid, standing: Configuration, feet: &[Planted; 2]) -> Option<Configuration> {
    let capacity = Capacity { unknowns: model.dof(), tasks: ROWS, equalities: 0, limits: 0 };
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
            rows.move_point(foot.body, &kinematics.poses[foot.body].origin, &capped(shift, LONGEST_STEP), FOOT_WEIGHT);
            rows.turn(foot.body, &AXES, &capped(turn, LONGEST_STEP), FOOT_WEIGHT);
        }
        for part in &trunk {
            rows.turn(part.body, &AXES, &capped(part.error(&kinematics).1, LONGEST_STEP), TRUNK_WEIGHT);
        }
        rows.move_com(&capped(com - kinematics.com, LONGEST_STEP), COM_WEIGHTS);
        (0..BASE).for_each(|index| problem.prefer(index, 0.0, 1.0));
        for (index, (joint, position)) in model.joints.iter().zip(&configuration.joints).enumerate() {
            problem.prefer(BASE + index, 0.05 * (standing.joints[index] - position), JOINT_WEIGHT);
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
