//! The cycle on a robot that is not its model.

use crate::{at, scene};
use handhold::{Error, Observation, Status, Teleop};
use handhold_link::Sim;
use handhold_robot::Kinematics;
use handhold_robot::spatial::Vec3;
use handhold_runtime::{Reading, RobotLink, Runner, Session};
use handhold_scene::{Flaw, Scene};

pub fn flawed(mut scene: Scene, kinds: &[Flaw], seed: u64) -> Scene {
    (scene.file.flaws.kinds, scene.file.flaws.seed) = (kinds.into(), seed);
    scene
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_fetches_with_every_flaw_and_no_buzz_or_allocation() {
    for (name, seed) in [("g1-wall", 1), ("talos-ceiling", 2)] {
        let scene = flawed(Scene::open(name).unwrap(), &Flaw::ALL, seed);
        let mut run = Runner::new(&scene, Sim::new(&scene, 0.002).unwrap()).unwrap();
        let mut joints = vec![(0.0, 0.0); scene.robot.joints().len()];
        let allocations = allocation_counter::measure(|| {
            for tick in 0..scene.ticks() {
                run.step(scene.script.input(tick));
                for ((smooth, rough), torque) in joints.iter_mut().zip(&run.truth.as_ref().unwrap().torques) {
                    *smooth += (torque - *smooth) / 20.0;
                    *rough += (torque - *smooth).powi(2) / scene.ticks() as f64;
                }
            }
        });
        assert_eq!((allocations.count_total, run.link.fell(), run.cycle.status()), (0, false, Status::Following));
        assert!(run.grasp.unwrap().success, "{name}: {:?}", run.grasp);
        for ((_, rough), joint) in joints.iter().zip(scene.robot.joints()) {
            assert!(rough.sqrt() < 0.05 * joint.torque_limit, "{name}: {} buzzes", joint.name);
        }
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_each_flaw_changes_the_run_and_a_seed_repeats_it() {
    let key = "{ time = 0, close = 'left' }, { time = 0.5, right_hand = { position = [0.3, -0.2, 0.8], direction = [1, 0, 0] } }";
    let mut plain = scene(&format!(
        "robot = 'g1'\noperator = [{key}, {{ time = 1, load = 'right' }}]\nsurfaces = [{{ center = [0.34, -0.2, 0.8], normal = [-1, 0, 0], size = [0.2, 0.2] }}]"
    ));
    let home = Teleop::new(&plain.robot, &plain.setup).unwrap().home(handhold::Side::Left);
    let approach = (home.rotation() * Vec3::x()).into();
    plain.file.object = Some(handhold_scene::file::Object { position: home.position, approach, mass: 0.0 });
    let end = |kinds: &[Flaw], seed| at(&flawed(plain.clone(), kinds, seed), 2.2).link.motion().0.clone();
    let unflawed = end(&[], 1);
    Flaw::ALL.into_iter().for_each(|flaw| assert_ne!(end(&[flaw], 1), unflawed, "{flaw:?}"));
    assert!(end(&Flaw::ALL, 3) == end(&Flaw::ALL, 3) && end(&Flaw::ALL, 3) != end(&Flaw::ALL, 4));
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_estimates_the_com_the_mass_and_the_imu_s_tilt() {
    for seed in 1..=3 {
        let mut scene = flawed(scene("robot = 'talos'"), &[Flaw::Mass, Flaw::Imu], seed);
        scene.file.flaws.severity = 2.0;
        let run = at(&scene, 6.0);
        let (estimate, truth) = (run.cycle.estimate().unwrap(), run.link.motion().0);
        let modelled = Kinematics::new(scene.robot.model(), truth).com;
        let loads = run.teleop().state().stance.loads.iter().map(|load| {
            let point = Kinematics::new(scene.robot.model(), truth).link_point(
                scene.robot.model(),
                load.link,
                &load.point.into(),
            );
            (point - modelled) * (-load.force[2] / 9.81)
        });
        let estimated = modelled + loads.sum::<Vec3>() / (scene.robot.mass() + estimate.extra_mass);
        let [before, after] = [modelled, estimated].map(|com| (com - run.link.com()).xy().norm());
        assert!(after < 0.002 && after < 0.5 * before, "{seed}: {before} to {after}");
        let extra = run.link.mass() - scene.robot.mass();
        assert!((estimate.extra_mass - extra).abs() < 0.5 * extra.abs(), "{seed}: {} for {extra}", estimate.extra_mass);
        let tilt = estimate.configuration.base.rotation().angle_to(&truth.base.rotation());
        assert!(tilt < 0.003 && Vec3::from(estimate.imu_tilt).norm() > 0.004, "{seed}: {tilt} {:?}", estimate.imu_tilt);
    }
}

/// The simulated robot, with one motor at a temperature.
struct Heated(Sim, usize, f64);

impl RobotLink for Heated {
    fn period(&self) -> Option<f64> {
        self.0.period()
    }

    fn read(&mut self, observation: &mut Observation) -> Result<Reading, Error> {
        observation.temperatures.resize(observation.positions.len(), 40.0);
        observation.temperatures[self.1] = self.2;
        self.0.read(observation)
    }

    fn write(&mut self, session: &Session) -> Result<(), Error> {
        self.0.write(session)
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_shifts_load_off_a_warm_motor() {
    // Standing takes about 3 N·m of each ankle, which is over half of what this one has.
    let mut scene = scene("robot = 'g1'");
    scene.robot = scene.robot.with_torque_limits([("left_ankle_pitch_joint", 5.0)]).unwrap();
    let ankle = scene.robot.joint("left_ankle_pitch_joint").unwrap();
    let [cool, warm] = [60.0, 118.0].map(|degrees| {
        let mut run = Runner::new(&scene, Heated(Sim::new(&scene, 0.002).unwrap(), ankle, degrees)).unwrap();
        (0..7900).for_each(|tick| _ = run.step(scene.script.input(tick)));
        (run.teleop().region().area(), run.cycle.command().torques[ankle].abs(), run.cycle.status())
    });
    assert!(warm.0 < cool.0 && warm.1 < 0.9 * cool.1 && warm.2 == Status::Following, "{cool:?} {warm:?}");
}
