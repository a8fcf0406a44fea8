//! Writes the result files from the saved runs, in an order that does not depend on how they came
//! about.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::folder::{self, ResultFolder};
use super::manifest::{MANIFEST_FILE, Manifest, ShownEvent};
use super::options::RunOptions;
use super::outline::Outline;
use super::record::SavedRun;
use super::samples::wanted_replications;
use super::shard::Shard;
use super::store::{RunKey, Store};
use super::summary::Summary;
use super::table_files::{RunLabel, TableFiles};
use super::tables::SUMMARY_FILE;
use super::workers::Failures;
use crate::error::{Error, Result};
use crate::formats::durable;
use crate::report;

/// What the files that were written say.
pub(super) struct Assembled {
    pub summary: Summary,
    /// By their numbers in the tables.
    pub failed_runs: Vec<usize>,
}

/// Replaces the folder's results, and then deletes the saved runs that are not of this study.
pub(super) fn publish(
    folder: &ResultFolder,
    outline: &Outline,
    store: &mut Store,
    options: &RunOptions,
    failures: &Failures,
) -> Result<Assembled> {
    let assembled = assemble(outline, store, folder.staging(), failures, options.shard)?;
    folder.publish()?;
    let limits = outline.limits();
    store.retain(|run| limits.include(run))?;
    if options.report {
        report::draw(&options.out, &options.out)?;
    }
    Ok(assembled)
}

/// Draws the report of a folder from its tables or, if its study was stopped, from the saved runs.
/// Returns the path of the page.
pub fn redraw(path: &Path) -> Result<PathBuf> {
    let published = Manifest::read(path);
    let outline = match folder::read_outline(path) {
        Ok(Some(outline)) => outline,
        Err(error) if published.is_none() => return Err(error),
        // The tables may have been copied without the saved runs, or with a part of them.
        Ok(None) | Err(_) => return report::draw(path, path),
    };
    let store = folder::open_store(path);
    let limits = outline.limits();
    let saved_runs = store.runs().filter(|&run| limits.include(run)).count();
    let are_tables_current = published.is_some_and(|published| {
        published.has_fingerprint_of(&outline.manifest) && published.finished_runs >= saved_runs
    });
    if are_tables_current {
        return report::draw(path, path);
    }
    // The study may still be running, so its folder's tables are left alone.
    let tables = tempfile::Builder::new()
        .prefix(".defragsim-")
        .tempdir_in(path)
        .map_err(|error| Error::output(path, error))?;
    assemble(&outline, &store, tables.path(), &Failures::new(), None)?;
    report::draw(tables.path(), path)
}

/// Writes the tables, the snapshots and the manifest.
fn assemble(
    outline: &Outline,
    store: &Store,
    into: &Path,
    failures: &Failures,
    shard: Option<Shard>,
) -> Result<Assembled> {
    let replication_counts: Vec<u64> = outline
        .points
        .iter()
        .map(|point| wanted_replications(outline, point, store))
        .collect::<Result<_>>()?;
    let mut manifest = write_runs(outline, store, &replication_counts, failures, into)?;

    let unwritable = |error| Error::output(into, error);
    let summary = Summary::of(outline, store, &replication_counts)?;
    durable::create(&into.join(SUMMARY_FILE), |file| Ok(summary.write(file)?))
        .map_err(unwritable)?;

    manifest.shard = shard.map(|shard| shard.to_string());
    manifest.warnings = summary.warnings().to_vec();
    manifest.findings = summary.findings().to_vec();
    let json = manifest.to_json();
    durable::create(&into.join(MANIFEST_FILE), |file| {
        file.write_all(json.as_bytes())
    })
    .map_err(unwritable)?;
    Ok(Assembled {
        summary,
        failed_runs: manifest.failed_runs,
    })
}

/// Numbers the runs, the missing ones included, and writes the rows of the finished ones. Returns
/// the study's manifest with the counts of its runs.
fn write_runs(
    outline: &Outline,
    store: &Store,
    replication_counts: &[u64],
    failures: &Failures,
    into: &Path,
) -> Result<Manifest> {
    // A failure counts for all the points that share the run.
    let failed: HashSet<RunKey<'_>> = failures.keys().map(|run| run.key(outline)).collect();
    let unwritable = |error| Error::output(into, error);
    let mut manifest = outline.manifest.clone();
    let mut tables = TableFiles::create(outline, into).map_err(unwritable)?;
    let mut number = 0;
    let mut run_of_event = None;
    for (point, &count) in outline.points.iter().zip(replication_counts) {
        for replication in 0..count {
            let run = point.run(replication);
            if store.has(run) {
                let label = RunLabel {
                    number,
                    point,
                    replication,
                };
                let saved = store.read(run)?;
                // The last point of a sweep mostly has the highest load and the best optimizer.
                if let Some(time) = saved.outcome.event_time {
                    manifest.event = Some(ShownEvent { run: number, time });
                    run_of_event = Some(run);
                }
                tables.add(&label, saved).map_err(unwritable)?;
                manifest.finished_runs += 1;
            } else if failed.contains(&run) {
                manifest.failed_runs.push(number);
            }
            number += 1;
        }
    }
    tables.finish().map_err(unwritable)?;
    if let Some(run) = run_of_event {
        write_event(store.read(run)?, into).map_err(unwritable)?;
    }
    manifest.runs = number;
    Ok(manifest)
}

fn write_event(saved: SavedRun, into: &Path) -> io::Result<()> {
    saved.read_parts(|name, part| {
        if !report::EVENT_FILES.contains(&name) {
            return Ok(());
        }
        durable::create(&into.join(name), |file| io::copy(part, file).map(drop))
    })
}
