//! URDF to a list of links. Elements that Handhold has no use for are skipped.

use super::element::Element;
use crate::Error;
use crate::description::{Description, JointKind, LinkSpec, Mimic, Shape, Solid};
use crate::spatial::{Quat, from_rpy, to_rpy};
use std::collections::{HashMap, HashSet};

type Materials<'a> = HashMap<&'a str, [f64; 3]>;

pub(super) fn describe(robot: &Element) -> Result<Description, Error> {
    let named = robot.descendants().filter(|node| node.name == "material");
    let materials: Materials = named.filter_map(|node| Some((node.attribute("name")?, color(node)?))).collect();
    let mut warnings = Vec::new();
    let links = robot.children("link").map(|node| link(node, &materials, &mut warnings));
    let mut links = links.collect::<Result<Vec<_>, _>>()?;
    let by_name: HashMap<String, usize> = links.iter().enumerate().map(|(i, link)| (link.name.clone(), i)).collect();
    for node in robot.children("joint") {
        let end = |tag: &'static str| {
            let name = name_in(node.child(tag).ok_or_else(|| node.fault(format_args!("has no <{tag}>")))?, "link")?;
            let unknown = || node.fault(Error::unknown("link", name, links.iter().map(|link| link.name.as_str())));
            by_name.get(name).copied().ok_or_else(unknown)
        };
        let (parent, index) = (links[end("parent")?].name.clone(), end("child")?);
        let link = &mut links[index];
        if link.parent.replace(parent).is_some() {
            return Err(node.fault(format_args!("link `{}` is already the child of joint `{}`", link.name, link.joint)));
        }
        joint(node, link, &mut warnings)?;
    }
    release_idle_mimics(&mut links, &mut warnings);
    let name = robot.attribute("name").unwrap_or("robot").to_owned();
    Ok(Description { name, links, rotor_inertias: Default::default(), warnings })
}

/// Reduced models fix or drop a joint, and leave the mimic tags that point at it. Other tools ignore those tags.
fn release_idle_mimics(links: &mut [LinkSpec], warnings: &mut Vec<String>) {
    let moving: HashSet<String> = links.iter().filter(|link| link.moves()).map(|link| link.joint.clone()).collect();
    for link in links {
        if let Some(Mimic { joint: leader, .. }) = link.mimic.take_if(|mimic| !moving.contains(&mimic.joint)) {
            let joint = &link.joint;
            warnings
                .push(format!("joint `{joint}` mimics `{leader}`, which is fixed or absent, so it moves on its own"));
        }
    }
}

fn link(node: &Element, materials: &Materials, warnings: &mut Vec<String>) -> Result<LinkSpec, Error> {
    let mut link = LinkSpec { name: name_in(node, "name")?.to_owned(), ..LinkSpec::default() };
    let inertial = node.child("inertial");
    let part = |tag| inertial.and_then(|inertial| inertial.child(tag));
    part("mass").map(|mass| name_in(mass, "value")).transpose()?;
    if inertial.is_some() && part("mass").is_none() {
        warnings.push(format!("link `{}` has an <inertial> with no <mass>, and is taken as massless", link.name));
    }
    [link.mass] = numbers(part("mass"), "value", [0.0])?;
    link.com = numbers(part("origin"), "xyz", [0.0; 3])?;
    for (entry, name) in link.inertia.iter_mut().zip(["ixx", "ixy", "ixz", "iyy", "iyz", "izz"]) {
        [*entry] = numbers(part("inertia"), name, [0.0])?;
    }
    let turn = from_rpy(orientation(part("origin"))?);
    link.set_inertia(&(turn * link.inertia_matrix() * turn.transpose()));
    for (tag, shapes) in [("visual", &mut link.visuals), ("collision", &mut link.collisions)] {
        shapes.extend(node.children(tag).filter_map(|node| shapes_of(node, materials)).flatten());
        if node.children(tag).any(|node| shapes_of(node, materials).is_none()) {
            warnings.push(format!("link `{}` has a <{tag}> that cannot be read, and is left out", link.name));
        }
    }
    Ok(link)
}

fn joint(node: &Element, link: &mut LinkSpec, warnings: &mut Vec<String>) -> Result<(), Error> {
    link.joint = name_in(node, "name")?.to_owned();
    link.xyz = numbers(node.child("origin"), "xyz", [0.0; 3])?;
    link.rpy = orientation(node.child("origin"))?;
    let kind = name_in(node, "type")?;
    link.kind = match kind {
        "revolute" | "continuous" => JointKind::Revolute,
        "prismatic" => JointKind::Prismatic,
        "fixed" => return Ok(()),
        "floating" | "planar" => {
            warnings.push(format!("{kind} joint `{}` is taken as fixed: only the root link floats", link.joint));
            return Ok(());
        }
        _ => {
            let known = ["revolute", "continuous", "prismatic", "fixed", "floating", "planar"];
            return Err(node.fault(Error::unknown("joint type", kind, known)));
        }
    };
    link.axis = numbers(node.child("axis"), "xyz", [1.0, 0.0, 0.0])?;
    let limit = node.child("limit");
    let or_zero = |name| numbers(limit, name, [0.0]).map(|[value]| value.clamp(-f64::MAX, f64::MAX));
    (link.effort, link.speed) = (or_zero("effort")?, or_zero("velocity")?);
    let has_range = limit.is_some_and(|limit| limit.attribute("lower").is_some() || limit.attribute("upper").is_some());
    if kind != "continuous" && has_range {
        link.range = Some([or_zero("lower")?, or_zero("upper")?]);
    } else if kind != "continuous" {
        warnings.push(format!("joint `{}` has no position limits, and is taken as unlimited", link.joint));
    }
    if let Some(mimic) = node.child("mimic") {
        let ([multiplier], [offset]) =
            (numbers(Some(mimic), "multiplier", [1.0])?, numbers(Some(mimic), "offset", [0.0])?);
        link.mimic = Some(Mimic { joint: name_in(mimic, "joint")?.to_owned(), multiplier, offset });
    }
    Ok(())
}

/// Geometry is optional, so a shape that cannot be read is left out.
fn shapes_of(node: &Element, materials: &Materials) -> Option<Vec<Shape>> {
    fn sound<const N: usize>(node: Option<&Element>, name: &str, default: f64) -> Option<[f64; N]> {
        numbers(node, name, [default; N]).ok().filter(|values| crate::check::finite(name, values).is_ok())
    }
    let geometry = node.child("geometry")?.children.first()?;
    let length = |name| sound(Some(geometry), name, 0.0).map(|[value]| value);
    let solid = match &*geometry.name {
        "box" => Solid::Box(sound(Some(geometry), "size", 0.0)?),
        "cylinder" | "capsule" => Solid::Cylinder([length("radius")?, length("length")?]),
        "sphere" => Solid::Sphere(length("radius")?),
        "mesh" => Solid::Mesh(geometry.attribute("filename")?.to_owned(), sound(Some(geometry), "scale", 1.0)?),
        _ => return None,
    };
    let color = node.child("material").and_then(|m| color(m).or_else(|| materials.get(m.attribute("name")?).copied()));
    let origin = node.child("origin");
    let rpy = orientation(origin).ok().filter(|rpy| crate::check::finite("rpy", rpy).is_ok())?;
    let shape = Shape { solid, xyz: sound(origin, "xyz", 0.0)?, rpy, color };
    Some(if geometry.name == "capsule" { shape.capped() } else { vec![shape] })
}

/// An origin's roll, pitch and yaw. From URDF 1.1 on, it may give a quaternion instead.
fn orientation(origin: Option<&Element>) -> Result<[f64; 3], Error> {
    let Some(node) = origin.filter(|node| node.attribute("quat_xyzw").is_some()) else {
        return numbers(origin, "rpy", [0.0; 3]);
    };
    if node.attribute("rpy").is_some() {
        return Err(node.fault("has both `rpy` and `quat_xyzw`; keep one"));
    }
    let turn = Quat::try_new(numbers(origin, "quat_xyzw", [0.0; 4])?.into(), 1e-9);
    let turn = turn.ok_or_else(|| node.fault("`quat_xyzw` is zero; for no rotation write \"0 0 0 1\""))?;
    Ok(to_rpy(turn.to_rotation_matrix().matrix()))
}

fn color(material: &Element) -> Option<[f64; 3]> {
    let [red, green, blue, _] = numbers(Some(material.child("color")?), "rgba", [0.7; 4]).ok()?;
    Some([red, green, blue]).filter(|color| color.iter().all(|part| part.is_finite()))
}

fn name_in<'a>(node: &'a Element, name: &str) -> Result<&'a str, Error> {
    node.required(name).map(str::trim)
}

fn numbers<const N: usize>(node: Option<&Element>, name: &str, default: [f64; N]) -> Result<[f64; N], Error> {
    node.map_or(Ok(default), |node| Ok(node.numbers(name)?.unwrap_or(default)))
}
