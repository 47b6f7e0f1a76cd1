//! The idealctl binary.

fn main() -> std::process::ExitCode {
    idealctl::run(std::env::args_os()).into()
}
