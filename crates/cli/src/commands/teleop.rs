//! `handhold teleop`.

use super::options::{LinkOptions, SceneOptions};
use crate::output::{self, Failure};
use handhold_console::{self as console, Event};
use std::net::{IpAddr, Ipv4Addr};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    scene: SceneOptions,
    #[command(flatten)]
    link: LinkOptions,
    /// The port to listen on, or 0 for any free one
    #[arg(long, default_value_t = 8440)]
    port: u16,
    /// Let a headset or another machine connect: serve HTTPS on every interface, with a token in the address
    #[arg(long)]
    lan: bool,
    /// Listen on this address only. Any but loopback needs --lan
    #[arg(long, value_name = "IP")]
    bind: Option<IpAddr>,
    /// Record to this new MCAP file. Each reset starts another, with a number in its name
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Show the robot's camera: the JPEGs that a ZeroMQ publisher sends from tcp://HOST:PORT
    #[arg(long, value_name = "ADDRESS")]
    video: Option<String>,
    /// Each picture holds the left eye's view and the right's, side by side
    #[arg(long, requires = "video")]
    stereo: bool,
}

pub fn run(Args { scene: given, link, port, lan, bind, record, video, stereo }: Args) -> Result<(), Failure> {
    let host = bind.unwrap_or(if lan { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST }.into());
    if link.link == Some(handhold_link::Kind::Stdio) {
        return Err(handhold::Error::new("--link stdio runs in lock step, so it is for `handhold drive` alone").into());
    }
    let scene = given.open()?;
    let (link, perceive) = (link.choice(&given, &scene)?, given.perceive);
    let options = console::Options { address: (host, port).into(), lan, link, perceive, record, video, stereo };
    console::serve(&scene, &options, &tell).map_err(|failure| match failure {
        console::Failure::BadInput(error) => Failure::BadInput(error),
        console::Failure::Other(message) => Failure::Other(message),
    })
}

fn tell(event: Event) {
    let text = match event {
        Event::Warning(warning) => return output::warn(&[warning]),
        Event::Recorded(path) => format!("Recorded {0}. Play it with: handhold replay {0}", path.display()),
        Event::Ready { addresses, fingerprint } => {
            let certificate = fingerprint.map_or(String::new(), |fingerprint| {
                format!(
                    "The browser will warn of a self-signed certificate. Its SHA-256 fingerprint is\n{fingerprint}\n"
                )
            });
            format!("Open {}\n{certificate}Ctrl-C ends the console.", addresses.join("\n  or "))
        }
    };
    // The robot goes on, even with nowhere to print.
    let _ = output::print(text);
}
