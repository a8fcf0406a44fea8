//! Readers of input files, and the rule that keeps users' text plain in the files we write.

pub mod built_in;
pub mod cell;
pub mod demands;
pub mod document;
mod encoding;
mod field;
pub mod json;
pub mod limits;
mod names;
mod notes;
pub mod plain;
pub mod routes;
pub mod series;
mod source;
mod table;
#[cfg(test)]
mod tests;
pub mod trace;
mod unit;

pub use notes::Notes;
pub use source::{Source, sha256_hex};
pub use unit::Unit;
