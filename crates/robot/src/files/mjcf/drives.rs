//! Torque limits from joints and actuators, rotors, and joints that follow others.

use super::compiler::{Compiler, choice, number};
use super::defaults::Defaults;
use crate::Error;
use crate::description::{JointKind, LinkSpec, Mimic};
use crate::files::element::Element;
use std::collections::{BTreeMap, HashSet};

const UNLIMITED: Range = [f64::NEG_INFINITY, f64::INFINITY];
/// The limit of a drive that acts only one way. A limit of 0 would mean none.
const FEEBLE: f64 = 1e-6;

type Range = [f64; 2];
type Joints = BTreeMap<String, (usize, Element)>;

fn scaled([lower, upper]: Range, factor: f64) -> Range {
    match factor {
        0.0 => [0.0; 2],
        ..0.0 => [upper * factor, lower * factor],
        _ => [lower * factor, upper * factor],
    }
}

fn clipped(range: Range, limits: Option<Range>) -> Range {
    limits.map_or(range, |[lower, upper]| range.map(|end| end.clamp(lower, upper)))
}

fn add(sum: &mut Option<Range>, [lower, upper]: Range) {
    *sum = Some(sum.map_or([lower, upper], |[low, high]| [low + lower, high + upper]));
}

fn first(element: &Element, name: &str, default: f64) -> Result<f64, Error> {
    let first = element.list(name)?.map_or(default, |list| list[0]);
    crate::check::finite(name, &[first]).map(|()| first).map_err(|error| element.fault(error))
}

pub(super) fn connect(
    root: &Element,
    compiler: &Compiler,
    defaults: &Defaults,
    joints: &Joints,
    links: &mut [LinkSpec],
    warnings: &mut Vec<String>,
) -> Result<(), Error> {
    for constraint in root.children("equality").flat_map(|section| &section.children) {
        let constraint = defaults.apply(constraint, "equality", "main")?;
        if choice(&constraint, "active", &["true", "false"])? == "true"
            && !couple(&constraint, compiler, joints, links)?
        {
            let ends = constraint.attributes.iter().filter(|(name, _)| name.ends_with(['1', '2']));
            let ends = ends.map(|(_, end)| format!("`{end}`")).collect::<Vec<_>>().join(" and ");
            let what =
                if matches!(&*constraint.name, "connect" | "weld") { "the closed chain" } else { "the coupling" };
            warnings.push(format!(
                "{what} of the equality {}, on {ends}, cannot be modelled; it is left open, so the torques and \
                 margins that rest on it are wrong",
                constraint.title()
            ));
        }
    }
    let mut torques = actuate(root, compiler, defaults, joints, links.len(), warnings)?;
    let (mut uneven, mut sprung) = (Vec::new(), Vec::new());
    for (name, (link, joint)) in joints {
        if let Some(limits) = compiler.limits(joint, "actuatorfrcrange", "actuatorfrclimited")? {
            // With no actuator, the limit is still its maker's word on the motor, unless another joint drives it.
            let reach = torques[*link].or(links[*link].mimic.is_none().then_some(UNLIMITED));
            torques[*link] = reach.map(|reach| clipped(reach, Some(limits)));
        }
        sprung.extend((first(joint, "stiffness", 0.0)? != 0.0).then_some(name));
    }
    for (link, _) in joints.values() {
        if let (Some(Mimic { joint, multiplier, .. }), Some(torque)) = (&links[*link].mimic, torques[*link]) {
            add(&mut torques[joints[joint].0], scaled(torque, *multiplier));
        }
    }
    for (name, (link, _)) in joints {
        let Some([lower, upper]) = torques[*link] else { continue };
        uneven.extend((-lower != upper).then_some(name));
        links[*link].effort = Some(upper.min(-lower).max(FEEBLE)).filter(|limit| limit.is_finite()).unwrap_or_default();
    }
    for (names, finding) in [
        (uneven, "torque limits that differ each way, of which the weaker is taken"),
        (sprung, "springs, which are not modelled"),
    ] {
        warnings.extend(crate::error::listed(finding, &names));
    }
    Ok(())
}

/// By joint, its `armature`. MuJoCo's default of 0 says nothing about the motor, and is left out.
pub(super) fn rotor_inertias(joints: &Joints) -> Result<BTreeMap<String, f64>, Error> {
    let mut inertias = BTreeMap::new();
    for (name, (_, joint)) in joints {
        let armature = first(joint, "armature", 0.0)?;
        inertias.extend((armature > 0.0).then(|| (name.clone(), armature)));
    }
    Ok(inertias)
}

/// By link: the least and the most torque that the actuators on its joint can give together, if it has any.
fn actuate(
    root: &Element,
    compiler: &Compiler,
    defaults: &Defaults,
    joints: &Joints,
    links: usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<Range>>, Error> {
    let (mut torques, mut disabled) = (vec![None; links], HashSet::new());
    for option in root.children("option") {
        disabled.extend(option.list("actuatorgroupdisable")?.into_iter().flatten().map(|group| group as i64));
    }
    let all = root.descendants().filter(|element| element.name.ends_with("joint"));
    let all: HashSet<&str> = all.filter_map(|joint| joint.attribute("name")).collect();
    for actuator in root.children("actuator").flat_map(|section| &section.children) {
        let actuator = defaults.apply(actuator, "actuator", "main")?;
        let Some(name) = actuator.attribute("joint").or(actuator.attribute("jointinparent")) else {
            let title = actuator.title();
            warnings
                .push(format!("the actuator {title} acts through a tendon, site or body, so it sets no torque limit"));
            continue;
        };
        if !all.contains(name) {
            return Err(actuator.fault(Error::unknown("joint", name, joints.keys().map(String::as_str))));
        }
        // Only a plain gain makes the control a force. A servo's control is a position or a speed.
        let is = |name: &str, words: &[&str]| words.contains(&actuator.attribute(name).unwrap_or(words[0]));
        let is_motor = matches!(&*actuator.name, "motor" | "general")
            && is("gaintype", &["fixed"])
            && is("biastype", &["none"])
            && is("dyntype", &["none", "filter", "filterexact"]);
        let control = compiler.limits(&actuator, "ctrlrange", "ctrllimited")?.filter(|_| is_motor);
        let force =
            control.map_or(Ok(UNLIMITED), |range| first(&actuator, "gainprm", 1.0).map(|gain| scaled(range, gain)))?;
        let force = clipped(force, compiler.limits(&actuator, "forcerange", "forcelimited")?);
        let is_enabled = !disabled.contains(&(first(&actuator, "group", 0.0)? as i64));
        if let Some((link, _)) = joints.get(name).filter(|_| is_enabled) {
            add(&mut torques[*link], scaled(force, first(&actuator, "gear", 1.0)?));
        }
    }
    Ok(torques)
}

/// Makes one joint mimic another, if that is all that a constraint does.
fn couple(constraint: &Element, compiler: &Compiler, joints: &Joints, links: &mut [LinkSpec]) -> Result<bool, Error> {
    let [follower, leader] = ["joint1", "joint2"].map(|end| joints.get(constraint.attribute(end)?));
    let (Some(follower), Some(leader)) = (follower, leader) else { return Ok(false) };
    let mut terms = constraint.list("polycoef")?.unwrap_or_default();
    terms.extend([0.0, 1.0].into_iter().skip(terms.len()));
    let next = |&link: &usize| links[link].mimic.as_ref().map(|mimic| joints[&mimic.joint].0);
    let is_circular = std::iter::successors(Some(leader.0), next).take(1_000).any(|link| link == follower.0);
    if is_circular || links[follower.0].mimic.is_some() || terms[2..].iter().any(|&term| term != 0.0) {
        return Ok(false);
    }
    let rest = |(link, joint): &(usize, Element)| {
        let unit = if links[*link].kind == JointKind::Revolute { compiler.angle } else { 1.0 };
        number(joint, "ref").map(|position| position.unwrap_or_default() * unit)
    };
    let offset = rest(follower)? + terms[0] - terms[1] * rest(leader)?;
    links[follower.0].mimic = Some(Mimic { joint: links[leader.0].joint.clone(), multiplier: terms[1], offset });
    Ok(true)
}
