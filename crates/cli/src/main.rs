//! The `homeolab` program.

fn main() -> std::process::ExitCode {
    homeolab_cli::main(std::env::args_os()).into()
}
