//! A plan whose moves take time. It runs batch by batch, while requests come and go.
//!
//! One plan runs at a time, so no optimizer ever sees a connection that is moving. A trigger that
//! fires meanwhile is remembered, and gets one new plan when this one has ended.
//!
//! A request for which the plan makes room waits for its end, and is then decided by the engine.
//! Later requests are decided at once, but their records are held back, so that the log stays in
//! order of arrival.

use std::collections::VecDeque;

use super::running_plan::{HeldRecord, RunningPlan, Wait};
use super::{Engine, Log, Move, RequestRecord, TIME_DIGITS, Verdict};
use crate::connections::{Connection, Placement};
use crate::error::{Error, Result};
use crate::stats::round_to_digits;
use crate::traffic::Request;

impl Engine {
    /// Starts the first batch. There must be one, and no other plan.
    pub(super) fn start_plan(&mut self, batches: VecDeque<Vec<Move>>) {
        self.running = Some(Box::new(RunningPlan {
            batches,
            batch_end: self.now,
            started: 0,
            is_trigger_due: false,
            wait: Wait::Nobody,
            cleared: None,
        }));
        self.start_batch();
    }

    #[inline]
    pub fn is_running_a_plan(&self) -> bool {
        self.running.is_some()
    }

    /// Says whether a plan is running, for whose end the trigger must then wait.
    pub(super) fn postpones_trigger(&mut self) -> bool {
        if let Some(plan) = &mut self.running {
            plan.is_trigger_due = true;
        }
        self.is_running_a_plan()
    }

    /// If a plan has just started, the waiting request will wait for it unless it is accepted.
    pub(super) fn dedicate_plan(&mut self, cleared: Option<Placement>) {
        if let Some(plan) = &mut self.running {
            plan.wait = Wait::Undecided;
            plan.cleared = cleared;
        }
    }

    pub(super) fn end_of_batch(&self) -> Option<f64> {
        self.running.as_ref().map(|plan| plan.batch_end)
    }

    /// The plan was made for the routes that these connections had before a link failed.
    pub(super) fn forget_moves_of(&mut self, cut: &[Connection]) {
        let Some(plan) = &mut self.running else {
            return;
        };
        let is_cut = |planned: &mut Move| cut.iter().any(|cut| cut.id == planned.id);
        for batch in &mut plan.batches {
            let forgotten = batch.extract_if(.., is_cut).count();
            self.meter.count_lapsed_moves(forgotten);
        }
    }

    /// Ends the batches whose time `is_due`, and starts those after them.
    pub(super) fn advance_plan(
        &mut self,
        is_due: impl Fn(f64) -> bool,
        log: &mut dyn Log,
    ) -> Result<()> {
        while let Some(plan) = self.running.as_mut().filter(|plan| is_due(plan.batch_end)) {
            self.now = plan.batch_end;
            let started = std::mem::take(&mut plan.started);
            let budget = self.rules_of_moves();
            let ended = self.network.end_moves(&budget, self.now).map_err(|fault| {
                Error::Failed(format!("a move at time {} is invalid: {fault}", self.now))
            })?;
            self.meter.count_reroutings(ended);
            self.meter.count_lapsed_moves(started - ended);
            if !self.start_batch() {
                self.end_plan(log)?;
            }
        }
        Ok(())
    }

    /// Starts the next batch of which any move can be made, and says whether there is one.
    fn start_batch(&mut self) -> bool {
        let budget = self.rules_of_moves();
        let end = round_to_digits(self.now + self.move_time(), TIME_DIGITS).max(self.now);
        let Some(plan) = &mut self.running else {
            return false;
        };
        while let Some(batch) = plan.batches.pop_front() {
            for planned in batch {
                if !self.network.ledger.is_live(planned.id) {
                    self.meter.count_lapsed_moves(1);
                } else if self.network.start_move(planned, &budget, self.now) {
                    plan.started += 1;
                } else {
                    self.meter.count_skipped_move();
                }
            }
            if plan.started > 0 {
                plan.batch_end = end;
                return true;
            }
        }
        false
    }

    fn end_plan(&mut self, log: &mut dyn Log) -> Result<()> {
        let Some(plan) = self.running.take() else {
            return Ok(());
        };
        if let Wait::Waiting(mut records) = plan.wait {
            self.decide_after_wait(&mut records[0], plan.cleared);
            for held in &records {
                log.request(&RequestRecord {
                    request: &held.request,
                    placement: held.placement.as_ref(),
                    in_warmup: held.in_warmup,
                })?;
            }
        }
        if plan.is_trigger_due {
            self.defragment(None, log)?;
        }
        Ok(())
    }

    /// Its holding time starts now. It is not refused, as moves were made for it.
    fn decide_after_wait(&mut self, held: &mut HeldRecord, cleared: Option<Placement>) {
        let request = Request {
            arrival: self.now,
            ..held.request
        };
        let is_free = |cleared: &Placement| self.network.check_placement(&request, cleared).is_ok();
        let cleared = cleared.filter(is_free);
        let is_still_free = cleared.is_some();
        let mut placement = cleared.unwrap_or_default();
        if is_still_free || self.propose(&request, &mut placement) != Verdict::Blocked {
            held.placement = Some(placement.clone());
            self.set_up(&request, &mut placement);
            // Ids must grow, so it takes the number that the next request would have had.
            self.request_number += 1;
        }
        if !held.in_warmup {
            self.meter.count_outcome(&request, held.placement.is_some());
        }
    }

    /// At the end of the run, decides a request that still waits. The plan is played out on a
    /// copy, without arrivals or failures, so that the measured time stays as it is.
    pub(super) fn settle_wait(&mut self, log: &mut dyn Log) -> Result<()> {
        let Some(Wait::Waiting(records)) = self.running.as_ref().map(|plan| &plan.wait) else {
            return Ok(());
        };
        let HeldRecord {
            request, in_warmup, ..
        } = records[0];
        let mut copy = self.clone();
        while let Some(end) = copy.end_of_batch() {
            copy.depart_until(end, log)?;
        }
        if !in_warmup {
            let is_accepted = copy.meter.blocked_in_batch() == self.meter.blocked_in_batch();
            self.meter.count_outcome(&request, is_accepted);
        }
        Ok(())
    }
}
