//! Shares a wrench among the contacts: one small QP in each corner's force, per unit of the robot's mass.
//!
//! ```text
//! minimise   |Σ wrench_i - wanted|² + price · Σ (τ_j / limit_j)² + price · Σ |f_i|²,    τ = needed - Σ J_iᵀ f_i
//! such that  each f_i is in its friction pyramid and under its cap, and |τ_j| ≤ limit_j
//! ```
//!
//! Torques and friction have a softer limit inside the firm one, so that a robot with room to spare uses it.

use crate::contact::{Limb, Limbs};
use crate::stability::statics::cone_axes;
use crate::teleop::body::Body;
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{BASE, GRAVITY, Kinematics};
use handhold_solve::qp::{Capacity, Limit, Problem, Solver};

/// The prices of missing the force, by axis, and the moment, per unit of mass.
const LEVEL_WEIGHT: f64 = 30.0;
const HEIGHT_WEIGHT: f64 = 30.0;
const TILT_WEIGHT: f64 = 300.0;
/// Only friction gives a moment about the vertical. But the legs' drives pass on whatever is missed, and it turns the feet.
const YAW_WEIGHT: f64 = 40.0;
/// The price of a torque at its limit.
const TORQUE_PRICE: f64 = 3e-3;
/// The price of changing it by as much in a cycle. It keeps noise out of a weak joint that the wrench hardly depends on.
const CHANGE_PRICE: f64 = 3.0;
/// The price of a force along the normal, and across it.
const NORMAL_PRICE: f64 = 3e-4;
const TANGENT_PRICE: f64 = 1.5e-3;
/// A foot that is about to step pays this many times as much, and keeps no reserve. Whatever it bears pushes the robot
/// toward the outer edge of the other sole.
const LEAVING_PRICE: f64 = 10.0;
/// Past this share of its limit, a torque pays the higher price.
const EASY_TORQUE: f64 = 0.7;
const HARD_TORQUE_PRICE: f64 = 0.3;
/// The price of passing a firm limit. Were it infinite, the faces that meet at no force would make the QP degenerate.
const FIRM: f64 = 1e5;
/// The share of its friction that a contact may use. A pyramid's edges lie on the cone, where it slides.
const MOST_FRICTION: f64 = 0.995;
/// Nor does it use more than this beyond the share that the loop plans with.
const MORE_FRICTION: f64 = 0.05;
/// A foot's force along its normal is in doubt by this share of the weight. So a light foot is trusted with less of its
/// friction, but with at least this share. That goes by the last forces, and follows this share of their change in a cycle.
const NORMAL_DOUBT: f64 = 0.09;
const LEAST_TRUST: f64 = 0.3;
const TRUST_SHARE: f64 = 0.2;
/// Past this share of its friction, a contact pays this price. Its preload does not count toward that.
const EASY_FRICTION: f64 = 0.65;
const FRICTION_PRICE: f64 = 0.5;
/// A limb that has lost its contact is counted on for what it is felt to give, and this share of the weight more.
const REGAINING_LEAD: f64 = 0.04;
/// The keys of one contact's inequalities, and of one joint's.
const CONTACT_KEYS: usize = 8;
const JOINT_KEYS: usize = 4;
/// The outward normals of the pyramid's faces, in the tangent plane. Its edges lie on the cone, as the region's do.
const FACES: [[f64; 2]; 4] = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];

/// Whether a limb's force is controlled. One that has lost its contact keeps pressing, in case the robot leans on it.
pub(super) fn bears(limb: &Limb) -> bool {
    limb.phase.touches() || limb.regaining && limb.patch.grip.is_none()
}

#[derive(Debug)]
pub(super) struct Sharer {
    /// By joint: the torque that gives the forces.
    pub torques: Vec<f64>,
    /// By corner of the limb table: its force, in world axes, in newtons.
    pub forces: Vec<Vec3>,
    /// By joint: the torque that those spare it.
    spared: Vec<f64>,
    /// By limb: the share of its friction that can be trusted.
    trust: [f64; 4],
    /// By unknown: the wrench about the CoM of a unit of it.
    columns: Vec<Spatial>,
    /// By joint and unknown: the torque that a unit of it spares the joint.
    levers: Vec<f64>,
    /// By joint: whether it carries any contact.
    loaded: Vec<bool>,
    problem: Problem,
    solver: Solver,
}

handhold_solve::copy_in_place!(pub Sharer {
    plain: torques, forces, spared, trust;
    deep: solver;
    scratch: columns, levers, loaded, problem;
});

impl Sharer {
    pub fn new(joints: usize, limbs: &Limbs) -> Self {
        let corners: usize = limbs.iter().map(|limb| limb.patch.corners().len()).sum();
        let limits = CONTACT_KEYS * corners + JOINT_KEYS * joints;
        let capacity = Capacity { unknowns: 3 * corners, tasks: BASE + joints, equalities: 0, limits };
        Self {
            torques: vec![0.0; joints],
            forces: vec![Vec3::zeros(); corners],
            spared: vec![0.0; joints],
            trust: [1.0; 4],
            columns: vec![Spatial::default(); 3 * corners],
            levers: vec![0.0; joints * 3 * corners],
            loaded: vec![false; joints],
            problem: Problem::new(capacity),
            solver: Solver::new(capacity),
        }
    }

    /// `limits` gives a joint's firm limit, and the one that it is priced by. Returns the wrench that the contacts give.
    /// If the QP is not solved, the last forces stand.
    pub fn share(
        &mut self,
        plan: &Body,
        kinematics: &Kinematics,
        needed: &[f64],
        wanted: &Spatial,
        limits: impl Fn(usize) -> [f64; 2],
    ) -> Spatial {
        let mass = plan.model().mass;
        self.problem.clear();
        self.add_contacts(plan, kinematics);
        let weights = [[LEVEL_WEIGHT, TILT_WEIGHT], [LEVEL_WEIGHT, TILT_WEIGHT], [HEIGHT_WEIGHT, YAW_WEIGHT]];
        for (axis, [weight, turning]) in weights.into_iter().enumerate() {
            let row = self.problem.task(wanted.linear[axis] / mass, weight);
            row.iter_mut().zip(&self.columns).for_each(|(entry, column)| *entry = column.linear[axis]);
            let row = self.problem.task(wanted.angular[axis] / mass, turning);
            row.iter_mut().zip(&self.columns).for_each(|(entry, column)| *entry = column.angular[axis]);
        }
        self.add_torques(&needed[BASE..], mass, &limits);

        // A failure makes the solver forget its warm start, so the second try is a cold one.
        for _ in 0..2 {
            let Ok(solution) = self.solver.solve(&self.problem) else { continue };
            for ((force, columns), parts) in
                self.forces.iter_mut().zip(self.columns.chunks_exact(3)).zip(solution.chunks_exact(3))
            {
                *force = columns.iter().zip(parts).map(|(column, part)| column.linear * (part * mass)).sum();
            }
            break;
        }
        let parts =
            || self.columns.iter().enumerate().map(|(index, column)| column.linear.dot(&self.forces[index / 3]));
        self.torques.copy_from_slice(&needed[BASE..]);
        let (mut given, unknowns) = (Spatial::default(), self.columns.len());
        for (index, (part, column)) in parts().zip(&self.columns).enumerate().filter(|(_, (part, _))| *part != 0.0) {
            given += *column * part;
            let levers = self.levers[index..].iter().step_by(unknowns);
            self.torques.iter_mut().zip(levers).for_each(|(torque, lever)| *torque -= lever * part);
        }
        self.spared
            .iter_mut()
            .zip(needed[BASE..].iter().zip(&self.torques))
            .for_each(|(spared, (needed, torque))| *spared = needed - torque);
        given
    }

    fn add_contacts(&mut self, plan: &Body, kinematics: &Kinematics) {
        let (model, unknowns, mut first) = (plan.model(), self.columns.len(), 0);
        let most = MOST_FRICTION.min(plan.settings.friction_share.unwrap_or(1.0) + MORE_FRICTION);
        self.columns.fill(Spatial::default());
        self.levers.fill(0.0);
        self.loaded.fill(false);
        (0..unknowns).for_each(|index| {
            self.problem.prefer(index, 0.0, if index % 3 == 0 { NORMAL_PRICE } else { TANGENT_PRICE })
        });
        for (index, limb) in plan.limbs.iter().enumerate() {
            let (corners, own) = (limb.patch.corners(), first..first + 3 * limb.patch.corners().len());
            first = own.end;
            if !bears(limb) {
                continue;
            }
            if limb.patch.is_sole() {
                let pressed = self.forces[own.start / 3..own.end / 3].iter().sum::<Vec3>().dot(&limb.anchor.normal);
                let trust = (1.0 - (NORMAL_DOUBT * plan.weight() / pressed.max(1e-9)).powi(2)).max(LEAST_TRUST);
                self.trust[index] += (trust - self.trust[index]) * TRUST_SHARE;
            }
            if limb.leaving {
                own.clone().step_by(3).for_each(|index| self.problem.prefer(index, 0.0, LEAVING_PRICE * NORMAL_PRICE));
            }
            let (axes, pose) = (cone_axes(limb.anchor.normal.into(), None), kinematics.link_pose(model, limb.link));
            let cap = match plan.felt(index).filter(|_| limb.regaining) {
                Some(felt) => {
                    Some(felt.force.dot(&limb.anchor.normal).max(0.0) / model.mass + REGAINING_LEAD * GRAVITY)
                }
                None => limb.force_cap(GRAVITY),
            };
            let cap = cap.unwrap_or(f64::INFINITY) / corners.len() as f64;
            for (corner, first) in corners.iter().zip(own.clone().step_by(3)) {
                let point = pose.point(corner);
                self.columns[first..first + 3].copy_from_slice(&axes.map(|axis| kinematics.force_at(axis, &point)));
                match limb.grip(plan.weight()) {
                    Some(grip) => (first..first + 3).for_each(|axis| {
                        self.problem.bound(axis, -(grip / model.mass).max(1e-4), (grip / model.mass).max(1e-4))
                    }),
                    None => self.add_cone(limb, first, cap, most * self.trust[index]),
                }
            }
            for body in model.chain(limb.body) {
                let (joint, screw) = (model.bodies[body].joint, &kinematics.screws[body]);
                self.loaded[joint] = true;
                own.clone().for_each(|index| self.levers[joint * unknowns + index] += screw.dot(&self.columns[index]));
            }
        }
    }

    /// The contact whose unknowns start at `first` pushes, within its cap and the `most` share of its pyramid.
    fn add_cone(&mut self, limb: &Limb, first: usize, cap: f64, most: f64) {
        let (friction, mut key) = (limb.friction(), CONTACT_KEYS * first / 3);
        // With any friction the pyramid already forbids pulling, and a second bound would be degenerate.
        self.problem.bound(first, if friction > 1e-3 { f64::NEG_INFINITY } else { 0.0 }, cap.max(1e-4));
        let reserve = GRAVITY * limb.preload() / limb.patch.corners().len() as f64;
        for (share, reserve, weight) in [(most, 0.0, FIRM), (EASY_FRICTION, reserve, FRICTION_PRICE)] {
            for [along, across] in FACES {
                let row = self.problem.limit(Limit { key, bound: -share * friction * reserve, weight });
                row[first..first + 3].copy_from_slice(&[-share * friction, along, across]);
                key += 1;
            }
        }
    }

    fn add_torques(&mut self, needed: &[f64], mass: f64, limits: &impl Fn(usize) -> [f64; 2]) {
        let (unknowns, first_key) = (self.columns.len(), CONTACT_KEYS * self.forces.len());
        for (joint, levers) in self.levers.chunks_exact(unknowns).enumerate().filter(|&(joint, _)| self.loaded[joint]) {
            let [firm, priced] = limits(joint);
            let fill = |row: &mut [f64], sign: f64| {
                row.iter_mut().zip(levers).for_each(|(entry, lever)| *entry = lever * (sign * mass / priced));
            };
            let (price, last) = (TORQUE_PRICE + CHANGE_PRICE, self.spared[joint]);
            fill(
                self.problem.task((TORQUE_PRICE * needed[joint] + CHANGE_PRICE * last) / (price * priced), price),
                1.0,
            );
            // A torque cannot swing from one limit to the other in a cycle, so only the nearer side needs rows.
            let sign = 1f64.copysign(self.torques[joint]);
            for (tier, (most, weight)) in
                [(firm / priced, FIRM), (EASY_TORQUE, HARD_TORQUE_PRICE)].into_iter().enumerate()
            {
                let key = first_key + JOINT_KEYS * joint + 2 * tier + usize::from(sign > 0.0);
                fill(self.problem.limit(Limit { key, bound: most - sign * needed[joint] / priced, weight }), -sign);
            }
        }
    }
}
