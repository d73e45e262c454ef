//! Finding and reading a robot's mesh files.

use super::{decode, find_package, folder_of, xml};
use crate::{Error, check};
use std::io::Read;
use std::path::{Path, PathBuf};

const STL_HEADER: usize = 80;
const MOST_BYTES: u64 = 64 << 20;
/// How far above the URDF's folder a mesh is looked for when its stated place does not exist.
const LEVELS_UP: usize = 3;

/// Three corners, anticlockwise as seen from outside.
pub type Triangle = [[f32; 3]; 3];

/// The file that a `<mesh filename>` in a robot's file means, if there is one.
///
/// The name may be a path, a `file://`, `package://` or `model://` URL, or start with `$(find PACKAGE)`. Robots get
/// copied out of their packages, so ever shorter ends of the name are then tried beside the URDF and just above it.
pub fn find_mesh(robot_file: &Path, name: &str) -> Option<PathBuf> {
    let folder = Path::new(".").join(folder_of(robot_file)).canonicalize().ok()?;
    let name = name.trim().replace('\\', "/");
    find(&folder, &name).or_else(|| find(&folder, &percent_encoding::percent_decode_str(&name).decode_utf8().ok()?))
}

fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let name = name.strip_prefix("file://").unwrap_or(name);
    let url = ["package://", "model://"].iter().find_map(|scheme| name.strip_prefix(scheme));
    let packaged = match url {
        Some(rest) => rest.trim_start_matches('/').split_once('/'),
        None => name.strip_prefix("$(find ").and_then(|rest| rest.split_once(")/")),
    };
    let (stated, path) = match packaged {
        Some((package, path)) => (find_package(package, folder).map(|package| package.join(path)), path),
        None => (Some(folder.join(name)), name),
    };
    let parts: Vec<&str> = path.split('/').filter(|part| !part.is_empty()).collect();
    let ends = (parts.len().saturating_sub(16)..parts.len()).map(|first| parts[first..].join("/"));
    let nearby = ends.flat_map(|end| folder.ancestors().take(1 + LEVELS_UP).map(move |above| above.join(&end)));
    stated.into_iter().chain(nearby).find(|path| path.is_file())
}

/// Reads an STL, COLLADA or OBJ file. As in ROS, COLLADA's unit of length is applied and its up axis is not.
pub fn load_triangles(path: &Path) -> Result<Vec<Triangle>, Error> {
    read(path).map_err(|error| error.in_file(path))
}

fn read(path: &Path) -> Result<Vec<Triangle>, Error> {
    let kind = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if !matches!(kind.as_str(), "stl" | "dae" | "obj") {
        return Err(Error::new("only STL, DAE and OBJ meshes are read"));
    }
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path).and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes));
    read.map_err(|error| Error::new(format_args!("cannot be read: {error}")))?;
    if bytes.len() as u64 > MOST_BYTES {
        return Err(Error::new(format_args!("is over the limit of {} MB", MOST_BYTES >> 20)));
    } else if bytes.starts_with(b"version https://git-lfs") {
        return Err(Error::new("is a Git LFS pointer; run `git lfs pull`"));
    } else if kind == "stl" && has_binary_length(&bytes) {
        // Some exporters start a binary file's header with `solid`, which would make it pass for text.
        bytes[..STL_HEADER].fill(0);
    } else if kind == "stl" && starts_as_text(&bytes) {
        bytes = decode(&bytes).trim_start_matches('\u{feff}').to_ascii_lowercase().into_bytes();
    } else if kind == "dae" {
        bytes = xml::tidy(&decode(&bytes))?.into_bytes();
    }
    let no_materials = |_: &Path| Err::<Vec<u8>, _>(std::io::ErrorKind::NotFound.into());
    // The COLLADA reader panics on an index that is out of range.
    let scene = std::panic::catch_unwind(|| match kind.as_str() {
        "stl" => mesh_loader::stl::from_slice(&bytes),
        "dae" => mesh_loader::collada::from_slice(&bytes),
        _ => mesh_loader::obj::from_slice(&bytes, None, no_materials),
    });
    let scene = scene.map_err(|_| Error::new("is not a valid mesh"))?;
    let scene = scene.map_err(|error| Error::new(format_args!("is not a valid mesh: {error}")))?;
    let mut triangles: Vec<Triangle> = Vec::new();
    for mesh in &scene.meshes {
        let corner = |index: u32| mesh.vertices.get(index as usize).copied();
        triangles.extend(mesh.faces.iter().filter_map(|&[a, b, c]| Some([corner(a)?, corner(b)?, corner(c)?])));
    }
    triangles.retain(|corners| corners.as_flattened().iter().all(|&value| f64::from(value).abs() <= check::LARGEST));
    if triangles.is_empty() { Err(Error::new("holds no triangles")) } else { Ok(triangles) }
}

/// Whether a file is as long as a binary STL with the count of triangles that follows its header.
fn has_binary_length(bytes: &[u8]) -> bool {
    let after_header = bytes.get(STL_HEADER..).and_then(<[u8]>::split_first_chunk);
    after_header.is_some_and(|(count, rest)| 50 * u64::from(u32::from_le_bytes(*count)) == rest.len() as u64)
}

/// Whether a file starts as a text STL does, in any encoding and either case.
fn starts_as_text(bytes: &[u8]) -> bool {
    let start = decode(&bytes[..bytes.len().min(1000)]).to_ascii_lowercase();
    start.trim_start_matches('\u{feff}').trim_start().starts_with("solid") && start.contains("facet")
}
