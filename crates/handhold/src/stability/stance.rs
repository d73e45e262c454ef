//! What a region is computed from.

use handhold_robot::spatial::Vec3;
use handhold_robot::{Configuration, Error, LinkId, Model, check};

const MOST_CONTACTS: usize = 1_000;
const MOST_CONE_EDGES: usize = 256;
/// Along any axis, in m/s².
const MOST_ACCELERATION: f64 = 1_000.0;

/// A point contact with friction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contact {
    /// The link that touches.
    pub link: LinkId,
    /// Where, in that link's frame.
    pub point: [f64; 3],
    /// Out of the surface, in world axes, of any length.
    pub normal: [f64; 3],
    /// The coefficient of friction.
    pub friction: f64,
    /// Toward the cone's first edge, in world axes. By default world x, or world y for a normal near x.
    pub tangent: Option<[f64; 3]>,
    /// The largest force along the normal, in newtons.
    pub max_force: Option<f64>,
    /// The force that it can give beside its cone's, either way along the normal and each tangent, in newtons.
    pub grip: Option<f64>,
}

impl Contact {
    /// A contact with the default tangent, no force cap and no grip.
    pub fn new(link: LinkId, point: [f64; 3], normal: [f64; 3], friction: f64) -> Self {
        Self { link, point, normal, friction, tangent: None, max_force: None, grip: None }
    }

    fn validate(&self, model: &Model) -> Result<(), Error> {
        validate_place(model, self.link, &self.point)?;
        let normal = check::direction("normal", self.normal)?;
        check::within("friction", self.friction, 0.0, 100.0)?;
        check::within("max_force", self.max_force.unwrap_or(0.0), 0.0, f64::INFINITY)?;
        check::within("grip", self.grip.unwrap_or(0.0), 0.0, f64::INFINITY)?;
        match self.tangent.map(|tangent| check::direction("tangent", tangent)).transpose()? {
            Some(tangent) if tangent.cross(&normal).norm() < 1e-9 => Err(Error::at("tangent", "lies along the normal")),
            _ => Ok(()),
        }
    }
}

/// A known outside force, such as a payload's weight.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// The link that it acts on.
    pub link: LinkId,
    /// Where, in that link's frame.
    pub point: [f64; 3],
    /// In newtons, in world axes.
    pub force: [f64; 3],
}

impl Load {
    /// From its parts.
    pub fn new(link: LinkId, point: [f64; 3], force: [f64; 3]) -> Self {
        Self { link, point, force }
    }
}

fn validate_place(model: &Model, link: LinkId, point: &[f64; 3]) -> Result<(), Error> {
    if link.0 >= model.links.len() {
        return Err(Error::at("link", "belongs to another robot"));
    }
    check::finite("point", point)
}

/// A configuration, with what holds the robot up in it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stance {
    /// Where the robot is.
    pub configuration: Configuration,
    /// What it touches.
    pub contacts: Vec<Contact>,
    /// What else acts on it, beside gravity.
    pub loads: Vec<Load>,
    /// The edges of the pyramid inside each friction cone.
    pub cone_edges: usize,
    /// Whether torque limits count.
    pub actuation: bool,
    /// Of the whole robot, in world axes, in m/s². It feels gravity less this. The loads stay as they are given.
    pub acceleration: [f64; 3],
}

handhold_solve::copy_in_place!(pub Stance {
    plain: contacts, loads, cone_edges, actuation, acceleration;
    deep: configuration;
});

impl Stance {
    /// A stance at rest, with no loads, four cone edges and torque limits on.
    pub fn new(configuration: Configuration, contacts: Vec<Contact>) -> Self {
        Self { configuration, contacts, loads: Vec::new(), cone_edges: 4, actuation: true, acceleration: [0.0; 3] }
    }

    pub(crate) fn support(&self) -> Support<'_> {
        let Self { cone_edges, actuation, acceleration, .. } = *self;
        Support { contacts: &self.contacts, loads: &self.loads, cone_edges, actuation, acceleration }
    }

    pub(crate) fn validate(&self, model: &Model) -> Result<(), Error> {
        if model.mass <= 0.0 {
            return Err(Error::new("the robot has no mass: none of its links has an <inertial>"));
        }
        validate_configuration(model, &self.configuration)?;
        check::within("cone_edges", self.cone_edges as f64, 3.0, MOST_CONE_EDGES as f64)?;
        for part in self.acceleration {
            check::within("acceleration", part, -MOST_ACCELERATION, MOST_ACCELERATION)?;
        }
        if self.contacts.len() > MOST_CONTACTS {
            return Err(Error::at("contacts", format_args!("there are more than {MOST_CONTACTS}")));
        }
        for (index, contact) in self.contacts.iter().enumerate() {
            contact.validate(model).map_err(|error| error.under(format_args!("contacts[{index}]")))?;
        }
        for (index, load) in self.loads.iter().enumerate() {
            let sound = validate_place(model, load.link, &load.point).and(check::finite("force", &load.force));
            sound.map_err(|error| error.under(format_args!("loads[{index}]")))?;
        }
        Ok(())
    }
}

pub(crate) fn validate_configuration(model: &Model, configuration: &Configuration) -> Result<(), Error> {
    configuration.base.validate().map_err(|error| error.under("base"))?;
    let (given, needed) = (configuration.joints.len(), model.joints.len());
    if given != needed {
        return Err(Error::at(
            "joints",
            format_args!("{given} positions are given, but the robot has {needed} joints"),
        ));
    }
    let mut positions = model.joints.iter().zip(&configuration.joints);
    positions.try_for_each(|(joint, &position)| check::finite(&joint.name, &[position]).map_err(|e| e.under("joints")))
}

/// A valid stance, less its configuration.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Support<'a> {
    pub contacts: &'a [Contact],
    pub loads: &'a [Load],
    pub cone_edges: usize,
    pub actuation: bool,
    pub acceleration: [f64; 3],
}

/// A vector of any length but zero, as a unit vector.
#[inline]
pub(crate) fn unit(vector: [f64; 3]) -> Vec3 {
    let vector = Vec3::from(vector);
    let length = vector.norm();
    if (1e-100..1e100).contains(&length) { vector / length } else { (vector / vector.amax()).normalize() }
}
