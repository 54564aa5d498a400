//! The command line.

/// Runs the `vcd` program on this process's arguments.
pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
