//! The command line: arguments, progress and exit status.
//!
//! `arguments` declares the commands, and the modules named after them do the work. A command
//! returns its error rather than printing it, so that all end in the same way.

mod arguments;
mod console;
mod context;
mod curve;
mod defrag_command;
mod defrag_job;
mod description;
mod drain_report;
mod drained_links;
#[cfg(feature = "python")]
pub(crate) mod embedded;
mod fitness;
mod inspect_command;
mod network_file;
mod output_file;
mod plan_report;
mod provision_command;
mod run_progress;
mod scenario_commands;
mod show_command;
mod state_description;
mod state_file;
mod study_commands;
mod verify_command;

use std::env;
use std::ffi::OsString;
use std::process::{self, ExitCode};

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::error::{Error, Result};
use arguments::{Arguments, Command};
use console::{note, print};

const SUCCESS: u8 = 0;
/// The exit status when the input was sound, but the work failed.
const FAILED: u8 = 1;
/// As clap has it for wrong arguments.
const BAD_INPUT: u8 = 2;
/// As shells have it for Ctrl-C.
const INTERRUPTED: i32 = 130;

/// Runs the `defragsim` command with the arguments of this process.
pub fn main() -> ExitCode {
    ExitCode::from(run(env::args_os()))
}

/// Returns the exit status. The first argument is the name of the program.
pub(crate) fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Arguments::parse_from(arguments).command;
    handle_interruption(&command);
    let Err(error) = execute(command) else {
        return SUCCESS;
    };
    note(&format!("error: {error}"));
    match error {
        Error::Input { .. } => BAD_INPUT,
        _ => FAILED,
    }
}

fn handle_interruption(command: &Command) {
    let message = match command {
        Command::Run(_) => {
            "\ninterrupted; the finished runs are saved, and the same command does the rest. A \
             run that was under way starts again"
        }
        _ => "\ninterrupted",
    };
    // Without the handler, the signal still ends the process, only with less to say.
    let _ = ctrlc::set_handler(move || {
        note(message);
        process::exit(INTERRUPTED);
    });
}

fn execute(command: Command) -> Result<()> {
    match command {
        Command::Run(arguments) => study_commands::run(&arguments),
        Command::Merge(arguments) => study_commands::merge(&arguments),
        Command::Report { folder } => study_commands::report(&folder),
        Command::Init { list: true, .. } => scenario_commands::list_examples(),
        Command::Init { example, .. } => scenario_commands::print_example(example.as_deref()),
        Command::Check(arguments) => scenario_commands::check(&arguments),
        Command::Inspect(arguments) => inspect_command::inspect(&arguments),
        Command::Defrag(arguments) => defrag_command::defrag(&arguments),
        Command::Provision(arguments) => provision_command::provision(&arguments),
        Command::Verify(arguments) => verify_command::verify(&arguments),
        Command::Show(arguments) => show_command::show(&arguments),
        Command::Completions { shell } => print_completions(shell),
    }
}

fn print_completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "defragsim", &mut script);
    print(&String::from_utf8_lossy(&script))
}
