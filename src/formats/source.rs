//! The one path by which text enters: decoded, and with uniform line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;
use sha2::{Digest, Sha256};

use super::{Notes, encoding, limits};
use crate::error::{Error, Place, Result};

/// An input file, on disk or inside the binary.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    File(PathBuf),
    BuiltIn { name: &'static str, text: &'static str },
}

impl Source {
    pub fn place(&self) -> Place {
        match self {
            Self::File(path) => Place::new(path.display()),
            Self::BuiltIn { name, .. } => Place::new(format_args!("built-in {name}")),
        }
    }

    /// The text as a stream of any length.
    pub(super) fn open(&self, notes: &mut Notes) -> Result<impl Read + use<>> {
        Ok(decoded(self.bytes()?, encoding::detect(self.bytes()?, &self.place(), notes)?))
    }

    /// The whole text. The file is opened once, so it may be a pipe.
    pub fn text(&self, notes: &mut Notes) -> Result<String> {
        let (place, mut bytes) = (self.place(), Vec::new());
        if let Self::File(path) = self
            && let Ok(metadata) = path.metadata()
        {
            limits::FILE_BYTES.check(metadata.len().try_into().unwrap_or(usize::MAX), &place)?;
        }
        let most = limits::FILE_BYTES.most as u64 + 1;
        self.bytes()?.take(most).read_to_end(&mut bytes).map_err(|error| unreadable(&place, error))?;
        limits::FILE_BYTES.check(bytes.len(), &place)?;
        let encoding = encoding::detect(&bytes[..], &place, notes)?;
        io::read_to_string(decoded(&bytes[..], encoding)).map_err(|error| unreadable(&place, error))
    }

    /// The size and the time of the last change.
    pub fn stamp(&self) -> Option<(u64, std::time::SystemTime)> {
        let Self::File(path) = self else { return None };
        path.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok()
    }

    /// The SHA-256 hash of the bytes as stored.
    pub fn sha256(&self) -> Result<String> {
        let (mut bytes, mut hasher, mut buffer) = (self.bytes()?, Sha256::new(), vec![0; 1 << 16]);
        loop {
            match bytes.read(&mut buffer).map_err(|error| unreadable(&self.place(), error))? {
                0 => return Ok(hex(&hasher.finalize())),
                count => hasher.update(&buffer[..count]),
            }
        }
    }

    fn bytes(&self) -> Result<Box<dyn Read>> {
        Ok(match self {
            Self::File(path) => Box::new(File::open(path).map_err(|error| unreadable(&self.place(), error))?),
            Self::BuiltIn { text, .. } => Box::new(text.as_bytes()),
        })
    }
}

pub fn sha256_hex(text: &str) -> String {
    hex(&Sha256::digest(text))
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn unreadable(place: &Place, error: impl std::fmt::Display) -> Error {
    place.error(format!("cannot read the file: {error}"), "check the path and the file's permissions")
}

/// UTF-8 without a byte-order mark, with `\n` for every line end.
fn decoded<R: Read>(bytes: R, encoding: &'static Encoding) -> impl Read + use<R> {
    let inner = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(bytes);
    UnixLineEnds { inner, after_return: false }
}

struct UnixLineEnds<R> {
    inner: R,
    after_return: bool,
}

impl<R: Read> Read for UnixLineEnds<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.inner.read(buffer)?;
            let mut kept = 0;
            for index in 0..count {
                let byte = buffer[index];
                if !(self.after_return && byte == b'\n') {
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
