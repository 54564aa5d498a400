//! The `vcd` program.

fn main() -> std::process::ExitCode {
    vcd::run_command_line()
}
