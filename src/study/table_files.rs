//! Joins the rows of the saved runs into `runs.csv` and the tables to which runs add rows.
//!
//! The saved rows are CSV already. They are copied line by line, behind the cells that say which
//! run they belong to.

use std::fs::File;
use std::io::{self, BufRead, BufWriter, Write};
use std::path::Path;

use super::outline::{Outline, PointOutline};
use super::record::{Outcome, SavedRun};
use super::rows::RUN_NUMBER;
use super::snapshots;
use super::tables::{Columns, Number, RUNS_FILE};
use crate::formats::durable;
use crate::report::EVENT_FILES;

const BUFFER_BYTES: usize = 1 << 16;

/// Which run of a study a saved run stands for.
pub(super) struct RunLabel<'a> {
    pub number: usize,
    pub point: &'a PointOutline,
    pub replication: u64,
}

/// The columns with which every table but the summary starts.
fn label_columns(outline: &Outline) -> Columns<'_, RunLabel<'_>> {
    let mut columns = Columns::<RunLabel<'_>>::new();
    columns.add("run", |run| run.number.to_string());
    for (index, key) in outline.keys.iter().enumerate() {
        columns.add(key, move |run| run.point.values[index].cell.clone());
    }
    columns.add("replication", |run| run.replication.to_string());
    columns
}

/// The other columns of `runs.csv`.
fn metric_columns(outline: &Outline) -> Columns<'_, Outcome> {
    let mut columns = Columns::<Outcome>::new();
    for metric in &outline.metrics {
        columns.add(&metric.name, |outcome| {
            Number(outcome.metrics.get(&metric.name).copied()).to_string()
        });
    }
    columns
}

/// The tables of a study while they are written.
pub(super) struct TableFiles<'a> {
    folder: &'a Path,
    label_columns: Columns<'a, RunLabel<'a>>,
    metric_columns: Columns<'a, Outcome>,
    runs: BufWriter<File>,
    /// Each table of the outline, with its name.
    run_tables: Vec<(&'a str, BufWriter<File>)>,
}

impl<'a> TableFiles<'a> {
    /// Creates every table with its header.
    pub fn create(outline: &'a Outline, folder: &'a Path) -> io::Result<Self> {
        let label_columns = label_columns(outline);
        let metric_columns = metric_columns(outline);
        let create = |name: &str, columns: Vec<&str>| -> io::Result<BufWriter<File>> {
            let header = [label_columns.names(), columns].concat();
            let mut file = BufWriter::with_capacity(BUFFER_BYTES, File::create(folder.join(name))?);
            writeln!(file, "{}", header.join(","))?;
            Ok(file)
        };
        let runs = create(RUNS_FILE, metric_columns.names())?;
        let mut run_tables = Vec::new();
        for (name, columns) in &outline.tables {
            let file = create(name, columns.iter().map(String::as_str).collect())?;
            run_tables.push((name.as_str(), file));
        }
        Ok(Self {
            folder,
            label_columns,
            metric_columns,
            runs,
            run_tables,
        })
    }

    /// Appends the rows of a run, and writes its snapshots.
    pub fn add(&mut self, label: &RunLabel<'a>, saved: SavedRun) -> io::Result<()> {
        let row_start = row_start(&self.label_columns.cells(label))?;
        let metrics = self.metric_columns.cells(&saved.outcome);
        self.runs.write_all(&row_start)?;
        writeln!(self.runs, "{}", metrics.join(","))?;

        let number = label.number.to_string();
        saved.read_parts(|part_name, part| {
            let mut tables = self.run_tables.iter_mut();
            match tables.find(|(name, _)| *name == part_name) {
                Some((_, table)) => copy_rows(part, &row_start, &number, table),
                // Only one run's event is published.
                None if EVENT_FILES.contains(&part_name) => Ok(()),
                None => {
                    let path = part_name.replace(RUN_NUMBER, &number);
                    snapshots::write(self.folder, &path, part)
                }
            }
        })
    }

    /// Returns when all tables are on disk.
    pub fn finish(self) -> io::Result<()> {
        for (_, table) in self.run_tables {
            durable::finish(table)?;
        }
        durable::finish(self.runs)
    }
}

/// The cells as CSV, with a comma after the last.
fn row_start(cells: &[String]) -> io::Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::Any(b'\n'))
        .from_writer(Vec::new());
    writer.write_record(cells)?;
    let mut line = writer.into_inner().map_err(|error| error.into_error())?;
    // The comma takes the place of the line's end.
    line.pop();
    line.push(b',');
    Ok(line)
}

fn copy_rows(
    rows: &mut dyn BufRead,
    row_start: &[u8],
    run_number: &str,
    table: &mut BufWriter<File>,
) -> io::Result<()> {
    let mut row = String::new();
    while rows.read_line(&mut row)? > 0 {
        if row.contains(RUN_NUMBER) {
            row = row.replace(RUN_NUMBER, run_number);
        }
        table.write_all(row_start)?;
        table.write_all(row.as_bytes())?;
        row.clear();
    }
    Ok(())
}
