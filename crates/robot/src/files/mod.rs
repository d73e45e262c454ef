//! Reading users' files, as they are really saved.

mod document;
mod text;
pub(crate) mod urdf;
mod xml;

pub use document::{parse, read, whole_number};
pub use text::{beside, folder_of, read_text};
