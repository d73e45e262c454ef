//! What a robot meets that its plan did not know of, and what keeps its plan within what it can do.

use crate::flaws::flawed;
use crate::{at, miss, scene, until};
use handhold::{Input, Notice, Obstruction, Phase, Side, Step, Target, Walk};
use handhold_lab::soak::{self, Hostile};
use handhold_lab::study::simulate;
use handhold_link::{Choice, Sim};
use handhold_robot::spatial::{Spatial, Vec3};
use handhold_robot::{Dynamics, GRAVITY, Kinematics};
use handhold_runtime::Runner;
use handhold_scene::{Flaw, Scene};

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_stays_up_under_a_hostile_operator() {
    for (name, seed) in [("g1-wall", 2), ("talos-wall", 4), ("talos-ceiling", 11)] {
        let scene = flawed(Scene::open(name).unwrap(), &Flaw::ALL, seed);
        let soak = soak::run(&scene, &Choice::physics(true), 35_000, seed, || {}).unwrap();
        assert!(soak.fell == Some(false) && soak.com_error < Some(0.05) && soak.braced_time > 2.0, "{name}: {soak:?}");
    }
}

fn standing(mut input: Input) -> Input {
    input.walk = None;
    input
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_is_asked_only_for_motions_that_its_feet_can_give() {
    let scene = scene("robot = 'talos'");
    let (model, mut run) = (scene.robot.model(), simulate(&scene).unwrap());
    let (mut operator, mut dynamics) = (Hostile::new(run.teleop(), 3), Dynamics::new(model));
    let (mut columns, mut last) = (vec![Spatial::default(); model.dof()], Spatial::default());
    let mut furthest = 0f64;
    for _ in 0..1500 {
        (0..10).for_each(|_| _ = run.step(standing(operator.input(run.teleop()))));
        let (state, mut now) = (run.teleop().state(), Spatial::default());
        let kinematics = Kinematics::new(model, &state.stance.configuration);
        dynamics.update(model, &kinematics);
        dynamics.centroidal_momentum_matrix(model, &kinematics, &mut columns);
        columns.iter().zip(&state.velocity).for_each(|(column, rate)| now += *column * *rate);
        let (force, moment) = ((now.linear - last.linear) / 0.01, (now.angular - last.angular) / 0.01);
        let lean = (Vec3::z().cross(&moment) - force * kinematics.com.z) / (model.mass * GRAVITY + force.z);
        let pressure = kinematics.com + lean;
        // The soles together are 21 cm long and 30 cm wide.
        assert!(pressure.x.abs() < 0.105 && pressure.y.abs() < 0.15, "{pressure} at {}", state.time);
        (last, furthest) = (now, furthest.max(lean.xy().norm()));
    }
    assert!(furthest > 0.02, "{furthest}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_keeps_its_knees_bent_in_a_high_reach() {
    let reach = "{ time = 2.5, left_hand = { position = [0.15, 0.4, 2.3], direction = [0, 0, 1] } }";
    let scene = scene(&format!("robot = 'talos'\noperator = [{reach}]"));
    let (knee, mut ideal) = (scene.robot.joint("leg_left_4_joint").unwrap(), Runner::ideal(&scene).unwrap());
    (0..5000).for_each(|tick| _ = ideal.step(scene.script.input(tick)));
    let (free, kept) = (ideal.stance().configuration.joints[knee], at(&scene, 5.0).link.motion().0.joints[knee]);
    assert!(free < 0.5 && (0.52..0.6).contains(&kept), "{free} {kept}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_a_hand_gives_way_to_a_wall_that_the_loop_does_not_know() {
    let wall = "surfaces = [{ center = [0.4, -0.2, 0.9], normal = [-1, 0, 0], size = [0.5, 0.5] }]";
    let (mut run, mut input) = (at(&scene(&format!("robot = 'g1'\n{wall}")), 0.5), Input::default());
    run.see(&[]).unwrap();
    for tick in 0..6000 {
        let position = [0.25 + 1e-4 * f64::from(tick.min(3000)), -0.2, 0.9];
        input.hands[1].target = Target::Pointing { position, direction: [1.0, 0.0, 0.0] };
        run.step(input);
    }
    let planned = run.teleop().state().hands[1].pose.position[0];
    assert!(!run.link.fell() && miss(&run).norm() < 0.02 && planned < 0.45, "{planned} {}", miss(&run));
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_an_elbow_gives_way_to_a_wall_that_the_loop_does_not_know() {
    let wall = "surfaces = [{ center = [-0.22, -0.35, 1.1], normal = [1, 0, 0], size = [0.3, 0.5] }]";
    let reach = "{ time = 3.5, right_hand = { position = [0.05, -0.42, 0.85], direction = [1, 0, -0.3] } }";
    let text = format!("robot = 'talos'\n{wall}\noperator = [{{ time = 0.5, right_hand = 'home' }}, {reach}]");
    let (mut run, mut furthest) = (simulate(&flawed(scene(&text), &Flaw::ALL, 3)).unwrap(), 0f64);
    run.see(&[]).unwrap();
    for tick in 0..6000 {
        run.step(run.scene.script.input(tick));
        furthest = furthest.max(miss(&run).norm());
    }
    assert!(!run.link.fell() && (0.012..0.06).contains(&furthest), "{furthest}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_starts_clear_of_a_table_that_is_where_its_arm_would_be() {
    let table = "surfaces = [{ center = [0.3, -0.4, 0.9], normal = [0, 0, 1], size = [0.35, 0.35] }]";
    let [bare, beside] = ["", table].map(|world| at(&scene(&format!("robot = 'talos'\n{world}")), 2.0));
    let [free, kept] = [&bare, &beside].map(|run| Vec3::from(run.teleop().state().hands[1].pose.position));
    assert!(!beside.link.fell() && miss(&beside).norm() < 0.005 && (free - kept).norm() > 0.02, "{free} {kept}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_does_not_stand_on_the_edge_of_a_block() {
    let raised = "footholds = { left = { offset = [0, 0, 0.05] } }";
    let unknown = "surfaces = [{ center = [0.36, 0.12, 0.045], normal = [0, 0, 1], size = [0.2, 0.2] }]";
    for world in [raised, unknown] {
        let mut run = at(&scene(&format!("robot = 'g1'\n{world}")), 0.5);
        run.see(&[]).unwrap();
        let (from, mut refused) = (Vec3::from(run.teleop().state().limbs[0].pose.position), false);
        let mut walk = Some(Walk::Step(Step::new(Side::Left, [0.22, 0.12, 0.0], 0.0)));
        for _ in 0..8000 {
            let mut input = Input::default();
            input.walk = walk.take();
            run.step(input);
            refused |= run.teleop().state().notices.contains(&Notice::StepRefused(Side::Left, Obstruction::Collision));
        }
        until(&mut run, 10.0);
        let foot = &run.teleop().state().limbs[0];
        let moved = (Vec3::from(foot.pose.position) - from).norm();
        assert!(refused && !run.link.fell() && foot.phase == Phase::Loaded && moved < 0.025, "{world}: {moved}");
    }
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_a_hand_is_loaded_well_inside_the_rim_and_stops_gently() {
    let wall = "surfaces = [{ center = [0.45, -0.4, 0.9], normal = [-1, 0, 0], size = [0.5, 0.5] }]";
    let reach = "{ time = 2.0, right_hand = { position = [0.45, -0.16, 0.9], direction = [1, 0, 0] } }";
    let text = format!("robot = 'g1'\n{wall}\noperator = [{reach}, {{ time = 2.5, load = 'right' }}]");
    let scene = flawed(scene(&text).with_settings(|set| set.retarget = handhold::Retarget::None), &Flaw::ALL, 1);
    let mut run = simulate(&scene).unwrap();
    for tick in 0..5000 {
        run.step(scene.script.input(tick));
        assert!(!run.teleop().state().notices.contains(&handhold::Notice::Braking), "{tick}");
    }
    // The rim is at -0.15, and the operator asked for a place 1 cm inside it.
    let hand = run.teleop().state().hands[1];
    assert!(hand.phase == handhold::Phase::Loaded && hand.pose.position[1] < -0.21, "{hand:?}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_a_light_hand_does_not_creep_over_the_rim() {
    let wall = "surfaces = [{ center = [0.45, -0.25, 1.06], normal = [-1, 0, 0], size = [0.5, 0.5] }]";
    let reach = "{ time = 2.0, right_hand = { position = [0.45, -0.2, 0.9], direction = [1, 0, 0] } }";
    let text = format!("robot = 'g1'\n{wall}\noperator = [{reach}, {{ time = 2.5, load = 'right' }}]");
    let scene = scene(&text).with_settings(|set| set.retarget = handhold::Retarget::None);
    // The wall is far more slippery than the loop is told, so the hand slides as soon as it bears any weight.
    let mut slippery = scene.clone();
    slippery.setup.surfaces[0] =
        handhold::Surface::rectangle([0.45, -0.25, 1.06], [-1.0, 0.0, 0.0], [0.5; 2], 0.02).unwrap();
    let mut run = Runner::new(&scene, Sim::new(&slippery, 1e-3).unwrap()).unwrap();
    for tick in 0..12_000 {
        let mut input = scene.script.input(tick);
        input.com[0] = 0.06 * f64::from(tick > 4000);
        run.step(input);
    }
    // The lower rim is at 0.81.
    let hand = run.teleop().state().hands[1];
    assert!(hand.phase == handhold::Phase::Loaded && (0.87..0.89).contains(&hand.pose.position[2]), "{hand:?}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_takes_the_load_off_a_waist_that_is_weaker_than_its_model() {
    let hands = "left_hand = { position = [0.9, 0.3, 1.3], direction = [1, 0, 0] }, \
        right_hand = { position = [0.9, -0.3, 1.3], direction = [1, 0, 0] }";
    let told = scene(&format!("robot = 'talos'\noperator = [{{ time = 4.0, {hands} }}]"));
    let weak = told.robot.clone().with_torque_limits([("torso_2_joint", 58.0)]).unwrap();
    let world = Scene::new("weak", told.file.clone(), weak).unwrap();
    let mut run = Runner::new(&told, Sim::new(&world, 1e-3).unwrap()).unwrap();
    let (waist, mut sags) = (told.robot.joint("torso_2_joint").unwrap(), [0f64; 2]);
    for tick in 0..9000 {
        run.step(told.script.input(tick));
        let planned = run.teleop().state().stance.configuration.joints[waist];
        let late = usize::from(tick > 6000);
        sags[late] = sags[late].max(run.link.motion().0.joints[waist] - planned);
    }
    assert!(!run.link.fell() && sags[0] > 0.1 && sags[1] < 0.02, "{sags:?}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_a_straight_arm_does_not_push_like_a_strut() {
    let scene = flawed(Scene::open("g1-behind").unwrap(), &Flaw::ALL, 56);
    let mut run = simulate(&scene).unwrap();
    let (mut operator, mut loaded, mut pushing) = (Hostile::new(run.teleop(), 56), 0, 0);
    for _ in 0..60_000 {
        run.step(operator.input(run.teleop()));
        let (limbs, felt) = (&run.teleop().state().limbs, run.cycle.estimate().unwrap().forces);
        let told: Vec<[f64; 3]> = run.cycle.forces().collect();
        let felt = [3, 2].into_iter().filter(|&hand| limbs[hand].phase.touches()).map(|hand| felt[hand]);
        for (felt, &told) in felt.zip(told.iter().rev()) {
            loaded += 1;
            pushing += u32::from((Vec3::from(felt) - Vec3::from(told)).norm() > 0.05 * run.link.mass() * GRAVITY);
        }
    }
    assert!(loaded > 30_000 && pushing < 500, "{pushing} of {loaded}");
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_a_sole_bears_on_a_ledge_that_its_toes_overhang() {
    let ledge = "surfaces = [{ center = [-0.035, 0.0, 0.002], normal = [0, 0, 1], size = [0.3, 0.5] }]";
    let told = scene("robot = 'g1'");
    let (world, start) = (scene(&format!("robot = 'g1'\n{ledge}")), simulate(&told).unwrap());
    let mut run = Runner::new(&told, Sim::starting_in(&world, start.teleop().state(), 1e-3).unwrap()).unwrap();
    until(&mut run, 2.0);
    let (model, foot) = (told.robot.model(), &told.robot.humanoid().unwrap().feet[0]);
    let kinematics = Kinematics::new(model, run.link.motion().0);
    let corners = foot.sole.iter().map(|corner| kinematics.link_point(model, foot.link, corner));
    let toe = corners.max_by(|a, b| a.x.total_cmp(&b.x)).unwrap();
    assert!(!run.link.fell() && toe.x > 0.12 && (0.0005..0.002).contains(&toe.z), "{toe}");
}
