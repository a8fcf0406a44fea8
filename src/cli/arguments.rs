//! The commands and their flags.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};

/// Simulates networks that are defragmented make-before-break, and writes blocking and bandwidth to CSV.
#[derive(Parser)]
#[command(name = "defragsim", version, after_help = "Example:\n  defragsim run capacity-load-curve")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Simulate a scenario and write its result files
    #[command(
        after_help = "Example:\n  defragsim run capacity-load-curve --set 'traffic.load_factor=[0.5,0.7]' --out curve"
    )]
    Run(RunArguments),
    /// Print a commented built-in scenario
    #[command(after_help = "Example:\n  defragsim init > study.toml")]
    Init {
        /// The example to print [default: starter]
        example: Option<String>,
        /// Name the examples instead
        #[arg(long, conflicts_with = "example")]
        list: bool,
    },
    /// Validate a scenario; print its resolved settings and the number of runs
    #[command(after_help = "Example:\n  defragsim check study.toml --set replications=20")]
    Check(ScenarioArguments),
}

#[derive(Args)]
pub struct ScenarioArguments {
    /// A TOML file, or the name of a built-in example
    pub scenario: PathBuf,
    /// Override a scenario key; a list such as [0.5,0.7] sweeps it
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub overrides: Vec<(String, String)>,
}

#[derive(Args)]
pub struct RunArguments {
    #[command(flatten)]
    pub scenario: ScenarioArguments,
    /// The folder for the results [default: out/<scenario name>]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// How many runs to simulate at once [default: one per core]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Replace other results in the folder
    #[arg(long)]
    pub force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, such as traffic.load_factor=0.7")?;
    Ok((key.to_owned(), value.to_owned()))
}
