//! A folder that takes its name only once it is whole.

use crate::failure::ExportError;
use handhold::Error;
use std::fs::File;
use std::path::{Path, PathBuf};

/// A hidden folder beside the real one. It is removed unless it is published.
pub(super) struct Staging {
    hidden: PathBuf,
    goal: PathBuf,
}

impl Staging {
    /// The goal must be absent, or an empty folder.
    pub fn new(goal: &Path) -> Result<Self, ExportError> {
        if goal.symlink_metadata().is_ok() && !goal.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
            return Err(Error::new("exists already, and an export replaces nothing; name a new folder")
                .in_file(goal)
                .into());
        }
        let goal = goal.canonicalize().or_else(|_| std::path::absolute(goal))?;
        let name = goal.file_name().unwrap_or_default().to_string_lossy();
        let hidden =
            crate::recorder::unused_path(&goal.with_file_name(format!(".{name}-{}.partial", std::process::id())));
        hidden.parent().map_or(Ok(()), std::fs::create_dir_all)?;
        std::fs::create_dir(&hidden)?;
        Ok(Self { hidden, goal })
    }

    pub fn create(&self, name: &str) -> std::io::Result<File> {
        let path = self.hidden.join(name);
        path.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| File::create_new(path))
    }

    /// Renaming fails, and replaces nothing, if the goal has meanwhile been filled.
    pub fn publish(self) -> std::io::Result<()> {
        std::fs::rename(&self.hidden, &self.goal)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.hidden);
    }
}
