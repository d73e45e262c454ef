//! Bodies to links. A link has one joint, at its origin, so a body with others becomes a chain of massless links.

use super::compiler::{choice, direction, number, numbers};
use super::defaults::Defaults;
use super::geom::{Framed, Geoms};
use crate::Error;
use crate::description::{JointKind, LinkSpec};
use crate::files::element::Element;
use crate::spatial::{Transform, Vec3, to_rpy};
use nalgebra::Rotation3;
use std::collections::{BTreeMap, HashSet};

/// The attributes that MuJoCo knows, of the elements that give a robot its mass and motion.
const ATTRIBUTES: [(&str, &str); 5] = [
    ("body", "name childclass pos quat axisangle xyaxes zaxis euler mocap gravcomp sleep simple fuse user"),
    ("frame", "name class childclass pos quat axisangle xyaxes zaxis euler"),
    ("inertial", "pos quat axisangle xyaxes zaxis euler mass diaginertia fullinertia"),
    (
        "joint",
        "name class type group pos axis springdamper limited actuatorfrclimited solreflimit solimplimit solreffriction \
         solimpfriction stiffness range actuatorfrcrange actuatorgravcomp margin ref springref armature damping \
         frictionloss user",
    ),
    (
        "geom",
        "name class type contype conaffinity condim group priority size material friction mass density shellinertia \
         solmix solref solimp margin gap fromto pos quat axisangle xyaxes zaxis euler hfield mesh fitscale rgba \
         fluidshape fluidcoef surfacevel adhesion user",
    ),
];
const KNOWN: [&str; 10] =
    ["body", "frame", "inertial", "joint", "freejoint", "geom", "site", "camera", "light", "plugin"];

/// What a body holds, with its frames undone.
#[derive(Default)]
struct Content<'a> {
    /// Each with the pose of its frame, and the class that is in force.
    bodies: Vec<(&'a Element, Transform, &'a str)>,
    joints: Vec<Framed>,
    geoms: Vec<Framed>,
    sites: Vec<Framed>,
    inertials: Vec<Framed>,
}

pub(super) struct Tree<'a> {
    geoms: Geoms<'a>,
    defaults: &'a Defaults,
    /// The names that links have or will have.
    taken: HashSet<String>,
    pub links: Vec<LinkSpec>,
    /// By name, each hinge and slide: its link, and its element with its class applied.
    pub joints: BTreeMap<String, (usize, Element)>,
    pub warnings: Vec<String>,
}

fn is_free(joint: &Element) -> bool {
    joint.name == "freejoint" || joint.attribute("type") == Some("free")
}

impl<'a> Tree<'a> {
    pub fn new(geoms: Geoms<'a>, defaults: &'a Defaults, root: &Element) -> Self {
        let bodies = root.descendants().filter(|element| element.name == "body");
        let taken = bodies.filter_map(|body| body.attribute("name")).map(String::from).collect();
        Self { geoms, defaults, taken, links: Vec::new(), joints: BTreeMap::new(), warnings: Vec::new() }
    }

    /// Of the world's bodies, the robot is the one with the most joints. The others are its scene.
    pub fn grow(&mut self, root: &'a Element) -> Result<(), Error> {
        let mut world = Content::default();
        for section in root.children("worldbody") {
            self.gather(section, &Transform::identity(), "main", &mut world)?;
        }
        let count = |body: &Element, name: &str| body.descendants().filter(|inner| inner.name == name).count();
        world.bodies.sort_by_cached_key(|(body, ..)| std::cmp::Reverse([count(body, "joint"), count(body, "body")]));
        let [(robot, frame, class), others @ ..] = &world.bodies[..] else {
            return Err(root.fault("has no <body> in a <worldbody>, so it holds no robot"));
        };
        self.body(robot, frame, class, None)?;
        let (own, mut whole) = (self.links.len(), self.links.iter().map(|link| link.mass).sum::<f64>());
        let total = number(&self.geoms.compiler.settings, "settotalmass")?.filter(|&total| total > 0.0);
        for (body, frame, class) in others {
            if count(body, "joint") + count(body, "freejoint") > 0 {
                self.warnings.push(format!("{} is no part of {}, and is left out", body.title(), robot.title()));
            }
            if total.is_some() {
                self.body(body, frame, class, None)?;
                whole += self.links.drain(own..).map(|link| link.mass).sum::<f64>();
            }
        }
        self.joints.retain(|_, (link, _)| *link < own);
        for (link, total) in self.links.iter_mut().zip(total.filter(|_| whole > 0.0).into_iter().cycle()) {
            (link.mass, link.inertia) = (link.mass * total / whole, link.inertia.map(|entry| entry * total / whole));
        }
        Ok(())
    }

    fn gather(
        &mut self,
        outer: &'a Element,
        frame: &Transform,
        class: &'a str,
        content: &mut Content<'a>,
    ) -> Result<(), Error> {
        for element in &outer.children {
            let kind = &*element.name;
            for (_, known) in ATTRIBUTES.iter().filter(|(name, _)| *name == kind) {
                let is_known = |name: &str| known.split_whitespace().any(|known| known == name);
                let unknown = element.attributes.iter().find(|(name, _)| !is_known(name));
                let unknown = unknown.map(|(name, _)| Error::unknown("attribute", name, known.split_whitespace()));
                unknown.map_or(Ok(()), |unknown| Err(element.fault(unknown)))?;
            }
            let whole = || Ok::<_, Error>((self.defaults.apply(element, kind, class)?, *frame));
            let is_massless = || element.descendants().all(|inner| !KNOWN[..6].contains(&&*inner.name));
            let is_scenery = outer.name == "worldbody" && !element.descendants().any(|inner| inner.name == "attach");
            match kind {
                "body" => content.bodies.push((element, *frame, class)),
                "frame" => {
                    let class = element.attribute("childclass").or(element.attribute("class")).unwrap_or(class);
                    let pose = self.geoms.compiler.pose(&self.defaults.apply(element, kind, class)?)?;
                    self.gather(element, &(frame * &pose), class, content)?;
                }
                "joint" | "freejoint" => content.joints.push(whole()?),
                "geom" => content.geoms.push(whole()?),
                "site" => content.sites.push(whole()?),
                "inertial" => content.inertials.push(whole()?),
                "camera" | "light" | "plugin" => {}
                "replicate" if is_massless() && element.child("attach").is_none() => {}
                "replicate" | "composite" | "flexcomp" if is_scenery => {
                    self.warnings.push(format!("{} is taken as scenery, and is left out", element.title()));
                }
                "attach" | "replicate" | "composite" | "flexcomp" => {
                    let remedy = "let MuJoCo write the model out in full, with `mj_saveLastXML`";
                    return Err(
                        element.fault(format_args!("is not read, and the mass would be wrong without it; {remedy}"))
                    );
                }
                _ => return Err(element.fault(Error::unknown("element", kind, KNOWN))),
            }
        }
        Ok(())
    }

    /// A name like this one that no link has.
    fn fresh(&mut self, name: &str) -> String {
        let mut names = std::iter::once(name.to_owned()).chain((self.links.len()..).map(|n| format!("{name}_{n}")));
        names.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    fn push(&mut self, link: LinkSpec, parent: Option<String>, pose: &Transform) -> Option<String> {
        let name = link.name.clone();
        self.links.push(LinkSpec { parent, xyz: pose.origin.into(), rpy: to_rpy(&pose.rotation), ..link });
        Some(name)
    }

    fn body(
        &mut self,
        body: &'a Element,
        frame: &Transform,
        class: &'a str,
        mut parent: Option<String>,
    ) -> Result<(), Error> {
        let (class, mut content) = (body.attribute("childclass").unwrap_or(class), Content::default());
        self.gather(body, &Transform::identity(), class, &mut content)?;
        let mut pose = frame * &self.geoms.compiler.pose(&self.defaults.apply(body, "body", class)?)?;
        let name = body.attribute("name").filter(|name| !name.is_empty());
        let mut link = LinkSpec { name: name.map_or_else(|| self.fresh("body"), String::from), ..LinkSpec::default() };
        if let Some((second, _)) = content.inertials.get(1) {
            return Err(second.fault("is the body's second; keep one"));
        }
        let mass = self.geoms.weigh(frame.local(&pose.origin), content.inertials.first(), &content.geoms)?;
        (link.mass, link.com) = (mass.amount, if mass.amount > 0.0 { mass.centre.into() } else { [0.0; 3] });
        link.set_inertia(&mass.inertia);
        self.geoms.dress(&mut link, &content.geoms, &mut self.warnings)?;
        if number(body, "gravcomp")?.is_some_and(|share| share != 0.0) {
            self.warnings.push("`gravcomp` is ignored: every body has its full weight".into());
        }

        if parent.is_none() && content.joints.iter().any(|(joint, _)| is_free(joint)) {
            pose = Transform::identity();
            content.joints.retain(|(joint, _)| !is_free(joint));
        }
        if parent.is_none() && (pose != Transform::identity() || !content.joints.is_empty()) {
            let world = LinkSpec { name: self.fresh("world"), ..LinkSpec::default() };
            parent = self.push(world, None, &Transform::identity());
        }
        for (index, framed) in content.joints.iter().enumerate() {
            let Some((joint, anchor, at_zero)) = self.joint(framed, &link.name)? else { continue };
            pose = &(&pose * &Transform { origin: anchor, ..Transform::identity() }) * &at_zero;
            if index + 1 == content.joints.len() && anchor == Vec3::zeros() {
                let LinkSpec { joint, kind, axis, range, .. } = joint;
                link = LinkSpec { joint, kind, axis, range, ..link };
            } else {
                let pivot = LinkSpec { name: self.fresh(&format!("{}/{}", link.name, joint.joint)), ..joint };
                parent = self.push(pivot, parent, &pose);
                pose = Transform { origin: -anchor, ..Transform::identity() };
            }
        }
        let parent = self.push(link, parent, &pose);
        for framed @ (site, _) in &content.sites {
            if let Some(name) = site.attribute("name").filter(|name| self.taken.insert((*name).to_owned())) {
                let pose = self.geoms.measure(framed)?.1;
                self.push(LinkSpec { name: name.to_owned(), ..LinkSpec::default() }, parent.clone(), &pose);
            }
        }
        content.bodies.iter().try_for_each(|(inner, frame, class)| self.body(inner, frame, class, parent.clone()))
    }

    /// A hinge or a slide, for the next link. Also where it is in its body, and how it is displaced at position 0.
    fn joint(&mut self, (element, frame): &Framed, body: &str) -> Result<Option<(LinkSpec, Vec3, Transform)>, Error> {
        let name =
            element.attribute("name").map_or_else(|| format!("{body}_joint_{}", self.joints.len()), String::from);
        let (kind, unit) = match choice(element, "type", &["hinge", "slide", "ball", "free"])? {
            _ if is_free(element) => return Err(element.fault("only a body of the world may be free")),
            "hinge" => (JointKind::Revolute, self.geoms.compiler.angle),
            "slide" => (JointKind::Prismatic, 1.0),
            _ => {
                self.warnings.push(format!("ball joint `{name}` cannot be modelled, and is taken as fixed"));
                return Ok(None);
            }
        };
        if self.joints.insert(name.clone(), (self.links.len(), element.clone())).is_some() {
            return Err(element.fault(format_args!("two joints are named `{name}`")));
        }
        let axis = frame.rotation * direction(element, "axis", numbers(element, "axis")?.unwrap_or([0.0, 0.0, 1.0]))?;
        let range = self.geoms.compiler.limits(element, "range", "limited")?.map(|range| range.map(|end| end * unit));
        // The file shows the robot with each joint at its `ref`.
        let back = axis * -unit * number(element, "ref")?.unwrap_or_default();
        let at_zero = match kind {
            JointKind::Prismatic => Transform { origin: back, ..Transform::identity() },
            _ => Transform::rotation(Rotation3::new(back).into_inner()),
        };
        let anchor = frame.point(&numbers(element, "pos")?.unwrap_or_default().into());
        Ok(Some((LinkSpec { joint: name, kind, axis: axis.into(), range, ..LinkSpec::default() }, anchor, at_zero)))
    }
}
