//! Meshes and materials, by name.

use super::compiler::{Compiler, choice, numbers, quaternion};
use super::defaults::Defaults;
use super::mass::Mass;
use crate::Error;
use crate::description::Solid;
use crate::files::element::Element;
use crate::files::{find_mesh, folder_of, load_triangles};
use crate::hull::convex_hull;
use crate::spatial::{Transform, Vec3};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

const MOST_TRIANGLES: usize = 5_000_000;

struct Mesh {
    element: Element,
    /// From the folder of the outermost file.
    path: Option<String>,
    mass: Option<Mass>,
}

pub(super) struct Assets {
    top: Arc<Path>,
    meshes: BTreeMap<String, Mesh>,
    pub colors: BTreeMap<String, [f64; 4]>,
    triangles: usize,
}

impl Assets {
    pub fn new(root: &Element, compiler: &Compiler, defaults: &Defaults) -> Result<Self, Error> {
        let (mut meshes, mut colors) = (BTreeMap::new(), BTreeMap::new());
        let folder = Path::new(compiler.settings.attribute("meshdir").unwrap_or_default());
        for element in root.children("asset").flat_map(|section| &section.children) {
            if element.name == "material" {
                let color = numbers(&defaults.apply(element, "material", "main")?, "rgba")?;
                colors.extend(element.attribute("name").map(String::from).zip(color));
            } else if element.name == "mesh" {
                let file = element.attribute("file").unwrap_or_default().replace('\\', "/");
                let bare = Path::new(file.rsplit('/').next().unwrap_or_default());
                let stem = bare.file_stem().unwrap_or_default().to_string_lossy();
                let usual = folder.join(if compiler.is_on("strippath")? { bare } else { Path::new(&file) });
                // In an included file, a path may also start from that file's own folder.
                let near = std::path::absolute(folder_of(&element.file).join(&file)).ok().filter(|near| {
                    element.file != root.file && !folder_of(&root.file).join(&usual).exists() && near.exists()
                });
                let path = (!file.is_empty()).then(|| near.unwrap_or(usual).to_string_lossy().into_owned());
                let mesh = Mesh { element: defaults.apply(element, "mesh", "main")?, path, mass: None };
                meshes.insert(element.attribute("name").unwrap_or(&stem).to_owned(), mesh);
            }
        }
        Ok(Self { top: root.file.clone(), meshes, colors, triangles: 0 })
    }

    fn mesh(&self, geom: &Element) -> Result<&Mesh, Error> {
        let name = geom.required("mesh")?;
        let unknown = || geom.fault(Error::unknown("mesh", name, self.meshes.keys().map(String::as_str)));
        self.meshes.get(name).ok_or_else(unknown)
    }

    /// A geom's mesh as a solid, with its pose in the geom's frame, if it has a file and a pose can place it.
    pub fn solid(&self, geom: &Element) -> Result<Option<(Solid, Transform)>, Error> {
        let Mesh { element, path, .. } = self.mesh(geom)?;
        let (scale, mut pose) = framing(element)?;
        pose.origin.component_mul_assign(&scale);
        let commutes = scale.min() == scale.max() || pose.rotation.is_identity(1e-12);
        Ok(path.clone().filter(|_| commutes).map(|path| (Solid::Mesh(path, scale.into()), pose)))
    }

    /// The mass of a geom's mesh at unit density.
    pub fn mass(&mut self, geom: &Element) -> Result<Mass, Error> {
        let Mesh { element, path, mass } = self.mesh(geom)?;
        if let Some(mass) = mass {
            return Ok(*mass);
        }
        let needed = |cause: &dyn std::fmt::Display| {
            geom.fault(format_args!("its body has no <inertial>, so it needs this mesh's volume, but {cause}"))
        };
        let (mut points, is_cloud) = match path {
            Some(path) => {
                let found =
                    find_mesh(&self.top, path).ok_or_else(|| needed(&format_args!("`{path}` was not found")))?;
                let triangles = load_triangles(&found).map_err(|error| needed(&error))?;
                (triangles.as_flattened().iter().map(|corner| Vec3::from(corner.map(f64::from))).collect(), false)
            }
            None => (inline(element)?, element.attribute("face").is_none()),
        };
        let (scale, pose) = framing(element)?;
        points.iter_mut().for_each(|point| *point = pose.point(point).component_mul(&scale));
        let method = choice(element, "inertia", &["legacy", "convex", "exact", "shell"])?;
        let is_hull = is_cloud || method == "convex";
        let triangles = self.triangles + points.len() / 3 * if is_hull { 10 } else { 1 };
        if triangles > MOST_TRIANGLES {
            return Err(needed(&format_args!("such meshes are over the limit of {MOST_TRIANGLES} triangles")));
        }
        let mass = match is_hull {
            true => Mass::of_mesh(&convex_hull(&points), method),
            false if method == "exact" => Mass::of_mesh(points.as_chunks().0, method).times(scale.product().signum()),
            false => Mass::of_mesh(points.as_chunks().0, method),
        };
        if !(mass.amount > 0.0 && mass.amount.is_finite()) {
            return Err(needed(&"it has none"));
        }
        self.triangles = triangles;
        self.meshes.get_mut(geom.required("mesh")?).into_iter().for_each(|mesh| mesh.mass = Some(mass));
        Ok(mass)
    }
}

/// A mesh's corners are moved by this pose, and then scaled.
fn framing(mesh: &Element) -> Result<(Vec3, Transform), Error> {
    let rotation = quaternion(mesh, "refquat")?.transpose();
    let origin = -(rotation * Vec3::from(numbers(mesh, "refpos")?.unwrap_or_default()));
    Ok((numbers(mesh, "scale")?.unwrap_or([1.0; 3]).into(), Transform { rotation, origin }))
}

/// The corners of each `face` in turn, or else every `vertex`. MuJoCo keeps them in single precision.
fn inline(mesh: &Element) -> Result<Vec<Vec3>, Error> {
    let numbers = mesh.list("vertex")?.ok_or_else(|| mesh.fault("a mesh's volume needs its `file` or `vertex`"))?;
    let single = |corner: &[f64; 3]| Vec3::from(corner.map(|value| f64::from(value as f32)));
    let corners: Vec<Vec3> = numbers.as_chunks().0.iter().map(single).collect();
    let Some(faces) = mesh.list("face")? else { return Ok(corners) };
    let corner = |&index: &f64| corners.get(index as usize).copied().filter(|_| index >= 0.0);
    faces.iter().map(corner).collect::<Option<_>>().ok_or_else(|| mesh.fault("`face` names a vertex that it lacks"))
}
