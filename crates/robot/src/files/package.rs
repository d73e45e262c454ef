//! Finds ROS packages with no ROS install.

use super::{read_text, xml};
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

/// How many folders of a source workspace are looked into.
const MOST_FOLDERS: usize = 5_000;

/// The folder of the package that `package://NAME` or `$(find NAME)` means, for a file in the folder `near`.
///
/// It tries the folders above the file and their children, then `ROS_PACKAGE_PATH` and `AMENT_PREFIX_PATH`.
pub fn find_package(name: &str, near: &Path) -> Option<PathBuf> {
    if name.is_empty() || name.contains(['/', '\\']) {
        return None;
    }
    let near = Path::new(".").join(near).canonicalize().ok()?;
    let listed = |variable| std::env::split_paths(&std::env::var_os(variable).unwrap_or_default()).collect::<Vec<_>>();
    let own = near.ancestors().find(|folder| is_package(folder, name)).map(Path::to_owned);
    let sibling = || near.ancestors().map(|folder| folder.join(name)).find(|folder| folder.is_dir());
    let in_workspace = || search(near.ancestors().find(|folder| folder.ends_with("src"))?, name);
    let on_path = || listed("ROS_PACKAGE_PATH").iter().find_map(|folder| search(folder, name));
    let installed = || {
        let shares = listed("AMENT_PREFIX_PATH").into_iter().map(|prefix| prefix.join("share").join(name));
        shares.filter(|folder| folder.is_absolute()).find(|folder| folder.is_dir())
    };
    own.or_else(sibling).or_else(in_workspace).or_else(on_path).or_else(installed)
}

/// A folder's name need not be its package's, as after unpacking an archive of a branch.
fn is_package(folder: &Path, name: &str) -> bool {
    let stated = || {
        let text = xml::tidy(&read_text(&folder.join("package.xml")).ok()?).ok()?;
        let manifest = xml::parse(&text).ok()?;
        let element = manifest.root_element().children().find(|node| node.has_tag_name("name"))?;
        Some(element.text()?.trim() == name)
    };
    stated().unwrap_or_else(|| folder.ends_with(name))
}

fn search(top: &Path, name: &str) -> Option<PathBuf> {
    let mut queue = VecDeque::from([top.to_owned()]);
    for _ in 0..MOST_FOLDERS {
        let folder = queue.pop_front()?;
        if is_package(&folder, name) {
            return Some(folder);
        } else if !folder.join("package.xml").exists() {
            let entries = folder.read_dir().into_iter().flatten().flatten();
            let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with('.'));
            let mut inner: Vec<PathBuf> = shown.map(|entry| entry.path()).filter(|path| path.is_dir()).collect();
            inner.sort();
            queue.extend(inner);
        }
    }
    None
}
