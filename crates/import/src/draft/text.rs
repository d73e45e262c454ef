//! A profile as commented TOML.

use handhold_robot::Error;
use handhold_robot::profile::Profile;
use std::path::{Path, PathBuf};

/// The way to a file from a folder that may not exist yet, with `/` between its parts.
pub(super) fn path_from(folder: &Path, file: &Path) -> Result<PathBuf, Error> {
    // `..` leads out of where a symbolic link points, so both ends are resolved. The file itself may be a link, in an
    // install space, and its meshes lie beside the link.
    let real = |folder: &Path| {
        let whole = std::path::absolute(Path::new(".").join(folder)).ok()?;
        whole.ancestors().find_map(|above| Some(above.canonicalize().ok()?.join(whole.strip_prefix(above).ok()?)))
    };
    let file_from_root = file.parent().and_then(real).zip(file.file_name()).map(|(folder, name)| folder.join(name));
    let path = file_from_root.and_then(|file| {
        let folder = real(folder)?;
        let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let is_plain = !folder.components().any(|part| part == std::path::Component::ParentDir);
        if shared > 1 && is_plain { pathdiff::diff_paths(file, folder) } else { Some(file) }
    });
    let text = path.and_then(|path| Some(path.to_str()?.replace(std::path::MAIN_SEPARATOR, "/")));
    text.map(PathBuf::from)
        .ok_or_else(|| Error::new("its path is not Unicode, so a profile cannot hold it").in_file(file))
}

/// JSON's strings are TOML's, but for the delete character.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare { name.to_owned() } else { quoted(name) }
}

fn list(items: impl Iterator<Item = String>) -> String {
    let lines: String = items.map(|item| format!("  {item},\n")).collect();
    if lines.is_empty() { "[]".into() } else { format!("[\n{lines}]") }
}

pub(super) fn write(profile: &Profile, guesses: &[String], warnings: &[String]) -> String {
    let notes = guesses.iter().cloned().chain(warnings.iter().map(|warning| format!("Warning: {warning}")));
    let notes: String = notes.map(|note| format!("#   {}\n", note.replace(char::is_control, " "))).collect();
    let Profile { version, standing_rpy_deg, derating, feet, hands, .. } = profile;
    let [name, pelvis, chest] = [&profile.name, &profile.pelvis, &profile.chest].map(|text| quoted(text));
    let urdf = quoted(&profile.urdf.clone().unwrap_or_default().to_string_lossy());
    let [left_foot, right_foot] =
        [&feet.left, &feet.right].map(|foot| format!("{{ link = {}, sole = {:?} }}", quoted(&foot.link), foot.sole));
    let [left_hand, right_hand] = [&hands.left, &hands.right].map(|hand| {
        let direction = hand.direction.map(|direction| format!(", direction = {direction:?}")).unwrap_or_default();
        format!("{{ link = {}, tip = {:?}{direction} }}", quoted(&hand.link), hand.tip)
    });
    let locked = list(profile.locked.iter().map(|name| quoted(name)));
    let capsules = list(profile.capsules.iter().map(|capsule| {
        let (link, from, to, radius) = (quoted(&capsule.link), capsule.from, capsule.to, capsule.radius);
        format!("{{ link = {link}, from = {from:?}, to = {to:?}, radius = {radius:?} }}")
    }));
    let ignored = list(profile.ignore_collisions.iter().map(|[a, b]| format!("[{}, {}]", quoted(a), quoted(b))));
    let standing: String = profile.standing.iter().map(|(name, at)| format!("{} = {at:?}\n", key(name))).collect();
    let arguments = profile.xacro_arguments.0.iter().map(|(name, value)| format!("{} = {}", key(name), quoted(value)));
    let arguments = match arguments.collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => none,
        pairs => format!("xacro_arguments = {{ {pairs} }}\n"),
    };
    format!(
        "# A Handhold robot profile, drafted by `handhold init`. Check each guess against the real robot.
#
{notes}#
# Lengths are in metres, angles in radians, and points in the frame of their link.
version = {version}
name = {name}
urdf = {urdf}
{arguments}
pelvis = {pelvis}
chest = {chest}

# The corners of each sole. Every stability margin rests on these.
feet.left = {left_foot}
feet.right = {right_foot}

# The point that braces and grasps. A hand points from its link's origin to its tip.
hands.left = {left_hand}
hands.right = {right_hand}

# The root link's roll, pitch and yaw, in degrees, that stand the robot upright and facing along x.
standing_rpy_deg = {standing_rpy_deg:?}

# Multiplies every torque limit. A URDF often gives peak torques, which motors cannot hold.
derating = {derating:?}

# These joints stay at their standing positions.
locked = {locked}

# These are kept apart from each other and from the scene.
capsules = {capsules}

# Links whose capsules may overlap: neighbours, and those that nearly touch when standing.
ignore_collisions = {ignored}

# A joint's name and its limit, in place of the URDF's.
[torque_limits]

# Joints that are not listed stand at 0.
[standing]
{standing}"
    )
}
