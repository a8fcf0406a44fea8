//! The state that optimizers read, with the checker's account of it.
//!
//! Both are kept from one defragmentation to the next. Arrivals and departures do not touch them,
//! so a run that seldom defragments pays nothing. [`Snapshot::catch_up`] later compares the ids
//! with the ledger's, and copies and books only the connections that have come or gone. Every move
//! goes through the snapshot or discards it, so the placements of the others are still right.

use std::sync::Arc;

use super::ledger::Ledger;
use crate::connections::{Connection, ConnectionId, Fabric, State, Step};
use crate::network::Amount;
use crate::rerouting::checker::{Replay, Violation};
use crate::rerouting::{Budget, Claim, Effect, Loads, batches};

#[derive(Clone)]
pub struct Snapshot {
    state: State,
    account: Account,
}

/// What the connections of the state add up to.
#[derive(Clone)]
struct Account {
    loads: Loads,
    bandwidth: Amount,
}

impl Account {
    fn add(&mut self, fabric: &Fabric, connection: &Connection) {
        self.loads.add(&Claim::of(fabric, connection));
        self.bandwidth += fabric.cost(connection.bandwidth, &connection.placement.route);
    }

    fn remove(&mut self, fabric: &Fabric, connection: &Connection) {
        self.loads.remove(&Claim::of(fabric, connection));
        self.bandwidth -= fabric.cost(connection.bandwidth, &connection.placement.route);
    }
}

impl Snapshot {
    pub fn empty(fabric: Arc<Fabric>) -> Self {
        let state = State::empty(fabric);
        let account = Account {
            loads: Loads::of(&state),
            bandwidth: Amount::ZERO,
        };
        Self { state, account }
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn catch_up(&mut self, ledger: &Ledger) {
        let State {
            fabric,
            connections,
        } = &mut self.state;
        for gone in connections.extract_if(.., |connection| !ledger.is_live(connection.id)) {
            self.account.remove(fabric, &gone);
        }

        // Ids grow, so whoever has come since is younger than all that are left.
        let youngest = connections.last().map(|connection| connection.id);
        let mut new_ids: Vec<ConnectionId> =
            ledger.ids().filter(|&id| Some(id) > youngest).collect();
        new_ids.sort_unstable();
        for id in new_ids {
            let new = ledger.connection(id);
            self.account.add(fabric, &new);
            connections.push(new);
        }
        debug_assert_eq!(self.state.connections.len(), ledger.connection_count());
    }

    pub fn check(&mut self, steps: &[Step], budget: &Budget) -> Result<Effect, Violation> {
        let mut replay = Replay::new(&self.state, &mut self.account.loads, budget);
        replay.take_all(steps)?;
        Ok(replay.effect(self.account.bandwidth))
    }

    /// The batches that checked steps need.
    pub fn count_batches(&mut self, steps: &[Step], budget: &Budget) -> usize {
        batches::count(&self.state, &mut self.account.loads, steps, budget)
    }

    /// Carries out a checked step, and returns whom it has moved.
    pub fn apply(&mut self, step: &Step) -> ConnectionId {
        let fabric = &self.state.fabric;
        let connection = &mut self.state.connections[step.connection];
        self.account.remove(fabric, connection);
        connection.placement.clone_from(&step.placement);
        self.account.add(fabric, connection);
        connection.id
    }
}
