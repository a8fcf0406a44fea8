//! Recorded requests, streamed from a CSV file.

use super::field::{ARRIVAL, BANDWIDTH, BIT_RATE, HOLDING, RUN, SLOTS, SOURCE, TARGET};
use super::table::{Column, Table};
use super::{Notes, Source};
use crate::error::{Place, Result};
use crate::network::{Amount, Network, NodeId};

/// One request for a connection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub arrival: f64,
    pub holding: f64,
    pub ends: (NodeId, NodeId),
    pub bandwidth: Amount,
}

/// What the sizes of requests count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SizeUnit {
    Any,
    /// Always 1.
    Lightpaths,
    Slots,
    BitRate,
}

pub struct TraceReader<'a> {
    table: Table<'static>,
    network: &'a Network,
    columns: [Column; 5],
    /// A `requests.csv` may hold many runs.
    run_column: Option<Column>,
    wanted_run: Option<u64>,
    first_run: Option<String>,
    last_arrival: f64,
}

impl<'a> TraceReader<'a> {
    pub fn open(
        source: &Source,
        network: &'a Network,
        wanted_run: Option<u64>,
        unit: SizeUnit,
        notes: &mut Notes,
    ) -> Result<Self> {
        let size = match unit {
            SizeUnit::Any | SizeUnit::Lightpaths => &BANDWIDTH,
            SizeUnit::Slots => &SLOTS,
            SizeUnit::BitRate => &BIT_RATE,
        };
        let fields = [&ARRIVAL, &HOLDING, &SOURCE, &TARGET, size];
        let table = Table::stream(source, &fields, notes)?;
        let (columns, run_column) = (table.required(fields)?, table.optional(&RUN)?);
        if wanted_run.is_some() && run_column.is_none() {
            return Err(table.error("the trace has no column `run`", "remove traffic.trace_run"));
        }
        Ok(Self { table, network, columns, run_column, wanted_run, first_run: None, last_arrival: 0.0 })
    }

    pub fn next_request(&mut self) -> Result<Option<Request>> {
        while self.table.advance()? {
            if self.is_in_wanted_run()? {
                return self.request().map(Some);
            }
        }
        Ok(None)
    }

    /// The row of the last request.
    pub fn place(&self) -> Place {
        self.table.place()
    }

    pub fn close(&self, notes: &mut Notes) {
        self.table.close(notes);
    }

    fn is_in_wanted_run(&mut self) -> Result<bool> {
        let Some(column) = &self.run_column else { return Ok(true) };
        let run = self.table.text(column)?;
        if let Some(wanted) = self.wanted_run {
            return Ok(run.parse() == Ok(wanted));
        }
        let first = self.first_run.get_or_insert_with(|| run.to_string());
        if *first != run {
            let cause = format!("the trace holds several runs ({first}, {run})");
            return Err(self.table.error(cause, format!("choose one, as with traffic.trace_run = {first}")));
        }
        Ok(true)
    }

    fn request(&mut self) -> Result<Request> {
        let (table, [arrival, holding, from, to, bandwidth]) = (&self.table, &self.columns);
        let request = Request {
            arrival: table.non_negative(arrival)?,
            holding: table.positive(holding)?,
            ends: table.ends([from, to], self.network)?,
            bandwidth: table.amount(bandwidth)?,
        };
        if request.arrival < self.last_arrival {
            let cause = format!("the arrival at {} follows one at {}", request.arrival, self.last_arrival);
            return Err(table.error(cause, "sort the rows by arrival time"));
        }
        self.last_arrival = request.arrival;
        Ok(request)
    }
}
