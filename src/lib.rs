//! A discrete-event simulator of networks that are defragmented make-before-break.
//!
//! Connections arrive, are routed and leave; a trigger calls an optimizer, which reroutes them; bandwidth
//! and blocking go to CSV files. The library does what `defragsim run` does: load a [`Scenario`], check it
//! into a [`Study`], and run that for a [`Summary`].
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

mod capacity;
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
mod formats;
mod layout;
mod method;
mod network;
mod plan;
mod report;
mod routed;
mod scenario;
mod solver;
mod spectrum;
mod stats;
mod study;
mod traffic;
mod virtual_topology;

pub use error::Error;
pub use scenario::Scenario;
pub use stats::Estimate;
pub use study::{PointSummary, RunOptions, Study, Summary};
