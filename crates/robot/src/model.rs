//! The immutable kinematic tree. Links joined by fixed joints form one body.

use crate::description::{JointKind, LinkSpec};
use crate::spatial::{Inertia, Mat3, Transform, Vec3, tangents};
use crate::{Error, check};
use std::collections::{BTreeMap, HashMap};

/// The entries that the floating base takes at the start of a generalised velocity.
pub const BASE: usize = 6;
const MOST_LINKS: usize = 20_000;
const MOST_JOINTS: usize = 1_000;

/// Names one link of one robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LinkId(#[doc(hidden)] pub usize);

/// A frame on a body.
#[derive(Clone, Debug)]
pub struct Link {
    /// Its name.
    pub name: String,
    /// The body that it is part of.
    pub body: usize,
    /// Its pose in that body's frame.
    pub placement: Transform,
}

/// A joint that moves on its own. A limit that the robot's files leave out is infinite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Joint {
    /// Its name.
    pub name: String,
    /// Whether it slides. Then its units are metres and newtons.
    pub prismatic: bool,
    /// The lowest position.
    pub lower: f64,
    /// The highest position.
    pub upper: f64,
    /// The highest speed.
    pub speed_limit: f64,
    /// The highest torque, after overrides and derating.
    pub torque_limit: f64,
}

/// A rigid body. Its frame's z axis is its joint's axis. Body 0 is the root, and has no joint.
#[derive(Clone, Debug)]
pub struct Body {
    /// A body that comes earlier.
    pub parent: usize,
    /// Its pose in the parent's frame, with the joint at 0.
    pub placement: Transform,
    /// Whether its joint slides.
    pub prismatic: bool,
    /// The [`Joint`] that drives it: its own, or the leader that it mimics.
    pub joint: usize,
    /// Its position is `multiplier · joint + offset`.
    pub multiplier: f64,
    /// See `multiplier`.
    pub offset: f64,
    /// Its own mass.
    pub mass: f64,
    /// Its centre of mass.
    pub com: Vec3,
    /// Its rotational inertia about that centre.
    pub inertia: Mat3,
    /// The mass of it and all that it carries.
    pub carried_mass: f64,
}

/// A tree of bodies on a floating base.
#[derive(Clone, Debug)]
pub struct Model {
    /// Depth first.
    pub bodies: Vec<Body>,
    /// In the order of the description.
    pub links: Vec<Link>,
    /// In the order of their bodies.
    pub joints: Vec<Joint>,
    /// The total mass.
    pub mass: f64,
    /// The link that has no parent.
    pub root: LinkId,
}

impl Model {
    /// Builds the tree. The `locked` joints, and those that mimic them, are fixed at the given positions.
    pub fn new(specs: &[LinkSpec], locked: &BTreeMap<String, f64>) -> Result<Self, Error> {
        let order = depth_first(specs)?;
        let mut moving = BTreeMap::new();
        for spec in specs.iter().filter(|spec| spec.moves()) {
            if moving.insert(spec.joint.as_str(), spec).is_some() {
                return Err(Error::new(format_args!("two joints are named `{}`", spec.joint)));
            }
        }
        if moving.len() > MOST_JOINTS {
            return Err(Error::new(format_args!("{} moving joints are over the limit of {MOST_JOINTS}", moving.len())));
        }
        let free = |spec: &&LinkSpec| spec.moves() && spec.mimic.is_none() && !locked.contains_key(&spec.joint);
        let joints: Vec<Joint> = order.iter().map(|&(index, _)| &specs[index]).filter(free).map(Joint::from).collect();

        let link = |spec: &LinkSpec| Link { name: spec.name.clone(), body: 0, placement: Transform::identity() };
        let mut links: Vec<Link> = specs.iter().map(link).collect();
        let mut bodies = vec![Body::new(0, Transform::identity())];
        for &(index, parent) in &order[1..] {
            let spec = &specs[index];
            let (mut body, mut placement) = (links[parent].body, &links[parent].placement * &spec.placement());
            if spec.moves() {
                let axis = check::direction("axis", spec.axis)?;
                let (across, other) = tangents(&axis);
                let align = Transform::rotation(Mat3::from_columns(&[across, other, axis]));
                let mut moved = Body::new(body, &placement * &align);
                moved.prismatic = spec.kind == JointKind::Prismatic;
                let leader;
                (leader, moved.multiplier, moved.offset) = leader_of(spec, &moving)?;
                placement = Transform::rotation(align.rotation.transpose());
                if let Some(joint) = joints.iter().position(|joint| joint.name == leader) {
                    body = bodies.len();
                    bodies.push(Body { joint, ..moved });
                } else {
                    placement = &moved.pose_in(&Transform::identity(), locked[leader]) * &placement;
                }
            }
            (links[index].body, links[index].placement) = (body, placement);
        }

        let mut inertias = vec![Inertia::default(); bodies.len()];
        for (spec, Link { body, placement, .. }) in specs.iter().zip(&links) {
            let central = placement.rotation * spec.inertia_matrix() * placement.rotation.transpose();
            inertias[*body] += Inertia::new(spec.mass, &placement.point(&spec.com.into()), &central);
        }
        for (index, inertia) in inertias.iter().enumerate().rev() {
            let body = &mut bodies[index];
            (body.mass, (body.com, body.inertia)) = (inertia.mass, inertia.central());
            body.carried_mass += body.mass;
            let (parent, carried) = (body.parent, body.carried_mass);
            bodies[parent].carried_mass += if index > 0 { carried } else { 0.0 };
        }
        Ok(Self { mass: bodies[0].carried_mass, root: LinkId(order[0].0), bodies, links, joints })
    }

    /// The length of a generalised velocity.
    #[inline]
    pub fn dof(&self) -> usize {
        BASE + self.joints.len()
    }

    /// A body and its ancestors, short of the root.
    #[inline]
    pub fn chain(&self, body: usize) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(Some(body), |&body| Some(self.bodies[body].parent)).take_while(|&body| body != 0)
    }

    /// A body and its ancestors, short of those that also carry `other`: an arm, for a hand and the chest.
    #[inline]
    pub fn branch(&self, body: usize, other: usize) -> impl Iterator<Item = usize> + '_ {
        self.chain(body).take_while(move |&own| self.chain(other).all(|shared| shared != own))
    }

    /// Finds a link by name.
    pub fn link(&self, name: &str) -> Result<LinkId, Error> {
        let names = || self.links.iter().map(|link| link.name.as_str());
        names().position(|other| other == name).map(LinkId).ok_or_else(|| Error::unknown("link", name, names()))
    }

    /// Finds a joint by name.
    pub fn joint(&self, name: &str) -> Result<usize, Error> {
        let names = || self.joints.iter().map(|joint| joint.name.as_str());
        names().position(|other| other == name).ok_or_else(|| Error::unknown("joint", name, names()))
    }
}

impl Body {
    fn new(parent: usize, placement: Transform) -> Self {
        let (com, inertia, mass, carried_mass) = Default::default();
        Self {
            parent,
            placement,
            prismatic: false,
            joint: 0,
            multiplier: 1.0,
            offset: 0.0,
            mass,
            com,
            inertia,
            carried_mass,
        }
    }

    /// Its pose, given its parent's and its driving joint's position.
    #[inline]
    pub fn pose_in(&self, parent: &Transform, joint_position: f64) -> Transform {
        self.pose_with(parent, joint_position, self.position(joint_position).sin_cos())
    }

    /// Its own position, given that of the joint that drives it.
    #[inline]
    pub(crate) fn position(&self, joint_position: f64) -> f64 {
        self.multiplier * joint_position + self.offset
    }

    /// [`Self::pose_in`], given the sine and the cosine of its own position.
    #[inline(always)]
    pub(crate) fn pose_with(&self, parent: &Transform, joint_position: f64, (sine, cosine): (f64, f64)) -> Transform {
        let mut pose = parent * &self.placement;
        if self.prismatic {
            pose.origin += pose.rotation.column(2) * self.position(joint_position);
        } else {
            let (x, y): (Vec3, Vec3) = (pose.rotation.column(0).into(), pose.rotation.column(1).into());
            pose.rotation.set_column(0, &(x * cosine + y * sine));
            pose.rotation.set_column(1, &(y * cosine - x * sine));
        }
        pose
    }
}

impl Joint {
    /// Says how a position is outside the limits, if it is.
    #[doc(hidden)]
    pub fn complaint(&self, position: f64) -> Option<String> {
        let (Self { name, lower, upper, .. }, range) = (self, self.lower - 1e-9..=self.upper + 1e-9);
        let in_degrees = !self.prismatic && position.abs() > 4.0 && range.contains(&position.to_radians());
        let hint = if in_degrees { "; angles are in radians, and this looks like degrees" } else { "" };
        let complaint = || format!("joint `{name}` at {position} is outside its limits, {lower} to {upper}{hint}");
        (!range.contains(&position)).then(complaint)
    }
}

#[doc(hidden)]
impl From<&LinkSpec> for Joint {
    fn from(spec: &LinkSpec) -> Self {
        let or_unlimited = |limit: f64| if limit > 0.0 { limit } else { f64::INFINITY };
        let [lower, upper] = spec.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
        let (speed_limit, torque_limit) = (or_unlimited(spec.speed), or_unlimited(spec.effort));
        let prismatic = spec.kind == JointKind::Prismatic;
        Self { name: spec.joint.clone(), prismatic, lower, upper, speed_limit, torque_limit }
    }
}

/// Follows mimic tags to a joint that has none. Returns its name, and the multiplier and offset from it.
fn leader_of<'a>(spec: &'a LinkSpec, moving: &BTreeMap<&str, &'a LinkSpec>) -> Result<(&'a str, f64, f64), Error> {
    let place = || format!("joint `{}`.mimic", spec.joint);
    let (mut current, mut multiplier, mut offset) = (spec, 1.0, 0.0);
    for _ in 0..=moving.len() {
        let Some(mimic) = &current.mimic else { return Ok((&current.joint, multiplier, offset)) };
        (multiplier, offset) = (multiplier * mimic.multiplier, multiplier * mimic.offset + offset);
        let unknown = || Error::unknown("moving joint", &mimic.joint, moving.keys().copied()).under(place());
        current = moving.get(mimic.joint.as_str()).ok_or_else(unknown)?;
    }
    Err(Error::at(place(), "the joints mimic each other in a circle"))
}

/// Checks that the links form one tree. Lists each with its parent, the root first.
fn depth_first(specs: &[LinkSpec]) -> Result<Vec<(usize, usize)>, Error> {
    if specs.is_empty() || specs.len() > MOST_LINKS {
        return Err(Error::new(format_args!("a robot needs from 1 to {MOST_LINKS} links, not {}", specs.len())));
    }
    let mut by_name = HashMap::new();
    for (index, spec) in specs.iter().enumerate() {
        spec.validate()?;
        if by_name.insert(spec.name.as_str(), index).is_some() {
            return Err(Error::new(format_args!("two links are named `{}`", spec.name)));
        }
    }
    let (mut children, mut stack) = (vec![Vec::new(); specs.len()], Vec::new());
    for (index, spec) in specs.iter().enumerate() {
        match spec.parent.as_deref().map(|name| (name, by_name.get(name))) {
            None => stack.push((index, index)),
            Some((_, Some(&parent))) => children[parent].push(index),
            Some((name, None)) => {
                let names = specs.iter().map(|spec| spec.name.as_str());
                return Err(Error::unknown("link", name, names).under(format_args!("joint `{}`.parent", spec.joint)));
            }
        }
    }
    if let [(first, _), (second, _), ..] = stack[..] {
        let (first, second) = (&specs[first].name, &specs[second].name);
        return Err(Error::new(format_args!(
            "links `{first}` and `{second}` both lack a parent; a robot has one root"
        )));
    }
    let (mut order, mut reached) = (Vec::new(), vec![false; specs.len()]);
    while let Some((index, parent)) = stack.pop() {
        order.push((index, parent));
        reached[index] = true;
        stack.extend(children[index].iter().rev().map(|&child| (child, index)));
    }
    match reached.iter().position(|&reached| !reached) {
        Some(index) => Err(Error::new(format_args!("the parents of link `{}` form a loop", specs[index].name))),
        None => Ok(order),
    }
}
