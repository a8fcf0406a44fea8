//! A trace that has been checked from end to end, so that no run meets a bad row.
//!
//! Only a summary is kept, as a trace may be larger than the memory. Each run reads the file again.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::size_spread::SizeSpread;
use super::trace_clock::TraceClock;
use crate::error::{Error, Place, Result};
use crate::formats::trace::{SizeUnit, TraceOptions, TraceReader};
use crate::formats::{FileStamp, Notes, Source, doubts};
use crate::network::{Amount, Ends, Network};

/// A run that wrote a `requests.csv` never waited this many mean gaps for its first request.
const MAX_GAPS_BEFORE_THE_FIRST: f64 = 50.0;

#[derive(Debug)]
pub struct Trace {
    source: Source,
    network: Arc<Network>,
    options: TraceOptions,
    /// The file's size and time of change when it was checked.
    stamp: Option<FileStamp>,
    pub clock: TraceClock,
    /// The number of requests; at least 1.
    pub count: u64,
    /// Counted from the start.
    pub last_arrival: f64,
    pub mean_holding: f64,
    /// The node pairs that have a request, in order.
    pub pairs: Vec<Ends>,
    pub sizes: SizeSpread,
}

impl Trace {
    /// Reads the whole trace once.
    pub fn check(
        source: Source,
        network: Arc<Network>,
        options: TraceOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let stamp = source.stamp();
        let mut reader = TraceReader::open(&source, network.clone(), &options, notes)?;
        let totals = TraceTotals::of(&mut reader, options.sizes)?;
        let unit = reader.time_unit;
        reader.close(notes);
        if totals.count == 0 {
            return Err(no_request(&source.place(), options.run));
        }
        totals.check_cut_sizes(&source.place(), notes)?;
        let clock = TraceClock {
            start: totals.start(),
            unit,
        };
        Ok(Self {
            source,
            network,
            options,
            stamp,
            clock,
            count: totals.count,
            last_arrival: clock.since_start(totals.last_arrival),
            mean_holding: totals.holding / totals.count as f64,
            pairs: totals.pairs.into_iter().collect(),
            sizes: totals.sizes,
        })
    }

    /// When the last of the first `count` requests from `start` on arrives. Both times are those
    /// of a run.
    pub fn last_arrival_of(&self, start: f64, count: u64) -> Result<f64> {
        let mut reader = self.open_after(0)?;
        let mut last_arrival = start;
        let mut counted = 0;
        while counted < count
            && let Some(request) = reader.next_request()?
        {
            let arrival = self.clock.since_start(request.arrival);
            if arrival >= start {
                counted += 1;
                last_arrival = arrival;
            }
        }
        Ok(last_arrival)
    }

    /// A reader that has passed the first `skipped` requests.
    pub(super) fn open_after(&self, skipped: u64) -> Result<TraceReader> {
        // Its notes were given when the trace was checked.
        let notes = &mut Notes::default();
        let mut reader =
            TraceReader::open(&self.source, self.network.clone(), &self.options, notes)?;
        for _ in 0..skipped {
            reader.next_request()?;
        }
        Ok(reader)
    }

    /// All runs must meet the trace that was checked.
    pub(super) fn require_unchanged(&self) -> Result<()> {
        if self.source.stamp() == self.stamp {
            return Ok(());
        }
        let file = self.source.place();
        Err(file.error("the trace changed during the study", "run the study again"))
    }
}

fn no_request(file: &Place, run: Option<u64>) -> Error {
    match run {
        Some(run) => file.error(
            format!("the trace has no request of run {run}"),
            "correct traffic.trace_run",
        ),
        None => file.error("the trace has no request", "add a row for each request"),
    }
}

/// What reading a trace once adds up. Times are those of the file.
#[derive(Default)]
struct TraceTotals {
    count: u64,
    first_arrival: f64,
    last_arrival: f64,
    /// When the run started that wrote this file, if it is a `requests.csv`.
    stated_start: Option<f64>,
    holding: f64,
    /// The sizes as the file has them.
    exact_size: f64,
    /// The same after each is cut to an [`Amount`].
    kept_size: f64,
    pairs: BTreeSet<Ends>,
    sizes: SizeSpread,
}

impl TraceTotals {
    fn of(reader: &mut TraceReader, sizes: SizeUnit) -> Result<Self> {
        let mut totals = Self::default();
        while let Some(request) = reader.next_request()? {
            if sizes == SizeUnit::Lightpaths && request.bandwidth != Amount::ONE {
                let cause = format!(
                    "the bandwidth is {}, but a lightpath takes one wavelength",
                    request.bandwidth
                );
                let remedy = "write 1, with one row for each lightpath";
                return Err(reader.place().error(cause, remedy));
            }
            if totals.count == 0 {
                totals.first_arrival = request.arrival;
                totals.stated_start = reader.clock_start()?;
            }
            totals.count += 1;
            totals.last_arrival = request.arrival;
            totals.holding += request.holding;
            totals.exact_size += reader.exact_size;
            totals.kept_size += request.bandwidth.to_f64();
            totals.sizes.include(request.bandwidth);
            totals.pairs.insert(request.ends);
        }
        Ok(totals)
    }

    fn check_cut_sizes(&self, file: &Place, notes: &mut Notes) -> Result<()> {
        let lost_share = 1.0 - self.kept_size / self.exact_size;
        let cause = || format!("its sizes lose {:.1}% in all", 100.0 * lost_share);
        doubts::check_cut(self.exact_size, self.kept_size, cause, file, notes)
    }

    /// A trace starts with its first arrival. But a `requests.csv` starts when its run did, so that
    /// a replay meets the same periodic triggers, unless its arrivals have plainly been shifted.
    fn start(&self) -> f64 {
        let mean_gap = (self.last_arrival - self.first_arrival) / self.count as f64;
        let plausible_waits = 0.0..=MAX_GAPS_BEFORE_THE_FIRST * mean_gap;
        match self.stated_start {
            Some(start) if plausible_waits.contains(&(self.first_arrival - start)) => start,
            _ => self.first_arrival,
        }
    }
}
