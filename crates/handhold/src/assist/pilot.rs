//! Places the CoM, and braces where it is told to. The robot and the copy that looks ahead each have one.

use super::balance::Slope;
use super::errand::{Errand, Leg, Place, Turn};
use crate::contact::{Limb, LimbKind, Phase, Side};
use crate::teleop::com::Pull;
use crate::teleop::{Input, Loop, Request};

/// How little the CoM heeds the hands and the posture while it is being placed.
const FIRMNESS: f64 = 0.08;
/// A hand is unloaded once the other contacts give this much more than the minimum margin, in metres.
const SPARE: f64 = 0.01;
/// It is tried anyway once the CoM would move no faster than this, in m/s, or after this long, in seconds.
const SETTLED: f64 = 0.005;
const LONGEST_RETURN: f64 = 10.0;

#[derive(Debug)]
pub(super) struct Pilot {
    /// The brace to have. It is cleared if that fails.
    pub wanted: Option<Place>,
    pub errand: Option<Errand>,
    /// The last brace that failed, until it is taken.
    pub failed: Option<Place>,
    /// By hand: for how long the CoM has been on its way back, so that the hand can be unloaded.
    leaving: [Option<f64>; 2],
    slope: Slope,
}

handhold_solve::copy_in_place!(pub Pilot { plain: wanted, errand, failed, leaving; deep: slope; });

impl Pilot {
    pub fn new() -> Self {
        Self { wanted: None, errand: None, failed: None, leaving: [None; 2], slope: Slope::new() }
    }

    /// Whether the brace that is wanted is made, or with none wanted, whether the hand is off its surface.
    pub fn is_settled(&self) -> bool {
        match (self.wanted, self.errand) {
            (Some(place), Some(errand)) => errand.place == place && errand.leg == Leg::Braced,
            (None, Some(errand)) => errand.leg == Leg::Returning,
            (wanted, None) => wanted.is_none(),
        }
    }

    /// Rewrites one tick's input. Unless it `places` the CoM, that stays the operator's.
    pub fn steer(&mut self, input: &mut Input, inner: &mut Loop, places: bool) {
        if !input.hold {
            self.run_errand(input, inner, places);
        }
        if !places {
            (inner.com.pull, self.leaving) = (None, [None; 2]);
            return;
        }
        input.com = [0.0; 3];
        if !input.hold {
            let leaving = self.leave(input, inner);
            let placing = || Pull { velocity: self.slope.ascent(inner.regions.bounding().0), firmness: FIRMNESS };
            inner.com.pull = Some(leaving.unwrap_or_else(placing));
        }
    }

    fn run_errand(&mut self, input: &mut Input, inner: &mut Loop, places: bool) {
        if let Some(place) = self.wanted
            && self.errand.is_none_or(|errand| errand.leg == Leg::Returning && errand.place.side == place.side)
        {
            self.errand = Some(Errand::new(place, inner));
        }
        let Some(errand) = &mut self.errand else { return };
        let (place, request) = (errand.place, &mut input.hands[errand.place.side as usize].request);
        if *request == Some(Request::Unload) {
            self.wanted = None;
        }
        match errand.advance(inner, self.wanted == Some(place)) {
            Turn::Nothing => {}
            // Only the operator can bring back a CoM that is theirs, so only they unload.
            Turn::Ask(Request::Unload) if !places => {}
            Turn::Ask(asked) => *request = request.or(Some(asked)),
            Turn::Failed => (self.wanted, self.failed) = (None, Some(place)),
            Turn::Done => self.errand = None,
        }
    }

    /// Keeps a request to unload back while the CoM returns over the other contacts, and gives the pull for that.
    fn leave(&mut self, input: &mut Input, inner: &mut Loop) -> Option<Pull> {
        let Loop { body, regions, .. } = inner;
        for (side, leaving) in Side::BOTH.into_iter().zip(&mut self.leaving) {
            let request = &mut input.hands[side as usize].request;
            if !matches!(body.limbs.hand(side).phase, Phase::Loading | Phase::Loaded) || *request == Some(Request::Load)
            {
                *leaving = None;
            } else if request.take_if(|request| *request == Request::Unload).is_some() || leaving.is_some() {
                *leaving = Some(leaving.unwrap_or(0.0) + body.settings.period);
            }
        }
        let longest = self.leaving.into_iter().flatten().reduce(f64::max)?;
        let stays = |limb: &Limb| limb.kind != LimbKind::Hand || self.leaving[limb.side as usize].is_none();
        let margin = regions.solve_remaining(body, stays);
        let velocity = self.slope.ascent(&regions.remaining);
        if margin >= Some(body.min_margin() + SPARE) || velocity.norm() < SETTLED || longest > LONGEST_RETURN {
            for (hand, leaving) in input.hands.iter_mut().zip(&mut self.leaving) {
                if hand.request.is_none() && leaving.take().is_some() {
                    hand.request = Some(Request::Unload);
                }
            }
        }
        Some(Pull { velocity, firmness: 1.0 })
    }
}
