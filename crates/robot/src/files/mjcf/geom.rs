//! A body's shapes and mass, from its geoms and its `<inertial>`.

use super::assets::Assets;
use super::compiler::{Compiler, choice, direction, number, numbers, swing_z_to};
use super::mass::Mass;
use crate::description::{LinkSpec, Shape, Solid};
use crate::files::element::Element;
use crate::spatial::{Mat3, Transform, Vec3, to_rpy};
use crate::{Error, check};
use std::collections::HashSet;

const KINDS: [&str; 9] = ["sphere", "capsule", "ellipsoid", "cylinder", "box", "mesh", "plane", "hfield", "sdf"];

/// An element with its class applied, and the pose in its body of the `<frame>` that it is in.
pub(super) type Framed = (Element, Transform);

pub(super) struct Geoms<'a> {
    pub compiler: &'a Compiler,
    pub assets: Assets,
    /// The geoms that a `<pair>` makes collide, whatever their `contype`.
    pub paired: HashSet<&'a str>,
}

impl Geoms<'_> {
    /// A geom's or a site's kind, its pose in its body, and its half sizes.
    pub fn measure(&self, (geom, frame): &Framed) -> Result<(&'static str, Transform, [f64; 3]), Error> {
        let (kind, given) = (choice(geom, "type", &KINDS)?, geom.list("size")?.unwrap_or_default());
        check::finite("size", &given).map_err(|error| geom.fault(error))?;
        let size = [0, 1, 2].map(|axis| given.get(axis).copied().unwrap_or_default());
        let Some([a, b, c, d, e, f]) = numbers(geom, "fromto")? else {
            return Ok((kind, frame * &self.compiler.pose(geom)?, size));
        };
        let (from, to) = (Vec3::new(a, b, c), Vec3::new(d, e, f));
        let rotation = swing_z_to(&direction(geom, "fromto", (from - to).into())?);
        let half = (from - to).norm() / 2.0;
        let size = if matches!(kind, "box" | "ellipsoid") { [size[0], size[0], half] } else { [size[0], half, 0.0] };
        Ok((kind, frame * &Transform { rotation, origin: (from + to) / 2.0 }, size))
    }

    /// A geom that MuJoCo's viewer hides is for collisions. One that it shows is for looks, and may collide too.
    pub fn dress(&self, link: &mut LinkSpec, geoms: &[Framed], warnings: &mut Vec<String>) -> Result<(), Error> {
        let mut both = Vec::new();
        for framed @ (geom, _) in geoms {
            let (kind, mut pose, [x, y, z]) = self.measure(framed)?;
            let solid = match kind {
                "mesh" => self.assets.solid(geom)?.map(|(solid, inner)| {
                    pose = &pose * &inner;
                    solid
                }),
                _ if geom.attribute("mesh").is_some() => None,
                "sphere" => Some(Solid::Sphere(x)),
                "capsule" | "cylinder" => Some(Solid::Cylinder([x, 2.0 * y])),
                "ellipsoid" => Some(Solid::Ellipsoid([x, y, z])),
                "box" => Some(Solid::Box([x, y, z].map(|half| 2.0 * half))),
                _ => None,
            };
            let Some(solid) = solid else {
                warnings.push(format!("body `{}` has a geom whose shape cannot be drawn, and is left out", link.name));
                continue;
            };
            let material = geom.attribute("material").and_then(|name| self.assets.colors.get(name).copied());
            let color = numbers(geom, "rgba")?.or(material).map(|[red, green, blue, _]| [red, green, blue]);
            let shape = Shape { solid, xyz: pose.origin.into(), rpy: to_rpy(&pose.rotation), color };
            let is_ghost = number(geom, "contype")? == Some(0.0) && number(geom, "conaffinity")? == Some(0.0);
            let is_paired = geom.attribute("name").is_some_and(|name| self.paired.contains(name));
            let shapes = match number(geom, "group")?.unwrap_or_default() {
                group if group > 2.0 => &mut link.collisions,
                _ if is_ghost && !is_paired => &mut link.visuals,
                _ => &mut both,
            };
            shapes.extend(if kind == "capsule" { shape.capped() } else { vec![shape] });
        }
        if link.visuals.is_empty() {
            link.visuals.clone_from(&both);
        }
        link.collisions.extend(both);
        Ok(())
    }

    /// A body's mass. As in MuJoCo, one that has only `boundmass` has it at `pos`, taken in its own frame.
    pub fn weigh(&mut self, pos: Vec3, inertial: Option<&Framed>, geoms: &[Framed]) -> Result<Mass, Error> {
        let settings = &self.compiler.settings;
        let [first, last] = numbers(settings, "inertiagrouprange")?.unwrap_or([0.0, 5.0]);
        let (source, mut parts) = (choice(settings, "inertiafromgeom", &["auto", "true", "false"])?, Vec::new());
        for framed in geoms.iter().filter(|_| source == "true" || (source == "auto" && inertial.is_none())) {
            if (first..=last).contains(&number(&framed.0, "group")?.unwrap_or_default()) {
                parts.extend(self.geom_mass(framed)?);
            }
        }
        let mut mass = match inertial {
            _ if !parts.is_empty() => Mass::sum(&parts),
            Some((inertial, frame)) => self.stated_mass(inertial)?.placed(frame),
            None => Mass { centre: pos, ..Mass::default() },
        };
        mass.amount = mass.amount.max(number(settings, "boundmass")?.unwrap_or_default());
        let mut principal = mass.inertia.symmetric_eigen();
        let (own, least) = (principal.eigenvalues, number(settings, "boundinertia")?.filter(|&least| least > 0.0));
        let mut moments = own.map(|moment| least.map_or(moment, |least| moment.max(least)));
        if self.compiler.is_on("balanceinertia")? && 2.0 * moments.max() > moments.sum() {
            moments.fill(moments.mean());
        }
        if moments != own {
            principal.eigenvalues = moments;
            mass.inertia = principal.recompose();
        }
        Ok(mass)
    }

    fn stated_mass(&self, inertial: &Element) -> Result<Mass, Error> {
        inertial.required("pos").and(inertial.required("mass"))?;
        let inertia = match (numbers(inertial, "fullinertia")?, numbers::<3>(inertial, "diaginertia")?) {
            (Some(_), Some(_)) => return Err(inertial.fault("has both `fullinertia` and `diaginertia`; keep one")),
            (Some([xx, yy, zz, xy, xz, yz]), None) => Mat3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz),
            (None, moments) => Mat3::from_diagonal(&moments.unwrap_or_default().into()),
        };
        let amount = amount(inertial, "mass")?.unwrap_or_default();
        Ok(Mass { amount, centre: Vec3::zeros(), inertia }.placed(&self.compiler.pose(inertial)?))
    }

    fn geom_mass(&mut self, framed @ (geom, _): &Framed) -> Result<Option<Mass>, Error> {
        let (kind, pose, size) = self.measure(framed)?;
        let (stated, density) = (amount(geom, "mass")?, amount(geom, "density")?.unwrap_or(1000.0));
        let sizes = match kind {
            "sphere" => 1,
            "capsule" | "cylinder" => 2,
            _ => 3,
        };
        let unit = match kind {
            _ if stated.unwrap_or(density) == 0.0 || kind == "plane" => return Ok(None),
            "mesh" => self.assets.mass(geom)?,
            _ if matches!(kind, "hfield" | "sdf") || geom.attribute("mesh").is_some() => {
                let what = "a height field, an SDF or a solid that is fitted to a mesh";
                return Err(geom.fault(format_args!("the mass of {what} is not computed; give its body an <inertial>")));
            }
            _ if size[..sizes].iter().any(|&half| half <= 0.0) => {
                return Err(geom.fault(format_args!("a {kind}'s `size` needs {sizes} numbers over 0")));
            }
            _ => Mass::of_solid(kind, size, choice(geom, "shellinertia", &["false", "true"])? == "true"),
        };
        Ok(Some(unit.times(stated.map_or(density, |mass| mass / unit.amount)).placed(&pose)))
    }
}

fn amount(element: &Element, name: &str) -> Result<Option<f64>, Error> {
    let amount = number(element, name)?;
    check::within(name, amount.unwrap_or_default(), 0.0, check::LARGEST).map_err(|error| element.fault(error))?;
    Ok(amount)
}
