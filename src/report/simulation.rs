//! The figures of the models in which connections come and go.
//!
//! A figure or column for which a study has no values is left out.

use super::chart::{AS_IS, Content, Figure, Mark, PERCENT, Scale, ScaleKind};
use super::curves::{Curves, stated_load_label};
use super::events::{DefragEvents, saving_scale};
use super::over_time::OverTime;
use super::results::Results;
use super::summary_table::{SummaryColumn, summary_table};
use super::{event, fairness, floors, links, over_cycle};
use crate::error::Result;

const FIGURES: [&str; 22] = [
    "target-load",
    "load-by-moves",
    "blocking",
    "blocking-erlang",
    "bandwidth-blocking",
    "bandwidth-blocking-erlang",
    "load-over-cycle",
    "blocking-over-cycle",
    "blocking-by-size",
    "blocking-by-distance",
    "dropped",
    "fragmentation",
    "bandwidth",
    "bandwidth-over-time",
    "saving-per-event",
    "saving-by-budget",
    "gap",
    "gos",
    "shortest-path-share",
    "link-utilization",
    "busiest-links",
    "event",
];

pub const SUMMARY_COLUMNS: [SummaryColumn; 12] = [
    SummaryColumn::plain("Erlang at target", "target_erlangs"),
    SummaryColumn::percent("more traffic %", "load_gain"),
    SummaryColumn::percent("blocking %", "blocking"),
    SummaryColumn::percent("paired change", "blocking_diff"),
    SummaryColumn::percent("floor %", "blocking_floor"),
    SummaryColumn::percent("tightest cut %", "cut_blocking"),
    SummaryColumn::plain("dropped", "dropped"),
    SummaryColumn::plain("skipped moves", "skipped_moves"),
    SummaryColumn::plain("connections", "mean_connections"),
    SummaryColumn::percent("utilization %", "utilization"),
    SummaryColumn::percent("saving %", "mean_saving"),
    SummaryColumn::percent("fragmentation %", "mean_fragmentation"),
];

/// Keys that give a policy more or fewer moves.
const DOSES: [&str; 4] = [
    "defrag.move_cost",
    "defrag.period",
    "defrag.every",
    "defrag.max_reroutings",
];

const AT_OWN_LOAD: &str = "Each is at its own load, where it meets the blocking target";
const INTERVALS: &str = "Bars are 95% intervals.";

/// Whether [`content`] may have a figure of this name.
pub fn draws(name: &str) -> bool {
    FIGURES.contains(&name)
}

pub fn content(results: &Results) -> Result<Content> {
    let mut content = Content::default();
    let curves = Curves::of(results);
    let focus = curves.focus();
    let time = time_scale(results);
    let bandwidth = bandwidth_scale(results);

    plot_target_load(results, &curves, &mut content);
    plot_load_by_moves(results, &mut content);
    let charts_of_the_load = content.charts.len();
    plot_blocking(results, &curves, "", &mut content);
    // Under a target, the load factor is only where the search starts.
    if !results.has_metric("target_erlangs")
        && let Some(over_erlangs) = Curves::over_erlangs(results)
    {
        plot_blocking(results, &over_erlangs, "-erlang", &mut content);
    }
    plot_dropped(&curves, &mut content);
    over_cycle::plot(results, &focus, &time, &mut content)?;
    plot_mean_bandwidth(&curves, &bandwidth, &mut content);
    fairness::plot_by_size(results, &focus, &mut content)?;
    fairness::plot_by_distance(results, &focus, &mut content)?;

    let events = DefragEvents::read(results, &focus)?;
    let over_time = OverTime::read(results, &focus)?;
    over_time.plot_bandwidth(&events.teeth(), &time, &bandwidth, &mut content);
    events.plot_savings_over_time(&time, &mut content);
    match Curves::over(results, "defrag.max_reroutings") {
        Some(by_budget) => plot_mean_saving(&by_budget, &mut content),
        None => events.plot_savings_by_reroutings(&mut content),
    }
    events.plot_gaps(&curves, &mut content);
    over_time.plot_shares(&time, grade_of_service_scale(results), &mut content);

    content
        .tables
        .push(summary_table(results, &SUMMARY_COLUMNS));
    links::plot(results, &focus, &mut content)?;
    event::draw(results, &mut content)?;
    // A policy that carries more would otherwise seem to waste bandwidth.
    if results.has_metric("target_erlangs") && results.points.len() > 1 {
        for chart in &mut content.charts[charts_of_the_load..] {
            chart.footnotes.push(AT_OWN_LOAD.to_owned());
        }
    }
    Ok(content)
}

fn plot_target_load(results: &Results, curves: &Curves<'_>, content: &mut Content) {
    let figure = Figure {
        name: "target-load",
        title: "Load at the blocking target",
        caption: INTERVALS,
        y: Scale::new(stated_load_label(results), ScaleKind::Linear),
    };
    curves.plot_metric(content, figure, "target_erlangs", AS_IS);
}

/// Only for a study with a target in which something moves.
fn plot_load_by_moves(results: &Results, content: &mut Content) {
    let moves_at = |point| {
        let moves = results.estimate(point, "reroutings")?.mean;
        Some(PERCENT * moves / results.estimate(point, "offered")?.mean)
    };
    if !(0..results.points.len()).any(|point| moves_at(point) > Some(0.0)) {
        return;
    }
    let figure = Figure {
        name: "load-by-moves",
        title: "Carried load against moves, at the blocking target",
        caption: INTERVALS,
        y: Scale::new("Carried load (Erlang)", ScaleKind::Linear),
    };
    let x = Scale::new("Moves per 100 requests", ScaleKind::FromZero);
    Curves::joined(results, x, |key| DOSES.contains(&key)).plot(content, figure, |_, point| {
        results.estimate(point, "target_erlangs")?;
        let carried = results.estimate(point, "mean_connections")?;
        Some(Mark::of(moves_at(point)?, carried))
    });
}

/// `ending` tells the names of these figures from those over another axis.
fn plot_blocking(results: &Results, curves: &Curves<'_>, ending: &str, content: &mut Content) {
    let points = 0..results.points.len();
    let mut estimates = points.filter_map(|point| results.estimate(point, "blocking"));
    let mut caption = INTERVALS.to_owned();
    if estimates.any(|blocking| blocking.mean == 0.0) {
        caption += " An arrow marks the upper limit where no request was blocked.";
    }
    let figure = Figure {
        name: &format!("blocking{ending}"),
        title: "Blocking",
        caption: &caption,
        y: Scale::new("Blocking (share of requests)", ScaleKind::Log),
    };
    floors::plot_blocking(results, curves, &figure, content);

    if (0..results.points.len()).any(|point| sizes_matter(results, point)) {
        let figure = Figure {
            name: &format!("bandwidth-blocking{ending}"),
            title: "Bandwidth blocking",
            y: Scale::new("Blocking (share of bandwidth)", ScaleKind::Log),
            ..figure
        };
        curves.plot_metric(content, figure, "bandwidth_blocking", AS_IS);
    }
}

/// With requests of one size, the two kinds of blocking differ only by rounding.
fn sizes_matter(results: &Results, point: usize) -> bool {
    const ROUNDING: f64 = 1e-6;
    let mean = |metric| Some(results.estimate(point, metric)?.mean);
    let both = mean("blocking").zip(mean("bandwidth_blocking"));
    both.is_some_and(|(of_requests, of_bandwidth)| {
        (of_requests - of_bandwidth).abs() > ROUNDING * of_requests
    })
}

fn plot_dropped(curves: &Curves<'_>, content: &mut Content) {
    let figure = Figure {
        name: "dropped",
        title: "Connections lost to failures",
        caption: INTERVALS,
        y: Scale::new("Lost connections in a run", ScaleKind::FromZero),
    };
    curves.plot_metric(content, figure, "dropped", AS_IS);
}

fn plot_mean_bandwidth(curves: &Curves<'_>, bandwidth: &Scale, content: &mut Content) {
    let figure = Figure {
        name: "bandwidth",
        title: "Mean bandwidth in use",
        caption: INTERVALS,
        y: bandwidth.clone(),
    };
    curves.plot_metric(content, figure, "mean_bandwidth", AS_IS);
}

fn plot_mean_saving(by_budget: &Curves<'_>, content: &mut Content) {
    let figure = Figure {
        name: "saving-by-budget",
        title: "Saving against the move limit",
        caption: INTERVALS,
        y: saving_scale(),
    };
    by_budget.plot_metric(content, figure, "mean_saving", PERCENT);
}

fn bandwidth_scale(results: &Results) -> Scale {
    let unit = match results.setting("model").as_str() {
        Some("wavelength") => "wavelength-links",
        Some("flexgrid") => "slot-links",
        _ => "capacity units × hops",
    };
    Scale::new(format!("Bandwidth ({unit})"), ScaleKind::Linear)
}

fn time_scale(results: &Results) -> Scale {
    let unit = match results.setting("traffic.holding.mean").as_f64() {
        _ if has_adds_and_drops(results) => "ADD and DROP requests".to_owned(),
        Some(1.0) => "mean holding times".to_owned(),
        Some(mean) => format!("the mean holding time is {mean}"),
        None => "the scenario's unit".to_owned(),
    };
    Scale::new(format!("Time ({unit})"), ScaleKind::Linear)
}

fn grade_of_service_scale(results: &Results) -> Scale {
    if has_adds_and_drops(results) {
        Scale::new("Live (% of the initial demands)", ScaleKind::Linear)
    } else {
        Scale::new("Grade of service (%)", ScaleKind::Percent)
    }
}

fn has_adds_and_drops(results: &Results) -> bool {
    results.setting("traffic.process").as_str() == Some("add-drop")
}
