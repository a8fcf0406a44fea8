//! The event loop, turned inside out: it runs until a request needs a decision, and returns that.

use std::sync::Arc;

use super::clock::{Alarm, Timer, Timers};
use super::departures::Departures;
use super::meter::Meter;
use super::outages::{Incident, Incidents};
use super::running_plan::{Held, RunningPlan};
use super::trigger::Watch;
use super::{
    Defrag, End, LiveNetwork, Log, Measurement, RequestRecord, Schedule, Trigger, Verdict,
};
use crate::connections::{Connection, ConnectionId, Placement};
use crate::error::{Error, Result};
use crate::network::{CostKey, LinkId};
use crate::traffic::{Event, Request, Requests};

const REQUESTS_PER_PROGRESS_REPORT: u64 = 1 << 16;

/// One run. It owns all that changes, so a clone goes on from the same point by itself.
///
/// Its owner must [`accept`](Self::accept) or [`reject`](Self::reject) each request before it asks
/// for the next one, and stop when there is none.
#[derive(Clone)]
pub struct Engine {
    pub(super) network: LiveNetwork,
    requests: Requests,
    schedule: Schedule,
    pub(super) defrag: Option<Arc<Defrag>>,
    pub(super) now: f64,
    /// The number of the request that waits, or else of the next one.
    pub(super) request_number: u64,
    departures: Departures,
    /// The connections without a holding time.
    pub(super) until_dropped: Vec<ConnectionId>,
    timers: Timers,
    pub(super) watch: Watch,
    /// It does if they are counted, or if batches of moves end between them.
    order_of_departures_matters: bool,
    pub(super) running: Option<Box<RunningPlan>>,
    pub(super) incidents: Option<Box<Incidents>>,
    /// Infinite if there is none.
    pub(super) next_incident_time: f64,
    /// The trigger has fired on the last decision. The optimizer runs in the next step, so that a
    /// decision cannot fail after it has been made.
    is_defrag_due: bool,
    /// `None` unless the owner moves connections in the optimizer's stead. It then says whether the
    /// trigger has fired.
    pub(super) is_owners_turn: Option<bool>,
    pub(super) meter: Meter,
}

impl Engine {
    /// The `initial` connections are set up at time 0, as the first requests, and stay until they
    /// are dropped.
    pub fn new(
        mut network: LiveNetwork,
        initial: Vec<Connection>,
        requests: Requests,
        schedule: Schedule,
        defrag: Option<Arc<Defrag>>,
    ) -> Self {
        let mut until_dropped = Vec::new();
        for (number, mut connection) in (0..).zip(initial) {
            let request = Request {
                arrival: 0.0,
                holding: f64::INFINITY,
                ends: connection.ends,
                bandwidth: connection.bandwidth,
            };
            until_dropped.push(network.connect(number, &request, &mut connection.placement));
        }
        let trigger = defrag.as_ref().map(|defrag| &defrag.trigger);
        let period = trigger.and_then(Trigger::period);
        let counts_departures = matches!(trigger, Some(Trigger::Departures { .. }));
        let has_slow_moves = defrag.as_ref().is_some_and(|defrag| defrag.move_time > 0.0);
        let has_fragmentation = network.allocator().fragmentation().is_some();
        Self {
            network,
            requests,
            schedule,
            defrag,
            now: 0.0,
            request_number: until_dropped.len() as u64,
            departures: Departures::new(schedule.rate, schedule.memory),
            timers: Timers::new(&schedule, period, has_fragmentation),
            watch: Watch::new(until_dropped.len()),
            is_defrag_due: false,
            is_owners_turn: None,
            order_of_departures_matters: counts_departures || has_slow_moves,
            running: None,
            incidents: None,
            next_incident_time: f64::INFINITY,
            meter: Meter::new(&schedule),
            until_dropped,
        }
    }

    /// Handles all events before the next request, and returns that. `None` ends the run.
    #[inline(always)]
    pub fn next_request(&mut self, log: &mut impl Log) -> Result<Option<Request>> {
        if self.is_defrag_due {
            self.is_defrag_due = false;
            self.defragment(None, log)?;
        }
        while let Some(event) = self.next_event()? {
            self.advance_to(event.time(), log)?;
            match event {
                Event::Arrival(request) => {
                    self.meter.before_request(&self.network);
                    if let Some(advisor) = &mut self.network.advisor {
                        advisor.note_arrival(&request);
                    }
                    return Ok(Some(request));
                }
                Event::Drop { pick, .. } => self.drop_one(pick, log)?,
            }
        }
        self.finish(log)?;
        Ok(None)
    }

    /// If the request fits, sets `placement` to the choice of the routing policy. It reserves
    /// nothing.
    #[inline(always)]
    pub fn propose(&mut self, request: &Request, placement: &mut Placement) -> Verdict {
        self.network.propose(request, placement)
    }

    /// Sets up the waiting request on a placement that has room. It takes the placement, and leaves
    /// memory for the next one.
    #[inline(always)]
    pub fn accept(
        &mut self,
        request: &Request,
        placement: &mut Placement,
        log: &mut impl Log,
    ) -> Result<ConnectionId> {
        let id = self.set_up(request, placement);
        self.record_decision(request, Some(id), log)?;
        Ok(id)
    }

    /// Connects a request under the present number, and schedules its departure.
    #[inline(always)]
    pub(super) fn set_up(&mut self, request: &Request, placement: &mut Placement) -> ConnectionId {
        let id = self
            .network
            .connect(self.request_number, request, placement);
        if request.holding == f64::INFINITY {
            self.until_dropped.push(id);
        } else {
            self.departures.push(request.arrival + request.holding, id);
        }
        id
    }

    /// Counts the waiting request as blocked, unless moves that take time have just started for it.
    /// The engine then decides it when they have ended.
    #[inline(always)]
    pub fn reject(&mut self, request: &Request, log: &mut impl Log) -> Result<()> {
        self.record_decision(request, None, log)
    }

    pub fn now(&self) -> f64 {
        self.now
    }

    pub fn network(&self) -> &LiveNetwork {
        &self.network
    }

    /// After the warm-up, and before the end.
    pub fn is_measuring(&self) -> bool {
        self.meter.is_running()
    }

    /// All that has been measured so far.
    pub fn measurement(&self) -> Measurement {
        self.meter.measurement(&self.network, self.now)
    }

    /// A link's mean load over its capacity, after the run's end.
    pub fn utilization(&self, link: LinkId) -> Option<f64> {
        self.network.ledger.mean_utilization(link, self.now)
    }

    /// `None` at the end of the schedule or of a trace.
    #[inline(always)]
    fn next_event(&mut self) -> Result<Option<Event>> {
        let end_time = match self.schedule.end {
            End::Requests(count) if self.meter.requests() >= count => return Ok(None),
            End::Requests(_) => f64::INFINITY,
            End::Time(time) => time,
        };
        let event = self.requests.next_event()?;
        Ok(event.filter(|event| event.time() <= end_time))
    }

    /// Handles everything that precedes an arrival at `time`.
    #[inline(always)]
    fn advance_to(&mut self, time: f64, log: &mut dyn Log) -> Result<()> {
        if self.timers.next_time().min(self.next_incident_time) <= time {
            self.run_timers(time, log)?;
        }
        self.depart_until(time, log)
    }

    #[inline(always)]
    pub(super) fn depart_until(&mut self, time: f64, log: &mut dyn Log) -> Result<()> {
        if self.order_of_departures_matters {
            self.depart_one_by_one(time, log)?;
        } else {
            self.departures.drain_until(
                time,
                #[inline(always)]
                |id, due| self.network.disconnect(id, due),
            );
        }
        self.now = time;
        Ok(())
    }

    /// In order of time, and of equals the older first, so that the trigger can fire and a plan can
    /// go on in between.
    #[inline(never)]
    fn depart_one_by_one(&mut self, time: f64, log: &mut dyn Log) -> Result<()> {
        // A request that has waited for a plan may leave again before `time`. So no departure is
        // taken beyond the end of a batch that is under way.
        while let Some(end) = self.end_of_batch().filter(|&end| end <= time) {
            self.depart_in_order(end, log)?;
            self.advance_plan(|batch_end| batch_end <= end, log)?;
        }
        self.depart_in_order(time, log)?;
        self.advance_plan(|batch_end| batch_end <= time, log)
    }

    fn depart_in_order(&mut self, time: f64, log: &mut dyn Log) -> Result<()> {
        let mut leaving = Vec::new();
        self.departures
            .drain_until(time, |id, due| leaving.push((CostKey::new(due), id)));
        leaving.sort_unstable();
        for (due, id) in leaving {
            // A departure may have started a plan.
            self.advance_plan(|batch_end| batch_end < due.cost(), log)?;
            if self.network.ledger.is_live(id) {
                self.now = due.cost();
                self.depart(id, log)?;
            }
        }
        Ok(())
    }

    /// Ends a live connection now, and asks the trigger.
    fn depart(&mut self, id: ConnectionId, log: &mut dyn Log) -> Result<()> {
        self.network.disconnect(id, self.now);
        let Some(defrag) = &self.defrag else {
            return Ok(());
        };
        let connections = self.network.ledger.connection_count();
        if self
            .watch
            .fires_after_departure(&defrag.trigger, connections)
        {
            self.defragment(None, log)?;
        }
        Ok(())
    }

    /// Handles the timers and the incidents that precede an arrival at `time`.
    #[cold]
    fn run_timers(&mut self, time: f64, log: &mut dyn Log) -> Result<()> {
        while let Some(incident) = self.incident_until(time) {
            let is_repair = matches!(incident, Incident::Repair(_));
            // A repair precedes the timers of its own time, and a failure follows them.
            while !(is_repair && self.timers.next_time() >= incident.time())
                && let Some(alarm) = self.timers.pop_before_arrival(incident.time())
            {
                self.handle_alarm(alarm, log)?;
            }
            self.depart_until(incident.time(), log)?;
            self.handle_incident(incident, log)?;
        }
        while let Some(alarm) = self.timers.pop_before_arrival(time) {
            self.handle_alarm(alarm, log)?;
        }
        Ok(())
    }

    fn handle_alarm(&mut self, alarm: Alarm, log: &mut dyn Log) -> Result<()> {
        self.depart_until(alarm.time, log)?;
        match alarm.timer {
            Timer::Defragment => self.defragment(None, log)?,
            Timer::StartMeasuring => {
                self.meter.start(&mut self.network, self.now);
                if self.schedule.samples_the_start {
                    self.sample(log)?;
                }
            }
            Timer::EndBatch => self.meter.end_batch(&mut self.network, self.now),
            Timer::Observe if log.wants_samples() => self.meter.observe_for_sample(&self.network),
            Timer::Observe => {}
            Timer::Sample => self.sample(log)?,
        }
        self.report_progress(log);
        Ok(())
    }

    /// Counts and logs what became of the waiting request, and asks the trigger.
    #[inline(always)]
    fn record_decision(
        &mut self,
        request: &Request,
        connection: Option<ConnectionId>,
        log: &mut impl Log,
    ) -> Result<()> {
        let ledger = &self.network.ledger;
        let record = RequestRecord {
            request,
            placement: connection.map(|id| &ledger.entry(id).placement),
            in_warmup: !self.meter.is_running(),
        };
        let held = self.running.as_mut().and_then(|plan| plan.hold(&record));
        if held.is_none() {
            log.request(&record)?;
        }
        let waits = held == Some(Held::Waits);
        let is_accepted = connection.is_some();
        if waits {
            self.meter.count_arrival();
        } else {
            self.meter.count_request(request, is_accepted);
        }
        if let Some(advisor) = &mut self.network.advisor {
            advisor.note_decision(is_accepted || waits);
        }
        self.request_number += 1;
        if self
            .request_number
            .is_multiple_of(REQUESTS_PER_PROGRESS_REPORT)
        {
            self.report_progress(log);
        }

        if let Some(Defrag { trigger, .. }) = self.defrag.as_deref() {
            let connections = ledger.connection_count();
            self.is_defrag_due =
                self.watch
                    .fires_after_request(trigger, self.now, is_accepted, connections);
        }
        Ok(())
    }

    /// Ends one of the connections without a holding time. `pick`, from 0 to 1, says which.
    fn drop_one(&mut self, pick: f64, log: &mut dyn Log) -> Result<()> {
        if self.until_dropped.is_empty() {
            return Ok(());
        }
        let position = (pick * self.until_dropped.len() as f64) as usize;
        let id = self.until_dropped.swap_remove(position);
        self.depart(id, log)
    }

    fn sample(&mut self, log: &mut dyn Log) -> Result<()> {
        if !log.wants_samples() {
            return Ok(());
        }
        log.sample(&self.meter.sample(&self.network, self.now))
    }

    fn report_progress(&self, log: &mut dyn Log) {
        log.progress(self.now / (self.schedule.warmup + self.schedule.span));
    }

    /// Runs until the schedule's end, takes the last sample, and checks the run's bookkeeping.
    #[cold]
    fn finish(&mut self, log: &mut dyn Log) -> Result<()> {
        self.requests.require_unchanged()?;
        if let End::Time(time) = self.schedule.end {
            self.advance_to(time, log)?;
        }
        self.settle_wait(log)?;
        self.sample(log)?;
        self.meter.stop(&mut self.network, self.now);
        if !self.network.is_balanced() {
            let fault = "a link still holds a reservation after the last departure";
            return Err(Error::Failed(fault.to_owned()));
        }
        Ok(())
    }
}
