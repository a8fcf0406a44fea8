//! The result tables: their files, their columns and the text of their cells.
//!
//! A table with fixed columns has one [`Row`] type. Its fields, in their order, are the columns:
//! serde gives the header from their names and the cells from their values. To add a column, add a
//! field, fill it in the constructor below the type, and describe it in
//! `docs/reference/results.md`.
//!
//! The columns of `runs.csv` and `summary.csv`, and the first ones of each other table, depend on
//! the study. They are listed in [`Columns`], each name with the function that gives its cell.

mod catalog;
mod cells;
mod columns;
mod floor;
mod layout;
mod node;
mod outage;
mod period;
mod row;
mod simulation;
mod timings;
mod virtual_topology;

pub use catalog::{RUN_TABLES, RUNS_FILE, SUMMARY_FILE, run_table_position};
pub use cells::Number;
pub use columns::Columns;
pub use floor::FloorRow;
pub use layout::{LayoutFigures, LayoutPeriodRow, PathRow, Transition, TransitionRow};
pub use node::NodeRow;
pub use outage::OutageRow;
pub use period::PeriodResult;
pub use row::Row;
pub use simulation::{DefragRow, DistanceRow, LinkRow, RequestRow, SampleRow, SizeRow};
pub use timings::TimingRow;
pub use virtual_topology::{FlowRow, LightpathRow, TopologyFigures, TopologyPeriodRow};
