//! What the engine needs from a network model.

use crate::plan::Step;
use crate::routed::{Ledger, Routing};
use crate::traffic::Request;
use crate::{capacity, spectrum};

/// The running network of one model. It names each live connection by its slot in the ledger.
pub trait Layer<'a> {
    fn ledger(&self) -> &Ledger<'a>;
    fn routing(&self) -> &Routing;
    fn start_measuring(&mut self, now: f64);
    /// Routes request `number` and returns its slot, or `None` if it is blocked.
    fn admit(&mut self, number: u64, request: &Request) -> Option<usize>;
    fn release(&mut self, slot: usize, now: f64);
    /// Carries out checked steps that refer to the ledger's present state.
    fn apply(&mut self, steps: &[Step], now: f64);
}

impl<'a> Layer<'a> for capacity::Live<'a> {
    fn ledger(&self) -> &Ledger<'a> {
        &self.ledger
    }

    fn routing(&self) -> &Routing {
        self.routing
    }

    fn start_measuring(&mut self, now: f64) {
        self.ledger.restart_averages(now);
    }

    fn admit(&mut self, number: u64, request: &Request) -> Option<usize> {
        self.connect(number, request)
    }

    fn release(&mut self, slot: usize, now: f64) {
        self.ledger.remove(slot, now);
    }

    fn apply(&mut self, steps: &[Step], now: f64) {
        self.ledger.reroute(steps, now);
    }
}

impl<'a> Layer<'a> for spectrum::Live<'a> {
    fn ledger(&self) -> &Ledger<'a> {
        &self.ledger
    }

    fn routing(&self) -> &Routing {
        self.routing
    }

    fn start_measuring(&mut self, now: f64) {
        self.ledger.restart_averages(now);
    }

    fn admit(&mut self, number: u64, request: &Request) -> Option<usize> {
        self.connect(number, request)
    }

    fn release(&mut self, slot: usize, now: f64) {
        self.disconnect(slot, now);
    }

    fn apply(&mut self, steps: &[Step], now: f64) {
        self.reroute(steps, now);
    }
}
