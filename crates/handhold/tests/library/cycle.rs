//! The whole cycle on a robot that does as it is told, and the supervisor's answer to each fault.

use crate::controller::allocations;
use crate::distance;
use handhold::{
    Cycle, Input, Observation, Order, Phase, Reason, Robot, Setup, Side, Status, Step, Surface, Target, Walk,
};
use handhold_lab::soak::Hostile;
use handhold_robot::Kinematics;
use handhold_robot::spatial::{Quat, Vec3};
use handhold_runtime::{Intent, Runner};
use handhold_scene::Scene;

struct Bench {
    cycle: Cycle,
    seen: Observation,
    input: Input,
}

impl Bench {
    fn new(robot: &Robot, setup: &Setup) -> Self {
        let cycle = Cycle::new(robot, setup, 0.002).unwrap();
        let seen = Observation::at_rest(robot, &cycle.teleop().state().stance.configuration).unwrap();
        Self { cycle, seen, input: Input::default() }
    }

    fn g1() -> Self {
        let mut bench = Self::new(&Robot::open("g1").unwrap(), &Setup::default());
        assert_eq!(bench.run(0.2, |_| {}), Status::Following);
        bench
    }

    /// The robot is where it should be and gives the torques that it is told, but for what `edit` reports.
    fn run(&mut self, seconds: f64, edit: impl Fn(&mut Observation)) -> Status {
        for _ in 0..(seconds / 0.002).round() as usize {
            let desired = &self.cycle.teleop().state().stance.configuration;
            self.seen.positions.clone_from(&desired.joints);
            self.seen.torques.clone_from(&self.cycle.command().torques);
            (self.seen.quaternion_xyzw, self.seen.gyroscope) = (desired.base.quaternion_xyzw, [0.0; 3]);
            let age = self.seen.age;
            edit(&mut self.seen);
            self.seen.age *= f64::from(self.seen.age != age);
            assert_eq!(allocations(|| _ = self.cycle.step(&self.seen, &self.input)), 0);
            let (command, joints) = (self.cycle.command(), self.cycle.teleop().robot().joints());
            assert!(command.torques.iter().zip(joints).all(|(torque, joint)| torque.abs() <= joint.torque_limit));
            assert!(command.positions.iter().chain(&command.rates).all(|value| value.is_finite()));
        }
        self.cycle.status()
    }

    fn only_damps(&self) -> bool {
        let command = self.cycle.command();
        let none = |values: &[f64]| values.iter().all(|&value| value == 0.0);
        none(&command.stiffness) && none(&command.torques) && command.damping.iter().all(|&damping| damping > 0.0)
    }
}

fn pitched(degrees: f64) -> impl Fn(&mut Observation) {
    move |seen| seen.quaternion_xyzw = Quat::from_scaled_axis(Vec3::y() * degrees.to_radians()).coords.into()
}

#[test]
fn a_bad_reading_is_passed_over_then_holds_and_then_damps() {
    type Fault = fn(&mut Observation);
    let faults: [(Reason, Fault); 7] = [
        (Reason::StaleRobot, |seen| seen.age += 0.002),
        (Reason::BadObservation, |seen| seen.positions[3] = f64::NAN),
        (Reason::BadObservation, |seen| _ = seen.positions.pop()),
        (Reason::BadObservation, |seen| seen.positions[3] = 35.0),
        (Reason::BadObservation, |seen| seen.torques[0] = 1e4),
        (Reason::BadObservation, |seen| seen.gyroscope[0] = 500.0),
        (Reason::BadObservation, |seen| seen.quaternion_xyzw = [0.0; 4]),
    ];
    for (reason, fault) in faults {
        let mut bench = Bench::g1();
        let before = bench.cycle.command().clone();
        assert_eq!((bench.run(0.01, fault), bench.cycle.command()), (Status::Following, &before));
        assert_eq!(
            (bench.run(0.04, fault), bench.cycle.command().torques.clone()),
            (Status::Holding(reason), before.torques)
        );
        assert_eq!(bench.run(0.1, |_| {}), Status::Holding(reason));
        bench.cycle.order(Order::Resume);
        assert_eq!(bench.run(0.1, |_| {}), Status::Following);
        assert_eq!(bench.run(0.11, fault), Status::Damping(reason));
        bench.cycle.order(Order::Resume);
        assert!(bench.run(0.1, |_| {}) == Status::Damping(reason) && bench.only_damps());
    }
}

#[test]
fn a_joint_astray_and_a_tilt_hold_and_a_fall_damps() {
    let mut bench = Bench::g1();
    let wrist = bench.cycle.teleop().robot().joint("left_wrist_roll_joint").unwrap();
    (1..=5).for_each(|step| _ = bench.run(0.01, |seen| seen.positions[wrist] += 0.1 * f64::from(step)));
    assert_eq!(bench.cycle.status(), Status::Following);
    assert_eq!(bench.run(0.12, |seen| seen.positions[wrist] += 0.5), Status::Holding(Reason::NotTracking));

    let mut bench = Bench::g1();
    assert_eq!(bench.run(0.01, pitched(10.0)), Status::Following);
    assert_eq!((bench.run(0.002, pitched(17.0)), bench.only_damps()), (Status::Holding(Reason::Tilted), false));
    assert_eq!((bench.run(0.002, pitched(45.0)), bench.only_damps()), (Status::Damping(Reason::Fallen), true));
}

#[test]
fn a_motor_that_is_too_hot_damps() {
    let mut bench = Bench::g1();
    let heated = |degrees: f64| move |seen: &mut Observation| seen.temperatures.resize(seen.positions.len(), degrees);
    bench.run(0.002, heated(119.0));
    assert_eq!(bench.cycle.status(), Status::Following);
    bench.seen.temperatures.clear();
    assert_eq!(bench.run(0.002, heated(121.0)), Status::Damping(Reason::Overheated));
}

#[test]
fn the_shares_of_torque_and_friction_are_planned_with_and_not_measured() {
    let weak = [("left_ankle_pitch_joint", 12.0), ("right_ankle_pitch_joint", 12.0)];
    let robot = Robot::open("g1").unwrap();
    let mut setup = Setup::default();
    (setup.settings.torque_share, setup.settings.friction_share) = (Some(0.5), Some(0.5));
    let mut derated = Cycle::new(&robot.clone().with_torque_limits(weak).unwrap(), &setup, 0.002).unwrap();
    let halved = robot.joints().iter().map(|joint| (joint.name.as_str(), 0.5 * joint.torque_limit));
    let halved = robot.clone().with_torque_limits(halved.chain(weak.map(|(name, limit)| (name, 0.5 * limit)))).unwrap();
    let mut plain = Setup::default();
    plain.friction *= 0.5;
    let (planned, expected) =
        (derated.teleop().state().margin.unwrap(), handhold::Teleop::new(&halved, &plain).unwrap());
    assert!((derated.teleop().region().area() - expected.region().area()).abs() < 1e-9);
    assert!(derated.measured_margin().unwrap() > planned + 0.005);
}

#[test]
fn a_profile_gives_a_motor_s_gains_and_curve_and_the_settings() {
    let text = include_str!("../../../robot/builtin/g1.toml").replace(
        "chest =",
        "settings = { drive_stiffness = 2 }\nmotors.left_knee_joint = { damping = 4, speeds = [10, 20] }\nchest =",
    );
    let open = |text: &str| Robot::from_profile(handhold_robot::files::parse(text)?, "".as_ref());
    let robot = open(&text).unwrap();
    let knee = handhold::Motor::all(&robot, &handhold::Settings::for_robot(&robot).unwrap()).unwrap()[3];
    assert_eq!((knee.stiffness, knee.damping, knee.available(5.0), knee.available(-15.0)), (278.0, 4.0, 139.0, 69.5));
    assert!(open(&text.replace("[10, 20]", "[20, 10]")).unwrap_err().to_string().contains("speeds"));
    let error = handhold::Settings::for_robot(&open(&text.replace("drive_stiffness", "drive_stifness")).unwrap());
    assert!(error.unwrap_err().to_string().contains("drive_stiffness"));
}

#[test]
fn a_hand_is_no_contact_until_a_switch_or_a_sensor_feels_it() {
    let feelers: [fn(&mut Observation, bool); 2] = [
        |seen, touches| seen.switches.extend([true, true, false, touches]),
        |seen, touches| {
            seen.forces.extend([[0.0, 0.0, 160.0], [0.0, 0.0, 160.0], [0.0; 3], [-30.0 * f64::from(touches), 0.0, 0.0]])
        },
    ];
    for feeler in feelers {
        let scene = Scene::open("g1-wall").unwrap();
        let mut bench = Bench::new(&scene.robot, &scene.setup);
        let feel = |touches: bool| {
            move |seen: &mut Observation| {
                seen.switches.clear();
                seen.forces.clear();
                feeler(seen, touches);
            }
        };
        for tick in (0..4100).step_by(2) {
            bench.input = scene.script.input(tick.min(3502));
            bench.run(0.002, feel(false));
        }
        assert_eq!(bench.cycle.teleop().state().hands[1].phase, Phase::Approaching);
        bench.run(0.06, feel(true));
        assert_eq!(bench.cycle.teleop().state().hands[1].phase, Phase::Loading);
    }
}

#[test]
fn a_pivot_turns_the_robot_and_a_drifting_imu_does_not() {
    // In rad/s and seconds, with the share of the turn that is real.
    for (rate, seconds, real) in [(0.2, 1.0, 1.0), (5e-4, 10.0, 0.0)] {
        let (mut bench, time) = (Bench::g1(), std::cell::Cell::new(0.0));
        let start = bench.cycle.teleop().state().stance.configuration.clone();
        bench.run(seconds, |seen| {
            time.set(time.get() + 0.002);
            seen.positions.clone_from(&start.joints);
            seen.quaternion_xyzw =
                (Quat::from_scaled_axis(Vec3::z() * rate * time.get()) * start.base.rotation()).coords.into();
        });
        let turned = bench.cycle.estimate().unwrap().configuration.base.rotation().angle_to(&start.base.rotation());
        assert!((turned / (rate * seconds) - real).abs() < 0.1, "{rate}: {turned}");
    }
}

#[test]
fn a_joint_that_sags_is_planned_with_less_torque() {
    let robot = Robot::open("g1").unwrap().with_torque_limits([("waist_pitch_joint", 9.0)]).unwrap();
    let waist = robot.joint("waist_pitch_joint").unwrap();
    let [sound, sagging] = [0.0, 0.06].map(|sag| {
        let mut bench = Bench::new(&robot, &Setup::default());
        bench.input.hands[0].target = Target::Pointing { position: [0.5, 0.2, 0.7], direction: [1.0, 0.0, 0.0] };
        bench.run(4.0, |seen| seen.positions[waist] += sag);
        let planned = Kinematics::new(robot.model(), &bench.cycle.teleop().state().stance.configuration);
        planned.gravity_torque(robot.model(), waist).abs()
    });
    assert!(sagging < 0.85 * sound, "{sound} {sagging}");
}

#[test]
fn the_head_keeps_further_off_a_ceiling_as_the_robot_travels_until_that_is_seen_anew() {
    let mut bench = Bench::g1();
    let top = |bench: &Bench| {
        let (robot, state) = (bench.cycle.teleop().robot(), bench.cycle.teleop().state());
        let at = Kinematics::new(robot.model(), &state.stance.configuration);
        let capsules = robot.humanoid().unwrap().capsules.iter();
        capsules.flat_map(|it| it.segment(&at).map(|end| end.z + it.radius)).fold(0.0, f64::max)
    };
    let height = top(&bench) + 0.04;
    let gap_after_seeing = |bench: &mut Bench, x: f64| {
        let ceiling = Surface::rectangle([x, 0.0, height], [0.0, 0.0, -1.0], [2.0, 2.0], 0.7).unwrap();
        bench.cycle.teleop_mut().set_surfaces(&[ceiling]).unwrap();
        bench.input.com = [0.0; 3];
        bench.run(3.0, |_| {});
        height - top(bench)
    };
    let first = gap_after_seeing(&mut bench, 0.0);
    for sway in 0..100 {
        bench.input.com[1] = [0.08, -0.08][sway % 2];
        bench.run(1.5, |_| {});
    }
    let [repeated, anew] = [0.0, 0.01].map(|x| gap_after_seeing(&mut bench, x));
    assert!(repeated > first + 0.01 && (anew - first).abs() < 0.005, "{first} {repeated} {anew}");
}

#[test]
fn re_anchoring_takes_the_targets_to_mean_where_the_robot_is() {
    let mut runner = Runner::ideal(&Scene::open("g1-wall").unwrap()).unwrap();
    let mut run = |ticks: u32, position: [f64; 3], mut order: Option<Order>| {
        let mut input = Input::default();
        input.hands[0].target = Target::Pointing { position, direction: [1.0, 0.0, 0.0] };
        (0..ticks).for_each(|_| _ = runner.step(Intent { order: order.take(), ..input.into() }));
        (runner.cycle.status(), runner.teleop().state().hands[0].pose.position)
    };
    let (_, first) = run(2000, [0.25, 0.25, 0.85], None);
    assert_eq!(run(100, [0.05, 0.4, 1.1], Some(Order::Reanchor)).0, Status::Holding(Reason::Anchoring));
    let (status, anchored) = run(1000, [0.05, 0.4, 1.1], None);
    assert!(status == Status::Following && distance(anchored, first) < 2e-3, "{anchored:?}");
    let (_, moved) = run(1000, [0.05, 0.4, 1.15], None);
    assert!(distance(moved, [0.25, 0.25, 0.9]) < 2e-3, "{moved:?}");
}

#[test]
fn any_observation_gives_a_safe_command() {
    let mut random = fastrand::Rng::with_seed(4);
    for round in 0..40 {
        let (mut bench, size) = (Bench::g1(), [0.01, 0.1, 1.0, 1e8][round % 4]);
        for _ in 0..50 {
            let noise: Vec<f64> = (0..100).map(|_| size * (random.f64() - 0.5)).collect();
            bench.run(0.002, |seen| {
                let lists = [
                    &mut seen.positions[..],
                    &mut seen.rates,
                    &mut seen.torques,
                    &mut seen.gyroscope,
                    &mut seen.quaternion_xyzw,
                ];
                lists.into_iter().flatten().zip(&noise).for_each(|(value, noise)| *value += noise);
            });
        }
    }
}

#[test]
fn a_copy_allocates_nothing_and_goes_on_with_the_same_bits() {
    let scene = Scene::open("g1-wall").unwrap();
    let [mut first, mut copy] = [(); 2].map(|()| Runner::ideal(&scene).unwrap());
    let mut hostile = Hostile::new(first.teleop(), 5);
    for tick in 0..30_000 {
        let input = if tick < 9000 { scene.script.input(tick) } else { hostile.input(first.teleop()) };
        if tick % 1500 == 700 {
            assert_eq!(allocations(|| copy.copy_from(&first)), 0);
        }
        first.step(input);
        if (700..900).contains(&(tick % 1500)) {
            copy.step(input);
            assert_eq!(copy.teleop().state(), first.teleop().state(), "{tick}");
        }
    }
}

#[test]
fn looking_ahead_between_steps_allocates_nothing_and_changes_no_bit() {
    let scene = Scene::open("g1-far").unwrap();
    let [mut plain, mut early] = [(); 2].map(|()| Bench::new(&scene.robot, &scene.setup));
    let object = Target::Pointing { position: scene.file.object.unwrap().position, direction: [1.0, 0.0, 0.0] };
    let (mut rng, mut checks, mut spots) = (fastrand::Rng::with_seed(3), 0, 0);
    for cycle in 0..3000 {
        // Each play is cut short now and then, with parts of it played early.
        let mut input = Input::default();
        (input.suggest, input.object) = (cycle % 1500 != 100, Some(object));
        input.walk = Some(Walk::Preview(Step::new(
            Side::Left,
            [0.01 * f64::from(cycle / 50 % 2 + cycle / 600), 0.12, 0.0],
            0.0,
        )));
        input.walk = if cycle % 600 < 100 { input.walk } else { plain.input.walk };
        for bench in [&mut plain, &mut early] {
            bench.input = input;
            bench.run(0.002, |_| {});
        }
        for _ in 0..rng.usize(..3) {
            assert_eq!(allocations(|| early.cycle.look_ahead()), 0);
        }
        let [first, second] = [&plain, &early].map(|bench| {
            let teleop = bench.cycle.teleop();
            (teleop.state(), teleop.suggestions(), teleop.footfall(), bench.cycle.command())
        });
        assert_eq!(first, second, "{cycle}");
        checks += usize::from(first.2.is_some_and(|footfall| footfall.margin.is_some()));
        spots = first.1.spots.len().max(spots);
    }
    assert!(checks > 0 && spots > 1, "{checks} {spots}");
}

#[test]
fn a_wrist_on_its_stop_hides_no_force() {
    let (mut bench, robot) = (Bench::g1(), Robot::open("g1").unwrap());
    let (model, hand) = (robot.model(), robot.humanoid().unwrap().hands[0]);
    let wrist = robot.joint("left_wrist_pitch_joint").unwrap();
    let mut bent = bench.cycle.teleop().state().stance.configuration.clone();
    for step in 1..=20 {
        bent.joints[wrist] = robot.joints()[wrist].upper * f64::from(step) / 20.0;
        bench.run(0.004, |seen| seen.positions[wrist] = bent.joints[wrist]);
    }
    let (kinematics, mut torques) = (Kinematics::new(model, &bent), vec![0.0; model.dof()]);
    let force = Vec3::new(-4.0, 0.0, 0.0);
    let push = kinematics.force_at(force, &kinematics.link_point(model, hand.link, &hand.tip));
    kinematics.add_generalised_force(model, model.links[hand.link.0].body, &push, &mut torques);
    // The stop bears the wrist's part.
    assert!(std::mem::take(&mut torques[6 + wrist]).abs() > 0.3);
    bench.run(0.2, |seen| {
        seen.positions[wrist] = bent.joints[wrist];
        seen.torques.iter_mut().zip(&torques[6..]).for_each(|(torque, part)| *torque -= part);
    });
    let felt = Vec3::from(bench.cycle.estimate().unwrap().forces[2]);
    assert!((felt - force).norm() < 0.4, "{felt}");
}

#[test]
fn feet_that_tip_late_in_a_run_are_not_put_down_to_the_imu() {
    let learned = [0.0, 100.0].map(|wait| {
        let mut bench = Bench::g1();
        let ankles = ["left", "right"]
            .map(|side| bench.cycle.teleop().robot().joint(&format!("{side}_ankle_pitch_joint")).unwrap());
        bench.run(wait, |_| {});
        bench.run(6.0, |seen| ankles.into_iter().for_each(|ankle| seen.positions[ankle] += 0.02));
        Vec3::from(bench.cycle.estimate().unwrap().imu_tilt).norm()
    });
    assert!(learned[0] > 0.012 && learned[1] < 0.004, "{learned:?}");
}

#[test]
fn a_foothold_keeps_further_from_a_block_once_the_robot_has_moved_a_lot() {
    let block = |x: f64| [Surface::rectangle([x, 0.38, 0.05], [0.0, 0.0, 1.0], [0.3, 0.2], 0.7).unwrap()];
    let mut setup = Setup::default();
    setup.surfaces.extend(block(0.04));
    let mut bench = Bench::new(&Robot::open("g1").unwrap(), &setup);
    let collides = |bench: &mut Bench| {
        let step = handhold::Step::new(handhold::Side::Left, [0.046, 0.2, 0.0], 0.0);
        bench.input.walk = Some(handhold::Walk::Preview(step));
        bench.run(0.002, |_| {});
        bench.input.walk = None;
        bench.run(0.002, |_| {});
        let stage = bench.cycle.teleop().footfall().unwrap().stage;
        stage == handhold::StepStage::Refused(handhold::Obstruction::Collision)
    };
    assert!(!collides(&mut bench));
    for sway in 0..100 {
        bench.input.com[1] = if sway % 2 == 0 { 0.08 } else { -0.08 };
        bench.run(1.5, |_| {});
    }
    assert!(collides(&mut bench));
    bench.cycle.teleop_mut().set_surfaces(&block(0.041)).unwrap();
    assert!(!collides(&mut bench));
}
