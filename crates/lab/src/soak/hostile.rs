//! A hostile operator, for soak tests: random targets, jumps, dropouts, bad numbers, and commands at the worst moments.

use fastrand::Rng;
use handhold::{Input, Notice, Phase, Pose, Request, Side, Step, Target, Teleop, Walk};
use handhold_robot::spatial::{Quat, Vec3};

/// The commands to the feet in a second.
const STEP_RATE: f64 = 0.1;

/// One hand's plan.
#[derive(Clone, Copy, Debug)]
struct Whim {
    position: Vec3,
    goal: Vec3,
    direction: Vec3,
    /// In m/s. Some are faster than the gate lets through.
    speed: f64,
    kind: Kind,
    seconds_left: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Home,
    Brace,
    Grip,
    Point,
    Pose(Quat),
    NotANumber,
    ZeroQuaternion,
}

/// A seeded operator who means harm. It sees only what a real one would.
#[derive(Debug)]
pub struct Hostile {
    random: Rng,
    hands: [Whim; 2],
    com: ([f64; 3], f64),
    dropout_left: f64,
    /// What the feet are asked, and where they began.
    feet: Rng,
    footholds: [Vec3; 2],
}

impl Hostile {
    /// Starts at home.
    pub fn new(teleop: &Teleop, seed: u64) -> Self {
        let hands = Side::BOTH.map(|side| {
            let position = teleop.home(side).position.into();
            Whim { position, goal: position, direction: Vec3::x(), speed: 1.0, kind: Kind::Home, seconds_left: 0.0 }
        });
        let footholds = [0, 1].map(|foot| teleop.state().limbs[foot].pose.position.into());
        Self {
            feet: Rng::with_seed(!seed),
            footholds,
            random: Rng::with_seed(seed),
            hands,
            com: ([0.0; 3], 0.0),
            dropout_left: 0.0,
        }
    }

    /// The next tick's input.
    pub fn input(&mut self, teleop: &Teleop) -> Input {
        let (period, state, mut input) = (teleop.settings().period, teleop.state(), Input::default());
        let at_margin = state.notices.contains(&Notice::AtMargin);
        for side in Side::BOTH {
            let index = side as usize;
            if self.hands[index].seconds_left <= 0.0 {
                self.hands[index] = self.whim(teleop, side);
            }
            let whim = &mut self.hands[index];
            whim.seconds_left -= period;
            whim.position += (whim.goal - whim.position).cap_magnitude(whim.speed * period);
            let (position, direction) = (whim.position.into(), whim.direction.into());
            input.hands[index].target = match whim.kind {
                Kind::Home => Target::Home,
                Kind::Brace | Kind::Grip | Kind::Point => Target::Pointing { position, direction },
                Kind::Pose(orientation) => Target::Pose(Pose::new(whim.position, orientation)),
                Kind::NotANumber => Target::Pointing { position: [f64::NAN, 0.0, f64::INFINITY], direction },
                Kind::ZeroQuaternion => Target::Pose(Pose { position, quaternion_xyzw: [0.0; 4] }),
            };
            // Each request with the times a second that it is made.
            let (hand, wants_to_brace) =
                (&state.hands[index], whim.kind == Kind::Brace || state.hands[index].handle.is_some());
            let rates = [
                (Request::Load, if wants_to_brace || hand.phase == Phase::Unloading { 1.5 } else { 0.3 }),
                (Request::Unload, if at_margin || hand.phase == Phase::Loading { 0.8 } else { 0.15 }),
                (Request::Close, if whim.kind == Kind::Grip { 2.0 } else { 0.1 }),
                (Request::Open, if hand.handle.is_some() { 0.3 } else { 1.0 }),
            ];
            input.hands[index].request =
                rates.into_iter().find(|(_, rate)| self.random.f64() < rate * period).map(|(request, _)| request);
        }
        if self.com.1 <= 0.0 {
            let reach = [0.05, 0.3, 0.3, 0.5, 5.0, f64::NAN][self.random.usize(..6)];
            let offset = self.vector() * reach;
            self.com = ([offset.x, offset.y, (0.3 * offset.z).clamp(-0.2, 0.2)], self.between(0.05, 4.0));
        }
        self.com.1 -= period;
        if self.random.f64() < 0.1 * period {
            self.dropout_left = self.between(0.0, 1.0).powi(3);
        }
        self.dropout_left -= period;
        (input.com, input.hold) = (self.com.0, self.dropout_left > 0.0);
        input.walk = (self.feet.f64() < STEP_RATE * period).then(|| self.walk(teleop));
        input
    }

    /// A step of any size, near to where the foot began so that the surfaces stay in reach; or a walk back there.
    fn walk(&mut self, teleop: &Teleop) -> Walk {
        let (foot, size) = (Side::BOTH[self.feet.usize(..2)], teleop.rest_com()[2]);
        let way = crate::stress::vector(&mut self.feet);
        let reach = [0.05, 0.15, 0.15, 0.3, 1.0, f64::NAN][self.feet.usize(..6)] * size;
        let (start, between) = (self.footholds[foot as usize], 0.5 * (self.footholds[0] + self.footholds[1]));
        match self.feet.u32(..10) {
            0 => Walk::To { position: [between.x, between.y], yaw_deg: 0.0 },
            1 => Walk::Stick { forward: way.x * 3.0, left: way.y, turn: way.z },
            2 => Walk::Stop,
            _ => Walk::Step(Step::new(foot, (start + Vec3::new(way.x, way.y, 0.0) * reach).into(), 30.0 * way.z)),
        }
    }

    fn whim(&mut self, teleop: &Teleop, side: Side) -> Whim {
        let (home, size) = (Vec3::from(teleop.home(side).position), teleop.rest_com()[2]);
        let mut whim = Whim {
            goal: home + self.vector() * size * [0.3, 0.7, 1.0, 3.0][self.random.usize(..4)],
            direction: self.vector(),
            speed: [0.3, 0.5, 1.0, 2.0, 10.0, 1e4][self.random.usize(..6)],
            seconds_left: self.between(0.2, 4.0),
            ..self.hands[side as usize]
        };
        let surface = self.random.choice(teleop.surfaces());
        if let Some(handle) = self.random.choice(teleop.handles()).filter(|_| self.random.u32(..3) == 0) {
            let seconds_left = whim.seconds_left + 4.0;
            return Whim {
                goal: handle.position.into(),
                direction: Vec3::from(handle.position) - home,
                speed: 0.6,
                kind: Kind::Grip,
                seconds_left,
                ..whim
            };
        }
        whim.kind = match (self.random.u32(..12), surface) {
            (0..=3, Some(surface)) => {
                let weighted = surface.corners().map(|corner| (Vec3::from(corner), self.random.f64() + 0.01));
                let (sum, weight) =
                    weighted.fold((Vec3::zeros(), 0.0), |(sum, all), (at, weight)| (sum + at * weight, all + weight));
                (whim.goal, whim.speed) = (sum / weight, 0.6);
                whim.direction = 0.4 * whim.direction - Vec3::from(surface.normal());
                whim.seconds_left += 4.0;
                Kind::Brace
            }
            (4..=6, _) => {
                whim.position = home;
                whim.goal = home;
                Kind::Home
            }
            (7 | 8, _) => Kind::Pose(Quat::from_scaled_axis(self.vector() * 3.0)),
            (9, _) => {
                whim.seconds_left *= 0.1;
                if self.random.bool() { Kind::NotANumber } else { Kind::ZeroQuaternion }
            }
            _ => Kind::Point,
        };
        whim
    }

    fn between(&mut self, lowest: f64, highest: f64) -> f64 {
        lowest + (highest - lowest) * self.random.f64()
    }

    fn vector(&mut self) -> Vec3 {
        crate::stress::vector(&mut self.random)
    }
}
