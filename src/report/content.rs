//! Picks what a report shows by the kind of its model.

use super::chart::Content;
use super::results::Results;
use super::{planning, simulation};
use crate::error::Result;
use crate::scenario::plan_metrics;

pub fn of(results: &Results) -> Result<Content> {
    if is_planning(results) {
        planning::content(results)
    } else {
        simulation::content(results)
    }
}

pub fn is_planning(results: &Results) -> bool {
    results.has_metric(plan_metrics::SOLVED_SHARE)
}
