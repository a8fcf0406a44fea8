//! The result folder. Files are staged inside it, and replace the old ones only when all are complete.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::RunOptions;
use super::manifest::{MANIFEST_FILE, Manifest};
use super::tables::{RunTable, SUMMARY_FILE};
use crate::error::{Error, Place, Result};
use crate::formats::Source;

const STAGING_FOLDER: &str = ".defragsim-partial";
const LOCK_FILE: &str = ".defragsim-lock";

pub(super) struct Folder {
    path: PathBuf,
    staging: PathBuf,
    /// Held until the process ends or this is dropped.
    _lock: File,
}

const SNAPSHOT_FOLDER: &str = "snapshots";
const SNAPSHOT_ENDINGS: [&str; 3] = ["-state.json", "-plan.json", "-dependencies.dot"];

/// The files in `folder` that a study may have written, relative to it, the manifest last.
fn result_files(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder.join(SNAPSHOT_FOLDER)).into_iter().flatten().flatten();
    let snapshots = entries.map(|entry| entry.file_name()).filter(|name| name.to_str().is_some_and(is_snapshot_name));
    let tables = RunTable::ALL.map(RunTable::file_name).into_iter().chain([SUMMARY_FILE, MANIFEST_FILE]);
    let present = tables.map(PathBuf::from).filter(|name| folder.join(name).symlink_metadata().is_ok());
    snapshots.map(|name| Path::new(SNAPSHOT_FOLDER).join(name)).chain(present).collect()
}

fn is_snapshot_name(name: &str) -> bool {
    let stem = SNAPSHOT_ENDINGS.iter().find_map(|ending| name.strip_prefix("run")?.strip_suffix(ending));
    let numbers = stem.and_then(|stem| stem.split_once("-defrag"));
    numbers.is_some_and(|(run, defrag)| run.parse::<u64>().is_ok() && defrag.parse::<u64>().is_ok())
}

impl Folder {
    /// Takes the folder for this study, unless that would lose something.
    pub fn claim<'a>(
        options: &RunOptions,
        manifest: &Manifest<'_>,
        inputs: impl Iterator<Item = &'a Source>,
    ) -> Result<Self> {
        let (path, place) = (&options.out, Place::new(options.out.display()));
        refuse_to_replace_inputs(path, inputs, &place)?;
        let refuse_other_results = || match result_files(path).last() {
            Some(name) if !options.force && !holds_results_of(path, manifest) => Err(place.error(
                format!("the folder holds other results ({})", name.display()),
                "choose another folder with --out, or replace them with --force",
            )),
            _ => Ok(()),
        };
        // Before the lock, to leave a refused folder untouched; after it, in case another study just ended.
        refuse_other_results()?;
        let unusable =
            |error| place.error(format!("cannot write results there: {error}"), "choose another folder with --out");
        fs::create_dir_all(path).map_err(unusable)?;
        let lock = File::options().create(true).append(true).open(path.join(LOCK_FILE)).map_err(unusable)?;
        // Some network file systems have no locks; a study must still run there.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(place.error(
                "another defragsim is writing to the folder",
                "wait for it, or choose another folder with --out",
            ));
        }
        refuse_other_results()?;

        let staging = path.join(STAGING_FOLDER);
        // If an interrupted study's files cannot be cleared, creating the folder fails and says so.
        let _ = fs::remove_dir_all(&staging);
        fs::create_dir(&staging).map_err(unusable)?;
        Ok(Self { path: path.clone(), staging, _lock: lock })
    }

    pub fn staging(&self) -> &Path {
        &self.staging
    }

    /// Replaces the folder's results by the staged files.
    pub fn publish(&self, manifest: &Manifest<'_>) -> Result<()> {
        let staged_manifest = self.staging.join(MANIFEST_FILE);
        fs::write(&staged_manifest, manifest.to_json()).map_err(|error| Error::output(&staged_manifest, error))?;
        // The manifest goes first and comes last, so it never describes a mixture.
        for name in result_files(&self.path).iter().rev() {
            let target = self.path.join(name);
            fs::remove_file(&target).map_err(|error| Error::output(&target, error))?;
        }
        // This succeeds only if no other file is in it.
        let _ = fs::remove_dir(self.path.join(SNAPSHOT_FOLDER));
        for name in result_files(&self.staging) {
            let target = self.path.join(&name);
            let parent_exists = target.parent().map_or(Ok(()), fs::create_dir_all);
            parent_exists
                .and_then(|()| fs::rename(self.staging.join(name), &target))
                .map_err(|error| Error::output(&target, error))?;
        }
        Ok(())
    }

    /// Stages the state, the plan and the dependency graph of a defragmentation, and returns the common start of their paths.
    pub fn stage_snapshot(&self, run: usize, defrag: usize, texts: [Option<String>; 3]) -> Result<String> {
        let stem = format!("{SNAPSHOT_FOLDER}/run{run}-defrag{defrag}");
        for (ending, text) in SNAPSHOT_ENDINGS.into_iter().zip(texts).filter_map(|(ending, text)| Some((ending, text?)))
        {
            let path = self.staging.join(format!("{stem}{ending}"));
            let written = fs::create_dir_all(self.staging.join(SNAPSHOT_FOLDER)).and_then(|()| fs::write(&path, text));
            written.map_err(|error| Error::output(&path, error))?;
        }
        Ok(stem)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // If this fails, the next study in the folder clears it.
        let _ = fs::remove_dir_all(&self.staging);
    }
}

fn holds_results_of(folder: &Path, manifest: &Manifest<'_>) -> bool {
    let stored = fs::read(folder.join(MANIFEST_FILE))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
    !manifest.wall_clock_limit && stored.is_some_and(|stored| stored["fingerprint"] == manifest.fingerprint)
}

fn refuse_to_replace_inputs<'a>(folder: &Path, inputs: impl Iterator<Item = &'a Source>, place: &Place) -> Result<()> {
    let results: Vec<PathBuf> =
        result_files(folder).iter().filter_map(|name| folder.join(name).canonicalize().ok()).collect();
    for input in inputs {
        if let Source::File(path) = input
            && path.canonicalize().is_ok_and(|path| results.contains(&path))
        {
            return Err(place.error(
                format!("the results would replace the input {}", path.display()),
                "choose another folder with --out",
            ));
        }
    }
    Ok(())
}
