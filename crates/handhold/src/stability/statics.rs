//! Static equilibrium as a linear program in the weights of the cones' rays.
//!
//! Forces are in units of the robot's weight and points are measured from its CoM. The rows are the CoM's x and y
//! (which two of the moments define), the three forces, the yaw moment, the torques as fractions of their limits, the
//! force caps, and the grips' forces along their axes. `felt` says what an acceleration changes.

use super::felt::Felt;
use super::size::{BALANCE_ROWS, GRIP_RAYS, GRIP_ROWS, Size};
use super::stance::{Contact, Support, unit};
use handhold_robot::spatial::{Spatial, Vec3, tangents};
use handhold_robot::{BASE, GRAVITY, Kinematics, Model};
use handhold_solve::lp::Program;
use std::ops::Range;

/// The half-width of the square around the CoM to which every region is cut, in metres.
pub(crate) const CLIP: f64 = 10.0;
/// In free fall the CoM's columns are measured from here, so that their weights are positive all over that square.
const FALL_ORIGIN: f64 = -1.25 * CLIP;
pub(crate) const YAW_ROW: usize = 5;

/// What a row after the balance rows bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Row {
    Torque {
        joint: usize,
    },
    Cap {
        contact: usize,
    },
    Grip {
        contact: usize,
        axis: usize,
    },
    /// In free fall: the moment that would otherwise define the CoM along this axis.
    Tilt {
        axis: usize,
    },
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
    /// By column: its contact and its ray. A grip's rays follow its cone's. In free fall two columns have none.
    pub rays: Vec<(usize, Vec3)>,
    /// By joint: its torque with no contact force, in newton-metres.
    pub free_torques: Vec<f64>,
    /// The joints on no contact's chain that cannot hold what they carry.
    pub overloaded: Vec<usize>,
    /// The x and y of the CoM, from which points are measured.
    pub com: [f64; 2],
    /// The robot's weight, in newtons.
    pub weight: f64,
    /// By joint: the torque that is counted on. It starts as the model's limit.
    pub limits: Vec<f64>,
    pub felt: Felt,
    /// By joint: the weight over its limit, which scales its row. 0 if it has no row.
    pub scales: Vec<f64>,
    row_of: Vec<usize>,
    /// The sine and cosine of each cone edge's angle.
    circle: Vec<(f64, f64)>,
    /// The rays of the contact that was last listed.
    shared: Vec<Vec3>,
    /// By column: its entries in the balance rows.
    wrenches: Vec<[f64; BALANCE_ROWS]>,
}

handhold_solve::copy_in_place!(pub Statics {
    plain: rows, contacts, loads, rays, free_torques, overloaded, com, weight, felt, limits, scales, circle;
    deep: program;
    scratch: row_of, shared, wrenches;
});

impl Statics {
    pub fn new(model: &Model, size: Size) -> Self {
        let (joints, (rows, columns)) = (model.joints.len(), size.program());
        Self {
            program: Program::with_capacity(rows, columns),
            rows: Vec::with_capacity(rows),
            contacts: Vec::with_capacity(size.contacts),
            loads: Vec::with_capacity(size.loads),
            rays: Vec::with_capacity(size.rays()),
            free_torques: vec![0.0; joints],
            overloaded: Vec::with_capacity(joints),
            com: [0.0; 2],
            weight: model.mass * GRAVITY,
            limits: model.joints.iter().map(|joint| joint.torque_limit).collect(),
            felt: Felt::new([0.0; 3]),
            scales: vec![0.0; joints],
            row_of: vec![0; joints],
            circle: Vec::with_capacity(size.cone_edges),
            shared: Vec::with_capacity(size.cone_edges + GRIP_RAYS),
            wrenches: Vec::with_capacity(size.rays()),
        }
    }

    /// What a row of the program bounds, unless it is a balance row.
    #[inline]
    pub fn row(&self, row: usize) -> Option<Row> {
        self.rows.get(row.wrapping_sub(BALANCE_ROWS)).copied()
    }

    /// The columns of a contact's cone.
    pub fn cone(&self, contact: usize) -> Range<usize> {
        let first = self.rays.partition_point(|&(owner, _)| owner < contact);
        first..first + self.circle.len()
    }

    /// The rows of the two moments that tilt the robot.
    #[inline]
    pub fn tilt_rows(&self) -> [usize; 2] {
        let first = if self.felt.falling { BALANCE_ROWS + self.rows.len() - 2 } else { 0 };
        [first, first + 1]
    }

    pub fn build(&mut self, model: &Model, kinematics: &Kinematics, support: Support) {
        let site = |link: handhold_robot::LinkId, point: [f64; 3]| Site {
            body: model.links[link.0].body,
            point: kinematics.link_point(model, link, &point.into()) - kinematics.com,
        };
        self.com = kinematics.com.xy().into();
        self.contacts.clear();
        self.contacts.extend(support.contacts.iter().map(|contact| site(contact.link, contact.point)));
        self.loads.clear();
        let weight = self.weight;
        self.loads
            .extend(support.loads.iter().map(|load| (site(load.link, load.point), Vec3::from(load.force) / weight)));
        self.felt = Felt::new(support.acceleration);
        self.choose_rows(model, support);
        self.set_rays(support);
        let columns = self.rays.len() + 2 * usize::from(self.felt.falling);
        self.program.reset_after(self.rays.len(), BALANCE_ROWS + self.rows.len(), columns);
        self.set_bounds(model, kinematics, support);
        self.set_wrench_entries(model, kinematics);
        self.set_other_entries();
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
        for (contact, given) in support.contacts.iter().enumerate() {
            if given.max_force.is_some() {
                self.rows.push(Row::Cap { contact });
            }
            if given.grip.is_some() {
                self.rows.extend((0..GRIP_ROWS).map(|axis| Row::Grip { contact, axis }));
            }
        }
        if self.felt.falling {
            self.rows.extend([0, 1].map(|axis| Row::Tilt { axis }));
        }
    }

    fn set_bounds(&mut self, model: &Model, kinematics: &Kinematics, support: Support) {
        let Felt { up, falling, lever, skew } = self.felt;
        for (torque, rate) in self.free_torques.iter_mut().zip(&kinematics.com_jacobian[BASE..]) {
            *torque = rate.dot(&up) * model.mass * GRAVITY;
        }
        let mut outside = Spatial::default();
        for (site, force) in &self.loads {
            let wrench = Spatial::force_at(*force, &site.point);
            outside += wrench;
            for body in model.chain(site.body) {
                self.free_torques[model.bodies[body].joint] -= kinematics.screws[body].dot(&wrench) * self.weight;
            }
        }
        let mut constants = balance(&outside);
        let tilts = [constants[0], constants[1]];
        constants[YAW_ROW] += skew[0] * tilts[0] + skew[1] * tilts[1];
        constants[..2]
            .iter_mut()
            .for_each(|constant| *constant = if falling { FALL_ORIGIN } else { *constant * lever });
        if falling {
            constants[YAW_ROW] += (up.x - up.y) * FALL_ORIGIN;
        }
        let bounds = [(-CLIP, CLIP), (-CLIP, CLIP), (up.x, up.x), (up.y, up.y), (up.z, up.z), (0.0, 0.0)];
        for (row, (constant, (lower, upper))) in constants.into_iter().zip(bounds).enumerate() {
            self.program.set_row(row, constant, lower, upper);
        }
        for (index, &row) in self.rows.iter().enumerate() {
            let (constant, lower, upper) = match row {
                Row::Torque { joint } => (self.free_torques[joint] / self.limits[joint], -1.0, 1.0),
                Row::Cap { contact } => {
                    (0.0, f64::NEG_INFINITY, support.contacts[contact].max_force.unwrap_or(0.0) / self.weight)
                }
                Row::Grip { contact, .. } => {
                    let strength = support.contacts[contact].grip.unwrap_or(0.0) / self.weight;
                    (0.0, -strength, strength)
                }
                Row::Tilt { axis } => (tilts[axis] - up.z * FALL_ORIGIN, 0.0, 0.0),
            };
            self.program.set_row(BALANCE_ROWS + index, constant, lower, upper);
        }
        self.overloaded.clear();
        let too_weak = |&joint: &usize| {
            self.scales[joint] == 0.0 && self.free_torques[joint].abs() > self.limits[joint] * (1.0 + 1e-9)
        };
        self.overloaded.extend((0..model.joints.len()).filter(|_| support.actuation).filter(too_weak));
    }

    fn set_rays(&mut self, support: Support) {
        let edges = support.cone_edges;
        if self.circle.len() != edges {
            self.circle.clear();
            self.circle.extend((0..edges).map(|edge| (std::f64::consts::TAU * edge as f64 / edges as f64).sin_cos()));
        }
        let grips = support.contacts.iter().filter(|contact| contact.grip.is_some()).count();
        let count = edges * support.contacts.len() + GRIP_RAYS * grips;
        self.rays.resize(count, Default::default());
        self.wrenches.resize(count, Default::default());
        let (mut rays, mut wrenches, mut given) = (&mut self.rays[..], &mut self.wrenches[..], None);
        for (index, (contact, site)) in support.contacts.iter().zip(&self.contacts).enumerate() {
            // A foot's corners share their rays.
            let form = Some((contact.normal, contact.tangent, contact.friction, contact.grip.is_some()));
            if std::mem::replace(&mut given, form) != form {
                list_rays(&mut self.shared, &self.circle, contact);
            }
            let columns = rays.iter_mut().zip(wrenches.iter_mut());
            for (ray, (own, wrench)) in self.shared.iter().zip(columns) {
                (*own, *wrench) = ((index, *ray), balance(&Spatial::force_at(*ray, &site.point)));
            }
            (rays, wrenches) = (&mut rays[self.shared.len()..], &mut wrenches[self.shared.len()..]);
        }
    }

    /// On one body, the balance and the torques are the same linear function of every ray's wrench.
    fn set_wrench_entries(&mut self, model: &Model, kinematics: &Kinematics) {
        let (tilt_rows, mut first, mut contacts) = (self.tilt_rows(), 0, 0);
        for sites in self.contacts.chunk_by(|a, b| a.body == b.body) {
            let mut generators = self.program.generators();
            (2..BALANCE_ROWS).for_each(|row| generators[row][row] = 1.0);
            for (axis, row) in tilt_rows.into_iter().enumerate() {
                (generators[axis][row], generators[axis][YAW_ROW]) = (self.felt.lever, self.felt.skew[axis]);
            }
            for body in model.chain(sites[0].body) {
                let joint = model.bodies[body].joint;
                let (row, scale) = (self.row_of[joint], self.scales[joint]);
                if scale != 0.0 {
                    for (generator, rate) in generators.iter_mut().zip(balance(&kinematics.screws[body])) {
                        generator[row] -= rate * scale;
                    }
                }
            }
            contacts += sites.len();
            let end = self.rays.partition_point(|&(owner, _)| owner < contacts);
            self.program.set_columns(first, &self.wrenches[first..end]);
            first = end;
        }
    }

    fn set_other_entries(&mut self) {
        for (row, &kind) in (BALANCE_ROWS..).zip(&self.rows) {
            match kind {
                Row::Torque { .. } => {}
                Row::Cap { contact } => {
                    self.cone(contact).for_each(|column| self.program.column_mut(column)[row] = 1.0)
                }
                Row::Grip { contact, axis } => {
                    let first = self.cone(contact).end;
                    self.program.column_mut(first + axis)[row] = 1.0;
                    self.program.column_mut(first + GRIP_RAYS - 1)[row] = -1.0;
                }
                Row::Tilt { axis } => {
                    let (up, column) = (self.felt.up, self.program.column_mut(self.rays.len() + axis));
                    (column[axis], column[YAW_ROW], column[row]) = (1.0, [-up.y, up.x][axis], -up.z);
                }
            }
        }
    }
}

/// A contact's rays: those of its cone, and then those of its grip.
fn list_rays(rays: &mut Vec<Vec3>, circle: &[(f64, f64)], contact: &Contact) {
    let [normal, first, second] = cone_axes(contact.normal, contact.tangent);
    let (along, across) = (first * contact.friction, second * contact.friction);
    rays.clear();
    rays.extend(circle.iter().map(|&(sine, cosine)| normal + along * cosine + across * sine));
    if contact.grip.is_some() {
        rays.extend([normal, first, second, -(normal + first + second)]);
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
