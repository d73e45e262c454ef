//! Bundles the page in `web/` into `OUT_DIR`, and writes nowhere else. Without Node, the crate builds with no page.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const BUNDLES: [&str; 4] = ["main.js", "worker.js", "decoder.js", "main.css"];

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let web = out.join("web");
    if web.join("src").exists() {
        fs::remove_dir_all(web.join("src"))?;
    }
    for name in ["package.json", "package-lock.json", "bundle.js", "src"] {
        println!("cargo::rerun-if-changed=web/{name}");
        copy(&Path::new("web").join(name), &web.join(name))?;
    }
    let missing = match install(&web) {
        Ok(()) => {
            run(Command::new("node").arg("bundle.js").arg(&out).current_dir(&web)).map_err(io::Error::other)?;
            String::new()
        }
        Err(cause) => {
            println!("cargo::warning=building without the console's page: {}", cause.replace('\n', " "));
            BUNDLES.iter().try_for_each(|name| fs::write(out.join(name), ""))?;
            cause
        }
    };
    fs::write(out.join("missing.txt"), missing)
}

/// Installs the locked packages, unless they are there. After a failure, cargo is told when to try again.
fn install(web: &Path) -> Result<(), String> {
    let npm = || Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    if run(npm().arg("--version")).is_err() {
        println!("cargo::rerun-if-env-changed=PATH");
        for folder in env::split_paths(&env::var_os("PATH").unwrap_or_default()).filter(|folder| folder.is_dir()) {
            println!("cargo::rerun-if-changed={}", folder.display());
        }
        return Err("Node and npm were not found".into());
    }
    let (lock, installed) = (web.join("package-lock.json"), web.join("node_modules/installed-lock.json"));
    if fs::read(&lock).ok() != fs::read(&installed).ok() {
        let arguments = ["ci", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"];
        run(npm().args(arguments).current_dir(web))
            .inspect_err(|_| println!("cargo::rerun-if-changed={}", installed.display()))?;
        fs::copy(lock, installed).map_err(|error| error.to_string())?;
    }
    Ok(())
}

fn run(command: &mut Command) -> Result<(), String> {
    let program = command.get_program().to_string_lossy().into_owned();
    let output = command.output().map_err(|error| format!("{program} did not start: {error}"))?;
    let complaint = || format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim());
    output.status.success().then_some(()).ok_or_else(complaint)
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_dir() {
        return fs::read_dir(from)?.try_for_each(|entry| {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))
        });
    }
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    // Written anew, since a copy would keep the permissions of a read-only source.
    fs::write(to, fs::read(from)?)
}
