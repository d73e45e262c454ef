//! Steps and grips on a robot that is not its model.

use handhold_lab::study::simulate;
use handhold_runtime::{Scripted, Summary, Tally, Unpaced};
use handhold_scene::{Flaw, Scene};

fn play_flawed(mut scene: Scene) -> Summary {
    (scene.file.flaws.kinds, scene.file.flaws.seed) = (Flaw::ALL.into(), 1);
    let mut run = simulate(&scene).unwrap();
    let mut tally = Tally::new(&run, None, &[]).unwrap();
    run.run(&mut Scripted::new(&scene, false).unwrap(), &mut Unpaced, &mut [&mut tally]).unwrap();
    tally.finish(&run)
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_steps_up_onto_a_block_and_fetches() {
    let summary = play_flawed(Scene::open("g1-step").unwrap());
    assert!(summary.fell == Some(false) && summary.grasp.unwrap().success, "{summary:?}");
    assert_eq!(summary.steps.iter().filter(|step| step.landed && step.position_error < 0.04).count(), 2);
}

#[test]
#[ignore = "needs MuJoCo"]
fn mujoco_reaches_15_cm_further_from_a_rail_within_the_grip_s_strength() {
    let mut scene = Scene::open("g1-rail").unwrap();
    let held = play_flawed(scene.clone());
    assert!(held.fell == Some(false) && held.grasp.unwrap().success, "{held:?}");
    assert!((10.0..scene.setup.handles[0].strength).contains(&held.grip_force.unwrap()), "{held:?}");

    scene.setup.handles.clear();
    let free = play_flawed(scene);
    let gain = free.grasp.unwrap().position_error - held.grasp.unwrap().position_error;
    assert!(free.fell == Some(false) && gain > 0.15, "{gain}");
}
