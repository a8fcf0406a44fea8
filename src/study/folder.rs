//! The result folder: who may write to it, and how its files are replaced.
//!
//! New files are staged inside it, and replace the old ones only when all are complete. Only files
//! that a study writes are ever deleted, and results that the study cannot give back only with
//! `--force`.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use super::fresh::Repetition;
use super::manifest::{MANIFEST_FILE, Manifest};
use super::options::RunOptions;
use super::outline::Outline;
use super::snapshots;
use super::store::Store;
use super::tables::{RUN_TABLES, RUNS_FILE, SUMMARY_FILE};
use crate::error::{Error, Place, Result};
use crate::formats::{Source, durable};
use crate::report;

/// Holds the four below, and the name of a repetition.
const HIDDEN_FOLDER: &str = ".defragsim";
const STAGING_FOLDER: &str = "partial";
const STORE_FOLDER: &str = "runs";
const OUTLINE_FILE: &str = "study.json";
const LOCK_FILE: &str = "lock";

const CHOOSE_ANOTHER: &str = "choose another folder with --out";

/// The outline of the study that last claimed the folder.
pub(super) fn read_outline(folder: &Path) -> Result<Option<Outline>> {
    Outline::read(&folder.join(HIDDEN_FOLDER).join(OUTLINE_FILE))
}

fn store_path(folder: &Path) -> PathBuf {
    folder.join(HIDDEN_FOLDER).join(STORE_FOLDER)
}

pub(super) fn open_store(folder: &Path) -> Store {
    Store::open(store_path(folder))
}

pub(super) fn repetition(folder: &Path) -> Repetition {
    Repetition::of(&folder.join(HIDDEN_FOLDER))
}

/// A result folder that this process may write to.
pub(super) struct ResultFolder {
    path: PathBuf,
    staging: PathBuf,
    /// Held until the process ends or this is dropped.
    _lock: File,
}

impl ResultFolder {
    /// Takes the folder for this study, unless that would lose something.
    pub fn claim(options: &RunOptions, outline: &Outline) -> Result<(Self, Store)> {
        let path = &options.out;
        let hidden = path.join(HIDDEN_FOLDER);
        // A stranger's folder is refused untouched.
        if !hidden.exists() {
            refuse_other_results(options, &open_store(path), outline)?;
        }
        let lock = create_lock_file(path).map_err(|error| unusable(path, &error))?;
        let staging = lock_for_staging(path, &lock)?;
        let mut store = open_store(path);
        refuse_other_results(options, &store, outline)?;
        repetition(path).begin(options, &mut store)?;

        // If an interrupted study's files cannot be cleared, creating the folder fails and says so.
        let _ = fs::remove_dir_all(&staging);
        fs::create_dir(&staging).map_err(|error| Error::output(&staging, error))?;
        let folder = Self {
            path: path.clone(),
            staging,
            _lock: lock,
        };
        let draft = folder.staging.join(OUTLINE_FILE);
        outline.write(&draft)?;
        fs::rename(&draft, hidden.join(OUTLINE_FILE))
            .map_err(|error| Error::output(&hidden, error))?;
        Ok((folder, store))
    }

    /// Where to write files that are not final yet. It is deleted at the end.
    pub fn staging(&self) -> &Path {
        &self.staging
    }

    /// Replaces the folder's results by the staged files.
    pub fn publish(&self) -> Result<()> {
        // The manifest goes first and comes last, so it never describes a mixture.
        for name in result_files(&self.path).iter().rev() {
            let target = self.path.join(name);
            fs::remove_file(&target).map_err(|error| Error::output(&target, error))?;
        }
        let snapshot_folder = self.path.join(snapshots::FOLDER);
        // This succeeds only if no other file is in it.
        let _ = fs::remove_dir(&snapshot_folder);
        for name in result_files(&self.staging) {
            let target = self.path.join(&name);
            move_file(&self.staging.join(name), &target)
                .map_err(|error| Error::output(&target, error))?;
        }
        durable::sync_names(&store_path(&self.path));
        durable::sync_names(&snapshot_folder);
        durable::sync_names(&self.path);
        Ok(())
    }
}

impl Drop for ResultFolder {
    fn drop(&mut self) {
        // If this fails, the next study in the folder clears it.
        let _ = fs::remove_dir_all(&self.staging);
    }
}

fn unusable(folder: &Path, error: &io::Error) -> Error {
    let cause = format!("cannot write results there: {error}");
    Place::new(folder.display()).error(cause, CHOOSE_ANOTHER)
}

/// Also creates the folders, down to that of the store.
fn create_lock_file(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(store_path(folder))?;
    let path = folder.join(HIDDEN_FOLDER).join(LOCK_FILE);
    File::options().create(true).append(true).open(path)
}

/// Takes the lock, and returns a path for staging that no other process uses.
fn lock_for_staging(folder: &Path, lock: &File) -> Result<PathBuf> {
    let hidden = folder.join(HIDDEN_FOLDER);
    match lock.try_lock() {
        Ok(()) => Ok(hidden.join(STAGING_FOLDER)),
        Err(TryLockError::WouldBlock) => Err(Place::new(folder.display()).error(
            "another defragsim is writing to the folder",
            "wait for it, or choose another folder with --out",
        )),
        // Some network file systems have no locks. A staging folder of its own then keeps a process
        // from spoiling the files of another.
        Err(TryLockError::Error(_)) => {
            let staging =
                tempfile::tempdir_in(&hidden).map_err(|error| unusable(folder, &error))?;
            Ok(staging.keep())
        }
    }
}

fn move_file(source: &Path, target: &Path) -> io::Result<()> {
    if let Some(parent) = target.parent() {
        fs::create_dir_all(parent)?;
    }
    fs::rename(source, target)
}

/// The files in `folder` that a study may have written, relative to it, the manifest last.
fn result_files(folder: &Path) -> Vec<PathBuf> {
    let mut files = report::files(folder);
    files.extend(snapshots::files(folder));
    let run_tables: BTreeSet<&str> = RUN_TABLES.iter().map(|table| table.file).collect();
    let last_files = [RUNS_FILE, SUMMARY_FILE, MANIFEST_FILE];
    let names = report::EVENT_FILES.into_iter().chain(run_tables);
    for name in names.chain(last_files) {
        // A link that leads nowhere is in the way too.
        if folder.join(name).symlink_metadata().is_ok() {
            files.push(PathBuf::from(name));
        }
    }
    files
}

/// The refusal to replace `what` in a folder without `--force`.
pub(super) fn holds_other_results(folder: &Path, what: &str) -> Error {
    Place::new(folder.display()).error(
        format!("the folder holds other results ({what})"),
        "choose another folder with --out, or replace them with --force",
    )
}

fn refuse_other_results(options: &RunOptions, store: &Store, outline: &Outline) -> Result<()> {
    if !options.force
        && let Some(what) = other_results(&options.out, store, outline)
    {
        let was_written_by_a_study = Manifest::read(&options.out).is_some() || !store.is_empty();
        if was_written_by_a_study {
            return Err(holds_other_results(&options.out, &what));
        }
        return Err(Place::new(options.out.display()).error(
            format!("the results would overwrite a file that may be your own ({what})"),
            "move it, or choose another folder with --out; --force overwrites it",
        ));
    }
    Ok(())
}

/// What the study of `outline` would replace in a folder and not give back, if anything.
fn other_results(folder: &Path, store: &Store, outline: &Outline) -> Option<String> {
    // The tables may be of one study, and a later one may have been stopped before it wrote any.
    let published = Manifest::read(folder);
    let claimed = read_outline(folder).ok().flatten().map(|old| old.manifest);
    let old_manifests = published.iter().chain(&claimed);
    let differences = old_manifests
        .map(|old| old.differences_to(&outline.manifest))
        .max_by_key(String::len)
        .unwrap_or_default();

    let limits = outline.limits();
    let foreign_runs = store.runs().filter(|&run| !limits.include(run)).count();
    if foreign_runs > 0 {
        return Some(format!(
            "{foreign_runs} of its runs are not in this study{differences}"
        ));
    }
    // Saved runs vouch for the tables; without them only the manifest can.
    if !store.is_empty() {
        return None;
    }
    let is_this_study = |old: &Manifest| old.has_fingerprint_of(&outline.manifest);
    if repetition(folder).has_begun() && claimed.as_ref().is_some_and(is_this_study) {
        // The tables are those that an interrupted `--fresh` was allowed to replace.
        return None;
    }
    let last_file = result_files(folder).pop()?;
    // A report of a study that was stopped before its first run shows nothing.
    let is_empty_report = claimed.is_some() && report::files(folder).contains(&last_file);
    let is_repeatable = published.is_some_and(|old| is_this_study(&old) && !old.wall_clock_limit);
    if is_empty_report || is_repeatable {
        return None;
    }
    Some(format!("{}{differences}", last_file.display()))
}

/// Not even `--force` replaces a file that the scenario reads.
pub(super) fn refuse_to_replace_inputs<'a>(
    folder: &Path,
    inputs: impl Iterator<Item = &'a Source>,
) -> Result<()> {
    let results: Vec<PathBuf> = result_files(folder)
        .iter()
        .filter_map(|name| folder.join(name).canonicalize().ok())
        .collect();
    for input in inputs.filter_map(Source::path) {
        let is_result = input
            .canonicalize()
            .is_ok_and(|path| results.contains(&path));
        if is_result {
            let cause = format!("the results would replace the input {}", input.display());
            return Err(Place::new(folder.display()).error(cause, CHOOSE_ANOTHER));
        }
    }
    Ok(())
}
