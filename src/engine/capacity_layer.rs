//! The capacity model as a [`Layer`].

use super::layer::Layer;
use crate::capacity::{Live, State, batches, checker, files};
use crate::network::{LinkId, Usage};
use crate::plan::{Budget, Effect, Plan, Provenance, Step, Violation, Waiting};
use crate::traffic::Request;

impl Layer for Live<'_> {
    type State = State;

    fn admit(&mut self, number: u64, request: &Request) -> Option<usize> {
        self.connect(number, request)
    }

    fn release(&mut self, slot: usize, now: f64) {
        self.disconnect(slot, now);
    }

    fn route(&self, slot: usize) -> &[LinkId] {
        self.route_of(slot)
    }

    fn usage(&self) -> Usage {
        self.in_use()
    }

    fn snapshot(&self) -> State {
        self.state()
    }

    fn waiting(&self, request: &Request) -> Waiting<'_> {
        Waiting {
            ends: request.ends,
            bandwidth: request.bandwidth,
            candidates: self.routing().candidates(request.ends),
        }
    }

    fn check(state: &State, steps: &[Step], budget: &Budget) -> Result<Effect, Violation> {
        checker::check(state, steps, budget)
    }

    fn batch_count(state: &State, steps: &[Step]) -> usize {
        batches::count(state, steps)
    }

    fn files(state: &State, plan: &Plan, effect: Effect, provenance: &Provenance<'_>) -> [String; 2] {
        [files::state_text(state), files::plan_text(state, plan, effect, provenance)]
    }

    fn apply(&mut self, steps: &[Step], now: f64) {
        self.reroute(steps, now);
    }

    fn capacity(&self) -> f64 {
        self.full_bandwidth()
    }

    fn start_measuring(&mut self, now: f64) {
        self.restart_averages(now);
    }

    fn link_utilizations(&self, now: f64) -> Vec<Option<f64>> {
        self.mean_utilizations(now)
    }

    fn is_empty(&self) -> bool {
        !self.has_load()
    }
}
