//! Reads a plan file, which any program may have written, and verifies it against its state.

use std::borrow::Cow;
use std::collections::HashMap;

use serde::Deserialize;

use super::step::StepEntry;
use crate::connections::{State, Step};
use crate::error::Result;
use crate::formats::{Notes, Source, json};
use crate::network::{Amount, LinkId};
use crate::rerouting::checker::{self, Violation};
use crate::rerouting::{Budget, Effect, Technique};

/// Each bandwidth may have lost up to this much when the state was read. A stated total may be off
/// by that for each hop, and by the same share of itself for its writer's rounding.
const ROUNDING: f64 = 1e-6;

/// A plan as read from a file, not yet trusted. Only its steps are required.
#[derive(Deserialize)]
pub struct PlanFile {
    bandwidth_before: Option<f64>,
    bandwidth_after: Option<f64>,
    lower_bound: Option<f64>,
    max_reroutings: Option<usize>,
    max_moves_per_connection: Option<usize>,
    pub self_overlap: Option<bool>,
    technique: Option<Technique>,
    /// The links that it says it empties.
    pub drained_links: Option<Vec<LinkId>>,
    steps: Vec<StepEntry>,
}

/// The steps of a file, up to the first that means nothing in the state.
struct KnownSteps {
    steps: Vec<Step>,
    /// What is wrong with that one, if there is one.
    first_unknown: Option<Violation>,
}

impl PlanFile {
    pub fn read(source: &Source) -> Result<Self> {
        // A warning about the encoding can be dropped: a wrong one shows in the ids, which are
        // checked against the state.
        json::read(source, "plan", &mut Notes::default())
    }

    /// The limits that the plan says it keeps.
    pub fn budget(&self) -> Budget {
        let default = Budget::default();
        Budget {
            max_reroutings: self.max_reroutings.unwrap_or(default.max_reroutings),
            max_moves_per_connection: self
                .max_moves_per_connection
                .unwrap_or(default.max_moves_per_connection),
            // Whether the equipment allows it is for the user to say, not the plan.
            self_overlap: false,
            // A step means nothing without its technique. The verdict names the one it went by.
            technique: self.technique.unwrap_or_default(),
        }
    }

    /// Checks the steps, then their batches, then the figures that the plan states.
    pub fn verify(&self, state: &State, budget: &Budget) -> Result<Effect, String> {
        let KnownSteps {
            steps,
            first_unknown,
        } = self.known_steps(state);
        // The known steps are replayed first, so that the earliest fault is the one reported.
        let effect =
            checker::check(state, &steps, budget).map_err(|violation| violation.to_string())?;
        if let Some(violation) = first_unknown {
            return Err(violation.to_string());
        }
        self.check_batches(state, &steps, budget)
            .map_err(|violation| violation.to_string())?;
        self.check_figures(effect, total_hops(state, &steps))?;
        Ok(effect)
    }

    /// All its steps, once it is verified.
    pub fn steps(&self, state: &State) -> Vec<Step> {
        self.known_steps(state).steps
    }

    fn known_steps(&self, state: &State) -> KnownSteps {
        let index_by_name: HashMap<Cow<'_, str>, usize> = state
            .connections
            .iter()
            .enumerate()
            .map(|(index, connection)| (connection.name(), index))
            .collect();
        let step_of = |entry: &StepEntry| -> Result<Step, &str> {
            let index = index_by_name.get(entry.connection.as_str());
            Ok(Step {
                connection: *index.ok_or("the state has no such connection")?,
                placement: entry.placement(&state.fabric.model)?,
            })
        };
        let mut steps = Vec::new();
        let mut first_unknown = None;
        for (index, entry) in self.steps.iter().enumerate() {
            match step_of(entry) {
                Ok(step) => steps.push(step),
                Err(fault) => {
                    first_unknown = Some(self.violation(index, fault));
                    break;
                }
            }
        }
        KnownSteps {
            steps,
            first_unknown,
        }
    }

    /// Either every step has a batch, or none has.
    fn check_batches(
        &self,
        state: &State,
        steps: &[Step],
        budget: &Budget,
    ) -> Result<(), Violation> {
        let batches: Vec<usize> = self.steps.iter().filter_map(|entry| entry.batch).collect();
        let first_without = self.steps.iter().position(|entry| entry.batch.is_none());
        match first_without {
            None => checker::check_batches(state, steps, &batches, budget),
            Some(_) if batches.is_empty() => Ok(()),
            Some(index) => Err(self.violation(index, "it has no batch, but other steps have")),
        }
    }

    /// Compares the figures that the plan states with the `effect` of its replay.
    fn check_figures(&self, effect: Effect, total_hops: usize) -> Result<(), String> {
        let tolerance = |actual: Amount| ROUNDING * (total_hops as f64 + actual.to_f64());
        let check_bandwidth = |field: &str, stated: Option<f64>, actual: Amount| match stated {
            Some(stated) if (stated - actual.to_f64()).abs() > tolerance(actual) => Err(format!(
                "its steps fit, but it states {field} = {stated}, and the replay gives {actual}"
            )),
            _ => Ok(()),
        };
        let Effect { before, after } = effect;
        check_bandwidth("bandwidth_before", self.bandwidth_before, before)?;
        check_bandwidth("bandwidth_after", self.bandwidth_after, after)?;
        if let Some(bound) = self.lower_bound
            && bound > after.to_f64() + tolerance(after)
        {
            return Err(format!(
                "its steps fit, but its lower_bound {bound} exceeds the {after} that they reach"
            ));
        }
        Ok(())
    }

    fn violation(&self, index: usize, fault: &str) -> Violation {
        Violation {
            index,
            connection: self.steps[index].connection.to_string(),
            fault: fault.to_owned(),
        }
    }
}

/// Of all routes in the state and in the steps.
fn total_hops(state: &State, steps: &[Step]) -> usize {
    let in_state = state
        .connections
        .iter()
        .map(|connection| connection.placement.hops());
    let in_steps = steps.iter().map(|step| step.placement.hops());
    in_state.chain(in_steps).sum()
}
