//! States and plans as JSON files. `docs/reference/states.md` describes both.

mod plan;
mod state;

pub use plan::{PlanFile, plan_text};
pub use state::{read_state, state_text};
