//! Reading users' files, as they are really saved.

mod document;
mod element;
mod mesh;
mod mjcf;
mod package;
pub(crate) mod robot_file;
mod text;
mod urdf;
mod xacro;
mod xml;

pub use document::{from_value, parse, read, whole_number};
pub use mesh::{Triangle, find_mesh, load_triangles};
pub use package::find_package;
pub use robot_file::{Arguments, is_robot_file};
pub use text::{beside, decode, folder_of, read_text};
