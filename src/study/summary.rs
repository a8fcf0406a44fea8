//! Means, intervals and paired differences for each sweep point, and `summary.csv`.

use std::io::Write;
use std::sync::Arc;

use super::doubts::PointDoubts;
use super::findings::CutFindings;
use super::outline::{Outline, PointOutline, SweptValue};
use super::samples::PointSamples;
use super::store::Store;
use super::tables::{Columns, FloorRow, Number, Row};
use crate::error::Result;
use crate::scenario::TargetLoad;
use crate::stats::Estimate;

pub const BLOCKING_FLOOR: &str = "blocking_floor";
pub const CUT_BLOCKING: &str = "cut_blocking";
const LOAD_GAIN: &str = "load_gain";
const REPLICATIONS: &str = "replications";

/// The results of a study by sweep point, as in `summary.csv`.
#[derive(Clone, Debug)]
pub struct Summary {
    names: Arc<SummaryNames>,
    points: Vec<PointSummary>,
    warnings: Vec<String>,
    findings: Vec<String>,
}

/// What all the points of a study share.
#[derive(Debug)]
struct SummaryNames {
    /// The swept keys.
    keys: Vec<String>,
    metrics: Vec<String>,
    /// Whether any point has asked for a floor.
    has_floor: bool,
}

/// The results of one sweep point.
#[derive(Clone, Debug)]
pub struct PointSummary {
    names: Arc<SummaryNames>,
    /// One for each swept key.
    values: Vec<SweptValue>,
    /// Those that finished.
    replications: u64,
    /// One for each metric.
    estimates: Vec<Option<Estimate>>,
    /// One for each metric, or none without a baseline.
    differences: Vec<Option<Estimate>>,
    load_gain: Option<Estimate>,
    blocking_floor: Option<f64>,
    cut_blocking: Option<f64>,
}

impl PointSummary {
    /// The value of a swept key, such as `traffic.load_factor`, as text.
    pub fn setting(&self, key: &str) -> Option<String> {
        let index = self.names.keys.iter().position(|name| name == key)?;
        Some(self.values[index].text.clone())
    }

    /// A metric by its column name, such as `blocking`; `None` if it is unknown or not defined
    /// here. `blocking_floor` and `cut_blocking` are computed, and so have no interval.
    pub fn estimate(&self, metric: &str) -> Option<Estimate> {
        let computed = |mean| Estimate {
            mean,
            interval: None,
        };
        match metric {
            LOAD_GAIN => self.load_gain,
            BLOCKING_FLOOR => self.blocking_floor.map(computed),
            CUT_BLOCKING => self.cut_blocking.map(computed),
            _ => self.estimates[self.metric_index(metric)?],
        }
    }

    /// The metric minus its value at the baseline, on the same traffic.
    ///
    /// The baseline has the sweep's first optimizer. If optimizers are not swept, it has its first
    /// policy.
    pub fn difference(&self, metric: &str) -> Option<Estimate> {
        *self.differences.get(self.metric_index(metric)?)?
    }

    pub(crate) fn replications(&self) -> u64 {
        self.replications
    }

    fn new(
        names: &Arc<SummaryNames>,
        point: &PointOutline,
        samples: &PointSamples<'_>,
        baseline: Option<&PointSamples<'_>>,
    ) -> Self {
        let metrics = || names.metrics.iter();
        let mut summary = Self {
            names: names.clone(),
            values: point.values.clone(),
            replications: samples.finished,
            estimates: metrics().map(|name| samples.estimate(name)).collect(),
            differences: Vec::new(),
            load_gain: None,
            blocking_floor: samples.blocking_floor(),
            cut_blocking: samples.cut_blocking(),
        };
        if let Some(baseline) = baseline {
            let differences = metrics().map(|name| samples.difference_to(baseline, name));
            summary.differences = differences.collect();
            summary.load_gain = samples.gain_over(baseline, TargetLoad::LOAD_FACTOR);
        }
        summary
    }

    fn metric_index(&self, metric: &str) -> Option<usize> {
        self.names.metrics.iter().position(|name| name == metric)
    }

    fn has_baseline(&self) -> bool {
        !self.differences.is_empty()
    }
}

impl Summary {
    /// The sweep points, in the order of the rows of `summary.csv`.
    pub fn points(&self) -> &[PointSummary] {
        &self.points
    }

    /// Why some results may be less sound than they look.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `replication_counts` holds what each point needs.
    pub(super) fn of(outline: &Outline, store: &Store, replication_counts: &[u64]) -> Result<Self> {
        let metrics = outline.metrics.iter().map(|metric| metric.name.clone());
        let names = Arc::new(SummaryNames {
            keys: outline.keys.clone(),
            metrics: metrics.collect(),
            has_floor: outline
                .tables
                .iter()
                .any(|(file, _)| file == FloorRow::FILE),
        });
        let read_samples = |index: usize| {
            let point = &outline.points[index];
            PointSamples::read(outline, point, store, replication_counts[index])
        };
        let mut points = Vec::new();
        let mut doubts = PointDoubts::default();
        let mut findings = CutFindings::default();
        for (index, point) in outline.points.iter().enumerate() {
            let samples = read_samples(index)?;
            let baseline = point.baseline.map(read_samples).transpose()?;
            doubts.examine(point, &samples);
            findings.examine(point, &samples);
            points.push(PointSummary::new(
                &names,
                point,
                &samples,
                baseline.as_ref(),
            ));
        }
        Ok(Self {
            names,
            points,
            warnings: doubts.into_warnings(outline),
            findings: findings.into_paragraphs(outline),
        })
    }

    pub(super) fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Paragraphs that name the tightest cuts, and say where they explain the blocking.
    pub(crate) fn findings(&self) -> &[String] {
        &self.findings
    }

    pub(crate) fn keys(&self) -> &[String] {
        &self.names.keys
    }

    /// Writes `summary.csv`.
    pub(super) fn write(&self, file: impl Write) -> csv::Result<()> {
        let columns = self.columns();
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(columns.names())?;
        for point in &self.points {
            writer.write_record(columns.cells(point))?;
        }
        Ok(writer.flush()?)
    }

    fn columns(&self) -> Columns<'_, PointSummary> {
        let SummaryNames {
            keys,
            metrics,
            has_floor,
        } = &*self.names;
        let mut columns = Columns::<PointSummary>::new();
        for (index, key) in keys.iter().enumerate() {
            // That key has its column below, whether or not it is swept.
            if key != REPLICATIONS {
                columns.add(key, move |point| point.values[index].cell.clone());
            }
        }
        columns.add(REPLICATIONS, |point| point.replications.to_string());
        for metric in metrics {
            add_estimate(&mut columns, metric, |point| point.estimate(metric));
        }
        if self.points.iter().any(PointSummary::has_baseline) {
            for metric in metrics {
                let name = format!("{metric}_diff");
                add_estimate(&mut columns, &name, |point| point.difference(metric));
            }
            let has_target = metrics.iter().any(|name| name == TargetLoad::LOAD_FACTOR);
            if has_target {
                add_estimate(&mut columns, LOAD_GAIN, |point| point.load_gain);
            }
        }
        if *has_floor {
            columns.add(BLOCKING_FLOOR, |point| {
                Number(point.blocking_floor).to_string()
            });
            columns.add(CUT_BLOCKING, |point| Number(point.cut_blocking).to_string());
        }
        columns
    }
}

/// Adds the columns of a mean and of the two ends of its interval.
fn add_estimate<'a>(
    columns: &mut Columns<'a, PointSummary>,
    name: &str,
    estimate_of: impl Fn(&PointSummary) -> Option<Estimate> + Copy + 'a,
) {
    let mut add = |ending: &str, part: fn(Estimate) -> Option<f64>| {
        columns.add(format!("{name}{ending}"), move |point| {
            Number(estimate_of(point).and_then(part)).to_string()
        });
    };
    add("", |estimate| Some(estimate.mean));
    add("_ci_low", |estimate| estimate.interval.map(|(low, _)| low));
    add("_ci_high", |estimate| {
        estimate.interval.map(|(_, high)| high)
    });
}
