//! What the Python package can do to a scenario, beyond what other crates can.

use std::sync::Arc;

use toml::Table;

use super::axes::SweepAxes;
use super::binding::Binding;
use super::definition::Scenario;
use super::extensions::Agent;
use crate::error::{Place, Result};
use crate::formats::GivenInputs;

impl Scenario {
    /// A key may then name one of these in place of a file.
    pub(crate) fn give_inputs(&mut self, inputs: GivenInputs) {
        self.given_inputs = inputs;
    }

    /// Lets `routing.policy` be `custom:NAME`.
    pub(crate) fn add_agent(&mut self, name: &str, agent: Arc<Agent>) {
        self.extensions.agents.insert(name.to_owned(), agent);
    }

    /// Makes every routing policy choose among the routes of `k-shortest`.
    pub(crate) fn keep_to_candidates(&mut self) {
        self.keeps_to_candidates = true;
    }

    /// Gives a key a value that anything else in the scenario overrides.
    pub(crate) fn set_default(&mut self, key: &str, value: &str) -> Result<()> {
        let binding = Binding::plain(key, value.into(), self.place.clone())?;
        self.bindings.insert(0, binding);
        Ok(())
    }

    /// Gives a key one value, which ends any sweep over it. Returns the new number of the sweep
    /// point that had the number `point`.
    pub(crate) fn set_and_renumber(
        &mut self,
        key: &str,
        value: &str,
        point: usize,
    ) -> Result<usize> {
        let old_axes = SweepAxes::of(self)?;
        require_point(point, old_axes.point_count)?;
        let old_values = old_axes.combination(point).values;
        let chosen: Table = old_axes.keys().into_iter().zip(old_values).collect();

        self.set(key, value)?;
        let axes = SweepAxes::of(self)?;
        let keys = axes.keys();
        let is_chosen = |&point: &usize| {
            let mut settings = keys.iter().zip(axes.combination(point).values);
            settings.all(|(key, value)| chosen.get(key) == Some(&value))
        };
        let renumbered = (0..axes.point_count).find(is_chosen);
        renumbered
            .ok_or_else(|| Place::new(key).error("a list cannot be given here", "give one value"))
    }

    /// Replaces a word wherever a key has it as its value, also in a sweep and in a table. The
    /// sweep points keep their numbers.
    pub(crate) fn replace_value(&mut self, key: &str, old: &str, new: &str) {
        for binding in &mut self.bindings {
            let Some(inner_key) = key.strip_prefix(&binding.key) else {
                continue;
            };
            for value in &mut binding.values {
                let mut names = inner_key.split('.').skip(1);
                let inner_value = names.try_fold(value, |table, name| table.get_mut(name));
                if let Some(value) = inner_value.filter(|value| value.as_str() == Some(old)) {
                    *value = new.into();
                }
            }
        }
    }
}

pub fn require_point(point: usize, point_count: usize) -> Result<()> {
    if point < point_count {
        return Ok(());
    }
    let cause = format!("there is no sweep point {point}");
    let remedy = format!("give one from 0 to {}", point_count - 1);
    Err(Place::new("point").error(cause, remedy))
}
