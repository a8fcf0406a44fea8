//! Readers of input files, and the rule that keeps users' text plain in the files we write.

pub mod built_in;
pub mod cell;
pub mod demands;
pub mod edge_list;
pub mod json;
pub mod routes;
mod source;
mod table;
pub mod trace;

pub use source::{Source, sha256_hex};
