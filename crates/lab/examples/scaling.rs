//! How time and memory grow with the contact points, the cone edges and the joints. Prints a Markdown table.

use handhold::{Analyzer, Configuration, Contact, Error, Outcome, Pose, Robot, Stance};
use handhold_lab::bench;
use handhold_robot::description::{JointKind, LinkSpec};

/// A trunk on four limbs, which bend outward and down. Its size and mass do not depend on the number of joints.
fn robot(joints: usize) -> Result<Robot, Error> {
    let (mut links, per_limb) =
        (vec![LinkSpec { name: "trunk".into(), mass: 20.0, ..LinkSpec::default() }], joints / 4);
    for (limb, [x, y]) in [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].into_iter().enumerate() {
        for index in 0..per_limb {
            let (name, share) = (format!("{limb}_{index}"), 1.0 / per_limb as f64);
            let mut axis = [0.0; 3];
            axis[index % 3] = 1.0;
            links.push(LinkSpec {
                parent: Some(if index == 0 { "trunk".into() } else { format!("{limb}_{}", index - 1) }),
                joint: name.clone(),
                name,
                kind: JointKind::Revolute,
                axis,
                xyz: [0.3 * x * share, 0.2 * y * share, -0.7 * share],
                mass: 4.0 * share,
                effort: 30.0,
                ..LinkSpec::default()
            });
        }
    }
    Robot::from_links("scaling".into(), links)
}

/// The contact points lie on a circle at the end of each limb.
fn stance(robot: &Robot, contacts: usize, cone_edges: usize) -> Result<Stance, Error> {
    let joints = robot.joints().len();
    let mut random = fastrand::Rng::with_seed(1);
    let positions = (0..joints).map(|_| (random.f64() - 0.5) / (joints as f64).sqrt()).collect();
    let contact = |index: usize| {
        let (sine, cosine) = (index as f64 * 2.4).sin_cos();
        let link = robot.link(&format!("{}_{}", index % 4, joints / 4 - 1))?;
        Ok(Contact::new(link, [0.06 * cosine, 0.06 * sine, -0.05], [0.0, 0.0, 1.0], 0.7))
    };
    let contacts = (0..contacts).map(contact).collect::<Result<_, Error>>()?;
    let mut stance = Stance::new(Configuration::new(Pose::default(), positions), contacts);
    stance.cone_edges = cone_edges;
    Ok(stance)
}

fn main() -> Result<(), Error> {
    println!("| Contact points | Cone edges | Joints | Vertices | Region (µs) | Gradient (µs) | Memory (kB) |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let contacts = [4, 9, 30, 90].map(|contacts| [contacts, 4, 28]);
    let edges = [8, 16, 32].map(|edges| [9, edges, 28]);
    let joints = [12, 60, 152, 300].map(|joints| [9, 4, joints]);
    for [contacts, edges, joints] in contacts.into_iter().chain(edges).chain(joints).chain([[90, 32, 300]]) {
        let robot = robot(joints)?;
        let stance = stance(&robot, contacts, edges)?;
        let mut analyzer = None;
        let memory = allocation_counter::measure(|| _ = analyzer.insert(Analyzer::new(&robot)).solve(&stance));
        let region = analyzer.as_ref().map(Analyzer::region).filter(|region| region.outcome() == Outcome::Polygon);
        let vertices = region.ok_or_else(|| Error::new("a region has no area"))?.vertices().len();
        let (times, kilobytes) = (bench::stance(&robot, &stance)?, memory.bytes_max / 1000);
        let (region, gradient) = (times.region_us, times.gradient_us);
        println!("| {contacts} | {edges} | {joints} | {vertices} | {region:.0} | {gradient:.1} | {kilobytes} |");
    }
    Ok(())
}
