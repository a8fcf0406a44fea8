//! The commands on a result folder: `run` fills one, `merge` joins several, and `report` draws the
//! figures of one.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use indicatif::ProgressBar;

use super::arguments::{MergeArguments, RunArguments};
use super::console::{counted, note, print, tell};
use super::curve;
use super::run_progress::{self, progress_bar};
use super::scenario_commands::load_scenario;
use crate::error::Result;
use crate::scenario::Scenario;
use crate::study::{self, IfIncomplete, RunOptions, RunTally, Study, Summary};

pub fn run(arguments: &RunArguments) -> Result<()> {
    let scenario = load_scenario(&arguments.scenario)?;
    let study = Study::new(&scenario)?;
    let options = run_options(arguments, &scenario);
    let bar = if arguments.quiet {
        tell(study.warnings(), &[]);
        ProgressBar::hidden()
    } else {
        tell(study.warnings(), &study.sweep().assumptions);
        progress_bar()
    };

    let started = Instant::now();
    let tally = Mutex::new(RunTally::default());
    let outcome = study.run_with_progress(&options, &|progress| {
        if let Ok(mut tally) = tally.lock() {
            run_progress::show(progress, &mut tally, &bar);
        }
    });
    bar.finish_and_clear();
    let summary = outcome?;

    if !arguments.quiet {
        let tally = tally.into_inner().unwrap_or_default();
        let work = run_progress::describe(&tally, started.elapsed());
        show_results(&summary, &work, &options.out)?;
    }
    tell(summary.warnings(), &[]);
    Ok(())
}

fn run_options(arguments: &RunArguments, scenario: &Scenario) -> RunOptions {
    RunOptions {
        out: result_folder(arguments, scenario),
        jobs: arguments.jobs,
        force: arguments.force,
        fresh: arguments.fresh || arguments.fresh_id.is_some(),
        fresh_id: arguments.fresh_id.clone(),
        has_extensions: false,
        // The figures of a sharded study are drawn when it is merged.
        report: !arguments.no_report && arguments.shard.is_none(),
        shard: arguments.shard,
    }
}

/// By default, each scenario and each of its shards has a folder in `out`.
fn result_folder(arguments: &RunArguments, scenario: &Scenario) -> PathBuf {
    if let Some(folder) = &arguments.out {
        return folder.clone();
    }
    let mut name = scenario.name().to_owned();
    if let Some(shard) = arguments.shard {
        name += &format!("-{}-of-{}", shard.number, shard.count);
    }
    Path::new("out").join(name)
}

pub fn merge(arguments: &MergeArguments) -> Result<()> {
    let options = RunOptions {
        force: arguments.force,
        fresh_id: arguments.fresh_id.clone(),
        ..RunOptions::new(&arguments.out)
    };
    let if_incomplete = if arguments.partial {
        IfIncomplete::Allow
    } else {
        IfIncomplete::Refuse
    };
    let summary = study::merge(&arguments.folders, &options, if_incomplete)?;
    if !arguments.quiet {
        let points = summary.points();
        let run_count: u64 = points.iter().map(|point| point.replications()).sum();
        let runs = counted(run_count as usize, "run");
        let folders = counted(arguments.folders.len(), "folder");
        show_results(&summary, &format!("{runs} from {folders}"), &options.out)?;
    }
    tell(summary.warnings(), &[]);
    Ok(())
}

/// Prints the path of the page that it has drawn.
pub fn report(folder: &Path) -> Result<()> {
    let page = study::redraw(folder)?;
    print(&format!("{}\n", page.display()))
}

/// `work` says in words what was done.
fn show_results(summary: &Summary, work: &str, folder: &Path) -> Result<()> {
    print(&curve::table(summary))?;
    for paragraph in summary.findings() {
        print(&format!("\n{paragraph}\n"))?;
    }
    note(&format!("{work}; the results are in {}", folder.display()));
    Ok(())
}
