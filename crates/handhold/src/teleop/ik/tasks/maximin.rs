//! The `maximin` posture law: raise the least of the distances to the nearest edges.
//!
//! ```text
//! s ≈ margin_speed,    s ≤ (d_i - margin) / horizon + ∇d_i · N v      [m/s]
//! ```
//!
//! `s` is the margin's rate, and `N` projects onto the motions that posture may make. The trunk's own pull toward nominal
//! is the price of moving.

use super::trunk;
use crate::teleop::body::Body;
use crate::teleop::ik::task::{Need, Task, View, Writer};
use crate::teleop::retarget::cuts::CUTS;
use handhold_robot::Humanoid;

/// A change of posture may bring the minimum margin up to the CoM at this rate, per second.
const CLOSING_GAIN: f64 = 8.0;
/// An edge that may close faster than this needs no row for that, in m/s.
const SLACK_SPEED: f64 = 0.5;
/// However steep the margin, the law pushes on the joints with no more weight times speed than this. A joint that is
/// near its stop pushes back harder.
const MOST_TORQUE: f64 = 200.0;
const CUT_WEIGHT: f64 = 1e6;
const FULL_RATE_WEIGHT: f64 = 1e4;

#[derive(Debug)]
pub(super) struct MaximinRows;

impl Task for MaximinRows {
    const NEED: Need = Need::limits(2 * CUTS);

    fn new(_: &Body, _: &Humanoid) -> Self {
        Self
    }

    fn write(&mut self, view: &mut View, out: &mut Writer) {
        let (settings, law) = (&view.body.settings, &view.retargeter.maximin);
        if law.strength == 0.0 || view.body.held {
            return;
        }
        let (margin, rate) = (view.com.bound.edges.first().map_or(0.0, |edge| edge.distance), view.body.model().dof());
        let wanted = settings.upper_margin.map_or(f64::INFINITY, |upper| (upper - margin) / settings.horizon);
        let price = settings.posture_price * law.discount;
        let pull = trunk::WEIGHT * settings.return_speed_deg.to_radians() / price;
        let pull = pull.min(MOST_TORQUE / view.retargeter.sensitivity.sqrt().max(1e-9));
        let weight = law.strength.powi(2) * law.drive * pull / settings.margin_speed;
        out.rows.problem.prefer(rate, wanted.min(settings.margin_speed), weight);
        for (index, cut, bound) in law.cuts.iter(settings) {
            out.rows.limit_fall(&cut.projected, out.limit(index, bound, CUT_WEIGHT))[rate] = 1.0;
            // The boundary moves with the posture, so near the minimum margin the edge's full rate is bounded too.
            let bound = (margin - view.body.min_margin()).max(0.0) * CLOSING_GAIN + bound.max(0.0);
            if settings.bound_margin && bound < SLACK_SPEED {
                out.rows.limit_fall(&cut.gradient, out.limit(CUTS + index, bound, FULL_RATE_WEIGHT * law.strength));
            }
        }
    }
}
