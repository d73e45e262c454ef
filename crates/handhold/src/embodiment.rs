//! The part of a cycle that deals with a robot: it estimates, derates and controls.

use crate::contact::Feedback;
use crate::control::Impedance;
use crate::derating::Derating;
use crate::drives::{Motor, Observation};
use crate::estimate::Observer;
use crate::stability::Stance;
use crate::stability::engine::Engine;
use crate::supervise::{Order, Ramp, Reason, Status, Watch};
use crate::teleop::Loop;
use crate::teleop::body::Body;
use handhold_robot::{Configuration, Error};

#[derive(Debug)]
pub(crate) struct Embodiment {
    pub motors: Vec<Motor>,
    pub observer: Observer,
    pub controller: Impedance,
    derating: Derating,
    watch: Watch,
    pub ramp: Ramp,
    /// The estimator as it is before its first observation.
    fresh: Observer,
    /// The stance that was last measured, and its region.
    pub stance: Stance,
    engine: Engine,
}

handhold_solve::copy_in_place!(pub Embodiment { plain: motors, watch; deep: observer, controller, derating, ramp, stance, engine; scratch: fresh; });

impl Embodiment {
    pub fn new(plan: &Body) -> Result<Self, Error> {
        let (motors, size) =
            (Motor::all(&plan.robot, &plan.settings)?, plan.limbs.size(plan.model(), plan.settings.cone_edges));
        let mut stance = plan.state.stance.clone();
        stance.contacts.reserve(size.contacts);
        stance.loads.reserve(size.loads);
        Ok(Self {
            observer: Observer::new(plan, plan.robot.humanoid()?),
            controller: Impedance::new(plan, &motors),
            derating: Derating::new(motors.len()),
            watch: Watch::default(),
            ramp: Ramp::new(plan.positions()),
            fresh: Observer::new(plan, plan.robot.humanoid()?),
            stance,
            engine: Engine::new(plan.model(), size),
            motors,
        })
    }

    /// Takes an observation, and feeds what it shows back into the loop. Returns what a fault calls for.
    pub fn observe(&mut self, inner: &mut Loop, seen: &Observation, period: f64) -> Option<Order> {
        let elapsed = match self.watch.admit(&inner.body, seen, &self.observer.tracker, period) {
            Ok(elapsed) => elapsed,
            Err(order) => return order,
        };
        let feedback = self.observer.update(&inner.body, &self.motors, seen, self.controller.expected(), elapsed);
        let sag = self.derating.update(inner, &self.motors, &self.controller.command, seen, elapsed);
        inner.body.feedback = Some(Feedback { sag, ..feedback });
        self.watch.check(&inner.body, &self.motors, seen, &self.observer.tracker, true, elapsed)
    }

    /// Takes an observation of a robot that may hang from a rope. It is shown and watched, but the loop hears nothing.
    pub fn observe_arming(&mut self, plan: &Body, seen: &Observation, status: Status, period: f64) -> Option<Order> {
        let elapsed = match self.watch.admit(plan, seen, &self.observer.tracker, period) {
            Ok(elapsed) => elapsed,
            Err(order) => return if self.watch.has_seen() { order } else { Some(Order::Stop(Reason::NoRobot)) },
        };
        self.observer.update(plan, &self.motors, seen, self.controller.expected(), elapsed);
        let fault = self.watch.check(plan, &self.motors, seen, &self.observer.tracker, false, elapsed);
        if !matches!(status, Status::Waiting(_)) {
            return fault;
        }
        // A limp robot hangs in any posture.
        self.ramp.start_from(&seen.positions);
        fault.filter(|order| matches!(order, Order::Damp(_)))
    }

    /// Forgets what was learned on the rope. The next observation is of a robot that stands still on both feet.
    pub fn begin(&mut self) {
        self.observer.copy_from(&self.fresh);
        self.watch = Watch::default();
    }

    pub fn control(&mut self, plan: &Body, status: Status, period: f64) {
        if matches!(status, Status::Damping(_) | Status::Waiting(_)) {
            self.controller.damp(&self.motors);
        } else if !status.balances() {
            let elapsed = if status == Status::Ramping { period } else { 0.0 };
            self.ramp.command(plan.positions(), &self.motors, elapsed, &mut self.controller.command);
        } else if self.watch.blind == 0.0 {
            self.controller.track(plan, &self.observer.tracker, &self.motors, &self.derating.spared, period);
        } else if self.watch.blind > plan.settings.observation_timeout {
            self.controller.coast();
        }
    }

    /// Describes the robot on the contacts that it feels, with all their friction: in a configuration, or as estimated.
    pub fn describe(&mut self, plan: &Body, configuration: Option<&Configuration>) {
        self.stance.copy_from(&plan.state.stance);
        self.stance.configuration.copy_from(configuration.unwrap_or(&self.observer.tracker.configuration));
        self.stance.contacts.clear();
        plan.limbs.touching().for_each(|limb| self.stance.contacts.extend(limb.contacts(plan.weight(), 1.0)));
    }

    /// The margin of those contacts at the estimated configuration.
    pub fn measured_margin(&mut self, plan: &Body) -> Option<f64> {
        self.describe(plan, None);
        self.engine.solve(plan.model(), &self.observer.tracker.kinematics, self.stance.support(), true);
        self.engine.region.margin()
    }
}
