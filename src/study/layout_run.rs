//! Steps the layout model through its periods, and writes their rows.

use std::time::Instant;

use super::periods::PeriodTotals;
use super::record::Outcome;
use super::rows::Rows;
use super::tables::{
    LayoutFigures, LayoutPeriodRow, PathRow, PeriodResult, TimingRow, Transition, TransitionRow,
};
use crate::error::Result;
use crate::layout::{Layout, LayoutPlanner};
use crate::scenario::{Planning, plan_metrics};
use crate::solver::Interruption;
use crate::traffic::stream;

/// `progress` takes the share of the run that is done.
pub(super) fn run(
    planning: &Planning,
    planner: &LayoutPlanner,
    replication: u64,
    rows: &mut Rows<'_>,
    progress: &mut dyn FnMut(f64),
) -> Result<Outcome> {
    let network = &planner.network;
    let class_names = &planning.series.classes;
    let mut rng = stream(planning.seed, replication, "tabu");
    let mut totals = PeriodTotals::default();
    // A period without a layout leaves the one before in operation.
    let mut last: Option<Layout> = None;
    for (period, demands) in planning.periods(replication).enumerate() {
        Interruption::of_this_thread().check()?;
        let started = Instant::now();
        let planned = planner.plan(&demands, last.as_ref(), &mut rng)?;
        let wall_time = started.elapsed();
        rows.add(TimingRow::of_optimizer(Some(period as f64), wall_time))?;

        let objective = planned.layout.as_ref().map(|layout| layout.objective);
        let status = planned.status;
        let result = PeriodResult::new(period, &demands, status, objective, planned.lower_bound);
        let mut figures = LayoutFigures::default();
        if let Some(layout) = planned.layout {
            let transition = find_transition(planner, last.as_ref(), &layout)?;
            figures = LayoutFigures::new(&layout, last.as_ref(), &planner.capacities, &transition);
            for (path, &delay_us) in layout.paths.iter().zip(&layout.delays_us) {
                rows.add(PathRow::new(network, class_names, period, path, delay_us))?;
            }
            if let Transition::Ordered(moves) = &transition {
                for (step, change) in moves.iter().enumerate() {
                    let row = TransitionRow::new(network, class_names, period, step, change);
                    rows.add(row)?;
                }
            }
            last = Some(layout);
        }
        totals.add_period(status, &result);
        add_figures(&mut totals, &figures);
        rows.add(LayoutPeriodRow(result, figures))?;
        progress((period + 1) as f64 / planning.series.period_count() as f64);
    }
    Ok(totals.into_outcome())
}

fn find_transition(
    planner: &LayoutPlanner,
    last: Option<&Layout>,
    next: &Layout,
) -> Result<Transition> {
    let Some(last) = last else {
        return Ok(Transition::NotNeeded);
    };
    let moves = planner.transition(last, next)?;
    Ok(moves.map_or(Transition::NotFound, Transition::Ordered))
}

fn add_figures(totals: &mut PeriodTotals, figures: &LayoutFigures) {
    totals.add_to_mean(plan_metrics::MEAN_HOPS, figures.hops);
    totals.add_to_mean(plan_metrics::MEAN_PATHS, figures.paths);
    totals.add_to_maximum(plan_metrics::MAX_DELAY_US, figures.max_delay_us);
    totals.add_to_sum(plan_metrics::HOPS_ADDED, figures.hops_added);
    totals.add_to_sum(plan_metrics::PATHS_ADDED, figures.paths_added);
}
