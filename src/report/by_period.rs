//! The figures that follow a planning model through its periods, from `periods.csv`.

use std::collections::BTreeMap;

use super::chart::{Content, Figure, Mark, Scale, ScaleKind, SeriesStyle};
use super::focus::Focus;
use super::results::{Results, number};
use super::thinned::MOST_KEPT;
use crate::error::Result;
use crate::scenario::plan_metrics;
use crate::stats::RunningMean;

/// The figure of one column.
struct PeriodFigure {
    name: &'static str,
    title: &'static str,
    column: &'static str,
    y_label: &'static str,
    /// Whether it shows the sum over the periods so far.
    accumulates: bool,
}

const OF_LAYOUTS: [PeriodFigure; 5] = [
    PeriodFigure {
        name: "hops-by-period",
        title: "Hops",
        column: "hops",
        y_label: "Hops of all used paths",
        accumulates: false,
    },
    PeriodFigure {
        name: "paths-by-period",
        title: "Paths",
        column: "paths",
        y_label: "Used paths",
        accumulates: false,
    },
    PeriodFigure {
        name: "delay-by-period",
        title: "Delay of the slowest path",
        column: "max_delay_us",
        y_label: "Largest path delay (µs)",
        accumulates: false,
    },
    PeriodFigure {
        name: "hops-added",
        title: "Accumulated additions of hops",
        column: "hops_added",
        y_label: "Hops added since period 0",
        accumulates: true,
    },
    PeriodFigure {
        name: "paths-added",
        title: "Accumulated additions of paths",
        column: "paths_added",
        y_label: "Paths added since period 0",
        accumulates: true,
    },
];

const OF_TOPOLOGIES: [PeriodFigure; 6] = [
    PeriodFigure {
        name: "wavelength-links-by-period",
        title: "Wavelength-links",
        column: "wavelength_links",
        y_label: "Wavelength-links lit",
        accumulates: false,
    },
    PeriodFigure {
        name: "lightpaths-by-period",
        title: "Lightpaths",
        column: "lightpaths",
        y_label: "Lightpaths",
        accumulates: false,
    },
    PeriodFigure {
        name: "max-link-load-by-period",
        title: "Load of the fullest link",
        column: "max_link_load",
        y_label: "Largest link load (lightpaths)",
        accumulates: false,
    },
    PeriodFigure {
        name: "average-hops-by-period",
        title: "Virtual hops",
        column: "average_hops",
        y_label: "Mean hops of the traffic (lightpaths)",
        accumulates: false,
    },
    PeriodFigure {
        name: "lightpath-changes",
        title: "Accumulated lightpath changes",
        column: "lightpath_changes",
        y_label: "Wavelength-links changed so far",
        accumulates: true,
    },
    PeriodFigure {
        name: "routing-changes",
        title: "Accumulated routing changes",
        column: "routing_changes",
        y_label: "Flow changed so far (unit of the demands)",
        accumulates: true,
    },
];

/// The mean over the replications in each period.
type PeriodMeans = BTreeMap<u64, RunningMean>;

/// Whether [`plot`] may add a figure of this name.
pub fn draws(name: &str) -> bool {
    let mut figures = OF_LAYOUTS.iter().chain(&OF_TOPOLOGIES);
    figures.any(|figure| figure.name == name)
}

pub fn plot(results: &Results, focus: &Focus, content: &mut Content) -> Result<()> {
    let is_layout = results.has_metric(plan_metrics::MEAN_HOPS);
    let figures: &[PeriodFigure] = if is_layout {
        &OF_LAYOUTS
    } else {
        &OF_TOPOLOGIES
    };
    for figure in figures {
        let Some(means) = figure.read_means(results, focus)? else {
            continue;
        };
        // A single period has no course, and the summary has its values.
        let mut periods = means.iter().flat_map(BTreeMap::keys);
        if periods.any(|&period| period > 0) {
            let x = Scale::new("Period", ScaleKind::Counted);
            let marks_at = |position: usize| marks(&means[position]);
            focus.plot(content, figure.figure(), x, SeriesStyle::Both, marks_at);
        }
    }
    Ok(())
}

impl PeriodFigure {
    /// Those of each point in focus; `None` if the whole column is empty.
    fn read_means(&self, results: &Results, focus: &Focus) -> Result<Option<Vec<PeriodMeans>>> {
        let mut means: Vec<PeriodMeans> = focus.empty_data();
        let mut has_values = false;
        let mut current_run = None;
        let mut sum_in_run = 0.0;
        results.scan("periods.csv", ["period", self.column], |row| {
            let [period, value] = row.cells.map(number);
            if current_run != Some(row.run) {
                current_run = Some(row.run);
                sum_in_run = 0.0;
            }
            if !value.is_nan() {
                has_values = true;
                sum_in_run += value;
            }
            let shown = if self.accumulates { sum_in_run } else { value };
            if let Some(position) = focus.position_of(row.point)
                && !shown.is_nan()
            {
                means[position].entry(period as u64).or_default().add(shown);
            }
        })?;
        Ok(has_values.then_some(means))
    }

    fn figure(&self) -> Figure<'static> {
        let of_values = Figure {
            name: self.name,
            title: self.title,
            caption: "The mean over the replications that solved the period.",
            y: Scale::new(self.y_label, ScaleKind::Linear),
        };
        if !self.accumulates {
            return of_values;
        }
        Figure {
            caption: "The mean over the replications.",
            y: Scale::new(self.y_label, ScaleKind::FromZero),
            ..of_values
        }
    }
}

fn marks(means: &PeriodMeans) -> Vec<Mark> {
    let stride = means.len().div_ceil(MOST_KEPT).max(1);
    let shown = means.iter().step_by(stride);
    shown
        .map(|(&period, mean)| Mark::at(period as f64, mean.value()))
        .collect()
}
