//! Rigid transforms, and twists and wrenches in world axes.

use crate::trigonometry::angle;
use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};
use std::ops::{Add, AddAssign, Mul};

/// A point or a vector.
pub type Vec3 = Vector3<f64>;
/// A rotation or an inertia.
pub type Mat3 = Matrix3<f64>;
/// A rotation.
pub type Quat = UnitQuaternion<f64>;

/// The rotation of URDF's roll, pitch and yaw.
pub fn from_rpy([roll, pitch, yaw]: [f64; 3]) -> Mat3 {
    Rotation3::from_euler_angles(roll, pitch, yaw).into_inner()
}

/// URDF's roll, pitch and yaw of a rotation. Taking the yaw out first keeps it exact where the pitch is a right angle.
pub fn to_rpy(rotation: &Mat3) -> [f64; 3] {
    let yaw = rotation.m21.atan2(rotation.m11);
    let rest = from_rpy([0.0, 0.0, -yaw]) * rotation;
    [(-rest.m23).atan2(rest.m22), (-rest.m31).atan2(rest.m11), yaw]
}

/// A rotation matrix as a quaternion.
#[inline]
pub fn to_quat(rotation: &Mat3) -> Quat {
    Quat::from_rotation_matrix(&Rotation3::from_matrix_unchecked(*rotation))
}

/// The rotation vector, in world axes, that turns `from` into `to` the short way.
#[inline]
pub fn turn_between(from: &Quat, to: &Quat) -> Vec3 {
    let turn = to * from.inverse();
    let (vector, sine) = (turn.imag(), turn.imag().norm());
    let half_angle_per_sine = if sine < 1e-4 { 1.0 } else { angle(sine, turn.w.abs()) / sine };
    vector * (2.0 * half_angle_per_sine).copysign(turn.w)
}

/// The shortest rotation vector that turns one unit vector into another.
#[inline]
pub fn swing_between(from: &Vec3, to: &Vec3) -> Vec3 {
    let (cross, cosine) = (from.cross(to), from.dot(to));
    let sine = cross.norm();
    let axis = if sine > 1e-12 { cross / sine } else { tangents(from).0 };
    axis * angle(sine, cosine)
}

/// Two unit vectors across a unit normal: world x made orthogonal to it (world y where it is near x), and `n × t`.
#[inline]
pub fn tangents(normal: &Vec3) -> (Vec3, Vec3) {
    let hint = if normal.x.abs() < 0.9 { Vec3::x() } else { Vec3::y() };
    let first = (hint - normal * normal.dot(&hint)).normalize();
    (first, normal.cross(&first))
}

/// The pose of one frame in another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    /// The frame's axes, as columns.
    pub rotation: Mat3,
    /// The frame's origin.
    pub origin: Vec3,
}

impl Transform {
    /// No motion.
    pub fn identity() -> Self {
        Self::rotation(Mat3::identity())
    }

    /// A pure rotation.
    pub fn rotation(rotation: Mat3) -> Self {
        Self { rotation, origin: Vec3::zeros() }
    }

    /// From a URDF origin.
    pub fn from_xyz_rpy(xyz: [f64; 3], rpy: [f64; 3]) -> Self {
        Self { rotation: from_rpy(rpy), origin: xyz.into() }
    }

    /// A point of this frame, in the outer one.
    #[inline]
    pub fn point(&self, point: &Vec3) -> Vec3 {
        self.rotation * point + self.origin
    }

    /// A point of the outer frame, in this one.
    #[inline]
    pub fn local(&self, point: &Vec3) -> Vec3 {
        self.rotation.tr_mul(&(point - self.origin))
    }
}

impl Mul for &Transform {
    type Output = Transform;
    #[inline]
    fn mul(self, inner: &Transform) -> Transform {
        Transform { rotation: self.rotation * inner.rotation, origin: self.point(&inner.origin) }
    }
}

/// A twist (velocity, angular velocity) or a wrench (force, moment), about a reference point that the user knows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spatial {
    /// The velocity of the reference point, or the force.
    pub linear: Vec3,
    /// The angular velocity, or the moment about the reference point.
    pub angular: Vec3,
}

impl Spatial {
    /// The wrench of a force at a point, which is measured from the reference point.
    #[inline]
    pub fn force_at(force: Vec3, point: &Vec3) -> Self {
        Self { linear: force, angular: point.cross(&force) }
    }

    /// The velocity that a twist gives a point, which is measured from the reference point.
    #[inline]
    pub fn velocity_at(&self, point: &Vec3) -> Vec3 {
        self.linear + self.angular.cross(point)
    }

    /// The power of a wrench along a twist.
    #[inline]
    pub fn dot(&self, other: &Self) -> f64 {
        self.linear.dot(&other.linear) + self.angular.dot(&other.angular)
    }

    /// The rate of a twist that is carried along by this one.
    #[inline]
    pub fn cross_twist(&self, twist: &Self) -> Self {
        let linear = self.angular.cross(&twist.linear) + self.linear.cross(&twist.angular);
        Self { linear, angular: self.angular.cross(&twist.angular) }
    }

    /// The rate of a wrench or momentum that is carried along by this twist.
    #[inline]
    pub fn cross_wrench(&self, wrench: &Self) -> Self {
        let angular = self.angular.cross(&wrench.angular) + self.linear.cross(&wrench.linear);
        Self { linear: self.angular.cross(&wrench.linear), angular }
    }
}

impl Add for Spatial {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self { linear: self.linear + other.linear, angular: self.angular + other.angular }
    }
}

impl AddAssign for Spatial {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<f64> for Spatial {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { linear: self.linear * factor, angular: self.angular * factor }
    }
}

/// A mass distribution about a reference point. Those about the same point add.
#[derive(Clone, Copy, Debug, Default)]
pub struct Inertia {
    /// The mass.
    pub mass: f64,
    /// The mass times its centre.
    pub moment: Vec3,
    /// The rotational inertia about the reference point.
    pub rotational: Mat3,
}

impl Inertia {
    /// From a mass, its centre, and the rotational inertia about that centre.
    #[inline]
    pub fn new(mass: f64, centre: &Vec3, central: &Mat3) -> Self {
        Self { mass, moment: centre * mass, rotational: central + point_inertia(centre) * mass }
    }

    /// The centre of mass, and the rotational inertia about it.
    pub fn central(&self) -> (Vec3, Mat3) {
        let centre = if self.mass > 0.0 { self.moment / self.mass } else { Vec3::zeros() };
        (centre, self.rotational - point_inertia(&centre) * self.mass)
    }

    /// The momentum at a twist.
    #[inline]
    pub fn momentum(&self, twist: &Spatial) -> Spatial {
        Spatial {
            linear: twist.linear * self.mass + twist.angular.cross(&self.moment),
            angular: self.rotational * twist.angular + self.moment.cross(&twist.linear),
        }
    }
}

impl AddAssign for Inertia {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.mass += other.mass;
        self.moment += other.moment;
        self.rotational += other.rotational;
    }
}

#[inline]
fn point_inertia(point: &Vec3) -> Mat3 {
    Mat3::from_diagonal_element(point.norm_squared()) - point * point.transpose()
}
