//! Turns a TOML scenario into validated settings, and builds the parts of a run from them.
//!
//! 1. A [`Scenario`] is a list of *bindings*, each of which gives a key one value, or several to
//!    sweep. They come from the file and from overrides, and `keys` checks each value on its own.
//! 2. A [`Sweep`] has a *point* for each combination of the swept values. The `Settings` of a point
//!    hold one value for each given key.
//! 3. The *builders*, about one for each table of the file, read those settings and make the
//!    point's [`Setup`]. They share files and routes between points through `Inputs`.
//!
//! **A key is resolved by reading it.** A builder reads only the keys that apply, and the settings
//! record each read, with the default if there was no value. That record is the resolved scenario,
//! its hash identifies the saved runs of the point, and a given key that no point has read is
//! reported. So reading one more key changes the hash, and the order of the reads decides which of
//! several faults the user is told.

// The scenario as it was written.
mod binding;
mod definition;
#[cfg(feature = "python")]
mod embedding;
pub(crate) mod examples;
mod extensions;
mod keys;
mod overrides;
mod toml_file;

// Its sweep points.
mod axes;
mod identity;
mod input_files;
mod inputs;
mod key_usage;
mod settings;
mod sweep;

// What the runs of a point need.
mod cost;
pub(crate) mod plan_metrics;
mod planning;
mod replications;
mod setup;
mod simulation;
mod target;

// The builders of its parts.
mod allocation;
mod bandwidth;
mod cycle;
mod cycle_schedule;
mod defrag;
mod demands;
mod failures;
mod flexible_grid;
mod floor;
mod holding;
mod layout;
mod matrix;
mod network;
mod plan_keys;
mod routing;
mod schedule;
mod traffic;
mod virtual_topology;

pub use definition::Scenario;
#[cfg(feature = "python")]
pub use embedding::require_point;
pub(crate) use planning::{Planner, Planning};
pub(crate) use replications::{Precision, Replications};
pub(crate) use setup::Setup;
pub(crate) use simulation::SimulationSetup;
pub(crate) use sweep::Sweep;
pub(crate) use target::TargetLoad;
