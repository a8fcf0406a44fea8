//! The figures of the models that plan for a series of matrices.
//!
//! A figure or column of one planning model has no values in the other, and is then left out.

use super::by_period;
use super::chart::{AS_IS, Content, Figure, Mark, PERCENT, Scale, ScaleKind};
use super::curves::Curves;
use super::results::Results;
use super::summary_table::{SummaryColumn, summary_table};
use crate::error::Result;
use crate::scenario::plan_metrics;

pub const SUMMARY_COLUMNS: [SummaryColumn; 13] = [
    SummaryColumn::percent("solved %", plan_metrics::SOLVED_SHARE),
    SummaryColumn::plain("objective", plan_metrics::MEAN_OBJECTIVE),
    SummaryColumn::percent("gap %", plan_metrics::MEAN_GAP),
    SummaryColumn::plain("hops", plan_metrics::MEAN_HOPS),
    SummaryColumn::plain("paths", plan_metrics::MEAN_PATHS),
    SummaryColumn::plain("hops added", plan_metrics::HOPS_ADDED),
    SummaryColumn::plain("paths added", plan_metrics::PATHS_ADDED),
    SummaryColumn::plain("wavelength-links", "mean_wavelength_links"),
    SummaryColumn::plain("lightpaths", "mean_lightpaths"),
    SummaryColumn::plain("max load", "mean_max_link_load"),
    SummaryColumn::plain("hops", "mean_average_hops"),
    SummaryColumn::plain("lightpath changes", "lightpath_changes"),
    SummaryColumn::plain("routing changes", "routing_changes"),
];

/// Whether [`content`] may have a figure of this name.
pub fn draws(name: &str) -> bool {
    ["front", "feasibility", "objective"].contains(&name) || by_period::draws(name)
}

pub fn content(results: &Results) -> Result<Content> {
    let mut content = Content::default();
    let curves = Curves::of(results);
    plot_front(results, &mut content);
    by_period::plot(results, &curves.focus(), &mut content)?;
    let by_delay_limit = Curves::over(results, "plan.max_delay_us");
    plot_feasibility(by_delay_limit.as_ref().unwrap_or(&curves), &mut content);
    plot_objective(results, &curves, &mut content);
    content
        .tables
        .push(summary_table(results, &SUMMARY_COLUMNS));
    Ok(content)
}

fn plot_front(results: &Results, content: &mut Content) {
    let figure = Figure {
        name: "front",
        title: "Resources against changes",
        caption: "One mark for each sweep point, at its means. \
                  A sweep over plan.limit draws the front.",
        y: Scale::new("Wavelength-links lit in a period", ScaleKind::Linear),
    };
    let x = Scale::new("Lightpath changes (wavelength-links)", ScaleKind::FromZero);
    Curves::joined(results, x, |key| key.starts_with("plan.limit.")).plot(
        content,
        figure,
        |_, point| {
            let changes = results.estimate(point, "lightpath_changes")?;
            let lit = results.estimate(point, "mean_wavelength_links")?;
            Some(Mark::at(changes.mean, lit.mean))
        },
    );
}

fn plot_feasibility(curves: &Curves<'_>, content: &mut Content) {
    let figure = Figure {
        name: "feasibility",
        title: "Periods with a solution",
        caption: "Bars are 95% intervals across replications.",
        y: Scale::new("Solved (% of periods)", ScaleKind::Percent),
    };
    curves.plot_metric(content, figure, plan_metrics::SOLVED_SHARE, PERCENT);
}

fn plot_objective(results: &Results, curves: &Curves<'_>, content: &mut Content) {
    let label = match results.setting("plan.objective").as_str() {
        Some(name) => format!("Objective ({name})"),
        None => "Objective (each in its own unit)".to_owned(),
    };
    let figure = Figure {
        name: "objective",
        title: "Mean objective",
        caption: "Over the periods that each run solved. \
                  Bars are 95% intervals across replications.",
        y: Scale::new(label, ScaleKind::Linear),
    };
    curves.plot_metric(content, figure, plan_metrics::MEAN_OBJECTIVE, AS_IS);
}
