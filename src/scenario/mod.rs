//! Turns a TOML scenario into validated settings, and builds the parts of a run from them.

mod assignment;
mod defrag;
mod demands;
pub(crate) mod examples;
mod inputs;
mod keys;
mod layout;
mod matrix;
mod network;
mod planning;
mod replications;
mod routing;
mod schedule;
mod settings;
mod setup;
mod simulation;
mod sweep;
mod target;
mod traffic;
mod virtual_topology;

use std::path::{Path, PathBuf};

pub(crate) use planning::{Planner, Planning};
pub(crate) use replications::{Precision, Replications};
pub(crate) use setup::Setup;
pub(crate) use simulation::Simulation;
pub(crate) use sweep::Sweep;
pub(crate) use target::TargetLoad;

use crate::error::{Place, Result, choose_from};
use crate::formats::{Notes, Source};
use assignment::Assignment;

/// The description of an experiment: a network, its traffic, how to defragment it, and what to sweep.
///
/// Each key and value is checked as it is read. [`Study::new`](crate::Study::new) checks that they fit
/// together, and reads the input files.
#[derive(Clone, Debug)]
pub struct Scenario {
    name: String,
    place: Place,
    /// Where relative paths start.
    folder: PathBuf,
    /// Later ones override earlier ones.
    assignments: Vec<Assignment>,
    notes: Notes,
}

impl Scenario {
    /// Reads a TOML file or, if there is no such file, the built-in example of that name.
    pub fn load(file_or_example: impl AsRef<Path>) -> Result<Self> {
        let path = file_or_example.as_ref();
        let typed = path.to_string_lossy();
        let source = match examples::find(&typed) {
            Some(example) if !path.is_file() => Source::BuiltIn { name: example.name, text: example.text },
            None if !path.exists() => {
                let remedy = format!("check the path; for an example, {}", choose_from(&typed, &examples::names()));
                return Err(Place::new(&typed).error("there is no such file or built-in example", remedy));
            }
            _ => Source::File(path.to_owned()),
        };
        let mut notes = Notes::default();
        Ok(Self {
            name: path.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            place: source.place(),
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            assignments: assignment::read_file(&source.text(&mut notes)?, &source.place())?,
            notes,
        })
    }

    /// Overrides a key, as `--set KEY=VALUE` does. `value` is TOML or bare text; a list sweeps the key.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let new = assignment::read_override(key, value)?;
        // A sweep that replaces a sweep keeps its column.
        let column = self.assignments.iter().find(|old| old.key == new.key).and_then(|old| old.column);
        let last = self.assignments.iter().filter_map(|old| old.column).max().map_or(0, |column| column + 1);
        self.assignments.retain(|old| !keys::covers(&new.key, &old.key));
        self.assignments.push(Assignment { column: new.column.map(|_| column.unwrap_or(last)), ..new });
        Ok(())
    }

    /// The file's stem, or the example's name.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }
}
