//! The `ictus` command.

fn main() -> std::process::ExitCode {
    ictus::run()
}
