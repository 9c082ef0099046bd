//! The `hydrolink` command.

fn main() -> std::process::ExitCode {
    hydrolink::command_line()
}
