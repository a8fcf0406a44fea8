//! A table of the times at which links are down.

use super::field::{LINK, OUTAGE_DURATION, OUTAGE_TIME, RUN, SOURCE, TARGET, WARMUP};
use super::table::{Column, Table};
use super::unit::converted;
use super::{Columns, Notes, Source, TimeUnit};
use crate::error::{Place, Result};
use crate::network::{Ends, LinkId, Network};

/// A time in which a link and its reverse carry nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outage {
    pub start: f64,
    pub duration: f64,
    /// The lower-numbered of the two.
    pub link: LinkId,
    /// It stands for the rest of one that began before the run, and is no failure in it.
    pub is_inherited: bool,
}

impl Outage {
    pub fn end(self) -> f64 {
        self.start + self.duration
    }
}

/// In file order. `run` picks one of the runs that a `failures.csv` holds. `unit` is that
/// of the run's times, if it is known.
pub fn read(
    source: &Source,
    network: &Network,
    run: Option<u64>,
    unit: Option<TimeUnit>,
    columns: &Columns,
    notes: &mut Notes,
) -> Result<Vec<Outage>> {
    let fields = [&OUTAGE_TIME, &OUTAGE_DURATION, &SOURCE, &TARGET];
    let mut table = Table::stream(source, &fields, columns, notes)?;
    let [time, duration, from, to] = table.required(fields)?;
    let link = table.optional(&LINK)?;
    let mut runs = RunFilter {
        column: table.optional(&RUN)?,
        wanted: run,
        first: None,
    };
    if run.is_some() && runs.column.is_none() {
        return Err(table.error("the file has no column `run`", "remove failures.trace_run"));
    }
    // The other columns of a `failures.csv` are its results.
    let warmup = table.optional(&WARMUP)?;
    if warmup.is_none() {
        let required = [&time, &duration, &from, &to].map(Some);
        let known = [&required[..], &[link.as_ref(), runs.column.as_ref()]].concat();
        table.note_other_columns(&known, notes);
    }
    if time.time_unit() != duration.time_unit() {
        return Err(source.place().error(
            "the times and the durations are not in the same unit",
            "give both in the scenario's unit of time",
        ));
    }
    let factor = time_factor(time.time_unit(), unit, &source.place(), notes);

    let mut outages = Vec::new();
    while table.advance()? {
        if !runs.admits(&table)? {
            continue;
        }
        let start = converted(table.non_negative(&time)?, factor);
        let duration = converted(table.positive(&duration)?, factor);
        let node = |column| table.node_named(&table.text(column)?, network);
        let ends = Ends::new(node(&from)?, node(&to)?);
        let number = table.if_filled(&link, |column| table.whole(column))?;
        let in_warmup = table.if_filled(&warmup, |column| Ok(table.text(column)? == "true"))?;
        for link in links_between(ends, number, network, &table)? {
            outages.push(Outage {
                start,
                duration,
                link,
                is_inherited: start == 0.0 && in_warmup == Some(true),
            });
        }
    }
    table.close(notes);
    Ok(outages)
}

/// What turns the times of the file into those of the run.
fn time_factor(
    stated: Option<TimeUnit>,
    of_run: Option<TimeUnit>,
    file: &Place,
    notes: &mut Notes,
) -> f64 {
    match (stated, of_run) {
        (Some(stated), Some(wanted)) if stated != wanted => {
            let text = format!(
                "its times are converted from {} to the {} of the trace",
                stated.name, wanted.name
            );
            notes.assume(file, text);
            stated.seconds / wanted.seconds
        }
        (Some(stated), None) => {
            let text = format!(
                "its times are in {}, so all times of the scenario are taken to be",
                stated.name
            );
            notes.assume(file, text);
            1.0
        }
        _ => 1.0,
    }
}

/// One link of each pair of opposite links that joins the two nodes, or only that of `number`.
fn links_between(
    ends: Ends,
    number: Option<u64>,
    network: &Network,
    table: &Table<'_>,
) -> Result<Vec<LinkId>> {
    let [from, to] = [ends.source, ends.target].map(|node| network.name(node));
    let forward = network.parallel_links(ends);
    let backward = network.parallel_links(ends.reversed());
    let mut links: Vec<LinkId> = forward.chain(backward).collect();
    if links.is_empty() {
        let cause = format!("no link joins `{from}` and `{to}`");
        return Err(table.error(cause, "name the two ends of a link of the topology"));
    }
    if let Some(number) = number {
        links.retain(|link| link.index() as u64 == number);
        if links.is_empty() {
            let cause = format!("link {number} does not join `{from}` and `{to}`");
            return Err(table.error(
                cause,
                "give its number in links.csv, or leave the cell empty",
            ));
        }
    }
    for link in &mut links {
        *link = network.first_of_pair(*link);
    }
    links.sort_unstable();
    links.dedup();
    Ok(links)
}

/// Keeps the rows of one run.
struct RunFilter {
    column: Option<Column>,
    wanted: Option<u64>,
    /// If no run is wanted, all rows must be of the first row's run.
    first: Option<u64>,
}

impl RunFilter {
    fn admits(&mut self, table: &Table<'_>) -> Result<bool> {
        let Some(column) = &self.column else {
            return Ok(true);
        };
        let run = table.whole(column)?;
        if let Some(wanted) = self.wanted {
            return Ok(run == wanted);
        }
        let first = *self.first.get_or_insert(run);
        if run != first {
            let cause = format!("the file holds several runs ({first}, {run})");
            let remedy = format!("choose one, as with failures.trace_run = {first}");
            return Err(table.error(cause, remedy));
        }
        Ok(true)
    }
}
