//! Finds the topology or demand file that an argument names.

use std::path::Path;

use super::arguments::ReadingArguments;
use super::context::Context;
use crate::error::{Place, Result, choose_from};
use crate::formats::document::Options;
use crate::formats::{Columns, Source, built_in};

/// The file, and how to read it. A built-in name wins over a file of the same name.
pub fn locate(
    path: &Path,
    reading: &ReadingArguments,
    context: &Context<'_>,
) -> Result<(Source, Options)> {
    let columns = columns(reading)?;
    let source = match context.inputs.find(path) {
        Some(given) => given,
        None => source_at(path)?,
    };
    // The rows of a built-in network go both ways, whatever the flags say.
    let directed = if matches!(source, Source::BuiltIn { .. }) {
        Some(false)
    } else if reading.directed {
        Some(true)
    } else if reading.undirected {
        Some(false)
    } else {
        None
    };
    let options = Options {
        directed,
        layer: reading.layer.clone(),
        columns,
    };
    Ok((source, options))
}

fn columns(reading: &ReadingArguments) -> Result<Columns> {
    let meanings = reading
        .columns
        .iter()
        .map(|(title, meaning)| (title.as_str(), meaning.as_str()));
    Columns::new(meanings).ok_or_else(|| {
        let remedy = "after the =, write a known title, \
                      such as source, target, length_km, capacity or demand";
        Place::new("--column").error("a meaning is no known column", remedy)
    })
}

fn source_at(path: &Path) -> Result<Source> {
    let typed = path.to_string_lossy();
    let built_ins = || built_in::TOPOLOGIES.iter().chain(built_in::MATRICES);
    if let Some(&(name, text)) = built_ins().find(|(name, _)| *name == typed) {
        return Ok(Source::BuiltIn { name, text });
    }
    // The path may also be a folder or a pipe.
    if path.exists() {
        return Ok(Source::File(path.to_owned()));
    }
    Source::at(path).ok_or_else(|| {
        let names: Vec<&str> = built_ins().map(|(name, _)| *name).collect();
        let choices = choose_from(&typed, &names);
        let remedy = format!("check the path; for a built-in, {choices}");
        Place::new(&typed).error("there is no such file or built-in network", remedy)
    })
}
