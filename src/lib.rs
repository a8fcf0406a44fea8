//! A discrete-event simulator of networks that are defragmented make-before-break.
//!
//! Connections arrive, are routed and leave; a trigger calls an optimizer, which reroutes them;
//! bandwidth and blocking go to CSV files. The library does what `defragsim run` does: load a
//! [`Scenario`], check it into a [`Study`], and run that for a [`Summary`].
//!
//! ```
//! use defragsim::{RunOptions, Scenario, Study};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! let mut scenario = Scenario::load("capacity-load-curve")?;
//! scenario.set("traffic.load_factor", "0.7")?;
//! scenario.set("defrag.optimizer", "[none, greedy]")?;
//! scenario.set("replications", "3")?;
//! let summary = Study::new(&scenario)?.run(&RunOptions::new(folder.path()))?;
//!
//! // Both optimizers met the same requests, so the difference has a tight interval.
//! let greedy = &summary.points()[1];
//! assert_eq!(greedy.setting("defrag.optimizer").as_deref(), Some("greedy"));
//! let (_, high) = greedy.difference("mean_hops").and_then(|change| change.interval).unwrap();
//! assert!(high < 0.0, "defragmentation shortens the routes");
//! # Ok(())
//! # }
//! ```
//!
//! Every [scenario key](Scenario::set) can be set this way. The folder gets the same CSV files and
//! figures as from the command.
//!
//! # Your own optimizer, routing policy or trigger
//!
//! Implement one trait, add the value to the scenario under a name, and select it as `custom:NAME`.
//! It then takes part in sweeps and paired comparisons like a built-in one, in the capacity,
//! wavelength and flexgrid models.
//!
//! | To decide | Implement | Add with | Select with |
//! |---|---|---|---|
//! | who moves where | [`Optimizer`] | [`Scenario::add_optimizer`] | `defrag.optimizer` |
//! | a request's route | [`RoutingPolicy`] | [`Scenario::add_routing_policy`] | `routing.policy` |
//! | when to defragment | [`TriggerPolicy`] | [`Scenario::add_trigger`] | `defrag.trigger` |
//!
//! An optimizer works on a [`Draft`], which refuses any move that would interrupt a connection:
//!
//! ```
//! use defragsim::{Activity, Draft, Optimizer, RunOptions, Scenario, Study, TriggerPolicy};
//!
//! /// Tries a shortest route for each connection, oldest first.
//! struct Straighten;
//!
//! impl Optimizer for Straighten {
//!     fn plan(&self, draft: &mut Draft<'_>) {
//!         for connection in draft.connections() {
//!             let shortest = draft.shortest_routes(&connection, 1).remove(0);
//!             if shortest.len() < connection.route.len() {
//!                 // A refused move changes nothing.
//!                 let _ = draft.reroute(&connection, &shortest, 0);
//!             }
//!         }
//!     }
//! }
//!
//! struct AfterLosses(u64);
//!
//! impl TriggerPolicy for AfterLosses {
//!     fn fires(&self, activity: &Activity) -> bool {
//!         activity.blocked >= self.0
//!     }
//! }
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! let mut scenario = Scenario::load("capacity-load-curve")?;
//! scenario.add_optimizer("straighten", Straighten);
//! scenario.add_trigger("losses", AfterLosses(100));
//! scenario.set("defrag.optimizer", "custom:straighten")?;
//! scenario.set("defrag.trigger", "custom:losses")?;
//! scenario.set("traffic.load_factor", "0.7")?;
//! let summary = Study::new(&scenario)?.run(&RunOptions::new(folder.path()))?;
//!
//! let mean = |metric| summary.points()[0].estimate(metric).unwrap().mean;
//! assert!((mean("defrags") - mean("blocked") / 100.0).abs() < 1.0);
//! assert!(mean("mean_saving") > 0.0);
//! # Ok(())
//! # }
//! ```
//!
//! # Stepping a run yourself
//!
//! A [`Simulation`] stops at every request and leaves the decision to you. You see the request, its
//! routes and their free spectrum, and choose route and channel. Between decisions you can move or
//! end a connection, take a link out of service, read the statistics, or clone the whole run.
//!
//! The crate's `examples` folder has three whole programs: `optimizer`, `routing` and `stepping`.
//! Run one with `cargo run --release --example stepping`.

mod capacity;
#[doc(hidden)]
pub mod cli;
mod connections;
mod drain;
mod engine;
#[cfg(feature = "python")]
mod environment;
mod error;
mod flexgrid;
mod floor;
mod formats;
mod layout;
mod network;
mod optimizers;
mod picture;
mod pricing;
#[cfg(feature = "python")]
mod python;
mod report;
mod rerouting;
mod scenario;
mod simulation;
mod solver;
mod spectrum;
mod stats;
mod study;
mod traffic;
mod view;
mod virtual_topology;
mod wavelength;

pub use connections::{Arrival, Candidate, ConnectionId, Placement, RoutingPolicy};
pub use engine::{Activity, TriggerPolicy};
pub use error::Error;
pub use optimizers::custom::{Draft, Optimizer};
pub use scenario::Scenario;
pub use simulation::Simulation;
pub use stats::Estimate;
pub use study::{PointSummary, RunOptions, Study, Summary};
pub use view::{Connection, Link, Request, RouteOption};
