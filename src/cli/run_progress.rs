//! The progress bar of `run`, and the count of its runs.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::console::{counted, warn};
use crate::study::{Progress, RunTally};

/// The bar counts in whole ticks, and also shows how far a run has come.
const TICKS_PER_RUN: f64 = 1000.0;
/// The times on the bar go on even while no run reports.
const REDRAW_INTERVAL: Duration = Duration::from_millis(500);
const BAR_TEMPLATE: &str = "{msg} {wide_bar} {percent:>3}%  {elapsed} gone, {eta} left";

/// indicatif draws nothing unless standard error is a terminal.
pub fn progress_bar() -> ProgressBar {
    let style =
        ProgressStyle::with_template(BAR_TEMPLATE).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(1).with_style(style);
    bar.enable_steady_tick(REDRAW_INTERVAL);
    bar
}

/// Adds to the tally, and brings the bar up to date.
pub fn show(progress: Progress, tally: &mut RunTally, bar: &ProgressBar) {
    tally.record(progress);
    match progress {
        Progress::Found { .. } => {
            if let Some(text) = tally.warning_of_damage() {
                bar.suspend(|| warn(&text));
            }
        }
        Progress::Planned(_) => {
            bar.set_length((tally.planned as f64 * TICKS_PER_RUN) as u64);
            bar.set_message(counted(tally.planned, "run"));
        }
        Progress::Advanced(_) => bar.set_position((tally.done * TICKS_PER_RUN) as u64),
    }
}

/// The work in words, as in "6 runs in 1.5 s, 2 reused".
pub fn describe(tally: &RunTally, elapsed: Duration) -> String {
    let runs = counted(tally.planned, "run");
    let mut text = format!("{runs} in {:.1} s", elapsed.as_secs_f64());
    if tally.reused > 0 {
        text += &format!(", {} reused", tally.reused);
    }
    text
}
