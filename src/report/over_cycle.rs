//! The figures of load and blocking over the cycle of traffic that changes.
//!
//! The samples of `timeseries.csv` are *folded*: the cycle is cut into equal parts, and each sample
//! is added to the part that holds the middle of its time, whatever its cycle and its replication.

use super::chart::{
    Chart, ChartSeries, Content, Figure, Mark, PERCENT, Scale, ScaleKind, SeriesStyle,
};
use super::focus::Focus;
use super::results::{Results, number};
use crate::error::Result;
use crate::scenario::SimulationSetup;

const FILE: &str = "timeseries.csv";
/// Fewer parts show no course. More than those of five minutes in a day only show more noise.
const LEAST_PARTS: f64 = 2.0;
const MOST_PARTS: f64 = 288.0;
const CAPTION: &str = "Over all measured cycles and replications.";

/// Sums over the samples of one part of the cycle.
#[derive(Clone, Default)]
struct CyclePart {
    time: f64,
    offered: f64,
    blocked: f64,
}

/// One sweep point over its cycle.
#[derive(Default)]
struct FoldedSamples {
    cycle: f64,
    sample_interval: f64,
    mean_erlangs: f64,
    /// Empty if the point has no cycle, or too few samples in one.
    parts: Vec<CyclePart>,
}

impl FoldedSamples {
    /// `first_times` are those of the first two samples.
    fn empty(results: &Results, point: usize, first_times: &[f64]) -> Option<Self> {
        let mean_of = |metric| Some(results.estimate(point, metric)?.mean);
        let cycle = mean_of(SimulationSetup::CYCLE_LENGTH)?;
        let sample_interval = first_times.get(1)? - first_times[0];
        let samples_per_cycle = (cycle / sample_interval).round();
        let part_count = samples_per_cycle.min(MOST_PARTS) as usize;
        let folded = Self {
            cycle,
            sample_interval,
            mean_erlangs: mean_of(SimulationSetup::OFFERED_ERLANGS)?,
            parts: vec![CyclePart::default(); part_count],
        };
        (samples_per_cycle >= LEAST_PARTS).then_some(folded)
    }

    fn part_at(&mut self, time: f64) -> Option<&mut CyclePart> {
        let position = (time / self.cycle).fract() * self.parts.len() as f64;
        self.parts.get_mut(position as usize)
    }

    fn marks(&self, value_of: impl Fn(&CyclePart) -> f64) -> Vec<Mark> {
        let width = self.cycle / self.parts.len() as f64;
        let mark = |(position, part)| Mark::at((position as f64 + 0.5) * width, value_of(part));
        self.parts.iter().enumerate().map(mark).collect()
    }

    /// The load of a part is to the mean load as its rate of requests is to the mean rate.
    fn load_marks(&self) -> Vec<Mark> {
        let offered: f64 = self.parts.iter().map(|part| part.offered).sum();
        let time: f64 = self.parts.iter().map(|part| part.time).sum();
        let erlangs_per_rate = self.mean_erlangs * time / offered;
        self.marks(|part| erlangs_per_rate * part.offered / part.time)
    }
}

pub fn plot(results: &Results, focus: &Focus, time: &Scale, content: &mut Content) -> Result<()> {
    if !results.has_metric(SimulationSetup::CYCLE_LENGTH) {
        return Ok(());
    }
    let folded = fold(results, focus)?;
    let label = time.label.replacen("Time", "Time in the cycle", 1);
    let x = Scale::new(label, ScaleKind::FromZero);
    plot_load(&folded, focus, &x, content);
    let blocking = Figure {
        name: "blocking-over-cycle",
        title: "Blocking over the cycle",
        caption: CAPTION,
        y: Scale::new("Blocking (%)", ScaleKind::FromZero),
    };
    let marks_at =
        |position: usize| folded[position].marks(|part| PERCENT * part.blocked / part.offered);
    focus.plot(content, blocking, x, SeriesStyle::Line, marks_at);
    Ok(())
}

/// Points that differ only in their policies meet the same load, which is then drawn once.
fn plot_load(folded: &[FoldedSamples], focus: &Focus, x: &Scale, content: &mut Content) {
    let figure = Figure {
        name: "load-over-cycle",
        title: "Offered load over the cycle",
        caption: CAPTION,
        y: Scale::new("Offered load (Erlang)", ScaleKind::FromZero),
    };
    let mut loads: Vec<Vec<Mark>> = folded.iter().map(FoldedSamples::load_marks).collect();
    if loads.windows(2).any(|pair| pair[0] != pair[1]) {
        let marks_at = |position: usize| loads[position].clone();
        focus.plot(content, figure, x.clone(), SeriesStyle::Line, marks_at);
        return;
    }
    content.add(Chart {
        name: figure.name.to_owned(),
        title: figure.title.to_owned(),
        caption: format!("{CAPTION}{}", focus.note),
        x: x.clone(),
        y: figure.y,
        legend_title: String::new(),
        footnotes: focus.footnotes.clone(),
        series: vec![ChartSeries {
            name: "offered".to_owned(),
            look: ChartSeries::NEUTRAL_LOOK,
            style: SeriesStyle::Line,
            marks: loads.pop().unwrap_or_default(),
        }],
    });
}

/// For each position in the focus. It reads the table twice, since the spacing of the samples
/// decides on the parts.
fn fold(results: &Results, focus: &Focus) -> Result<Vec<FoldedSamples>> {
    let mut first_times: Vec<Vec<f64>> = focus.empty_data();
    results.scan(FILE, ["time"], |row| {
        if let Some(position) = focus.position_of(row.point)
            && first_times[position].len() < 2
        {
            first_times[position].extend(row.cells.map(number));
        }
    })?;
    let points = focus.points.iter().zip(&first_times);
    let mut folded: Vec<FoldedSamples> = points
        .map(|(focused, times)| FoldedSamples::empty(results, focused.point, times))
        .map(Option::unwrap_or_default)
        .collect();

    let mut last_run = None;
    let mut start = 0.0;
    results.scan(FILE, ["time", "offered", "blocked"], |row| {
        let Some(position) = focus.position_of(row.point) else {
            return;
        };
        let [end, offered, blocked] = row.cells.map(number);
        if last_run != Some(row.run) {
            last_run = Some(row.run);
            start = end - folded[position].sample_interval;
        }
        if let Some(part) = folded[position].part_at(start.midpoint(end)) {
            part.time += end - start;
            part.offered += offered;
            part.blocked += blocked;
        }
        start = end;
    })?;
    Ok(folded)
}
