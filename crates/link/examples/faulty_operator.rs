//! A front end that goes wrong while a Unitree robot balances. `checks/unitree` runs it against its stand-in.
//!
//! Usage: `faulty_operator SCENE INTERFACE DOMAIN panic|panic-elsewhere|stall`. It prints how often the control thread
//! allocated from its first tick until then, and the Unix time at which it went wrong.

use handhold::Error;
use handhold_link::{Choice, Kind, Network};
use handhold_runtime::{Scripted, Tally};
use handhold_scene::Scene;
use std::time::{Duration, UNIX_EPOCH};

const PERIOD: f64 = 0.002;
/// It goes wrong after this many ticks of balance, and then tries to go on for as many.
const TICKS: u64 = 300;
/// A stall outlasts the scene's `blind_time` by this long.
const STALL: Duration = Duration::from_millis(300);

fn main() -> Result<(), Error> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [scene, interface, domain, fault] = &arguments[..] else { return Err(Error::new("four arguments are needed")) };
    let (scene, domain) = (Scene::open(scene)?, domain.parse().map_err(Error::new)?);
    let network = Network { interface: interface.clone(), domain, ..Network::default() };
    let mut runner = Choice { kind: Some(Kind::Unitree), period: Some(PERIOD), network }.open(&scene)?;
    let (mut script, mut tally) = (Scripted::new(&scene, false)?, Tally::new(&runner, None, &[0.1])?);
    let allocations = allocation_counter::measure(|| {
        while runner.script_ticks < TICKS && runner.tick(&mut script, &mut [&mut tally]).unwrap_or(false) {}
    });
    println!("{} {}", allocations.count_total, UNIX_EPOCH.elapsed().map_err(Error::new)?.as_secs_f64());
    match fault.as_str() {
        "panic" => panic!("on the control thread"),
        "panic-elsewhere" => drop(std::thread::spawn(|| panic!("on another thread"))),
        _ => std::thread::sleep(STALL + Duration::from_secs_f64(scene.setup.settings.blind_time)),
    }
    (0..TICKS).try_for_each(|_| runner.tick(&mut script, &mut []).map(drop))?;
    println!("{}", runner.cycle.status());
    Ok(())
}
