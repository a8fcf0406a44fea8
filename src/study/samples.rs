//! What the replications of one sweep point measured, and the estimates that follow from it.
//!
//! An interval comes from the spread of the replications or, if there is only one, from that of its
//! batches. If no request was blocked, or every one, there is no spread, and the interval of the
//! blocking comes from the count of the requests.

use std::collections::BTreeMap;

use super::outline::{Outline, PointOutline};
use super::record::Outcome;
use super::saved_floor::NamedCut;
use super::store::Store;
use crate::engine::RunMetric;
use crate::error::Result;
use crate::scenario::{Precision, SimulationSetup};
use crate::stats::{
    BatchedValue, Estimate, MetricRange, Ratio, limit_when_none_seen, steps_to_same_phase,
    unfinished_rise, unfinished_rise_in_cycles,
};

/// How many replications a point needs, as far as its finished runs tell.
///
/// Each count is judged only by the replications below it, so the answer does not depend on what
/// else the store holds.
pub(super) fn wanted_replications(
    outline: &Outline,
    point: &PointOutline,
    store: &Store,
) -> Result<u64> {
    let mut count = point.replications.least;
    let Some(precision) = &point.replications.precision else {
        return Ok(count);
    };
    while count < precision.most {
        let samples = PointSamples::read(outline, point, store, count)?;
        let width = samples.relative_width(precision);
        if samples.finished < count || width <= precision.within {
            break;
        }
        // The width falls with the root of the count. But it is itself uncertain, so the count at
        // most doubles.
        let needed = (count as f64 * (width / precision.within).powi(2)).ceil() as u64;
        count = needed.clamp(count + 1, 2 * count).min(precision.most);
    }
    Ok(count)
}

pub(super) struct PointSamples<'a> {
    metrics: &'a [MetricRange],
    /// The count of the finished replications.
    pub finished: u64,
    /// By metric and replication; NaN where it is missing or not defined.
    values: Vec<Vec<f64>>,
    /// By metric. They are those of the only replication, if there is to be only one.
    batches: Option<BTreeMap<String, Vec<Ratio>>>,
    /// The sum and the largest of the sizes of all requests.
    offered_bandwidth: f64,
    largest_bandwidth: f64,
    /// The live connections at even steps, summed over the replications.
    trend: Option<Vec<f64>>,
    trend_step: f64,
    /// Of the replications that have them. They differ only under a target, as the loads do.
    floors: Vec<f64>,
    cut_blockings: Vec<f64>,
    /// Of the first replication that has one.
    pub tightest_cut: Option<NamedCut>,
}

/// A metric in one replication, at a point and at its baseline.
struct PairedValue {
    value: f64,
    baseline: f64,
}

impl PairedValue {
    fn difference(&self) -> f64 {
        self.value - self.baseline
    }
}

impl<'a> PointSamples<'a> {
    /// Reads the finished ones of the first `count` replications.
    pub fn read(
        outline: &'a Outline,
        point: &PointOutline,
        store: &Store,
        count: u64,
    ) -> Result<Self> {
        let is_finished = |&replication: &u64| store.has(point.run(replication));
        // Copies of one run would feign an interval of no width.
        let distinct_count = if point.replications.are_alike {
            1
        } else {
            count
        };
        let mut samples = Self {
            metrics: &outline.metrics,
            finished: (0..count).filter(is_finished).count() as u64,
            values: vec![vec![f64::NAN; distinct_count as usize]; outline.metrics.len()],
            batches: None,
            offered_bandwidth: 0.0,
            largest_bandwidth: 0.0,
            trend: None,
            trend_step: 0.0,
            floors: Vec::new(),
            cut_blockings: Vec::new(),
            tightest_cut: None,
        };
        for replication in (0..count.min(distinct_count)).filter(is_finished) {
            let outcome = store.read(point.run(replication))?.outcome;
            samples.add(replication, &outcome);
            if distinct_count == 1 {
                samples.batches = Some(outcome.batches);
            }
        }
        Ok(samples)
    }

    fn add(&mut self, replication: u64, outcome: &Outcome) {
        for (values, metric) in self.values.iter_mut().zip(self.metrics) {
            if let Some(&value) = outcome.metrics.get(&metric.name) {
                values[replication as usize] = value;
            }
        }
        self.offered_bandwidth += outcome.offered_bandwidth;
        self.largest_bandwidth = self.largest_bandwidth.max(outcome.largest_bandwidth);
        if let Some(sums) = &mut self.trend {
            sums.truncate(outcome.trend.len());
            for (sum, value) in sums.iter_mut().zip(&outcome.trend) {
                *sum += value;
            }
        } else {
            self.trend = Some(outcome.trend.clone());
        }
        self.trend_step = outcome.trend_step;
        if let Some(floor) = &outcome.floor {
            self.floors.push(floor.blocking);
            if let Some(cut) = &floor.cut {
                self.cut_blockings.push(cut.blocking);
                self.tightest_cut.get_or_insert_with(|| cut.clone());
            }
        }
    }

    pub fn blocking_floor(&self) -> Option<f64> {
        Some(Estimate::of_samples(&self.floors)?.mean)
    }

    pub fn cut_blocking(&self) -> Option<f64> {
        Some(Estimate::of_samples(&self.cut_blockings)?.mean)
    }

    /// Empty if the study has no such metric.
    fn by_replication(&self, name: &str) -> &[f64] {
        let index = self.metrics.iter().position(|metric| metric.name == name);
        index.map_or(&[], |index| &self.values[index])
    }

    fn defined_values(&self, name: &str) -> Vec<f64> {
        let values = self.by_replication(name).iter().copied();
        values.filter(|value| !value.is_nan()).collect()
    }

    /// The sum over the replications.
    pub fn total(&self, metric: RunMetric) -> f64 {
        self.defined_values(metric.name()).iter().sum()
    }

    /// For each replication in which both points have the metric.
    fn paired_with(&self, baseline: &Self, name: &str) -> Vec<PairedValue> {
        let values = self.by_replication(name).iter();
        values
            .zip(baseline.by_replication(name))
            .map(|(&value, &baseline)| PairedValue { value, baseline })
            .filter(|pair| !pair.value.is_nan() && !pair.baseline.is_nan())
            .collect()
    }

    /// The value and the batches of the only replication.
    fn sole_run(&self, name: &str) -> Option<BatchedValue<'_>> {
        Some(BatchedValue {
            value: *self.defined_values(name).first()?,
            batches: self.batches.as_ref()?.get(name)?,
        })
    }

    pub fn estimate(&self, name: &str) -> Option<Estimate> {
        if let Some(limit) = self.limit_if_none_blocked(name) {
            return Some(Estimate::between(0.0, 0.0, limit));
        }
        let offered = self.total(RunMetric::Offered);
        let are_all_blocked = offered > 0.0 && self.total(RunMetric::Blocked) == offered;
        if name == RunMetric::Blocking.name() && are_all_blocked {
            let low = 1.0 - limit_when_none_seen(offered);
            return Some(Estimate::between(1.0, low, 1.0));
        }
        let estimate = match self.sole_run(name) {
            Some(run) => Estimate::of_batches(run),
            None => Estimate::of_samples(&self.defined_values(name))?,
        };
        let range = self.metrics.iter().find(|metric| metric.name == name)?;
        Some(range.clamp(estimate))
    }

    /// The metric minus that of `baseline`, paired on the same traffic.
    pub fn difference_to(&self, baseline: &Self, name: &str) -> Option<Estimate> {
        if let Some(limit) = self.limit_if_none_blocked(name)
            && let Some(baseline_limit) = baseline.limit_if_none_blocked(name)
        {
            return Some(Estimate::between(0.0, -baseline_limit, limit));
        }
        if let Some(run) = self.sole_run(name)
            && let Some(baseline_run) = baseline.sole_run(name)
        {
            return Some(Estimate::of_paired_batches(run, baseline_run));
        }
        let pairs = self.paired_with(baseline, name);
        let differences: Vec<f64> = pairs.iter().map(PairedValue::difference).collect();
        Estimate::of_samples(&differences)
    }

    /// By what share the mean exceeds that of `baseline`.
    pub fn gain_over(&self, baseline: &Self, name: &str) -> Option<Estimate> {
        let gain = |pair: &PairedValue| Ratio {
            numerator: pair.difference(),
            denominator: pair.baseline,
        };
        let gains: Vec<Ratio> = self.paired_with(baseline, name).iter().map(gain).collect();
        Some(Estimate::of_batches(BatchedValue {
            value: Ratio::pooled(&gains)?,
            batches: &gains,
        }))
    }

    /// The upper end of the interval of a metric of blocking, if no request was blocked.
    fn limit_if_none_blocked(&self, name: &str) -> Option<f64> {
        let offered = self.total(RunMetric::Offered);
        let is_none_blocked = offered > 0.0 && self.total(RunMetric::Blocked) == 0.0;
        if !is_none_blocked {
            return None;
        }
        let blocking = limit_when_none_seen(offered);
        let blocked = blocking * offered;
        match RunMetric::named(name)? {
            RunMetric::Blocking => Some(blocking),
            RunMetric::Blocked => Some(blocked / self.defined_values(name).len() as f64),
            RunMetric::BandwidthBlocking => {
                // The blocked requests could all be of the largest size.
                let blocked_bandwidth = blocked * self.largest_bandwidth;
                Some((blocked_bandwidth / self.offered_bandwidth).min(1.0))
            }
            _ => None,
        }
    }

    /// The half-width of the interval over the mean; infinite without either.
    pub fn relative_width(&self, precision: &Precision) -> f64 {
        let Some(Estimate { mean, interval }) = self.estimate(&precision.metric) else {
            return f64::INFINITY;
        };
        match interval {
            None => f64::INFINITY,
            Some((low, high)) if low == high => 0.0,
            Some((low, high)) => f64::max(high - mean, mean - low) / mean.abs(),
        }
    }

    /// `None` unless the traffic changes in a cycle.
    pub fn cycle_length(&self) -> Option<f64> {
        let lengths = self.defined_values(SimulationSetup::CYCLE_LENGTH);
        lengths.first().copied()
    }

    /// The mean number of requests in a cycle.
    pub fn requests_per_cycle(&self) -> Option<f64> {
        let cycles = self.measured_time() / self.cycle_length()?;
        Some(self.total(RunMetric::Offered) / self.finished as f64 / cycles)
    }

    /// Of one run with Poisson traffic, to within a step of the trend.
    fn measured_time(&self) -> f64 {
        self.trend.as_ref().map_or(0, Vec::len).max(1) as f64 * self.trend_step
    }

    /// For how long after the warm-up the network still filled, if it clearly did.
    pub fn unfinished_warmup(&self) -> Option<f64> {
        let trend = self.trend.as_ref()?;
        let rising_steps = match self.cycle_length() {
            Some(cycle) => {
                let period = steps_to_same_phase(self.trend_step, cycle, trend.len())?;
                unfinished_rise_in_cycles(trend, period)?
            }
            None => unfinished_rise(trend)?,
        };
        Some(rising_steps as f64 * self.trend_step)
    }
}
