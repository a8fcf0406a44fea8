//! Tests of the `defragsim` command, one module per behaviour.

mod bad_input;
mod commands;
mod flexgrid;
mod folders;
mod input_files;
mod inspect;
mod intervals;
mod layout;
mod paper;
mod peer;
mod plans;
mod precision;
mod provision;
mod public_files;
mod reference_states;
mod report;
mod reproducibility;
mod resume;
mod routing;
mod shards;
mod support;
mod sweeps;
mod theory;
mod triggers;
mod virtual_topology;
mod wavelength;
