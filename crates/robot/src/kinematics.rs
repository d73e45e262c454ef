//! Poses, Jacobians, the centre of mass and static torques at one configuration.

use crate::spatial::{Spatial, Transform, Vec3};
use crate::trigonometry::sines_and_cosines;
use crate::{BASE, Configuration, GRAVITY, LinkId, Model};

/// The workspace for one model. Its twists and wrenches are about the centre of mass, which keeps them well scaled
/// however far the robot is from the origin.
#[derive(Clone, Debug)]
pub struct Kinematics {
    /// By body: its pose in the world.
    pub poses: Vec<Transform>,
    /// The centre of mass.
    pub com: Vec3,
    /// By body: its twist relative to its parent, for a unit rate of the driving joint.
    pub screws: Vec<Spatial>,
    /// By body: its own centre of mass, from the robot's.
    pub centres: Vec<Vec3>,
    /// By body: the sum of mass times centre over all that it carries, from the robot's centre of mass.
    pub carried_moments: Vec<Vec3>,
    /// By generalised velocity: the velocity of the centre of mass.
    pub com_jacobian: Vec<Vec3>,
    /// By body but the root: of its position. They are written before they are read.
    sines: Vec<f64>,
    cosines: Vec<f64>,
}

impl Kinematics {
    /// The kinematics at a configuration.
    pub fn new(model: &Model, configuration: &Configuration) -> Self {
        let bodies = model.bodies.len();
        let mut kinematics = Self {
            poses: vec![Transform::identity(); bodies],
            com: Vec3::zeros(),
            screws: vec![Spatial::default(); bodies],
            centres: vec![Vec3::zeros(); bodies],
            carried_moments: vec![Vec3::zeros(); bodies],
            com_jacobian: vec![Vec3::zeros(); model.dof()],
            sines: vec![0.0; bodies - 1],
            cosines: vec![0.0; bodies - 1],
        };
        kinematics.update(model, configuration);
        kinematics
    }

    /// Becomes the same as another of the same model, with no allocation.
    pub fn copy_from(&mut self, other: &Self) {
        let Self { poses, com, screws, centres, carried_moments, com_jacobian, sines: _, cosines: _ } = other;
        self.com = *com;
        self.poses.clone_from(poses);
        self.screws.clone_from(screws);
        self.centres.clone_from(centres);
        self.carried_moments.clone_from(carried_moments);
        self.com_jacobian.clone_from(com_jacobian);
    }

    /// Moves to another configuration, which must have the model's number of joints.
    pub fn update(&mut self, model: &Model, configuration: &Configuration) {
        let (bodies, joints) = (&model.bodies[..], &configuration.joints[..]);
        for (angle, body) in self.sines.iter_mut().zip(&bodies[1..]) {
            *angle = body.position(joints[body.joint]);
        }
        sines_and_cosines(&mut self.sines, &mut self.cosines);

        let count = bodies.len();
        let (poses, screws, rates) = (&mut self.poses[..count], &mut self.screws[..count], &mut self.com_jacobian[..]);
        let (centres, carried_moments) = (&mut self.centres[..count], &mut self.carried_moments[..count]);
        poses[0] = configuration.base.transform();
        let root = poses[0].origin;
        centres[0] = poses[0].rotation * bodies[0].com;
        let mut moment = centres[0] * bodies[0].mass;
        for (index, (&sine, &cosine)) in (1..count).zip(self.sines.iter().zip(&self.cosines)) {
            let body = &bodies[index];
            let pose = body.pose_with(&poses[body.parent], joints[body.joint], (sine, cosine));
            let centre = pose.point(&body.com) - root;
            (poses[index], centres[index]) = (pose, centre);
            moment += centre * body.mass;
        }
        let per_mass = if model.mass > 0.0 { 1.0 / model.mass } else { 0.0 };
        let offset = moment * per_mass;
        let com = root + offset;
        self.com = com;

        for ((centre, carried), body) in centres.iter_mut().zip(&mut *carried_moments).zip(bodies) {
            *centre -= offset;
            *carried = *centre * body.mass;
        }
        rates.fill(Vec3::zeros());
        for index in (1..count).rev() {
            let (body, pose, carried) = (&bodies[index], &poses[index], carried_moments[index]);
            let axis = pose.rotation.column(2) * body.multiplier;
            let screw = if body.prismatic {
                Spatial { linear: axis, angular: Vec3::zeros() }
            } else {
                Spatial { linear: (pose.origin - com).cross(&axis), angular: axis }
            };
            screws[index] = screw;
            carried_moments[body.parent] += carried;
            rates[BASE + body.joint] += (screw.linear * body.carried_mass + screw.angular.cross(&carried)) * per_mass;
        }
        for index in 0..BASE {
            self.com_jacobian[index] = self.base_screw(index).linear;
        }
    }

    /// Moves the whole robot without turning it.
    pub fn translate(&mut self, shift: &Vec3) {
        self.com += shift;
        self.poses.iter_mut().for_each(|pose| pose.origin += shift);
    }

    /// The twist for a unit rate of one of the base's six velocities.
    #[inline]
    pub fn base_screw(&self, index: usize) -> Spatial {
        let axis = [Vec3::new(1.0, 0.0, 0.0), Vec3::new(0.0, 1.0, 0.0), Vec3::new(0.0, 0.0, 1.0)][index % 3];
        if index < 3 {
            Spatial { linear: axis, angular: Vec3::zeros() }
        } else {
            Spatial { linear: (self.poses[0].origin - self.com).cross(&axis), angular: axis }
        }
    }

    /// A link's pose in the world.
    #[inline]
    pub fn link_pose(&self, model: &Model, link: LinkId) -> Transform {
        let link = &model.links[link.0];
        &self.poses[link.body] * &link.placement
    }

    /// A point of a link, in the world.
    #[inline]
    pub fn link_point(&self, model: &Model, link: LinkId, point: &Vec3) -> Vec3 {
        let link = &model.links[link.0];
        self.poses[link.body].point(&link.placement.point(point))
    }

    /// The wrench of a force at a point of the world.
    #[inline]
    pub fn force_at(&self, force: Vec3, point: &Vec3) -> Spatial {
        Spatial::force_at(force, &(point - self.com))
    }

    /// Adds `Jᵀ wrench` for a wrench on a body. For a unit force or moment, that is one row of the body's Jacobian.
    #[inline]
    pub fn add_generalised_force(&self, model: &Model, body: usize, wrench: &Spatial, out: &mut [f64]) {
        self.add_base_force(wrench, out);
        for body in model.chain(body) {
            out[BASE + model.bodies[body].joint] += self.screws[body].dot(wrench);
        }
    }

    /// Adds several rows of a body's Jacobian at once: those of what `measure` reads off its twist.
    #[inline]
    pub fn add_jacobian<const N: usize>(
        &self,
        model: &Model,
        body: usize,
        measure: impl Fn(&Spatial) -> [f64; N],
        mut rows: [&mut [f64]; N],
    ) {
        let mut add = |index: usize, screw: &Spatial| {
            rows.iter_mut().zip(measure(screw)).for_each(|(row, rate)| row[index] += rate);
        };
        for index in 0..BASE {
            add(index, &self.base_screw(index));
        }
        for body in model.chain(body) {
            add(BASE + model.bodies[body].joint, &self.screws[body]);
        }
    }

    /// The base's part of [`Self::add_generalised_force`].
    #[inline]
    pub fn add_base_force(&self, wrench: &Spatial, out: &mut [f64]) {
        let moment = wrench.angular + (self.com - self.poses[0].origin).cross(&wrench.linear);
        let rates = [wrench.linear.x, wrench.linear.y, wrench.linear.z, moment.x, moment.y, moment.z];
        out[..BASE].iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate);
    }

    /// A body's twist at a generalised velocity.
    #[inline]
    pub fn twist(&self, model: &Model, body: usize, velocity: &[f64]) -> Spatial {
        let angular = Vec3::from_column_slice(&velocity[3..BASE]);
        let linear = Vec3::from_column_slice(&velocity[..3]) + angular.cross(&(self.com - self.poses[0].origin));
        let add = |sum: Spatial, body: usize| sum + self.screws[body] * velocity[BASE + model.bodies[body].joint];
        model.chain(body).fold(Spatial { linear, angular }, add)
    }

    /// The velocity of the centre of mass at a generalised velocity.
    #[inline]
    pub fn com_velocity(&self, velocity: &[f64]) -> Vec3 {
        self.com_jacobian.iter().zip(velocity).map(|(column, &rate)| column * rate).sum()
    }

    /// The torque with which a joint holds the weight that it carries.
    #[inline]
    pub fn gravity_torque(&self, model: &Model, joint: usize) -> f64 {
        self.com_jacobian[BASE + joint].z * model.mass * GRAVITY
    }
}
