//! Readers of input files, and what all files that we write share: users' text stays plain, and no
//! write is lost.
//!
//! Reading has three layers, each of which uses only those before it:
//!
//! 1. A [`Source`] turns the bytes of a file, or a sheet of a workbook, into text.
//! 2. `table` splits text into rows and cells, with or without a header.
//! 3. [`demands`], [`document`], [`routes`], [`trace`] and [`outages`] say what the content means.
//!
//! A reader drops nothing silently. What it assumes or skips goes into [`Notes`], and what it
//! refuses is an error with a place.

pub mod built_in;
pub mod cell;
mod columns;
mod comments;
pub mod demands;
pub mod document;
pub mod doubts;
pub mod durable;
mod encoding;
mod faults;
mod field;
mod format;
mod given;
pub mod json;
mod key;
pub mod limits;
mod names;
mod notes;
mod number;
pub mod outages;
pub mod plain;
#[cfg(test)]
mod round_trips;
pub mod routes;
pub mod series;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod time_unit;
mod total_row;
pub mod trace;
mod unit;
mod unsupported;
mod workbook;

pub use columns::Columns;
pub use given::GivenInputs;
pub use notes::Notes;
pub use source::{FileStamp, Source, sha256_hex};
pub use time_unit::TimeUnit;
pub use unit::Unit;
