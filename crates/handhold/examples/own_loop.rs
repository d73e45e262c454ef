//! Your own loop: brace a G1 on a wall, and lean past its toes.

use handhold::{Input, Request, Robot, Setup, Side, Surface, Target, Teleop};

fn main() -> Result<(), handhold::Error> {
    let wall = [0.5, -0.25, 0.95];
    let mut setup = Setup::default();
    setup.surfaces.push(Surface::rectangle(wall, [-1.0, 0.0, 0.0], [0.5, 0.5], 0.7)?);
    let mut teleop = Teleop::new(&Robot::open("g1")?, &setup)?;

    let mut input = Input::default();
    for tick in 0..6000 {
        let hand = &mut input.hands[Side::Right as usize];
        hand.target = Target::Pointing { position: wall, direction: [1.0, 0.0, 0.0] };
        hand.request = (tick == 2500).then_some(Request::Load);
        input.com = [if tick < 3500 { 0.0 } else { 0.2 }, 0.0, 0.0];
        // Send `state.stance.configuration` and `state.velocity` to your whole-body controller.
        let state = teleop.tick(&input);
        assert!(state.margin > Some(0.038));
    }
    let state = teleop.state();
    println!("CoM {:.3?}, margin {:.3?}", state.com, state.margin);
    assert!(state.com[0] > 0.22, "the toes end at 0.13 m");
    Ok(())
}

#[test]
fn the_robot_leans_past_its_toes() -> Result<(), handhold::Error> {
    main()
}
