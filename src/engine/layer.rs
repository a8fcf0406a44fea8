//! What the engine needs from a network model.

use crate::network::{LinkId, Usage};
use crate::plan::{Budget, Effect, Plan, Provenance, Step, Violation, Waiting};
use crate::traffic::Request;

/// The running network of one model. It names each live connection by a slot number.
pub trait Layer {
    /// The frozen picture that optimizers read.
    type State;

    /// Routes request `number` and returns its slot, or `None` if it is blocked.
    fn admit(&mut self, number: u64, request: &Request) -> Option<usize>;
    fn release(&mut self, slot: usize, now: f64);
    fn route(&self, slot: usize) -> &[LinkId];
    fn usage(&self) -> Usage;

    fn snapshot(&self) -> Self::State;
    /// A blocked request, as an optimizer sees it.
    fn waiting(&self, request: &Request) -> Waiting<'_>;
    fn check(state: &Self::State, steps: &[Step], budget: &Budget) -> Result<Effect, Violation>;
    /// Into how many batches of parallel steps a checked plan falls.
    fn batch_count(state: &Self::State, steps: &[Step]) -> usize;
    /// The texts of the state file and the plan file.
    fn files(state: &Self::State, plan: &Plan, effect: Effect, provenance: &Provenance<'_>) -> [String; 2];
    /// Carries out checked steps that refer to the present snapshot.
    fn apply(&mut self, steps: &[Step], now: f64);

    /// The bandwidth in use when every link is full.
    fn capacity(&self) -> f64;
    fn start_measuring(&mut self, now: f64);
    fn link_utilizations(&self, now: f64) -> Vec<Option<f64>>;
    /// Whether no link holds any reservation.
    fn is_empty(&self) -> bool;
}
