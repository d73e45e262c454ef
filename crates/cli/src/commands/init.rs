//! `handhold init`.

mod plot;
mod raster;

use crate::output::{self, Failure};
use handhold::{Error, Robot};
use handhold_import::Hints;
use handhold_robot::files;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// A URDF, xacro or MJCF file
    #[arg(value_name = "FILE")]
    urdf: PathBuf,
    #[command(flatten)]
    xacro: super::xacro::Xacro,
    /// Where to write the profile [default: standard output]
    #[arg(long, value_name = "PROFILE")]
    out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "out")]
    force: bool,
    /// Draw the soles, tips and capsules over the robot's shapes
    #[arg(long, value_name = "FILE.svg", value_parser = super::options::svg_path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    overrides: Box<Overrides>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "In place of a guess")]
struct Overrides {
    /// The link that the left leg stands on
    #[arg(long, value_name = "LINK")]
    left_foot: Option<String>,
    /// The link that the right leg stands on
    #[arg(long, value_name = "LINK")]
    right_foot: Option<String>,
    /// The left arm's last link
    #[arg(long, value_name = "LINK")]
    left_hand: Option<String>,
    /// The right arm's last link
    #[arg(long, value_name = "LINK")]
    right_hand: Option<String>,
    /// The link that carries the arms
    #[arg(long, value_name = "LINK")]
    chest: Option<String>,
    /// The link that carries the legs
    #[arg(long, value_name = "LINK")]
    pelvis: Option<String>,
    /// Each sole, in metres: its reach behind and ahead of the foot link's origin, its width, and its depth below
    #[arg(long, value_name = "BACK,FRONT,WIDTH,DEPTH", value_parser = numbers::<4>, allow_hyphen_values = true)]
    sole: Option<[f64; 4]>,
    /// The left hand's tip, in its link's frame
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    left_tip: Option<[f64; 3]>,
    /// The right hand's tip, in its link's frame
    #[arg(long, value_name = "X,Y,Z", value_parser = numbers::<3>, allow_hyphen_values = true)]
    right_tip: Option<[f64; 3]>,
    /// The root link's turn that stands the robot upright and facing along x
    #[arg(long, value_name = "ROLL,PITCH,YAW", value_parser = numbers::<3>, allow_hyphen_values = true)]
    rpy_deg: Option<[f64; 3]>,
    /// A joint's standing position; the rest of the posture is solved around it (repeatable)
    #[arg(long, value_name = "JOINT=POSITION", value_parser = position)]
    stand: Vec<(String, f64)>,
    /// Lock these joints too
    #[arg(long, value_name = "JOINT,…", value_delimiter = ',')]
    lock: Vec<String>,
    /// Leave these joints free
    #[arg(long, value_name = "JOINT,…", value_delimiter = ',')]
    unlock: Vec<String>,
    /// Multiply the capsules' radii; 0 leaves the capsules out
    #[arg(long, value_name = "FACTOR")]
    capsule_scale: Option<f64>,
}

fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers: Option<Vec<f64>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    numbers.and_then(|numbers| numbers.try_into().ok()).ok_or_else(|| format!("give {N} numbers with commas between"))
}

fn position(text: &str) -> Result<(String, f64), &'static str> {
    let pair = text.rsplit_once('=').and_then(|(name, position)| Some((name.to_owned(), position.parse().ok()?)));
    pair.ok_or("give a joint's name, `=` and a number")
}

impl From<Overrides> for Hints {
    fn from(flags: Overrides) -> Self {
        Self {
            feet: [flags.left_foot, flags.right_foot],
            hands: [flags.left_hand, flags.right_hand],
            chest: flags.chest,
            pelvis: flags.pelvis,
            sole: flags.sole,
            tips: [flags.left_tip, flags.right_tip],
            rpy_deg: flags.rpy_deg,
            standing: flags.stand,
            lock: flags.lock,
            unlock: flags.unlock,
            capsule_scale: flags.capsule_scale,
            arguments: Default::default(),
        }
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    if let Some(out) = args.out.as_ref().filter(|out| out.symlink_metadata().is_ok()) {
        if out.canonicalize().ok() == args.urdf.canonicalize().ok() {
            return Err(Error::new("is the robot's file itself; give --out another name").in_file(out).into());
        } else if !args.force {
            return Err(Error::new("already exists; pass --force to replace it").in_file(out).into());
        }
    }
    let hints = Hints { arguments: args.xacro.arguments(), ..Hints::from(*args.overrides) };
    let robot = Robot::from_file(&args.urdf, &hints.arguments)?;
    let folder = args.out.as_deref().map_or("".as_ref(), files::folder_of);
    let draft = handhold_import::draft(&robot, &hints, folder);
    let draft = draft.inspect_err(|_| output::warn(&handhold_import::review(&robot)))?;
    output::warn(&[handhold_import::review(&draft.robot), draft.warnings].concat());
    if let Some(path) = &args.plot {
        output::write(path, plot::draw(&draft.robot)?)?;
    }
    let Some(out) = &args.out else { return output::print(draft.text.trim_end()) };
    output::write(out, draft.text)?;
    let next = "Check it against the real robot; --plot draws it. `handhold init --help` lists the flags that replace \
                each guess.";
    output::print(format_args!("{}\n\nWrote {}. {next}", draft.guesses.join("\n"), out.display()))
}
