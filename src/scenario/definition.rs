//! The public [`Scenario`]: what a file and its overrides say, before any sweep is expanded.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::binding::Binding;
use super::extensions::Extensions;
use super::{examples, keys, overrides, toml_file};
use crate::connections::RoutingPolicy;
use crate::engine::TriggerPolicy;
use crate::error::{Place, Result, choose_from};
use crate::formats::{GivenInputs, Notes, Source};
use crate::optimizers::custom::Optimizer;

/// The description of an experiment: a network, its traffic, how to defragment it, and what to
/// sweep.
///
/// Each key and value is checked as it is read. [`Study::new`](crate::Study::new) checks that they
/// fit together, and reads the input files.
#[derive(Clone, Debug)]
pub struct Scenario {
    name: String,
    pub(super) place: Place,
    /// Where relative paths start.
    pub(super) folder: PathBuf,
    /// Later ones override earlier ones.
    pub(super) bindings: Vec<Binding>,
    /// What there was to say about reading the file.
    pub(super) notes: Notes,
    pub(super) extensions: Extensions,
    pub(super) given_inputs: GivenInputs,
    /// Whether a policy that would consider all routes must choose among `routing.k` of them.
    pub(super) keeps_to_candidates: bool,
}

impl Scenario {
    /// Reads a TOML file or, if there is no such file, the built-in example of that name.
    pub fn load(file_or_example: impl AsRef<Path>) -> Result<Self> {
        let path = file_or_example.as_ref();
        let stem = path.file_stem().unwrap_or_default();
        let folder = path.parent().unwrap_or(Path::new(""));
        Self::read(&locate(path)?, &stem.to_string_lossy(), folder)
    }

    /// Relative paths start at `folder`.
    pub(crate) fn read(source: &Source, name: &str, folder: &Path) -> Result<Self> {
        let place = source.place();
        let mut notes = Notes::default();
        let bindings = toml_file::read(&source.text(&mut notes)?, &place)?;
        Ok(Self {
            name: name.to_owned(),
            place,
            folder: folder.to_owned(),
            bindings,
            notes,
            extensions: Extensions::default(),
            given_inputs: GivenInputs::default(),
            keeps_to_candidates: false,
        })
    }

    /// Overrides a key, as `--set KEY=VALUE` does. `value` is TOML or bare text; a list sweeps the
    /// key.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let mut new = overrides::read(key, value)?;
        if new.is_swept() {
            new.column = Some(self.column_for(&new.key));
        }
        self.bindings
            .retain(|old| !keys::covers(&new.key, &old.key));
        self.bindings.push(new);
        Ok(())
    }

    /// A sweep that replaces a sweep keeps its column. Any other comes after all that there are.
    fn column_for(&self, key: &str) -> usize {
        let replaced = self.bindings.iter().find(|old| old.key == key);
        if let Some(column) = replaced.and_then(|old| old.column) {
            return column;
        }
        let last_column = self.bindings.iter().filter_map(|old| old.column).max();
        last_column.map_or(0, |column| column + 1)
    }

    /// Lets `defrag.optimizer` be `custom:NAME`.
    ///
    /// A study with added code never reuses saved runs, as it cannot tell whether that code has
    /// changed.
    pub fn add_optimizer(&mut self, name: &str, optimizer: impl Optimizer + 'static) {
        self.extensions
            .optimizers
            .insert(name.to_owned(), Arc::new(optimizer));
    }

    /// Lets `routing.policy` be `custom:NAME`. See [`Self::add_optimizer`] on saved runs.
    pub fn add_routing_policy(&mut self, name: &str, policy: impl RoutingPolicy + 'static) {
        self.extensions
            .routing_policies
            .insert(name.to_owned(), Arc::new(policy));
    }

    /// Lets `defrag.trigger` be `custom:NAME`. See [`Self::add_optimizer`] on saved runs.
    pub fn add_trigger(&mut self, name: &str, trigger: impl TriggerPolicy + 'static) {
        self.extensions
            .triggers
            .insert(name.to_owned(), Arc::new(trigger));
    }

    pub(crate) fn has_extensions(&self) -> bool {
        !self.extensions.is_empty()
    }

    /// The file's stem, or the example's name.
    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// Whether the table, or any key in it, is given.
    pub(crate) fn has_table(&self, table: &str) -> bool {
        self.bindings
            .iter()
            .any(|binding| keys::covers(table, &binding.key))
    }
}

/// A file hides the example of its name, but a folder does not.
fn locate(path: &Path) -> Result<Source> {
    let typed = path.to_string_lossy();
    match examples::find(&typed) {
        Some(example) if !path.is_file() => Ok(Source::BuiltIn {
            name: example.name,
            text: example.text,
        }),
        None if !path.exists() => {
            let choice = choose_from(&typed, &examples::names());
            Err(Place::new(&typed).error(
                "there is no such file or built-in example",
                format!("check the path; for an example, {choice}"),
            ))
        }
        _ => Ok(Source::File(path.to_owned())),
    }
}
