//! What the engine does when a link fails, and when it is repaired.
//!
//! All connections on a failed link let go of their routes at once. They then ask the routing
//! policy for new ones, oldest first. One that gets none is lost. A repair moves nobody.

use super::outages::{Incident, Incidents};
use super::{Engine, Log, OutageRecord, Trigger};
use crate::error::Result;
use crate::formats::outages::Outage;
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

    /// Its time has come.
    pub(super) fn handle_incident(&mut self, incident: Incident, log: &mut dyn Log) -> Result<()> {
        let Some(incidents) = &mut self.incidents else {
            return Ok(());
        };
        incidents.take(incident);
        let restores = incidents.failures.restores;
        let outcome = match incident {
            Incident::Failure(outage) => {
                let is_counted = !incidents.is_inherited(outage);
                self.fail(outage, restores, is_counted, log)
            }
            Incident::Repair { link, .. } => self.repair(link, log),
        };
        self.note_next_incident();
        outcome
    }

    fn note_next_incident(&mut self) {
        let next = self.incident_until(f64::INFINITY);
        self.next_incident_time = next.map_or(f64::INFINITY, Incident::time);
    }

    fn fail(
        &mut self,
        outage: Outage,
        restores: bool,
        is_counted: bool,
        log: &mut dyn Log,
    ) -> Result<()> {
        let cut = self.network.fail(outage.link, self.now);
        self.forget_moves_of(&cut);
        let mut restored = 0;
        for connection in &cut {
            if restores && self.network.restore(connection, self.now) {
                restored += 1;
            } else {
                self.network.abandon(connection.id, self.now);
            }
        }
        // A DROP request must pick among the live ones.
        self.until_dropped
            .retain(|&id| self.network.ledger.is_live(id));

        let record = OutageRecord {
            outage,
            disrupted: cut.len() as u64,
            restored,
            in_warmup: !(is_counted && self.meter.is_running()),
        };
        self.meter.count_outage(&record);
        log.outage(&record)
    }

    /// The trigger fires once for all the links that are repaired at the same time.
    fn repair(&mut self, link: LinkId, log: &mut dyn Log) -> Result<()> {
        self.has_repaired |= self.network.repair(link);
        let follows_another =
            matches!(self.incident_until(self.now), Some(Incident::Repair { .. }));
        if follows_another || !std::mem::take(&mut self.has_repaired) {
            return Ok(());
        }
        match self.defrag.as_ref().map(|defrag| &defrag.trigger) {
            Some(Trigger::OnRepair) => self.defragment(None, log),
            _ => Ok(()),
        }
    }
}
