//! A xacro file's arguments, on the command line.

use handhold_robot::files::Arguments;

#[derive(clap::Args)]
pub struct Xacro {
    /// Values for a xacro file's arguments
    #[arg(value_name = "NAME:=VALUE", value_parser = pair)]
    pairs: Vec<(String, String)>,
}

fn pair(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once(":=").map(|(name, value)| (name.trim().to_owned(), value.trim().to_owned()));
    pair.filter(|(name, _)| !name.is_empty()).ok_or("a xacro argument is written name:=value")
}

impl Xacro {
    pub fn arguments(&self) -> Arguments {
        Arguments(self.pairs.iter().cloned().collect())
    }
}
