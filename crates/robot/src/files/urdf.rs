//! URDF to a list of links. Elements that Handhold has no use for are skipped.

use super::{read_text, xacro, xml};
use crate::Error;
use crate::description::{JointKind, LinkSpec, Mimic, Shape, Solid};
use crate::spatial::{Quat, from_rpy, to_rpy};
use roxmltree::Node;
use std::collections::{HashMap, HashSet};
use std::path::Path;

pub(crate) struct Urdf {
    pub name: String,
    pub links: Vec<LinkSpec>,
    pub warnings: Vec<String>,
}

type Materials<'a> = HashMap<&'a str, [f64; 3]>;

pub(crate) fn read(path: &Path) -> Result<Urdf, Error> {
    let text = read_text(path)?;
    let read = || match text.trim_start().chars().next() {
        None => Err(Error::new("is empty")),
        Some('<') => match xml::tidy(&text)? {
            text if xacro::is_used(path, &xml::parse(&text)?) => {
                let expanded = xacro::expand(path)?;
                xml::tidy(&expanded).and_then(|text| parse(&text)).map_err(|error| Error::at("once expanded", error))
            }
            text => parse(&text),
        },
        Some(_) => Err(Error::at("line 1", "is not XML, so this is not a URDF")),
    };
    read().map_err(|error| error.in_file(path))
}

fn parse(text: &str) -> Result<Urdf, Error> {
    let document = xml::parse(text)?;
    let robot = document.root_element();
    if robot.tag_name().name() != "robot" {
        return Err(fault(robot, "a URDF's outer element is <robot>"));
    }
    let named = robot.descendants().filter(|node| node.has_tag_name("material"));
    let materials: Materials = named.filter_map(|node| Some((node.attribute("name")?, color(node)?))).collect();
    let mut warnings = Vec::new();
    let links = children(robot, "link").map(|node| link(node, &materials, &mut warnings));
    let mut links = links.collect::<Result<Vec<_>, _>>()?;
    let by_name: HashMap<String, usize> = links.iter().enumerate().map(|(i, link)| (link.name.clone(), i)).collect();
    for node in children(robot, "joint") {
        let end = |tag: &'static str| {
            let name = required(child(node, tag).ok_or_else(|| fault(node, format_args!("has no <{tag}>")))?, "link")?;
            let unknown = || fault(node, Error::unknown("link", name, links.iter().map(|link| link.name.as_str())));
            by_name.get(name).copied().ok_or_else(unknown)
        };
        let (parent, index) = (links[end("parent")?].name.clone(), end("child")?);
        let link = &mut links[index];
        if link.parent.replace(parent).is_some() {
            return Err(fault(
                node,
                format_args!("link `{}` is already the child of joint `{}`", link.name, link.joint),
            ));
        }
        joint(node, link, &mut warnings)?;
    }
    release_idle_mimics(&mut links, &mut warnings);
    Ok(Urdf { name: robot.attribute("name").unwrap_or("robot").to_owned(), links, warnings })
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

fn link(node: Node, materials: &Materials, warnings: &mut Vec<String>) -> Result<LinkSpec, Error> {
    let mut link = LinkSpec { name: required(node, "name")?.to_owned(), ..LinkSpec::default() };
    let inertial = child(node, "inertial");
    let part = |tag| inertial.and_then(|inertial| child(inertial, tag));
    part("mass").map(|mass| required(mass, "value")).transpose()?;
    [link.mass] = numbers(part("mass"), "value", [0.0])?;
    link.com = numbers(part("origin"), "xyz", [0.0; 3])?;
    for (entry, name) in link.inertia.iter_mut().zip(["ixx", "ixy", "ixz", "iyy", "iyz", "izz"]) {
        [*entry] = numbers(part("inertia"), name, [0.0])?;
    }
    let turn = from_rpy(orientation(part("origin"))?);
    let turned = turn * link.inertia_matrix() * turn.transpose();
    link.inertia = [turned.m11, turned.m12, turned.m13, turned.m22, turned.m23, turned.m33];
    for (tag, shapes) in [("visual", &mut link.visuals), ("collision", &mut link.collisions)] {
        shapes.extend(children(node, tag).filter_map(|node| shape(node, materials)));
        if shapes.len() < children(node, tag).count() {
            warnings.push(format!("link `{}` has a <{tag}> that cannot be read, and is left out", link.name));
        }
    }
    Ok(link)
}

fn joint(node: Node, link: &mut LinkSpec, warnings: &mut Vec<String>) -> Result<(), Error> {
    link.joint = required(node, "name")?.to_owned();
    link.xyz = numbers(child(node, "origin"), "xyz", [0.0; 3])?;
    link.rpy = orientation(child(node, "origin"))?;
    let kind = required(node, "type")?;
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
            return Err(fault(node, Error::unknown("joint type", kind, known)));
        }
    };
    link.axis = numbers(child(node, "axis"), "xyz", [1.0, 0.0, 0.0])?;
    let limit = child(node, "limit");
    let or_zero = |name| numbers(limit, name, [0.0]).map(|[value]| value.clamp(-f64::MAX, f64::MAX));
    (link.effort, link.speed) = (or_zero("effort")?, or_zero("velocity")?);
    let has_range = limit.is_some_and(|limit| limit.has_attribute("lower") || limit.has_attribute("upper"));
    if kind != "continuous" && has_range {
        link.range = Some([or_zero("lower")?, or_zero("upper")?]);
    } else if kind != "continuous" {
        warnings.push(format!("joint `{}` has no position limits, and is taken as unlimited", link.joint));
    }
    if let Some(mimic) = child(node, "mimic") {
        let ([multiplier], [offset]) =
            (numbers(Some(mimic), "multiplier", [1.0])?, numbers(Some(mimic), "offset", [0.0])?);
        link.mimic = Some(Mimic { joint: required(mimic, "joint")?.to_owned(), multiplier, offset });
    }
    Ok(())
}

/// Geometry is optional, so a shape that cannot be read is left out.
fn shape(node: Node, materials: &Materials) -> Option<Shape> {
    fn sound<const N: usize>(node: Option<Node>, name: &str, default: f64) -> Option<[f64; N]> {
        numbers(node, name, [default; N]).ok().filter(|values| crate::check::finite(name, values).is_ok())
    }
    let geometry = child(node, "geometry")?.first_element_child()?;
    let length = |name| sound(Some(geometry), name, 0.0).map(|[value]| value);
    let solid = match geometry.tag_name().name() {
        "box" => Solid::Box(sound(Some(geometry), "size", 0.0)?),
        "cylinder" | "capsule" => Solid::Cylinder([length("radius")?, length("length")?]),
        "sphere" => Solid::Sphere(length("radius")?),
        "mesh" => Solid::Mesh(geometry.attribute("filename")?.to_owned(), sound(Some(geometry), "scale", 1.0)?),
        _ => return None,
    };
    let color = child(node, "material").and_then(|m| color(m).or_else(|| materials.get(m.attribute("name")?).copied()));
    let origin = child(node, "origin");
    let rpy = orientation(origin).ok().filter(|rpy| crate::check::finite("rpy", rpy).is_ok())?;
    Some(Shape { solid, xyz: sound(origin, "xyz", 0.0)?, rpy, color })
}

/// An origin's roll, pitch and yaw. From URDF 1.1 on, it may give a quaternion instead.
fn orientation(origin: Option<Node>) -> Result<[f64; 3], Error> {
    let Some(node) = origin.filter(|node| node.has_attribute("quat_xyzw")) else {
        return numbers(origin, "rpy", [0.0; 3]);
    };
    if node.has_attribute("rpy") {
        return Err(fault(node, "has both `rpy` and `quat_xyzw`; keep one"));
    }
    let turn = Quat::try_new(numbers(origin, "quat_xyzw", [0.0; 4])?.into(), 1e-9);
    let turn = turn.ok_or_else(|| fault(node, "`quat_xyzw` is zero; for no rotation write \"0 0 0 1\""))?;
    Ok(to_rpy(turn.to_rotation_matrix().matrix()))
}

fn color(material: Node) -> Option<[f64; 3]> {
    let [red, green, blue, _] = numbers(Some(child(material, "color")?), "rgba", [0.7; 4]).ok()?;
    Some([red, green, blue]).filter(|color| color.iter().all(|part| part.is_finite()))
}

/// Vendors' elements may share a name with URDF's, as `<drake:joint>` does, so the namespace counts.
fn children<'a, 'i>(node: Node<'a, 'i>, tag: &'static str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.children()
        .filter(move |child| child.has_tag_name(tag) && child.tag_name().namespace() == child.default_namespace())
}

fn child<'a, 'i>(node: Node<'a, 'i>, tag: &'static str) -> Option<Node<'a, 'i>> {
    children(node, tag).next()
}

fn required<'a>(node: Node<'a, '_>, name: &str) -> Result<&'a str, Error> {
    node.attribute(name).map(str::trim).ok_or_else(|| fault(node, format_args!("lacks the attribute `{name}`")))
}

fn numbers<const N: usize>(node: Option<Node>, name: &str, default: [f64; N]) -> Result<[f64; N], Error> {
    let given = node.and_then(|node| Some((node, node.attribute(name)?.trim())));
    let Some((node, text)) = given.filter(|(_, text)| !text.is_empty()) else { return Ok(default) };
    let parsed: Option<Vec<f64>> = text.split_whitespace().map(|word| word.parse().ok()).collect();
    parsed.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| {
        let wanted = if N == 1 { "a number".to_owned() } else { format!("{N} numbers with spaces between") };
        fault(node, format_args!("`{name}` must be {wanted}, not \"{text:.80}\""))
    })
}

fn fault(node: Node, cause: impl std::fmt::Display) -> Error {
    let line = node.document().text_pos_at(node.range().start).row;
    Error::at(format_args!("line {line}, <{}>", node.tag_name().name()), cause)
}
