//! Appends finished runs to the result tables, and closes with the summary.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};
use std::path::PathBuf;

use tempfile::SpooledTempFile;

use super::Run;
use super::folder::Folder;
use super::summary::{Samples, Summary};
use super::tables::{RunTable, SUMMARY_FILE};
use crate::engine::Measurement;
use crate::error::{Error, Result};
use crate::scenario::Sweep;

pub(super) struct FinishedRun {
    pub measurement: Measurement,
    /// One per [`RunTable`].
    pub rows: Vec<SpooledTempFile>,
}

pub(super) struct Collector<'a> {
    folder: &'a Folder,
    sweep: &'a Sweep,
    files: Vec<(RunTable, PathBuf, BufWriter<File>)>,
    /// One per sweep point.
    samples: Vec<Samples>,
    failures: Vec<(usize, Error)>,
}

impl<'a> Collector<'a> {
    pub fn create(folder: &'a Folder, sweep: &'a Sweep) -> Result<Self> {
        let logs_requests = sweep.points.iter().any(|point| point.setup.logs_requests);
        let mut files = Vec::new();
        for table in RunTable::ALL.into_iter().filter(|&table| table != RunTable::Requests || logs_requests) {
            let keys = sweep.keys.iter().map(String::as_str);
            let header: Vec<&str> =
                ["run"].into_iter().chain(keys).chain(["replication"]).chain(table.columns()).collect();
            let path = folder.staging().join(table.file_name());
            let mut file = BufWriter::new(File::create(&path).map_err(|error| Error::output(&path, error))?);
            writeln!(file, "{}", header.join(",")).map_err(|error| Error::output(&path, error))?;
            files.push((table, path, file));
        }
        let samples = sweep.points.iter().map(|_| Samples::default()).collect();
        Ok(Self { folder, sweep, files, samples, failures: Vec::new() })
    }

    pub fn add(&mut self, run: Run<'_>, outcome: Result<FinishedRun>) -> Result<()> {
        match outcome {
            Ok(FinishedRun { measurement, mut rows }) => {
                for (table, path, file) in &mut self.files {
                    let rows = &mut rows[*table as usize];
                    rows.rewind().and_then(|()| io::copy(rows, file)).map_err(|error| Error::output(path, error))?;
                }
                self.samples[run.point_index].add(run.replication, run.point.setup.distinct_replications, measurement);
            }
            Err(error @ Error::Output { .. }) => return Err(error),
            Err(error) => self.failures.push((run.number, error)),
        }
        Ok(())
    }

    /// Returns the summary, and the failed runs by number.
    pub fn finish(self) -> Result<(Summary, Vec<(usize, Error)>)> {
        for (_, path, mut file) in self.files {
            file.flush().map_err(|error| Error::output(&path, error))?;
        }
        let summary = Summary::of(self.sweep, &self.samples);
        let path = self.folder.staging().join(SUMMARY_FILE);
        summary.write(&path).map_err(|error| Error::output(&path, error))?;
        Ok((summary, self.failures))
    }
}
