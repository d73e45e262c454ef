//! The `maximin` posture law's model of the margin. `ik/tasks/maximin.rs` has the IK raise the least of its cuts.

use super::cuts::Cuts;
use crate::math::toward;
use crate::settings::Settings;
use crate::stability::Gradient;
use crate::stability::engine::Edge;
use crate::stability::sensitivity::PostureSpace;
use handhold_robot::Model;

/// The law fades in and out over this time, in seconds.
const FADE_TIME: f64 = 0.4;

#[derive(Debug)]
pub(crate) struct Maximin {
    /// From 0 to 1.
    pub strength: f64,
    pub cuts: Cuts,
    turn: usize,
    projected: Vec<f64>,
}

handhold_solve::copy_in_place!(pub Maximin { plain: strength, turn; deep: cuts; scratch: projected; });

impl Maximin {
    pub fn new(model: &Model) -> Self {
        Self { strength: 0.0, cuts: Cuts::new(model.dof()), turn: 0, projected: vec![0.0; model.dof()] }
    }

    pub fn fade(&mut self, wanted: bool, settings: &Settings) {
        self.strength = toward(self.strength, f64::from(wanted), settings.period / FADE_TIME);
        if self.strength == 0.0 {
            self.cuts.forget();
        }
    }

    /// One of the edges after the nearest that could become the nearest within the horizon. They take turns.
    pub fn next_edge<'a>(&mut self, edges: &'a [Edge], settings: &Settings) -> Option<&'a Edge> {
        let reach = self.cuts.margin + settings.margin_speed * settings.horizon;
        let near = &edges[..edges.partition_point(|edge| edge.distance < reach)];
        self.turn = if self.turn + 1 < near.len() { self.turn + 1 } else { 1 };
        near.get(self.turn)
    }

    /// Takes an edge with the gradient of its distance.
    pub fn see(
        &mut self,
        edge: &Edge,
        space: &mut PostureSpace,
        gradient: &Gradient,
        velocity: &[f64],
        settings: &Settings,
    ) {
        self.projected.copy_from_slice(gradient.configuration());
        space.project(&mut self.projected);
        self.cuts.see(edge, [gradient.configuration(), &self.projected, velocity], settings);
    }
}
