//! The commands and their flags.
//!
//! clap makes the help texts from the doc comments of the commands and fields here, so a change to
//! one of those changes what `--help` prints.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{
    NonEmptyStringValueParser, PossibleValue, PossibleValuesParser, RangedI64ValueParser,
    RangedU64ValueParser,
};
use clap::{Args, Parser, Subcommand, value_parser};
use clap_complete::Shell;

use crate::capacity::optimizers::Objective;
use crate::connections::Fabric;
use crate::optimizers::{Aim, Method};
use crate::pricing::MAX_MOVE_COST;
use crate::rerouting::{Budget, Technique};
use crate::solver::Effort;
use crate::study::Shard;

/// Simulates networks that are defragmented make-before-break, and writes blocking and bandwidth to
/// CSV.
#[derive(Parser)]
#[command(
    name = "defragsim",
    version,
    after_help = "Example:\n  defragsim run capacity-load-curve"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Simulate a scenario and write its result files
    #[command(after_help = "Example:\n  defragsim run capacity-load-curve \
                      --set 'traffic.load_factor=[0.5,0.7]' --out curve")]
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
    /// Describe a topology, demands, a state or a plan, with every assumption made in reading it
    #[command(after_help = "Example:\n  defragsim inspect germany50.xml \
                      --csv links.csv --demands-csv demands.csv")]
    Inspect(InspectArguments),
    /// Plan the make-before-break defragmentation of a saved state
    #[command(
        after_help = "Example:\n  defragsim defrag state.json --max-reroutings 60 \
                      --out plan.json\n  \
                      defragsim defrag state.json --drain 'a>b' 'b>a' --out drain.json"
    )]
    Defrag(DefragArguments),
    /// Replay a plan step by step on its state
    #[command(after_help = "Example:\n  defragsim verify state.json plan.json")]
    Verify(VerifyArguments),
    /// Draw a state, and the moves of a plan
    #[command(
        after_help = "Example:\n  defragsim show state.json plan.json --out plan.html\n  \
                      defragsim show state.json plan.json --out before-after.svg"
    )]
    Show(ShowArguments),
    /// Route a set of lightpaths: grant the most, then use the least bandwidth
    #[command(
        after_help = "Example:\n  defragsim provision --topology usnet --demands demands.csv \
                      --wavelengths 40 --out state.json"
    )]
    Provision(ProvisionArguments),
    /// Join the result folders of a study's shards
    #[command(after_help = "Example:\n  defragsim merge part1 part2 part3 --out curve")]
    Merge(MergeArguments),
    /// Draw the figures and the HTML page of a result folder, finished or not
    #[command(after_help = "Example:\n  defragsim report out/capacity-load-curve")]
    Report {
        /// The result folder
        #[arg(value_name = "DIR")]
        folder: PathBuf,
    },
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(defragsim completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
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
    /// The folder for the results [default: out/NAME, after the scenario]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// How many runs to simulate at once [default: one per core]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Do only part I of N, from 1; `merge` joins the parts
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Replace other results in the folder
    #[arg(long)]
    pub force: bool,
    /// Repeat the runs that the folder already holds
    #[arg(long)]
    pub fresh: bool,
    /// Repeat the runs that the folder holds, unless they were made under this name
    #[arg(long, value_name = "NAME", value_parser = NonEmptyStringValueParser::new())]
    pub fresh_id: Option<String>,
    /// Draw no figures
    #[arg(long)]
    pub no_report: bool,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct MergeArguments {
    /// The result folders of the shards
    #[arg(value_name = "DIR", required = true)]
    pub folders: Vec<PathBuf>,
    /// The folder for the joined results
    #[arg(long, value_name = "DIR")]
    pub out: PathBuf,
    /// Join what there is, even if runs are missing
    #[arg(long)]
    pub partial: bool,
    /// Replace other results in the folder
    #[arg(long)]
    pub force: bool,
    /// Refuse a shard whose runs were not repeated under this name
    #[arg(long, value_name = "NAME")]
    pub fresh_id: Option<String>,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
}

#[derive(Args, Default)]
pub struct ReadingArguments {
    /// Each entry of the file is one direction only
    #[arg(long)]
    pub directed: bool,
    /// Each entry of a file that does not say goes both ways
    #[arg(long, conflicts_with = "directed")]
    pub undirected: bool,
    /// The layer of a Net2Plan file [default: the file's default layer]
    #[arg(long, value_name = "NAME")]
    pub layer: Option<String>,
    /// What a column title means, such as Von=source
    #[arg(long = "column", value_name = "TITLE=MEANING", value_parser = key_and_value)]
    pub columns: Vec<(String, String)>,
}

#[derive(Args)]
pub struct InspectArguments {
    /// A file of any known format, a built-in network, or a folder with a series of matrices
    pub file: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reading: ReadingArguments,
    /// Read a table as demands, where it could be links
    #[arg(long)]
    pub demands: bool,
    /// Read a table as links, where it could be demands
    #[arg(long, conflicts_with_all = ["demands", "topology"])]
    pub links: bool,
    /// Read the file as demands, and match them to this network
    #[arg(long, value_name = "T")]
    pub topology: Option<PathBuf>,
    /// Write the plain CSV form: the links, or the demands if there are no links
    #[arg(long, visible_alias = "out", value_name = "FILE")]
    pub csv: Option<PathBuf>,
    /// Write the demands in the plain CSV form
    #[arg(long, value_name = "FILE")]
    pub demands_csv: Option<PathBuf>,
    /// Replace other files at those paths
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct StateArguments {
    /// A state file (JSON)
    pub state: PathBuf,
    /// The most moves in all [default: no limit; for verify, the plan's]
    #[arg(long, value_name = "N")]
    max_reroutings: Option<usize>,
    /// The most moves of one connection [default: 1; for klopfenstein, no limit; for verify, the
    /// plan's]
    #[arg(long, value_name = "N")]
    max_moves_per_connection: Option<NonZeroUsize>,
    /// A connection that must not move; repeat for more
    #[arg(long, value_name = "ID")]
    pub pin: Vec<String>,
    /// Links that the plan must empty: their numbers, or 'a>b' in quotes [default: none; for
    /// verify, the plan's]
    #[arg(long, value_name = "LINK", num_args = 1.., allow_negative_numbers = true)]
    pub drain: Vec<String>,
    /// Let a new lightpath reuse its own old wavelength or slots on a link
    #[arg(long)]
    pub self_overlap: bool,
    /// How a lightpath on a flexible grid may move [default: make-before-break; for verify, the
    /// plan's]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Technique::NAMES))]
    technique: Option<String>,
}

impl StateArguments {
    /// The budget that the flags give, with the limits of `default` where they give none.
    pub fn budget(&self, default: Budget) -> Budget {
        Budget {
            self_overlap: self.self_overlap,
            technique: self
                .technique
                .as_deref()
                .and_then(Technique::named)
                .unwrap_or(default.technique),
            max_reroutings: self.max_reroutings.unwrap_or(default.max_reroutings),
            max_moves_per_connection: self
                .max_moves_per_connection
                .map_or(default.max_moves_per_connection, NonZeroUsize::get),
        }
    }
}

#[derive(Args)]
pub struct DefragArguments {
    /// The plan file to write (JSON)
    // Only Python may leave it out.
    #[arg(long, value_name = "PLAN", required = true)]
    pub out: Option<PathBuf>,
    /// The method
    #[arg(
        long,
        value_name = "NAME",
        default_value = "auto",
        value_parser = optimizer_names()
    )]
    pub optimizer: String,
    /// For auto: the least bandwidth, or the least blocking of later requests [default: bandwidth]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Aim::NAMES))]
    pub objective: Option<String>,
    /// For the objective blocking: a factor on the price of a move; more gives fewer [default: 1]
    #[arg(long, value_name = "FACTOR", value_parser = move_cost, allow_negative_numbers = true)]
    pub move_cost: Option<f64>,
    #[command(flatten)]
    pub state: StateArguments,
    /// The amount of counted work, from 1
    #[arg(
        long,
        value_name = "N",
        default_value_t = Effort::DEFAULT_LEVEL.into(),
        value_parser = effort_level()
    )]
    pub effort: u64,
    /// Also stop on the wall clock; the plan then depends on the machine
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// For klopfenstein: 0 minimises bandwidth, inf maximises the least spare capacity
    /// [default: 0]
    #[arg(long, value_name = "0|inf", value_parser = alpha)]
    pub alpha: Option<Objective>,
    /// For a wavelength state: also write the dependency graph, for Graphviz
    #[arg(long, value_name = "FILE")]
    pub dot: Option<PathBuf>,
    /// Replace another file at PLAN
    #[arg(long)]
    pub force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
}

#[derive(Args)]
pub struct VerifyArguments {
    #[command(flatten)]
    pub state: StateArguments,
    /// A plan file (JSON)
    pub plan: PathBuf,
    /// Also list the moves in words
    #[arg(long)]
    pub moves: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct ShowArguments {
    /// A state file (JSON)
    pub state: PathBuf,
    /// A plan file (JSON)
    pub plan: Option<PathBuf>,
    /// The file to write: .html for a page that plays the plan, or .svg for before and after
    /// [default: the plan's or the state's name with .html, in the working folder]
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Take the coordinates of the nodes from this topology file
    #[arg(long, value_name = "T")]
    pub topology: Option<PathBuf>,
    /// Replace another file at FILE
    #[arg(long)]
    pub force: bool,
}

#[derive(Args)]
pub struct ProvisionArguments {
    /// A built-in network, or a topology file
    #[arg(long, value_name = "T")]
    pub topology: PathBuf,
    /// A file of demands in lightpaths, such as a CSV file with columns source, target, demand
    #[arg(long, value_name = "D")]
    pub demands: PathBuf,
    /// Wavelengths per fibre
    #[arg(long, value_name = "W", value_parser = count_up_to(Fabric::MAX_CHANNELS))]
    pub wavelengths: u16,
    /// Fibres per link [default: the file's, or 1]
    #[arg(long, value_name = "F", value_parser = count_up_to(Fabric::MAX_FIBERS))]
    pub fibers: Option<u16>,
    #[command(flatten)]
    pub reading: ReadingArguments,
    /// Each lightpath also takes the reverse links
    #[arg(long)]
    pub duplex: bool,
    /// The state file to write (JSON)
    #[arg(long, value_name = "STATE")]
    pub out: PathBuf,
    /// The amount of counted work, from 1
    #[arg(
        long,
        value_name = "N",
        default_value_t = Effort::DEFAULT_LEVEL.into(),
        value_parser = effort_level()
    )]
    pub effort: u64,
    /// Also stop on the wall clock; the result then depends on the machine
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Replace another file at STATE
    #[arg(long)]
    pub force: bool,
    /// Print only warnings and errors
    #[arg(long)]
    pub quiet: bool,
}

fn effort_level() -> RangedU64ValueParser {
    value_parser!(u64).range(1..=Effort::MAX_LEVEL)
}

fn count_up_to(most: usize) -> RangedI64ValueParser<u16> {
    value_parser!(u16).range(1..=most as i64)
}

fn move_cost(text: &str) -> Result<f64, String> {
    let cost = text
        .parse()
        .ok()
        .filter(|cost| (0.0..=MAX_MOVE_COST).contains(cost));
    cost.ok_or_else(|| format!("write a number from 0 to {MAX_MOVE_COST}"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(duration)) if !duration.is_zero() => Ok(duration),
        _ => Err("write a finite number of seconds above 0"),
    }
}

fn alpha(text: &str) -> Result<Objective, &'static str> {
    text.parse()
        .ok()
        .and_then(Objective::of_alpha)
        .ok_or("write 0 or inf")
}

fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (key, value) = text
        .split_once('=')
        .ok_or("write KEY=VALUE, such as traffic.load_factor=0.7")?;
    Ok((key.to_owned(), value.to_owned()))
}

/// The help leaves out `repack`. It is still parsed, so that its refusal can give the reason.
fn optimizer_names() -> PossibleValuesParser {
    let value = |&name: &&'static str| PossibleValue::new(name).hide(name == Method::REPACK);
    PossibleValuesParser::new(Method::NAMES.iter().map(value))
}
