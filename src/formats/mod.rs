//! Readers of input files, and what all files that we write share: users' text stays plain, and no write is lost.

pub mod built_in;
pub mod cell;
mod columns;
pub mod demands;
pub mod document;
pub mod doubts;
pub mod durable;
mod encoding;
mod field;
pub mod json;
pub mod limits;
mod names;
mod notes;
pub mod plain;
#[cfg(test)]
mod round_trips;
pub mod routes;
pub mod series;
mod source;
mod table;
#[cfg(test)]
mod tests;
pub mod trace;
mod unit;
mod unsupported;
mod workbook;

pub use columns::Columns;
pub use notes::Notes;
pub use source::{Source, sha256_hex};
pub use unit::Unit;
