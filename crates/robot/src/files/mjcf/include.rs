//! Puts each included file's content in place of its `<include>`, within limits on the whole.

use crate::Error;
use crate::files::element::{Element, TEXT};
use crate::files::{beside, folder_of};
use std::collections::HashSet;
use std::path::{Path, PathBuf};

const MOST_FILES: usize = 200;
const MOST_BYTES: u64 = 16 << 20;
const MOST_ELEMENTS: usize = 100_000;
/// Of the attributes that are read again for many other elements. A mesh's data is not among them.
const LONGEST_VALUE: usize = 1_000;
const SHARED: [&str; 5] = ["compiler", "default", "mesh", "body", "frame"];
const DATA: [&str; 5] = ["vertex", "face", "normal", "texcoord", "user"];
/// Each include counts as a level.
const DEEPEST: usize = 100;

struct Splicer {
    folder: PathBuf,
    files: HashSet<PathBuf>,
    bytes: u64,
    elements: usize,
}

pub(super) fn splice(root: &mut Element) -> Result<(), Error> {
    let mut splicer = Splicer { folder: folder_of(&root.file).into(), files: HashSet::new(), bytes: 0, elements: 0 };
    splicer.admit(&root.file, root)?;
    splicer.splice(root, 1)
}

impl Splicer {
    fn admit(&mut self, path: &Path, from: &Element) -> Result<(), Error> {
        self.bytes += path.metadata().map_or(0, |file| file.len());
        if !self.files.insert(path.canonicalize().unwrap_or_else(|_| path.to_owned())) {
            Err(from.fault(format_args!("{} is already included, and MJCF takes a file only once", path.display())))
        } else if self.files.len() > MOST_FILES || self.bytes > MOST_BYTES {
            Err(from
                .fault(format_args!("the model is over the limit of {MOST_FILES} files or {} MB", MOST_BYTES >> 20)))
        } else {
            Ok(())
        }
    }

    fn splice(&mut self, parent: &mut Element, depth: usize) -> Result<(), Error> {
        for mut child in std::mem::take(&mut parent.children).into_iter().filter(|child| child.name != TEXT) {
            self.elements += 1;
            let is_long = |(name, value): &&(String, String)| value.len() > LONGEST_VALUE && !DATA.contains(&&**name);
            if let Some((name, _)) = child.attributes.iter().find(is_long).filter(|_| SHARED.contains(&&*child.name)) {
                return Err(child.fault(format_args!("`{name}` is over the limit of {LONGEST_VALUE} characters")));
            } else if self.elements > MOST_ELEMENTS {
                return Err(child.fault(format_args!("the model is over the limit of {MOST_ELEMENTS} elements")));
            } else if depth >= DEEPEST {
                return Err(child.fault(format_args!("with its includes, the model nests more than {DEEPEST} deep")));
            } else if child.name != "include" {
                self.splice(&mut child, depth + 1)?;
                parent.children.push(child);
                continue;
            }
            let name = Path::new(child.required("file")?);
            let places = [beside(&self.folder, name), beside(folder_of(&child.file), name)];
            let missing = || child.fault(format_args!("there is no file {}", places[0].display()));
            let path = places.iter().find(|path| path.is_file()).ok_or_else(missing)?;
            self.admit(path, &child)?;
            let mut included = Element::read(path)?;
            self.splice(&mut included, depth + 1)?;
            parent.children.append(&mut included.children);
        }
        Ok(())
    }
}
