//! The names and columns of the result tables, and the text of their cells.

use toml::Value;

use crate::formats::cell;
use crate::scenario::Setup;

pub const SUMMARY_FILE: &str = "summary.csv";
pub const RUNS_FILE: &str = "runs.csv";

/// The tables to which a run adds rows as it goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunTable {
    Defrags,
    Timeseries,
    Links,
    Requests,
    Timings,
}

impl RunTable {
    /// In the order of declaration.
    pub const ALL: [Self; 5] = [Self::Defrags, Self::Timeseries, Self::Links, Self::Requests, Self::Timings];

    pub fn file_name(self) -> &'static str {
        match self {
            Self::Defrags => "defrags.csv",
            Self::Timeseries => "timeseries.csv",
            Self::Links => "links.csv",
            Self::Requests => "requests.csv",
            Self::Timings => "timings.csv",
        }
    }

    pub fn is_written_by(self, setup: &Setup) -> bool {
        self != Self::Requests || setup.logs_requests
    }

    /// The columns after `run`, the swept keys and `replication`.
    pub fn columns(self) -> impl Iterator<Item = &'static str> {
        let names = match self {
            Self::Defrags => {
                "time trigger connections bandwidth_before bandwidth_after lower_bound saving gap reroutings status \
                 batches columns iterations snapshot components_before components_after rounds cuts \
                 bandwidth_optimal km_before km_optimal km_after"
            }
            Self::Timeseries => "time connections bandwidth offered blocked blocking shortest_path_share gos",
            Self::Links => "link source target capacity utilization",
            Self::Requests => "arrival holding source target bandwidth accepted route channel links warmup",
            Self::Timings => "kind time wall_seconds",
        };
        names.split(' ')
    }
}

/// The shortest text that reads back as the same number; empty if it is not defined.
pub fn number_cell(number: Option<f64>) -> String {
    // Adding 0 turns -0 into 0.
    number.filter(|number| number.is_finite()).map_or_else(String::new, |number| (number + 0.0).to_string())
}

/// A swept value as the user wrote it, without quotes around plain text.
pub fn value_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

pub fn value_cell(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), |text| cell::guard(text).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_reference_names_every_column() {
        let reference = include_str!("../../docs/results.md");
        let metrics = crate::engine::Metric::ALL.map(crate::engine::Metric::name);
        let tables = RunTable::ALL.map(|table| (table.file_name(), table.columns().collect::<Vec<_>>()));
        for (file, columns) in tables.into_iter().chain([(RUNS_FILE, metrics.to_vec())]) {
            let (_, section) = reference.split_once(&format!("## {file}")).unwrap();
            let section = section.split("\n## ").next().unwrap();
            for column in columns {
                assert!(section.contains(&format!("`{column}`")), "{file} lacks {column}");
            }
        }
    }
}
