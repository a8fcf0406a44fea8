//! What the engine does when a link fails, and when it is repaired.
//!
//! All connections on the links that fail at one time let go of their routes at once. They then ask
//! the routing policy for new ones, oldest first. One that gets none is lost.
//! A repair moves nobody.

use super::outages::{Incident, Incidents};
use super::{Engine, Log, OutageRecord, Trigger};
use crate::error::Result;
use crate::network::LinkId;

impl Engine {
    /// Links fail as `incidents` says. Call it before the first step.
    pub fn with_incidents(mut self, incidents: Incidents) -> Self {
        self.incidents = Some(Box::new(incidents));
        self.note_next_incident();
        self
    }

    /// The next incident, if it comes by `time`.
    pub(super) fn incident_until(&self, time: f64) -> Option<Incident> {
        let next = self.incidents.as_ref()?.peek()?;
        (next.time() <= time).then_some(next)
    }

    /// Handles an incident whose time has come, with all of its kind that come at the same time.
    pub(super) fn handle_incident(&mut self, incident: Incident, log: &mut dyn Log) -> Result<()> {
        let outcome = match incident {
            Incident::Failure(_) => self.fail(log),
            Incident::Repair(_) => self.repair(log),
        };
        self.note_next_incident();
        outcome
    }

    fn note_next_incident(&mut self) {
        let next = self.incident_until(f64::INFINITY);
        self.next_incident_time = next.map_or(f64::INFINITY, Incident::time);
    }

    fn fail(&mut self, log: &mut dyn Log) -> Result<()> {
        let Some(incidents) = &mut self.incidents else {
            return Ok(());
        };
        let restores = incidents.failures.restores;
        let mut records = Vec::new();
        while let Some(outage) = incidents.take_failure(self.now) {
            records.push(OutageRecord {
                outage,
                disrupted: 0,
                restored: 0,
                in_warmup: outage.is_inherited || !self.meter.is_running(),
            });
        }
        let links: Vec<LinkId> = records.iter().map(|record| record.outage.link).collect();
        let cut = self.network.fail(&links, self.now);
        self.forget_moves_of(&cut);

        for connection in &cut {
            let network = &self.network.fabric().network;
            let route = &connection.placement.route;
            let is_on_route = |&failed: &LinkId| {
                let mut pairs = route.iter().map(|&link| network.first_of_pair(link));
                pairs.any(|link| link == failed)
            };
            // It counts for the first failure that has hit it.
            let record = &mut records[links.iter().position(is_on_route).unwrap_or(0)];
            record.disrupted += 1;
            if restores && self.network.restore(connection, self.now) {
                record.restored += 1;
            } else {
                self.network.abandon(connection.id, self.now);
            }
        }
        // A DROP request must pick among the live ones.
        self.until_dropped
            .retain(|&id| self.network.ledger.is_live(id));

        for record in &records {
            self.meter.count_outage(record);
            log.outage(record)?;
        }
        Ok(())
    }

    /// The trigger fires once for all the links that are back.
    fn repair(&mut self, log: &mut dyn Log) -> Result<()> {
        let Some(incidents) = &mut self.incidents else {
            return Ok(());
        };
        let mut is_any_back = false;
        while let Some(link) = incidents.take_repair(self.now) {
            is_any_back |= self.network.repair(link);
        }
        match self.defrag.as_ref().map(|defrag| &defrag.trigger) {
            Some(Trigger::OnRepair) if is_any_back => self.defragment(None, log),
            _ => Ok(()),
        }
    }
}
