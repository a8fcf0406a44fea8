//! Optimizers that lower the bandwidth of a state by make-before-break moves.

mod auto;
mod bound;
mod defrag_rc;
mod greedy;
mod klopfenstein;
mod relaxation;
mod room;
mod sequence;
#[cfg(test)]
mod tests;

pub use klopfenstein::Objective;

use super::State;
use crate::error::{Error, Place};
use crate::plan::{Budget, Effort, Optimizer, Plan};
use crate::solver::{self, Model};

const INTEGER_SOLVE_STOPPED: &str = "the integer solve stopped before its end";

/// An optimizer by name, with its own settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Greedy,
    Auto,
    DefragRc,
    Klopfenstein(Objective),
}

impl Method {
    /// `none` comes first, and is no method.
    pub const NAMES: &[&str] = &["none", "greedy", "auto", "defrag-rc", "klopfenstein"];

    pub fn named(name: &str, objective: Objective) -> Option<Self> {
        match name {
            "greedy" => Some(Self::Greedy),
            "auto" => Some(Self::Auto),
            "defrag-rc" => Some(Self::DefragRc),
            "klopfenstein" => Some(Self::Klopfenstein(objective)),
            _ => None,
        }
    }

    /// How often a connection may move unless the user says otherwise.
    pub fn default_moves_per_connection(self) -> usize {
        if matches!(self, Self::Klopfenstein(_)) { usize::MAX } else { 1 }
    }

    /// The plan of the optimizer `none`.
    pub fn no_moves(state: &State, budget: &Budget) -> Plan {
        bound::bounded_plan(state, Vec::new(), bound::shortest_path_bound(state, budget))
    }

    pub fn optimizer(self, effort: Effort) -> Box<dyn Optimizer<State>> {
        match self {
            Self::Greedy => Box::new(greedy::Greedy),
            Self::Auto => Box::new(auto::Auto { effort }),
            Self::DefragRc => Box::new(defrag_rc::DefragRc { effort }),
            Self::Klopfenstein(objective) => Box::new(klopfenstein::Klopfenstein { effort, objective }),
        }
    }
}

/// How many branch-and-bound nodes an integer program gets: fewer the larger it is.
fn node_limit(effort: Effort, model: &Model) -> u64 {
    const ROWS_PER_EFFORT: u64 = if solver::HAS_HIGHS { 2_000_000 } else { 150_000 };
    (ROWS_PER_EFFORT.saturating_mul(effort.level) / model.rows.len() as u64).max(1)
}

/// `size` describes the model, and `limit` is the most variables that this build takes.
fn too_large(optimizer: &str, size: &str, limit: usize) -> Error {
    let or_highs = if solver::HAS_HIGHS { "" } else { ", or build with HiGHS (scripts/with-highs), which takes more" };
    Place::new(optimizer).error(
        format!("the model is too large: {size}, and the limit is {limit}"),
        format!("use the optimizer `auto`, or allow fewer reroutings{or_highs}"),
    )
}
