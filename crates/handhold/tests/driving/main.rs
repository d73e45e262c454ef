//! The loop, driven as an operator would drive it.

mod assistance;
mod motion;
mod suggestions;

use handhold::{Input, Notice, Phase, Request, Robot, Settings, Setup, Side, State, Surface, Target, Teleop};
use handhold_robot::spatial::Vec3;

/// Coarser than the default, so that a test of many seconds is quick.
const PERIOD: f64 = 0.004;

/// A loop and its operator.
struct Driver {
    teleop: Teleop,
    input: Input,
    /// Each notice so far, once.
    told: Vec<Notice>,
    least_margin: f64,
}

impl Driver {
    fn new(robot: &str, surfaces: &[Surface], change: impl FnOnce(&mut Settings)) -> Self {
        Self::with(&Robot::open(robot).unwrap(), surfaces, change)
    }

    fn with(robot: &Robot, surfaces: &[Surface], change: impl FnOnce(&mut Settings)) -> Self {
        let mut setup = Setup::default();
        (setup.surfaces, setup.settings.period) = (surfaces.to_vec(), PERIOD);
        change(&mut setup.settings);
        let teleop = Teleop::new(robot, &setup).unwrap();
        Self { teleop, input: Input::default(), told: Vec::new(), least_margin: f64::INFINITY }
    }

    fn state(&self) -> &State {
        self.teleop.state()
    }

    /// Runs for a time. `edit` is given the share of it that has passed, eased.
    fn during(&mut self, seconds: f64, mut edit: impl FnMut(&mut Input, f64)) -> &mut Self {
        let ticks = (seconds / PERIOD).round().max(1.0);
        for share in (1..=ticks as u32).map(|tick| f64::from(tick) / ticks) {
            edit(&mut self.input, share * share * (3.0 - 2.0 * share));
            let state = self.teleop.tick(&self.input);
            self.least_margin = self.least_margin.min(state.margin.unwrap_or(-1.0));
            for notice in &state.notices {
                self.told.extend((!self.told.contains(notice)).then_some(notice));
            }
            self.input.hands.iter_mut().for_each(|hand| hand.request = None);
            self.input.accept = false;
        }
        self
    }

    fn wait(&mut self, seconds: f64) -> &mut Self {
        self.during(seconds, |_, _| {})
    }

    /// Moves a hand's target in a straight line.
    fn send(&mut self, side: Side, position: [f64; 3], direction: [f64; 3], seconds: f64) -> &mut Self {
        let (from, axis) = match self.input.hands[side as usize].target {
            Target::Pointing { position, direction } => (Vec3::from(position), Vec3::from(direction)),
            _ => (self.teleop.home(side).position.into(), self.home_direction(side)),
        };
        self.during(seconds, |input, share| {
            let (position, direction) = (from.lerp(&position.into(), share), axis.lerp(&direction.into(), share));
            input.hands[side as usize].target =
                Target::Pointing { position: position.into(), direction: direction.into() };
        })
    }

    fn send_home(&mut self, side: Side, seconds: f64) -> &mut Self {
        self.send(side, self.teleop.home(side).position, self.home_direction(side).into(), seconds);
        self.input.hands[side as usize].target = Target::Home;
        self
    }

    fn home_direction(&self, side: Side) -> Vec3 {
        self.teleop.home(side).rotation() * self.teleop.robot().humanoid().unwrap().hands[side as usize].direction
    }

    fn lean(&mut self, offset: [f64; 3], seconds: f64) -> &mut Self {
        let from = Vec3::from(self.input.com);
        self.during(seconds, |input, share| input.com = from.lerp(&offset.into(), share).into())
    }

    fn ask(&mut self, side: Side, request: Request) -> &mut Self {
        self.during(0.0, |input, _| input.hands[side as usize].request = Some(request))
    }

    /// Braces the right hand on [`wall`].
    fn brace_on_wall(&mut self) -> &mut Self {
        self.send(Side::Right, WALL, [0.9, 0.0, -0.4], 1.5).wait(1.5).ask(Side::Right, Request::Load).wait(1.5);
        assert_eq!(self.phase(Side::Right), Phase::Loaded);
        self
    }

    fn phase(&self, side: Side) -> Phase {
        self.state().hands[side as usize].phase
    }

    fn miss(&self, side: Side, position: [f64; 3]) -> f64 {
        (Vec3::from(self.state().hands[side as usize].pose.position) - Vec3::from(position)).norm()
    }

    fn joints(&self) -> Vec<f64> {
        self.state().stance.configuration.joints.clone()
    }

    fn joint(&self, name: &str) -> f64 {
        self.joints()[self.teleop.robot().joint(name).unwrap()]
    }
}

/// The middle of a pitched wall before a G1's right hand.
const WALL: [f64; 3] = [0.52, -0.2, 0.84];

fn wall() -> Surface {
    Surface::rectangle(WALL, [-0.9, 0.0, 0.4], [0.45; 2], 0.7).unwrap()
}

fn largest_difference(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
