//! How far a plan whose moves take time has come, and who waits for it.

use std::collections::VecDeque;

use super::{Move, RequestRecord};
use crate::connections::Placement;
use crate::traffic::Request;

#[derive(Clone)]
pub(super) struct RunningPlan {
    /// Those that have not started.
    pub batches: VecDeque<Vec<Move>>,
    /// Of the batch that is under way: when it ends, and how many moves it started with.
    pub batch_end: f64,
    pub started: usize,
    /// Whether a trigger has fired since the plan was made.
    pub is_trigger_due: bool,
    pub wait: Wait,
    /// The placement that the plan frees for a request, if it names one.
    pub cleared: Option<Placement>,
}

/// Whether a request waits for the plan.
#[derive(Clone)]
pub(super) enum Wait {
    Nobody,
    /// The plan is for the request that the owner has yet to accept or reject.
    Undecided,
    /// The first of these waits. The others have arrived since, and are decided.
    Waiting(Vec<HeldRecord>),
}

#[derive(Clone)]
pub(super) struct HeldRecord {
    pub request: Request,
    pub placement: Option<Placement>,
    pub in_warmup: bool,
}

/// Why the record of a request is held back.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Held {
    Waits,
    FollowsOneThatWaits,
}

impl RunningPlan {
    /// Keeps the record of a decision if it cannot be logged yet.
    pub fn hold(&mut self, record: &RequestRecord<'_>) -> Option<Held> {
        let copy = || HeldRecord {
            request: *record.request,
            placement: record.placement.cloned(),
            in_warmup: record.in_warmup,
        };
        match &mut self.wait {
            Wait::Undecided if record.placement.is_none() => {
                self.wait = Wait::Waiting(vec![copy()]);
                Some(Held::Waits)
            }
            Wait::Waiting(records) => {
                records.push(copy());
                Some(Held::FollowsOneThatWaits)
            }
            Wait::Undecided | Wait::Nobody => {
                self.wait = Wait::Nobody;
                None
            }
        }
    }
}
