//! Runs as episodes for a learning agent: the core of the Gymnasium environments.
//!
//! An episode is one run of the engine that stops wherever the agent must choose. What it can
//! choose from is a *menu*: the routes of a request, or some moves. Each row of a menu has a few
//! features and one or more actions. The last action always does nothing, and is always allowed.
//!
//! A menu measures the allocator's own sets of free channels, so a step allocates nothing in the
//! provisioning environment. `docs/reference/environments.md` defines every feature.

mod agent;
mod batch;
mod blocks;
mod crew;
mod defragmentation;
mod episode;
mod gauge;
mod locking;
mod move_menu;
mod move_search;
mod provisioning;
mod route_menu;
mod rules;
mod run;

pub use agent::{Scene, agent};
pub use batch::{Batch, RunSeed, checked_action};
pub use defragmentation::MoveTerms;
pub use episode::Episode;
pub use gauge::Loading;
pub use locking::lock;
pub use route_menu::Actions;
pub use rules::{Rules, Task};
pub use run::Counts;
