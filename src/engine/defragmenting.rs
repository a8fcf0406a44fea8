//! What the engine does when a trigger fires: have a plan made, check it, log it and apply it.

use std::time::Instant;

use super::{DefragRecord, Engine, Log, Means, RepackRecord, Trigger};
use crate::error::{Error, Result};
use crate::rerouting::{Effect, Provenance, Waiting};
use crate::traffic::Request;

impl Engine {
    /// Whether there is an optimizer that can plan without a blocked request.
    pub fn has_optimizer(&self) -> bool {
        self.defrag
            .as_ref()
            .is_some_and(|defrag| matches!(defrag.means, Means::Plans(_)))
    }

    #[inline]
    pub fn defragments_on_block(&self) -> bool {
        self.defrag
            .as_ref()
            .is_some_and(|defrag| matches!(defrag.trigger, Trigger::OnBlock))
    }

    /// Lets the optimizer plan, if there is one, and make room for a `blocked` request. The plan is
    /// checked before it is applied.
    pub fn defragment(&mut self, blocked: Option<&Request>, log: &mut dyn Log) -> Result<()> {
        let Some(defrag) = &self.defrag else {
            return Ok(());
        };
        let Means::Plans(optimizer) = &defrag.means else {
            return blocked.map_or(Ok(()), |request| self.repack(request, log));
        };
        let budget = &defrag.budget;
        let now = self.now;
        let (snapshot, allocator) = self.network.snapshot();

        let started = Instant::now();
        let plan = match blocked {
            Some(request) => {
                let waiting = Waiting::new(request, allocator.routing());
                optimizer.make_room(snapshot.survey(), budget, &waiting)?
            }
            None => optimizer.plan_surveyed(snapshot.survey(), budget)?,
        };
        let wall_time = started.elapsed();

        let effect = snapshot.check(&plan.steps, budget).map_err(|violation| {
            Error::Failed(format!("the plan at time {now} is invalid: {violation}"))
        })?;
        if self.meter.is_running() && log.wants_defrags() {
            log.defrag(&DefragRecord {
                time: now,
                trigger: defrag.trigger.name(),
                plan: &plan,
                effect,
                batches: snapshot.count_batches(&plan.steps, budget),
                wall_time,
                state: snapshot.state(),
                provenance: Provenance {
                    optimizer: &defrag.name,
                    budget,
                    fingerprint: None,
                },
            })?;
        }

        self.network.apply(&plan.steps, now);
        self.meter.count_defrag(effect.saving());
        self.meter.count_reroutings(plan.steps.len());
        self.watch
            .note_defragmentation(now, self.network.ledger.connection_count());
        Ok(())
    }

    fn repack(&mut self, blocked: &Request, log: &mut dyn Log) -> Result<()> {
        let now = self.now;
        let before = self.network.ledger.usage();
        let started = Instant::now();
        let moved = self.network.repack(blocked, now).map_err(|fault| {
            Error::Failed(format!("the repacking at time {now} is invalid: {fault}"))
        })?;
        let record = RepackRecord {
            time: now,
            wall_time: started.elapsed(),
            connections: before.connections,
            effect: Effect {
                before: before.bandwidth,
                after: self.network.ledger.usage().bandwidth,
            },
            moved,
        };
        self.meter.count_defrag(record.effect.saving());
        self.meter.count_interruptions(moved);
        if self.meter.is_running() {
            log.repack(&record)?;
        }
        Ok(())
    }
}
