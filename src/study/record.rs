//! The file that holds one finished run.
//!
//! It starts with a line of JSON, which has the run's outcome and lists its parts. The parts follow
//! without a gap: each is a file, or the run's rows of one table. A SHA-256 hash of all that comes
//! last. Files of earlier releases must keep opening, so this layout and the JSON's names are
//! fixed.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use tempfile::SpooledTempFile;

use super::saved_floor::SavedFloor;
use crate::stats::Ratio;

const CHECKSUM_BYTES: u64 = 32;
const BUFFER_BYTES: usize = 1 << 15;

/// What a run measured.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Outcome {
    /// Those that are defined, by name.
    pub metrics: BTreeMap<String, f64>,
    /// By metric. Only replication 0 has them, for the interval if it is the only one.
    pub batches: BTreeMap<String, Vec<Ratio>>,
    /// The sum and the largest of the sizes of the requests.
    pub offered_bandwidth: f64,
    pub largest_bandwidth: f64,
    /// The live connections at even steps, where the warm-up should have ended their rise.
    pub trend: Vec<f64>,
    /// The time between two values of the trend.
    pub trend_step: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<SavedFloor>,
    /// The time of the defragmentation whose state and plan are among the parts, for the report.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub event_time: Option<f64>,
}

/// The name of each part, with its length in bytes.
type PartLengths = Vec<(String, u64)>;

/// The first line of the file.
#[derive(Serialize, Deserialize)]
struct Head {
    outcome: Outcome,
    parts: PartLengths,
}

/// Consecutive named parts, in one spool.
pub(super) struct Parts {
    pub lengths: PartLengths,
    pub bytes: SpooledTempFile,
}

/// Returns when the file is on disk.
pub(super) fn write(file: &File, outcome: Outcome, mut contents: Vec<Parts>) -> io::Result<()> {
    let lengths = contents.iter().flat_map(|parts| parts.lengths.clone());
    let head = Head {
        outcome,
        parts: lengths.collect(),
    };
    let mut writer = BufWriter::with_capacity(BUFFER_BYTES, HashingWriter::new(file));
    serde_json::to_writer(&mut writer, &head)?;
    writer.write_all(b"\n")?;
    for Parts { bytes, .. } in &mut contents {
        bytes.rewind()?;
        io::copy(bytes, &mut writer)?;
    }
    let HashingWriter { mut inner, hash } = writer.into_inner()?;
    inner.write_all(&hash.finalize())?;
    inner.sync_all()
}

/// Whether the file ends with the hash of the rest.
pub(super) fn is_intact(path: &Path) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let Some(content_length) = file.metadata()?.len().checked_sub(CHECKSUM_BYTES) else {
        return Ok(false);
    };
    let mut hashing = HashingWriter::new(io::sink());
    io::copy(&mut (&file).take(content_length), &mut hashing)?;
    let mut stored_hash = Vec::new();
    file.read_to_end(&mut stored_hash)?;
    Ok(hashing.hash.finalize()[..] == stored_hash[..])
}

/// A saved run of which the first line has been read.
pub(super) struct SavedRun {
    pub outcome: Outcome,
    parts: PartLengths,
    /// It stands at the first part.
    reader: BufReader<File>,
}

impl SavedRun {
    pub fn open(path: &Path) -> io::Result<Self> {
        let mut reader = BufReader::new(File::open(path)?);
        let mut first_line = Vec::new();
        reader.read_until(b'\n', &mut first_line)?;
        let Head { outcome, parts } = serde_json::from_slice(&first_line)?;
        Ok(Self {
            outcome,
            parts,
            reader,
        })
    }

    /// Hands over each part with its name.
    pub fn read_parts(
        mut self,
        mut visit: impl FnMut(&str, &mut dyn BufRead) -> io::Result<()>,
    ) -> io::Result<()> {
        for (name, length) in &self.parts {
            let mut part = self.reader.by_ref().take(*length);
            visit(name, &mut part)?;
            // The next part starts after whatever was left unread.
            io::copy(&mut part, &mut io::sink())?;
        }
        Ok(())
    }
}

/// Hashes the bytes that it passes on.
struct HashingWriter<W> {
    inner: W,
    hash: Sha256,
}

impl<W> HashingWriter<W> {
    fn new(inner: W) -> Self {
        Self {
            inner,
            hash: Sha256::new(),
        }
    }
}

impl<W: Write> Write for HashingWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.inner.write(bytes)?;
        self.hash.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
