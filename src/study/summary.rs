//! Means, intervals and paired differences for each sweep point.

use std::collections::BTreeMap;
use std::path::Path;

use toml::Value;

use super::tables::{number_cell, value_cell, value_text};
use crate::engine::{Measurement, Metric};
use crate::scenario::Sweep;
use crate::stats::{Estimate, limit_when_none_seen};

type PerMetric<T> = [Option<T>; Metric::ALL.len()];

/// What the replications of one sweep point measured.
#[derive(Default)]
pub(super) struct Samples {
    finished: u64,
    by_replication: BTreeMap<u64, PerMetric<f64>>,
    /// Kept when it is the only replication, for batch means.
    sole_run: Option<Measurement>,
    offered: f64,
    blocked: f64,
    offered_bandwidth: f64,
    largest_bandwidth: f64,
}

impl Samples {
    /// Replications from `distinct` on repeat the first, so they add no evidence.
    pub fn add(&mut self, replication: u64, distinct: u64, measurement: Measurement) {
        self.finished += 1;
        if replication >= distinct {
            return;
        }
        self.by_replication.insert(replication, Metric::ALL.map(|metric| measurement.value(metric)));
        for batch in &measurement.batches {
            self.offered += batch.offered as f64;
            self.blocked += batch.blocked as f64;
            self.offered_bandwidth += batch.offered_bandwidth;
            self.largest_bandwidth = self.largest_bandwidth.max(batch.largest_bandwidth);
        }
        self.sole_run = (distinct == 1).then_some(measurement);
    }

    fn estimate(&self, metric: Metric) -> Option<Estimate> {
        if let Some(limit) = self.limit_if_none_blocked(metric) {
            return Some(Estimate { mean: 0.0, interval: Some((0.0, limit)) });
        }
        if metric == Metric::Blocking && self.offered > 0.0 && self.blocked == self.offered {
            return Some(Estimate { mean: 1.0, interval: Some((1.0 - limit_when_none_seen(self.offered), 1.0)) });
        }
        let estimate = match &self.sole_run {
            Some(run) => Estimate::of_batches(run.value(metric)?, &run.ratios(metric)),
            None => Estimate::of_samples(
                &self.by_replication.values().filter_map(|run| run[metric as usize]).collect::<Vec<_>>(),
            )?,
        };
        let (low, high) = metric.range();
        Some(estimate.clamped(low, high))
    }

    fn difference_to(&self, baseline: &Self, metric: Metric) -> Option<Estimate> {
        if let (Some(own), Some(other)) = (self.limit_if_none_blocked(metric), baseline.limit_if_none_blocked(metric)) {
            return Some(Estimate { mean: 0.0, interval: Some((-other, own)) });
        }
        if let (Some(run), Some(other)) = (&self.sole_run, &baseline.sole_run) {
            let (own, others) = (run.ratios(metric), other.ratios(metric));
            return Some(Estimate::of_paired_batches((run.value(metric)?, &own), (other.value(metric)?, &others)));
        }
        let differences = self.by_replication.iter().filter_map(|(replication, run)| {
            Some(run[metric as usize]? - baseline.by_replication.get(replication)?[metric as usize]?)
        });
        Estimate::of_samples(&differences.collect::<Vec<_>>())
    }

    fn limit_if_none_blocked(&self, metric: Metric) -> Option<f64> {
        let blocking = (self.offered > 0.0 && self.blocked == 0.0).then(|| limit_when_none_seen(self.offered))?;
        match metric {
            Metric::Blocking => Some(blocking),
            Metric::Blocked => Some(blocking * self.offered / self.by_replication.len() as f64),
            // The blocked requests could all be of the largest size.
            Metric::BandwidthBlocking => {
                Some((blocking * self.offered * self.largest_bandwidth / self.offered_bandwidth).min(1.0))
            }
            _ => None,
        }
    }
}

/// The results of a study by sweep point, as in `summary.csv`.
#[derive(Clone, Debug)]
pub struct Summary {
    keys: Vec<String>,
    points: Vec<PointSummary>,
}

/// The results of one sweep point.
#[derive(Clone, Debug)]
pub struct PointSummary {
    settings: Vec<(String, Value)>,
    replications: u64,
    estimates: PerMetric<Estimate>,
    differences: Option<PerMetric<Estimate>>,
}

impl PointSummary {
    /// The value of a swept key, such as `traffic.load_factor`, as text.
    pub fn setting(&self, key: &str) -> Option<String> {
        self.settings.iter().find(|(name, _)| name == key).map(|(_, value)| value_text(value))
    }

    /// A metric by its column name, such as `blocking`; `None` if it is unknown or not defined here.
    pub fn estimate(&self, metric: &str) -> Option<Estimate> {
        self.estimates[metric_index(metric)?]
    }

    /// The metric minus its value under the sweep's first optimizer, on the same traffic.
    pub fn difference(&self, metric: &str) -> Option<Estimate> {
        self.differences.as_ref()?[metric_index(metric)?]
    }
}

fn metric_index(name: &str) -> Option<usize> {
    Metric::ALL.iter().position(|metric| metric.name() == name)
}

impl Summary {
    /// The sweep points, in the order of the rows of `summary.csv`.
    pub fn points(&self) -> &[PointSummary] {
        &self.points
    }

    pub(super) fn of(sweep: &Sweep, samples: &[Samples]) -> Self {
        let points = sweep.points.iter().zip(samples).map(|(point, own)| PointSummary {
            settings: sweep.keys.iter().cloned().zip(point.values.iter().cloned()).collect(),
            replications: own.finished,
            estimates: Metric::ALL.map(|metric| own.estimate(metric)),
            differences: point
                .baseline
                .map(|baseline| Metric::ALL.map(|metric| own.difference_to(&samples[baseline], metric))),
        });
        Self { keys: sweep.keys.clone(), points: points.collect() }
    }

    pub(crate) fn keys(&self) -> &[String] {
        &self.keys
    }

    pub(crate) fn compares_optimizers(&self) -> bool {
        self.points.iter().any(|point| point.differences.is_some())
    }

    pub(super) fn write(&self, path: &Path) -> csv::Result<()> {
        let has_differences = self.compares_optimizers();
        let suffixes = ["", "_diff"].into_iter().take(1 + usize::from(has_differences));
        let metrics = suffixes.flat_map(|suffix| Metric::ALL.map(|metric| format!("{}{suffix}", metric.name())));
        // `replications` has its column whether or not it is swept.
        let mut header: Vec<String> = self.keys.iter().filter(|key| *key != "replications").cloned().collect();
        header.push("replications".to_owned());
        header.extend(metrics.flat_map(|name| ["", "_ci_low", "_ci_high"].map(|end| format!("{name}{end}"))));

        let mut writer = csv::Writer::from_path(path)?;
        writer.write_record(header)?;
        for point in &self.points {
            let settings =
                point.settings.iter().filter(|(key, _)| key != "replications").map(|(_, value)| value_cell(value));
            let differences = has_differences.then(|| point.differences.unwrap_or_default());
            let numbers = point.estimates.into_iter().chain(differences.into_iter().flatten()).flat_map(|estimate| {
                let (low, high) = estimate.and_then(|estimate| estimate.interval).unzip();
                [estimate.map(|estimate| estimate.mean), low, high].map(number_cell)
            });
            writer.write_record(settings.chain([point.replications.to_string()]).chain(numbers))?;
        }
        Ok(writer.flush()?)
    }
}
