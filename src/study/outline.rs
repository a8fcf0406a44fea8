//! All that is needed to assemble a study's tables from its saved runs, without its scenario or
//! inputs.
//!
//! A result folder keeps its outline as JSON, whose names and shapes are fixed. The outline also
//! holds the headers of the tables, so that the rows of an earlier release get their own columns.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};
use toml::Value;

use super::manifest::{FORMAT, Manifest};
use super::store::RunKey;
use super::tables::{RUN_TABLES, run_table_position};
use crate::error::{Error, Place, Result};
use crate::formats::cell::guard;
use crate::formats::{durable, sha256_hex};
use crate::scenario::{Replications, Sweep};
use crate::solver;
use crate::stats::MetricRange;

/// The hexadecimal digits of its hash that an identity keeps.
const IDENTITY_DIGITS: usize = 24;

#[derive(Serialize, Deserialize)]
pub(super) struct Outline {
    pub manifest: Manifest,
    /// The swept keys.
    pub keys: Vec<String>,
    /// The columns of `runs.csv`.
    pub metrics: Vec<MetricRange>,
    /// The file of each table to which runs add rows, with the columns of those rows.
    pub tables: Vec<(String, Vec<String>)>,
    pub points: Vec<PointOutline>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct PointOutline {
    /// A hash of all that decides the results of its runs. Points may share it.
    pub identity: String,
    /// One for each swept key.
    pub values: Vec<SweptValue>,
    pub replications: Replications,
    /// The index of the point that it is compared with.
    pub baseline: Option<usize>,
    /// Its position when the points are sorted by cost, the dearest first.
    pub rank: usize,
}

impl PointOutline {
    pub fn run(&self, replication: u64) -> RunKey<'_> {
        RunKey {
            identity: &self.identity,
            replication,
        }
    }
}

/// The value of a swept key at one point. It is saved as a pair.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(from = "(String, String)", into = "(String, String)")]
pub(super) struct SweptValue {
    /// As the user wrote it, without quotes around plain text.
    pub text: String,
    /// As in the tables, where plain text is guarded and a negative number is not.
    pub cell: String,
}

impl SweptValue {
    fn of(value: &Value) -> Self {
        match value.as_str() {
            Some(text) => Self {
                text: text.to_owned(),
                cell: guard(text).into_owned(),
            },
            None => Self {
                text: value.to_string(),
                cell: value.to_string(),
            },
        }
    }
}

impl From<(String, String)> for SweptValue {
    fn from((text, cell): (String, String)) -> Self {
        Self { text, cell }
    }
}

impl From<SweptValue> for (String, String) {
    fn from(value: SweptValue) -> Self {
        (value.text, value.cell)
    }
}

/// Which runs a study may come to have.
pub(super) struct RunLimits<'a> {
    /// By identity.
    most_replications: HashMap<&'a str, u64>,
}

impl RunLimits<'_> {
    /// 0 for an identity of another study.
    pub fn most_replications(&self, identity: &str) -> u64 {
        self.most_replications.get(identity).copied().unwrap_or(0)
    }

    pub fn include(&self, run: RunKey<'_>) -> bool {
        run.replication < self.most_replications(run.identity)
    }
}

impl Outline {
    pub fn of(sweep: &Sweep, run_count: usize) -> Self {
        let ranked_points = sweep.points.iter().zip(ranks_by_cost(sweep));
        let points = ranked_points.map(|(point, rank)| PointOutline {
            identity: identity_in_this_build(&point.identity),
            values: point.values.iter().map(SweptValue::of).collect(),
            replications: point.replications.clone(),
            baseline: point.baseline,
            rank,
        });
        Self {
            manifest: Manifest::of(sweep, run_count),
            keys: sweep.keys.clone(),
            metrics: metrics_of(sweep),
            tables: tables_of(sweep),
            points: points.collect(),
        }
    }

    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        let Ok(bytes) = fs::read(path) else {
            return Ok(None);
        };
        let unusable = |cause: &str| {
            Place::new(path.display()).error(cause, "run the study again in that folder")
        };
        let outline: Self = serde_json::from_slice(&bytes)
            .map_err(|error| unusable(&format!("the file is damaged: {error}")))?;
        if !outline.is_sound() {
            return Err(unusable("the file is damaged, or of a later version"));
        }
        Ok(Some(outline))
    }

    /// Whether what was read can be trusted with file names, indices and counts.
    fn is_sound(&self) -> bool {
        let is_sound_point = |point: &PointOutline| {
            let has_valid_baseline = point.baseline.is_none_or(|index| index < self.points.len());
            point.values.len() == self.keys.len()
                && has_valid_baseline
                && point.replications.most() <= Sweep::MAX_RUNS
        };
        let mut files = self.tables.iter().map(|(file, _)| file);
        self.manifest.format == FORMAT
            && files.all(|file| run_table_position(file).is_some())
            && self.points.iter().all(is_sound_point)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        durable::create(path, |file| Ok(serde_json::to_writer(file, self)?))
            .map_err(|error| Error::output(path, error))
    }

    pub fn limits(&self) -> RunLimits<'_> {
        let mut most_replications = HashMap::new();
        for point in &self.points {
            let most = most_replications.entry(&point.identity[..]).or_insert(0);
            *most = point.replications.most().max(*most);
        }
        RunLimits { most_replications }
    }

    /// Whether both give the same tables, wherever their input files lie.
    pub fn is_same_study(&self, other: &Self) -> bool {
        let are_same = |(a, b): (&PointOutline, &PointOutline)| {
            a.identity == b.identity && a.values == b.values && a.replications == b.replications
        };
        self.keys == other.keys
            && self.points.len() == other.points.len()
            && self.points.iter().zip(&other.points).all(are_same)
    }

    /// A point as messages name it.
    pub fn label(&self, point: &PointOutline) -> String {
        if self.keys.is_empty() {
            return "the only sweep point".to_owned();
        }
        let values = self.keys.iter().zip(&point.values);
        let settings: Vec<String> = values
            .map(|(key, value)| format!("{key} = {}", value.text))
            .collect();
        settings.join(", ")
    }

    /// Names `point`, which is one of `count`, and says how many others there are.
    pub fn label_among(&self, point: &PointOutline, count: usize) -> String {
        let label = self.label(point);
        match count - 1 {
            0 => label,
            1 => format!("{label} and 1 more point"),
            others => format!("{label} and {others} more points"),
        }
    }
}

/// Another version or solver may give other results for the same settings.
fn identity_in_this_build(settings_hash: &str) -> String {
    let version = env!("CARGO_PKG_VERSION");
    let hash = sha256_hex(&format!("{version} {} {settings_hash}", solver::NAME));
    hash[..IDENTITY_DIGITS].to_owned()
}

/// The rank of each point. Points of equal cost keep their order.
fn ranks_by_cost(sweep: &Sweep) -> Vec<usize> {
    let points = sweep.points.iter();
    let costs: Vec<_> = points.map(|point| point.setup.cost()).collect();
    let mut dearest_first: Vec<usize> = (0..costs.len()).collect();
    dearest_first.sort_by(|&a, &b| costs[b].cmp(&costs[a]));
    let mut ranks = vec![0; costs.len()];
    for (rank, point) in dearest_first.into_iter().enumerate() {
        ranks[point] = rank;
    }
    ranks
}

/// Those that any point has, in order of first mention.
fn metrics_of(sweep: &Sweep) -> Vec<MetricRange> {
    let mut metrics: Vec<MetricRange> = Vec::new();
    for metric in sweep.points.iter().flat_map(|point| point.setup.metrics()) {
        if metrics.iter().all(|known| known.name != metric.name) {
            metrics.push(metric);
        }
    }
    metrics
}

/// The file and the columns of each table that any point writes.
fn tables_of(sweep: &Sweep) -> Vec<(String, Vec<String>)> {
    let setups = || sweep.points.iter().map(|point| &point.setup);
    RUN_TABLES
        .iter()
        .filter(|table| setups().any(table.is_written_by))
        .map(|table| (table.file.to_owned(), table.columns()))
        .collect()
}
