//! A standing posture by inverse kinematics, so that it does not depend on the order, axes or zeros of the joints.

use super::Hints;
use super::bulk::bounds;
use super::limbs::Limb;
use super::skeleton::{Skeleton, leg_joints};
use handhold_robot::profile::{FootSpec, HandSpec};
use handhold_robot::spatial::{Vec3, to_quat, turn_between};
use handhold_robot::{Configuration, Error, Kinematics, check};
use nalgebra::{DMatrix, DVector};

/// The knees' bend from straight, in radians.
const KNEE_BEND: f64 = 0.7;
/// Where the left upper arm and forearm point: down and a little out, then forward and down.
const ARM: [[f64; 3]; 2] = [[-0.12, 0.27, -1.0], [0.8, 0.12, -0.6]];
/// The share of its range by which a joint keeps off each limit, where it can.
const ROOM: f64 = 0.03;

struct Solver<'a> {
    skeleton: &'a Skeleton<'a>,
    /// By joint: where it may stand.
    ranges: Vec<[f64; 2]>,
}

pub(super) fn solve(
    skeleton: &Skeleton,
    feet: &[FootSpec; 2],
    hands: &[HandSpec; 2],
    hints: &Hints,
) -> Result<Configuration, Error> {
    let joints = skeleton.robot.joints();
    let mut solver = Solver { skeleton, ranges: joints.iter().map(|joint| [joint.lower, joint.upper]).collect() };
    for &body in skeleton.arms.iter().flat_map(|arm| &arm.bodies) {
        let index = solver.joint(body);
        let room = ROOM * (joints[index].upper - joints[index].lower).min(std::f64::consts::TAU);
        solver.ranges[index] = [joints[index].lower + room, joints[index].upper - room];
    }
    for (name, position) in &hints.standing {
        let index = skeleton.robot.joint(name).map_err(|error| error.under("--stand"))?;
        check::finite("--stand", &[*position])?;
        joints[index].complaint(*position).map_or(Ok(()), |complaint| Err(Error::at("--stand", complaint)))?;
        solver.ranges[index] = [*position; 2];
    }
    let mut posture = skeleton.zero.clone();
    posture.joints = solver.ranges.iter().map(|&[lower, upper]| 0f64.clamp(lower, upper)).collect();
    for (side, hand) in hands.iter().enumerate() {
        posture = solver.pose_arm(&posture, side, hand);
    }
    Ok(solver.pose_legs(posture, feet))
}

impl Solver<'_> {
    fn joint(&self, body: usize) -> usize {
        self.skeleton.robot.model().bodies[body].joint
    }

    /// Moves the elbow and the three joints before it. Of a few starts, the best fit with the least motion wins.
    fn pose_arm(&self, posture: &Configuration, side: usize, hand: &HandSpec) -> Configuration {
        let (arm, model): (&Limb, _) = (&self.skeleton.arms[side], self.skeleton.robot.model());
        let (shoulder, elbow) = (arm.bodies[arm.middle.saturating_sub(2)], arm.bodies[arm.middle]);
        let free: Vec<usize> =
            arm.bodies[arm.middle.saturating_sub(3)..=arm.middle].iter().map(|&body| self.joint(body)).collect();
        let wanted = ARM.map(|[x, y, z]| Vec3::new(x, if side == 0 { y } else { -y }, z).normalize());
        let errors = |at: &Kinematics, joints: &[f64]| {
            let tip = at.link_point(model, arm.link, &hand.tip.into());
            let (shoulder, elbow) = (at.poses[shoulder].origin, at.poses[elbow].origin);
            let parts = [elbow - shoulder, tip - elbow].map(|part| part / (part.norm() + 1e-12));
            let misses = (0..6).map(|index| (parts[index / 3] - wanted[index / 3])[index % 3]);
            misses.chain(free.iter().map(|&joint| 0.05 * joints[joint])).collect()
        };
        let tries = [0.0, 1.0, -1.0].map(|bend| {
            let mut start = posture.clone();
            start.joints[self.joint(elbow)] = bend;
            self.fit(start, &free, errors)
        });
        tries.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or_else(|| posture.clone(), |(best, _)| best)
    }

    /// Keeps the soles flat, level and as far apart as at zero, bends the knees, and puts the soles under the weight.
    fn pose_legs(&self, mut posture: Configuration, feet: &[FootSpec; 2]) -> Configuration {
        let Skeleton { legs, at_zero, leg_length, robot, .. } = self.skeleton;
        let sole = |at: &Kinematics, side: usize| {
            bounds(feet[side].sole.iter().map(|&corner| at.link_point(robot.model(), legs[side].link, &corner.into())))
        };
        let middle = |at: &Kinematics, side: usize| sole(at, side).iter().sum::<Vec3>() / 2.0;
        let [hip, _, ankle] = leg_joints(at_zero, &legs[0]);
        let depth = at_zero.poses[ankle].origin.z - middle(at_zero, 0).z;
        let floor = at_zero.poses[hip].origin.z - leg_length * (KNEE_BEND / 2.0).cos() - depth;
        let [heel, toe] = sole(at_zero, 0);
        let stride = (middle(at_zero, 0) - middle(at_zero, 1)).y.max(1.5 * (toe - heel).y);
        let centre_line = (middle(at_zero, 0) + middle(at_zero, 1)).y / 2.0;
        for leg in legs {
            for (body, share) in leg_joints(at_zero, leg).into_iter().zip([-0.5, 1.0, -0.5]) {
                posture.joints[self.joint(body)] = share * KNEE_BEND * at_zero.screws[body].angular.y.signum();
            }
        }
        // Where a leg cannot meet every wish, flat and level soles come first, then balance, then height and stride.
        let errors = |at: &Kinematics, _: &[f64]| {
            let mut errors = vec![100.0 * (middle(at, 0) - middle(at, 1)).z / leg_length];
            for (side, leg) in legs.iter().enumerate() {
                let [flat, now] = [at_zero, at].map(|at| to_quat(&at.poses[leg.end()].rotation));
                errors.extend(turn_between(&flat, &now).component_mul(&Vec3::new(100.0, 100.0, 1.0)).iter());
                let wanted = Vec3::new(at.com.x, centre_line + stride * (0.5 - side as f64), floor);
                errors.extend(
                    ((middle(at, side) - wanted) / *leg_length).component_mul(&Vec3::new(10.0, 0.3, 0.3)).iter(),
                );
            }
            errors
        };
        let free: Vec<usize> = legs.iter().flat_map(|leg| &leg.bodies).map(|&body| self.joint(body)).collect();
        self.fit(posture, &free, errors).0
    }

    /// Damped least squares within the ranges. Returns the posture and its squared error.
    fn fit(
        &self,
        mut posture: Configuration,
        free: &[usize],
        errors: impl Fn(&Kinematics, &[f64]) -> Vec<f64>,
    ) -> (Configuration, f64) {
        const NUDGE: f64 = 1e-6;
        let measure = |posture: &Configuration| {
            DVector::from_vec(errors(&Kinematics::new(self.skeleton.robot.model(), posture), &posture.joints))
        };
        let within = |joint: usize, position: f64| position.clamp(self.ranges[joint][0], self.ranges[joint][1]);
        free.iter().for_each(|&joint| posture.joints[joint] = within(joint, posture.joints[joint]));
        for _ in 0..60 {
            let error = measure(&posture);
            let mut jacobian = DMatrix::zeros(error.len(), free.len());
            for (column, &joint) in free.iter().enumerate() {
                let mut nudged = posture.clone();
                nudged.joints[joint] += NUDGE;
                jacobian.set_column(column, &((measure(&nudged) - &error) / NUDGE));
            }
            // A joint that the step would push past a limit that it is at is held, and the step is taken again.
            let step = loop {
                let normal = jacobian.tr_mul(&jacobian) + DMatrix::identity(free.len(), free.len()) * 1e-4;
                let Some(step) = normal.cholesky().map(|factor| factor.solve(&-jacobian.tr_mul(&error))) else {
                    return (posture, error.norm_squared());
                };
                let stuck = |&column: &usize| {
                    let now = posture.joints[free[column]];
                    step[column].abs() > 1e-9
                        && within(free[column], now + step[column]) == now
                        && jacobian.column(column).amax() > 0.0
                };
                match (0..free.len()).find(stuck) {
                    Some(column) => jacobian.column_mut(column).fill(0.0),
                    None => break step,
                }
            };
            for (&joint, change) in free.iter().zip(&(&step * (0.2 / step.amax().max(0.2)))) {
                posture.joints[joint] = within(joint, posture.joints[joint] + change);
            }
            if step.amax() < 1e-8 {
                break;
            }
        }
        let error = measure(&posture).norm_squared();
        (posture, error)
    }
}
