//! Finds MuJoCo's library on this machine, or fetches it.

use super::mujoco::{Library, VERSION};
use handhold::Error;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;

/// Names the library, or a folder that holds it. Nothing else is then tried.
const VARIABLE: &str = "HANDHOLD_MUJOCO";
/// A system's own `python3` is often too old, or has no pip, while a newer one is installed beside it.
const PYTHONS: [&str; 8] =
    ["python3", "python", "py", "python3.14", "python3.13", "python3.12", "python3.11", "python3.10"];
/// Prints the package's folder without importing it. The working folder is left out of the search.
const FIND_PACKAGE: &str = "import sys; sys.path = [p for p in sys.path if p]; import importlib.util as u; \
    print(u.find_spec('mujoco').submodule_search_locations[0])";

/// The library, which is looked for once.
pub(super) fn library() -> Result<&'static Library, Error> {
    static LIBRARY: OnceLock<Result<Library, String>> = OnceLock::new();
    LIBRARY.get_or_init(find).as_ref().map_err(|cause| {
        Error::new(format_args!(
            "physics needs MuJoCo {VERSION}, but {cause}\nInstall it with `python3 -m pip install mujoco=={VERSION}`, \
             which needs Python 3.10 or newer. Set {VARIABLE} only to name that version's {} or its folder.",
            file_name()
        ))
    })
}

fn file_name() -> String {
    match std::env::consts::OS {
        "windows" => "mujoco.dll".into(),
        "macos" => format!("libmujoco.{VERSION}.dylib"),
        _ => format!("libmujoco.so.{VERSION}"),
    }
}

fn variable(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).and_then(|value| std::path::absolute(value).ok())
}

fn find() -> Result<Library, String> {
    if let Some(named) = variable(VARIABLE) {
        let path = if named.is_dir() { named.join(file_name()) } else { named };
        return Library::open(&path).map_err(|cause| format!("{VARIABLE} names {}: {cause}", path.display()));
    }
    let home = || std::env::home_dir().map(|home| home.join(".cache"));
    let cache = variable("XDG_CACHE_HOME").or_else(|| variable("LOCALAPPDATA")).or_else(home);
    let folder = cache.map(|cache| cache.join("handhold").join(format!("mujoco-{VERSION}")));
    let cached = folder.iter().map(|folder| folder.join("mujoco"));
    // An empty folder leaves the search to the system's loader.
    let mut places = cached.chain(PYTHONS.into_iter().filter_map(package_of)).chain([PathBuf::new()]);
    if let Some(library) = places.find_map(|place| Library::open(&place.join(file_name())).ok()) {
        return Ok(library);
    }
    let folder = folder.ok_or("none is installed, and there is no home folder to fetch it into")?;
    let _ = writeln!(std::io::stderr(), "Fetching MuJoCo {VERSION} with pip into {}", folder.display());
    fetch(&folder, &PYTHONS).map_err(|cause| format!("none is installed, and fetching it failed: {cause}"))?;
    Library::open(&folder.join("mujoco").join(file_name()))
        .map_err(|cause| format!("the copy in {} does not load (delete it to fetch again): {cause}", folder.display()))
}

fn package_of(python: &str) -> Option<PathBuf> {
    let output = Command::new(python).args(["-c", FIND_PACKAGE]).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim_end().into())
}

/// Installs beside the folder and then renames, so that neither an interruption nor a second process leaves half.
fn fetch(folder: &Path, pythons: &[&str]) -> Result<(), String> {
    let partial = folder.with_file_name(format!("partial-{}", std::process::id()));
    let unwritable = |error| format!("cannot write {}: {error}", folder.display());
    let mut failures = Vec::new();
    for python in pythons {
        std::fs::create_dir_all(&partial).map_err(unwritable)?;
        let mut pip = Command::new(python);
        pip.args(["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]);
        pip.args(["--only-binary", ":all:", "--target"]).arg(&partial).arg(format!("mujoco=={VERSION}"));
        let output = pip.current_dir(&partial).stdin(Stdio::null()).output().ok();
        let renamed =
            output.as_ref().filter(|output| output.status.success()).map(|_| std::fs::rename(&partial, folder));
        let _ = std::fs::remove_dir_all(&partial);
        if let Some(renamed) = renamed {
            return renamed.or_else(|error| if folder.is_dir() { Ok(()) } else { Err(unwritable(error)) });
        }
        failures.extend(output.map(|output| {
            let errors = String::from_utf8_lossy(&output.stderr);
            format!("\n  {python}: {}", errors.lines().last().unwrap_or("pip gave no reason"))
        }));
    }
    Err(if failures.is_empty() { "there is no `python3` to run pip with".into() } else { failures.concat() })
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    #[test]
    fn every_python_is_tried_and_each_failure_is_told() {
        let home = tempfile::tempdir().unwrap();
        let [old, bare, good] = [
            ("old", "touch half; echo 'No matching distribution' >&2; exit 1"),
            ("bare", "echo 'No module named pip' >&2; exit 1"),
            ("good", "mkdir mujoco"),
        ]
        .map(|(name, script)| {
            let path = home.path().join(name);
            std::fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
            std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
            path.display().to_string()
        });
        let folder = home.path().join("cache/wheel");
        let causes = super::fetch(&folder, &[&old, "no-such-python", &bare]).unwrap_err();
        assert!(causes.contains("old: No matching") && causes.contains("bare: No module") && !folder.exists());
        super::fetch(&folder, &[&old, &bare, &good]).unwrap();
        assert!(folder.join("mujoco").is_dir() && !folder.join("half").exists());
    }
}
