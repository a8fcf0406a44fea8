//! Writes one output file whole, and without losing what was there.

use std::io::Write;
use std::path::Path;

use tempfile::NamedTempFile;

use crate::error::{Error, Place, Result};

pub struct OutputFile<'a>(&'a Path);

impl<'a> OutputFile<'a> {
    /// Checks before any work that `path` can be written. `is_the_same` says whether the text of an
    /// existing file is what this command writes.
    pub fn claim(path: &'a Path, inputs: &[&Path], force: bool, is_the_same: impl Fn(&str) -> bool) -> Result<Self> {
        let place = Place::new(path.display());
        if let Ok(existing) = path.canonicalize() {
            if !existing.is_file() {
                return Err(place.error("this is not a regular file", "choose another file"));
            }
            if inputs.iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
                return Err(place.error("the output would replace an input", "choose another file"));
            }
            if !force && !std::fs::read_to_string(&existing).is_ok_and(|text| text.is_empty() || is_the_same(&text)) {
                return Err(
                    place.error("the file holds something else", "choose another file, or replace it with --force")
                );
            }
        }
        // Only a trial, so that an interruption leaves no draft behind.
        draft_of(path)?;
        Ok(Self(path))
    }

    pub fn write(self, text: &str) -> Result<()> {
        let mut draft = draft_of(self.0)?;
        draft.write_all(text.as_bytes()).map_err(|error| Error::output(self.0, error))?;
        draft.persist(self.0).map(drop).map_err(|error| Error::output(self.0, error.error))
    }
}

/// A new file beside `path`, to take its place when complete.
fn draft_of(path: &Path) -> Result<NamedTempFile> {
    let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Opened as any new file, since temporary files are private to their owner.
    let create = |path: &Path| std::fs::File::create_new(path);
    (std::fs::create_dir_all(folder)
        .and_then(|()| tempfile::Builder::new().prefix(".defragsim-").make_in(folder, create)))
    .map_err(|error| Place::new(path.display()).error(format!("cannot write there: {error}"), "choose another file"))
}
