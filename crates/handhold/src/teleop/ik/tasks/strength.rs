//! Keeps the arms and the trunk where their motors can hold them with no help from a contact.
//!
//! ```text
//! ∇load_j · v ≤ gain · room / (1 - room / span),    load_j = |gravity torque_j| / limit_j      [1/s]
//! ```
//!
//! Past that point a free limb would make the region vanish all at once, and a bracing one could not be unloaded.
//!
//! A real motor may be spent sooner than its model. Its joint then sags, which adds to its load. So the loop follows that
//! joint, and the others take the load off it as fast as they may.

use crate::contact::Sag;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use crate::teleop::notice::Notice;
use handhold_robot::{BASE, Humanoid};

const MOST_ROWS: usize = 6;
/// As shares of a motor's limit: the load at which its row starts, and the load that it may reach. The rest is
/// for moving the limb.
const WATCHED_FROM: f64 = 0.75;
const HIGHEST: f64 = 0.85;
/// What `torque_share` keeps back counts toward that rest, but the load stays under this share of what is planned with.
const HIGHEST_PLANNED: f64 = 0.95;
/// The load closes on that at this rate, and is shed no faster than this, per second.
const GAIN: f64 = 6.0;
const SHEDDING: f64 = 0.5;
/// The loop follows a joint that sags deeply at this rate, per second.
const SAG_GAIN: f64 = 6.0;
const WEIGHT: f64 = 1e6;
/// A motor this near to the highest load is reported.
const NEAR: f64 = 0.02;

#[derive(Debug)]
pub(super) struct Strength {
    /// The joints that are in neither leg.
    joints: Vec<usize>,
}

fn load(view: &View, joint: usize) -> f64 {
    let share = view.body.settings.torque_share.unwrap_or(1.0).max(HIGHEST / HIGHEST_PLANNED);
    let load = share * view.region.statics.free_torques[joint].abs() / view.region.statics.limits[joint];
    let sag = view.body.sag().filter(|sag| sag.joint == joint);
    load + sag.map_or(0.0, |sag| (1.0 - load).max(0.0) * (sag.depth / Sag::DEEP).min(1.0))
}

impl Task for Strength {
    const NEED: Need = Need::limits(MOST_ROWS + 1);

    fn new(body: &Body, _: &Humanoid) -> Self {
        let (model, feet) = (body.model(), body.limbs.feet());
        let legs = || feet.iter().flat_map(|foot| model.chain(foot.body)).map(|body| model.bodies[body].joint);
        Self { joints: (0..model.joints.len()).filter(|&joint| legs().all(|leg| leg != joint)).collect() }
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let mut count = 0;
        for &joint in &self.joints {
            let load = load(view, joint);
            if load > WATCHED_FROM + 1e-3 && count < MOST_ROWS {
                // The bound grows without end toward the lighter loads, so that it switches on unnoticed.
                let room = HIGHEST - load;
                let bound = (GAIN * room / (1.0 - room.max(0.0) / (HIGHEST - WATCHED_FROM))).max(-SHEDDING);
                view.region.reserve_gradient(view.body.model(), &view.body.kinematics, joint, view.gradient);
                out.rows.limit_fall(view.gradient.configuration(), out.limit(joint, bound, WEIGHT));
                count += 1;
            }
        }
        if let Some(Sag { joint, depth }) = view.body.sag() {
            let limit = out.limit(view.body.positions().len() + joint, SAG_GAIN * (Sag::DEEP - depth), WEIGHT);
            out.rows.problem.limit(limit)[BASE + joint] = view.region.statics.free_torques[joint].signum();
        }
    }

    fn binds(&self, view: &View, key: usize) -> Option<Notice> {
        let joint = key % view.body.positions().len();
        (load(view, joint) > HIGHEST - NEAR).then_some(Notice::AtTorqueLimit(joint))
    }
}
