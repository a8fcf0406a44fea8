//! What `defrag` and `verify` print about a plan.

use std::fmt::Display;

use super::console::counted;
use crate::connections::State;
use crate::rerouting::{Budget, Details, Effect, Loads, Plan, batches};

/// The bandwidth before and after a plan.
pub fn bandwidth_change(effect: Effect) -> String {
    let saving = percent(effect.saving().unwrap_or(0.0));
    format!("{} -> {} (saving {saving})", effect.before, effect.after)
}

/// One line for each figure that the plan has.
pub fn describe(state: &State, plan: &Plan, effect: Effect, budget: &Budget) -> String {
    let gap = percent(effect.gap(plan.lower_bound).unwrap_or(0.0));
    let mut text = line("status", plan.status.name());
    text += &line("bandwidth", bandwidth_change(effect));
    text += &line("lower bound", format!("{} (gap {gap})", plan.lower_bound));
    text += &line("reroutings", plan.steps.len());
    text += &line("batches", batch_count(state, plan, budget));
    text + &describe_details(&plan.details)
}

pub fn batch_count(state: &State, plan: &Plan, budget: &Budget) -> usize {
    batches::count(state, &mut Loads::of(state), &plan.steps, budget)
}

/// The figures that only some optimizers give.
fn describe_details(details: &Details) -> String {
    let mut text = String::new();
    if let Some(columns) = details.columns {
        text += &line("columns", columns);
    }
    if let Some(iterations) = details.iterations {
        text += &line("iterations", iterations);
    }
    if let Some(epsilon) = details.epsilon {
        text += &line("epsilon", percent(epsilon));
    }
    if let Some(migration) = &details.migration {
        let deadlocks = format!(
            "{:?}, then {:?}",
            migration.components_before, migration.components_after
        );
        let cuts = counted(migration.cuts, "cut");
        text += &line("optimal RWA", migration.bandwidth_optimal);
        text += &line("deadlocks", deadlocks);
        text += &line("rounds", format!("{} ({cuts})", migration.rounds));
    }
    if let Some(before) = details.fragmentation_before
        && let Some(after) = details.fragmentation_after
    {
        text += &line("fragmented", format!("{before:.3} -> {after:.3}"));
    }
    if let Some(spare) = details.min_spare {
        text += &line("least spare", spare);
    }
    text
}

pub fn line(name: &str, value: impl Display) -> String {
    format!("{name:12} {value}\n")
}

pub fn percent(share: f64) -> String {
    format!("{:.2}%", 100.0 * share)
}
