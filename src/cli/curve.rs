//! The table that closes a study: a row for each sweep point, with its main results.
//!
//! The columns of all models are tried, and those in which no point has a value are left out.

use crate::report::{short_key, values_in_words};
use crate::scenario::{TargetLoad, plan_metrics};
use crate::study::{BLOCKING_FLOOR, CUT_BLOCKING, PointSummary, Summary};

const MAX_ROWS: usize = 60;
const PERCENT: f64 = 100.0;

/// A column that shows the mean of a metric, without its interval.
struct MeanColumn {
    title: &'static str,
    metric: &'static str,
    /// What the mean is multiplied by.
    scale: f64,
    decimals: usize,
}

impl MeanColumn {
    const fn new(title: &'static str, metric: &'static str) -> Self {
        Self {
            title,
            metric,
            scale: 1.0,
            decimals: 2,
        }
    }

    const fn in_percent(self) -> Self {
        Self {
            scale: PERCENT,
            ..self
        }
    }

    const fn with_decimals(self, decimals: usize) -> Self {
        Self { decimals, ..self }
    }

    fn cell(&self, point: &PointSummary) -> Option<String> {
        let value = self.scale * point.estimate(self.metric)?.mean;
        Some(format!("{value:.decimals$}", decimals = self.decimals))
    }
}

const PLANNING_COLUMNS: &[MeanColumn] = &[
    MeanColumn::new("solved %", plan_metrics::SOLVED_SHARE).in_percent(),
    MeanColumn::new("objective", plan_metrics::MEAN_OBJECTIVE),
    MeanColumn::new("gap %", plan_metrics::MEAN_GAP).in_percent(),
    // Of a layout.
    MeanColumn::new("hops", plan_metrics::MEAN_HOPS),
    MeanColumn::new("paths", plan_metrics::MEAN_PATHS),
    MeanColumn::new("hops added", plan_metrics::HOPS_ADDED),
    // Of a virtual topology.
    MeanColumn::new("wavelength-links", "mean_wavelength_links"),
    MeanColumn::new("lightpaths", "mean_lightpaths"),
    MeanColumn::new("max load", "mean_max_link_load"),
    MeanColumn::new("hops", "mean_average_hops"),
    MeanColumn::new("lightpath changes", "lightpath_changes"),
    MeanColumn::new("routing changes", "routing_changes"),
];

const SIMULATION_COLUMNS: &[MeanColumn] = &[
    MeanColumn::new("floor %", BLOCKING_FLOOR)
        .in_percent()
        .with_decimals(3),
    MeanColumn::new("cut %", CUT_BLOCKING)
        .in_percent()
        .with_decimals(3),
    MeanColumn::new("dropped", "dropped").with_decimals(1),
    MeanColumn::new("skipped moves", "skipped_moves").with_decimals(1),
    MeanColumn::new("connections", "mean_connections").with_decimals(1),
    MeanColumn::new("bandwidth", "mean_bandwidth").with_decimals(1),
    MeanColumn::new("saving %", "mean_saving").in_percent(),
];

pub fn table(summary: &Summary) -> String {
    let point_count = summary.points().len();
    let row_count = point_count.min(MAX_ROWS);
    let mut table = ClosingTable {
        points: &summary.points()[..row_count],
        columns: Vec::new(),
    };
    for key in summary.keys() {
        table.add_key(key);
    }
    table.add_replications();
    table.add_main_result();
    table.add_moves();
    table.add_means();

    let mut text = table.text();
    if point_count > row_count {
        let left_out = point_count - row_count;
        text += &format!("... and {left_out} more rows in summary.csv\n");
    }
    text
}

struct ClosingTable<'a> {
    points: &'a [PointSummary],
    /// Each has its title and then a cell for each point, all of one width.
    columns: Vec<Vec<String>>,
}

impl ClosingTable<'_> {
    /// Adds a column, unless no point has a value for it.
    fn add(&mut self, title: &str, cell_of: impl Fn(&PointSummary) -> Option<String>) {
        self.add_values(title, self.points.iter().map(cell_of).collect());
    }

    fn add_key(&mut self, key: &str) {
        let settings: Vec<String> = self
            .points
            .iter()
            .filter_map(|point| point.setting(key))
            .collect();
        let cells: Vec<&str> = settings.iter().map(String::as_str).collect();
        let values = values_in_words(key, &cells).into_iter();
        self.add_values(short_key(key), values.map(Some).collect());
    }

    fn add_values(&mut self, title: &str, values: Vec<Option<String>>) {
        if values.iter().all(Option::is_none) {
            return;
        }
        let mut cells = vec![title];
        cells.extend(values.iter().map(|value| value.as_deref().unwrap_or("-")));
        let lengths = cells.iter().map(|cell| cell.chars().count());
        let width = lengths.max().unwrap_or(0);
        let aligned = cells.iter().map(|cell| format!("{cell:>width$}"));
        self.columns.push(aligned.collect());
    }

    /// The number of runs is of interest only if it differs between the points.
    fn add_replications(&mut self) {
        let points = self.points;
        let differs = |point: &PointSummary| point.replications() != points[0].replications();
        if points.iter().any(differs) {
            self.add("runs", |point| Some(point.replications().to_string()));
        }
    }

    /// The load at the target or else the blocking, each with its interval and its change from the
    /// baseline.
    fn add_main_result(&mut self) {
        let has_target = |point: &PointSummary| point.estimate(TargetLoad::ERLANGS).is_some();
        if self.points.iter().any(has_target) {
            self.add("Erlang at target", |point| {
                Some(point.estimate(TargetLoad::ERLANGS)?.text(1.0))
            });
            self.add("more traffic %", |point| {
                Some(point.estimate("load_gain")?.text(PERCENT))
            });
        } else {
            self.add("blocking %", |point| {
                Some(point.estimate("blocking")?.text(PERCENT))
            });
            self.add("paired change", |point| {
                Some(point.difference("blocking")?.text(PERCENT))
            });
            self.add_bandwidth_blocking();
        }
    }

    /// Only on a flexible grid, where large requests are blocked far more often than small ones.
    fn add_bandwidth_blocking(&mut self) {
        self.add("of bandwidth %", |point| {
            // No other model has this metric.
            point.estimate("mean_fragmentation")?;
            Some(point.estimate("bandwidth_blocking")?.text(PERCENT))
        });
    }

    /// The moves for 100 requests, if any point has some.
    fn add_moves(&mut self) {
        let moves_at = |point: &PointSummary| {
            let per_request = point.estimate("reroutings")?.mean / point.estimate("offered")?.mean;
            Some(PERCENT * per_request).filter(|moves| moves.is_finite())
        };
        if self.points.iter().any(|point| moves_at(point) > Some(0.0)) {
            self.add("moves/100", |point| {
                Some(format!("{:.1}", moves_at(point)?))
            });
        }
    }

    fn add_means(&mut self) {
        // A simulation has `mean_hops` too, but does not show it.
        let is_planned =
            |point: &PointSummary| point.estimate(plan_metrics::SOLVED_SHARE).is_some();
        for column in PLANNING_COLUMNS {
            self.add(column.title, |point| {
                if is_planned(point) {
                    column.cell(point)
                } else {
                    None
                }
            });
        }
        for column in SIMULATION_COLUMNS {
            self.add(column.title, |point| column.cell(point));
        }
    }

    fn text(&self) -> String {
        let mut text = String::new();
        for row in 0..=self.points.len() {
            let cells: Vec<&str> = self.columns.iter().map(|cells| &cells[row][..]).collect();
            text += &cells.join("  ");
            text.push('\n');
        }
        text
    }
}
