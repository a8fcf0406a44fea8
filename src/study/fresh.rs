//! Repeating the saved runs of a folder in a way that can itself be resumed.
//!
//! A repetition has a name, which the folder keeps. The saved runs are deleted only if the name is
//! new to the folder, so a repetition that was interrupted goes on where it stopped.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{env, fs};

use super::options::RunOptions;
use super::store::Store;
use crate::error::{Error, Result};
use crate::formats::{Source, durable};

const NAME_FILE: &str = "fresh";
/// Starts the name of a repetition that was given none.
const UNNAMED: &str = "unfinished, by the program ";

/// The file that holds this code, if that is not the running program.
static LIBRARY_FILE: OnceLock<PathBuf> = OnceLock::new();

/// Under Python, the running program is the interpreter, which stays the same when this code is
/// rebuilt.
#[cfg(feature = "python")]
pub fn note_library_file(path: PathBuf) {
    LIBRARY_FILE.get_or_init(|| path);
}

/// A folder's last repetition.
pub(super) struct Repetition {
    name_file: PathBuf,
}

impl Repetition {
    pub fn of(hidden_folder: &Path) -> Self {
        Self {
            name_file: hidden_folder.join(NAME_FILE),
        }
    }

    pub fn has_begun(&self) -> bool {
        self.name_file.exists()
    }

    fn stored_name(&self) -> Option<String> {
        fs::read_to_string(&self.name_file).ok()
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.stored_name().is_some_and(|stored| stored == name)
    }

    /// Clears the store if `options` ask for a repetition that has not begun yet.
    pub fn begin(&self, options: &RunOptions, store: &mut Store) -> Result<()> {
        if !options.fresh {
            return Ok(());
        }
        let name = resumable_name(options);
        if name.as_ref().is_some_and(|name| self.is_named(name)) {
            return Ok(());
        }
        // The name comes last, so that it never vouches for old runs.
        store.clear()?;
        durable::replace(&self.name_file, &name.unwrap_or_default())
            .map_err(|error| Error::output(&self.name_file, error))
    }

    /// Once the study is complete, `--fresh` starts anew. A name that the user gave lasts.
    pub fn end(&self) -> Result<()> {
        let is_unnamed = |stored: String| stored.is_empty() || stored.starts_with(UNNAMED);
        if !self.stored_name().is_some_and(is_unnamed) {
            return Ok(());
        }
        fs::remove_file(&self.name_file).map_err(|error| Error::output(&self.name_file, error))
    }
}

/// `None` if nothing could show that the saved runs stem from the same code.
fn resumable_name(options: &RunOptions) -> Option<String> {
    if options.has_extensions {
        return None;
    }
    options.fresh_id.clone().or_else(name_after_program)
}

/// A program that was rebuilt meanwhile must not go on with the runs of the one before.
fn name_after_program() -> Option<String> {
    let library = LIBRARY_FILE.get().cloned();
    let program = library.or_else(|| env::current_exe().ok())?;
    let hash = Source::File(program).sha256().ok()?;
    Some(format!("{UNNAMED}{hash}"))
}
