//! `run`, `check` and `init`.

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{RunArguments, ScenarioArguments};
use super::{counted, curve, note, print, tell};
use crate::error::{Place, Result, choose_from};
use crate::scenario::{Scenario, examples};
use crate::study::{RunOptions, Study};

const TICKS_PER_RUN: f64 = 1000.0;

pub fn run(arguments: &RunArguments) -> Result<()> {
    let (scenario, study) = load(&arguments.scenario, arguments.quiet)?;
    let out = arguments.out.clone().unwrap_or_else(|| Path::new("out").join(scenario.name()));
    let options = RunOptions { out, jobs: arguments.jobs, force: arguments.force };
    let runs = counted(study.run_count(), "run");

    // indicatif draws nothing unless standard error is a terminal.
    let bar = if arguments.quiet { ProgressBar::hidden() } else { progress_bar(study.run_count(), &runs) };
    let (started, runs_done) = (Instant::now(), Mutex::new(0.0));
    let summary = study.run_with_progress(&options, &|share| {
        if let Ok(mut done) = runs_done.lock() {
            *done += share;
            bar.set_position((*done * TICKS_PER_RUN) as u64);
        }
    });
    bar.finish_and_clear();
    let summary = summary?;
    if !arguments.quiet {
        print(&curve::table(&summary))?;
        note(&format!(
            "{runs} in {:.1} s; the results are in {}",
            started.elapsed().as_secs_f64(),
            options.out.display()
        ));
    }
    Ok(())
}

pub fn check(arguments: &ScenarioArguments) -> Result<()> {
    let (_, study) = load(arguments, false)?;
    let (runs, points) = (counted(study.run_count(), "run"), counted(study.sweep().points.len(), "sweep point"));
    print(&format!("{}\n# valid: {runs} at {points}\n", study.sweep().resolved))
}

pub fn init(name: Option<&str>, list: bool) -> Result<()> {
    if list {
        let width = examples::ALL.iter().map(|example| example.name.len()).max().unwrap_or_default();
        return examples::ALL
            .iter()
            .try_for_each(|example| print(&format!("{:width$}  {}\n", example.name, example.title())));
    }
    let name = name.unwrap_or(examples::ALL[0].name);
    let unknown = || Place::new(name).error("there is no such example", choose_from(name, &examples::names()));
    print(examples::find(name).ok_or_else(unknown)?.text)
}

fn load(arguments: &ScenarioArguments, quiet: bool) -> Result<(Scenario, Study)> {
    let mut scenario = Scenario::load(&arguments.scenario)?;
    for (key, value) in &arguments.overrides {
        scenario.set(key, value)?;
    }
    let study = Study::new(&scenario)?;
    tell(study.warnings(), if quiet { &[] } else { &study.sweep().assumptions });
    Ok((scenario, study))
}

fn progress_bar(run_count: usize, label: &str) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}%  {elapsed} gone, {eta} left");
    let bar = ProgressBar::new((run_count as f64 * TICKS_PER_RUN) as u64).with_message(label.to_owned());
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    bar.enable_steady_tick(Duration::from_millis(500));
    bar
}
