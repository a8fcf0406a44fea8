//! The connections of a run, and what they reserve.
//!
//! Every change goes through [`LiveNetwork`], which keeps the allocator, the ledger, the snapshot
//! and any advisor in step. `live_moves` adds moves that take time, and `live_service` links that
//! go down.

use std::sync::Arc;

use super::ledger::Ledger;
use super::repack::repack;
use super::service::Service;
use super::snapshot::Snapshot;
use super::{Advisor, Allocator, Move, Verdict};
use crate::connections::{Connection, ConnectionId, Fabric, Placement, State, Step};
use crate::rerouting::{Budget, Claim, checker};
use crate::traffic::Request;

#[derive(Clone)]
pub struct LiveNetwork {
    /// A link that is out of service has no capacity here.
    pub(super) fabric: Arc<Fabric>,
    pub(super) service: Service,
    pub(super) allocator: Box<dyn Allocator>,
    pub(super) advisor: Option<Box<dyn Advisor>>,
    pub(super) ledger: Ledger,
    /// Made when it is first needed.
    pub(super) snapshot: Option<Snapshot>,
    /// The moves that have started, and not yet ended.
    pub(super) moving: Vec<Move>,
}

impl LiveNetwork {
    /// `allocator` and `advisor` are those of `fabric`, and hold nothing.
    pub fn new(
        fabric: Arc<Fabric>,
        allocator: Box<dyn Allocator>,
        advisor: Option<Box<dyn Advisor>>,
    ) -> Self {
        Self {
            ledger: Ledger::new(fabric.clone()),
            service: Service::full(&fabric),
            fabric,
            allocator,
            advisor,
            snapshot: None,
            moving: Vec::new(),
        }
    }

    pub fn allocator(&self) -> &(dyn Allocator + 'static) {
        &*self.allocator
    }

    pub fn fabric(&self) -> &Fabric {
        &self.fabric
    }

    /// `None` if it has ended.
    pub fn connection(&self, id: ConnectionId) -> Option<Connection> {
        Some(self.ledger.connection(self.ledger.find(id)?))
    }

    /// Oldest first.
    pub fn connections(&self) -> Vec<Connection> {
        let mut ids: Vec<ConnectionId> = self.ledger.ids().collect();
        ids.sort_unstable();
        ids.into_iter()
            .map(|id| self.ledger.connection(id))
            .collect()
    }

    /// Says why a request cannot have a placement that the allocator has not proposed.
    pub fn check_placement(&self, request: &Request, placement: &Placement) -> Result<(), String> {
        let fabric = &self.fabric;
        if let Some(fault) = fabric.network.route_fault(request.ends, &placement.route) {
            return Err(format!("the route is broken: {fault}"));
        }
        if let Some(fault) = checker::misfit(fabric, request.bandwidth, placement) {
            return Err(fault);
        }
        let claim = Claim::new(fabric, request.bandwidth, placement);
        for cell in claim.cells() {
            checker::require_room(fabric, cell, self.allocator.load(cell), claim.share)?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn propose(&mut self, request: &Request, placement: &mut Placement) -> Verdict {
        if let Some(advisor) = &mut self.advisor {
            advisor.propose(request, &mut *self.allocator, placement)
        } else if self.allocator.propose(request, placement) {
            Verdict::Fits
        } else {
            Verdict::Blocked
        }
    }

    /// Sets up request `number` on a placement that has room, and takes that placement.
    #[inline(always)]
    pub(super) fn connect(
        &mut self,
        number: u64,
        request: &Request,
        placement: &mut Placement,
    ) -> ConnectionId {
        let id = self.ledger.insert(number, request, placement);
        let entry = self.ledger.entry(id);
        self.allocator.reserve(&entry.placement, entry.footprint);
        if let Some(snapshot) = &mut self.snapshot {
            snapshot.note_arrival(id, &self.ledger);
        }
        if let Some(advisor) = &mut self.advisor {
            advisor.note_connection(id, request, &entry.placement);
        }
        id
    }

    /// Does nothing if the connection has already ended.
    #[inline(always)]
    pub(super) fn disconnect(&mut self, id: ConnectionId, now: f64) {
        if self.ledger.is_live(id) {
            if !self.moving.is_empty() {
                self.release_holds(id, now);
            }
            let entry = self.ledger.entry(id);
            self.allocator.release(&entry.placement, entry.footprint);
            self.ledger.remove(id, now);
            if let Some(snapshot) = &mut self.snapshot {
                snapshot.note_departure(id);
            }
            if let Some(advisor) = &mut self.advisor {
                advisor.note_departure(id);
            }
        }
    }

    /// The snapshot as of now, and the allocator.
    pub(super) fn snapshot(&mut self) -> (&mut Snapshot, &dyn Allocator) {
        let snapshot = self
            .snapshot
            .get_or_insert_with(|| Snapshot::new(self.fabric.clone(), &self.ledger));
        snapshot.catch_up(&self.ledger);
        (snapshot, &*self.allocator)
    }

    /// Carries out steps that the present [`Self::snapshot`] has checked.
    pub(super) fn apply(&mut self, steps: &[Step], now: f64) {
        let snapshot = self.snapshot.as_mut().expect("steps refer to a snapshot");
        for step in steps {
            let id = snapshot.apply(step);
            let old = self.ledger.entry(id);
            self.allocator.release(&old.placement, old.footprint);
            self.ledger.reroute(id, &step.placement, now);
            let new = self.ledger.entry(id);
            self.allocator.reserve(&new.placement, new.footprint);
            if let Some(advisor) = &mut self.advisor {
                let placement = step.placement.clone();
                advisor.note_moves(&[Move { id, placement }]);
            }
        }
    }

    /// Moves one connection make-before-break, or says why that is not possible.
    pub(super) fn reroute(
        &mut self,
        id: ConnectionId,
        placement: Placement,
        budget: &Budget,
        now: f64,
    ) -> Result<(), String> {
        let (snapshot, _) = self.snapshot();
        let connection = snapshot
            .state()
            .index_of(id)
            .ok_or_else(|| id.has_ended())?;
        let steps = [Step {
            connection,
            placement,
        }];
        snapshot
            .check(&steps, budget)
            .map_err(|violation| violation.fault)?;
        self.apply(&steps, now);
        Ok(())
    }

    /// Places all connections anew, if `blocked` then fits. Returns how many that has moved, or
    /// says how the new state overloads a link.
    pub(super) fn repack(&mut self, blocked: &Request, now: f64) -> Result<usize, String> {
        let connections = self.connections();
        let Some(repacking) = repack(&self.fabric, &*self.allocator, &connections, blocked) else {
            return Ok(0);
        };
        let mut state = State {
            fabric: self.fabric.clone(),
            connections,
        };
        let mut moved = Vec::new();
        for (connection, placement) in state.connections.iter_mut().zip(repacking.placements) {
            if connection.placement != placement {
                connection.placement.clone_from(&placement);
                let id = connection.id;
                moved.push(Move { id, placement });
            }
        }
        if let Some(fault) = checker::overload(&state) {
            return Err(fault);
        }

        for Move { id, placement } in &moved {
            self.ledger.reroute(*id, placement, now);
        }
        if let Some(advisor) = &mut self.advisor {
            advisor.note_moves(&moved);
        }
        self.allocator = repacking.allocator;
        self.snapshot = None;
        Ok(moved.len())
    }

    /// Whether the links would be clear if all connections left.
    pub(super) fn is_balanced(&self) -> bool {
        let mut allocator = self.allocator.clone();
        for entry in self.ledger.live_entries() {
            allocator.release(&entry.placement, entry.footprint);
        }
        for hold in self.ledger.holds() {
            allocator.release(&hold.placement, hold.footprint);
        }
        allocator.is_clear()
    }
}
