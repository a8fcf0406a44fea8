//! The result folder. Files are staged inside it, and replace the old ones only when all are complete.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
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

/// Everything that a study may write, the manifest last.
fn result_names() -> impl Iterator<Item = &'static str> {
    RunTable::ALL.map(RunTable::file_name).into_iter().chain([SUMMARY_FILE, MANIFEST_FILE])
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
        let refuse_other_results = || match result_names().find(|name| path.join(name).symlink_metadata().is_ok()) {
            Some(name) if !options.force && !holds_results_of(path, manifest) => Err(place.error(
                format!("the folder holds other results ({name})"),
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
        remove(&staging).and_then(|()| fs::create_dir(&staging)).map_err(unusable)?;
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
        for name in [MANIFEST_FILE].into_iter().chain(result_names()) {
            let target = self.path.join(name);
            remove(&target).map_err(|error| Error::output(&target, error))?;
        }
        for name in result_names().filter(|name| self.staging.join(name).exists()) {
            let target = self.path.join(name);
            fs::rename(self.staging.join(name), &target).map_err(|error| Error::output(&target, error))?;
        }
        Ok(())
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // If this fails, the next study in the folder clears it.
        let _ = remove(&self.staging);
    }
}

fn remove(path: &Path) -> std::io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}

fn holds_results_of(folder: &Path, manifest: &Manifest<'_>) -> bool {
    let stored = fs::read(folder.join(MANIFEST_FILE))
        .ok()
        .and_then(|bytes| serde_json::from_slice::<serde_json::Value>(&bytes).ok());
    stored.is_some_and(|stored| stored["fingerprint"] == manifest.fingerprint)
}

fn refuse_to_replace_inputs<'a>(folder: &Path, inputs: impl Iterator<Item = &'a Source>, place: &Place) -> Result<()> {
    let results: Vec<PathBuf> = result_names().filter_map(|name| folder.join(name).canonicalize().ok()).collect();
    for input in inputs {
        if let Source::File(path) = input
            && path.canonicalize().is_ok_and(|path| results.iter().any(|result| path.starts_with(result)))
        {
            return Err(place.error(
                format!("the results would replace the input {}", path.display()),
                "choose another folder with --out",
            ));
        }
    }
    Ok(())
}
