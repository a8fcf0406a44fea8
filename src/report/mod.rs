//! Figures and one HTML page, drawn from the CSV files of a result folder.
//!
//! `results` reads the tables. `simulation` or `planning` decides what to show of them, as the
//! plain values of `chart`: either `curves` of means over a swept key, or the details of a few
//! sweep points in `focus`. `svg` then draws each chart, and `page` puts all on one page.

mod axis;
mod by_period;
mod chart;
mod content;
mod curves;
mod event;
mod events;
mod fairness;
mod files;
mod floors;
mod focus;
mod labels;
mod legend;
mod links;
mod over_cycle;
mod over_time;
mod page;
mod pen;
mod planning;
#[cfg(feature = "python")]
pub mod preview;
mod results;
mod simulation;
mod summary_table;
mod svg;
#[cfg(test)]
mod tests;
mod thinned;
mod wording;

use std::fs;
use std::path::{Path, PathBuf};

pub use event::{EVENT_FILES, EVENT_PLAN_FILE, EVENT_STATE_FILE};
pub use files::files;
pub use labels::short_key;
pub use wording::values as values_in_words;

use crate::error::{Error, Result};
use crate::formats::durable;
use files::{FIGURE_FOLDER, PAGE_FILE};
use results::Results;

/// Draws the results in `tables` into `out`, and returns the path of the page.
pub fn draw(tables: &Path, out: &Path) -> Result<PathBuf> {
    let results = Results::read(tables)?;
    let content = content::of(&results)?;
    let pictures = content::drawn(&content)?;

    for name in files(out) {
        let old_file = out.join(name);
        fs::remove_file(&old_file).map_err(|error| Error::output(&old_file, error))?;
    }
    for picture in &pictures {
        write_whole(
            &out.join(FIGURE_FOLDER).join(picture.file_name()),
            &picture.svg,
        )?;
    }
    let page = out.join(PAGE_FILE);
    write_whole(&page, &page::html(&results, &content, &pictures))?;
    Ok(page)
}

fn write_whole(path: &Path, text: &str) -> Result<()> {
    durable::replace(path, text).map_err(|error| Error::output(path, error))
}
