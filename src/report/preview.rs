//! The parts of a report that a notebook shows. Nothing is written to the folder.

use std::path::Path;

use super::results::Results;
use super::summary_table::summary_table;
use super::{content, planning, simulation};
use crate::error::Result;

/// The name and the SVG of each figure, in the order of the page.
pub fn figures(folder: &Path) -> Result<Vec<(String, String)>> {
    let pictures = content::drawn(&content::of(&Results::read(folder)?)?)?;
    Ok(pictures
        .into_iter()
        .map(|picture| (picture.name, picture.svg))
        .collect())
}

/// The main metrics at each sweep point, as text. The first row has the titles.
pub fn overview(folder: &Path) -> Result<Vec<Vec<String>>> {
    let results = Results::read(folder)?;
    let table = if content::is_planning(&results) {
        summary_table(&results, &planning::SUMMARY_COLUMNS)
    } else {
        summary_table(&results, &simulation::SUMMARY_COLUMNS)
    };
    Ok([vec![table.titles], table.rows].concat())
}
