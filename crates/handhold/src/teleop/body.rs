//! What every stage of the tick reads: the robot, where it is, and what is around it.

use super::ease::Ease;
use super::footprint::Footprint;
use super::notice::MOST_NOTICES;
use super::rest::{Footing, Rest};
use super::setup::Setup;
use super::state::{LimbState, State};
use crate::contact::handle::MOST_HANDLES;
use crate::contact::surface::MOST_SURFACES;
use crate::contact::{Feedback, Felt, Handle, Limbs, Side, Surface};
use crate::settings::Settings;
use crate::stability::Stance;
use handhold_robot::spatial::Vec3;
use handhold_robot::{Error, GRAVITY, Kinematics, Model, Robot};

#[derive(Debug)]
pub(crate) struct Body {
    pub robot: Robot,
    pub settings: Settings,
    /// As they were given, but moved to where the limbs have found them.
    pub surfaces: Vec<Surface>,
    /// Counts the changes to those.
    pub surfaces_version: u64,
    /// By hand: the surface that it has felt for in vain so far, and a point of where that was.
    pub searches: [Option<(usize, Vec3)>; 2],
    /// On a robot: how far its CoM has moved since all the surfaces were new, in metres.
    pub travel: f64,
    pub handles: Vec<Handle>,
    pub rest: Rest,
    pub ease: Ease,
    /// From the shoulder to the tip, with the arm straight, in metres.
    pub arm_length: f64,
    pub limbs: Limbs,
    pub footprint: Footprint,
    pub kinematics: Kinematics,
    /// The turns that take the chest and the pelvis back to rest, as the last tick left them.
    pub trunk_errors: [Vec3; 2],
    /// What the last tick returned.
    pub state: State,
    pub ticks: u64,
    /// Whether this tick is a hold.
    pub held: bool,
    /// The last that a robot has told the loop.
    pub feedback: Option<Feedback>,
    /// Whether a limb must be felt to touch. A copy that looks ahead has no robot to feel.
    pub feels: bool,
}

handhold_solve::copy_in_place!(pub Body {
    plain: robot, settings, surfaces, surfaces_version, searches, travel, handles, limbs, footprint, trunk_errors, ticks, held,
        feedback, feels;
    deep: rest, kinematics, state;
    scratch: ease, arm_length;
});

impl Body {
    /// Stands the robot on its footholds. Its state has no contacts or margin yet.
    pub fn new(robot: &Robot, setup: &Setup) -> Result<Self, Error> {
        let (model, humanoid, settings) = (robot.model(), robot.humanoid()?, setup.settings);
        settings.validate().map_err(|error| error.under("settings"))?;
        if setup.handles.len() > MOST_HANDLES {
            return Err(Error::at("handles", format_args!("there are more than {MOST_HANDLES}")));
        }
        for (index, handle) in setup.handles.iter().enumerate() {
            handle.validate().map_err(|error| error.under(format_args!("handles[{index}]")))?;
        }
        let Footing { rest, start, footholds } = Footing::new(model, humanoid, setup)?;
        let kinematics = Kinematics::new(model, &start);
        let limbs = Limbs::new(model, humanoid, &kinematics, &footholds);
        let size = limbs.size(model, settings.cone_edges);
        let mut stance = Stance::new(start, Vec::with_capacity(size.contacts));
        stance.contacts.extend(limbs.touching().flat_map(|limb| limb.contacts(0.0, 1.0)));
        stance.cone_edges = settings.cone_edges;
        stance.loads.reserve(size.loads);
        stance.validate(model)?;
        let (time, com, margin, sensitivity, mode, hands, nominal, retargeted) = Default::default();
        let footprint = Footprint::new(limbs.feet(), &settings);
        let state = State {
            time,
            stance,
            velocity: vec![0.0; model.dof()],
            com,
            margin,
            min_margin: footprint.min_margin,
            sensitivity,
            mode,
            hands,
            limbs: limbs.each_ref().map(LimbState::of),
            nominal,
            retargeted,
            notices: Vec::with_capacity(MOST_NOTICES),
        };
        let mut body = Self {
            robot: robot.clone(),
            settings,
            surfaces: Vec::with_capacity(MOST_SURFACES),
            surfaces_version: 0,
            searches: Default::default(),
            travel: 0.0,
            handles: setup.handles.clone(),
            rest,
            ease: Ease::new(model, humanoid),
            arm_length: humanoid.shoulder_and_reach(model, &kinematics, 0).1,
            limbs,
            footprint,
            kinematics,
            trunk_errors: Default::default(),
            state,
            ticks: 0,
            held: false,
            feedback: None,
            feels: false,
        };
        body.set_surfaces(&setup.surfaces)?;
        Ok(body)
    }

    #[inline]
    pub fn model(&self) -> &Model {
        self.robot.model()
    }

    /// In newtons.
    pub fn weight(&self) -> f64 {
        self.model().mass * GRAVITY
    }

    /// Of the CoM over the lower foot, in metres.
    pub fn height(&self) -> f64 {
        (self.kinematics.com.z - self.limbs[0].tip.z.min(self.limbs[1].tip.z)).max(0.05)
    }

    /// The joints' positions.
    pub fn positions(&self) -> &[f64] {
        &self.state.stance.configuration.joints
    }

    /// The joints between the chest and a hand.
    pub fn arm(&self, side: Side) -> impl Iterator<Item = usize> + '_ {
        let model = self.model();
        model.branch(self.limbs.hand(side).body, self.rest.trunk[0].body).map(|body| model.bodies[body].joint)
    }

    /// Where an arm leaves the chest.
    pub fn shoulder(&self, side: Side) -> Vec3 {
        let root = self.model().branch(self.limbs.hand(side).body, self.rest.trunk[0].body).last();
        self.kinematics.poses[root.unwrap_or(self.rest.trunk[0].body)].origin
    }

    /// The joints between the pelvis and the feet.
    pub fn legs(&self) -> impl Iterator<Item = usize> + '_ {
        let (model, pelvis) = (self.model(), self.rest.trunk[1].body);
        let bodies = self.limbs.feet().iter().flat_map(move |foot| model.branch(foot.body, pelvis));
        bodies.map(|body| model.bodies[body].joint)
    }

    /// The margin that the CoM is held to: the setting, or less on soles that are too small for that.
    #[inline]
    pub fn min_margin(&self) -> f64 {
        self.footprint.min_margin
    }

    /// Whether both feet bear the robot. A real one's foot bears nothing for some time before it lifts.
    pub fn stands(&self) -> bool {
        self.limbs.feet().iter().all(|foot| foot.phase.touches() && !(foot.leaving && self.is_a_robot()))
    }

    /// What the robot feels at a row of the limb table.
    pub fn felt(&self, limb: usize) -> Option<Felt> {
        self.feedback.as_ref().filter(|_| self.feels).map(|feedback| feedback.limbs[limb])
    }

    /// How much nearer than it is said to be a surface may lie.
    pub fn doubt(&self) -> f64 {
        if self.feels { self.settings.surface_doubt } else { 0.0 }
    }

    /// The surfaces, and the blocks that the feet began on. Those are no ground, since their size is a guess.
    pub fn obstacles(&self) -> impl Iterator<Item = &Surface> {
        self.surfaces.iter().chain(self.rest.blocks.iter().flatten())
    }

    pub fn set_surfaces(&mut self, surfaces: &[Surface]) -> Result<(), Error> {
        if surfaces.len() > MOST_SURFACES {
            return Err(Error::at("surfaces", format_args!("there are more than {MOST_SURFACES}")));
        }
        // A surface that is only repeated has drifted as far as it had.
        if !surfaces.iter().any(|given| self.surfaces.iter().any(|known| known.repeats(given))) {
            self.travel = 0.0;
        }
        self.surfaces.clear();
        self.surfaces.extend(surfaces);
        self.searches = Default::default();
        self.surfaces_version += 1;
        Ok(())
    }

    /// Lets one period pass.
    pub fn pass_time(&mut self) {
        self.ticks += 1;
        self.state.time = self.ticks as f64 * self.settings.period;
    }

    /// Moves at the state's velocity for one period.
    pub fn advance(&mut self) {
        self.pass_time();
        self.state.stance.configuration.integrate(&self.state.velocity, self.settings.period);
        let before = self.kinematics.com;
        self.kinematics.update(self.robot.model(), &self.state.stance.configuration);
        if self.feels {
            self.travel += (self.kinematics.com - before).xy().norm();
        }
        self.limbs.locate(self.robot.model(), &self.kinematics);
    }

    /// Brings the state's contacts and loads up to date with the limb table.
    pub fn describe(&mut self) {
        let (weight, share) = (self.weight(), self.settings.friction_share.unwrap_or(1.0));
        self.state.min_margin = self.min_margin();
        self.trunk_errors = self.rest.trunk.each_ref().map(|part| part.error(&self.kinematics).1);
        let State { stance, com, limbs, .. } = &mut self.state;
        stance.contacts.clear();
        self.limbs.touching().for_each(|limb| stance.contacts.extend(limb.contacts(weight, share)));
        stance.loads.clear();
        stance.loads.extend(self.limbs.loads(self.feedback.as_ref()));
        (*com, *limbs) = (self.kinematics.com.into(), self.limbs.each_ref().map(LimbState::of));
    }
}
