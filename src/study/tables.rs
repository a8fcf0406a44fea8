//! The names and columns of the result tables, and the text of their cells.

use toml::Value;

use crate::engine::Metric;
use crate::formats::cell;

pub const SUMMARY_FILE: &str = "summary.csv";

/// The tables that have rows for each run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunTable {
    Runs,
    Defrags,
    Timeseries,
    Links,
    Requests,
    Timings,
}

impl RunTable {
    /// In the order of declaration.
    pub const ALL: [Self; 6] =
        [Self::Runs, Self::Defrags, Self::Timeseries, Self::Links, Self::Requests, Self::Timings];

    pub fn file_name(self) -> &'static str {
        match self {
            Self::Runs => "runs.csv",
            Self::Defrags => "defrags.csv",
            Self::Timeseries => "timeseries.csv",
            Self::Links => "links.csv",
            Self::Requests => "requests.csv",
            Self::Timings => "timings.csv",
        }
    }

    /// The columns after `run`, the swept keys and `replication`.
    pub fn columns(self) -> Vec<&'static str> {
        let names = match self {
            Self::Runs => return Metric::ALL.map(Metric::name).to_vec(),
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
        names.split(' ').collect()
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
        for table in RunTable::ALL {
            let (_, section) = reference.split_once(&format!("## {}", table.file_name())).unwrap();
            let section = section.split("\n## ").next().unwrap();
            for column in table.columns() {
                assert!(section.contains(&format!("`{column}`")), "{} lacks {column}", table.file_name());
            }
        }
    }
}
