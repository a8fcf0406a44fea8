//! Computes each floor once, however many replications and policies share its network and load.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::floor::{Floor, FloorProblem};
use crate::scenario::SimulationSetup;

#[derive(Default)]
pub(super) struct FloorCache {
    entries: Mutex<Vec<Arc<CachedFloor>>>,
}

struct CachedFloor {
    problem: FloorProblem,
    /// Other threads wait here while one computes it, and those of other problems go on.
    floor: OnceLock<Floor>,
}

impl FloorCache {
    /// `None` unless the point has a floor. `load_factor` is the one found for a target.
    pub fn floor(&self, setup: &SimulationSetup, load_factor: Option<f64>) -> Option<Floor> {
        let problem = setup.floor_problem(load_factor)?;
        // No other run will find just this load.
        if load_factor.is_some() {
            return Some(Floor::of(&problem));
        }
        let entry = self.entry(problem);
        Some(
            entry
                .floor
                .get_or_init(|| Floor::of(&entry.problem))
                .clone(),
        )
    }

    fn entry(&self, problem: FloorProblem) -> Arc<CachedFloor> {
        let mut entries = self.entries.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = entries
            .iter()
            .find(|entry| entry.problem.is_same_as(&problem))
        {
            return known.clone();
        }
        let floor = OnceLock::new();
        let entry = Arc::new(CachedFloor { problem, floor });
        entries.push(entry.clone());
        entry
    }
}
