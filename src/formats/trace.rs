//! Recorded requests, streamed from a CSV file.

use std::sync::Arc;

use super::field::{
    ARRIVAL, BANDWIDTH, BIT_RATE, CLOCK_START, HOLDING, RUN, SLOTS, SOURCE, TARGET, WARMUP,
};
use super::table::{Column, Table};
use super::unit::converted;
use super::{Columns, Notes, Source, TimeUnit, Unit};
use crate::error::{Place, Result};
use crate::network::{Amount, Ends, Network};

/// One request for a connection.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Request {
    pub arrival: f64,
    pub holding: f64,
    pub ends: Ends,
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

/// What a scenario wants of a trace.
#[derive(Clone, Debug)]
pub struct TraceOptions {
    /// A `requests.csv` may hold many runs.
    pub run: Option<u64>,
    pub sizes: SizeUnit,
    /// The unit of the capacities, if their file states one.
    pub capacity_unit: Option<Unit>,
    pub columns: Columns,
}

/// The columns that every trace has.
struct RequestColumns {
    arrival: Column,
    holding: Column,
    source: Column,
    target: Column,
    size: Column,
}

/// Reads and checks one request at a time.
pub struct TraceReader {
    table: Table<'static>,
    network: Arc<Network>,
    columns: RequestColumns,
    /// That of the run's times, if the file states one.
    pub time_unit: Option<TimeUnit>,
    /// What the holding times and the sizes are multiplied by.
    holding_factor: f64,
    size_factor: f64,
    /// The size of the last request, before it was cut to an [`Amount`].
    pub exact_size: f64,
    run_column: Option<Column>,
    wanted_run: Option<u64>,
    /// If no run is wanted, all rows must be of the first row's run.
    first_run: Option<String>,
    last_arrival: f64,
}

impl TraceReader {
    pub fn open(
        source: &Source,
        network: Arc<Network>,
        options: &TraceOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let size_field = match options.sizes {
            SizeUnit::Any | SizeUnit::Lightpaths => &BANDWIDTH,
            SizeUnit::Slots => &SLOTS,
            SizeUnit::BitRate => &BIT_RATE,
        };
        let fields = [&ARRIVAL, &HOLDING, &SOURCE, &TARGET, size_field];
        let table = Table::stream(source, &fields, &options.columns, notes)?;
        let required = table.required(fields)?;
        let run_column = table.optional(&RUN)?;
        if options.run.is_some() && run_column.is_none() {
            return Err(table.error("the trace has no column `run`", "remove traffic.trace_run"));
        }
        // The other columns of a `requests.csv` are its results.
        let is_result_file = table.optional(&WARMUP)?.is_some();
        if !is_result_file {
            let mut known: Vec<Option<&Column>> = required.iter().map(Some).collect();
            known.push(run_column.as_ref());
            table.note_other_columns(&known, notes);
        }
        let file = source.place();
        let [arrival, holding, source, target, size] = required;
        let holding_factor = holding_factor(&arrival, &holding, &file, notes);
        let size_factor = size_factor(&size, options, &file, notes);
        Ok(Self {
            time_unit: arrival.time_unit().or(holding.time_unit()),
            holding_factor,
            size_factor,
            exact_size: 0.0,
            table,
            network,
            columns: RequestColumns {
                arrival,
                holding,
                source,
                target,
                size,
            },
            run_column,
            wanted_run: options.run,
            first_run: None,
            last_arrival: 0.0,
        })
    }

    /// In a `requests.csv`: when the run of the last request started. Older ones lack the column,
    /// and started at 0.
    pub fn clock_start(&self) -> Result<Option<f64>> {
        match self.table.optional(&CLOCK_START)? {
            Some(column) => self.table.non_negative(&column).map(Some),
            None => Ok(self.table.optional(&WARMUP)?.map(|_| 0.0)),
        }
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
        let Some(column) = &self.run_column else {
            return Ok(true);
        };
        let run = self.table.text(column)?;
        if let Some(wanted) = self.wanted_run {
            return Ok(run.parse() == Ok(wanted));
        }
        let first = self.first_run.get_or_insert_with(|| run.to_string());
        if *first != run {
            let cause = format!("the trace holds several runs ({first}, {run})");
            return Err(self.table.error(
                cause,
                format!("choose one, as with traffic.trace_run = {first}"),
            ));
        }
        Ok(true)
    }

    fn request(&mut self) -> Result<Request> {
        let table = &self.table;
        let columns = &self.columns;
        let stated_size = table.amount_as_stated(&columns.size)?;
        let size = converted(stated_size, self.size_factor);
        self.exact_size = size;
        let out_of_range = || {
            let range = Amount::RANGE;
            table.error(
                format!("the size is {size} in the unit of the capacities"),
                format!("state the capacities in a unit in which sizes range {range}"),
            )
        };
        let request = Request {
            arrival: table.non_negative(&columns.arrival)?,
            holding: converted(table.positive(&columns.holding)?, self.holding_factor),
            ends: table.ends([&columns.source, &columns.target], &self.network)?,
            bandwidth: Amount::new(size).ok_or_else(out_of_range)?,
        };
        if request.arrival < self.last_arrival {
            let cause = format!(
                "the arrival at {} follows one at {}",
                request.arrival, self.last_arrival
            );
            return Err(table.error(cause, "sort the rows by arrival time"));
        }
        self.last_arrival = request.arrival;
        Ok(request)
    }
}

/// The arrivals keep their unit, which is then that of the scenario's times.
fn holding_factor(arrival: &Column, holding: &Column, file: &Place, notes: &mut Notes) -> f64 {
    match (arrival.time_unit(), holding.time_unit()) {
        (Some(wanted), Some(stated)) if wanted != stated => {
            let text = format!(
                "its holding times are converted from {} to {}",
                stated.name, wanted.name
            );
            notes.assume(file, text);
            stated.seconds / wanted.seconds
        }
        (Some(only), None) | (None, Some(only)) => {
            let unit = only.name;
            let text = format!("its arrivals and its holding times are both taken as {unit}");
            notes.assume(file, text);
            1.0
        }
        _ => 1.0,
    }
}

/// What turns the sizes into the unit that the model counts in.
fn size_factor(size: &Column, options: &TraceOptions, file: &Place, notes: &mut Notes) -> f64 {
    let wanted = match options.sizes {
        SizeUnit::Any => options.capacity_unit.clone(),
        SizeUnit::BitRate => Unit::named("Gbit/s"),
        SizeUnit::Lightpaths | SizeUnit::Slots => return 1.0,
    };
    if let (Some(stated), None) = (size.unit(), &wanted) {
        notes.assume(
            file,
            format!("its sizes are in {stated}, so the capacities are taken to be too"),
        );
    }
    Unit::conversion(size.unit().as_ref(), wanted.as_ref(), file, notes)
}
