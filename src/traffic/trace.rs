//! A trace that has been checked from end to end, so that no run meets a bad row.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::SystemTime;

use crate::error::Result;
use crate::formats::trace::{SizeUnit, TraceReader};
use crate::formats::{Notes, Source};
use crate::network::{Amount, Network, NodeId};

#[derive(Debug)]
pub struct Trace {
    source: Source,
    network: Arc<Network>,
    run: Option<u64>,
    unit: SizeUnit,
    stamp: Option<(u64, SystemTime)>,
    pub count: u64,
    pub last_arrival: f64,
    pub mean_holding: f64,
    pub pairs: Vec<(NodeId, NodeId)>,
}

impl Trace {
    pub fn check(
        source: Source,
        network: Arc<Network>,
        run: Option<u64>,
        unit: SizeUnit,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut count, mut last_arrival, mut total_holding, mut pairs) = (0u64, 0.0, 0.0, BTreeSet::new());
        let stamp = source.stamp();
        let mut reader = TraceReader::open(&source, &network, run, unit, notes)?;
        while let Some(request) = reader.next_request()? {
            if unit == SizeUnit::Lightpaths && request.bandwidth != Amount::ONE {
                let cause = format!("the bandwidth is {}, but a lightpath takes one wavelength", request.bandwidth);
                return Err(reader.place().error(cause, "write 1, with one row for each lightpath"));
            }
            count += 1;
            last_arrival = request.arrival;
            total_holding += request.holding;
            pairs.insert(request.ends);
        }
        reader.close(notes);
        if count == 0 {
            return Err(match run {
                Some(run) => {
                    source.place().error(format!("the trace has no request of run {run}"), "correct traffic.trace_run")
                }
                None => source.place().error("the trace has no request", "add a row for each request"),
            });
        }
        let (mean_holding, pairs) = (total_holding / count as f64, pairs.into_iter().collect());
        Ok(Self { source, network, run, unit, stamp, count, last_arrival, mean_holding, pairs })
    }

    /// When the last of the first `count` requests from `start` on arrives.
    pub fn last_arrival_of(&self, start: f64, mut count: u64) -> Result<f64> {
        let (mut reader, mut last) = (self.reader()?, start);
        while count > 0
            && let Some(request) = reader.next_request()?
        {
            if request.arrival >= start {
                (count, last) = (count - 1, request.arrival);
            }
        }
        Ok(last)
    }

    /// A trace is read again by each run, and all must meet the one that was checked.
    pub fn require_unchanged(&self) -> Result<()> {
        if self.source.stamp() == self.stamp {
            return Ok(());
        }
        Err(self.source.place().error("the trace changed during the study", "run the study again"))
    }

    pub(super) fn reader(&self) -> Result<TraceReader<'_>> {
        TraceReader::open(&self.source, &self.network, self.run, self.unit, &mut Notes::default())
    }
}
