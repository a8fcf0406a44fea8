//! The list of all tables.

use super::floor::FloorRow;
use super::layout::{LayoutPeriodRow, PathRow, TransitionRow};
use super::node::NodeRow;
use super::outage::OutageRow;
use super::row::{Row, specimen};
use super::simulation::{DefragRow, DistanceRow, LinkRow, RequestRow, SampleRow, SizeRow};
use super::timings::TimingRow;
use super::virtual_topology::{FlowRow, LightpathRow, TopologyPeriodRow};
use crate::scenario::Setup;

pub const SUMMARY_FILE: &str = "summary.csv";
pub const RUNS_FILE: &str = "runs.csv";

/// The tables to which a run adds rows as it goes, in the order in which a saved run holds them.
/// Both planning models have a `periods.csv`, but no study has both.
pub const RUN_TABLES: [RunTable; 16] = [
    RunTable::of::<DefragRow>(),
    RunTable::of::<SampleRow>(),
    RunTable::of::<LinkRow>(),
    RunTable::of::<NodeRow>(),
    RunTable::of::<RequestRow>(),
    RunTable::of::<SizeRow>(),
    RunTable::of::<DistanceRow>(),
    RunTable::of::<FloorRow>(),
    RunTable::of::<OutageRow>(),
    RunTable::of::<TimingRow>(),
    RunTable::of::<LayoutPeriodRow>(),
    RunTable::of::<PathRow>(),
    RunTable::of::<TransitionRow>(),
    RunTable::of::<TopologyPeriodRow>(),
    RunTable::of::<LightpathRow>(),
    RunTable::of::<FlowRow>(),
];

/// What a [`Row`] type says about its table, as a value that a list can hold.
pub struct RunTable {
    pub file: &'static str,
    pub is_written_by: fn(&Setup) -> bool,
    specimen: fn() -> String,
}

impl RunTable {
    const fn of<R: Row>() -> Self {
        Self {
            file: R::FILE,
            is_written_by: R::is_written_by,
            specimen: specimen::<R>,
        }
    }

    /// The columns after `run`, the swept keys and `replication`.
    pub fn columns(&self) -> Vec<String> {
        let specimen = (self.specimen)();
        let header = specimen.lines().next().unwrap_or_default();
        header.split(',').map(str::to_owned).collect()
    }
}

/// Where a file first stands among the [`RUN_TABLES`], if it is one of them.
pub fn run_table_position(file: &str) -> Option<usize> {
    RUN_TABLES.iter().position(|table| table.file == file)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::RunMetric;

    fn assert_is_in_reference(file: &str, column: &str) {
        let reference = include_str!("../../../docs/reference/results.md");
        let (_, rest) = reference.split_once(&format!("## {file}")).unwrap();
        let section = rest.split("\n## ").next().unwrap();
        assert!(
            section.contains(&format!("`{column}`")),
            "{file} lacks {column}"
        );
    }

    #[test]
    fn the_reference_names_every_column() {
        for table in RUN_TABLES {
            for column in table.columns() {
                assert_is_in_reference(table.file, &column);
            }
        }
        for metric in RunMetric::every() {
            assert_is_in_reference(RUNS_FILE, metric.name());
        }
    }

    #[test]
    fn no_column_is_a_bare_float() {
        for table in RUN_TABLES {
            // Only the csv crate writes zero like that.
            assert!(!(table.specimen)().contains("0.0"), "{}", table.file);
        }
    }
}
