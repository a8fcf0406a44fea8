//! Measures a run after its warm-up, in batches for the intervals and in windows for the samples.

use super::integrals::Integrals;
use super::window::SampleWindow;
use super::{LiveNetwork, Measurement, OutageRecord, Sample, Schedule, Tally};
use crate::traffic::Request;

/// Fragmentation is slow to compute, so about this many arrivals of a run observe it. Evenly spaced
/// times would keep step with a periodic defragmentation.
const OBSERVERS: f64 = 1000.0;

#[derive(Clone)]
pub(super) struct Meter {
    /// From the end of the warm-up to the end of the run.
    is_running: bool,
    /// Those that were measured.
    requests: u64,
    /// The number of the next measured request that observes the fragmentation.
    next_observer: u64,
    observer_stride: u64,
    batch: Tally,
    batch_start: f64,
    ended_batches: Vec<Tally>,
    window: SampleWindow,
}

impl Meter {
    pub fn new(schedule: &Schedule) -> Self {
        Self {
            is_running: false,
            requests: 0,
            next_observer: 0,
            // An odd stride keeps out of step with round windows of the `gos` trigger.
            observer_stride: (schedule.rate * schedule.span / OBSERVERS) as u64 | 1,
            batch: Tally::default(),
            batch_start: 0.0,
            ended_batches: Vec::new(),
            window: SampleWindow::default(),
        }
    }

    #[inline]
    pub fn is_running(&self) -> bool {
        self.is_running
    }

    #[inline]
    pub fn requests(&self) -> u64 {
        self.requests
    }

    pub fn start(&mut self, network: &mut LiveNetwork, now: f64) {
        network.ledger.restart_averages(now);
        self.is_running = true;
        self.batch = Tally::default();
        self.batch_start = now;
        self.window = SampleWindow::starting(now, Integrals::default());
    }

    pub fn stop(&mut self, network: &mut LiveNetwork, now: f64) {
        self.end_batch(network, now);
        self.is_running = false;
    }

    /// Lets some arrivals observe the network as they find it.
    #[inline(always)]
    pub fn before_request(&mut self, network: &LiveNetwork) {
        if self.requests == self.next_observer && self.is_running {
            self.observe_for_batch(network);
        }
    }

    #[cold]
    fn observe_for_batch(&mut self, network: &LiveNetwork) {
        self.next_observer += self.observer_stride;
        if let Some(seen) = network.allocator().fragmentation() {
            self.batch.fragmentation.add(seen);
        }
    }

    pub fn observe_for_sample(&mut self, network: &LiveNetwork) {
        if let Some(seen) = network.allocator().fragmentation() {
            self.window.fragmentation.add(seen);
        }
    }

    #[inline(always)]
    pub fn count_request(&mut self, request: &Request, is_accepted: bool) {
        if self.is_running {
            self.requests += 1;
            self.count_outcome(request, is_accepted);
        }
    }

    /// Of a request that waits for moves. It counts towards the end of the run now, and in the
    /// metrics with its [outcome](Self::count_outcome).
    pub fn count_arrival(&mut self) {
        self.requests += u64::from(self.is_running);
    }

    /// Of a request that has arrived after the warm-up.
    #[inline(always)]
    pub fn count_outcome(&mut self, request: &Request, is_accepted: bool) {
        self.window.offered += 1;
        self.window.blocked += u64::from(!is_accepted);
        self.batch
            .count_request(request.bandwidth.to_f64(), is_accepted);
    }

    pub fn blocked_in_batch(&self) -> u64 {
        self.batch.blocked
    }

    pub fn count_outage(&mut self, record: &OutageRecord) {
        if !record.in_warmup {
            self.batch.failures += 1;
            self.batch.disrupted += record.disrupted;
            self.batch.restored += record.restored;
        }
    }

    /// One that had no room when its turn came.
    pub fn count_skipped_move(&mut self) {
        if self.is_running {
            self.batch.skipped_moves += 1;
        }
    }

    /// Those whose connections have left, or that a failure has hit.
    pub fn count_lapsed_moves(&mut self, count: usize) {
        if self.is_running {
            self.batch.lapsed_moves += count as u64;
        }
    }

    /// `saving` is `None` for an empty network.
    pub fn count_defrag(&mut self, saving: Option<f64>) {
        if self.is_running {
            self.batch.defrags += 1;
            if let Some(saving) = saving {
                self.batch.savings.add(saving);
            }
        }
    }

    pub fn count_reroutings(&mut self, count: usize) {
        if self.is_running {
            self.batch.reroutings += count as u64;
        }
    }

    /// Moves that may have interrupted their connections. They also count as reroutings.
    pub fn count_interruptions(&mut self, count: usize) {
        self.count_reroutings(count);
        if self.is_running {
            self.batch.interruptions += count as u64;
        }
    }

    pub fn end_batch(&mut self, network: &mut LiveNetwork, now: f64) {
        let mut batch = std::mem::take(&mut self.batch);
        batch.time = now - self.batch_start;
        batch.integrals = network.ledger.settle(now);
        self.batch_start = now;
        self.window.add_settled(batch.integrals);
        self.ended_batches.push(batch);
    }

    /// Ends the present window.
    pub fn sample(&mut self, network: &LiveNetwork, now: f64) -> Sample {
        let unsettled = network.ledger.unsettled(now);
        let window = std::mem::replace(&mut self.window, SampleWindow::starting(now, unsettled));
        Sample {
            time: now,
            usage: network.ledger.usage(),
            fragmentation: network.allocator().fragmentation(),
            offered: window.offered,
            blocked: window.blocked,
            averages: window.averages(now, unsettled),
        }
    }

    /// All that has been measured until `now`.
    pub fn measurement(&self, network: &LiveNetwork, now: f64) -> Measurement {
        let mut batches = self.ended_batches.clone();
        if self.is_running {
            batches.push(Tally {
                time: now - self.batch_start,
                integrals: network.ledger.unsettled(now),
                ..self.batch
            });
        }
        Measurement {
            batches,
            capacity: network.ledger.full_bandwidth(),
        }
    }
}
