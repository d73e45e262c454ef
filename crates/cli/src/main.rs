//! The `handhold` command.

fn main() -> std::process::ExitCode {
    handhold_cli::main(std::env::args_os()).into()
}
