//! What a run adds up, and the metrics that follow from the sums.

use std::ops::RangeInclusive;

use super::fragmentation::MeanFragmentation;
use super::integrals::Integrals;
use crate::stats::{Ratio, RunningMean};

/// Sums over one batch of a run.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub time: f64,
    pub offered: u64,
    pub blocked: u64,
    pub offered_bandwidth: f64,
    pub blocked_bandwidth: f64,
    pub largest_bandwidth: f64,
    pub defrags: u64,
    pub reroutings: u64,
    pub interruptions: u64,
    pub skipped_moves: u64,
    pub lapsed_moves: u64,
    pub failures: u64,
    pub disrupted: u64,
    pub restored: u64,
    /// Over the defragmentations of a network that was not empty.
    pub(super) savings: RunningMean,
    pub(super) fragmentation: MeanFragmentation,
    pub(super) integrals: Integrals,
}

impl Tally {
    #[inline]
    pub(super) fn count_request(&mut self, bandwidth: f64, is_accepted: bool) {
        self.offered += 1;
        self.offered_bandwidth += bandwidth;
        self.largest_bandwidth = self.largest_bandwidth.max(bandwidth);
        if !is_accepted {
            self.blocked += 1;
            self.blocked_bandwidth += bandwidth;
        }
    }
}

/// A figure that describes a whole run. `docs/reference/results.md` defines each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunMetric {
    Offered,
    Blocked,
    Blocking,
    BandwidthBlocking,
    MeanConnections,
    MeanBandwidth,
    Utilization,
    MeanHops,
    ShortestPathShare,
    Defrags,
    Reroutings,
    MeanSaving,
    MeanFragmentation,
    MeanEntropy,
    MeanRss,
    /// Only of a run that repacks.
    Interruptions,
    SkippedMoves,
    LapsedMoves,
    Failures,
    Disrupted,
    Restored,
    Dropped,
}

impl RunMetric {
    /// Those of every model, in the order of the columns.
    pub const ALL: [Self; 12] = [
        Self::Offered,
        Self::Blocked,
        Self::Blocking,
        Self::BandwidthBlocking,
        Self::MeanConnections,
        Self::MeanBandwidth,
        Self::Utilization,
        Self::MeanHops,
        Self::ShortestPathShare,
        Self::Defrags,
        Self::Reroutings,
        Self::MeanSaving,
    ];

    /// Those that only a flexible grid has.
    pub const OF_GRID: [Self; 3] = [Self::MeanFragmentation, Self::MeanEntropy, Self::MeanRss];

    /// Those of a run whose moves take time.
    pub const OF_SLOW_MOVES: [Self; 2] = [Self::SkippedMoves, Self::LapsedMoves];

    /// Those of a run in which links fail.
    pub const OF_FAILURES: [Self; 4] = [
        Self::Failures,
        Self::Disrupted,
        Self::Restored,
        Self::Dropped,
    ];

    pub fn every() -> impl Iterator<Item = Self> {
        Self::ALL
            .into_iter()
            .chain(Self::OF_GRID)
            .chain([Self::Interruptions])
            .chain(Self::OF_SLOW_MOVES)
            .chain(Self::OF_FAILURES)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::every().find(|metric| metric.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Offered => "offered",
            Self::Blocked => "blocked",
            Self::Blocking => "blocking",
            Self::BandwidthBlocking => "bandwidth_blocking",
            Self::MeanConnections => "mean_connections",
            Self::MeanBandwidth => "mean_bandwidth",
            Self::Utilization => "utilization",
            Self::MeanHops => "mean_hops",
            Self::ShortestPathShare => "shortest_path_share",
            Self::Defrags => "defrags",
            Self::Reroutings => "reroutings",
            Self::MeanSaving => "mean_saving",
            Self::MeanFragmentation => "mean_fragmentation",
            Self::MeanEntropy => "mean_entropy",
            Self::MeanRss => "mean_rss",
            Self::Interruptions => "interruptions",
            Self::SkippedMoves => "skipped_moves",
            Self::LapsedMoves => "lapsed_moves",
            Self::Failures => "failures",
            Self::Disrupted => "disrupted",
            Self::Restored => "restored",
            Self::Dropped => "dropped",
        }
    }

    fn is_count(self) -> bool {
        let is_usual_count = matches!(
            self,
            Self::Offered | Self::Blocked | Self::Defrags | Self::Reroutings | Self::Interruptions
        );
        is_usual_count || Self::OF_SLOW_MOVES.contains(&self) || Self::OF_FAILURES.contains(&self)
    }

    /// The values that the metric can take.
    pub fn range(self) -> RangeInclusive<f64> {
        match self {
            Self::Blocking
            | Self::BandwidthBlocking
            | Self::Utilization
            | Self::ShortestPathShare
            | Self::MeanFragmentation
            | Self::MeanRss => 0.0..=1.0,
            Self::MeanHops => 1.0..=f64::INFINITY,
            Self::MeanSaving => f64::NEG_INFINITY..=1.0,
            _ => 0.0..=f64::INFINITY,
        }
    }
}

/// All that one run measured.
#[derive(Clone, Debug)]
pub struct Measurement {
    pub batches: Vec<Tally>,
    /// The bandwidth in use when every link is full.
    pub capacity: f64,
}

impl Measurement {
    pub fn value(&self, metric: RunMetric) -> Option<f64> {
        let ratios = self.ratios(metric);
        if metric.is_count() {
            // An empty `sum` would be -0.
            Some(ratios.iter().fold(0.0, |sum, ratio| sum + ratio.numerator))
        } else {
            Ratio::pooled(&ratios)
        }
    }

    /// The metric batch by batch. A count is set against the batch's share of the time.
    pub fn ratios(&self, metric: RunMetric) -> Vec<Ratio> {
        let total_time: f64 = self.batches.iter().map(|batch| batch.time).sum();
        let total_time = total_time.max(f64::MIN_POSITIVE);
        self.batches
            .iter()
            .map(|batch| self.ratio(metric, batch, total_time))
            .collect()
    }

    fn ratio(&self, metric: RunMetric, batch: &Tally, total_time: f64) -> Ratio {
        let ratio = |numerator, denominator| Ratio {
            numerator,
            denominator,
        };
        let count = |count: u64| ratio(count as f64, batch.time / total_time);
        let integrals = batch.integrals;
        match metric {
            RunMetric::Offered => count(batch.offered),
            RunMetric::Blocked => count(batch.blocked),
            RunMetric::Blocking => ratio(batch.blocked as f64, batch.offered as f64),
            RunMetric::BandwidthBlocking => ratio(batch.blocked_bandwidth, batch.offered_bandwidth),
            RunMetric::MeanConnections => ratio(integrals.connections, batch.time),
            RunMetric::MeanBandwidth => ratio(integrals.bandwidth, batch.time),
            RunMetric::Utilization => ratio(integrals.bandwidth, batch.time * self.capacity),
            RunMetric::MeanHops => ratio(integrals.hops, integrals.connections),
            RunMetric::ShortestPathShare => {
                ratio(integrals.on_shortest_path, integrals.connections)
            }
            RunMetric::Defrags => count(batch.defrags),
            RunMetric::Reroutings => count(batch.reroutings),
            RunMetric::Interruptions => count(batch.interruptions),
            RunMetric::SkippedMoves => count(batch.skipped_moves),
            RunMetric::LapsedMoves => count(batch.lapsed_moves),
            RunMetric::Failures => count(batch.failures),
            RunMetric::Disrupted => count(batch.disrupted),
            RunMetric::Restored => count(batch.restored),
            RunMetric::Dropped => count(batch.disrupted - batch.restored),
            RunMetric::MeanSaving => batch.savings.as_ratio(),
            RunMetric::MeanFragmentation => batch.fragmentation.outside_largest.as_ratio(),
            RunMetric::MeanEntropy => batch.fragmentation.entropy.as_ratio(),
            RunMetric::MeanRss => batch.fragmentation.rss.as_ratio(),
        }
    }
}
