use super::*;
use handhold::{Robot, Setup};

/// An operator on a clock of its own, with a timeout of 0.25 s.
struct Bench {
    teleop: Teleop,
    operator: Operator,
    start: Instant,
}

impl Bench {
    fn new(setup: &Setup) -> Self {
        let teleop = Teleop::new(&Robot::open("g1").unwrap(), setup).unwrap();
        let operator = Operator::new(&teleop, [Role::Auto; 2], Duration::from_millis(250));
        Self { teleop, operator, start: Instant::now() }
    }

    fn moving(setup: &Setup) -> Self {
        let mut bench = Self::new(setup);
        assert_eq!([bench.press(0.0, &[]), bench.press(0.0, &[DEADMAN])], ["released", ""]);
        bench
    }

    /// The sender's clock is far from ours.
    fn arrival(&self, sent: f64, time: f64) -> Arrival {
        Arrival { sender: [1; 16], stamp: Some(5000.0 + sent), now: self.start + Duration::from_secs_f64(time) }
    }

    fn code(&mut self, time: f64) -> &'static str {
        self.operator.stop_if_stale(self.arrival(time, time).now);
        self.operator.hold().map_or("", |hold| hold.reason.code())
    }

    fn press(&mut self, time: f64, down: &[usize]) -> &'static str {
        self.operator.take_joy(joy(down, 0.0), self.arrival(time, time)).unwrap();
        self.code(time)
    }
}

fn joy(down: &[usize], forward: f32) -> Joy {
    let buttons = (0..15).map(|button| down.contains(&button).into()).collect();
    Joy { buttons, axes: vec![0.0, forward], ..Joy::default() }
}

#[test]
fn a_button_that_is_down_from_the_start_moves_nothing() {
    let mut bench = Bench::new(&Setup::default());
    assert_eq!([bench.press(0.0, &[DEADMAN]), bench.press(0.1, &[DEADMAN])], ["no_operator"; 2]);
    assert!(bench.operator.input(&bench.teleop).hold);
}

#[test]
fn silence_holds_until_the_button_is_pressed_anew() {
    let mut bench = Bench::moving(&Setup::default());
    assert_eq!([bench.code(0.24), bench.code(0.26)], ["", "stale_operator"]);
    assert_eq!(bench.press(0.3, &[DEADMAN]), "stale_operator");
    assert_eq!(bench.press(0.4, &[]), "released");
    assert_eq!(bench.press(0.5, &[DEADMAN]), "");
}

#[test]
fn a_press_after_a_silence_counts_unless_it_is_late_or_of_unknown_age() {
    for (sender, stamp, expected) in [
        (1, Some(5009.0), ""),
        (1, Some(5002.0), "stale_operator"),
        (1, None, "stale_operator"),
        (2, Some(5009.0), "stale_operator"),
    ] {
        let mut bench = Bench::new(&Setup::default());
        assert_eq!([bench.press(0.0, &[]), bench.code(8.0)], ["released"; 2]);
        let arrival = Arrival { sender: [sender; 16], stamp, ..bench.arrival(9.0, 9.0) };
        bench.operator.take_joy(joy(&[DEADMAN], 0.0), arrival).unwrap();
        assert_eq!(bench.code(9.0), expected, "{sender} {stamp:?}");
    }
}

#[test]
fn a_longer_timeout_for_the_gamepad_keeps_its_button_but_not_its_sticks() {
    let mut bench = Bench::moving(&Setup::default());
    bench.operator.joy_timeout = Duration::from_secs(5);
    bench.operator.take_joy(joy(&[DEADMAN], 1.0), bench.arrival(0.0, 0.0)).unwrap();
    assert_eq!((bench.code(0.2), bench.operator.sticks.x), ("", 1.0));
    assert_eq!((bench.code(4.9), bench.operator.sticks.x), ("", 0.0));
    assert_eq!(bench.code(5.1), "stale_operator");
}

#[test]
fn a_hand_that_falls_silent_holds_the_robot_once() {
    let mut bench = Bench::moving(&Setup::default());
    bench.operator.take_target(Side::Left, Pose::default(), bench.arrival(0.0, 0.0)).unwrap();
    assert_eq!([bench.press(0.2, &[DEADMAN]), bench.press(0.4, &[DEADMAN])], ["", "stale_operator"]);
    assert_eq!([bench.press(0.5, &[]), bench.press(0.6, &[DEADMAN])], ["released", ""]);
}

#[test]
fn messages_that_keep_coming_but_ever_later_are_stale() {
    for (pace, expected) in [(0.0, "stale_operator"), (0.5, "stale_operator"), (0.999, ""), (2.0, "")] {
        let mut bench = Bench::moving(&Setup::default());
        for time in (1..10_000).map(|step| 0.05 * f64::from(step)) {
            bench.operator.take_joy(joy(&[DEADMAN], 0.0), bench.arrival(pace * time, time)).unwrap();
            bench.code(time);
        }
        assert_eq!(bench.code(500.0), expected, "{pace}");
    }
}

#[test]
fn unsound_messages_and_second_senders_are_not_heard() {
    let mut bench = Bench::moving(&Setup::default());
    let other = |bench: &Bench, time| Arrival { sender: [2; 16], ..bench.arrival(time, time) };
    assert!(bench.operator.take_joy(joy(&[DEADMAN], f32::NAN), bench.arrival(0.2, 0.2)).is_err());
    assert!(bench.operator.take_joy(Joy::default(), bench.arrival(0.2, 0.2)).is_err());
    assert!(bench.operator.take_joy(joy(&[DEADMAN], 0.0), bench.arrival(-1.0, 0.2)).is_err());
    assert!(bench.operator.take_joy(joy(&[DEADMAN], 0.0), other(&bench, 0.2)).is_err());
    bench.operator.take_joy(joy(&[DEADMAN], 0.0), other(&bench, 0.3)).unwrap();
    assert_eq!(bench.code(0.3), "stale_operator");
}

#[test]
fn a_press_is_one_request() {
    let mut bench = Bench::moving(&Setup::default());
    let mut requests = |down: &[usize]| {
        bench.press(0.0, down);
        bench.operator.input(&bench.teleop).hands.map(|hand| hand.request)
    };
    assert_eq!(requests(&[DEADMAN, 3, 14]), [Some(Request::Close), Some(Request::Load)]);
    assert_eq!(requests(&[DEADMAN, 3, 14]), [None, None]);
    assert_eq!(requests(&[DEADMAN, 0, 14]), [None, Some(Request::Unload)]);
}

#[test]
fn the_stick_moves_the_com_the_way_the_robot_faces_and_stores_nothing_up() {
    let (mut setup, mut start) = (Setup::default(), Robot::open("g1").unwrap().standing());
    start.base.quaternion_xyzw = [0.0, 0.0, 1.0, 1.0];
    setup.start = Some(start);
    let mut bench = Bench::moving(&setup);
    let mut push = |forward, ticks| {
        bench.operator.take_joy(joy(&[DEADMAN], forward), bench.arrival(0.0, 0.0)).unwrap();
        for _ in 0..ticks {
            bench.teleop.tick(&bench.operator.input(&bench.teleop));
        }
        Vec3::from(bench.teleop.state().com) - Vec3::from(bench.teleop.rest_com())
    };
    let (at_margin, back) = (push(1.0, 2000), push(-1.0, 500));
    assert!(at_margin.x.abs() < 1e-3 && (0.02..0.1).contains(&at_margin.y), "{at_margin}");
    assert!(back.y < at_margin.y - 0.02, "{back}");
}

#[test]
fn three_buttons_stop_resume_and_re_anchor() {
    let mut bench = Bench::moving(&Setup::default());
    for (button, order) in ORDERS {
        bench.press(0.0, &[DEADMAN, button]);
        assert_eq!([(); 2].map(|()| bench.operator.intent(&bench.teleop).order), [Some(order), None]);
    }
}

#[test]
fn the_sticks_buttons_accept_once_and_step_through_assistance_but_only_under_the_deadman() {
    let mut bench = Bench::moving(&Setup::default());
    let mut press = |down: &[usize]| {
        bench.press(0.0, down);
        let input = bench.operator.intent(&bench.teleop).input;
        (input.accept, input.assist)
    };
    assert_eq!(press(&[DEADMAN, ACCEPT, NEXT_ASSIST]), (true, Some(Assist::Com)));
    assert_eq!(press(&[DEADMAN, ACCEPT]), (false, Some(Assist::Com)));
    assert_eq!(press(&[DEADMAN, NEXT_ASSIST]), (false, Some(Assist::Full)));
    press(&[]);
    assert_eq!(press(&[ACCEPT, NEXT_ASSIST]), (false, Some(Assist::Full)));
}

const GOAL: Walk = Walk::To { position: [1.0, 0.0], yaw_deg: 0.0 };

impl Bench {
    fn walk(&mut self) -> Option<Walk> {
        self.operator.input(&self.teleop).walk
    }

    /// With the deadman button down and the left stick forward.
    fn pull(&mut self, trigger: f32) -> Option<Walk> {
        let joy = Joy { axes: vec![0.0, 1.0, -0.5, 0.0, 0.0, trigger], ..joy(&[DEADMAN], 0.0) };
        self.operator.take_joy(joy, self.arrival(0.0, 0.0)).unwrap();
        self.walk()
    }
}

#[test]
fn commands_to_the_feet_go_on_once_each_and_none_outlasts_a_stop_or_a_hold() {
    let mut bench = Bench::moving(&Setup::default());
    let step = Walk::Step(handhold::Step::new(Side::Left, [0.1, 0.1, 0.0], 0.0));
    [step, GOAL].into_iter().try_for_each(|walk| bench.operator.take_walk(walk)).unwrap();
    assert_eq!([bench.walk(), bench.walk(), bench.walk()], [Some(step), Some(GOAL), None]);
    [step, Walk::Stop].into_iter().try_for_each(|walk| bench.operator.take_walk(walk)).unwrap();
    assert_eq!([bench.walk(), bench.walk()], [Some(Walk::Stop), None]);

    (0..MOST_WALKS).try_for_each(|_| bench.operator.take_walk(step)).unwrap();
    assert!(bench.operator.take_walk(step).unwrap_err().to_string().contains("are waiting"));
    bench.press(0.0, &[]);
    assert_eq!(bench.walk(), None);
    assert!(bench.operator.take_walk(GOAL).unwrap_err().to_string().contains("the deadman button is up"));
    bench.press(0.0, &[DEADMAN]);
    assert_eq!(bench.walk(), None);
}

#[test]
fn the_trigger_turns_the_sticks_from_the_com_to_the_feet_once_it_has_been_let_go() {
    let (mut bench, stick) = (Bench::new(&Setup::default()), Walk::Stick { forward: 1.0, left: 0.0, turn: -0.5 });
    let resting = Joy { axes: vec![0.0, 0.0, 0.0, 0.0, 0.0, -1.0], ..joy(&[], 0.0) };
    bench.operator.take_joy(resting, bench.arrival(0.0, 0.0)).unwrap();
    assert_eq!([bench.pull(-1.0), bench.pull(0.0)], [None; 2]);
    let com = bench.operator.input.com;
    assert_eq!([bench.pull(-1.0), bench.walk()], [Some(stick); 2]);
    assert_eq!(bench.operator.input.com, com);
    bench.operator.take_walk(Walk::Stop).unwrap();
    assert_eq!([bench.pull(-1.0), bench.pull(-1.0), bench.pull(0.0)], [Some(Walk::Stop), None, None]);
    assert_eq!(bench.pull(-1.0), Some(stick));
}
