//! The one path by which text enters: decoded, and with uniform line ends.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use sha2::{Digest, Sha256};

use super::faults::unreadable;
use super::workbook::{self, Workbook};
use super::{Notes, encoding, limits};
use crate::error::{Place, Result};

const HASH_BUFFER_BYTES: usize = 1 << 16;

/// An input file: on disk, inside the binary, or in memory.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    File(PathBuf),
    /// One sheet of a workbook.
    Sheet {
        path: PathBuf,
        name: String,
    },
    BuiltIn {
        name: &'static str,
        text: &'static str,
    },
    /// What a program has given in place of a file.
    Given {
        name: String,
        text: GivenText,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct GivenText {
    pub bytes: Arc<[u8]>,
    /// Whether the number of a line tells the user where to look, as it does in a table.
    pub has_lines: bool,
}

/// Tells whether a file has changed, without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileStamp {
    bytes: u64,
    modified: SystemTime,
}

/// What a file with a table may be.
pub(super) enum Stored {
    Text(String),
    Workbook(Workbook),
}

impl Source {
    /// The file at `path`, or the sheet that it names as in `book.xlsx#Links`. `None` if there is
    /// no such file.
    pub fn at(path: &Path) -> Option<Self> {
        if path.is_file() {
            return Some(Self::File(path.to_owned()));
        }
        let text = path.to_str()?;
        // Both the path and the sheet's name may hold a `#`.
        let mut marks = text.match_indices('#').map(|(offset, _)| offset);
        let mark = marks.find(|&offset| Path::new(&text[..offset]).is_file())?;
        Some(Self::Sheet {
            path: text[..mark].into(),
            name: text[mark + 1..].to_owned(),
        })
    }

    pub fn place(&self) -> Place {
        match self {
            Self::File(path) => Place::new(path.display()),
            Self::Sheet { path, name } => Place::new(format_args!("{}#{name}", path.display())),
            Self::BuiltIn { name, .. } => Place::new(format_args!("built-in {name}")),
            Self::Given { name, text } if text.has_lines => Place::new(name),
            Self::Given { name, .. } => Place::new(name).without_lines(),
        }
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) | Self::Sheet { path, .. } => Some(path),
            Self::BuiltIn { .. } | Self::Given { .. } => None,
        }
    }

    pub(super) fn sheet(&self) -> Option<&str> {
        if let Self::Sheet { name, .. } = self {
            Some(name)
        } else {
            None
        }
    }

    /// The text of a table as a stream of any length.
    pub(super) fn open(&self, notes: &mut Notes) -> Result<Box<dyn Read + Send>> {
        if self.is_workbook()? {
            return Ok(Box::new(Cursor::new(self.table_text(notes)?)));
        }
        // The file is read twice: for its encoding, and then for its text.
        let bytes = self.bytes()?;
        let encoding = encoding::detect(self.bytes()?, &self.place(), notes)?;
        Ok(Box::new(decoded(bytes, encoding)))
    }

    fn is_workbook(&self) -> Result<bool> {
        if self.sheet().is_some() {
            return Ok(true);
        }
        let signature = self.first_bytes(workbook::SIGNATURE_BYTES)?;
        Ok(Workbook::starts_like_one(&signature))
    }

    /// The whole text. The file is opened once, so it may be a pipe.
    pub fn text(&self, notes: &mut Notes) -> Result<String> {
        self.decode(&self.all_bytes()?, notes)
    }

    /// As [`Self::text`], but a workbook gives one sheet as CSV.
    pub(super) fn table_text(&self, notes: &mut Notes) -> Result<String> {
        match self.stored(notes)? {
            Stored::Text(text) => Ok(text),
            Stored::Workbook(book) => book.choose(self.sheet(), notes)?.csv(),
        }
    }

    /// The whole file, as what it turns out to be.
    pub(super) fn stored(&self, notes: &mut Notes) -> Result<Stored> {
        let bytes = self.all_bytes()?;
        let file = self
            .path()
            .map_or_else(|| self.place(), |path| Place::new(path.display()));
        if Workbook::starts_like_one(&bytes) {
            return Workbook::read(&bytes, &file).map(Stored::Workbook);
        }
        match self.sheet() {
            Some(name) => Err(file.error(
                "this is no workbook, so it has no sheets",
                format!("remove `#{name}`"),
            )),
            None => self.decode(&bytes, notes).map(Stored::Text),
        }
    }

    fn decode(&self, bytes: &[u8], notes: &mut Notes) -> Result<String> {
        let encoding = encoding::detect(bytes, &self.place(), notes)?;
        io::read_to_string(decoded(bytes, encoding))
            .map_err(|error| unreadable(&self.place(), error))
    }

    fn all_bytes(&self) -> Result<Vec<u8>> {
        // A pipe states no size, so what is read is checked as well.
        if let Some(stamp) = self.stamp() {
            let size = stamp.bytes.try_into().unwrap_or(usize::MAX);
            limits::FILE_BYTES.check(size, &self.place())?;
        }
        let bytes = self.first_bytes(limits::FILE_BYTES.most + 1)?;
        limits::FILE_BYTES.check(bytes.len(), &self.place())?;
        Ok(bytes)
    }

    fn first_bytes(&self, most: usize) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.bytes()?
            .take(most as u64)
            .read_to_end(&mut bytes)
            .map_err(|error| unreadable(&self.place(), error))?;
        Ok(bytes)
    }

    /// The size and the time of the last change.
    pub fn stamp(&self) -> Option<FileStamp> {
        let metadata = self.path()?.metadata().ok()?;
        Some(FileStamp {
            bytes: metadata.len(),
            modified: metadata.modified().ok()?,
        })
    }

    /// The SHA-256 hash of the bytes as stored, after the name of the sheet if one is chosen.
    pub fn sha256(&self) -> Result<String> {
        let mut bytes = self.bytes()?;
        let mut hasher = Sha256::new();
        hasher.update(self.sheet().unwrap_or_default());
        let mut buffer = vec![0; HASH_BUFFER_BYTES];
        loop {
            let count = bytes
                .read(&mut buffer)
                .map_err(|error| unreadable(&self.place(), error))?;
            if count == 0 {
                return Ok(hex(&hasher.finalize()));
            }
            hasher.update(&buffer[..count]);
        }
    }

    fn bytes(&self) -> Result<Box<dyn Read + Send>> {
        match self {
            Self::File(path) | Self::Sheet { path, .. } => {
                let file = File::open(path).map_err(|error| unreadable(&self.place(), error))?;
                Ok(Box::new(file))
            }
            Self::BuiltIn { text, .. } => Ok(Box::new(text.as_bytes())),
            Self::Given { text, .. } => Ok(Box::new(Cursor::new(text.bytes.clone()))),
        }
    }
}

pub fn sha256_hex(text: &str) -> String {
    hex(&Sha256::digest(text))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// UTF-8 without a byte-order mark, with `\n` for every line end.
fn decoded<R: Read>(bytes: R, encoding: &'static Encoding) -> impl Read + use<R> {
    let inner = DecodeReaderBytesBuilder::new()
        .encoding(Some(encoding))
        .strip_bom(true)
        .build(bytes);
    UnixLineEnds {
        inner,
        after_return: false,
    }
}

/// Turns `\r\n` and `\r` into `\n`.
struct UnixLineEnds<R> {
    inner: R,
    /// Whether the last byte was `\r`. It may have ended the previous read.
    after_return: bool,
}

impl<R: Read> Read for UnixLineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.inner.read(buffer)?;
            let mut kept = 0;
            for index in 0..count {
                let byte = buffer[index];
                let repeats_line_end = self.after_return && byte == b'\n';
                if !repeats_line_end {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            // Returning 0 would signal the end of the file.
            if kept > 0 || count == 0 {
                return Ok(kept);
            }
        }
    }
}
