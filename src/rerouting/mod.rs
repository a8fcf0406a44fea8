//! Plans that move live connections make-before-break, for every simulated model.
//!
//! An [`Optimizer`] turns a state and a [`Budget`] into a [`Plan`]. The [`checker`] replays the
//! plan with bookkeeping of its own, so a fault of an optimizer cannot reach a result. [`bound`]
//! and [`relaxation`] say how far from the best a plan can be, and [`batches`] which of its steps
//! can run at the same time. In a run, a [`Survey`] saves an optimizer from reading the whole state
//! for each plan.

pub mod batches;
pub mod bound;
mod budget;
pub mod checker;
pub mod files;
mod loads;
pub mod narration;
mod optimizer;
mod plan;
pub mod relaxation;
mod survey;
mod technique;
mod workspace;

pub use budget::Budget;
pub use loads::{Cell, Claim, Loads, Transition, TrialLoads};
pub use optimizer::{Optimizer, Waiting};
pub use plan::{Details, Drainage, Effect, Migration, Obstacle, Plan, Proof, Provenance, Stayer};
pub use survey::{Survey, Tenant};
pub use technique::Technique;
pub use workspace::Workspace;
