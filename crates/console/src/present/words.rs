//! What bounds the margin, in plain words.

use handhold::{Limiter, LinkId, Robot, Side, Stance};

/// "a", "a and b", "a, b and c".
fn listed(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// A sentence on what would give way at the nearest edge, or nothing.
pub fn limit(robot: &Robot, stance: &Stance, limiters: &[Limiter]) -> String {
    let Ok(humanoid) = robot.humanoid() else { return String::new() };
    let joints = limiters.iter().filter_map(|limiter| match *limiter {
        Limiter::Torque(joint) => Some(robot.joints()[joint].name.trim_end_matches("_joint").replace('_', " ")),
        _ => None,
    });
    let joints: Vec<String> = joints.collect();
    let mut clauses = Vec::new();
    if !joints.is_empty() {
        clauses.push(format!("the {} would run out of torque", listed(&joints)));
    }
    // How many of a link's contacts give way like this, and how many it has.
    let count = |link: LinkId, way: fn(usize) -> Limiter| {
        let contacts = (0..stance.contacts.len()).filter(|&index| stance.contacts[index].link == link);
        (contacts.clone().filter(|&index| limiters.contains(&way(index))).count(), contacts.count())
    };
    let verb = |link: LinkId| match count(link, Limiter::Lift) {
        _ if count(link, Limiter::Grip).0 > 0 => Some("be pulled off"),
        _ if count(link, Limiter::ForceCap).0 > 0 => Some("bear no more"),
        _ if count(link, Limiter::Slip).0 > 0 => Some("slip"),
        (0, _) => None,
        (lifting, all) => Some(if lifting == all { "lift off" } else { "tip" }),
    };
    let kinds = [
        ("hand", "hands", humanoid.hands.map(|hand| verb(hand.link))),
        ("foot", "feet", humanoid.feet.each_ref().map(|foot| verb(foot.link))),
    ];
    for (one, both, verbs) in kinds {
        match verbs {
            [Some(left), Some(right)] if left == right => clauses.push(format!("both {both} would {left}")),
            _ => clauses.extend(
                Side::BOTH
                    .iter()
                    .zip(verbs)
                    .filter_map(|(side, verb)| Some(format!("the {side} {one} would {}", verb?))),
            ),
        }
    }
    if clauses.is_empty() { String::new() } else { format!("At the nearest edge, {}.", listed(&clauses)) }
}
