//! Static equilibrium as a linear program in the weights of the cones' rays.
//!
//! Forces are in units of the robot's weight and points are measured from its CoM. The rows are the CoM's x and y
//! (which two of the moments define), the three forces, the yaw moment, the torques as fractions of their limits, and
//! the force caps.

use super::Support;
use super::stance::unit;
use handhold_robot::spatial::{Spatial, Vec3, tangents};
use handhold_robot::{GRAVITY, Kinematics, Model};
use handhold_solve::lp::Program;

/// The half-width of the square around the CoM to which every region is cut, in metres.
pub(crate) const CLIP: f64 = 10.0;
pub(crate) const YAW_ROW: usize = 5;
/// The rows before the torques.
pub(crate) const BALANCE_ROWS: usize = 6;

/// The largest program that a workspace holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub rows: usize,
    pub contacts: usize,
    pub cone_edges: usize,
    pub loads: usize,
}

impl Size {
    pub fn of(model: &Model, support: Support) -> Self {
        let caps = support.contacts.iter().filter(|contact| contact.max_force.is_some()).count();
        let Support { contacts, loads, cone_edges, .. } = support;
        Self {
            rows: BALANCE_ROWS + model.joints.len() + caps,
            contacts: contacts.len(),
            cone_edges,
            loads: loads.len(),
        }
    }

    pub fn columns(self) -> usize {
        self.contacts * self.cone_edges
    }

    /// The smallest size that holds both.
    pub fn max(self, other: Self) -> Self {
        Self {
            rows: self.rows.max(other.rows),
            contacts: self.contacts.max(other.contacts),
            cone_edges: self.cone_edges.max(other.cone_edges),
            loads: self.loads.max(other.loads),
        }
    }
}

/// What a row after the balance rows bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Row {
    Torque { joint: usize },
    Cap { contact: usize },
}

/// Where a force acts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub body: usize,
    pub point: Vec3,
}

#[derive(Debug)]
pub(crate) struct Statics {
    pub program: Program,
    pub rows: Vec<Row>,
    pub contacts: Vec<Site>,
    pub loads: Vec<(Site, Vec3)>,
    /// By column: its contact and its ray.
    pub rays: Vec<(usize, Vec3)>,
    /// By joint: its torque with no contact force, in newton-metres.
    pub free_torques: Vec<f64>,
    /// The joints on no contact's chain that cannot hold what they carry.
    pub overloaded: Vec<usize>,
    /// The robot's weight, in newtons.
    pub weight: f64,
    /// By joint: the torque that is counted on. It starts as the model's limit.
    pub limits: Vec<f64>,
    /// By joint: the weight over its limit, which scales its row. 0 if it has no row.
    pub scales: Vec<f64>,
    row_of: Vec<usize>,
    /// The sine and cosine of each cone edge's angle.
    circle: Vec<(f64, f64)>,
    /// By column: its entries in the balance rows.
    wrenches: Vec<[f64; BALANCE_ROWS]>,
}

handhold_solve::copy_in_place!(pub Statics {
    plain: rows, contacts, loads, rays, free_torques, overloaded, weight, limits, scales;
    deep: program;
    scratch: row_of, circle, wrenches;
});

impl Statics {
    pub fn new(model: &Model, size: Size) -> Self {
        let joints = model.joints.len();
        Self {
            program: Program::with_capacity(size.rows, size.columns()),
            rows: Vec::with_capacity(size.rows),
            contacts: Vec::with_capacity(size.contacts),
            loads: Vec::with_capacity(size.loads),
            rays: Vec::with_capacity(size.columns()),
            free_torques: vec![0.0; joints],
            overloaded: Vec::with_capacity(joints),
            weight: model.mass * GRAVITY,
            limits: model.joints.iter().map(|joint| joint.torque_limit).collect(),
            scales: vec![0.0; joints],
            row_of: vec![0; joints],
            circle: Vec::with_capacity(size.cone_edges),
            wrenches: Vec::with_capacity(size.columns()),
        }
    }

    /// What a row of the program bounds, unless it is a balance row.
    #[inline]
    pub fn row(&self, row: usize) -> Option<Row> {
        self.rows.get(row.wrapping_sub(BALANCE_ROWS)).copied()
    }

    pub fn build(&mut self, model: &Model, kinematics: &Kinematics, support: Support) {
        let site = |link: handhold_robot::LinkId, point: [f64; 3]| Site {
            body: model.links[link.0].body,
            point: kinematics.link_point(model, link, &point.into()) - kinematics.com,
        };
        self.contacts.clear();
        self.contacts.extend(support.contacts.iter().map(|contact| site(contact.link, contact.point)));
        self.loads.clear();
        let weight = self.weight;
        self.loads
            .extend(support.loads.iter().map(|load| (site(load.link, load.point), Vec3::from(load.force) / weight)));
        self.choose_rows(model, support);
        self.program.reset(BALANCE_ROWS + self.rows.len(), support.contacts.len() * support.cone_edges);
        self.set_bounds(model, kinematics, support);
        self.set_columns(model, kinematics, support);
    }

    fn choose_rows(&mut self, model: &Model, support: Support) {
        self.rows.clear();
        self.scales.fill(0.0);
        let mut last = 0;
        for site in self
            .contacts
            .iter()
            .filter(|site| support.actuation && std::mem::replace(&mut last, site.body) != site.body)
        {
            for joint in model.chain(site.body).map(|body| model.bodies[body].joint) {
                if self.scales[joint] == 0.0 && self.limits[joint].is_finite() {
                    self.scales[joint] = self.weight / self.limits[joint];
                    self.row_of[joint] = BALANCE_ROWS + self.rows.len();
                    self.rows.push(Row::Torque { joint });
                }
            }
        }
        let capped = support.contacts.iter().enumerate().filter(|(_, contact)| contact.max_force.is_some());
        self.rows.extend(capped.map(|(contact, _)| Row::Cap { contact }));
    }

    fn set_bounds(&mut self, model: &Model, kinematics: &Kinematics, support: Support) {
        for (joint, torque) in self.free_torques.iter_mut().enumerate() {
            *torque = kinematics.gravity_torque(model, joint);
        }
        let mut outside = Spatial::default();
        for (site, force) in &self.loads {
            let wrench = Spatial::force_at(*force, &site.point);
            outside += wrench;
            for body in model.chain(site.body) {
                self.free_torques[model.bodies[body].joint] -= kinematics.screws[body].dot(&wrench) * self.weight;
            }
        }
        let bounds = [(-CLIP, CLIP), (-CLIP, CLIP), (0.0, 0.0), (0.0, 0.0), (1.0, 1.0), (0.0, 0.0)];
        for (row, (constant, (lower, upper))) in balance(&outside).into_iter().zip(bounds).enumerate() {
            self.program.set_row(row, constant, lower, upper);
        }
        for (index, &row) in self.rows.iter().enumerate() {
            let (constant, lower, upper) = match row {
                Row::Torque { joint } => (self.free_torques[joint] / self.limits[joint], -1.0, 1.0),
                Row::Cap { contact } => {
                    (0.0, f64::NEG_INFINITY, support.contacts[contact].max_force.unwrap_or(0.0) / self.weight)
                }
            };
            self.program.set_row(BALANCE_ROWS + index, constant, lower, upper);
        }
        self.overloaded.clear();
        let too_weak = |&joint: &usize| {
            self.scales[joint] == 0.0 && self.free_torques[joint].abs() > self.limits[joint] * (1.0 + 1e-9)
        };
        self.overloaded.extend((0..model.joints.len()).filter(|_| support.actuation).filter(too_weak));
    }

    fn set_columns(&mut self, model: &Model, kinematics: &Kinematics, support: Support) {
        let edges = support.cone_edges;
        if self.circle.len() != edges {
            self.circle.clear();
            self.circle.extend((0..edges).map(|edge| (std::f64::consts::TAU * edge as f64 / edges as f64).sin_cos()));
        }
        self.rays.clear();
        self.wrenches.clear();
        // A foot's corners share their axes.
        let (mut given, mut axes) = (None, [Vec3::zeros(); 3]);
        for (index, (contact, site)) in support.contacts.iter().zip(&self.contacts).enumerate() {
            if given.replace((contact.normal, contact.tangent)) != Some((contact.normal, contact.tangent)) {
                axes = cone_axes(contact.normal, contact.tangent);
            }
            for &(sine, cosine) in &self.circle {
                let ray = axes[0] + (axes[1] * cosine + axes[2] * sine) * contact.friction;
                self.wrenches.push(balance(&Spatial::force_at(ray, &site.point)));
                self.rays.push((index, ray));
            }
        }
        // On one body, every row but a cap's is the same linear function of the wrench.
        let mut first = 0;
        for sites in self.contacts.chunk_by(|a, b| a.body == b.body) {
            let mut generators = self.program.generators();
            generators.iter_mut().enumerate().for_each(|(row, generator)| generator[row] = 1.0);
            for body in model.chain(sites[0].body) {
                let joint = model.bodies[body].joint;
                if self.scales[joint] != 0.0 {
                    for (generator, rate) in generators.iter_mut().zip(balance(&kinematics.screws[body])) {
                        generator[self.row_of[joint]] -= rate * self.scales[joint];
                    }
                }
            }
            self.program.set_columns(first, &self.wrenches[first..first + sites.len() * edges]);
            first += sites.len() * edges;
        }
        for (index, &row) in self.rows.iter().enumerate() {
            if let Row::Cap { contact } = row {
                (0..edges).for_each(|edge| self.program.column_mut(contact * edges + edge)[BALANCE_ROWS + index] = 1.0);
            }
        }
    }
}

/// A cone's unit normal, and its first and second tangents.
pub(crate) fn cone_axes(normal: [f64; 3], tangent: Option<[f64; 3]>) -> [Vec3; 3] {
    let normal = unit(normal);
    let across = |hint: Vec3| (hint - normal * normal.dot(&hint)).normalize();
    let first = tangent.map_or_else(|| tangents(&normal).0, |tangent| across(unit(tangent)));
    [normal, first, normal.cross(&first)]
}

/// A wrench's entries in the balance rows.
#[inline]
fn balance(Spatial { linear, angular }: &Spatial) -> [f64; BALANCE_ROWS] {
    [-angular.y, angular.x, linear.x, linear.y, linear.z, angular.z]
}
