//! The counted work of one stage of a drain.

use std::cell::Cell;

use crate::solver::Deadline;

/// A unit is about one look at one channel of one link.
pub struct Work {
    left: Cell<u64>,
    deadline: Deadline,
}

impl Work {
    pub fn new(units: u64, deadline: Deadline) -> Self {
        Self {
            left: Cell::new(units),
            deadline,
        }
    }

    /// For a stage that always runs to its end.
    pub fn unlimited() -> Self {
        Self::new(u64::MAX, Deadline::NONE)
    }

    pub fn spend(&self, units: usize) {
        self.left.set(self.left.get().saturating_sub(units as u64));
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0 || self.deadline.has_passed()
    }
}
