//! Reads the tables of a result folder: the summary at once, and the long ones row by row.
//!
//! Columns are found by their names, so the tables may be those of another release.

use std::collections::HashMap;
use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use csv::StringRecord;
use serde_json::Value;

use super::wording;
use crate::error::{Error, Place, Result};
use crate::formats::cell::unguard;
use crate::stats::Estimate;

const BUFFER_BYTES: usize = 1 << 16;

pub struct Results {
    pub folder: PathBuf,
    /// Null if there is none.
    pub manifest: Value,
    /// The swept keys.
    pub keys: Vec<String>,
    /// Those with a finished run. Elsewhere in the report, a `point` is an index into this.
    pub points: Vec<PointResults>,
    /// The position of each column of the summary.
    summary_columns: HashMap<String, usize>,
}

/// A row of the summary.
pub struct PointResults {
    /// One for each swept key, as it is shown.
    pub values: Vec<String>,
    /// The same in words that need no key beside them.
    pub phrases: Vec<String>,
    /// The same, as the tables have them.
    cells: Vec<String>,
    /// One for each column.
    numbers: Vec<f64>,
}

impl PointResults {
    pub fn name(&self) -> String {
        self.phrases.join(", ")
    }
}

/// Some cells of a row, in a table that has rows for each run.
pub struct RunCells<'a, const N: usize> {
    pub point: usize,
    pub run: u64,
    pub cells: [&'a str; N],
}

/// NaN where the value is not defined.
pub fn number(cell: &str) -> f64 {
    match cell.parse::<f64>() {
        Ok(number) if number.is_finite() => number,
        _ => f64::NAN,
    }
}

pub fn is_number(cell: &str) -> bool {
    !number(cell).is_nan()
}

impl Results {
    pub fn read(folder: &Path) -> Result<Self> {
        let mut summary = TableReader::open(folder.join("summary.csv"))?;
        // The swept keys are the columns before this one.
        let key_count = summary.position("replications")?;
        let mut points = Vec::new();
        let mut row = StringRecord::new();
        while summary.read_row(&mut row)? {
            let mut figures = row.iter().skip(key_count);
            if let Some(cell) = figures.find(|cell| !cell.is_empty() && !is_number(cell)) {
                let line = row.position().map_or(0, |position| position.line());
                let cause = format!("`{cell}` in line {line} is no number");
                return Err(unreadable(&summary.path, cause));
            }
            let finished_runs = &row[key_count];
            if finished_runs != "0" {
                let cells = row.iter().take(key_count).map(unguard);
                points.push(PointResults {
                    values: Vec::new(),
                    phrases: Vec::new(),
                    cells: cells.map(str::to_owned).collect(),
                    numbers: row.iter().map(number).collect(),
                });
            }
        }
        let titles = || summary.header.iter().map(str::to_owned);
        let mut results = Self {
            folder: folder.to_owned(),
            manifest: read_manifest(folder).unwrap_or_default(),
            keys: titles().take(key_count).collect(),
            points,
            summary_columns: titles().zip(0..).collect(),
        };
        for key in 0..key_count {
            results.put_in_words(key);
        }
        Ok(results)
    }

    /// Gives each point its value and its phrase for the swept key at this position.
    fn put_in_words(&mut self, key: usize) {
        let cells: Vec<&str> = self
            .points
            .iter()
            .map(|point| &point.cells[key][..])
            .collect();
        let values = wording::values(&self.keys[key], &cells);
        let phrases = wording::phrases(&self.keys[key], &cells);
        for (point, (value, phrase)) in values.iter().zip(&phrases).enumerate() {
            let interrupts = self.estimate(point, "interruptions").is_some();
            self.points[point].values.push(shown(value, interrupts));
            self.points[point].phrases.push(shown(phrase, interrupts));
        }
    }

    pub fn has_metric(&self, metric: &str) -> bool {
        self.summary_columns.contains_key(metric)
    }

    /// `None` if the summary lacks the metric, or if it is not defined at the point.
    pub fn estimate(&self, point: usize, metric: &str) -> Option<Estimate> {
        let figure = |ending: &str| {
            let column = *self.summary_columns.get(&format!("{metric}{ending}"))?;
            let value = self.points[point].numbers[column];
            (!value.is_nan()).then_some(value)
        };
        Some(Estimate {
            mean: figure("")?,
            interval: figure("_ci_low").zip(figure("_ci_high")),
        })
    }

    /// The position of a key among the swept ones.
    pub fn key_position(&self, key: &str) -> Option<usize> {
        self.keys.iter().position(|swept| swept == key)
    }

    /// A setting that is not swept, by its dotted key; null if there is none.
    pub fn setting(&self, key: &str) -> &Value {
        key.split('.')
            .fold(&self.manifest["scenario"], |table, name| &table[name])
    }

    pub fn has_column(&self, file: &str, column: &str) -> bool {
        TableReader::open(self.folder.join(file)).is_ok_and(|table| table.position(column).is_ok())
    }

    /// Visits the rows of a table, with their cells in the order of `columns`. A table that the
    /// folder lacks has no rows, and those of a point that the summary lacks are left out.
    pub fn scan<const N: usize>(
        &self,
        file: &str,
        columns: [&str; N],
        mut visit: impl FnMut(RunCells<'_, N>),
    ) -> Result<()> {
        let path = self.folder.join(file);
        if !path.exists() {
            return Ok(());
        }
        let mut table = TableReader::open(path)?;
        let run_column = table.position("run")?;
        let key_columns = table.positions(&self.keys)?;
        let columns = table.positions(&columns)?;
        let point_values = self.points.iter().map(|point| &point.cells[..]);
        let points_by_values: HashMap<&[String], usize> = point_values.zip(0..).collect();

        let mut row = StringRecord::new();
        let mut last_run = None;
        let mut point = None;
        while table.read_row(&mut row)? {
            let cell = |column: usize| unguard(&row[column]);
            let run = row[run_column].parse().ok();
            // The rows of a run follow each other, so its point is looked up only once.
            if run != last_run {
                let values = key_columns.iter().map(|&column| cell(column).to_owned());
                let values: Vec<String> = values.collect();
                point = points_by_values.get(&values[..]).copied();
                last_run = run;
            }
            if let (Some(run), Some(point)) = (run, point) {
                let cells = std::array::from_fn(|index| cell(columns[index]));
                visit(RunCells { point, run, cells });
            }
        }
        Ok(())
    }
}

/// A figure may be seen without its page, so its legend must say which curve is not hitless.
fn shown(cell: &str, interrupts: bool) -> String {
    if interrupts && cell.contains("repack") {
        format!("{cell} (interrupts)")
    } else {
        cell.to_owned()
    }
}

fn read_manifest(folder: &Path) -> Option<Value> {
    let bytes = fs::read(folder.join("manifest.json")).ok()?;
    serde_json::from_slice(&bytes).ok()
}

fn unreadable(path: &Path, cause: impl Display) -> Error {
    let remedy = "name a folder that `defragsim run` wrote; the same run restores its tables";
    Place::new(path.display()).error(format!("cannot read these results: {cause}"), remedy)
}

/// A table of which the header has been read.
struct TableReader {
    path: PathBuf,
    header: StringRecord,
    reader: csv::Reader<File>,
}

impl TableReader {
    fn open(path: PathBuf) -> Result<Self> {
        let failed = |error| unreadable(&path, error);
        let mut reader = csv::ReaderBuilder::new()
            .buffer_capacity(BUFFER_BYTES)
            .from_path(&path)
            .map_err(failed)?;
        let header = reader.headers().map_err(failed)?.clone();
        Ok(Self {
            path,
            header,
            reader,
        })
    }

    fn position(&self, column: &str) -> Result<usize> {
        let position = self.header.iter().position(|title| title == column);
        position.ok_or_else(|| unreadable(&self.path, format!("there is no column `{column}`")))
    }

    fn positions(&self, columns: &[impl AsRef<str>]) -> Result<Vec<usize>> {
        let names = columns.iter().map(AsRef::as_ref);
        names.map(|column| self.position(column)).collect()
    }

    /// Returns whether there was another row.
    fn read_row(&mut self, row: &mut StringRecord) -> Result<bool> {
        let read = self.reader.read_record(row);
        read.map_err(|error| unreadable(&self.path, error))
    }
}
