//! The table that closes a study.

use crate::stats::Estimate;
use crate::study::{PointSummary, Summary};

const MAX_ROWS: usize = 60;

pub fn table(summary: &Summary) -> String {
    let points = &summary.points()[..summary.points().len().min(MAX_ROWS)];
    let mut columns: Vec<Vec<String>> = Vec::new();
    let mut add = |title: &str, cell: &dyn Fn(&PointSummary) -> Option<String>| {
        let cells: Vec<_> = points.iter().map(cell).collect();
        if cells.iter().any(Option::is_some) {
            columns.push(
                [title.to_owned()]
                    .into_iter()
                    .chain(cells.into_iter().map(|cell| cell.unwrap_or("-".to_owned())))
                    .collect(),
            );
        }
    };
    for key in summary.keys() {
        add(key.split_once('.').map_or(key, |(_, rest)| rest), &|point| point.setting(key));
    }
    add("blocking %", &|point| point.estimate("blocking").map(percent_with_interval));
    add("paired change", &|point| point.difference("blocking").map(percent_with_interval));
    add("connections", &|point| Some(format!("{:.1}", point.estimate("mean_connections")?.mean)));
    add("bandwidth", &|point| Some(format!("{:.1}", point.estimate("mean_bandwidth")?.mean)));
    add("saving %", &|point| Some(format!("{:.2}", 100.0 * point.estimate("mean_saving")?.mean)));

    let widths: Vec<usize> =
        columns.iter().map(|cells| cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0)).collect();
    let mut text = String::new();
    for row in 0..=points.len() {
        let cells: Vec<String> =
            columns.iter().zip(&widths).map(|(cells, width)| format!("{:>width$}", cells[row])).collect();
        text += &(cells.join("  ") + "\n");
    }
    if summary.points().len() > points.len() {
        text += &format!("... and {} more rows in summary.csv\n", summary.points().len() - points.len());
    }
    text
}

/// With enough decimals for two digits of the half-width.
fn percent_with_interval(estimate: Estimate) -> String {
    let mean = 100.0 * estimate.mean;
    let decimals = |size: f64| if size > 0.0 { (1.0 - size.log10().floor()).clamp(2.0, 10.0) as usize } else { 2 };
    match estimate.interval.map(|(low, high)| (100.0 * low, 100.0 * high)) {
        Some((0.0, high)) if mean == 0.0 && high > 0.0 => format!("< {high:.*}", decimals(high)),
        Some((low, high)) => {
            let half_width = f64::max(high - mean, mean - low);
            let decimals = decimals(half_width);
            format!("{mean:.decimals$} ± {half_width:.decimals$}")
        }
        None => format!("{mean:.*}", decimals(mean.abs())),
    }
}
