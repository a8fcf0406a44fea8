//! The state that optimizers read, with their survey and the checker's account of it.
//!
//! All three are kept from one defragmentation to the next. An arrival or a departure only leaves
//! its id here, so a run that seldom defragments pays next to nothing. [`Snapshot::catch_up`] later
//! copies and books the connections that have come or gone. Every move goes through the snapshot
//! or discards it, so the placements of the others are still right.

use std::collections::VecDeque;
use std::sync::Arc;

use super::Move;
use super::ledger::Ledger;
use crate::connections::{Connection, ConnectionId, Fabric, State, Step};
use crate::error::Result;
use crate::network::Amount;
use crate::rerouting::checker::{Replay, Violation};
use crate::rerouting::{Budget, Claim, Effect, Loads, Optimizer, Plan, Survey, Waiting, batches};

#[derive(Clone)]
pub struct Snapshot {
    survey: Survey,
    account: Account,
    /// Since the state was brought up to date, oldest first. Some may have left again.
    arrived: Vec<ConnectionId>,
    /// The connections of the state that have left.
    departed: Vec<ConnectionId>,
}

/// What the connections of the state add up to. It is the checker's, and no optimizer sees it.
#[derive(Clone)]
struct Account {
    loads: Loads,
    bandwidth: Amount,
}

impl Account {
    fn add(&mut self, fabric: &Fabric, connection: &Connection) {
        let claim = Claim::of(fabric, connection);
        self.loads.add(&claim);
        self.bandwidth += claim.cost();
    }

    fn remove(&mut self, fabric: &Fabric, connection: &Connection) {
        let claim = Claim::of(fabric, connection);
        self.loads.remove(&claim);
        self.bandwidth -= claim.cost();
    }
}

impl Snapshot {
    /// It has yet to catch up with the connections of `ledger`.
    pub fn new(fabric: Arc<Fabric>, ledger: &Ledger) -> Self {
        let survey = Survey::empty(fabric);
        let account = Account {
            loads: Loads::of(survey.state()),
            bandwidth: Amount::ZERO,
        };
        let mut arrived: Vec<ConnectionId> = ledger.ids().collect();
        arrived.sort_unstable();
        Self {
            survey,
            account,
            arrived,
            departed: Vec::new(),
        }
    }

    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    pub fn state(&self) -> &State {
        self.survey.state()
    }

    /// Most runs have no snapshot, so this stays out of the event loop's code.
    #[inline(never)]
    pub fn note_arrival(&mut self, id: ConnectionId, ledger: &Ledger) {
        self.arrived.push(id);
        // Memory must follow the live connections, however far off the next defragmentation is.
        if self.arrived.len() > 2 * ledger.connection_count() {
            self.arrived.retain(|&id| ledger.is_live(id));
        }
    }

    #[inline(never)]
    pub fn note_departure(&mut self, id: ConnectionId) {
        // Ids grow, so whoever is not in the state is younger than all who are.
        let youngest = self.state().connections.last();
        if youngest.is_some_and(|youngest| id <= youngest.id) {
            self.departed.push(id);
        }
    }

    pub fn catch_up(&mut self, ledger: &Ledger) {
        for &id in &self.departed {
            let gone = self.survey.connection(id);
            self.account.remove(&self.survey.state().fabric, gone);
        }
        self.survey.remove(&self.departed);
        self.departed.clear();

        for id in self.arrived.drain(..).filter(|&id| ledger.is_live(id)) {
            let new = ledger.connection(id);
            self.account.add(&self.survey.state().fabric, &new);
            self.survey.push(new);
        }
        debug_assert_eq!(self.state().connections.len(), ledger.connection_count());
    }

    /// A plan that makes room for the `waiting` request, or else one for the whole network.
    pub fn plan_by(
        &self,
        optimizer: &dyn Optimizer,
        budget: &Budget,
        waiting: Option<Waiting<'_>>,
    ) -> Result<Plan> {
        match waiting {
            Some(waiting) => optimizer.make_room(&self.survey, budget, &waiting),
            None => optimizer.plan_surveyed(&self.survey, budget),
        }
    }

    /// It leaves the snapshot as it was.
    pub fn check(&mut self, steps: &[Step], budget: &Budget) -> Result<Effect, Violation> {
        let mut replay = Replay::new(self.survey.state(), &mut self.account.loads, budget);
        replay.take_all(steps)?;
        Ok(replay.effect(self.account.bandwidth))
    }

    /// The batches that checked steps need.
    pub fn count_batches(&mut self, steps: &[Step], budget: &Budget) -> usize {
        batches::count(self.survey.state(), &mut self.account.loads, steps, budget)
    }

    /// Checked steps as moves of the live connections, batch by batch.
    pub fn in_batches(&mut self, steps: &[Step], budget: &Budget) -> VecDeque<Vec<Move>> {
        let state = self.survey.state();
        let numbers = batches::number_on(state, &mut self.account.loads, steps, budget);
        let mut batches = VecDeque::new();
        for (step, number) in steps.iter().zip(numbers) {
            batches.resize(number + 1, Vec::new());
            batches[number].push(self.as_move(step));
        }
        batches
    }

    pub fn as_move(&self, step: &Step) -> Move {
        Move {
            id: self.state().connections[step.connection].id,
            placement: step.placement.clone(),
        }
    }

    /// Carries out a checked step, and returns whom it has moved.
    pub fn apply(&mut self, step: &Step) -> ConnectionId {
        let before = self.survey.state();
        self.account
            .remove(&before.fabric, &before.connections[step.connection]);
        self.survey.apply(step);
        let after = self.survey.state();
        let moved = &after.connections[step.connection];
        self.account.add(&after.fabric, moved);
        moved.id
    }
}
