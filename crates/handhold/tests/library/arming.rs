//! From a limp robot to one that balances.

use crate::controller::allocations;
use handhold::{Cycle, Input, Observation, Order, Reason, Robot, Setup, Status};
use handhold_robot::spatial::{Quat, Vec3};

const PERIOD: f64 = 0.002;
const READY: Status = Status::Standing(Reason::NotBegun);

/// A robot on a rope, whose joints go where stiff drives tell them to.
struct Hanging {
    cycle: Cycle,
    seen: Observation,
    fastest: f64,
}

impl Hanging {
    fn new() -> Self {
        let robot = Robot::open("g1").unwrap();
        let mut cycle = Cycle::new(&robot, &Setup::default(), PERIOD).unwrap();
        let mut seen = Observation::at_rest(&robot, &robot.standing()).unwrap();
        seen.positions.fill(0.0);
        seen.positions[robot.joint("left_shoulder_pitch_joint").unwrap()] = -1.8;
        cycle.order(Order::Wait(Reason::NotStarted));
        Self { cycle, seen, fastest: 0.0 }
    }

    fn standing() -> Self {
        let mut robot = Self::new();
        robot.run(0.01);
        assert_eq!(robot.obey(Order::Start, 3.1), READY);
        robot
    }

    fn obey(&mut self, order: Order, seconds: f64) -> Status {
        assert_eq!(allocations(|| self.cycle.order(order)), 0);
        self.run(seconds)
    }

    fn run(&mut self, seconds: f64) -> Status {
        for _ in 0..(seconds / PERIOD).round() as usize {
            assert_eq!(allocations(|| _ = self.cycle.step(&self.seen, &Input::default())), 0);
            let command = self.cycle.command();
            for (position, goal) in self.seen.positions.iter_mut().zip(&command.positions) {
                if command.stiffness[0] > 0.0 {
                    self.fastest = self.fastest.max((goal - std::mem::replace(position, *goal)).abs() / PERIOD);
                }
            }
        }
        self.cycle.status()
    }

    fn pitch(&mut self, degrees: f64) {
        self.seen.quaternion_xyzw = Quat::from_scaled_axis(Vec3::y() * degrees.to_radians()).coords.into();
    }
}

#[test]
fn it_waits_ramps_stands_and_balances_in_that_order_only() {
    let mut robot = Hanging::new();
    assert_eq!(robot.obey(Order::Start, 0.0), Status::Waiting(Reason::NoRobot));
    assert_eq!(robot.obey(Order::Begin, 0.5), Status::Waiting(Reason::NotStarted));
    assert_eq!([robot.obey(Order::Start, 1.0), robot.obey(Order::Begin, 0.5)], [Status::Ramping; 2]);
    assert_eq!(robot.obey(Order::Stop(Reason::Stopped), 0.01), Status::Standing(Reason::Stopped));
    let held = robot.cycle.command().clone();
    assert_eq!((robot.obey(Order::Begin, 0.5), robot.cycle.command()), (Status::Standing(Reason::Stopped), &held));
    assert_eq!([robot.obey(Order::Resume, 1.4), robot.run(0.2)], [Status::Ramping, READY]);
    assert!((0.99..1.01).contains(&robot.fastest), "{}", robot.fastest);
    let goal = &robot.cycle.teleop().state().stance.configuration.joints;
    assert!(robot.seen.positions.iter().zip(goal).all(|(position, goal)| (position - goal).abs() < 1e-12));
    assert_eq!(
        [robot.obey(Order::Begin, 0.01), robot.obey(Order::Wait(Reason::Contested), 0.01)],
        [Status::Following; 2]
    );
}

#[test]
fn a_fault_keeps_it_from_starting_and_damps_it_once_started() {
    type Fault = fn(&mut Hanging, bool);
    let faults: [(Reason, Fault); 3] = [
        (Reason::Tilted, |robot, on| robot.pitch(60.0 * f64::from(on))),
        (Reason::StaleRobot, |robot, on| robot.seen.age = f64::from(on)),
        (Reason::Overheated, |robot, on| robot.seen.temperatures = vec![125.0 * f64::from(on); 29]),
    ];
    for (reason, fault) in faults {
        let mut robot = Hanging::new();
        robot.run(0.01);
        fault(&mut robot, true);
        assert_eq!([robot.run(0.01), robot.obey(Order::Start, 0.01)], [Status::Waiting(reason); 2]);
        fault(&mut robot, false);
        assert_eq!(
            [robot.run(0.01), robot.obey(Order::Start, 0.01)],
            [Status::Waiting(Reason::NotStarted), Status::Ramping]
        );
        fault(&mut robot, true);
        assert_eq!(robot.run(PERIOD), Status::Damping(reason));
        fault(&mut robot, false);
        for order in [Order::Resume, Order::Wait(Reason::NotStarted), Order::Start, Order::Begin] {
            assert_eq!((robot.obey(order, 0.01), robot.cycle.command().stiffness[0]), (Status::Damping(reason), 0.0));
        }
    }
}

#[test]
fn one_that_listens_is_contested_or_was_stopped_does_not_start() {
    let orders = [Order::Wait(Reason::Listening), Order::Wait(Reason::Contested), Order::Damp(Reason::Stopped)];
    for (order, reason) in orders.into_iter().zip([Reason::Listening, Reason::Contested, Reason::Stopped]) {
        let mut robot = Hanging::new();
        let statuses = [order, Order::Resume, Order::Start, Order::Begin].map(|order| robot.obey(order, 0.01));
        assert_eq!(statuses, [Status::Waiting(reason); 4]);
    }
}

#[test]
fn balance_begins_only_upright_and_then_as_a_new_cycle_would() {
    let mut robot = Hanging::standing();
    robot.pitch(25.0);
    robot.seen.torques.fill(3.0);
    assert_eq!([robot.run(0.5), robot.obey(Order::Begin, 0.01)], [Status::Standing(Reason::Tilted); 2]);
    robot.pitch(0.0);
    assert_eq!(robot.run(0.01), READY);
    let mut new = Cycle::new(robot.cycle.teleop().robot(), &Setup::default(), PERIOD).unwrap();
    robot.cycle.order(Order::Begin);
    for _ in 0..200 {
        let [armed, new] = [&mut robot.cycle, &mut new].map(|cycle| cycle.step(&robot.seen, &Input::default()));
        assert!(armed.torques.iter().zip(&new.torques).all(|(armed, new)| (armed - new).abs() < 1e-6));
    }
}
