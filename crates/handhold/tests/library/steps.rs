//! Steps, walks and grips, on a robot that does as it is told.

use crate::controller::allocations;
use crate::{Trial, distance, scene_of};
use handhold::{Notice, Obstruction, Phase, Refusal, Request, Side, Step, StepStage, Walk};
use handhold_robot::spatial::Vec3;
use handhold_robot::{GRAVITY, Kinematics};

impl Trial {
    /// The middle of a sole, from the joints alone.
    fn sole(&self, side: Side) -> [f64; 3] {
        let robot = &self.session.scene.robot;
        let foot = &robot.humanoid().unwrap().feet[side as usize];
        let middle = foot.sole.iter().sum::<Vec3>() / foot.sole.len() as f64;
        Kinematics::new(robot.model(), &self.state().stance.configuration)
            .link_point(robot.model(), foot.link, &middle)
            .into()
    }

    /// Gives a command to the feet once, and runs on for a time.
    fn walk(&mut self, walk: Walk, seconds: f64) {
        let mut walk = Some(walk);
        self.until(self.state().time + seconds, |input| input.walk = walk.take());
    }

    fn stage(&self) -> StepStage {
        self.session.teleop().footfall().unwrap().stage
    }

    #[track_caller]
    fn assert_stands_with_promises_kept(&self) {
        let found = &self.audit.findings;
        assert_eq!(found.broken_promises(&self.session.scene.setup.settings), [""; 0], "{found:?}");
        assert!(found.least_margin > 0.0 && self.state().limbs[..2].iter().all(|foot| foot.phase == Phase::Loaded));
    }
}

#[test]
fn a_step_lands_on_the_floor_a_block_and_a_slope() {
    let block = "{ center = [0.3, 0.15, 0.08], normal = [0, 0, 1], size = [0.3, 0.3] }";
    let slope = "{ center = [0.3, 0.15, 0.05], normal = [-0.15, 0, 1], size = [0.3, 0.3] }";
    for (surface, place, yaw) in
        [("", [0.15, 0.16, 0.0], 15.0), (block, [0.3, 0.15, 0.08], 0.0), (slope, [0.3, 0.15, 0.05], 0.0)]
    {
        let mut trial = Trial::new(&scene_of(&format!("robot = 'g1'\nsurfaces = [{surface}]")));
        trial.walk(Walk::Step(Step::new(Side::Left, place, yaw)), 7.0);
        assert_eq!(trial.stage(), StepStage::Landed, "{surface}");
        assert!(distance(trial.sole(Side::Left), place) < 1e-3, "{surface}: {:?}", trial.sole(Side::Left));
        trial.assert_stands_with_promises_kept();
    }
}

#[test]
fn a_step_that_cannot_be_made_is_refused_with_its_cause_and_nothing_moves() {
    let wall = "surfaces = [{ center = [0.22, 0, 0.5], normal = [-1, 0, 0], size = [1, 1] }]";
    let ice = "surfaces = [{ center = [0.3, 0.15, 0.05], normal = [-0.2, 0, 1], size = [0.3, 0.3], friction = 0.1 }]";
    let cases = [
        ("", [1.1, 0.12, 0.0], Obstruction::Reach),
        ("", [0.2, 0.12, 0.3], Obstruction::NoGround),
        ("", [f64::NAN, 0.12, 0.0], Obstruction::Invalid),
        (wall, [0.36, 0.12, 0.0], Obstruction::Collision),
        (ice, [0.3, 0.15, 0.05], Obstruction::Friction),
    ];
    for (world, place, cause) in cases {
        let mut trial = Trial::new(&scene_of(&format!("robot = 'g1'\n{world}")));
        let (before, sole) = (trial.until(0.5, |_| {}).com, trial.sole(Side::Left));
        trial.walk(Walk::Step(Step::new(Side::Left, place, 0.0)), 1.0);
        trial.assert_told(Notice::StepRefused(Side::Left, cause));
        assert!(distance(trial.state().com, before) < 2e-3 && distance(trial.sole(Side::Left), sole) < 1e-6);
    }
}

#[test]
fn a_knee_that_cannot_bear_the_robot_alone_is_named() {
    let mut scene = scene_of("robot = 'g1'");
    scene.robot = scene.robot.with_torque_limits([("right_knee_joint", 3.0)]).unwrap();
    let (knee, mut trial) = (scene.robot.joint("right_knee_joint").unwrap(), Trial::new(&scene));
    trial.walk(Walk::Step(Step::new(Side::Left, [0.15, 0.12, 0.0], 0.0)), 1.0);
    assert_eq!(trial.stage(), StepStage::Refused(Obstruction::Torque(knee)));
}

#[test]
fn a_hold_at_any_moment_of_a_step_ends_on_two_feet() {
    for moment in [0.1, 1.0, 1.9, 2.4, 2.9, 3.4] {
        let mut trial = Trial::new(&scene_of("robot = 'g1'"));
        trial.walk(Walk::Step(Step::new(Side::Right, [0.19, -0.12, 0.0], 0.0)), moment);
        let state = trial.until(9.0, |input| input.hold = true);
        assert!(state.velocity.iter().all(|rate| rate.abs() < 1e-3) && state.margin > Some(0.05), "{moment}");
        assert!(trial.sole(Side::Right)[2].abs() < 1e-3);
        trial.assert_stands_with_promises_kept();
    }
}

#[test]
fn a_walk_goes_around_a_wall_allocates_nothing_and_can_always_brake() {
    let scene = scene_of("robot = 'g1'\nsurfaces = [{ center = [0.6, 0, 0.5], normal = [-1, 0, 0], size = [0.3, 1] }]");
    let mut trial = Trial::new(&scene);
    let (mut input, mut widest) = (handhold::Input::default(), 0f64);
    input.walk = Some(Walk::To { position: [1.2, 0.0], yaw_deg: 0.0 });
    while input.walk.is_some() || trial.session.teleop().is_walking() {
        let before = trial.state().com;
        assert_eq!(allocations(|| _ = trial.session.step(input)), 0);
        input.walk = None;
        trial.audit.add(trial.session.teleop());
        let (com, corners) = (trial.state().com, trial.session.teleop().region().vertices());
        // The point over which the CoM would come to rest is to the left of every edge.
        let capture = [0, 1].map(|axis| com[axis] + (com[axis] - before[axis]) / 1e-3 * (com[2] / GRAVITY).sqrt());
        let mut edges = corners.iter().zip(corners.iter().cycle().skip(1));
        let inside =
            edges.all(|(a, b)| (b[0] - a[0]) * (capture[1] - a[1]) >= (b[1] - a[1]) * (capture[0] - a[0]) - 1e-9);
        assert!(inside && corners.len() > 2 && trial.state().time < 150.0, "at {}", trial.state().time);
        widest = widest.max(com[1].abs());
    }
    let between = (Vec3::from(trial.sole(Side::Left)) + Vec3::from(trial.sole(Side::Right))) / 2.0;
    assert!(distance(between.into(), [1.2, 0.0, 0.0]) < 0.015 && widest > 0.35, "{between} {widest}");
    trial.assert_stands_with_promises_kept();
}

#[test]
fn a_rail_lets_the_com_past_the_toes_and_is_not_let_go_while_it_holds() {
    let mut trial = Trial::open("g1-rail");
    let state = trial.until(10.0, |_| {});
    assert!(state.com[0] > 0.3 && state.hands[1].handle == Some(0));
    trial.until(10.001, |input| input.hands[1].request = Some(Request::Open));
    trial.assert_told(Notice::Refused(Side::Right, Refusal::Gripping));
    assert_eq!(trial.until(20.0, |_| {}).hands[1].handle, None);
    assert!(trial.session.grasp.unwrap().success);
    trial.assert_stands_with_promises_kept();
}
