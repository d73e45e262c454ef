//! A link's shapes as triangles.

use handhold_robot::description::{Shape, Solid};
use handhold_robot::files::{Triangle, find_mesh, load_triangles};
use handhold_robot::spatial::{Transform, Vec3};
use handhold_robot::{Error, Robot};
use std::f64::consts::{FRAC_1_SQRT_2, PI, TAU};
use std::path::PathBuf;

const SIDES: usize = 24;

/// The file that the name of one of this robot's meshes means, if there is one.
pub fn mesh_path(robot: &Robot, name: &str) -> Option<PathBuf> {
    find_mesh(robot.urdf_path()?, name)
}

/// One of a link's visual or collision shapes, scaled and placed in the link's frame. Only a mesh can fail.
pub fn shape_triangles(robot: &Robot, shape: &Shape) -> Result<Vec<Triangle>, Error> {
    let drum = |radius| [[0.0, -0.5], [radius, -0.5], [radius, 0.5], [0.0, 0.5]];
    let (mut triangles, scale) = match &shape.solid {
        Solid::Box(size) => (lathe(&drum(FRAC_1_SQRT_2), 4, 0.5), *size),
        &Solid::Cylinder([radius, length]) => (lathe(&drum(1.0), SIDES, 0.0), [radius, radius, length]),
        &Solid::Sphere(radius) => (ball(), [radius; 3]),
        &Solid::Ellipsoid(radii) => (ball(), radii),
        Solid::Mesh(name, scale) => {
            let path = mesh_path(robot, name).ok_or_else(|| Error::new(format_args!("mesh `{name}` was not found")))?;
            (load_triangles(&path)?, *scale)
        }
    };
    let pose = Transform::from_xyz_rpy(shape.xyz, shape.rpy);
    let place = |corner: [f32; 3]| pose.point(&Vec3::from(corner.map(f64::from)).component_mul(&Vec3::from(scale)));
    let mirrored = scale.iter().product::<f64>() < 0.0;
    for triangle in &mut triangles {
        *triangle = triangle.map(|corner| place(corner).cast::<f32>().into());
        if mirrored {
            triangle.reverse();
        }
    }
    Ok(triangles)
}

fn ball() -> Vec<Triangle> {
    let angles = (0..=SIDES / 2).map(|step| PI * step as f64 / (SIDES / 2) as f64);
    lathe(&angles.map(|angle| [angle.sin(), -angle.cos()]).collect::<Vec<_>>(), SIDES, 0.0)
}

/// Turns an outline of radii and heights about z, starting `phase` of a side past x.
fn lathe(outline: &[[f64; 2]], sides: usize, phase: f64) -> Vec<Triangle> {
    let corner = |[radius, height]: [f64; 2], side: usize| {
        let (sine, cosine) = (TAU * ((side % sides) as f64 + phase) / sides as f64).sin_cos();
        [radius * cosine, radius * sine, height].map(|value| value as f32)
    };
    let mut triangles = Vec::new();
    for (&low, &high) in outline.iter().zip(&outline[1..]) {
        for side in 0..sides {
            let [a, b, c, d] = [corner(low, side), corner(low, side + 1), corner(high, side + 1), corner(high, side)];
            triangles.extend((low[0] > 1e-9).then_some([a, b, c]));
            triangles.extend((high[0] > 1e-9).then_some([a, c, d]));
        }
    }
    triangles
}
