//! The regions of one tick: the present one, and one for contacts that the robot is about to gain or lose.

use super::body::Body;
use crate::contact::{Limb, Phase, Side, Surface};
use crate::math::level;
use crate::stability::engine::Engine;
use crate::stability::{Contact, Gradient, Load, Support};
use handhold_robot::GRAVITY;
use handhold_robot::spatial::Vec3;
use handhold_solve::lp::Piece;

/// A preview that is only looked at, and steers nothing, is refreshed once in this many ticks.
const IDLE_PREVIEW_TICKS: u64 = 16;
/// So that no tick is long, its walk takes only this many steps in each.
const IDLE_PREVIEW_STEPS: usize = 20;

#[derive(Debug)]
pub(crate) struct Regions {
    pub present: Engine,
    /// With one hand more.
    pub preview: Engine,
    /// That hand, if there is a preview.
    pub previewing: Option<Side>,
    /// The hand of a preview that is being solved in parts.
    pending: Option<Side>,
    /// Whether anyone looks at the preview. If not, it is solved only where it steers a hand.
    pub shown: bool,
    /// Without the limbs that are unloading.
    pub remaining: Engine,
    /// Whether any is.
    unloading: bool,
    /// The tick in which `remaining` was last found, and by limb whether it bore there.
    remaining_of: Option<(u64, [bool; 4])>,
    /// Room for a gradient of any of them.
    pub gradient: Gradient,
    contacts: Vec<Contact>,
    loads: Vec<Load>,
}

handhold_solve::copy_in_place!(pub Regions {
    plain: previewing, pending, remaining_of, unloading;
    deep: present, preview, remaining;
    scratch: shown, gradient, contacts, loads;
});

impl Regions {
    pub fn new(body: &Body) -> Self {
        let (model, size) = (body.model(), body.limbs.size(body.model(), body.settings.cone_edges));
        let [present, preview, remaining] = [(); 3].map(|()| Engine::new(model, size));
        let (gradient, contacts) = (Gradient::new(model, size.contacts), Vec::with_capacity(size.contacts));
        let (loads, previewing, shown, unloading) = (Vec::with_capacity(size.loads), None, true, false);
        let mut regions = Self {
            present,
            preview,
            previewing,
            pending: None,
            shown,
            remaining,
            remaining_of: None,
            unloading,
            gradient,
            contacts,
            loads,
        };
        let share = body.settings.torque_share.unwrap_or(1.0);
        model.joints.iter().enumerate().for_each(|(index, joint)| regions.set_limit(index, joint.torque_limit * share));
        regions
    }

    /// Sets the torque of a joint that every region counts on.
    pub fn set_limit(&mut self, joint: usize, torque: f64) {
        for engine in [&mut self.present, &mut self.preview, &mut self.remaining] {
            engine.statics.limits[joint] = torque;
        }
    }

    /// The region that the CoM keeps to. While a limb unloads, that is already the one that will remain.
    pub fn bounding(&mut self) -> (&mut Engine, &mut Gradient) {
        (if self.unloading { &mut self.remaining } else { &mut self.present }, &mut self.gradient)
    }

    /// Brings that region up to date. True if it is now of other contacts than in the last tick.
    pub fn solve_bounding(&mut self, body: &Body) -> bool {
        let unloading = body.limbs.iter().any(|limb| limb.phase == Phase::Unloading);
        // The tick that lets a limb go has just found what will remain.
        if unloading && self.remaining_of != Some((body.ticks, body.limbs.each_ref().map(remains))) {
            self.solve_remaining(body, |_| true);
        }
        std::mem::replace(&mut self.unloading, unloading) != unloading
    }

    /// The stance's loads and, on a robot, the preloads of the `kept` feet. The contacts' forces come on top of those.
    fn gather_loads(&mut self, body: &Body, kept: impl Fn(&Limb) -> bool) {
        self.loads.clone_from(&body.state.stance.loads);
        let pressing = body.limbs.touching().filter(|limb| body.is_a_robot() && limb.patch.is_sole() && kept(limb));
        self.loads.extend(pressing.map(|limb| {
            let force = limb.anchor.normal * (limb.preload() * body.weight());
            Load::new(limb.link, limb.patch.middle.into(), force.into())
        }));
    }

    pub fn solve_present(&mut self, body: &Body) {
        self.gather_loads(body, |_| true);
        let support = Support { loads: &self.loads, ..body.state.stance.support() };
        self.present.solve(body.model(), &body.kinematics, support, true);
    }

    /// The free limb, where it is now, gives the preview's last contacts.
    pub fn solve_preview(&mut self, body: &Body, limb: &Limb, surface: &Surface) {
        let (preview, support) = self.preview_for(body, limb, surface);
        preview.solve(body.model(), &body.kinematics, support, true);
        (self.previewing, self.pending) = (Some(limb.side), None);
    }

    /// Keeps the preview up to date for those who look at it. Unless there is none yet, a `busy` tick is spared.
    pub fn refresh_preview(&mut self, body: &Body, limb: &Limb, surface: &Surface, busy: bool) {
        if self.previewing.is_none() {
            self.solve_preview(body, limb, surface);
        } else if self.pending.is_none() && body.ticks.is_multiple_of(IDLE_PREVIEW_TICKS) {
            let (preview, support) = self.preview_for(body, limb, surface);
            preview.begin(body.model(), &body.kinematics, support);
            self.pending = Some(limb.side);
        } else if self.pending.is_some() && !busy && self.preview.go_on(IDLE_PREVIEW_STEPS) {
            self.previewing = self.pending.take();
        }
    }

    fn preview_for<'a>(&'a mut self, body: &'a Body, limb: &Limb, surface: &Surface) -> (&'a mut Engine, Support<'a>) {
        let (stance, share) = (&body.state.stance, body.settings.friction_share.unwrap_or(1.0));
        self.contacts.clear();
        self.contacts.extend(stance.contacts.iter().filter(|contact| contact.link != limb.link));
        self.contacts.extend(limb.contacts_on(surface.normal, surface.friction * share));
        self.gather_loads(body, |other| other.link != limb.link);
        (&mut self.preview, Support { contacts: &self.contacts, loads: &self.loads, ..stance.support() })
    }

    /// Whether the CoM could come to rest in the region that was last found to remain, with half the minimum margin.
    pub fn could_stop(&self, body: &Body, com_velocity: &Vec3) -> bool {
        let ahead = com_velocity * (body.height() / GRAVITY).sqrt();
        let room = |piece: &Piece| level(piece.normal).dot(&(level(piece.start) - ahead));
        self.remaining.boundary.pieces().iter().all(|piece| room(piece) >= 0.5 * body.min_margin())
    }

    /// Returns the margin on those of the `kept` limbs that will go on bearing load.
    pub fn solve_remaining(&mut self, body: &Body, kept: impl Fn(&Limb) -> bool) -> Option<f64> {
        let share = body.settings.friction_share.unwrap_or(1.0);
        self.contacts.clear();
        let bears = |limb: &Limb| remains(limb) && kept(limb);
        self.remaining_of = Some((body.ticks, body.limbs.each_ref().map(bears)));
        self.gather_loads(body, bears);
        for limb in body.limbs.iter().filter(|limb| bears(limb)) {
            self.contacts.extend(limb.contacts(body.weight(), share));
        }
        let support = Support { contacts: &self.contacts, loads: &self.loads, ..body.state.stance.support() };
        self.remaining.solve(body.model(), &body.kinematics, support, true);
        self.remaining.region.margin()
    }
}

/// Whether a limb bears load, and will go on doing so.
fn remains(limb: &Limb) -> bool {
    limb.phase.touches() && limb.phase != Phase::Unloading
}
