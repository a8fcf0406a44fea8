//! The parts of a report that a notebook shows. Nothing is written to the folder.

use std::path::Path;

use super::results::Results;
use super::summary_table::summary_table;
use super::{content, planning, simulation, svg};
use crate::error::Result;

/// The name and the SVG of each figure, in the order of the page.
pub fn figures(folder: &Path) -> Result<Vec<(String, String)>> {
    let charts = content::of(&Results::read(folder)?)?.charts;
    let drawings = charts
        .iter()
        .map(|chart| Ok((chart.name.clone(), svg::draw(chart)?)));
    drawings.collect()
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
