//! Picks what a report shows by the kind of its model.

use super::chart::{Content, Picture};
use super::results::Results;
use super::{planning, simulation, svg};
use crate::error::Result;
use crate::scenario::plan_metrics;

pub fn of(results: &Results) -> Result<Content> {
    if is_planning(results) {
        planning::content(results)
    } else {
        simulation::content(results)
    }
}

/// The charts, and then the other pictures.
pub fn drawn(content: &Content) -> Result<Vec<Picture>> {
    let mut pictures = Vec::new();
    for chart in &content.charts {
        pictures.push(Picture {
            name: chart.name.clone(),
            title: chart.title.clone(),
            caption: chart.caption.clone(),
            svg: svg::draw(chart)?,
            is_wide: false,
        });
    }
    pictures.extend(content.pictures.iter().cloned());
    Ok(pictures)
}

pub fn is_planning(results: &Results) -> bool {
    results.has_metric(plan_metrics::SOLVED_SHARE)
}
