//! Reading users' files, as they are really saved.

mod document;
mod package;
mod text;
pub(crate) mod urdf;
mod xacro;
mod xml;

pub use document::{parse, read, whole_number};
pub use package::find_package;
pub use text::{beside, decode, folder_of, read_text};
pub use xml::tidy as tidy_xml;
