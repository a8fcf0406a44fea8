//! What the engine does when a trigger fires: have a plan made, check it, log it and apply it.

use std::time::{Duration, Instant};

use super::{Advisor, DefragRecord, Engine, Log, Means, Move, RepackRecord, Trigger, Verdict};
use crate::connections::{Placement, Step};
use crate::error::{Error, Result};
use crate::rerouting::{Budget, Effect, Plan, Provenance, Waiting, batches};
use crate::solver::Status;
use crate::traffic::Request;

/// Longer plans of the advisor are reordered for fewer batches, which takes a look at the whole
/// state.
const LONGEST_PLAN_AS_FOUND: usize = 8;

impl Engine {
    /// Whether there is an optimizer that can plan without a blocked request.
    pub fn has_optimizer(&self) -> bool {
        self.defrag
            .as_ref()
            .is_some_and(|defrag| !matches!(defrag.means, Means::Repack))
    }

    #[inline]
    pub fn defragments_on_block(&self) -> bool {
        self.defrag
            .as_ref()
            .is_some_and(|defrag| matches!(defrag.trigger, Trigger::OnBlock))
    }

    /// Whether the advisor makes the plans.
    #[inline]
    pub fn aims_at_blocking(&self) -> bool {
        self.defrag
            .as_ref()
            .is_some_and(|defrag| matches!(defrag.means, Means::Advice))
    }

    /// Whether to [make room](Self::make_room) for a request with this verdict. The advisor also
    /// looks for something better than the placement of a request that fits.
    #[inline]
    pub fn wants_room(&self, verdict: Verdict) -> bool {
        if !self.defragments_on_block() || self.is_running_a_plan() {
            return false;
        }
        verdict == Verdict::Blocked || self.aims_at_blocking()
    }

    /// Moves connections for the waiting request, whose proposal was `verdict` and `placement`.
    /// Returns its new verdict, and sets the placement if it fits. Moves that take time only start,
    /// and the request has no room until then.
    pub fn make_room(
        &mut self,
        request: &Request,
        verdict: Verdict,
        placement: &mut Placement,
        log: &mut dyn Log,
    ) -> Result<Verdict> {
        if !self.aims_at_blocking() {
            self.defragment(Some(request), log)?;
            return Ok(self.propose(request, placement));
        }
        let budget = self.budget();
        let proposed = (verdict == Verdict::Fits).then_some(&*placement);
        let started = Instant::now();
        let room = self.advisor().make_room(request, proposed, &budget);
        let Some(room) = room else {
            // A look that finds nothing better for a request with room is no defragmentation.
            if verdict == Verdict::Blocked {
                self.follow_advice(Vec::new(), started.elapsed(), log)?;
            }
            return Ok(verdict);
        };
        self.follow_advice(room.moves, started.elapsed(), log)?;
        if self.is_running_a_plan() {
            self.dedicate_plan(Some(room.placement));
            return Ok(Verdict::Blocked);
        }
        self.network
            .check_placement(request, &room.placement)
            .map_err(|fault| {
                Error::Failed(format!(
                    "the plan at time {} made no room: {fault}",
                    self.now
                ))
            })?;
        *placement = room.placement;
        Ok(Verdict::Fits)
    }

    /// Lets the optimizer plan, if there is one, and make room for a `blocked` request. The plan is
    /// checked before it is applied.
    pub fn defragment(&mut self, blocked: Option<&Request>, log: &mut dyn Log) -> Result<()> {
        if let Some(is_owners_turn) = &mut self.is_owners_turn {
            *is_owners_turn = true;
            return Ok(());
        }
        if self.postpones_trigger() {
            return Ok(());
        }
        let Some(defrag) = &self.defrag else {
            return Ok(());
        };
        let budget = defrag.budget;
        let optimizer = match &defrag.means {
            Means::Plans(optimizer) => optimizer,
            Means::Advice => {
                let started = Instant::now();
                let moves = self.advisor().relieve(&budget);
                return self.follow_advice(moves, started.elapsed(), log);
            }
            Means::Repack => return blocked.map_or(Ok(()), |request| self.repack(request, log)),
        };
        let (snapshot, allocator) = self.network.snapshot();
        let started = Instant::now();
        let waiting = blocked.map(|request| Waiting::new(request, allocator.routing()));
        let plan = snapshot.plan_by(&**optimizer, &budget, waiting)?;
        self.carry_out(&plan, started.elapsed(), log)?;
        if blocked.is_some() {
            self.dedicate_plan(None);
        }
        Ok(())
    }

    pub(super) fn move_time(&self) -> f64 {
        self.defrag.as_ref().map_or(0.0, |defrag| defrag.move_time)
    }

    /// That of the scenario's optimizer, or else the default.
    pub(super) fn budget(&self) -> Budget {
        let budget = self.defrag.as_ref().map(|defrag| defrag.budget);
        budget.unwrap_or_default()
    }

    pub(super) fn advisor(&mut self) -> &mut dyn Advisor {
        let advisor = self.network.advisor.as_deref_mut();
        advisor.expect("a run that aims at blocking has an advisor")
    }

    /// Its plan proves nothing, as the bound is one on bandwidth.
    fn follow_advice(
        &mut self,
        moves: Vec<Move>,
        wall_time: Duration,
        log: &mut dyn Log,
    ) -> Result<()> {
        let budget = self.budget();
        let (snapshot, _) = self.network.snapshot();
        let as_step = |Move { id, placement }| Step {
            connection: snapshot
                .state()
                .index_of(id)
                .expect("advice is for live connections"),
            placement,
        };
        let mut steps: Vec<Step> = moves.into_iter().map(as_step).collect();
        if steps.len() > LONGEST_PLAN_AS_FOUND {
            steps = batches::compact(snapshot.state(), steps, &budget);
        }
        let bound = snapshot.survey().shortest_path_bound(&budget);
        self.carry_out(&Plan::new(steps, bound, Status::Feasible), wall_time, log)
    }

    /// Checks and logs a plan for the present snapshot, and applies or starts it.
    fn carry_out(&mut self, plan: &Plan, wall_time: Duration, log: &mut dyn Log) -> Result<()> {
        let defrag = self.defrag.as_ref().expect("only an optimizer plans");
        let budget = &defrag.budget;
        let now = self.now;
        let (snapshot, _) = self.network.snapshot();
        let effect = snapshot.check(&plan.steps, budget).map_err(|violation| {
            Error::Failed(format!("the plan at time {now} is invalid: {violation}"))
        })?;
        if self.meter.is_running() && log.wants_defrags() {
            log.defrag(&DefragRecord {
                time: now,
                trigger: defrag.trigger.name(),
                plan,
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

        if defrag.move_time > 0.0 && !plan.steps.is_empty() {
            let batches = snapshot.in_batches(&plan.steps, budget);
            self.start_plan(batches);
        } else {
            self.network.apply(&plan.steps, now);
            self.meter.count_reroutings(plan.steps.len());
        }
        self.meter.count_defrag(effect.saving());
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
