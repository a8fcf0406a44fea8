//! The figures of single defragmentations, from `defrags.csv`.

use super::chart::{Content, Figure, Mark, PERCENT, Scale, ScaleKind, SeriesStyle};
use super::curves::Curves;
use super::focus::Focus;
use super::over_time::{Teeth, Tooth};
use super::results::{Results, number};
use super::thinned::{MOST_KEPT, Thinned};
use crate::error::Result;
use crate::stats::{Estimate, RunningMean};

const COLUMNS: [&str; 6] = [
    "time",
    "bandwidth_before",
    "bandwidth_after",
    "saving",
    "reroutings",
    "gap",
];

pub fn saving_scale() -> Scale {
    Scale::new("Bandwidth saved (%)", ScaleKind::FromZero)
}

pub struct DefragEvents<'a> {
    focus: &'a Focus,
    /// For each point in focus.
    in_focus: Vec<PointEvents>,
    /// For every sweep point.
    gaps: Vec<RunGaps>,
}

#[derive(Default)]
struct PointEvents {
    /// These two are of the first run that has a defragmentation.
    teeth: Teeth,
    savings_over_time: Thinned<Mark>,
    /// Of all runs.
    savings_by_reroutings: Thinned<Mark>,
}

/// The mean gap in each run of a sweep point.
#[derive(Clone, Default)]
struct RunGaps {
    means: Vec<RunningMean>,
    /// The run of the last mean.
    last_run: Option<u64>,
}

impl RunGaps {
    fn add(&mut self, run: u64, gap: f64) {
        if self.last_run != Some(run) {
            self.last_run = Some(run);
            self.means.push(RunningMean::default());
        }
        if let Some(mean) = self.means.last_mut() {
            mean.add(gap);
        }
    }

    fn estimate(&self) -> Option<Estimate> {
        let means: Vec<f64> = self.means.iter().map(|mean| mean.value()).collect();
        Estimate::of_samples(&means)
    }
}

impl<'a> DefragEvents<'a> {
    pub fn read(results: &Results, focus: &'a Focus) -> Result<Self> {
        let mut in_focus: Vec<PointEvents> = focus.empty_data();
        let mut gaps = vec![RunGaps::default(); results.points.len()];
        results.scan("defrags.csv", COLUMNS, |row| {
            let [time, before, after, saving, reroutings, gap] = row.cells.map(number);
            if !gap.is_nan() {
                gaps[row.point].add(row.run, gap);
            }
            let Some(position) = focus.position_of(row.point) else {
                return;
            };
            let events = &mut in_focus[position];
            let percent = PERCENT * saving;
            let mark = Mark::at(reroutings, percent);
            events.savings_by_reroutings.push(mark);
            let first_run = *events.teeth.run.get_or_insert(row.run);
            if row.run == first_run {
                events.savings_over_time.push(Mark::at(time, percent));
                events.teeth.push(Tooth {
                    time,
                    before,
                    after,
                });
            }
        })?;
        Ok(Self {
            focus,
            in_focus,
            gaps,
        })
    }

    /// Those of each point in focus.
    pub fn teeth(&self) -> Vec<&Teeth> {
        self.in_focus.iter().map(|events| &events.teeth).collect()
    }

    pub fn plot_savings_over_time(&self, time: &Scale, content: &mut Content) {
        let figure = Figure {
            name: "saving-per-event",
            title: "Saving per defragmentation",
            caption: &format!("The first replication; at most {MOST_KEPT} events of each."),
            y: saving_scale(),
        };
        let marks_at = |position: usize| self.in_focus[position].savings_over_time.kept.clone();
        self.focus.plot(
            content,
            figure,
            time.clone(),
            SeriesStyle::Markers,
            marks_at,
        );
    }

    pub fn plot_savings_by_reroutings(&self, content: &mut Content) {
        let figure = Figure {
            name: "saving-by-budget",
            title: "Saving against moves",
            caption: "A mark for each event. A sweep over defrag.max_reroutings gives the curve.",
            y: saving_scale(),
        };
        let x = Scale::new("Moves of the event", ScaleKind::Counted);
        let marks_at = |position: usize| self.in_focus[position].savings_by_reroutings.kept.clone();
        self.focus
            .plot(content, figure, x, SeriesStyle::Markers, marks_at);
    }

    pub fn plot_gaps(&self, curves: &Curves<'_>, content: &mut Content) {
        let figure = Figure {
            name: "gap",
            title: "Gap to the lower bound",
            caption: "The mean over the events, to each optimizer's own bound. \
                      Bars are 95% intervals across runs.",
            y: Scale::new("Gap (% of each one's own bound)", ScaleKind::FromZero),
        };
        curves.plot(content, figure, |x, point| {
            let mut mark = Mark::of(x, self.gaps[point].estimate()?.scaled(PERCENT));
            // No gap is negative.
            mark.interval = mark.interval.map(|(low, high)| (low.max(0.0), high));
            Some(mark)
        });
    }
}
