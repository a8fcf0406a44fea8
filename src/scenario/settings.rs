//! The values of one sweep point. Reading a key records it, default included.
//!
//! The methods that take `&mut self` and return a value *read* a key: it then counts as being in
//! effect. Those that take `&self` only look. Values were checked when they were given, so reading
//! one cannot fail.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use toml::Value;

use super::binding::Binding;
use super::definition::Scenario;
use super::extensions::{self, Extensions};
use super::keys;
use crate::error::{Error, Place, Result};
use crate::formats::{GivenInputs, Source};

/// Which value of which binding. The fields order origins, so that a later binding is greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ValueOrigin {
    binding_index: usize,
    value_index: usize,
}

/// A value that the user gave.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub value: &'a Value,
    /// The binding of the key itself, or of a table that holds it.
    pub binding: &'a Binding,
    pub origin: ValueOrigin,
}

/// A file or a built-in input that a key names.
pub struct NamedSource {
    pub key: &'static str,
    /// As the scenario has it; for a file in a folder or a pattern, its path from the same start.
    pub name: String,
    pub source: Source,
}

pub struct Settings<'a> {
    scenario: &'a Scenario,
    pub given: BTreeMap<&'static str, Given<'a>>,
    /// The keys that were read, with the values in effect.
    pub resolved: BTreeMap<&'static str, Value>,
    /// Keys that must not be given unless they are read, each with the key that decides on that.
    pub ruled_out: BTreeMap<&'static str, &'static str>,
    /// The inputs that were named, in the order of reading.
    pub sources: Vec<NamedSource>,
}

impl<'a> Settings<'a> {
    /// `choices` holds the index of the value to take from each binding.
    pub fn new(scenario: &'a Scenario, choices: &[usize]) -> Self {
        let mut settings = Self {
            scenario,
            given: BTreeMap::new(),
            resolved: BTreeMap::new(),
            ruled_out: BTreeMap::new(),
            sources: Vec::new(),
        };
        for (binding_index, binding) in scenario.bindings.iter().enumerate() {
            // A table replaces the whole table, also the keys that it does not mention.
            settings
                .given
                .retain(|key, _| !keys::covers(&binding.key, key));
            let value_index = choices[binding_index];
            let given = Given {
                value: &binding.values[value_index],
                binding,
                origin: ValueOrigin {
                    binding_index,
                    value_index,
                },
            };
            settings.give(&binding.key, given);
        }
        settings
    }

    /// Takes a table apart into its keys.
    fn give(&mut self, key_or_table: &str, given: Given<'a>) {
        if let Some((key, _)) = keys::find(key_or_table) {
            // Of a table that has both `"a.b"` and `a.b`, the first counts.
            self.given.entry(key).or_insert(given);
        } else if let Value::Table(table) = given.value {
            for (name, value) in table {
                self.give(&format!("{key_or_table}.{name}"), Given { value, ..given });
            }
        }
    }

    /// Where relative paths start.
    pub fn folder(&self) -> &'a Path {
        &self.scenario.folder
    }

    pub fn given_inputs(&self) -> &'a GivenInputs {
        &self.scenario.given_inputs
    }

    /// Whether a policy that would consider all routes must choose among `routing.k` of them.
    pub fn keeps_to_candidates(&self) -> bool {
        self.scenario.keeps_to_candidates
    }

    pub fn extensions(&self) -> &'a Extensions {
        &self.scenario.extensions
    }

    /// What `typed`, the value of `key`, names among the `added`; `None` for a built-in name.
    pub fn extension<T: ?Sized>(
        &self,
        added: &BTreeMap<String, Arc<T>>,
        key: &str,
        typed: &str,
    ) -> Result<Option<Arc<T>>> {
        let Some(name) = typed.strip_prefix(extensions::PREFIX) else {
            return Ok(None);
        };
        match added.get(name) {
            Some(extension) => Ok(Some(extension.clone())),
            None => Err(self.error(
                key,
                format!("{key} is {typed}, but nothing was added as `{name}`"),
                "a program must add it to the scenario first; see the library's documentation",
            )),
        }
    }

    /// Whether the table, or any key in it, is given.
    pub fn has_table(&self, table: &str) -> bool {
        self.scenario.has_table(table)
    }

    pub fn has(&self, key: &str) -> bool {
        self.given.contains_key(key)
    }

    pub fn is_overridden(&self, key: &str) -> bool {
        self.given
            .get(key)
            .is_some_and(|given| given.binding.is_override)
    }

    pub fn is_overridden_or_swept(&self, key: &str) -> bool {
        self.given
            .get(key)
            .is_some_and(|given| given.binding.is_override_or_swept())
    }

    /// The given value, without putting it into effect.
    pub fn peek(&self, key: &str) -> Option<&'a Value> {
        self.given.get(key).map(|given| given.value)
    }

    /// Where `key` was set, or else the scenario.
    pub fn place(&self, key: &str) -> &'a Place {
        self.given
            .get(key)
            .map_or(&self.scenario.place, |given| &given.binding.place)
    }

    pub fn error(&self, key: &str, cause: impl Into<String>, remedy: impl Into<String>) -> Error {
        self.place(key).error(cause, remedy)
    }

    /// Notes that those of `keys` that are given and stay unread make no sense with the value of
    /// `selector`.
    pub fn rule_out(&mut self, keys: &[&'static str], selector: &'static str) {
        for &key in keys {
            self.ruled_out.insert(key, selector);
        }
    }

    /// Of two keys that exclude each other, drops the one that an override or a sweep displaces.
    pub fn keep_one_of(&mut self, first: &'static str, second: &'static str) -> Result<()> {
        if !self.has(first) || !self.has(second) {
            return Ok(());
        }
        let mut by_age = [first, second];
        if self.given[first].origin >= self.given[second].origin {
            by_age.reverse();
        }
        let [older_key, newer_key] = by_age;
        let older = self.given[older_key].binding;
        let newer = self.given[newer_key].binding;
        let have_equal_standing =
            older.is_override == newer.is_override && older.is_swept() == newer.is_swept();
        // Without its key, a sweep would only repeat the same point.
        if older.is_swept() || have_equal_standing {
            return Err(newer.place.error(
                format!("{first} and {second} exclude each other"),
                "remove one of the two",
            ));
        }
        self.given.remove(older_key);
        Ok(())
    }

    /// The given value, which is thereby in effect.
    pub fn read(&mut self, key: &'static str) -> Option<&'a Value> {
        debug_assert!(keys::find(key).is_some(), "{key} is not in the key table");
        let value = self.peek(key)?;
        self.resolved.insert(key, value.clone());
        Some(value)
    }

    /// Records `value` as the one in effect, in the type in which it is used, and hands it back.
    fn resolve<T: Clone + Into<Value>>(&mut self, key: &'static str, value: T) -> T {
        self.resolved.insert(key, value.clone().into());
        value
    }

    pub fn value(&mut self, key: &'static str, default: Value) -> Value {
        let given = self.read(key).cloned();
        self.resolve(key, given.unwrap_or(default))
    }

    pub fn flag(&mut self, key: &'static str, default: bool) -> bool {
        let given = self.optional_flag(key);
        self.resolve(key, given.unwrap_or(default))
    }

    pub fn optional_flag(&mut self, key: &'static str) -> Option<bool> {
        self.read(key).and_then(Value::as_bool)
    }

    pub fn text(&mut self, key: &'static str, default: &'a str) -> &'a str {
        let given = self.optional_text(key);
        self.resolve(key, given.unwrap_or(default))
    }

    pub fn optional_text(&mut self, key: &'static str) -> Option<&'a str> {
        self.read(key).and_then(Value::as_str)
    }

    pub fn number(&mut self, key: &'static str, default: f64) -> f64 {
        let given = self.optional_number(key);
        self.resolve(key, given.unwrap_or(default))
    }

    pub fn optional_number(&mut self, key: &'static str) -> Option<f64> {
        // No key is negative, and -0 would sort after every other time.
        self.read(key).and_then(keys::number).map(f64::abs)
    }

    pub fn numbers(&mut self, key: &'static str) -> Option<Vec<f64>> {
        let items = self.read(key)?.as_array()?;
        Some(items.iter().filter_map(keys::number).collect())
    }

    pub fn whole(&mut self, key: &'static str, default: u32) -> u64 {
        let whole = self.optional_whole(key).unwrap_or(default.into());
        // The integers of TOML are signed, and every given one has been such an integer.
        self.resolve(key, whole as i64);
        whole
    }

    pub fn optional_whole(&mut self, key: &'static str) -> Option<u64> {
        self.read(key).and_then(keys::whole)
    }

    /// A whole number, or `usize::MAX` for `"unlimited"`.
    pub fn limit(&mut self, key: &'static str, default: usize) -> usize {
        let default = match i64::try_from(default) {
            Ok(count) => Value::from(count),
            Err(_) => Value::from("unlimited"),
        };
        let value = self.value(key, default);
        keys::whole(&value)
            .and_then(|limit| limit.try_into().ok())
            .unwrap_or(usize::MAX)
    }
}
