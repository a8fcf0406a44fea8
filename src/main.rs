//! The `defragsim` command.

fn main() -> std::process::ExitCode {
    defragsim::cli::main()
}
